//! Finding how much of some input is valid, without making its text.
//!
//! The codes that share a lead are a *row*. Most codes need no look-up: their row is full, or it is one of
//! the sixteen with punctuation and kana, whose longest stretch without a hole is kept in a shuffle. Only
//! the other codes are looked up one by one, and those with no entry go to the reference. In Shift_JIS:
//!
//! | Code | Found valid by |
//! | --- | --- |
//! | `89 40` (`院`) | Vectors: row 89 is full |
//! | `82 A0` (`あ`) | Vectors: it is in the longest stretch of row 82, which is 9F to F1 |
//! | `82 60` (`Ａ`) | The flat table |
//! | `82 40` | Nothing. The reference confirms the fault, and the valid start ends here |

use std::sync::OnceLock;

use unishift_scalar::legacy::{Flat, Layout, MultiByte, PAGE_COUNT, Table};
use unishift_scalar::{Decoder, Item, Step};

use super::from_double::trails;
use crate::ByteRange;
use crate::vector::*;

/// The second bytes that the rows of a page may have.
const TRAILS: [[ByteRange; 2]; 4] = [
    [(0x40, 0x7E), (0x80, 0xFC)],
    [(0x40, 0x7E), (0x80, 0xFE)],
    [(0x40, 0x7E), (0xA1, 0xFE)],
    [(0xA1, 0xFE), (0xA1, 0xFE)],
];

/// A set of bytes from 80 up: by the low four bits, a bit for each value of the next three.
#[derive(Clone, Copy)]
struct HighBytes([u8; 16]);

impl HighBytes {
    fn new(has: impl Fn(u8) -> bool) -> Self {
        Self(std::array::from_fn(|low| {
            (0..8).fold(0, |bits, high| bits | u8::from(has(0x80 | high << 4 | low as u8)) << high)
        }))
    }
}

/// For a page that extends ASCII.
#[derive(Clone, Copy)]
pub(super) struct Plan {
    flat: &'static Flat,
    leads: HighBytes,
    /// The other bytes that are no character.
    holes: HighBytes,
    full_rows: HighBytes,
    trails: [ByteRange; 2],
    /// The first of sixteen leads; for each, the first trail of a stretch with no hole, and the one after its last.
    first_partial: u8,
    stretches: [[u8; 16]; 2],
}

