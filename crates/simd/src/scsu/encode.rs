//! UTF-16 to SCSU, by the reference encoder's rules.
//!
//! A unit is *plain* if single-byte mode needs no tag for it, *wide* if no window can hold it (Han and
//! Hangul), and else *foreign*. A block that is all plain is narrowed, and one that stays in Unicode mode
//! is swapped. Where the mode changes often, each unit's tag follows from its class and that of the next,
//! so all 32 are encoded at once, to one, two or three bytes each:
//!
//! ```text
//! text         a   語         b   日         本      c       d
//! plain        1   0          1   0          0       1       1
//! enters       0   0          0   1          0       0       0    not plain, nor is the next
//! in Unicode   0   0          0   1          1       0       0    until two plain units in a row
//! bytes        61  0E 8A 9E   62  0F 65 E5   67 2C   E0 63   64
//! ```
//!
//! Foreign units are quoted in the same pass, where the reference would quote them. A tag that changes the
//! windows ends the block, and the reference chooses it, looking ahead through a vector ([`View`]).

use unishift_scalar::scsu::tag::{SCU, SQ0, SQU, UC0};
use unishift_scalar::scsu::{Ahead, LOOKAHEAD, ScsuEncoder, holds, home, is_direct, static_quote};
use unishift_scalar::{Output, Progress, first_char};

use super::tags::is_tag;
use crate::pack::{ONE_TO_THREE_ROOM, pack_one_to_three, packed_len, store_block};
use crate::supplementary::SupplementaryWindow;
use crate::vector::*;

/// Up to this many tags in a block are quicker one by one.
const SPARSE: u32 = 2;
/// A character, and all that the choice of its tag may depend on.
const VIEW: usize = LOOKAHEAD + 1;
/// A block, and the view from its end.
const REACH: usize = 32 + VIEW;
const ROOM: usize = ONE_TO_THREE_ROOM + 8;
/// The tag and the argument of a character that no window can quote.
const NO_QUOTE: [u8; 2] = [0, 0];

#[inline(always)]
pub(super) fn encode<S: Isa, const FRAMED: bool>(
    s: S,
    encoder: &mut ScsuEncoder,
    text: &[u16],
    output: &mut [u8],
) -> Progress {
    debug_assert_eq!(FRAMED, encoder.framing.terminator().is_some());
    let terminator = if FRAMED { encoder.framing.terminator() } else { None };
    let mut done = Progress::default();
    // The kernel stops short of the end of a segment, since the reference writes the restart.
    let text = &text[..text.len().min(encoder.segment_left)];
    let mut string_start = 0;
    while let (Some(units), Some(room)) =
        (array_at::<u16, REACH>(text, done.read), room_at(output, done.written, ROOM))
    {
        let (step, go_on) = match encoder.windows.active_offset() {
            offset @ ..0x10000 => block(s, encoder, terminator, offset as u16, units, room),
            offset => supplementary_block(s, encoder, terminator, offset, units, room),
        };
        done += step;
        if go_on {
            continue;
        }
        // The reference takes the next character. It goes on while supplementary characters that need
        // tags follow, since those come in bursts, in which no block would get far.
        while let (Some(view), Some(room)) =
            (array_at::<u16, VIEW>(text, done.read), room_at(output, done.written, 8))
        {
            let (value, units) = first_char(view);
            let ends_string = FRAMED && encoder.framing.ends_at(value);
            let mut bytes = Output::new(room);
            encoder.write_char(
                value,
                View { s, text: view, units, terminator, ends_string },
                &mut bytes,
            );
            done +=
                Progress { read: units, written: bytes.written().expect("eight bytes are enough") };
            if ends_string {
                *encoder = ScsuEncoder::new(encoder.framing);
                string_start = done.read;
                let terminator = terminator.expect("a string has ended");
                latin_strings(s, terminator, text, output, &mut done, &mut string_start);
                break;
            }
            if units == 1
                || view[2] & 0xF800 != 0xD800
                || encoder.is_plain(first_char(&view[2..]).0)
                    && encoder.is_plain(first_char(&view[4..]).0)
            {
                break;
            }
        }
    }
    encoder.segment_left -= done.read - string_start;
    done
}

