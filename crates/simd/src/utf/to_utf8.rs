//! UTF-16 and UTF-32 to UTF-8, 32 units at a time.
//!
//! Every lane computes three bytes, of which the last one, two or three are its UTF-8, and the others
//! are packed out. In brackets are those that do not count:
//!
//! ```text
//! unit     0061  00E9  20AC
//! first    (E0)  (E0)   E2
//! middle   (C1)   C3    82
//! last      61    A9    AC
//! ```
//!
//! A block takes the cheapest way that its largest unit allows: ASCII is narrowed, units under U+0800
//! need only two bytes a lane, and surrogates need [`any_block`].

use unishift_scalar::Progress;

use super::values::{all_under, eight_at_a_time};
use super::wide::paired_len;
use crate::pack::{
    ONE_TO_THREE_ROOM, Triples, pack_one_or_two, pack_one_to_three, pack_triples, packed_len,
};
use crate::vector::*;

/// The room that a block needs.
pub(crate) const BLOCK_ROOM: usize = ONE_TO_THREE_ROOM;

#[inline(always)]
pub(super) fn from_utf16<S: Isa, const BE: bool>(
    s: S,
    input: &[u8],
    output: &mut [u8],
) -> Progress {
    let mut done = Progress::default();
    while let (Some(bytes), Some(room)) =
        (array_at::<u8, 64>(input, done.read), room_at(output, done.written, BLOCK_ROOM))
    {
        let units = [load_units::<S, BE>(s, bytes, 0), load_units::<S, BE>(s, bytes, 32)];
        // No surrogates.
        if let Some(written) = bmp_block(s, units, room) {
            done += Progress { read: 64, written };
            continue;
        }
        let step = any_block(s, units, 32, room);
        done += step;
        // A block may leave its last unit, if that starts a pair. Any less means a lone surrogate.
        if step.read < 62 {
            return done;
        }
    }
    // The end of the input, padded with zeros, each of which gives one byte that does not count.
    if let (rest @ [_, _, ..], Some(room)) =
        (&input[done.read..], room_at(output, done.written, BLOCK_ROOM))
    {
        let (first, second) = rest[..rest.len() & !1].split_at((rest.len() & !1).min(32));
        let units = [padded_units::<S, BE>(s, first), padded_units::<S, BE>(s, second)];
        let len = rest.len() / 2;
        done += match bmp_block(s, units, room) {
            Some(written) => Progress { read: 2 * len, written: written - (32 - len) },
            None => any_block(s, units, len, room),
        };
    }
    done
}

/// Converts up to sixteen units.
#[inline(always)]
pub(super) fn from_short_utf16<S: Isa, const BE: bool>(
    s: S,
    input: &[u8],
    output: &mut [u8],
) -> Progress {
    let Some(room) = room_at(output, 0, BLOCK_ROOM) else { return Progress::default() };
    debug_assert!(input.len() <= 32);
    let len = input.len() / 2;
    let units = padded_units::<S, BE>(s, &input[..2 * len]);
    let written = if s.is_zero((units & 0xFF80).bitcast()) {
        // Only ASCII.
        store(s.narrow_words([units, units]), room, 0);
        len
    } else if is_surrogate(units).all_false() {
        // Only characters of the BMP. Each unit of padding gave one byte.
        pack_triples(s, &[encode_up_to_three(units)], room) - (16 - len)
    } else {
        // Surrogates.
        return any_block(s, [units, u16x16::splat(s, 0)], len, room);
    };
    Progress { read: 2 * len, written }
}

#[inline(always)]
pub(super) fn from_utf32<S: Isa, const BE: bool>(
    s: S,
    input: &[u8],
    output: &mut [u8],
) -> Progress {
    let mut done = Progress::default();
    loop {
        while let (Some(bytes), Some(room)) =
            (array_at::<u8, 128>(input, done.read), room_at(output, done.written, BLOCK_ROOM))
        {
            let vectors @ [a, b, c, d] = load_four(s, bytes);
            let any = a | b | c | d;
            let written = if all_under::<S, BE>(s, any, 0x80) {
                // Only ASCII.
                store(s.narrow_values_to_bytes::<BE>(vectors), room, 0);
                32
            } else {
                let units = [s.narrow_values::<BE>(a, b), s.narrow_values::<BE>(c, d)];
                if all_under::<S, BE>(s, any, 0x800) {
                    // Latin, Greek, Cyrillic, Hebrew or Arabic.
                    two_byte_block(s, units, room)
                } else if all_under::<S, BE>(s, any, 0x1_0000) && !has_surrogate(units) {
                    // The rest of the BMP.
                    three_byte_block(s, units, room)
                } else {
                    // A character beyond the BMP, or a fault.
                    break;
                }
            };
            done += Progress { read: 128, written };
        }
        if !eight_at_a_time::<S, BE, true, false>(s, input, output, &mut done) {
            return done;
        }
    }
}

