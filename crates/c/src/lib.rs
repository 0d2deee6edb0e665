//! unishift for C. `include/unishift.h` is the manual of each function, and says what its pointers must be.
//!
//! A function only turns its input into a slice, calls the library within [`boundary::guarded`], copies the output to
//! the caller's [`boundary::Room`], and reports as C does.

mod boundary;
mod iconv;
mod one_shot;
mod terminated;
mod unilib;

#[unsafe(no_mangle)]
extern "C" fn unishift_version() -> *const std::ffi::c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}
