//! The Encrypting File System. Programs see an encrypted file's plain text, so what they make of it is plain too,
//! unless it is created encrypted. Encrypting it afterwards would leave that text in the disk's free space.

use std::fs::{File, Metadata};
use std::io;
use std::os::windows::fs::MetadataExt;
use std::path::Path;

use windows_sys::Win32::Storage::FileSystem::FILE_ATTRIBUTE_ENCRYPTED;

use super::private::{create_new, create_private};

fn is_encrypted(metadata: &Metadata) -> bool {
    metadata.file_attributes() & FILE_ATTRIBUTE_ENCRYPTED != 0
}

pub(crate) fn create_for(path: &Path, original: &Metadata) -> io::Result<File> {
    // A volume that cannot encrypt may refuse the flag or ignore it. `keeps_encryption` finds out either.
    if is_encrypted(original)
        && let Ok(file) = create_private(path, FILE_ATTRIBUTE_ENCRYPTED)
    {
        return Ok(file);
    }
    create_new(path, true)
}

pub(crate) fn keeps_encryption(original: &Metadata, copy: &File) -> io::Result<bool> {
    Ok(!is_encrypted(original) || is_encrypted(&copy.metadata()?))
}
