//! The folders of the converted tree.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use super::Migration;
use crate::files;

/// Prepares folders as the walk meets them. Adding files changes a folder's times and needs write
/// permission, so each gets its source's attributes only at the end.
pub(super) struct Folders<'a> {
    migration: &'a Migration,
    entered: Vec<(PathBuf, Metadata)>,
}

impl<'a> Folders<'a> {
    pub fn new(migration: &'a Migration) -> Self {
        Self { migration, entered: Vec::new() }
    }

    /// Fails with [`ErrorKind::AlreadyExists`] if the destination has something else in its place.
    pub fn enter(&mut self, path: &Path) -> io::Result<()> {
        let migration = self.migration;
        let source = migration.source_folder().join(path);
        let metadata = source.metadata()?;
        if let Some(destination) = &migration.destination {
            let target = destination.join(path);
            match target.symlink_metadata() {
                Ok(found) if !found.is_dir() => {
                    return Err(io::Error::new(
                        ErrorKind::AlreadyExists,
                        "the destination has no folder here",
                    ));
                }
                _ if migration.dry_run => {}
                // A destination that was there already is the user's own folder, and keeps its attributes.
                Ok(_) if path == Path::new("") => return self.reopen(&target),
                Ok(_) => self.reopen(&target)?,
                // Other shards are making the same folders.
                Err(_) => fs::create_dir_all(&target)
                    .map(|()| restore(&source, &metadata, &target, true))?,
            }
        }
        if !migration.dry_run {
            self.entered.push((path.to_owned(), metadata));
        }
        Ok(())
    }

    /// Clears what a killed run left in a folder of the destination.
    fn reopen(&self, target: &Path) -> io::Result<()> {
        let _ = File::open(target).and_then(|folder| make_writable(&folder));
        for entry in fs::read_dir(target)? {
            let entry = entry?;
            if self.migration.owns_temporary(&entry.file_name()) {
                fs::remove_file(entry.path())?;
            }
        }
        Ok(())
    }

    pub fn finish(self) {
        let Migration { destination, shard, source: given, .. } = self.migration;
        let root = self.migration.source_folder();
        for (path, metadata) in self.entered.iter().rev() {
            let source = root.join(path);
            match destination {
                // The folder of a single file is not what was asked to be copied.
                Some(_) if root != given => {}
                Some(destination) => {
                    restore(&source, metadata, &destination.join(path), shard.1 > 1)
                }
                None if source
                    .metadata()
                    .is_ok_and(|now| now.modified().ok() == metadata.modified().ok()) => {}
                None => drop(
                    File::open(&source).and_then(|folder| files::copy_times(metadata, &folder)),
                ),
            }
        }
    }
}

/// Gives `target` the attributes of `source`, as far as that is allowed.
fn restore(source: &Path, metadata: &Metadata, target: &Path, still_in_use: bool) {
    let _ = File::open(target).and_then(|target| {
        files::copy_attributes(&File::open(source)?, metadata, &target)?;
        files::copy_times(metadata, &target)?;
        if still_in_use { make_writable(&target) } else { Ok(()) }
    });
}

fn make_writable(folder: &File) -> io::Result<()> {
    files::set_mode(folder, files::mode_of(&folder.metadata()?) | 0o700)
}
