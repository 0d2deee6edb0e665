//! UTF-16 to BOCU-1. A character's origin depends only on the character before it, spaces aside, so
//! all lanes are independent.

use unishift_scalar::bocu1::{ASCII_ORIGIN, Bocu1, RADIX, TRAIL_BYTES, origin_after};
use unishift_scalar::{self as scalar, Progress, first_char};

use crate::pack::{ONE_TO_THREE_ROOM, pack_one_to_three};
use crate::vector::*;

/// The byte for a difference of zero.
const MIDDLE: u16 = 0x90;
/// The least differences of two and three bytes.
const TWO_BYTES: u16 = 64;
const THREE_BYTES: u16 = 10_513;

#[inline(always)]
pub(super) fn encode<S: Isa>(s: S, state: &mut Bocu1, text: &[u16], output: &mut [u8]) -> Progress {
    let mut done = Progress::default();
    while let (Some(text), Some(room)) =
        (window::<u16, 33>(text, done.read), room(output, done.written, 4 * 33))
    {
        let units = load_text(s, text);
        done += match u16::try_from(state.origin) {
            Ok(origin) if !has_surrogate(units) => {
                Progress { read: 32, written: block(s, state, origin, units, room) }
            }
            _ => supplementary_block(state, text, room),
        };
    }
    done
}

#[inline(always)]
fn block<S: Isa>(
    s: S,
    state: &mut Bocu1,
    origin: u16,
    units @ [a, b]: [u16x16<S>; 2],
    output: &mut [u8],
) -> usize {
    if state.origin == ASCII_ORIGIN && s.is_zero(((a | b) & 0xFF80).bitcast()) {
        let ascii = s.narrow_words(units);
        store(ascii + (ones(ascii.signed().simd_gt(0x20)) & 0x50), output, 0);
        return 32;
    }
    let mut before = u16x16::splat(s, origin);
    let mut halves = [Difference::default(s); 2];
    for (half, units) in halves.iter_mut().zip(units) {
        let after = origins_after(s, before, units);
        *half = Difference::new(units, before.slide::<15>(after));
        before = after;
    }
    state.origin = before[15].into();

    let [x, y] = halves;
    let two = narrow_mask(s, x.two, y.two);
    let single = s.narrow_words([x.single & 0xFF, y.single & 0xFF]);
    if two.all_false() {
        store(single, output, 0);
        return 32;
    }
    let (negative, three) =
        (narrow_mask(s, x.negative, y.negative), narrow_mask(s, x.three, y.three));
    let (upper, lower) = divide(s, [x.excess, y.excess]);
    // Negative differences mirror the positive ones.
    let lead = negative.select(splat(s, 0x4F) - upper, upper + 0xD0);
    let first = negative.select(splat(s, 0x24), splat(s, 0xFB));
    let bytes = [
        first,
        three.select(trail(s, upper, negative), lead),
        two.select(trail(s, lower, negative), single),
    ];
    pack_one_to_three(
        s,
        bytes,
        two.to_bitmask() as u32,
        three.to_bitmask() as u32,
        &mut output[..ONE_TO_THREE_ROOM],
    )
}

/// The origin after each unit, `before` ending with the origin before the first.
#[inline(always)]
fn origins_after<S: Isa>(s: S, before: u16x16<S>, units: u16x16<S>) -> u16x16<S> {
    let mut origins = units & 0xFF80 | 0x40;
    for (first, last) in [(0x3040, 0x309F), (0x4E00, 0x9FA5), (0xAC00, 0xD7A3)] {
        let origin = u16x16::splat(s, origin_after(first.into()) as u16);
        origins = in_range(units, first, last - first + 1).select(origin, origins);
    }
    // A space passes on the origin before it; no origin is zero.
    let mut open = units.simd_eq(0x20);
    origins &= !word_ones(open);
    loop {
        origins |= before.slide::<15>(origins) & word_ones(open);
        open = origins.simd_eq(0);
        if open.all_false() {
            return origins;
        }
    }
}

