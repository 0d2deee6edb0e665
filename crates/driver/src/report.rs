//! What a conversion found and did.

use std::fmt;

use crate::{DataError, Encoding};

/// The account of one input. It does not depend on the threads, the chunk size or the back end.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Report {
    /// The encoding that the input was read in.
    pub encoding: Encoding,
    /// Why that one.
    pub evidence: Evidence,
    /// Bytes of input converted.
    pub bytes_read: u64,
    /// How many bad sequences and unmappable characters were replaced or skipped.
    pub error_count: u64,
    /// The first of them; see [`Converter::record_errors`](crate::Converter::record_errors).
    pub errors: Vec<DataError>,
    /// Doubts that a person should hear of.
    pub warnings: Vec<Warning>,
}

/// How an input's encoding is known.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Evidence {
    /// The caller named it.
    Named,
    /// The input opens with its byte order mark.
    Mark,
    /// The bytes are ASCII, or have the structure of a Unicode form.
    Content,
    /// It is the caller's fallback for input that is not Unicode.
    Fallback,
    /// It is a statistical guess.
    Guess,
}

/// A reason to doubt a conversion that went through.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Warning {
    /// The input's encoding was guessed to be this.
    Guessed(Encoding),
    /// The input opens with the mark of this encoding, but was read in another.
    ForeignMark(Encoding),
    /// The input was read in a code page, though some of its lines are UTF-8.
    SomeLinesAreUtf8,
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Guessed(encoding) => {
                write!(f, "the encoding is not certain; guessing {encoding}")
            }
            Self::ForeignMark(encoding) => {
                write!(f, "the input opens with the byte order mark of {encoding}")
            }
            Self::SomeLinesAreUtf8 => {
                f.write_str("some lines are UTF-8, but all were read in one code page")
            }
        }
    }
}
