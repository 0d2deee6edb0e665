mod acl;
mod attributes;
mod large_file;

use std::borrow::Cow;
use std::ffi::OsString;
use std::fs::{DirBuilder, File, Metadata, OpenOptions};
use std::io;
use std::ops::Range;
use std::os::fd::IntoRawFd;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::os::unix::fs::{DirBuilderExt, FileTypeExt, MetadataExt, OpenOptionsExt};
use std::path::{Path, PathBuf};
use std::time::Duration;

pub(crate) use attributes::*;
pub(crate) use large_file::LargeFile;
use rustix::event::{PollFd, PollFlags, poll};
use rustix::fs::Timespec;
#[cfg(target_os = "linux")]
use rustix::{fs::CWD, fs::RenameFlags, io::Errno};

/// Whether a read would return at once, after waiting up to `patience`; nothing if that is unknown.
pub(crate) fn is_readable(file: &File, patience: Option<Duration>) -> Option<bool> {
    let patience = patience.and_then(|patience| Timespec::try_from(patience).ok());
    let ready = rustix::io::retry_on_intr(|| {
        poll(&mut [PollFd::new(file, PollFlags::IN)], patience.as_ref())
    });
    ready.ok().map(|count| count > 0)
}

/// If `file` is a pipe, lets it hold several chunks, so that its two ends seldom wait for each other.
pub(crate) fn widen_pipe(_file: &File) {
    #[cfg(target_os = "linux")]
    let _ = rustix::pipe::fcntl_setpipe_size(_file, 1 << 20);
}

/// Allocates disk space without changing the file's size. It is only a hint: a file system may not
/// support it, and one that is short of space says so when it is written to.
pub(crate) fn reserve(_file: &File, _range: Range<u64>) {
    #[cfg(target_os = "linux")]
    let _ = rustix::fs::fallocate(
        _file,
        rustix::fs::FallocateFlags::KEEP_SIZE,
        _range.start,
        _range.end - _range.start,
    );
}

/// A hint that the file will soon be synced. That sync reports any failure.
pub(crate) fn start_writing_back(_file: &File) {
    #[cfg(target_os = "linux")]
    // SAFETY: the descriptor is open, and the call takes no pointer.
    unsafe {
        libc::sync_file_range(
            std::os::fd::AsRawFd::as_raw_fd(_file),
            0,
            0,
            libc::SYNC_FILE_RANGE_WRITE,
        );
    }
}

pub(crate) fn create_new(path: &Path, private: bool) -> io::Result<File> {
    OpenOptions::new()
        .read(true)
        .write(true)
        .create_new(true)
        .mode(if private { 0o600 } else { 0o666 })
        .open(path)
}

/// Opens a file to read and to append to, or makes it for its owner alone. A link is not followed.
pub(crate) fn open_private_log(path: &Path) -> io::Result<File> {
    let mut options = OpenOptions::new();
    options.read(true).append(true).create(true).mode(0o600).custom_flags(libc::O_NOFOLLOW);
    let file = options.open(path)?;
    // A killed run of release 1.1.0 leaves one that is open to all.
    if mode_of(&file.metadata()?) & 0o077 != 0 {
        super::is_granted(set_mode(&file, 0o600))?;
    }
    Ok(file)
}

pub(crate) fn create_private_folder(path: &Path) -> io::Result<()> {
    DirBuilder::new().mode(0o700).create(path)
}

/// Whether the file takes less space than its length.
pub(crate) fn has_holes(metadata: &Metadata) -> bool {
    metadata.is_file()
        && metadata.blocks().saturating_mul(512).saturating_add(4096) <= metadata.len()
}

/// Whether what is written to this would be read from it again, unlike with a terminal or a FIFO.
pub(crate) fn is_storage(metadata: &Metadata) -> bool {
    metadata.is_file() || metadata.file_type().is_block_device()
}

/// Opens a file for reading, without following a link or waiting for a FIFO's writer.
pub(crate) fn open_in_tree(path: &Path) -> io::Result<File> {
    OpenOptions::new().read(true).custom_flags(libc::O_NOFOLLOW | libc::O_NONBLOCK).open(path)
}

/// Network file systems may report a failed write only here, and dropping a file ignores that.
pub(crate) fn close(file: File) -> io::Result<()> {
    // SAFETY: the descriptor was owned by `file`, which has given it up.
    match unsafe { libc::close(file.into_raw_fd()) } {
        0 => Ok(()),
        _ => Err(io::Error::last_os_error()),
    }
}

/// Renames, and fails if `to` exists, as far as the file system can tell in the same step.
pub(crate) fn rename_new(from: &Path, to: &Path) -> io::Result<()> {
    #[cfg(target_os = "linux")]
    match rustix::fs::renameat_with(CWD, from, CWD, to, RenameFlags::NOREPLACE) {
        Err(Errno::INVAL | Errno::NOSYS | Errno::OPNOTSUPP) => {}
        outcome => return Ok(outcome?),
    }
    // A link cannot replace anything either; but a folder can have none, nor a file on FAT.
    match std::fs::hard_link(from, to) {
        Ok(()) => std::fs::remove_file(from),
        Err(error) if error.kind() == io::ErrorKind::AlreadyExists => Err(error),
        Err(_) => super::rename_if_absent(from, to),
    }
}

pub(crate) fn may_be_same_file(a: &Metadata, b: &Metadata) -> bool {
    (a.dev(), a.ino()) == (b.dev(), b.ino())
}

/// The device and the inode of what `path` leads to.
pub(crate) fn identity(path: &Path) -> Option<(u64, u64)> {
    path.metadata().ok().map(|metadata| (metadata.dev(), metadata.ino()))
}

/// The identity and the number of names of a file that has several.
pub(crate) fn hard_links(_: &File, metadata: &Metadata) -> Option<((u64, u64), u64)> {
    (metadata.nlink() > 1).then(|| ((metadata.dev(), metadata.ino()), metadata.nlink()))
}

/// Whether a file has been neither written to nor replaced between the two looks.
pub(crate) fn is_unchanged(before: &Metadata, now: &Metadata) -> bool {
    let content = |file: &Metadata| (file.len(), file.mtime(), file.mtime_nsec());
    // The change time also shows a write whose time was set back; but replacing another of the
    // file's names moves it too.
    let change_time = |file: &Metadata| (file.ctime(), file.ctime_nsec());
    may_be_same_file(before, now)
        && content(before) == content(now)
        && (before.nlink() > 1 || change_time(before) == change_time(now))
}

/// When a file or its attributes last changed or it was renamed, in nanoseconds from 1970. No program can set that back.
pub(crate) fn change_time(metadata: &Metadata) -> Option<i64> {
    metadata.ctime().checked_mul(1_000_000_000)?.checked_add(metadata.ctime_nsec())
}

/// A path as bytes, with `/` between its parts.
pub(crate) fn path_to_bytes(path: &Path) -> Cow<'_, [u8]> {
    path.as_os_str().as_bytes().into()
}

pub(crate) fn path_from_bytes(bytes: Vec<u8>) -> PathBuf {
    OsString::from_vec(bytes).into()
}
