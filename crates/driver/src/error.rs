//! What can go wrong in a conversion.

use std::{fmt, io};

use unishift_scalar::Fault;

use crate::Encoding;

/// Why a conversion stopped.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input is bad, or the target cannot hold it.
    #[error(transparent)]
    Data(#[from] DataError),
    /// The input could not be read, or shrank meanwhile.
    #[error("cannot read: {0}")]
    Read(io::Error),
    /// The output could not be written. A slice that is too short gives [`io::ErrorKind::WriteZero`].
    #[error("cannot write: {0}")]
    Write(io::Error),
    /// The options make no sense together; the text says why.
    #[error("{0}")]
    Options(String),
    /// An [`Interrupt`](crate::Interrupt) was requested.
    #[error("interrupted")]
    Interrupted,
}

/// A fault in the input, and its place. It prints as `line 2, byte 17: what is wrong`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DataError {
    pub(crate) offset: u64,
    pub(crate) line: u64,
    pub(crate) problem: Problem,
    /// The other encoding whose BOM the input opens with.
    pub(crate) foreign_bom: Option<Encoding>,
}

/// The kinds of [`DataError`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DataErrorKind {
    /// Broken structure, such as a cut character or a reserved tag.
    Malformed,
    /// A whole sequence whose value is not allowed, such as a lone surrogate.
    BadValue,
    /// A character that the target lacks.
    Unmappable(char),
    /// A byte order mark was required, and there is none.
    MissingMark,
    /// Detection found no text.
    Binary,
    /// Detection could not tell the byte order.
    UnknownByteOrder,
    /// Detection found that the input goes on in another encoding.
    EncodingChanges,
}

impl DataErrorKind {
    /// The name that reports use.
    pub fn name(self) -> &'static str {
        match self {
            Self::Malformed => "malformed",
            Self::BadValue => "bad-value",
            Self::Unmappable(_) => "unmappable",
            Self::MissingMark => "missing-mark",
            Self::Binary => "binary",
            Self::UnknownByteOrder => "unknown-byte-order",
            Self::EncodingChanges => "encoding-changes",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Problem {
    Fault(Fault),
    Lacks(char, Encoding),
    /// The character, and what it would read back as.
    OnlyLookAlike(char, char, Encoding),
    /// A BOM that reads as U+FFFE.
    ReversedBom,
    /// `utf-16` or `utf-32` was named, and the BOM is of another form.
    OtherBom(Encoding),
    MissingBom,
    Binary,
    /// The little-endian candidate.
    UnknownByteOrder(Encoding),
    ChangesTo(Encoding),
    /// A line in another encoding.
    LineIn(Encoding),
}

impl DataError {
    /// Where the bad sequence starts, in bytes of input from 0.
    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// The line that it is on, from 1. Lines end with U+000A.
    pub fn line(&self) -> u64 {
        self.line
    }

    /// What kind of fault it is.
    pub fn kind(&self) -> DataErrorKind {
        match self.problem {
            Problem::Fault(fault) if fault.is_hard() => DataErrorKind::Malformed,
            Problem::Fault(_) | Problem::ReversedBom | Problem::OtherBom(_) => {
                DataErrorKind::BadValue
            }
            Problem::Lacks(character, _) | Problem::OnlyLookAlike(character, ..) => {
                DataErrorKind::Unmappable(character)
            }
            Problem::MissingBom => DataErrorKind::MissingMark,
            Problem::Binary => DataErrorKind::Binary,
            Problem::UnknownByteOrder(_) => DataErrorKind::UnknownByteOrder,
            Problem::ChangesTo(_) | Problem::LineIn(..) => DataErrorKind::EncodingChanges,
        }
    }

    /// An encoding in which the bytes there might make sense.
    pub fn suggested_encoding(&self) -> Option<Encoding> {
        self.foreign_bom.or(match self.problem {
            Problem::Fault(Fault::SurrogateInUtf8) => Some(Encoding::CESU_8),
            Problem::OtherBom(encoding)
            | Problem::UnknownByteOrder(encoding)
            | Problem::ChangesTo(encoding) => Some(encoding),
            _ => None,
        })
    }

    /// What is wrong, without the place. The wording may change.
    pub fn message(&self) -> String {
        match self.foreign_bom {
            Some(other) => {
                format!("{}; the input opens with the byte order mark of {other}", self.problem)
            }
            None => self.problem.to_string(),
        }
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Fault(fault) => fault.fmt(f),
            Self::Lacks(character, target) => {
                let note = target.facts().note_on_lack;
                write!(f, "U+{:04X} cannot be written in {target}{note}", u32::from(character))
            }
            Self::OnlyLookAlike(character, other, target) => write!(
                f,
                "U+{:04X} would not read back the same from {target}, but as its look-alike U+{:04X}",
                u32::from(character),
                u32::from(other)
            ),
            Self::ReversedBom => f.write_str("U+FFFE is not a character"),
            Self::OtherBom(encoding) => {
                write!(f, "the input opens with the byte order mark of {encoding}")
            }
            Self::MissingBom => f.write_str("the input has no byte order mark"),
            Self::Binary => f.write_str("this looks like binary data, not text"),
            Self::UnknownByteOrder(_) => f.write_str(
                "there is no byte order mark, and the content leaves the order in doubt",
            ),
            Self::ChangesTo(encoding) | Self::LineIn(encoding) => {
                write!(f, "the encoding changes midway, to {encoding}")
            }
        }
    }
}

impl fmt::Display for DataError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}, byte {}: {}", self.line, self.offset, self.message())
    }
}

impl std::error::Error for DataError {}
