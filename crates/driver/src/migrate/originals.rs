//! The originals that converting back would not give again.
//!
//! They are copies in a private folder, mostly beside the manifest. A hard link would cost less, but would
//! change with any write through the old descriptor or through another of the file's names.

use std::fs::Metadata;
use std::io::{self, ErrorKind};
use std::path::{Component, Path, PathBuf};

use super::content::{Content, Digest};
use super::part::path_hash;
use super::preparing::{Original, Preparer};
use crate::files::names::Purpose;
use crate::files::temporary::Temporary;
use crate::files::{self, durability};

/// The folder for the manifest at `manifest`, whose tree is `root`.
pub(super) fn folder_for(manifest: &Path, root: &Path) -> PathBuf {
    // A path such as `..` has no name. It cannot be opened as a manifest, but this may be asked first.
    let name = Path::new(manifest.file_name().unwrap_or_default());
    let folder = Purpose::Originals.name(&format!("{:04x}", path_hash(name) as u16));
    // Beside a pipe, a device or a link such as `/dev/stdout` there is no place to keep anything.
    let has_no_folder = manifest.symlink_metadata().is_ok_and(|found| !found.is_file());
    if has_no_folder { root.join(folder) } else { manifest.with_file_name(folder) }
}

/// Whether `path`, which is free of links, is a folder of kept originals or lies in one.
pub(super) fn is_among(path: &Path) -> bool {
    path.iter().any(|name| Purpose::Originals.body_of(name).is_some())
}

/// Whether the file system let `folder` be private, or `original` has nothing to hide.
pub(super) fn is_private_enough(folder: &Path, original: &Original) -> bool {
    let readers = |metadata: &Metadata| files::mode_of(metadata) & 0o044;
    folder.metadata().is_ok_and(|folder| readers(&folder) & !readers(&original.metadata) == 0)
}

/// Copies `original` into `folder`, and returns the path that the manifest is to record.
pub(super) fn keep(
    folder: &Path,
    preparer: &Preparer,
    original: &Original,
    digest: Digest,
    place: &Path,
) -> io::Result<String> {
    match files::create_private_folder(folder) {
        Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
        made => made.and_then(|()| durability::sync_folder(files::folder_of(folder)))?,
    }
    let beside = folder.symlink_metadata()?;
    if !beside.is_dir() {
        return Err(ErrorKind::NotADirectory.into());
    }
    // A repeated run gives the same name, and so leaves no second copy.
    let name = format!("{:016x}{}", path_hash(place), &digest.hash.to_hex()[..32]);
    let target = folder.join(&name);
    preparer.watch(&target, &beside)?;
    let mut temporary = Temporary::beside(&target, Some(preparer.tag), Some(&original.metadata))?;
    if !files::keeps_encryption(&original.metadata, temporary.file())? {
        return Err(io::Error::other(
            "it is encrypted, and a copy beside the manifest would not be",
        ));
    }
    temporary.keep_holes_of(&original.metadata);
    original.content.copy_to(&mut temporary)?;
    temporary.end()?;
    if Content::read_back(temporary.file())?.digest()? != digest {
        return Err(io::Error::other("the copy does not read back as the original"));
    }
    preparer.close(temporary, &beside)?.replace(&target)?;
    let folder_name = folder.file_name().expect("`folder_for` has named it");
    Ok(format!("{}/{name}", folder_name.display()))
}

/// Finds a kept original from `base`. A manifest is not trusted to name any other file.
pub(super) fn find(recorded: &str, base: &Path) -> Option<PathBuf> {
    let [Component::Normal(folder), Component::Normal(name)] =
        Path::new(recorded).components().collect::<Vec<_>>()[..]
    else {
        return None;
    };
    Purpose::Originals.body_of(folder)?;
    let folder = base.join(folder);
    let path = folder.join(name);
    let is_there =
        folder.symlink_metadata().ok()?.is_dir() && path.symlink_metadata().ok()?.is_file();
    is_there.then_some(path)
}
