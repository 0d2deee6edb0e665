//! UTF-8.
//!
//! A byte under 80 is ASCII. Otherwise the first byte, the *lead*, gives the length and the top bits
//! of the value, and each *continuation* byte (80 to BF) adds six more:
//!
//! ```text
//! E2 82 AC  =  1110_0010 10_000010 10_101100  ->  0010 000010 101100  =  U+20AC (€)
//! ```
//!
//! A fault covers the longest start that could still have become a character. So `E2 82 41` is one
//! fault of two bytes and then `A`, while the overlong `E0 80 80` is three faults.

use crate::{Decoder, Fault, Step};

pub(crate) const CHARACTER: &str = "a UTF-8 character";

/// Reads UTF-8.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Utf8Decoder {
    /// Let the first byte alone give the length of a bad sequence, as the salvage policy does.
    /// Otherwise a bad sequence is a maximal subpart, as Unicode recommends.
    pub salvage: bool,
}

#[inline]
pub(crate) const fn is_continuation(byte: u8) -> bool {
    byte & 0xC0 == 0x80
}

/// The fault, if these first two bytes already rule out every scalar value.
#[inline]
const fn fault_in_start(lead: u8, second: u8) -> Option<Fault> {
    match (lead, second) {
        (0xC0 | 0xC1, 0x80..=0xBF) | (0xE0, 0x80..=0x9F) | (0xF0, 0x80..=0x8F) => {
            Some(Fault::Overlong)
        }
        (0xED, 0xA0..=0xBF) => Some(Fault::SurrogateInUtf8),
        (0xF4, 0x90..=0xBF) | (0xF5..=0xF7, 0x80..=0xBF) => Some(Fault::OutOfRange),
        _ => None,
    }
}

impl Decoder for Utf8Decoder {
    #[inline]
    fn step(&mut self, input: &[u8], last: bool) -> Option<Step> {
        let lead = *input.first()?;
        let len = match lead {
            0x00..=0x7F => return Step::char(lead.into(), 1),
            0xC2..=0xDF => 2,
            0xE0..=0xEF => 3,
            0xF0..=0xF4 => 4,
            // These start no character, but have the shape of a lead.
            0xC0 | 0xC1 if self.salvage => 2,
            0xF5..=0xF7 if self.salvage => 4,
            _ => return Step::bad(Fault::BadStart(lead, CHARACTER), 1),
        };
        let fault = input.get(1).and_then(|&second| fault_in_start(lead, second));
        if let Some(fault) = fault
            && !self.salvage
        {
            return Step::bad(fault, 1);
        }
        let mut value = u32::from(lead & 0x7F >> len);
        for at in 1..len {
            match input.get(at) {
                Some(&byte) if is_continuation(byte) => value = value << 6 | u32::from(byte & 0x3F),
                Some(&byte) => return Step::bad(Fault::BadContinuation(byte, CHARACTER), at),
                None => return Step::incomplete(CHARACTER, input, last),
            }
        }
        match fault {
            // Only salvage gets here with a fault, which then covers the whole sequence.
            Some(fault) => Step::bad(fault, len),
            None => Step::scalar(value, len),
        }
    }

    /// Any start will do: the decoder is in step again at the next lead byte, and among stray
    /// continuation bytes every byte stands alone.
    fn resync(&self, before: &[u8]) -> usize {
        before.len()
    }
}
