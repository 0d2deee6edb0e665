//! Noticing that a file was written to while it was being read.

use std::fs::{File, Metadata};
use std::io::{self, ErrorKind};

pub(super) fn shrank() -> io::Error {
    io::Error::new(ErrorKind::UnexpectedEof, "the file shrank while it was being read")
}

/// Fails if what was read of `file` since `before` may be partly old and partly new. A file that has
/// grown passes, since a log may be converted while it is being added to.
pub(crate) fn check_not_rewritten(file: &File, before: &Metadata) -> io::Result<()> {
    let now = file.metadata()?;
    if now.len() < before.len() {
        return Err(shrank());
    }
    if now.len() == before.len() && now.modified().ok() != before.modified().ok() {
        return Err(io::Error::other("the file changed while it was being read"));
    }
    Ok(())
}
