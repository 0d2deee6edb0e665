//! Single bytes to UTF-8 and UTF-16, 64 at a time.
//!
//! A block takes the cheapest of three ways. In windows-1251:
//!
//! | The block has | Method | Example |
//! | --- | --- | --- |
//! | Only ASCII | Copying or widening | `61` is U+0061 |
//! | Also the page's longest [`Run`], here C0 to FF | An addition | `E4` + 0350 is U+0434 |
//! | Any other byte | Shuffles over the upper half ([`Rows`]) | `A8` is U+0401 |
//!
//! A page that is not built on ASCII, as EBCDIC is not, is first translated byte for byte into one that is.
//! So in IBM037, `81` becomes `61` and then takes the first way.

use std::sync::OnceLock;

use unishift_scalar::Progress;
use unishift_scalar::legacy::{PAGE_COUNT, Table};

use super::rows::{Rows, Run};
use crate::pack::{
    ONE_TO_THREE_ROOM, groups, pack_one_or_two, pack_one_to_three, store_ascii, store_block,
};
use crate::vector::*;

/// An unassigned byte is looked up as a unit with this high byte. No page has a surrogate.
const UNASSIGNED: u8 = 0xD8;

pub(super) struct Plan {
    /// For a page that is not built on ASCII: the place of each byte in the [`rearranged`] one.
    translation: Option<Rows>,
    /// For the upper half: each unit's low byte XOR the byte itself, and its high byte. ASCII finds
    /// zeros, so one more XOR gives the right unit for both halves.
    upper_half: Rows,
    /// Its characters are under U+0800.
    run: Option<Run>,
}

impl Plan {
    pub fn of(table: &Table) -> &'static Self {
        static PLANS: [OnceLock<Box<Plan>>; PAGE_COUNT] = [const { OnceLock::new() }; PAGE_COUNT];
        PLANS[table.page().index()].get_or_init(|| Self::new(table).into())
    }

    fn new(table: &Table) -> Self {
        let flat = table.reading();
        let mut units: [_; 256] =
            std::array::from_fn(|byte| Some(flat[byte]).filter(|&unit| unit != 0 || byte == 0));
        let is_ascii_based = (0..0x80).all(|byte| units[byte] == Some(byte as u16));
        let translation = (!is_ascii_based).then(|| {
            let (places, page) = rearranged(&units);
            units = page;
            Rows::of_bytes(|byte| places[usize::from(byte)])
        });
        let upper_half = Rows::new(|index| {
            let [low, high] =
                units[usize::from(index) + 0x80].map_or([0, UNASSIGNED], u16::to_le_bytes);
            [low ^ (index + 0x80), high]
        });
        // A character of the upper half may be ASCII too, as in Mac OS Arabic.
        let run = Run::longest(|byte| units[usize::from(byte)].filter(|&unit| unit < 0x800));
        Self { translation, upper_half, run }
    }

    #[inline(always)]
    pub fn decode<S: Isa, const UNIT: usize, const BE: bool>(
        &self,
        s: S,
        input: &[u8],
        output: &mut [u8],
    ) -> Progress {
        let mut done = Progress::default();
        while let (Some(bytes), Some(room)) = (
            array_at::<u8, 64>(input, done.read),
            room_at(output, done.written, 2 * ONE_TO_THREE_ROOM),
        ) {
            let mut halves = [load(s, bytes, 0), load(s, bytes, 32)];
            if let Some(rows) = &self.translation {
                halves = [rows.translate(s, halves[0]), rows.translate(s, halves[1])];
            }
            let [first, second] = halves;
            // Only ASCII.
            if (first | second).top_bit().all_false() {
                if UNIT == 1 {
                    store(first, room, 0);
                    store(second, room, 32);
                } else if self.translation.is_none() {
                    store_ascii::<S, 2, BE>(s, bytes, room);
                } else {
                    store_block::<S, 2, BE>(s, widen(s, first), room);
                    store_block::<S, 2, BE>(s, widen(s, second), &mut room[64..]);
                }
                done += Progress { read: 64, written: 64 * UNIT };
                continue;
            }
            // Only ASCII and the run.
            if let Some(run) = self.run
                && (outside(run, first) | outside(run, second)).all_false()
            {
                let head = of_run::<S, UNIT, BE>(s, run, first, room);
                let room = room_at(room, head, 64).expect("there is room for both halves");
                done += Progress {
                    read: 64,
                    written: head + of_run::<S, UNIT, BE>(s, run, second, room),
                };
                continue;
            }
            // Any other bytes.
            let [first, second] = [self.look_up(s, first), self.look_up(s, second)];
            let (stop, second_stop) =
                (first.high.simd_eq(UNASSIGNED), second.high.simd_eq(UNASSIGNED));
            // An unassigned byte: the reference takes the block.
            if (stop | second_stop).any_true() {
                break;
            }
            let is_short = UNIT == 1 && s.is_zero((first.high | second.high) & 0xF8);
            let head = write_units::<S, UNIT, BE>(s, first, is_short, room);
            let room =
                room_at(room, head, ONE_TO_THREE_ROOM).expect("there is room for both halves");
            done += Progress {
                read: 64,
                written: head + write_units::<S, UNIT, BE>(s, second, is_short, room),
            };
        }
        done
    }

    #[inline(always)]
    fn look_up<S: Isa>(&self, s: S, bytes: u8x32<S>) -> SplitUnits<S> {
        let [low, high] = self.upper_half.look_up(s, bytes ^ 0x80);
        SplitUnits { low: low ^ bytes, high }
    }
}

