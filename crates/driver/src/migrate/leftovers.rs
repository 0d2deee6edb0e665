//! What other runs have left in a folder: their manifests, and after a kill their temporary files.

use std::collections::HashSet;
use std::ffi::{OsStr, OsString};
use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use super::manifest;
use super::part::{Part, path_hash};
use crate::files::{self, names, temporary};

#[derive(Default)]
pub(super) struct Leftovers {
    pub manifests: Vec<PathBuf>,
    /// With the tags of their owners.
    temporaries: Vec<(PathBuf, u64)>,
    /// Names in the form that release 1.0.0 gave its temporary files, and the hash in each.
    pub old_names: Vec<(OsString, u64)>,
}

impl Leftovers {
    pub fn in_folder(folder: &Path) -> io::Result<Self> {
        let mut found = Self::default();
        for entry in files::if_present(fs::read_dir(folder))?.into_iter().flatten() {
            let name = entry?.file_name();
            if !name.as_encoded_bytes().starts_with(b".unishift-") {
                continue;
            }
            let path = folder.join(&name);
            if let Some(tag) = names::owner_of(&name) {
                found.temporaries.push((path, tag));
            } else if let Some(hash) = old_hash(&name) {
                found.old_names.push((name, hash));
            } else if manifest::is_at(&path) {
                found.manifests.push(path);
            }
        }
        found.manifests.sort();
        Ok(found)
    }

    /// Removes the temporary files that no run beside `part` can be writing.
    pub fn remove_temporaries(&self, part: Part) -> io::Result<()> {
        let mut removable = self.temporaries.iter().filter(|&&(_, tag)| part.may_remove(tag));
        removable.try_for_each(|(path, _)| temporary::remove(path))
    }
}

/// The manifests in a folder, if it can be listed.
pub(super) fn manifests_in(folder: &Path) -> Vec<PathBuf> {
    Leftovers::in_folder(folder).map_or_else(|_| Vec::new(), |found| found.manifests)
}

fn old_hash(name: &OsStr) -> Option<u64> {
    let digits = name.to_str()?.strip_prefix(".unishift-")?.strip_suffix(".tmp")?;
    u64::from_str_radix(digits, 16).ok().filter(|hash| format!("{hash:016x}") == digits)
}

/// The hashes that release 1.0.0 named its temporary files by, for the files in `folder` of `source`.
pub(super) fn old_hashes(source: &Path, folder: &Path) -> io::Result<HashSet<u64>> {
    fs::read_dir(source.join(folder))?
        .map(|entry| Ok(path_hash(&folder.join(entry?.file_name()))))
        .collect()
}
