//! See the Unix module for what each item promises.

use std::borrow::Cow;
use std::convert::Infallible;
use std::fs::{File, Metadata};
use std::io;
use std::ops::Range;
use std::path::{MAIN_SEPARATOR, Path, PathBuf};
use std::time::Duration;

use crate::report::Attributes;

/// Never made: input is streamed.
pub(crate) struct LargeFile<'a>(&'a Infallible);

impl<'a> LargeFile<'a> {
    pub fn new(_: &'a File, _: u64) -> Option<Self> {
        None
    }

    pub fn len(&self) -> u64 {
        match *self.0 {}
    }

    pub fn offset_of(&self, _: u64) -> u64 {
        match *self.0 {}
    }

    pub fn read_at(&self, _: &mut [u8], _: u64) -> io::Result<()> {
        match *self.0 {}
    }
}

pub(crate) fn is_readable(_: &File, _: Option<Duration>) -> Option<bool> {
    None
}

pub(crate) fn widen_pipe(_: &File) {}

pub(crate) fn reserve(_: &File, _: Range<u64>) {}

pub(crate) fn start_writing_back(_: &File) {}

pub(crate) fn create_new(path: &Path, _private: bool) -> io::Result<File> {
    File::create_new(path)
}

pub(crate) fn open_private_log(path: &Path) -> io::Result<File> {
    if path.is_symlink() {
        return Err(io::ErrorKind::InvalidInput.into());
    }
    File::options().read(true).append(true).create(true).open(path)
}

pub(crate) fn open_in_tree(path: &Path) -> io::Result<File> {
    File::open(path)
}

pub(crate) fn close(_: File) -> io::Result<()> {
    Ok(())
}

pub(crate) fn create_private_folder(path: &Path) -> io::Result<()> {
    std::fs::create_dir(path)
}

pub(crate) fn has_holes(_: &Metadata) -> bool {
    false
}

pub(crate) fn is_storage(metadata: &Metadata) -> bool {
    metadata.is_file()
}

pub(crate) fn rename_new(from: &Path, to: &Path) -> io::Result<()> {
    super::rename_if_absent(from, to)
}

pub(crate) fn copy_attributes(_: &File, metadata: &Metadata, to: &File) -> io::Result<Attributes> {
    to.set_permissions(metadata.permissions()).map(|()| Attributes::default())
}

pub(crate) fn no_wider_than(_original: &File, existing: &File) -> io::Result<u32> {
    existing.metadata().map(|metadata| mode_of(&metadata))
}

pub(crate) fn mode_of(_: &Metadata) -> u32 {
    0o777
}

pub(crate) fn set_mode(_: &File, _mode: u32) -> io::Result<()> {
    Ok(())
}

pub(crate) fn check_may_replace(_: &Path, _: &Metadata) -> io::Result<()> {
    Ok(())
}

pub(crate) fn copy_link(_: &Path, _: &Metadata, _: &Path) -> io::Result<Attributes> {
    Err(io::Error::new(
        io::ErrorKind::Unsupported,
        "symbolic links cannot be copied on this platform",
    ))
}

pub(crate) fn may_be_same_file(a: &Metadata, b: &Metadata) -> bool {
    is_unchanged(a, b)
}

pub(crate) fn identity(_: &Path) -> Option<(u64, u64)> {
    None
}

pub(crate) fn hard_links(_: &File, _: &Metadata) -> Option<((u64, u64), u64)> {
    None
}

pub(crate) fn is_unchanged(before: &Metadata, now: &Metadata) -> bool {
    before.len() == now.len() && before.modified().ok() == now.modified().ok()
}

pub(crate) fn change_time(_: &Metadata) -> Option<i64> {
    None
}

pub(crate) fn path_to_bytes(path: &Path) -> Cow<'_, [u8]> {
    path.to_string_lossy().replace(MAIN_SEPARATOR, "/").into_bytes().into()
}

pub(crate) fn path_from_bytes(bytes: Vec<u8>) -> PathBuf {
    String::from_utf8_lossy(&bytes).into_owned().into()
}
