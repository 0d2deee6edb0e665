//! Files, and all that depends on the operating system.
//!
//! No file is written where it is to stay. Bytes go to a temporary file beside it, which is given
//! the attributes of the original and then renamed.
//!
//! The portable back end streams instead of mapping, and keeps less of a file's metadata.
//! `--cfg unishift_portable` builds it on Unix, for testing.

mod output;
pub(crate) mod temporary;

#[cfg(any(not(unix), unishift_portable))]
mod portable;
#[cfg(all(unix, not(unishift_portable)))]
mod unix;

pub use output::OutputFile;
#[cfg(any(not(unix), unishift_portable))]
pub(crate) use portable::*;
pub use temporary::abandon_outputs;
#[cfg(all(unix, not(unishift_portable)))]
pub(crate) use unix::*;
