//! See the Unix module for what each item promises.

use std::borrow::Cow;
use std::convert::Infallible;
use std::fs::{File, Metadata, OpenOptions};
use std::io;
use std::ops::Range;
use std::path::{MAIN_SEPARATOR, Path, PathBuf};
use std::time::Duration;

/// Never made: without a way to survive a shrinking file, input is streamed.
pub(crate) struct Mapping<'a>(&'a Infallible);

impl<'a> Mapping<'a> {
    pub fn new(_: &'a File) -> Option<Self> {
        None
    }

    pub fn bytes(&self) -> &[u8] {
        match *self.0 {}
    }

    pub fn check(&self) -> io::Result<()> {
        match *self.0 {}
    }

    pub fn release_behind(&self, _: Range<u64>) {}
}

pub(crate) fn is_readable(_: &File, _: Option<Duration>) -> Option<bool> {
    None
}

pub(crate) fn widen_pipe(_: &File) {}

pub(crate) fn reserve(_: &File, _: Range<u64>) {}

pub(crate) fn create_new(path: &Path, _private: bool) -> io::Result<File> {
    File::create_new(path)
}

pub(crate) fn open_in_tree(path: &Path) -> io::Result<File> {
    File::open(path)
}

pub(crate) fn close(_: File) -> io::Result<()> {
    Ok(())
}

pub(crate) fn copy_attributes(_: &File, metadata: &Metadata, to: &File) -> io::Result<()> {
    to.set_permissions(metadata.permissions())
}

pub(crate) fn make_writable(_: &File) -> io::Result<()> {
    Ok(())
}

pub(crate) fn copy_link(_: &Path, _: &Metadata, _: &Path) -> io::Result<()> {
    Err(io::Error::new(
        io::ErrorKind::Unsupported,
        "symbolic links cannot be copied on this platform",
    ))
}

pub(crate) fn sync_all<'a>(
    mut files: impl Iterator<Item = (&'a Path, &'a Metadata)>,
) -> io::Result<()> {
    files.try_for_each(|(path, _)| {
        OpenOptions::new().write(true).open(path).or_else(|_| File::open(path))?.sync_all()
    })
}

pub(crate) fn may_be_same_file(a: &Metadata, b: &Metadata) -> bool {
    is_unchanged(a, b)
}

pub(crate) fn hard_links(_: &Metadata) -> Option<((u64, u64), u64)> {
    None
}

pub(crate) fn is_unchanged(before: &Metadata, now: &Metadata) -> bool {
    before.len() == now.len() && before.modified().ok() == now.modified().ok()
}

pub(crate) fn path_to_bytes(path: &Path) -> Cow<'_, [u8]> {
    path.to_string_lossy().replace(MAIN_SEPARATOR, "/").into_bytes().into()
}

pub(crate) fn path_from_bytes(bytes: Vec<u8>) -> PathBuf {
    String::from_utf8_lossy(&bytes).into_owned().into()
}
