//! The ways in which input can be bad.

use core::fmt;

/// Why some bytes are not text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// The input ends inside the thing named.
    Truncated(&'static str),
    /// A byte that cannot start the thing named.
    BadStart(u8, &'static str),
    /// A byte that cannot continue the thing named.
    BadContinuation(u8, &'static str),
    /// A UTF-8 sequence that is longer than its value needs.
    Overlong,
    /// A surrogate encoded in UTF-8, as CESU-8 would.
    SurrogateInUtf8,
    /// Half of a surrogate pair.
    LoneSurrogate(u16),
    /// A value outside U+0000 to U+10FFFF.
    OutOfRange,
    /// A noncharacter that the format forbids.
    Forbidden(u16),
    /// An SCSU tag with no meaning.
    ReservedTag(u8),
    /// An SCSU window index with no meaning.
    ReservedWindow(u8),
    /// A span header with a count under six.
    ShortSpan(u8),
    /// A label that is not the one encoding of its text, and why.
    NotCanonical(&'static str),
    /// A way to encode something that the format forbids.
    Misspelled(&'static str),
    /// A well-formed code that the encoding gives no character.
    Unassigned,
}

impl Fault {
    /// Whether the structure is broken, and not just one value. Salvage stops at these.
    pub const fn is_hard(self) -> bool {
        matches!(
            self,
            Self::Truncated(_)
                | Self::BadStart(..)
                | Self::BadContinuation(..)
                | Self::ReservedTag(_)
                | Self::ReservedWindow(_)
                | Self::ShortSpan(_)
        )
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Truncated(what) => write!(f, "the input ends inside {what}"),
            Self::BadStart(byte, what) => write!(f, "{byte:02X} cannot start {what}"),
            Self::BadContinuation(byte, what) => {
                write!(f, "{what} starts here, but {byte:02X} cannot continue it")
            }
            Self::Overlong => f.write_str("overlong UTF-8 sequence"),
            Self::SurrogateInUtf8 => f.write_str("a surrogate is not allowed in UTF-8"),
            Self::LoneSurrogate(unit) => write!(f, "lone surrogate {unit:04X}"),
            Self::OutOfRange => f.write_str("the value is outside U+0000 to U+10FFFF"),
            Self::Forbidden(unit) => write!(f, "U+{unit:04X} is not allowed in this encoding"),
            Self::ReservedTag(tag) => write!(f, "{tag:02X} is a reserved SCSU tag"),
            Self::ReservedWindow(index) => write!(f, "{index:02X} is a reserved SCSU window index"),
            Self::ShortSpan(count) => write!(f, "a span holds at least 6 units, not {count}"),
            Self::NotCanonical(why) => write!(f, "the label has {why}"),
            Self::Misspelled(what) => write!(f, "{what} is not allowed"),
            Self::Unassigned => f.write_str("this code has no character in the encoding"),
        }
    }
}
