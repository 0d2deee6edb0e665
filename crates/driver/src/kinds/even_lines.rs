//! Whether all lines have one length in bytes, as the records of a file with fixed columns do.

/// Fewer lines than this are often alike by chance.
const FEWEST_LINES: u64 = 3;

#[derive(Clone, Copy, Default)]
pub(crate) struct EvenLines {
    /// Of the first line, with its line feed.
    width: Option<u64>,
    /// The bytes since the last line feed.
    column: u64,
    count: u64,
    differ: bool,
}

impl EvenLines {
    pub fn push(&mut self, mut bytes: &[u8]) {
        while !self.differ {
            let Some(at) = memchr::memchr(b'\n', bytes) else {
                self.column += bytes.len() as u64;
                return;
            };
            let len = std::mem::take(&mut self.column) + at as u64 + 1;
            self.differ = *self.width.get_or_insert(len) != len;
            self.count += 1;
            bytes = &bytes[at + 1..];
        }
    }

    /// Whether more text could still show that they are even.
    pub fn may_be(self) -> bool {
        !self.differ
    }

    /// What follows the last line feed does not count.
    pub fn are_so(self) -> bool {
        !self.differ && self.count >= FEWEST_LINES
    }
}
