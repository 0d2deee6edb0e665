//! The conventions of calls to Windows.

use std::ffi::c_void;
use std::io::{self, ErrorKind};
use std::os::windows::ffi::OsStrExt;
use std::path::{Component, Path, Prefix};

use windows_sys::Win32::Foundation::LocalFree;
use windows_sys::core::BOOL;

/// The outcome of a call that returns zero if it fails.
pub(super) fn check(outcome: BOOL) -> io::Result<()> {
    if outcome == 0 { Err(io::Error::last_os_error()) } else { Ok(()) }
}

/// `path` with a NUL at its end, and in the form that may be longer than 260 characters.
pub(super) fn wide_path(path: &Path) -> io::Result<Vec<u16>> {
    let path = std::path::absolute(path)?;
    let (prefix, replaced) = match path.components().next() {
        Some(Component::Prefix(prefix)) => match prefix.kind() {
            Prefix::Disk(_) => (r"\\?\", 0),
            Prefix::UNC(..) => (r"\\?\UNC\", r"\\".len()),
            _ => ("", 0),
        },
        _ => ("", 0),
    };
    let rest = path.as_os_str().encode_wide().skip(replaced);
    let mut wide: Vec<_> = prefix.encode_utf16().chain(rest).collect();
    if wide.contains(&0) {
        return Err(ErrorKind::InvalidInput.into());
    }
    wide.push(0);
    Ok(wide)
}

/// Memory that a call allocates and leaves for its caller to free.
#[derive(Default)]
pub(super) struct LocalMemory(*mut c_void);

impl LocalMemory {
    /// Where that call is to put its pointer.
    pub fn slot(&mut self) -> *mut *mut c_void {
        debug_assert!(self.0.is_null(), "the earlier memory would leak");
        &raw mut self.0
    }

    pub fn as_ptr(&self) -> *mut c_void {
        self.0
    }
}

impl Drop for LocalMemory {
    fn drop(&mut self) {
        // SAFETY: the pointer is null, or is from a call that wants it freed in this way.
        unsafe { LocalFree(self.0) };
    }
}
