//! Conversions among UTF-16 and UTF-32, byte swaps included.
//!
//! A block without surrogates is only swapped, widened or narrowed. With surrogates, two masks show
//! whether each high one has a low one after it, and the block is taken up to the first that is lone. For
//! UTF-32, the lane of a high surrogate computes the character, and that of the low one is packed out.
//!
//! ```text
//! unit    0061  D83D  DE00  DC00
//! high       0     1     0     0
//! low        0     0     1     1
//! lone       0     0     0     1
//! value     61 1F600     -  stop
//! ```

use unishift_scalar::Progress;

use super::values::{all_scalar_values, all_under, eight_at_a_time, values};
use crate::pack::{pack_units, store_block, store_units};
use crate::vector::*;

/// How many of `len` units come before the first surrogate whose partner is not among them.
#[inline(always)]
pub(crate) fn paired_len(highs: u64, lows: u64, len: usize) -> usize {
    debug_assert!(len <= 32);
    let lone = highs & !(lows >> 1) | lows & !(highs << 1);
    (lone | 1 << len).trailing_zeros() as usize
}

/// UTF-16 to `UNIT`-byte units.
#[inline(always)]
pub(super) fn from_utf16<S: Isa, const FROM_BE: bool, const UNIT: usize, const BE: bool>(
    s: S,
    input: &[u8],
    output: &mut [u8],
) -> Progress {
    let mut done = Progress::default();
    while let (Some(bytes), Some(room)) =
        (array_at::<u8, 64>(input, done.read), room_at(output, done.written, 32 * UNIT))
    {
        let units = [load_units::<S, FROM_BE>(s, bytes, 0), load_units::<S, FROM_BE>(s, bytes, 32)];
        // Only characters of the BMP.
        if !has_surrogate(units) {
            store_block::<S, UNIT, BE>(s, units, room);
            done += Progress { read: 64, written: 32 * UNIT };
            continue;
        }
        let step = with_pairs::<S, UNIT, BE>(s, units, 32, room);
        done += step;
        // A block may leave its last unit, if that starts a pair. Any less means a lone surrogate.
        if step.read < 62 {
            return done;
        }
    }
    // The end of the input, sixteen units at a time and padded with zeros.
    while let (rest @ [_, _, ..], Some(room)) =
        (&input[done.read..], room_at(output, done.written, 32 * UNIT))
    {
        let len = (rest.len() / 2).min(16);
        let units = padded_units::<S, FROM_BE>(s, &rest[..2 * len]);
        let step = if is_surrogate(units).any_true() {
            with_pairs::<S, UNIT, BE>(s, [units, u16x16::splat(s, 0)], len, room)
        } else {
            store_units::<S, UNIT, BE>(s, units, room);
            Progress { read: 2 * len, written: UNIT * len }
        };
        done += step;
        if step.read < 30 {
            break;
        }
    }
    done
}

/// Converts what is well-formed of `len` units.
#[inline(always)]
fn with_pairs<S: Isa, const UNIT: usize, const BE: bool>(
    s: S,
    units: [u16x16<S>; 2],
    len: usize,
    output: &mut [u8],
) -> Progress {
    let SplitUnits { low, high } = SplitUnits::of(s, units);
    let is_high = (high & 0xFC).simd_eq(0xD8);
    let lows = (high & 0xFC).simd_eq(0xDC).to_bitmask();
    let len = paired_len(is_high.to_bitmask(), lows, len);
    // To UTF-16 the pairs stay as they are.
    if UNIT == 2 {
        store_block::<S, UNIT, BE>(s, units, output);
        return Progress { read: 2 * len, written: 2 * len };
    }
    let joined = SplitUnits {
        low: is_high.select(low.slide::<1>(low), low),
        high: is_high.select(low << 2 | high.slide::<1>(high) & 3, high),
    };
    let plane = (((high & 3) << 2 | low >> 6) + 1) & ones(is_high);
    let keep = (!lows & below(len)) as u32;
    Progress {
        read: 2 * len,
        written: pack_units::<S, UNIT, BE>(s, joined, Some(plane), keep, output),
    }
}

/// 32 UTF-32 units as words, if they all fit. Surrogates pass.
#[inline(always)]
fn narrow_if_bmp<S: Isa, const BE: bool>(
    s: S,
    [a, b, c, d]: [u8x32<S>; 4],
) -> Option<[u16x16<S>; 2]> {
    if !all_under::<S, BE>(s, a | b | c | d, 0x1_0000) {
        return None;
    }
    Some([s.narrow_values::<BE>(a, b), s.narrow_values::<BE>(c, d)])
}

/// Narrows whole blocks while they are within the BMP.
#[inline(always)]
pub(super) fn utf32_to_utf16<S: Isa, const FROM_BE: bool, const BE: bool>(
    s: S,
    input: &[u8],
    output: &mut [u8],
) -> Progress {
    let mut done = Progress::default();
    loop {
        while let (Some(bytes), Some(room)) =
            (array_at::<u8, 128>(input, done.read), room_at(output, done.written, 64))
            && let Some(units) = narrow_if_bmp::<S, FROM_BE>(s, load_four(s, bytes))
            && !has_surrogate(units)
        {
            store_block::<S, 2, BE>(s, units, room);
            done += Progress { read: 128, written: 64 };
        }
        // A character beyond the BMP, a fault, or the end of the input.
        if !eight_at_a_time::<S, FROM_BE, false, BE>(s, input, output, &mut done) {
            return done;
        }
    }
}

/// Validates and copies, swapping the bytes if the orders differ.
#[inline(always)]
pub(super) fn utf32_to_utf32<S: Isa, const FROM_BE: bool, const BE: bool>(
    s: S,
    input: &[u8],
    output: &mut [u8],
) -> Progress {
    let mut read = 0;
    for (bytes, room) in input.chunks_exact(32).zip(output.chunks_exact_mut(32)) {
        let v = values::<S, FROM_BE>(load(s, bytes, 0));
        if !all_scalar_values(v) {
            break;
        }
        store(if BE { v.swap_bytes() } else { v }, room, 0);
        read += 32;
    }
    Progress { read, written: read }
}
