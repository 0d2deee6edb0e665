//! UTF-16 and UTF-32 to UTF-8, 32 units at a time.

use unishift_scalar::Progress;

use super::wide::{all_under, narrow_if_bmp, paired_len, utf32_to_utf16};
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
        (window::<u8, 64>(input, done.read), room(output, done.written, BLOCK_ROOM))
    {
        let units = [load_units::<S, BE>(s, bytes, 0), load_units::<S, BE>(s, bytes, 32)];
        if let Some(written) = bmp_block(s, units, room) {
            done += Progress { read: 64, written };
            continue;
        }
        let step = any_block(s, units, 32, room);
        done += step;
        if step.read < 62 {
            return done;
        }
    }
    if let (rest @ [_, _, ..], Some(room)) =
        (&input[done.read..], room(output, done.written, BLOCK_ROOM))
    {
        let (first, second) = rest[..rest.len() & !1].split_at((rest.len() & !1).min(32));
        let units = swap_if::<S, BE>(words(load_padded(s, first)));
        done += if second.is_empty() {
            last_units(s, [units, u16x16::splat(s, 0)], first.len() / 2, room)
        } else {
            last_units(
                s,
                [units, swap_if::<S, BE>(words(load_padded(s, second)))],
                rest.len() / 2,
                room,
            )
        };
    }
    done
}

/// Converts what is well-formed of `len` units, which are padded with zeros.
#[inline(always)]
fn last_units<S: Isa>(s: S, units: [u16x16<S>; 2], len: usize, output: &mut [u8]) -> Progress {
    match bmp_block(s, units, output) {
        Some(written) => Progress { read: 2 * len, written: written - (32 - len) },
        None => any_block(s, units, len, output),
    }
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
            (window::<u8, 128>(input, done.read), room(output, done.written, BLOCK_ROOM))
        {
            let values @ [a, b, c, d] =
                [load(s, bytes, 0), load(s, bytes, 32), load(s, bytes, 64), load(s, bytes, 96)];
            let any = a | b | c | d;
            let written = if all_under::<S, BE>(s, any, 0x80) {
                store(s.narrow_values_to_bytes::<BE>(values), room, 0);
                32
            } else if all_under::<S, BE>(s, any, 0x800) {
                two_byte_block(s, [s.narrow_values::<BE>(a, b), s.narrow_values::<BE>(c, d)], room)
            } else if let Some(units) = narrow_if_bmp::<S, BE>(s, values)
                && !has_surrogate(units)
            {
                three_byte_block(s, units, room)
            } else {
                break;
            };
            done += Progress { read: 128, written };
        }
        let step = through_utf16::<S, BE>(s, &input[done.read..], &mut output[done.written..]);
        done += step;
        if step.read == 0 {
            return done;
        }
    }
}

/// Takes the last units, or a stretch with supplementary characters, in two steps.
#[inline(always)]
fn through_utf16<S: Isa, const BE: bool>(s: S, input: &[u8], output: &mut [u8]) -> Progress {
    const STRETCH: usize = 512;
    let input = &input[..input.len().min(STRETCH)];
    // With this room the second step converts all that the first gave it.
    let Some(room) = room(output, 0, input.len() + BLOCK_ROOM).filter(|_| !input.is_empty()) else {
        return Progress::default();
    };
    let mut pivot = [0; STRETCH + 64];
    let first = utf32_to_utf16::<S, BE, false>(s, input, &mut pivot);
    Progress {
        read: first.read,
        written: from_utf16::<S, false>(s, &pivot[..first.written], room).written,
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
    if s.is_zero((any & 0xFF80).bitcast()) {
        store(s.narrow_words(units), output, 0);
        return Some(32);
    }
    if s.is_zero((any & 0xF800).bitcast()) {
        return Some(two_byte_block(s, units, output));
    }
    if has_surrogate(units) { None } else { Some(three_byte_block(s, units, output)) }
}

/// Converts 32 units under U+0800.
#[inline(always)]
fn two_byte_block<S: Isa>(s: S, units: [u16x16<S>; 2], output: &mut [u8]) -> usize {
    let (two_a, two_b) = (
        units[0].bitcast::<i16x16<S>>().simd_gt(0x7F),
        units[1].bitcast::<i16x16<S>>().simd_gt(0x7F),
    );
    let (a, b) = (spell_two(units[0], two_a).split(), spell_two(units[1], two_b).split());
    pack_one_or_two(s, [a.0, a.1, b.0, b.1], s.word_bits(two_a, two_b), output)
}

#[inline(always)]
fn spell_two<S: Isa>(units: u16x16<S>, two: mask16x16<S>) -> u8x32<S> {
    two.select(units >> 6 | units << 8 & 0x3F00 | 0x80C0, units).to_bytes()
}

/// Converts 32 units that are no surrogates.
#[inline(always)]
fn three_byte_block<S: Isa>(s: S, [a, b]: [u16x16<S>; 2], output: &mut [u8]) -> usize {
    pack_triples(s, &[spell(a), spell(b)], output)
}

#[inline(always)]
fn spell<S: Isa>(units: u16x16<S>) -> Triples<S> {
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
    let Planes { low, high } = Planes::of(s, units);
    let (ascii, under_three) = ((high | low & 0x80).simd_eq(0), (high & 0xF8).simd_eq(0));
    let first = high >> 4 | 0xE0;
    let middle = (high & 0x0F) << 2 | low >> 6 | ones(under_three) & 0x40 | 0x80;
    let last = ascii.select(low, low & 0x3F | 0x80);
    let (is_high, is_low) = ((high & 0xFC).simd_eq(0xD8), (high & 0xFC).simd_eq(0xDC));
    let plane = ((high & 3) << 2 | low >> 6) + 1;
    let previous = splat(s, 0).slide::<31>(low);
    let middle = is_low.select(middle & 0x8F | (previous & 3) << 4, middle);
    let middle = is_high.select(plane >> 2 | 0xF0, middle);
    let last = is_high.select((plane & 3) << 4 | low >> 2 & 0x0F | 0x80, last);
    let (highs, lows) = (is_high.to_bitmask(), is_low.to_bitmask());
    let (two, three) =
        (!ascii.to_bitmask() as u32, !(under_three.to_bitmask() | highs | lows) as u32);
    pack_one_to_three(s, [first, middle, last], two, three, output);
    let len = paired_len(highs, lows, len);
    Progress { read: 2 * len, written: packed_len(two, three, len) }
}