impl Plan {
    pub fn of(table: &'static Table) -> &'static Self {
        static PLANS: [OnceLock<Box<Plan>>; PAGE_COUNT] = [const { OnceLock::new() }; PAGE_COUNT];
        PLANS[table.page().index()].get_or_init(|| Box::new(Self::new(table)))
    }

    fn new(table: &'static Table) -> Self {
        let flat = table.reading();
        let is_lead = |byte: u8| {
            table.layout() != Layout::SingleByte
                && MultiByte(table).leads().iter().any(|leads| leads.contains(&byte))
        };
        let members = |ranges: [ByteRange; 2]| {
            (0..=0xFF)
                .filter(move |byte| ranges.iter().any(|range| (range.0..=range.1).contains(byte)))
        };
        let has = |lead, trail| flat[usize::from(u16::from_be_bytes([lead, trail]))] != 0;
        let is_full = |lead, ranges| is_lead(lead) && members(ranges).all(|trail| has(lead, trail));
        // The trails that make most codes sure are chosen. Only rows from A1 on are counted, since
        // those have the common characters in most pages.
        let covered = |&ranges: &_| {
            (0xA1..=0xFE).filter(|&lead| is_full(lead, ranges)).count() * members(ranges).count()
        };
        let trails = TRAILS.into_iter().max_by_key(covered).expect("there are four");
        let first_partial = if table.layout() == Layout::ShiftJis { 0x80 } else { 0xA0 };
        let stretches: [[u8; 2]; 16] = std::array::from_fn(|row| {
            let lead = first_partial + row as u8;
            let all: Vec<_> = members(trails).collect();
            let runs = all.split(|&trail| !is_lead(lead) || !has(lead, trail));
            match runs.max_by_key(|run| run.len()) {
                Some(&[first, .., last]) => [first, last + 1],
                _ => [0, 0],
            }
        });
        Self {
            flat,
            leads: HighBytes::new(is_lead),
            holes: HighBytes::new(|byte| !is_lead(byte) && !has(0, byte)),
            full_rows: HighBytes::new(|lead| is_full(lead, trails)),
            trails,
            first_partial,
            stretches: [0, 1].map(|end| stretches.map(|stretch| stretch[end])),
        }
    }

    /// The lanes that could lead, and those that may be bad if a code starts there.
    #[inline(always)]
    fn classify<S: Isa, const DOUBLE: bool>(&self, s: S, bytes: &[u8]) -> (u64, u64) {
        const BITS: [u8; 16] = [0, 0, 0, 0, 0, 0, 0, 0, 1, 2, 4, 8, 16, 32, 64, 128];
        let (first, second) = (load(s, bytes, 0), load(s, bytes, 1));
        // The column and the bit of each byte in a `HighBytes`. ASCII has no bit, and so is in no set.
        let low = first & 0x0F;
        let bit = s.look_up_or_zero(&BITS, first >> 4);
        let no_hole = (s.look_up_or_zero(&self.holes.0, low) & bit).simd_eq(0);
        if !DOUBLE {
            return (0, !no_hole.to_bitmask() & below(32));
        }
        let no_lead = (s.look_up_or_zero(&self.leads.0, low) & bit).simd_eq(0);
        let not_full = (s.look_up_or_zero(&self.full_rows.0, low) & bit).simd_eq(0);
        let start = s.look_up_or_zero(&self.stretches[0], low);
        let end = s.look_up_or_zero(&self.stretches[1], low);
        let in_stretch = (first ^ low).simd_eq(self.first_partial)
            & (second.max(start).simd_eq(second) & !second.max(end).simd_eq(second));
        let [one, other] = self.trails;
        let is_trail = second.within(one.0, one.1) | second.within(other.0, other.1);
        let sure = no_hole & (no_lead | is_trail & (!not_full | in_stretch));
        (!no_lead.to_bitmask() & below(32), !sure.to_bitmask() & below(32))
    }

    /// The length of some valid start of `input`. `decoder` has no state, and reads the page.
    #[inline(always)]
    pub fn valid_len<S: Isa, const DOUBLE: bool>(
        self,
        s: S,
        mut decoder: impl Decoder,
        input: &[u8],
    ) -> usize {
        let mut start = 0;
        let mut carried = 0;
        'blocks: while let Some(block) = array_at::<u8, 65>(input, start) {
            // Only ASCII.
            if DOUBLE
                && (load(s, block, 0) | load(s, block, 32)).top_bit().to_bitmask() | carried == 0
            {
                start += 64;
                continue;
            }
            let (low, high) =
                (self.classify::<S, DOUBLE>(s, block), self.classify::<S, DOUBLE>(s, &block[32..]));
            let leads = low.0 | high.0 << 32;
            let mut doubts = (low.1 | high.1 << 32) & !trails(leads, &mut carried);
            while doubts != 0 {
                let at = doubts.trailing_zeros() as usize;
                doubts &= doubts - 1;
                let code = u16::from_be_bytes([block[at], block[at + 1]]);
                // A code of two bytes that the flat table has.
                if leads >> at & 1 != 0 && self.flat[usize::from(code)] != 0 {
                    continue;
                }
                // A rare code or a fault. The reference takes a few characters, since rare codes come in
                // runs. A long code puts the masks out of step, so a new block starts after them.
                start += at;
                carried = 0;
                for _ in 0..4 {
                    match decoder.step(&input[start..], false) {
                        Some(Step { item: Item::Char(_) | Item::Pair(..), consumed, .. }) => {
                            start += consumed
                        }
                        _ => return start,
                    }
                }
                continue 'blocks;
            }
            start += 64;
        }
        // The last code that was checked may end one byte beyond its block.
        start + carried as usize
    }
}