#[derive(Clone, Copy)]
struct Difference<S: Isa> {
    /// The byte, where one is enough.
    single: u16x16<S>,
    /// How far the difference lies into its band, counted away from zero.
    excess: u16x16<S>,
    negative: mask16x16<S>,
    two: mask16x16<S>,
    three: mask16x16<S>,
}

impl<S: Isa> Difference<S> {
    #[inline(always)]
    fn default(s: S) -> Self {
        Self::new(u16x16::splat(s, 0), u16x16::splat(s, 0))
    }

    #[inline(always)]
    fn new(units: u16x16<S>, origins: u16x16<S>) -> Self {
        let direct = units.simd_le(0x20);
        let negative = !units.simd_ge(origins);
        let difference = units - origins;
        let magnitude = (difference ^ word_ones(negative)) & !word_ones(direct);
        let three = magnitude.simd_ge(THREE_BYTES);
        Self {
            single: direct.select(units, difference + MIDDLE),
            excess: magnitude.saturating_sub(TWO_BYTES)
                - (word_ones(three) & (THREE_BYTES - TWO_BYTES)),
            negative,
            two: magnitude.simd_ge(TWO_BYTES),
            three,
        }
    }
}

/// Quotients and remainders by the radix. In the BMP both fit a byte.
#[inline(always)]
fn divide<S: Isa>(s: S, [a, b]: [u16x16<S>; 2]) -> (u8x32<S>, u8x32<S>) {
    // 34,521 is 2^23 / 243 rounded down, which adding one makes exact.
    let upper = [s.multiply_high(a + 1, 34_521) >> 7, s.multiply_high(b + 1, 34_521) >> 7];
    (
        s.narrow_words(upper),
        s.narrow_words([a - upper[0] * RADIX as u16, b - upper[1] * RADIX as u16]),
    )
}

#[inline(always)]
fn trail<S: Isa>(s: S, digit: u8x32<S>, negative: mask8x32<S>) -> u8x32<S> {
    // What to add to the digits 5 (and under) to 20 (and over).
    const GAPS: [u8; 16] = [1, 10, 10, 10, 10, 10, 10, 10, 10, 10, 10, 12, 12, 12, 12, 13];
    let digit = negative.select(splat(s, RADIX as u8 - 1) - digit, digit);
    digit + digit.saturating_sub(5).min(15).look_up(u8x16::load_array(s, GAPS))
}

/// Encodes the characters that start in 32 units one by one, without branching on the usual lengths.
#[inline(always)]
fn supplementary_block(state: &mut Bocu1, text: &[u16; 33], output: &mut [u8]) -> Progress {
    const REACH: i32 = THREE_BYTES as i32;
    let mut done = Progress::default();
    while done.read < 32 {
        let (value, units) = first_char(&text[done.read..]);
        let difference = value as i32 - state.origin;
        if value == 0x20 {
            output[done.written] = b' ';
            done += Progress { read: 1, written: 1 };
        } else if value > 0x20 && (-REACH..REACH).contains(&difference) {
            let (least, lead) =
                std::hint::select_unpredictable(difference < 0, (-REACH, 0x25), (64, 0xD0));
            let digits = (difference - least).max(0) as u32;
            let pair = (lead + digits / RADIX as u32)
                | u32::from(TRAIL_BYTES[(digits % RADIX as u32) as usize]) << 8;
            let single = (-64..64).contains(&difference);
            let bytes = std::hint::select_unpredictable(
                single,
                (difference + i32::from(MIDDLE)) as u32,
                pair,
            );
            output[done.written..done.written + 2].copy_from_slice(&(bytes as u16).to_le_bytes());
            state.origin = origin_after(value);
            done += Progress { read: units, written: 2 - usize::from(single) };
        } else {
            done += scalar::encode(state, &text[done.read..], 1, true, &mut output[done.written..]);
        }
    }
    done
}
