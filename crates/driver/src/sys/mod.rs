//! All that depends on the operating system. The portable versions stream instead of mapping, and
//! keep less of a file's metadata. `--cfg unishift_portable` builds them on Unix, for testing.

#[cfg(all(unix, not(unishift_portable)))]
mod unix;
#[cfg(all(unix, not(unishift_portable)))]
pub(crate) use unix::*;

#[cfg(any(not(unix), unishift_portable))]
mod portable;
#[cfg(any(not(unix), unishift_portable))]
pub(crate) use portable::*;
