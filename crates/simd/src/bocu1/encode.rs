//! UTF-16 to BOCU-1.
//!
//! A character's origin depends only on the character before it, spaces aside, so all lanes are
//! independent. Each computes the origin that it leaves, a space copies that of the lane before, and
//! moving them all one lane on gives the origins to subtract. The differences are then divided by 243
//! with a multiplication, and packed to one, two or three bytes.
//!
//! ```text
//! unit            0061   0434   0020   0430
//! origin after    0040   0440   0440   0440
//! origin before   0040   0040   0440   0440
//! difference        33   1012      -    -16
//! bytes             B1  D3 E8     20     80
//! ```

use unishift_scalar::bocu1::{ASCII_ORIGIN, Bocu1, RADIX, origin_after};
use unishift_scalar::{Encoder, Output, Progress};

use crate::pack::{ONE_TO_THREE_ROOM, pack_one_or_two, pack_one_to_three};
use crate::supplementary::SupplementaryWindow;
use crate::vector::*;

/// The byte for a difference of zero.
const MIDDLE: u16 = 0x90;
/// The least differences of two and three bytes.
const TWO_BYTES: u16 = 64;
const THREE_BYTES: u16 = 10_513;
/// Characters under this are all within two bytes of each other, and have plain origins.
const NEAR: u16 = 0x2900;

#[inline(always)]
pub(super) fn encode<S: Isa>(s: S, state: &mut Bocu1, text: &[u16], output: &mut [u8]) -> Progress {
    let mut done = Progress::default();
    while let (Some(text), Some(room)) =
        (array_at::<u16, 33>(text, done.read), room_at(output, done.written, 4 * 33))
    {
        let units @ [a, b] = load_text(s, text);
        let step = match u16::try_from(state.origin) {
            // The last character was in the BMP.
            Ok(origin) => {
                if let Some(written) = bmp_block(s, state, origin, units, room) {
                    done += Progress { read: 32, written };
                    continue;
                }
                // The block is taken up to its first surrogate. Spaces take a byte each and change no
                // origin, so they can stand in for the rest.
                let read = narrow_mask(s, is_surrogate(a), is_surrogate(b))
                    .to_bitmask()
                    .trailing_zeros() as usize;
                let places = widen(s, load(s, &COUNTING, 0));
                let spaces = u16x16::splat(s, 0x20);
                let units = [
                    places[0].simd_lt(read as u16).select(a, spaces),
                    places[1].simd_lt(read as u16).select(b, spaces),
                ];
                let written =
                    bmp_block(s, state, origin, units, room).expect("no surrogate is left");
                Progress { read, written: written - (32 - read) }
            }
            // The last character was beyond the BMP.
            Err(_) => match pairs_block(s, state, units, room) {
                Some(written) => Progress { read: 32, written },
                // Not only pairs: spaces and the characters of the same window are taken.
                None => {
                    let spaces =
                        narrow_mask(s, a.simd_eq(0x20), b.simd_eq(0x20)).to_bitmask() as u32;
                    SupplementaryWindow::at(state.origin as u32 - 0x40)
                        .encode(s, units, spaces, 0x50, room)
                }
            },
        };
        done += step;
        // The vectors stopped at a change between the BMP and the rest, or between windows. The
        // reference takes that one character.
        if step.read < 31 {
            let mut bytes = Output::new(&mut room[step.written..]);
            let read =
                state.write(&text[step.read..], true, &mut bytes).expect("it need not see further");
            done += Progress { read, written: bytes.written().expect("one more character fits") };
        }
    }
    done
}

/// Encodes 32 units, unless there is a surrogate among them.
#[inline(always)]
fn bmp_block<S: Isa>(
    s: S,
    state: &mut Bocu1,
    origin: u16,
    units @ [a, b]: [u16x16<S>; 2],
    output: &mut [u8],
) -> Option<usize> {
    if state.origin == ASCII_ORIGIN && s.is_zero(((a | b) & 0xFF80).bitcast()) {
        // Only ASCII, after ASCII: all but spaces and controls have 50 (hex) added.
        let ascii = s.narrow_words(units);
        store(ascii + (ones(ascii.signed().simd_gt(0x20)) & 0x50), output, 0);
        Some(32)
    } else if origin < NEAR && s.is_zero(a.max(b).saturating_sub(NEAR - 1).bitcast()) {
        // Alphabets, which need at most two bytes.
        Some(near_block(s, state, origin, units, output))
    } else if has_surrogate(units) {
        None
    } else {
        // Han, kana, Hangul, and the rest of the BMP.
        Some(far_block(s, state, origin, units, output))
    }
}

