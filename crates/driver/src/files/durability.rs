//! Making many files and their names durable at once.
//!
//! Linux does that with one `syncfs` for each file system. It reports only the failures since its
//! descriptor was opened, so that happens before the first write. Other systems sync each file and
//! each folder.

pub(crate) use system::Durability;

#[cfg(all(target_os = "linux", not(unishift_portable)))]
mod system {
    use std::collections::hash_map::{Entry, HashMap};
    use std::fs::{File, Metadata};
    use std::io;
    use std::os::unix::fs::MetadataExt;
    use std::path::Path;
    use std::sync::Mutex;

    use crate::sync::lock;

    /// For each device, a folder on it and whether it has been changed since the last sync.
    #[derive(Default)]
    pub(crate) struct Durability(Mutex<HashMap<u64, (File, bool)>>);

    impl Durability {
        /// Comes before each change in `folder`. `beside` describes it, or a file in it.
        pub fn watch(&self, folder: &Path, beside: &Metadata) -> io::Result<()> {
            match lock(&self.0).entry(beside.dev()) {
                Entry::Occupied(mut watched) => watched.get_mut().1 = true,
                Entry::Vacant(place) => drop(place.insert((File::open(folder)?, true))),
            }
            Ok(())
        }

        /// Comes after the last write to `file`.
        pub fn settle(&self, _file: &File) -> io::Result<()> {
            Ok(())
        }

        pub fn sync(&self) -> io::Result<()> {
            for (folder, is_changed) in lock(&self.0).values_mut() {
                if std::mem::take(is_changed) {
                    rustix::fs::syncfs(folder)?;
                }
            }
            Ok(())
        }
    }
}

#[cfg(any(not(target_os = "linux"), unishift_portable))]
mod system {
    use std::collections::HashSet;
    use std::fs::{File, Metadata};
    use std::io;
    use std::path::{Path, PathBuf};
    use std::sync::Mutex;

    use crate::sync::lock;

    /// The folders that have been changed since the last sync.
    #[derive(Default)]
    pub(crate) struct Durability(Mutex<HashSet<PathBuf>>);

    impl Durability {
        pub fn watch(&self, folder: &Path, _beside: &Metadata) -> io::Result<()> {
            lock(&self.0).insert(folder.to_owned());
            Ok(())
        }

        pub fn settle(&self, file: &File) -> io::Result<()> {
            file.sync_all()
        }

        pub fn sync(&self) -> io::Result<()> {
            lock(&self.0).drain().try_for_each(|folder| super::sync_folder(&folder))
        }
    }
}

/// Makes the names in `folder` durable, where a system has a way to.
pub(crate) fn sync_folder(folder: &std::path::Path) -> std::io::Result<()> {
    if cfg!(unix) {
        super::is_granted(std::fs::File::open(folder).and_then(|folder| folder.sync_all()))?;
    }
    Ok(())
}
