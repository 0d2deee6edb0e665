//! UTF-32 of any value to UTF-8 or UTF-16, eight characters at a time.
//!
//! This is the slow way, for blocks that have characters beyond the BMP and for the end of the input.
//! Each 32-bit lane computes up to four bytes, and those that do not count are packed out:
//!
//! ```text
//! value       0000_00E9     0001_F600
//! UTF-16      00E9 (0000)   D83D DE00
//! UTF-8       C3 A9         F0 9F 98 80
//! ```

use unishift_scalar::Progress;

use crate::pack::{pack_one_to_four, pack_words};
use crate::vector::*;

/// Eight UTF-32 units, big-endian if `BE`, as numbers.
#[inline(always)]
pub(super) fn values<S: Isa, const BE: bool>(v: u8x32<S>) -> u32x8<S> {
    let v: u32x8<S> = v.bitcast();
    if BE { v.swap_bytes() } else { v }
}

/// Whether eight UTF-32 units are all under a power of two.
#[inline(always)]
pub(super) fn all_under<S: Isa, const BE: bool>(s: S, v: u8x32<S>, limit: u32) -> bool {
    debug_assert!(limit.is_power_of_two());
    let excess = if BE { limit.wrapping_neg().swap_bytes() } else { limit.wrapping_neg() };
    s.is_zero((values::<S, false>(v) & excess).bitcast())
}

#[inline(always)]
pub(super) fn all_scalar_values<S: Isa>(v: u32x8<S>) -> bool {
    (v.simd_le(0x10_FFFF) & !(v & 0xFFFF_F800).simd_eq(0xD800)).all_true()
}

/// Takes 32 UTF-32 units of any value, to UTF-8 or else to UTF-16. False if it took fewer.
#[inline(always)]
pub(super) fn eight_at_a_time<S: Isa, const FROM_BE: bool, const UTF8: bool, const BE: bool>(
    s: S,
    input: &[u8],
    output: &mut [u8],
    done: &mut Progress,
) -> bool {
    for _ in 0..4 {
        let (bytes, len) = match array_at::<u8, 32>(input, done.read) {
            Some(bytes) => (load(s, bytes, 0), 8),
            // The end of the input, padded with zeros.
            None => {
                (load_padded(s, &input[done.read..input.len() & !3]), (input.len() - done.read) / 4)
            }
        };
        let v = values::<S, FROM_BE>(bytes);
        let Some(room) = room_at(output, done.written, 32) else { return false };
        if len == 0 || !all_scalar_values(v) {
            return false;
        }
        // Each lane of padding gives one unit that does not count.
        let written = if UTF8 {
            encode_utf8(s, v, room) - (8 - len)
        } else {
            split_into_pairs::<S, BE>(s, v, room) - 2 * (8 - len)
        };
        *done += Progress { read: 4 * len, written };
    }
    true
}

/// Writes eight scalar values as UTF-16 and returns the bytes that count.
#[inline(always)]
fn split_into_pairs<S: Isa, const BE: bool>(s: S, v: u32x8<S>, output: &mut [u8]) -> usize {
    // D7C0 is D800 less the 10000 (hex) that a pair leaves out, shifted by ten bits.
    let pairs = ((v >> 10) + 0xDC00_D7C0) | v << 16 & 0x03FF_0000;
    let units: u16x16<S> = v.simd_le(0xFFFF).select(v, pairs).bitcast();
    // The first word of a lane always counts, and the second if it is a low surrogate.
    let keep = !units.simd_eq(0).to_bitmask() as u16 | 0x5555;
    pack_words(s, swap_if::<S, BE>(units).to_bytes(), keep, output)
}

/// Writes eight scalar values as UTF-8 and returns the bytes that count.
#[inline(always)]
fn encode_utf8<S: Isa>(s: S, v: u32x8<S>, output: &mut [u8]) -> usize {
    let signed: fearless_simd::i32x8<S> = v.bitcast();
    let (two, three, four) = (signed.simd_gt(0x7F), signed.simd_gt(0x7FF), signed.simd_gt(0xFFFF));
    // Six bits to a byte, aligned so that the last byte of the lane is the last of the character.
    let digits = v >> 18 | v >> 4 & 0x3F00 | v << 10 & 0x3F_0000 | v << 24 & 0x3F00_0000;
    let long_markers = four.select(u32x8::splat(s, 0x8080_80F0), u32x8::splat(s, 0x8080_E000));
    let bytes =
        two.select(digits | three.select(long_markers, u32x8::splat(s, 0x80C0_0000)), v << 24);
    pack_one_to_four(
        s,
        bytes,
        (two ^ three ^ four).to_bitmask() as u8,
        three.to_bitmask() as u8,
        output,
    )
}
