//! UTF-16 to SCSU, by the reference encoder's rules. While the active window stays the same, a unit's
//! one to three bytes follow from its class and its neighbour's, so a block is encoded at once.

use unishift_scalar::scsu::tag::{SCU, SQ0, SQU, UC0};
use unishift_scalar::scsu::{LOOKAHEAD, ScsuEncoder, home};
use unishift_scalar::{self as scalar, Progress};

use super::is_tag;
use crate::pack::{ONE_TO_THREE_ROOM, pack_bytes, pack_one_to_three, packed_len, store_block};
use crate::vector::*;

/// A block, and what a choice at its end may depend on.
const REACH: usize = 32 + LOOKAHEAD;

#[inline(always)]
pub(super) fn encode<S: Isa>(
    s: S,
    encoder: &mut ScsuEncoder,
    text: &[u16],
    output: &mut [u8],
) -> Progress {
    let mut done = Progress::default();
    while let (Some(units), Some(room)) =
        (window::<u16, REACH>(text, done.read), room(output, done.written, ONE_TO_THREE_ROOM))
    {
        if encoder.segment_left > REACH {
            let (step, go_on) = match encoder.windows.active_offset() {
                offset @ ..0x10000 => block(s, encoder, offset as u16, units, room),
                offset => supplementary_block(s, encoder, offset, units, room),
            };
            encoder.segment_left -= step.read;
            done += step;
            if go_on {
                continue;
            }
        }
        let rare =
            scalar::encode(encoder, &text[done.read..], 1, false, &mut output[done.written..]);
        done += rare;
        if rare.read == 0 {
            break;
        }
    }
    done
}

/// The lanes that single-byte mode writes as themselves, and the terminators among them.
#[inline(always)]
fn direct_lanes<S: Isa>(
    s: S,
    encoder: &ScsuEncoder,
    Planes { low, high }: Planes<S>,
) -> (mask8x32<S>, u32) {
    let direct = (high | low & 0x80).simd_eq(0) & !is_tag(s, low);
    let terminators = match encoder.framing.terminator() {
        Some(terminator) => (direct & low.simd_eq(terminator)).to_bitmask() as u32,
        None => 0,
    };
    (direct, terminators)
}

/// Encodes up to 32 units. The flag is false if the reference must take the next character.
#[inline(always)]
fn block<S: Isa>(
    s: S,
    encoder: &mut ScsuEncoder,
    offset: u16,
    text: &[u16; REACH],
    output: &mut [u8],
) -> (Progress, bool) {
    let units @ [a, b] = load_text(s, text);
    let planes @ Planes { low, high } = Planes::of(s, units);
    let (direct, terminators) = direct_lanes(s, encoder, planes);
    let windowed = narrow_mask(s, in_range(a, offset, 0x80), in_range(b, offset, 0x80));
    let single_byte = windowed.select((low - offset as u8) | 0x80, low);
    let plain = (direct | windowed).to_bitmask() as u32;
    let unicode = encoder.windows.unicode;
    if plain & !terminators == u32::MAX && !unicode {
        store(single_byte, output, 0);
        return (Progress { read: 32, written: 32 }, true);
    }
    let wide = high.within(0x34, 0xD7).to_bitmask() as u32;
    if wide == u32::MAX && unicode {
        store_block::<S, 2, true>(s, units, output);
        return (Progress { read: 32, written: 64 }, true);
    }

    let direct = direct.to_bitmask() as u32;
    let foreign =
        Foreign::sort(s, encoder, text, !plain & !wide, !direct & !wide | terminators, terminators);
    let before_plain = plain >> 1;
    let enters = !plain & !foreign.quotable & !before_plain;
    let leaves = plain & before_plain;
    // Unicode mode spreads from each entry until a lane leaves it.
    let seeds = enters | u32::from(unicode) & !leaves;
    let in_unicode = ((!leaves).wrapping_add(seeds) ^ !leaves | seeds) & !leaves;
    let was_unicode = in_unicode << 1 | u32::from(unicode);
    let as_unit = in_unicode | !plain & !foreign.quotable;
    let three = as_unit & !was_unicode;
    let two = !plain | was_unicode;
    // Unicode mode is left for another window where a direct character follows one of its own.
    let other_window = foreign.dynamic & was_unicode & direct >> 1;
    let needs_uqu = if matches!(offset, 0xE000..=0xF2FF) { as_unit & plain & !direct } else { 0 };
    let stops = foreign.stops | other_window | needs_uqu | terminators;

    let is_unit = mask8x32::from_bitmask(s, as_unit.into());
    let first = splat(s, SQU) - ones(mask8x32::from_bitmask(s, enters.into()));
    const _: () = assert!(SCU == SQU + 1);
    let is_quoted = !foreign.tags.simd_eq(0);
    let tag = is_quoted.select(foreign.tags, splat(s, UC0 + encoder.windows.active));
    let byte = is_quoted.select(foreign.bytes, single_byte);
    pack_one_to_three(
        s,
        [first, is_unit.select(high, tag), is_unit.select(low, byte)],
        two,
        three,
        output,
    );

    // The last lane's choice depends on a unit beyond the block.
    let read = (stops | foreign.undecided | 1 << 31).trailing_zeros() as usize;
    encoder.windows.unicode = was_unicode >> read & 1 != 0;
    (Progress { read, written: packed_len(two, three, read) }, stops >> read & 1 == 0)
}

