//! A folder as a notice board, on which the processes of one machine can show numbers to each other.
//!
//! A notice is a read lock on one byte of the open folder. It writes nothing, needs no right but to
//! read, and goes when its process does. Only Linux has such locks; elsewhere every board is empty.

use std::fs::File;
use std::ops::Range;
use std::path::Path;

/// Dropping it takes its notices down.
pub(crate) struct Board(Option<File>);

impl Board {
    pub fn of(folder: &Path) -> Self {
        Self(File::open(folder).ok())
    }

    /// `number` is under 2^63.
    pub fn post(&self, number: u64) {
        self.0.iter().for_each(|folder| system::post(folder, number));
    }

    /// Whether another board of this folder shows one of `numbers`.
    pub fn shows(&self, numbers: Range<u64>) -> bool {
        !numbers.is_empty() && self.0.as_ref().is_some_and(|folder| system::shows(folder, numbers))
    }
}

#[cfg(all(target_os = "linux", target_pointer_width = "64", not(unishift_portable)))]
mod system {
    use std::ffi::c_int;
    use std::os::fd::AsRawFd;

    use super::{File, Range};

    /// Returns the kind of lock that the call leaves in its argument.
    fn control(folder: &File, command: c_int, kind: c_int, bytes: Range<u64>) -> Option<c_int> {
        let mut lock = libc::flock {
            l_type: kind as _,
            l_whence: libc::SEEK_SET as _,
            l_start: bytes.start as _,
            l_len: (bytes.end - bytes.start) as _,
            l_pid: 0,
        };
        // SAFETY: the descriptor is open, and both commands take a pointer to a `flock`.
        let status = unsafe { libc::fcntl(folder.as_raw_fd(), command, &raw mut lock) };
        (status == 0).then_some(lock.l_type.into())
    }

    pub fn post(folder: &File, number: u64) {
        control(folder, libc::F_OFD_SETLK, libc::F_RDLCK, number..number + 1);
    }

    pub fn shows(folder: &File, numbers: Range<u64>) -> bool {
        control(folder, libc::F_OFD_GETLK, libc::F_WRLCK, numbers)
            .is_some_and(|kind| kind != libc::F_UNLCK)
    }
}

#[cfg(not(all(target_os = "linux", target_pointer_width = "64", not(unishift_portable))))]
mod system {
    use super::{File, Range};

    pub fn post(_: &File, _: u64) {}

    pub fn shows(_: &File, _: Range<u64>) -> bool {
        false
    }
}