/// Copies Latin-1 from the start of a string. That is plain in the initial state, so the terminators
/// within it have nothing to reset, and many short strings pass in one block.
#[inline(always)]
fn latin_strings<S: Isa>(
    s: S,
    terminator: u8,
    text: &[u16],
    output: &mut [u8],
    done: &mut Progress,
    string_start: &mut usize,
) {
    while let (Some(units), Some(room)) =
        (array_at::<u16, 32>(text, done.read), room_at(output, done.written, 32))
    {
        let SplitUnits { low, high } = SplitUnits::of(s, load_text(s, units));
        store(low, room, 0);
        let len = (high.simd_eq(0) & !is_tag(s, low)).to_bitmask().trailing_ones() as usize;
        let ends = low.simd_eq(terminator).to_bitmask() & below(len);
        let after_last = done.read + 64 - ends.leading_zeros() as usize;
        *string_start = std::hint::select_unpredictable(ends == 0, *string_start, after_last);
        if len < 32 {
            *done += Progress { read: len, written: len };
            return;
        }
        *done += Progress { read: 32, written: 32 };
    }
}

/// What the reference sees ahead, from a vector. The kernel runs only where the text and the segment
/// go on for a whole view.
#[derive(Clone, Copy)]
struct View<'a, S> {
    s: S,
    text: &'a [u16; VIEW],
    /// The length of the character being encoded.
    units: usize,
    terminator: Option<u8>,
    ends_string: bool,
}

/// The lanes at which the search for the next windowed character ends.
#[inline(always)]
fn ends_search<S: Isa>(units: u16x16<S>, terminator: Option<u8>) -> mask16x16<S> {
    let windowed = !((units & 0xFF80).simd_eq(0) | in_range(units, 0x3400, 0xA400));
    match terminator {
        Some(terminator) => windowed | units.simd_eq(u16::from(terminator)),
        None => windowed,
    }
}

impl<S: Isa> Ahead for View<'_, S> {
    #[inline(always)]
    fn next_windowed(self) -> Option<u32> {
        let ends = ends_search(u16x16::from_slice(self.s, &self.text[..16]), self.terminator);
        let bytes = word_ones(ends).to_bytes().top_bit().to_bitmask() as u32;
        let at = (bytes & u32::MAX << (2 * self.units)).trailing_zeros() as usize / 2;
        if at >= LOOKAHEAD || self.ends_string {
            None
        } else {
            Some(first_char(&self.text[at..]).0).filter(|&value| value >= 0x80)
        }
    }

    #[inline(always)]
    fn fits(self, count: usize, offset: u32) -> bool {
        let (next, units) = first_char(&self.text[self.units..]);
        let first_fits = !self.ends_string & (is_direct(next) | holds(offset, next));
        if count == 1 {
            return first_fits;
        }
        let (second, _) = first_char(&self.text[self.units + units..]);
        first_fits
            && self.terminator.map(u32::from) != Some(next)
            && (is_direct(second) || holds(offset, second))
    }
}