/// The characters of a block that are in neither the active window nor Unicode mode's own range.
struct Foreign<S: Isa> {
    /// The SQn and the argument of each lane that has them; else zero.
    tags: u8x32<S>,
    bytes: u8x32<S>,
    quotable: u32,
    /// Quotable from a dynamic window.
    dynamic: u32,
    /// The first that may change the windows.
    stops: u32,
    /// The first whose choice depends on units beyond the block.
    undecided: u32,
}

impl<S: Isa> Foreign<S> {
    /// `windowed` has the lanes that end the search for the next windowed character.
    #[inline(always)]
    fn sort(
        s: S,
        encoder: &ScsuEncoder,
        text: &[u16; REACH],
        mut lanes: u32,
        windowed: u32,
        terminators: u32,
    ) -> Self {
        let zero = splat(s, 0);
        let mut found =
            Self { tags: zero, bytes: zero, quotable: 0, dynamic: 0, stops: 0, undecided: 0 };
        let offsets = u32x8::load_array_ref(s, &encoder.windows.offsets);
        while lanes != 0 {
            let (lane, bit) = (lanes.trailing_zeros() as usize, lanes & lanes.wrapping_neg());
            lanes ^= bit;
            let value = u32::from(text[lane]);
            let distance = 1
                + (u64::from(windowed) >> lane >> 1 | 1 << (LOOKAHEAD - 1)).trailing_zeros()
                    as usize;
            let next = lane + distance;
            if next >= 32 && lane + LOOKAHEAD > 32 {
                found.undecided = bit;
                break;
            }
            let has_next = distance < LOOKAHEAD && u64::from(terminators) >> next & 1 == 0;
            let home = home(value);
            let comes_again = has_next && u32::from(text[next % 32]).wrapping_sub(home) < 0x80;
            let window = (offsets.simd_eq(home).to_bitmask() | 0x100).trailing_zeros() as u8;
            let is_dynamic = window < 8;
            if comes_again || is_dynamic && !has_next || matches!(value, 0xD800..=0xF2FF | 0xFEFF) {
                found.stops = bit;
                break;
            }
            let [tag, byte] = match is_dynamic {
                true => [SQ0 + window, (value - home) as u8 | 0x80],
                false => ScsuEncoder::static_quote(value).unwrap_or_default(),
            };
            let here = load(s, &COUNTING, 0).simd_eq(lane as u8);
            found.tags |= ones(here) & tag;
            found.bytes |= ones(here) & byte;
            found.dynamic |= if is_dynamic { bit } else { 0 };
        }
        found.quotable = !found.tags.simd_eq(0).to_bitmask() as u32;
        found
    }
}

/// Encodes the direct characters and those of the active window, which is a supplementary one.
#[inline(always)]
fn supplementary_block<S: Isa>(
    s: S,
    encoder: &ScsuEncoder,
    offset: u32,
    text: &[u16; REACH],
    output: &mut [u8],
) -> (Progress, bool) {
    if encoder.windows.unicode {
        return (Progress::default(), false);
    }
    let (lead, first_trail) = (0xD7C0 + (offset >> 10) as u16, 0xDC00 | offset as u16 & 0x3FF);
    let units @ [a, b] = load_text(s, text);
    let planes = Planes::of(s, units);
    let (direct, terminators) = direct_lanes(s, encoder, planes);
    let is_trail = narrow_mask(s, in_range(a, first_trail, 0x80), in_range(b, first_trail, 0x80));
    let leads = (narrow_mask(s, a.simd_eq(lead), b.simd_eq(lead)).to_bitmask()
        & is_trail.to_bitmask() >> 1) as u32;
    let keep = direct.to_bitmask() as u32 & !terminators | leads << 1;
    let read = (keep | leads).trailing_ones() as usize;
    let keep = keep & below(read) as u32;

    let written = pack_bytes(s, planes.low | ones(is_trail) & 0x80, keep, output);
    (Progress { read, written }, read >= 31)
}