/// Makes a page with the same characters, in which ASCII has its usual bytes, and so has Latin-1 if the
/// page is mostly that. The other characters fill the gaps in order. Returns each byte's place in the new
/// page, and that page. One place stays unassigned, for the bytes that find no other.
fn rearranged(units: &[Option<u16>; 256]) -> ([u8; 256], [Option<u16>; 256]) {
    const SPARE: u8 = 0x81;
    let mut page = [None; 256];
    let is_in_place = |&unit: &u16| unit < 0x80 || (0xA0..0x100).contains(&unit);
    let is_latin = units.iter().flatten().filter(|&&unit| unit >= 0x100).count() < 24;
    let (in_place, mut others): (Vec<u16>, Vec<u16>) =
        units.iter().flatten().partition(|unit| **unit < 0x80 || is_latin && is_in_place(unit));
    for unit in in_place {
        page[usize::from(unit)] = Some(unit);
    }
    // If there are too few places, the C1 controls go without, except for NEL.
    others.sort_unstable_by_key(|&unit| (unit < 0xA0 && unit != 0x85, unit));
    others.dedup();
    let free = page
        .iter_mut()
        .enumerate()
        .filter(|(at, unit)| *at >= 0x80 && *at != SPARE.into() && unit.is_none());
    for ((_, place), unit) in free.zip(others) {
        *place = Some(unit);
    }
    let place_of =
        |unit: &Option<u16>| unit.and_then(|_| page.iter().position(|known| known == unit));
    (units.each_ref().map(|unit| place_of(unit).map_or(SPARE, |at| at as u8)), page)
}

#[inline(always)]
fn outside<S: Isa>(run: Run, bytes: u8x32<S>) -> mask8x32<S> {
    bytes.top_bit() & !bytes.within(run.first, run.last)
}

/// Writes 32 bytes that are ASCII or in `run`, and returns the bytes that count.
#[inline(always)]
fn of_run<S: Isa, const UNIT: usize, const BE: bool>(
    s: S,
    run: Run,
    bytes: u8x32<S>,
    output: &mut [u8],
) -> usize {
    if UNIT == 2 {
        let offset = run.unit.wrapping_sub(run.first.into());
        let [a, b] = widen(s, bytes);
        let is_upper = |units: u16x16<S>| word_ones(units.bitcast::<i16x16<S>>().simd_gt(0x7F));
        store_block::<S, 2, BE>(
            s,
            [a + (is_upper(a) & offset), b + (is_upper(b) & offset)],
            output,
        );
        return 64;
    }
    // Counted from the multiple of 64 before the run, a character fits in a byte.
    let counted = bytes + (run.unit as u8 & 0x3F).wrapping_sub(run.first);
    let lead = (counted >> 6) + (0xC0 | (run.unit >> 6) as u8);
    two_bytes(s, bytes.top_bit(), bytes, lead, counted, output)
}

/// Writes `ascii`, or where `is_two` says so `lead` and the low six bits of `low`.
#[inline(always)]
fn two_bytes<S: Isa>(
    s: S,
    is_two: mask8x32<S>,
    ascii: u8x32<S>,
    lead: u8x32<S>,
    low: u8x32<S>,
    output: &mut [u8],
) -> usize {
    let pairs = groups::<S, false>(
        s,
        SplitUnits { low: is_two.select(lead, ascii), high: low & 0x3F | 0x80 },
    );
    pack_one_or_two(s, pairs, (is_two.to_bitmask() as u32).to_le_bytes(), output)
}

/// Writes 32 characters, all under U+0800 if `is_short`, and returns the bytes that count.
#[inline(always)]
fn write_units<S: Isa, const UNIT: usize, const BE: bool>(
    s: S,
    units: SplitUnits<S>,
    is_short: bool,
    output: &mut [u8],
) -> usize {
    if UNIT == 2 {
        store_block::<S, 2, BE>(s, units.units(), output);
        return 64;
    }
    let SplitUnits { low, high } = units;
    let is_two = !(high | low & 0x80).simd_eq(0);
    let middle = (high & 0x0F) << 2 | low >> 6;
    // UTF-8 of one or two bytes.
    if is_short {
        return two_bytes(s, is_two, low, middle | 0xC0, low, output);
    }
    // UTF-8 of up to three bytes, as for `€` or Thai.
    let under_three = (high & 0xF8).simd_eq(0);
    let bytes = [
        high >> 4 | 0xE0,
        middle | ones(under_three) & 0x40 | 0x80,
        is_two.select(low & 0x3F | 0x80, low),
    ];
    pack_one_to_three(
        s,
        bytes,
        is_two.to_bitmask() as u32,
        !under_three.to_bitmask() as u32,
        output,
    )
}
