mod mapping;

use std::borrow::Cow;
use std::ffi::OsString;
use std::fs::{File, Metadata, OpenOptions, Permissions};
use std::io;
use std::ops::Range;
use std::os::fd::IntoRawFd;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, PermissionsExt, fchown, lchown};
use std::path::{Path, PathBuf};
use std::time::Duration;

pub(crate) use mapping::Mapping;
use rustix::event::{PollFd, PollFlags, poll};
use rustix::fs::{AtFlags, CWD, Timespec, Timestamps};
use xattr::FileExt;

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

pub(crate) fn create_new(path: &Path, private: bool) -> io::Result<File> {
    OpenOptions::new()
        .read(true)
        .write(true)
        .create_new(true)
        .mode(if private { 0o600 } else { 0o666 })
        .open(path)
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

/// Gives `to` the mode of `from`, and its owner and extended attributes where that is allowed.
pub(crate) fn copy_attributes(from: &File, metadata: &Metadata, to: &File) -> io::Result<()> {
    // The owner goes first, since changing it clears set-user-ID bits and capabilities.
    let owner = |file: &Metadata| (file.uid(), file.gid());
    let same_owner = owner(&to.metadata()?) == owner(metadata)
        || fchown(to, Some(metadata.uid()), Some(metadata.gid())).is_ok();
    if !same_owner {
        let _ = fchown(to, None, Some(metadata.gid()));
    }
    for name in from.list_xattr().into_iter().flatten() {
        if let Ok(Some(value)) = from.get_xattr(&name) {
            let _ = to.set_xattr(&name, &value);
        }
    }
    let mode = metadata.mode() & if same_owner { 0o7777 } else { 0o1777 };
    to.set_permissions(Permissions::from_mode(mode))
}

/// Lets the owner add files to `folder`.
pub(crate) fn make_writable(folder: &File) -> io::Result<()> {
    let mode = folder.metadata()?.mode();
    if mode & 0o700 == 0o700 {
        Ok(())
    } else {
        folder.set_permissions(Permissions::from_mode(mode | 0o700))
    }
}

/// Makes a symbolic link like the one that `metadata` describes.
pub(crate) fn copy_link(target: &Path, metadata: &Metadata, path: &Path) -> io::Result<()> {
    std::os::unix::fs::symlink(target, path)?;
    let _ = lchown(path, Some(metadata.uid()), Some(metadata.gid()));
    let times = Timestamps {
        last_access: Timespec { tv_sec: metadata.atime(), tv_nsec: metadata.atime_nsec() as _ },
        last_modification: Timespec {
            tv_sec: metadata.mtime(),
            tv_nsec: metadata.mtime_nsec() as _,
        },
    };
    let _ = rustix::fs::utimensat(CWD, path, &times, AtFlags::SYMLINK_NOFOLLOW);
    Ok(())
}

/// Makes the content and the names of `files` durable: on Linux by one call for each file system.
pub(crate) fn sync_all<'a>(
    files: impl Iterator<Item = (&'a Path, &'a Metadata)>,
) -> io::Result<()> {
    let mut devices = Vec::new();
    for (path, metadata) in files {
        if cfg!(target_os = "linux") && devices.contains(&metadata.dev()) {
            continue;
        }
        devices.push(metadata.dev());
        let folder = File::open(
            path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new(".")),
        )?;
        #[cfg(target_os = "linux")]
        rustix::fs::syncfs(&folder)?;
        #[cfg(not(target_os = "linux"))]
        File::open(path)?.sync_all().and_then(|()| folder.sync_all())?;
    }
    Ok(())
}

pub(crate) fn may_be_same_file(a: &Metadata, b: &Metadata) -> bool {
    (a.dev(), a.ino()) == (b.dev(), b.ino())
}

/// The identity and the number of names of a file that has several.
pub(crate) fn hard_links(metadata: &Metadata) -> Option<((u64, u64), u64)> {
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

/// A path as bytes, with `/` between its parts.
pub(crate) fn path_to_bytes(path: &Path) -> Cow<'_, [u8]> {
    path.as_os_str().as_bytes().into()
}

pub(crate) fn path_from_bytes(bytes: Vec<u8>) -> PathBuf {
    OsString::from_vec(bytes).into()
}
