//! Finding the bytes that are tags in single-byte mode: all under 20 but NUL, tab, LF and CR.
//!
//! A shuffle gives each byte the least tag that has its low nibble, and the two are compared. For `03`
//! and `13` that is 03; bit 4 is ignored, and both match. For `0A` and `1A` it is 1A; bit 4 is then
//! required, and only `1A` matches.

use crate::vector::*;

/// The lanes that are tags in single-byte mode, which are also the controls that it must quote.
#[inline(always)]
pub(super) fn is_tag<S: Isa>(s: S, bytes: u8x32<S>) -> mask8x32<S> {
    const LEAST_TAGS: [u8; 16] = [0x10, 1, 2, 3, 4, 5, 6, 7, 8, 0x19, 0x1A, 11, 12, 0x1D, 14, 15];
    let candidate = (bytes & 0x0F).look_up(u8x16::load_array(s, LEAST_TAGS));
    (bytes & (candidate | 0xEF)).simd_eq(candidate)
}
