//! UTF-16 to single bytes, 32 units at a time.
//!
//! Vectors write the common characters: ASCII and the page's longest [`Run`], or for a page that is not
//! built on ASCII all of Latin-1. A few others are patched in from the flat table, and if they are
//! many, the whole block is looked up there. In windows-1251, whose run is U+0410 to U+044F:
//!
//! ```text
//! unit    0061    0434          0401
//! byte    61      E4            A8
//!         ASCII   minus 0350    patched
//! ```

use std::sync::OnceLock;

use unishift_scalar::Progress;
use unishift_scalar::legacy::{Flat, PAGE_COUNT, Table};

use super::flat::{found_len, is_ascii, look_up_flat};
use super::rows::{Rows, Run};
use super::utf8_to_single;
use crate::vector::*;

/// With more uncommon units than this, a block is looked up whole.
const MOST_PATCHES: u32 = 4;

pub(super) struct Plan {
    flat: &'static Flat,
    common: Common,
}

/// The characters that vectors write.
enum Common {
    AsciiAnd(Option<Run>),
    Latin1(Box<Rows>),
}

impl Plan {
    pub fn of(table: &'static Table) -> &'static Self {
        static PLANS: [OnceLock<Box<Plan>>; PAGE_COUNT] = [const { OnceLock::new() }; PAGE_COUNT];
        PLANS[table.page().index()].get_or_init(|| {
            let flat = table.writing();
            let units = table.reading();
            let unit_of = |byte: u8| {
                Some(units[usize::from(byte)])
                    .filter(|&unit| flat[usize::from(unit)] == byte.into())
            };
            // A character that is taken apart has several bytes, and so counts as having no entry.
            let byte_of = |unit: u8| match flat[usize::from(unit)] {
                code @ ..=0xFF => code as u8,
                _ => 0,
            };
            let common = if table.page().extends_ascii() {
                Common::AsciiAnd(Run::longest(unit_of))
            } else {
                Common::Latin1(Rows::of_bytes(byte_of).into())
            };
            Self { flat, common }.into()
        })
    }

    #[inline(always)]
    pub fn encode_utf8<S: Isa>(&self, s: S, input: &[u8], output: &mut [u8]) -> Progress {
        const LATIN_1: Run = Run { first: 0x80, last: 0xFF, unit: 0x80 };
        match &self.common {
            // That kernel needs a run whose characters all have two bytes in UTF-8.
            &Common::AsciiAnd(Some(run)) if run.unit < 0x780 => {
                utf8_to_single::convert(s, run, None, self.flat, input, output)
            }
            Common::Latin1(rows) => {
                utf8_to_single::convert(s, LATIN_1, Some(rows), self.flat, input, output)
            }
            Common::AsciiAnd(_) => Progress::default(),
        }
    }

    #[inline(always)]
    pub fn encode<S: Isa>(&self, s: S, text: &[u16], output: &mut [u8]) -> Progress {
        let text = &text[..text.len().min(output.len())];
        let mut done = 0;
        while let (Some(block), Some(room)) =
            (array_at::<u16, 32>(text, done), room_at(output, done, 32))
        {
            let units @ [a, b] = load_text(s, block);
            let (bytes, is_written) = match &self.common {
                // A page with no run, and a block that is all ASCII or is not.
                Common::AsciiAnd(None) if is_ascii(s, units) => {
                    store(s.narrow_words(units), room, 0);
                    done += 32;
                    continue;
                }
                Common::AsciiAnd(None) => (
                    SplitUnits::of(s, units).low,
                    narrow_mask(s, in_range(a, 0, 0x80), in_range(b, 0, 0x80)),
                ),
                // A page with a run. Testing for ASCII first would cost more in mispredictions than it saves.
                Common::AsciiAnd(Some(run)) => {
                    let [(a, has_a), (b, has_b)] = [in_run(*run, a), in_run(*run, b)];
                    (s.narrow_words([a & 0xFF, b & 0xFF]), narrow_mask(s, has_a, has_b))
                }
                // EBCDIC and the like.
                Common::Latin1(rows) => {
                    let SplitUnits { low, high } = SplitUnits::of(s, units);
                    let bytes = rows.translate(s, low);
                    (bytes, high.simd_eq(0) & !bytes.simd_eq(0))
                }
            };
            store(bytes, room, 0);
            let mut others = !is_written.to_bitmask() as u32;
            // Many others, as in KOI8-R, whose letters are not in the order of Unicode.
            if others.count_ones() > MOST_PATCHES {
                let found = look_up_flat(s, self.flat, block);
                store(s.narrow_words(found), room, 0);
                let len = found_len(s, units, found);
                if len < 32 {
                    return Progress { read: done + len, written: done + len };
                }
                others = 0;
            }
            // A few others. One with no entry stops the kernel.
            while others != 0 {
                let at = others.trailing_zeros() as usize;
                room[at] = self.flat[usize::from(block[at])] as u8;
                if room[at] == 0 && block[at] != 0 {
                    return Progress { read: done + at, written: done + at };
                }
                others &= others - 1;
            }
            done += 32;
        }
        Progress { read: done, written: done }
    }
}

/// The bytes of the units that are ASCII or in `run`, and which those are.
#[inline(always)]
fn in_run<S: Isa>(run: Run, units: u16x16<S>) -> (u16x16<S>, mask16x16<S>) {
    let is_in = in_range(units, run.unit, u16::from(run.last - run.first) + 1);
    (
        units + (word_ones(is_in) & u16::from(run.first).wrapping_sub(run.unit)),
        is_in | in_range(units, 0, 0x80),
    )
}
