//! UTF-32 in either byte order.
//!
//! Four bytes hold a scalar value: U+1F600 is `00 01 F6 00` in big-endian order. A surrogate or a value
//! above 10FFFF is a fault.

use crate::{Decoder, Step};

/// Reads UTF-32, big-endian if `BE`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Utf32Decoder<const BE: bool>;

impl<const BE: bool> Decoder for Utf32Decoder<BE> {
    #[inline]
    fn step(&mut self, input: &[u8], last: bool) -> Option<Step> {
        let Some(&bytes) = input.first_chunk() else {
            return Step::incomplete("a UTF-32 unit", input, last);
        };
        Step::scalar(if BE { u32::from_be_bytes(bytes) } else { u32::from_le_bytes(bytes) }, 4)
    }

    fn resync(&self, before: &[u8]) -> usize {
        before.len() & !3
    }
}