/// The lanes that single-byte mode writes as themselves, and the terminators among them.
#[inline(always)]
fn direct_lanes<S: Isa>(
    s: S,
    terminator: Option<u8>,
    SplitUnits { low, high }: SplitUnits<S>,
) -> (mask8x32<S>, u32) {
    let direct = (high | low & 0x80).simd_eq(0) & !is_tag(s, low);
    let terminators = match terminator {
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
    terminator: Option<u8>,
    offset: u16,
    text: &[u16; REACH],
    output: &mut [u8],
) -> (Progress, bool) {
    let units @ [a, b] = load_text(s, text);
    let split @ SplitUnits { low, high } = SplitUnits::of(s, units);
    let (direct, terminators) = direct_lanes(s, terminator, split);
    let windowed = narrow_mask(s, in_range(a, offset, 0x80), in_range(b, offset, 0x80));
    let single_byte = windowed.select((low - offset as u8) | 0x80, low);
    let plain = (direct | windowed).to_bitmask() as u32;
    let unicode = encoder.windows.unicode;
    // All plain, in single-byte mode.
    if plain & !terminators == u32::MAX && !unicode {
        store(single_byte, output, 0);
        return (Progress { read: 32, written: 32 }, true);
    }
    let wide = high.within(0x34, 0xD7).to_bitmask() as u32;
    let tagged = !plain | terminators;
    // An alphabet with only a tag or two, or whose first tag is for a terminator or a surrogate: the
    // plain start is copied, and the reference takes the next character.
    if !unicode
        && wide == 0
        && (tagged.count_ones() <= SPARSE
            || (terminators | high.within(0xD8, 0xDF).to_bitmask() as u32)
                & tagged
                & tagged.wrapping_neg()
                != 0)
    {
        store(single_byte, output, 0);
        let len = tagged.trailing_zeros() as usize;
        return (Progress { read: len, written: len }, false);
    }
    // Surrogates, and the units that Unicode mode must quote.
    let surrogate_or_quoted = high.within(0xD8, 0xF2).to_bitmask() as u32;
    // Unicode mode is not left just before a wide character.
    let before_wide = wide >> 1 & !surrogate_or_quoted & !terminators;
    // Unicode mode throughout. The last unit waits for the next block, which shows what follows it.
    if unicode && wide | before_wide | 1 << 31 == u32::MAX {
        store_block::<S, 2, true>(s, units, output);
        return (Progress { read: 31, written: 62 }, true);
    }
    // Changes of mode, and quotes. A unit after two wide ones and before another stays in Unicode
    // mode whatever it is, so it need not be classified.
    let known = u32::from(unicode);
    let amid_wide = before_wide & (wide << 1 | known) & (wide << 2 | (known * 3));
    let direct = direct.to_bitmask() as u32;
    let foreign =
        Foreign::classify(s, encoder, terminator, text, !plain & !wide & !amid_wide, plain);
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
    let stops = foreign.stops | other_window | as_unit & surrogate_or_quoted | terminators;

    let is_unit = mask8x32::from_bitmask(s, as_unit.into());
    // The first of three bytes is SQU, or SCU where Unicode mode is entered.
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
    let read = (stops | 1 << 31).trailing_zeros() as usize;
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
}

impl<S: Isa> Foreign<S> {
    /// Decides for each of `lanes` in order whether the reference would quote it, and stops at the first
    /// for which it might change the windows instead.
    #[inline(always)]
    fn classify(
        s: S,
        encoder: &ScsuEncoder,
        terminator: Option<u8>,
        text: &[u16; REACH],
        mut lanes: u32,
        plain: u32,
    ) -> Self {
        let zero = splat(s, 0);
        let mut found = Self { tags: zero, bytes: zero, quotable: 0, dynamic: 0, stops: 0 };
        if lanes == 0 {
            return found;
        }
        let [a, b] = load_text(s, text);
        let c = u16x16::from_slice(s, &text[32..48]);
        let beyond = ends_search(c, terminator);
        let ends = narrow_mask(s, ends_search(a, terminator), ends_search(b, terminator))
            .to_bitmask()
            | narrow_mask(s, beyond, beyond).to_bitmask() << 32;
        let offsets = u32x8::load_array_ref(s, &encoder.windows.offsets);
        while lanes != 0 {
            let lane = lanes.trailing_zeros() as usize;
            let bit = lanes & lanes.wrapping_neg();
            lanes ^= bit;
            let value = u32::from(text[lane]);
            let distance = (ends >> lane & !1 | 1 << LOOKAHEAD).trailing_zeros() as usize;
            let next = u32::from(text[lane + distance]);
            let has_next = (distance < LOOKAHEAD) & (next >= 0x80);
            let home = home(value);
            let window = (offsets.simd_eq(home).to_bitmask() | 0x100).trailing_zeros() as u8;
            let is_dynamic = window < 8;
            // Its window would be selected or defined; or it is a surrogate or a BOM, which have rules of
            // their own.
            if has_next & holds(home, next)
                | is_dynamic & !has_next
                | matches!(value, 0xD800..=0xDFFF | 0xFEFF)
            {
                found.stops = bit;
                break;
            }
            let dynamic_quote = [SQ0 + window, (value - home) as u8 | 0x80];
            let [tag, byte] = std::hint::select_unpredictable(
                is_dynamic,
                dynamic_quote,
                static_quote(value).unwrap_or(NO_QUOTE),
            );
            // No window has it, but the reference defines one if two plain units follow. Units beyond
            // the block may be plain.
            if tag == 0 && !plain >> lane & 0b110 == 0 {
                found.stops = bit;
                break;
            }
            let here = ones(load(s, &COUNTING, 0).simd_eq(lane as u8));
            found.tags |= here & tag;
            found.bytes |= here & byte;
            found.dynamic |= u32::from(is_dynamic) << lane;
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
    terminator: Option<u8>,
    offset: u32,
    text: &[u16; REACH],
    output: &mut [u8],
) -> (Progress, bool) {
    if encoder.windows.unicode {
        return (Progress::default(), false);
    }
    let units = load_text(s, text);
    let (direct, terminators) = direct_lanes(s, terminator, SplitUnits::of(s, units));
    let step = SupplementaryWindow::at(offset).encode(
        s,
        units,
        direct.to_bitmask() as u32 & !terminators,
        0x80,
        output,
    );
    (step, step.read >= 31)
}
