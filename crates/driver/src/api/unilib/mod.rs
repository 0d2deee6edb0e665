//! The compression interfaces of Sybase's Unilib, on slices of UTF-16 units.

pub mod unicmprs;
pub mod unircsu;

/// Why an operation failed, and the index in its input at which it did.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The output has no room for what starts there.
    #[error("the buffer is too short for the input from position {0}")]
    BufferTooShort(usize),
    /// The text there has a character that the scheme forbids.
    #[error("illegal character at position {0}")]
    IllegalCharacter(usize),
    /// The compressed data there is malformed, or a string lacks its terminator.
    #[error("illegal data at position {0}")]
    IllegalData(usize),
}

impl Error {
    /// The index in the input, in its own units: bytes or 16-bit words.
    pub fn position(self) -> usize {
        match self {
            Self::BufferTooShort(position)
            | Self::IllegalCharacter(position)
            | Self::IllegalData(position) => position,
        }
    }
}
