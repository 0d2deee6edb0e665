//! Telling encodings apart by their bytes.

mod auto;
pub(crate) mod content;
pub(crate) mod marks;
mod mixed;
mod reader;
mod watch;
pub(crate) mod wide;

pub(crate) use reader::Reader;

pub(crate) use crate::encoding::Scope;
use crate::{Encoding, Evidence};

/// The most bytes that detection looks at before it decides.
pub(crate) const WINDOW: usize = 64 << 10;
/// The bytes at the start that decide between wide text, binary data and the rest.
pub(crate) const HEAD: usize = 4 << 10;

/// The options that decoders need to know.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Hints {
    pub salvage: bool,
    pub fallback: Option<Encoding>,
    pub mixed: bool,
}

/// The outcome of detection.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Finding {
    pub encoding: Encoding,
    pub evidence: Evidence,
    /// The encoding is a code page, yet lines in UTF-8 were seen.
    pub saw_utf8: bool,
}

impl Finding {
    pub fn new(encoding: Encoding, evidence: Evidence) -> Self {
        Self { encoding, evidence, saw_utf8: false }
    }
}

/// The answer needs bytes that have not arrived. Deciding without them would make a pipe's result
/// depend on its timing.
pub(crate) struct NeedMore;

/// The first `len` bytes, or all there will be, and whether the input ends within them.
pub(crate) fn peek(input: &[u8], len: usize, last: bool) -> Result<(&[u8], bool), NeedMore> {
    match input.get(..len) {
        Some(bytes) => Ok((bytes, false)),
        None if last => Ok((input, true)),
        None => Err(NeedMore),
    }
}

/// Like [`peek`] with [`WINDOW`], but up to the end of the line.
fn peek_line(input: &[u8], last: bool) -> Result<(&[u8], bool), NeedMore> {
    match memchr::memchr(b'\n', &input[..input.len().min(WINDOW)]) {
        Some(at) => Ok((&input[..=at], true)),
        None => peek(input, WINDOW, last),
    }
}

fn after_last_line_feed(bytes: &[u8]) -> usize {
    memchr::memrchr(b'\n', bytes).map_or(0, |at| at + 1)
}