/// Encodes 32 units under [`NEAR`].
#[inline(always)]
fn near_block<S: Isa>(
    s: S,
    state: &mut Bocu1,
    origin: u16,
    [a, b]: [u16x16<S>; 2],
    output: &mut [u8],
) -> usize {
    let before = u16x16::splat(s, origin);
    let after_a = pass_over_spaces(before, a, a & 0xFF80 | 0x40);
    let after_b = pass_over_spaces(after_a, b, b & 0xFF80 | 0x40);
    state.origin = after_b[15].into();
    pack_near(
        s,
        [
            near_difference(a, before.slide::<15>(after_a)),
            near_difference(b, after_a.slide::<15>(after_b)),
        ],
        output,
    )
}

/// The differences, and which of them take two bytes. A space or a control is measured from
/// [`MIDDLE`], so that adding that again gives its own byte.
#[inline(always)]
fn near_difference<S: Isa>(units: u16x16<S>, origins: u16x16<S>) -> (u16x16<S>, mask16x16<S>) {
    let direct = units.bitcast::<i16x16<S>>().simd_lt(0x21);
    let difference = units - direct.select(u16x16::splat(units.simd, MIDDLE), origins);
    (difference, !(direct | in_range(difference, TWO_BYTES.wrapping_neg(), 2 * TWO_BYTES)))
}

/// Writes 32 differences, each of two bytes where its mask says so, else of one.
#[inline(always)]
fn pack_near<S: Isa>(
    s: S,
    [(a, two_a), (b, two_b)]: [(u16x16<S>, mask16x16<S>); 2],
    output: &mut [u8],
) -> usize {
    let (a, b) = (encode_near(s, a, two_a).split(), encode_near(s, b, two_b).split());
    pack_one_or_two(s, [a.0, a.1, b.0, b.1], s.word_bits(two_a, two_b), output)
}

/// The one or two bytes of each difference, the first in the low half of its word.
#[inline(always)]
fn encode_near<S: Isa>(s: S, difference: u16x16<S>, two: mask16x16<S>) -> u8x32<S> {
    const POSITIVE: u16 = 0xD0 * RADIX as u16 - TWO_BYTES;
    const NEGATIVE: u16 = 0x25 * RADIX as u16 + THREE_BYTES;
    // The lead byte's own value is folded in, so that it is the quotient.
    let negative = word_ones(difference.bitcast::<i16x16<S>>().simd_lt(0));
    let (lead, digit) = divide(s, difference + POSITIVE - (negative & (POSITIVE - NEGATIVE)));
    two.select(lead | words(trail(s, digit.to_bytes())) << 8, difference + MIDDLE).to_bytes()
}

/// Encodes sixteen surrogate pairs, if that is what the units are and each is near the one before.
#[inline(always)]
fn pairs_block<S: Isa>(
    s: S,
    state: &mut Bocu1,
    units: [u16x16<S>; 2],
    output: &mut [u8],
) -> Option<usize> {
    let mut before = u32x8::splat(s, state.origin as u32);
    let mut biased = [before; 2];
    for (biased, units) in biased.iter_mut().zip(&units) {
        let pairs: u32x8<S> = units.bitcast();
        let values = ((pairs & 0x3FF) << 10 | pairs >> 16 & 0x3FF) + 0x1_0000;
        let after = values & !0x7F | 0x40;
        *biased = values - before.slide::<7>(after) + u32::from(THREE_BYTES);
        if !((pairs & 0xFC00_FC00).simd_eq(0xDC00_D800)
            & biased.simd_lt(2 * u32::from(THREE_BYTES)))
        .all_true()
        {
            return None;
        }
        before = after;
    }
    state.origin = before[7] as i32;
    let difference =
        s.narrow_values::<false>(biased[0].to_bytes(), biased[1].to_bytes()) - THREE_BYTES;
    let two = !in_range(difference, TWO_BYTES.wrapping_neg(), 2 * TWO_BYTES);
    // There are only sixteen differences. The other lanes give a byte each, which do not count.
    Some(pack_near(s, [(difference, two), (difference, mask16x16::splat(s, false))], output) - 16)
}

