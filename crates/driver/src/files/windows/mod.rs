//! Where Windows differs from the portable back end. See the Unix module for what each item promises.
//!
//! A folder opens only with a special flag. A file can be replaced or removed only if it is not read-only, and on
//! many file systems only if nobody has it open. Locks are [mandatory](locks).

mod access_list;
mod attributes;
mod encryption;
pub(crate) mod locks;
mod private;
mod system;

use std::borrow::Cow;
use std::ffi::OsString;
use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind};
use std::os::windows::ffi::OsStringExt;
use std::os::windows::fs::{FileTypeExt, OpenOptionsExt, symlink_dir, symlink_file};
use std::path::{Path, PathBuf};
use std::time::Duration;

pub(crate) use attributes::copy_attributes;
pub(crate) use encryption::{create_for, keeps_encryption};
pub(crate) use private::{create_new, create_private_folder, open_private_log};
use windows_sys::Win32::Foundation::{ERROR_ACCESS_DENIED, ERROR_SHARING_VIOLATION};
use windows_sys::Win32::Storage::FileSystem::{
    FILE_FLAG_BACKUP_SEMANTICS, FILE_READ_ATTRIBUTES, FILE_WRITE_ATTRIBUTES, MoveFileExW,
    READ_CONTROL, WRITE_DAC,
};

use self::system::{check, wide_path};
pub(crate) use super::portable::*;
use crate::report::Attributes;

fn open_folder_with(path: &Path, rights: u32) -> io::Result<File> {
    let rights = FILE_READ_ATTRIBUTES | READ_CONTROL | rights;
    File::options().access_mode(rights).custom_flags(FILE_FLAG_BACKUP_SEMANTICS).open(path)
}

/// A file's removal and its new time may take effect only when it is closed.
pub(crate) const ACTS_ON_CLOSE: bool = true;

pub(crate) fn open_folder(path: &Path) -> io::Result<File> {
    open_folder_with(path, 0)
}

pub(crate) fn open_folder_to_change(path: &Path) -> io::Result<File> {
    // Times can be set also by someone who may not change the access list.
    open_folder_with(path, FILE_WRITE_ATTRIBUTES | WRITE_DAC)
        .or_else(|_| open_folder_with(path, FILE_WRITE_ATTRIBUTES))
}

pub(crate) fn regular_file(file: &File) -> io::Result<Option<Metadata>> {
    // A device has no metadata, and a pipe's says that it is a file.
    winapi_util::file::typ(file)?.is_disk().then(|| file.metadata()).transpose()
}

/// Does `change` to `path`, with its read-only attribute off if it has one. That is put back after a failure.
fn unprotected(path: &Path, change: impl FnOnce() -> io::Result<()>) -> io::Result<()> {
    let found =
        path.symlink_metadata().ok().filter(|file| file.is_file() && file.permissions().readonly());
    let Some(protected) = found.map(|file| file.permissions()) else { return change() };
    let mut writable = protected.clone();
    // The lint is about Unix.
    #[allow(clippy::permissions_set_readonly_false)]
    writable.set_readonly(false);
    fs::set_permissions(path, writable)?;
    change().inspect_err(|_| drop(fs::set_permissions(path, protected)))
}

/// Virus scanners and indexers hold a new file open for a moment, so this tries for about a second.
pub(crate) fn rename_over(from: &Path, to: &Path) -> io::Result<()> {
    let is_busy = |error: &io::Error| {
        error.raw_os_error().is_some_and(|code| {
            matches!(code as u32, ERROR_ACCESS_DENIED | ERROR_SHARING_VIOLATION)
        })
    };
    unprotected(to, || {
        for pause in [1, 10, 100, 300, 600] {
            match fs::rename(from, to) {
                Err(error) if is_busy(&error) => std::thread::sleep(Duration::from_millis(pause)),
                done => return done,
            }
        }
        fs::rename(from, to).map_err(|error| {
            if is_busy(&error) {
                io::Error::new(
                    ErrorKind::PermissionDenied,
                    format!("another program may have it open: {error}"),
                )
            } else {
                error
            }
        })
    })
}

pub(crate) fn rename_new(from: &Path, to: &Path) -> io::Result<()> {
    let (from, to) = (wide_path(from)?, wide_path(to)?);
    // SAFETY: both strings end in NUL and outlive the call. Without flags, it replaces nothing.
    check(unsafe { MoveFileExW(from.as_ptr(), to.as_ptr(), 0) })
}

pub(crate) fn remove_file(path: &Path) -> io::Result<()> {
    unprotected(path, || fs::remove_file(path))
}

pub(crate) fn copy_link(target: &Path, metadata: &Metadata, path: &Path) -> io::Result<Attributes> {
    if metadata.file_type().is_symlink_dir() {
        symlink_dir(target, path)?;
    } else {
        symlink_file(target, path)?;
    }
    Ok(Attributes::default())
}

pub(crate) fn identity(path: &Path) -> Option<(u64, u64)> {
    let found = winapi_util::file::information(&open_folder(path).ok()?).ok()?;
    // Some network file systems number no files.
    (found.file_index() != 0).then(|| (found.volume_serial_number(), found.file_index()))
}

pub(crate) fn hard_links(file: &File, _: &Metadata) -> Option<((u64, u64), u64)> {
    let file = winapi_util::file::information(file).ok()?;
    Some(((file.volume_serial_number(), file.file_index()), file.number_of_links()))
        .filter(|&(_, names)| names > 1)
}

/// UTF-8, in which a lone surrogate is encoded as any other unit would be.
pub(crate) fn path_to_bytes(path: &Path) -> Cow<'_, [u8]> {
    path.as_os_str()
        .as_encoded_bytes()
        .iter()
        .map(|&byte| if byte == b'\\' { b'/' } else { byte })
        .collect()
}

pub(crate) fn path_from_bytes(bytes: Vec<u8>) -> PathBuf {
    let (mut units, mut rest) = (Vec::new(), &bytes[..]);
    while let Some(chunk) = rest.utf8_chunks().next() {
        units.extend(chunk.valid().replace('/', "\\").encode_utf16());
        rest = match &rest[chunk.valid().len()..] {
            [] => break,
            [0xED, second @ 0xA0..0xC0, third @ 0x80..0xC0, after @ ..] => {
                units.push(0xD000 | u16::from(second & 0x3F) << 6 | u16::from(third & 0x3F));
                after
            }
            [_, after @ ..] => {
                units.push(0xFFFD);
                after
            }
        };
    }
    OsString::from_wide(&units).into()
}