/// Converts 32 units and returns the bytes written, unless there is a surrogate among them.
#[inline(always)]
pub(crate) fn bmp_block<S: Isa>(
    s: S,
    units @ [a, b]: [u16x16<S>; 2],
    output: &mut [u8],
) -> Option<usize> {
    let any = a | b;
    // Only ASCII.
    if s.is_zero((any & 0xFF80).bitcast()) {
        store(s.narrow_words(units), output, 0);
        return Some(32);
    }
    // Latin, Greek, Cyrillic, Hebrew or Arabic.
    if s.is_zero((any & 0xF800).bitcast()) {
        return Some(two_byte_block(s, units, output));
    }
    // The rest of the BMP, unless there are surrogates.
    if has_surrogate(units) { None } else { Some(three_byte_block(s, units, output)) }
}

/// Converts 32 units under U+0800.
#[inline(always)]
fn two_byte_block<S: Isa>(s: S, units: [u16x16<S>; 2], output: &mut [u8]) -> usize {
    let (two_a, two_b) = (
        units[0].bitcast::<i16x16<S>>().simd_gt(0x7F),
        units[1].bitcast::<i16x16<S>>().simd_gt(0x7F),
    );
    let (a, b) =
        (encode_up_to_two(units[0], two_a).split(), encode_up_to_two(units[1], two_b).split());
    pack_one_or_two(s, [a.0, a.1, b.0, b.1], s.word_bits(two_a, two_b), output)
}

/// The one or two bytes of each unit under U+0800, the first in the low half of its word.
#[inline(always)]
fn encode_up_to_two<S: Isa>(units: u16x16<S>, two: mask16x16<S>) -> u8x32<S> {
    two.select(units >> 6 | units << 8 & 0x3F00 | 0x80C0, units).to_bytes()
}

/// Converts 32 units that are no surrogates.
#[inline(always)]
fn three_byte_block<S: Isa>(s: S, [a, b]: [u16x16<S>; 2], output: &mut [u8]) -> usize {
    debug_assert!(!has_surrogate([a, b]));
    pack_triples(s, &[encode_up_to_three(a), encode_up_to_three(b)], output)
}

/// The one to three bytes of each unit that is no surrogate.
#[inline(always)]
fn encode_up_to_three<S: Isa>(units: u16x16<S>) -> Triples<S> {
    let under_three = (units & 0xF800).simd_eq(0);
    Triples {
        heads: units >> 12 | units << 2 & 0x3F00 | 0x80E0 | word_ones(under_three) & 0x4000,
        // Only ASCII is less than the continuation byte that it would give.
        tails: units.min(units & 0x3F | 0x80),
        only_one: (units & 0xFF80).simd_eq(0),
        under_three,
    }
}

/// Converts what is well-formed of `len` units. Each half of a surrogate pair gives two bytes.
#[inline(always)]
fn any_block<S: Isa>(s: S, units: [u16x16<S>; 2], len: usize, output: &mut [u8]) -> Progress {
    let SplitUnits { low, high } = SplitUnits::of(s, units);
    let ascii = (high | low & 0x80).simd_eq(0);
    let under_three = (high & 0xF8).simd_eq(0);
    let first = high >> 4 | 0xE0;
    let middle = (high & 0x0F) << 2 | low >> 6 | ones(under_three) & 0x40 | 0x80;
    let last = ascii.select(low, low & 0x3F | 0x80);
    // A high surrogate gives the first two bytes of four. The low one gives the others, and needs
    // two bits from the lane before.
    let (is_high, is_low) = ((high & 0xFC).simd_eq(0xD8), (high & 0xFC).simd_eq(0xDC));
    let plane = ((high & 3) << 2 | low >> 6) + 1;
    let previous = splat(s, 0).slide::<31>(low);
    let middle = is_low.select(middle & 0x8F | (previous & 3) << 4, middle);
    let middle = is_high.select(plane >> 2 | 0xF0, middle);
    let last = is_high.select((plane & 3) << 4 | low >> 2 & 0x0F | 0x80, last);
    let (highs, lows) = (is_high.to_bitmask(), is_low.to_bitmask());
    let two = !ascii.to_bitmask() as u32;
    let three = !(under_three.to_bitmask() | highs | lows) as u32;
    pack_one_to_three(s, [first, middle, last], two, three, output);
    let len = paired_len(highs, lows, len);
    Progress { read: 2 * len, written: packed_len(two, three, len) }
}
