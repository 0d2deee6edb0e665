//! UTF-16 in either byte order.
//!
//! A character under U+10000 is one 16-bit unit. Any other has 10000 subtracted, and the twenty bits
//! that are left are split between a high surrogate (D800 plus ten bits) and a low one (DC00 plus ten).
//! U+1F600 leaves F600, which gives D83D DE00; in little-endian order that is `3D D8 00 DE`.

use crate::surrogates::{is_high, is_low, join};
use crate::{Decoder, Step};

/// Reads UTF-16, big-endian if `BE`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Utf16Decoder<const BE: bool>;

/// The 16-bit word at byte `at`.
#[inline]
pub fn word<const BE: bool>(input: &[u8], at: usize) -> Option<u16> {
    let bytes = *input.get(at..)?.first_chunk()?;
    Some(if BE { u16::from_be_bytes(bytes) } else { u16::from_le_bytes(bytes) })
}

impl<const BE: bool> Decoder for Utf16Decoder<BE> {
    #[inline]
    fn step(&mut self, input: &[u8], last: bool) -> Option<Step> {
        let Some(unit) = word::<BE>(input, 0) else {
            return Step::incomplete("a UTF-16 unit", input, last);
        };
        if is_high(unit) {
            match word::<BE>(input, 2) {
                Some(low) if is_low(low) => return Step::scalar(join(unit, low), 4),
                // The partner has not come yet, or the input ends inside it.
                None if !last || input.len() == 3 => {
                    return Step::incomplete("a UTF-16 surrogate pair", input, last);
                }
                // No partner: the surrogate is reported as lone below.
                _ => {}
            }
        }
        Step::scalar(unit.into(), 2)
    }

    fn resync(&self, before: &[u8]) -> usize {
        before.len() & !1
    }
}
