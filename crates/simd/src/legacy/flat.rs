//! Looking up 32 keys in a flat table of 65,536 entries, where zero stands for none.
//!
//! The loads are made one at a time, and their results tested together. Shift_JIS's keys 0061, 82A0 and
//! 8240 give 0061, 3042 and 0, so the first two count.

use unishift_scalar::legacy::Flat;

use crate::vector::*;

/// The entries of `flat` for 32 keys.
#[inline(always)]
pub(super) fn look_up_flat<S: Isa>(s: S, flat: &Flat, keys: &[u16; 32]) -> [u16x16<S>; 2] {
    // Without this, the compiler picks the keys out of a vector that has them, which is slower than
    // loading each from memory.
    let keys = std::hint::black_box(keys);
    [
        u16x16::from_fn(
            s,
            #[inline(always)]
            |at| flat[usize::from(keys[at])],
        ),
        u16x16::from_fn(
            s,
            #[inline(always)]
            |at| flat[usize::from(keys[16 + at])],
        ),
    ]
}

/// How many of `keys` come before the first that has no entry among `found`.
#[inline(always)]
pub(super) fn found_len<S: Isa>(s: S, keys: [u16x16<S>; 2], found: [u16x16<S>; 2]) -> usize {
    if found[0].min(found[1]).simd_eq(0).all_false() {
        return 32;
    }
    // Some entry is zero, which is right only for NUL.
    let is_zero =
        |[a, b]: [u16x16<S>; 2]| u32::from_le_bytes(s.word_bits(a.simd_eq(0), b.simd_eq(0)));
    (is_zero(found) & !is_zero(keys)).trailing_zeros() as usize
}

#[inline(always)]
pub(super) fn is_ascii<S: Isa>(s: S, [a, b]: [u16x16<S>; 2]) -> bool {
    s.is_zero(((a | b) & 0xFF80).bitcast())
}
