//! Taking arguments from C, and keeping panics from it.

use std::ffi::{CStr, c_char, c_int};
use std::panic::{AssertUnwindSafe, catch_unwind};

use unishift::SuffixedEncoding;

/// Nothing if `work` panics.
pub fn guarded<T>(work: impl FnOnce() -> T) -> Option<T> {
    catch_unwind(AssertUnwindSafe(work)).ok()
}

/// Runs `work`, whose error is a value for `errno` and makes the result `failed`.
pub fn with_errno<T>(failed: T, work: impl FnOnce() -> Result<T, c_int>) -> T {
    guarded(work).unwrap_or(Err(libc::EIO)).unwrap_or_else(|code| {
        set_errno(code);
        failed
    })
}

#[cfg(not(windows))]
fn set_errno(code: c_int) {
    errno::set_errno(errno::Errno(code));
}

/// The `errno` crate would set Windows' last error instead.
#[cfg(windows)]
fn set_errno(code: c_int) {
    unsafe extern "C" {
        safe fn _set_errno(code: c_int) -> c_int;
    }
    _set_errno(code);
}

/// # Safety
/// `name` is null or a C string.
pub unsafe fn encoding(name: *const c_char) -> Result<SuffixedEncoding, c_int> {
    // SAFETY: it is not null, and so a C string.
    let name = (!name.is_null()).then(|| unsafe { CStr::from_ptr(name) });
    name.and_then(|name| name.to_str().ok()?.parse().ok()).ok_or(libc::EINVAL)
}

/// Some callers give `SIZE_MAX` for room that is surely enough, which no slice can be.
fn capped<T>(start: *const T, len: usize) -> Option<usize> {
    let most = (isize::MAX as usize).min(usize::MAX - start.addr()) / size_of::<T>();
    (!start.is_null() && start.is_aligned()).then_some(len.min(most))
}

/// Nothing if `start` cannot be that of such an array.
///
/// # Safety
/// Else it has `len` elements, which nothing changes meanwhile.
pub unsafe fn slice<'a, T>(start: *const T, len: usize) -> Option<&'a [T]> {
    if len == 0 {
        return Some(&[]);
    }
    // SAFETY: the pointer has been checked, and the caller vouches for the rest.
    capped(start, len).map(|len| unsafe { std::slice::from_raw_parts(start, len) })
}

/// The same for writing.
///
/// # Safety
/// As for [`slice`], and nothing else reads it meanwhile.
pub unsafe fn slice_mut<'a, T>(start: *mut T, len: usize) -> Option<&'a mut [T]> {
    if len == 0 {
        return Some(&mut []);
    }
    // SAFETY: the pointer has been checked, and the caller vouches for the rest.
    capped(start, len).map(|len| unsafe { std::slice::from_raw_parts_mut(start, len) })
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_panic_becomes_a_failure() {
        assert_eq!(super::with_errno(-1, || panic!("on purpose")), -1);
    }
}
