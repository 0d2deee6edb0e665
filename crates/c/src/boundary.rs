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

/// Whether an array of `len` elements could be at `start`.
pub fn is_array<T>(start: *const T, len: usize) -> bool {
    let most = (isize::MAX as usize).min(usize::MAX - start.addr()) / size_of::<T>();
    len == 0 || !start.is_null() && start.is_aligned() && len <= most
}

/// Nothing if there can be no such array.
///
/// # Safety
/// Else `start` has `len` elements, which nothing changes meanwhile.
pub unsafe fn slice<'a, T>(start: *const T, len: usize) -> Option<&'a [T]> {
    if len == 0 {
        return Some(&[]);
    }
    // SAFETY: the pointer and the length have been checked, and the caller vouches for the rest.
    is_array(start, len).then(|| unsafe { std::slice::from_raw_parts(start, len) })
}

/// The same for changing an array.
///
/// # Safety
/// As for [`slice`], and nothing else reads it meanwhile.
pub unsafe fn slice_mut<'a, T>(start: *mut T, len: usize) -> Option<&'a mut [T]> {
    if len == 0 {
        return Some(&mut []);
    }
    // SAFETY: the pointer and the length have been checked, and the caller vouches for the rest.
    is_array(start, len).then(|| unsafe { std::slice::from_raw_parts_mut(start, len) })
}

/// The caller's memory for output. No slice is made of it: it may be uninitialised, and some callers
/// give `SIZE_MAX` for room that is surely enough.
pub struct Room<T> {
    next: *mut T,
    left: usize,
}

impl<T: Copy> Room<T> {
    pub const NONE: Self = Self { next: std::ptr::null_mut(), left: 0 };

    /// Nothing if `start` cannot be that of an array.
    ///
    /// # Safety
    /// Else it has space for all that is pushed, up to `capacity` elements, and nothing else uses that
    /// meanwhile.
    pub unsafe fn new(start: *mut T, capacity: usize) -> Option<Self> {
        is_array(start, capacity.min(1)).then_some(Self { next: start, left: capacity })
    }

    pub fn left(&self) -> usize {
        self.left
    }

    pub fn push(&mut self, elements: &[T]) {
        assert!(elements.len() <= self.left, "more output than there is room for");
        if elements.is_empty() {
            return;
        }
        // SAFETY: this is within the capacity, so the caller of `new` vouches for the space.
        unsafe { self.next.copy_from_nonoverlapping(elements.as_ptr(), elements.len()) };
        self.next = self.next.wrapping_add(elements.len());
        self.left -= elements.len();
    }
}

impl unishift::Room for Room<u8> {
    fn left(&self) -> usize {
        self.left
    }

    fn push(&mut self, bytes: &[u8]) {
        Room::push(self, bytes);
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_panic_becomes_a_failure() {
        assert_eq!(super::with_errno(-1, || panic!("on purpose")), -1);
    }
}
