//! The rules that overrule an encoding once it is settled. [`watch`](super::watch) and
//! [`mixed`](super::mixed) apply them, to all the rest of the input.

use std::fmt;

use super::finding::Refusal;
use crate::Encoding;

/// What the input turns into.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Change {
    /// Narrow text goes on in this UTF-16.
    ToUtf16(Encoding),
    /// UTF-16 goes on as narrow text.
    ToNarrow,
    /// Text in a code page goes on as binary data.
    ToData,
    /// Among lines in a code page, the current one is UTF-8. Of that, `read` bytes are past.
    ToUtf8 { read: u8 },
    /// A line of mixed input has both UTF-8 and bytes in this page.
    WithinLine(Encoding),
}

impl Change {
    pub fn rule(self) -> &'static str {
        match self {
            Self::ToUtf16(_) => "turns-utf16",
            Self::ToNarrow => "turns-narrow",
            Self::ToData => "turns-binary",
            Self::ToUtf8 { .. } => "turns-utf8",
            Self::WithinLine(_) => "torn-line",
        }
    }

    pub fn refusal(self) -> Refusal {
        match self {
            Self::ToUtf16(order) => Refusal::ChangesTo(order),
            Self::ToNarrow => Refusal::ChangesTo(Encoding::UTF_8),
            Self::ToData => Refusal::Binary,
            Self::ToUtf8 { read } => Refusal::LineIn { encoding: Encoding::UTF_8, read },
            Self::WithinLine(page) => Refusal::LineIn { encoding: page, read: 0 },
        }
    }
}

/// The rule's reason.
impl fmt::Display for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::ToUtf16(order) => write!(f, "further on come two bytes for each character, as in {order}"),
            Self::ToNarrow => f.write_str("a later line reads as text with one byte for each ASCII character, and not as UTF-16"),
            Self::ToData => f.write_str("further on come more kinds of control byte than text has"),
            Self::ToUtf8 { .. } => f.write_str("one line has more valid UTF-8 than the code page would give by chance"),
            Self::WithinLine(page) => write!(f, "one line has both UTF-8 and bytes in {page}"),
        }
    }
}
