//! Text that alternates between ASCII and one window of 128 supplementary characters, which SCSU and
//! BOCU-1 both encode in a byte each.
//!
//! All characters of such a window share their high surrogate, and the low one is the byte plus a
//! constant. So decoding is an addition, with the high surrogate packed in front; encoding subtracts, and
//! packs the high surrogates out. With SCSU's window at U+1E900, whose first pair is D83A DD00:
//!
//! ```text
//! bytes   61     82
//! units   0061   D83A DD02
//! ```

use unishift_scalar::Progress;

use crate::pack::{pack_bytes, pack_with_surrogates, store_block};
use crate::vector::*;

/// A window, by the surrogates of its first character.
#[derive(Clone, Copy)]
pub(crate) struct SupplementaryWindow {
    high: u16,
    first_low: u16,
}

impl SupplementaryWindow {
    /// `start` is a multiple of 128.
    #[inline(always)]
    pub fn at(start: u32) -> Self {
        debug_assert!(start >= 0x1_0000 && start.is_multiple_of(0x80));
        Self { high: 0xD7C0 + (start >> 10) as u16, first_low: 0xDC00 | start as u16 & 0x3FF }
    }

    /// Decodes `len` of 32 bytes into 128 bytes of room. Those that `in_window` selects count from
    /// `zero`, and the others are ASCII.
    #[inline(always)]
    pub fn decode<S: Isa, const BE: bool>(
        self,
        s: S,
        bytes: u8x32<S>,
        in_window: mask8x32<S>,
        zero: u8,
        len: usize,
        output: &mut [u8],
    ) -> Progress {
        debug_assert!(len <= 32);
        let keep = below(len) as u32;
        let paired = in_window.to_bitmask() as u32 & keep;
        if paired == 0 {
            // Only ASCII.
            store_block::<S, 2, BE>(s, widen(s, bytes), output);
        } else {
            // ASCII and characters of the window.
            let [surrogate_low, surrogate_high] = self.high.to_le_bytes();
            let [low, high] = self.first_low.to_le_bytes();
            let highs = SplitUnits { low: splat(s, surrogate_low), high: splat(s, surrogate_high) };
            let units = SplitUnits {
                low: bytes + (ones(in_window) & low.wrapping_sub(zero)),
                high: ones(in_window) & high,
            };
            pack_with_surrogates::<S, BE>(s, [highs, units], keep, paired, output);
        }
        Progress { read: len, written: 2 * (len + paired.count_ones() as usize) }
    }

    /// Encodes the start of 32 units, as far as each is one of `direct` or half of a character of the
    /// window, into 40 bytes of room. The window's bytes count from `zero`.
    #[inline(always)]
    pub fn encode<S: Isa>(
        self,
        s: S,
        units @ [a, b]: [u16x16<S>; 2],
        direct: u32,
        zero: u8,
        output: &mut [u8],
    ) -> Progress {
        let is_low =
            narrow_mask(s, in_range(a, self.first_low, 0x80), in_range(b, self.first_low, 0x80));
        let is_high = narrow_mask(s, a.simd_eq(self.high), b.simd_eq(self.high));
        // A high surrogate counts only with its partner, so a pair at the end waits for the next call.
        let highs = (is_high.to_bitmask() & is_low.to_bitmask() >> 1) as u32;
        let keep = direct | highs << 1;
        let read = (keep | highs).trailing_ones() as usize;
        let bytes =
            SplitUnits::of(s, units).low + (ones(is_low) & zero.wrapping_sub(self.first_low as u8));
        Progress { read, written: pack_bytes(s, bytes, keep & below(read) as u32, output) }
    }
}