/// Encodes 32 units of the BMP.
#[inline(always)]
fn far_block<S: Isa>(
    s: S,
    state: &mut Bocu1,
    origin: u16,
    [a, b]: [u16x16<S>; 2],
    output: &mut [u8],
) -> usize {
    let before = u16x16::splat(s, origin);
    let after_a = pass_over_spaces(before, a, origins_after(s, a));
    let after_b = pass_over_spaces(after_a, b, origins_after(s, b));
    state.origin = after_b[15].into();
    let (x, y) = (
        Difference::new(a, before.slide::<15>(after_a)),
        Difference::new(b, after_a.slide::<15>(after_b)),
    );

    let (two, three) = (narrow_mask(s, x.two, y.two), narrow_mask(s, x.three, y.three));
    let negative = narrow_mask(s, x.negative, y.negative);
    let single = s.narrow_words([x.single & 0xFF, y.single & 0xFF]);
    // In the BMP both digits fit a byte. Negative differences mirror the positive ones.
    let (x, y) = (divide(s, x.excess), divide(s, y.excess));
    let (upper, lower) = (s.narrow_words([x.0, y.0]), s.narrow_words([x.1, y.1]));
    let highest = splat(s, RADIX as u8 - 1);
    let lead = negative.select(splat(s, 0x4F) - upper, upper + 0xD0);
    let first = negative.select(splat(s, 0x24), splat(s, 0xFB));
    let (upper, lower) =
        (negative.select(highest - upper, upper), negative.select(highest - lower, lower));
    let bytes = [first, three.select(trail(s, upper), lead), two.select(trail(s, lower), single)];
    pack_one_to_three(
        s,
        bytes,
        two.to_bitmask() as u32,
        three.to_bitmask() as u32,
        &mut output[..ONE_TO_THREE_ROOM],
    )
}

/// [`origin_after`] in each lane.
#[inline(always)]
fn origins_after<S: Isa>(s: S, units: u16x16<S>) -> u16x16<S> {
    let mut origins = units & 0xFF80 | 0x40;
    for &(first, last) in &[(0x3040, 0x309F), (0x4E00, 0x9FA5), (0xAC00, 0xD7A3)] {
        let origin = u16x16::splat(s, origin_after(first.into()) as u16);
        origins = in_range(units, first, last - first + 1).select(origin, origins);
    }
    origins
}

/// `origins`, except that each space gets the origin of the lane before it. For the first lane, that
/// is the last of `before`.
#[inline(always)]
fn pass_over_spaces<S: Isa>(
    before: u16x16<S>,
    units: u16x16<S>,
    mut origins: u16x16<S>,
) -> u16x16<S> {
    // Zero stands for an origin that is not known yet. Each round settles one space of every run.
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

/// Sixteen differences, sorted by their sign and length.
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

/// Quotients and remainders by the radix.
#[inline(always)]
fn divide<S: Isa>(s: S, v: u16x16<S>) -> (u16x16<S>, u16x16<S>) {
    // 34,521 is 2^23 / 243 rounded down, which adding one makes exact.
    let quotient = s.multiply_high(v + 1, 34_521) >> 7;
    (quotient, v - quotient * RADIX as u16)
}

/// The trail byte of each digit.
#[inline(always)]
fn trail<S: Isa>(s: S, digit: u8x32<S>) -> u8x32<S> {
    // What to add to the digits 5 (and under) to 20 (and over).
    const GAPS: [u8; 16] = [1, 10, 10, 10, 10, 10, 10, 10, 10, 10, 10, 12, 12, 12, 12, 13];
    digit + digit.saturating_sub(5).min(15).look_up(u8x16::load_array(s, GAPS))
}
