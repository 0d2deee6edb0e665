//! What detection has decided so far: an encoding to read the input in, or to read no further.

use crate::error::Problem;
use crate::{Confidence, Encoding, Evidence};

/// The encoding that the input is read in, and what is known about that choice.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Finding {
    pub encoding: Encoding,
    pub evidence: Evidence,
    pub confidence: Confidence,
    pub runners_up: [Option<(Encoding, Confidence)>; 3],
    /// It is worked out only for a verdict.
    pub rival: Option<Rival>,
    /// The encoding is a code page, yet lines in UTF-8 were seen.
    pub saw_utf8: bool,
    /// A line of mixed input was partly UTF-8 and partly not.
    pub saw_torn_line: bool,
}

impl Finding {
    /// A finding that is certain.
    pub fn new(encoding: Encoding, evidence: Evidence) -> Self {
        Self {
            encoding,
            evidence,
            confidence: Confidence::new(1.0),
            runners_up: [None; 3],
            rival: None,
            saw_utf8: false,
            saw_torn_line: false,
        }
    }
}

/// Another encoding that could be right, where the caller has given a fallback.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rival {
    /// The fallback was taken, but the text is plainly in this page.
    Page(Encoding),
    /// The input was taken for ASCII, but reads as this: UTF-7 or HZ.
    SevenBit(Encoding),
    /// Stronger evidence went before the fallback, which could be right too and gives another text.
    Fallback,
}

/// Why detection reads no further, whatever the error policy.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Refusal {
    Binary,
    /// The input goes on in this encoding, which is of another width.
    ChangesTo(Encoding),
    /// The current line, of which `read` bytes are past, is in another encoding of the same width.
    LineIn {
        encoding: Encoding,
        read: u8,
    },
    /// The input was taken for UTF-8, but its first bytes beyond ASCII, which come next, are in this
    /// `page`. The first line in UTF-8 starts so many bytes `ahead`.
    StartsInPage {
        page: Encoding,
        ahead: usize,
    },
    /// `utf-16` or `utf-32` was named, and the BOM is of this other encoding.
    OtherBom(Encoding),
    /// One of those was named, and nothing shows the byte order. This is the little-endian form.
    UnknownByteOrder(Encoding),
}

impl From<Refusal> for Problem {
    fn from(refusal: Refusal) -> Self {
        match refusal {
            Refusal::Binary => Self::Binary,
            Refusal::ChangesTo(encoding) => Self::ChangesTo(encoding),
            Refusal::LineIn { encoding, .. } => Self::LineIn(encoding),
            Refusal::StartsInPage { page, .. } => Self::LineIn(page),
            Refusal::OtherBom(encoding) => Self::OtherBom(encoding),
            Refusal::UnknownByteOrder(encoding) => Self::UnknownByteOrder(encoding),
        }
    }
}
