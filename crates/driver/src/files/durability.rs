//! Making many files and their names durable at once.
//!
//! Where it can be trusted, that takes one `syncfs` for each file system. It reports only the failures
//! since its descriptor was opened, so that happens before the first write. Elsewhere each file and
//! each folder is synced by itself: on FUSE, for one, `syncfs` succeeds without telling the server.

use std::collections::HashSet;
use std::collections::hash_map::{Entry, HashMap};
use std::fs::{File, Metadata};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use super::file_system;
use crate::sync::lock;

/// How each device that has been met is synced.
#[derive(Default)]
pub(crate) struct Durability(Mutex<HashMap<u64, Method>>);

enum Method {
    Syncfs {
        folder: File,
        is_changed: bool,
    },
    /// With the folders that have been changed since the last sync.
    Fsync(HashSet<PathBuf>),
}

impl Method {
    fn for_folder(folder: &Path) -> io::Result<Self> {
        if file_system::honours_syncfs(folder)? {
            Ok(Self::Syncfs { folder: File::open(folder)?, is_changed: false })
        } else {
            Ok(Self::Fsync(HashSet::new()))
        }
    }
}

impl Durability {
    /// Comes before each change in `folder`. `beside` describes it, or a file in it.
    pub fn watch(&self, folder: &Path, beside: &Metadata) -> io::Result<()> {
        let mut devices = lock(&self.0);
        let method = match devices.entry(file_system::device(beside)) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(place) => place.insert(Method::for_folder(folder)?),
        };
        match method {
            Method::Syncfs { is_changed, .. } => *is_changed = true,
            Method::Fsync(folders) => {
                folders.insert(folder.to_owned());
            }
        }
        Ok(())
    }

    /// Comes after the last write to `file`, with the `beside` that its folder was watched with.
    pub fn settle(&self, file: &File, beside: &Metadata) -> io::Result<()> {
        let device = file_system::device(beside);
        let can_wait = matches!(lock(&self.0).get(&device), Some(Method::Syncfs { .. }));
        if can_wait { Ok(()) } else { file.sync_all() }
    }

    pub fn sync(&self) -> io::Result<()> {
        for method in lock(&self.0).values_mut() {
            match method {
                Method::Syncfs { folder, is_changed } => {
                    if std::mem::take(is_changed) {
                        file_system::syncfs(folder)?;
                    }
                }
                Method::Fsync(folders) => {
                    folders.drain().try_for_each(|folder| sync_folder(&folder))?;
                }
            }
        }
        Ok(())
    }
}

/// Makes the names in `folder` durable, where a system has a way to.
pub(crate) fn sync_folder(folder: &Path) -> io::Result<()> {
    if cfg!(unix) {
        super::is_granted(File::open(folder).and_then(|folder| folder.sync_all()))?;
    }
    Ok(())
}
