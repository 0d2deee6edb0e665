//! Standard output for reports, whose reader may go away as `head` does.

use std::io::{self, ErrorKind, Write};

/// For a command whose exit status is a verdict. Once the reader has gone, writing does nothing, so
/// that the command goes on to reach that verdict.
pub struct Lenient<W> {
    writer: W,
    is_closed: bool,
}

impl<W: Write> Lenient<W> {
    pub fn new(writer: W) -> Self {
        Self { writer, is_closed: false }
    }

    pub fn is_closed(&self) -> bool {
        self.is_closed
    }

    fn attempt(&mut self, write: impl FnOnce(&mut W) -> io::Result<()>) -> io::Result<()> {
        if !self.is_closed {
            match write(&mut self.writer) {
                Err(error) if error.kind() == ErrorKind::BrokenPipe => self.is_closed = true,
                other => return other,
            }
        }
        Ok(())
    }
}

impl<W: Write> Write for Lenient<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.attempt(|writer| writer.write_all(bytes)).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.attempt(W::flush)
    }
}
