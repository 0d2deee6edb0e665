//! What the standard library does well enough on every system but Windows.

use std::fs::{self, File, Metadata};
use std::io;
use std::path::Path;

/// Whether a file's removal and its new time may take effect only when it is closed.
pub(crate) const ACTS_ON_CLOSE: bool = false;

pub(crate) fn open_folder(path: &Path) -> io::Result<File> {
    File::open(path)
}

/// So that its times and attributes can be set.
pub(crate) use open_folder as open_folder_to_change;

/// Nothing for a device or a pipe.
pub(crate) fn regular_file(file: &File) -> io::Result<Option<Metadata>> {
    Ok(Some(file.metadata()?).filter(Metadata::is_file))
}

/// A private file for the content of `original`, and encrypted if that is and it can be. Only Windows
/// encrypts single files.
pub(crate) fn create_for(path: &Path, _original: &Metadata) -> io::Result<File> {
    super::create_new(path, true)
}

/// False if `original` is encrypted and `copy` is not.
pub(crate) fn keeps_encryption(_original: &Metadata, _copy: &File) -> io::Result<bool> {
    Ok(true)
}

pub(crate) fn rename_over(from: &Path, to: &Path) -> io::Result<()> {
    fs::rename(from, to)
}

pub(crate) fn remove_file(path: &Path) -> io::Result<()> {
    fs::remove_file(path)
}

/// Locks on whole files, which only other lockers notice.
pub(crate) mod locks {
    use std::fs::{File, TryLockError};
    use std::io;

    pub(crate) fn try_lock(file: &File) -> Result<(), TryLockError> {
        file.try_lock()
    }

    pub(crate) fn try_lock_shared(file: &File) -> Result<(), TryLockError> {
        file.try_lock_shared()
    }

    pub(crate) fn lock_shared(file: &File) -> io::Result<()> {
        file.lock_shared()
    }

    pub(crate) fn unlock(file: &File) -> io::Result<()> {
        file.unlock()
    }
}
