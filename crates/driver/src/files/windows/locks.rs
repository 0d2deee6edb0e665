//! Locks that only other lockers notice. On Windows a lock keeps everyone from the bytes that it covers, so these
//! cover one that no file reaches.

use std::fs::{File, TryLockError};
use std::io;
use std::os::windows::io::AsRawHandle;

use windows_sys::Win32::Foundation::ERROR_LOCK_VIOLATION;
use windows_sys::Win32::Storage::FileSystem::{
    LOCKFILE_EXCLUSIVE_LOCK, LOCKFILE_FAIL_IMMEDIATELY, LockFileEx, UnlockFile,
};
use windows_sys::Win32::System::IO::{OVERLAPPED, OVERLAPPED_0, OVERLAPPED_0_0};

/// The upper half of its offset.
const FAR: u32 = 1 << 30;

fn lock(file: &File, flags: u32) -> Result<(), TryLockError> {
    let offset = OVERLAPPED_0 { Anonymous: OVERLAPPED_0_0 { Offset: 0, OffsetHigh: FAR } };
    let mut place = OVERLAPPED { Anonymous: offset, ..OVERLAPPED::default() };
    // SAFETY: the handle is open and synchronous, so `place` is not used after the call.
    if unsafe { LockFileEx(file.as_raw_handle(), flags, 0, 1, 0, &raw mut place) } != 0 {
        return Ok(());
    }
    let error = io::Error::last_os_error();
    Err(if error.raw_os_error() == Some(ERROR_LOCK_VIOLATION as i32) {
        TryLockError::WouldBlock
    } else {
        TryLockError::Error(error)
    })
}

pub(crate) fn try_lock(file: &File) -> Result<(), TryLockError> {
    lock(file, LOCKFILE_EXCLUSIVE_LOCK | LOCKFILE_FAIL_IMMEDIATELY)
}

pub(crate) fn try_lock_shared(file: &File) -> Result<(), TryLockError> {
    lock(file, LOCKFILE_FAIL_IMMEDIATELY)
}

pub(crate) fn lock_shared(file: &File) -> io::Result<()> {
    Ok(lock(file, 0)?)
}

pub(crate) fn unlock(file: &File) -> io::Result<()> {
    // SAFETY: the handle is open, and the call takes no pointer.
    match unsafe { UnlockFile(file.as_raw_handle(), 0, FAR, 1, 0) } {
        0 => Err(io::Error::last_os_error()),
        _ => Ok(()),
    }
}
