//! The East Asian encodings that have no state.
//!
//! A byte is a code by itself unless it is a *lead*. A lead starts a code of two bytes, or in some
//! layouts of three or four, which the first bytes tell apart. The code is then looked up in the page's
//! [`Table`]. Two kinds of code are computed instead: GB18030's beyond the BMP, and the Hangul
//! syllables that EUC-KR composes of letters.
//!
//! | Page | Text | Bytes |
//! | --- | --- | --- |
//! | Shift_JIS | `aあ` | `61`, `82 A0` |
//! | EUC-JP | `é` | `8F AB B1` |
//! | GB18030 | `ß` | `81 30 89 38` |
//!
//! Bad input is divided as WHATWG does it: a fault includes the byte that cannot continue a code, unless
//! that is ASCII. So in Shift_JIS, `82 22` is a fault of one byte and then `"`.

use core::ops::RangeInclusive;

use super::page::Layout;
use super::table::{Table, four_byte_digits, four_byte_number, four_byte_slot, push_code, slot};
use crate::decoder::after_last;
use crate::encoder::Fate;
use crate::{Decoder, Encoder, Fault, Item, Output, Step, first_char};

pub(super) const CHARACTER: &str = "a multi-byte character";

/// GB18030's code for U+10000, by its place among the four-byte codes. The rest follow in order.
const FIRST_SUPPLEMENTARY: u32 = 189_000;
/// The four-byte codes that stand for characters of the BMP.
const BMP_CODES: u32 = 39_420;

/// KS X 1001 composes a syllable that it lacks of a filler and three letters of this row.
const LETTER_ROW: u8 = 0xA4;
const FILLER: u8 = 0xD4;
const SYLLABLES: RangeInclusive<u32> = 0xAC00..=0xD7A3;
const INITIALS: &[u8] =
    b"\xA1\xA2\xA4\xA7\xA8\xA9\xB1\xB2\xB3\xB5\xB6\xB7\xB8\xB9\xBA\xBB\xBC\xBD\xBE";
const VOWELS: &[u8] =
    b"\xBF\xC0\xC1\xC2\xC3\xC4\xC5\xC6\xC7\xC8\xC9\xCA\xCB\xCC\xCD\xCE\xCF\xD0\xD1\xD2\xD3";
const FINALS: &[u8] =
    b"\xD4\xA1\xA2\xA3\xA4\xA5\xA6\xA7\xA9\xAA\xAB\xAC\xAD\xAE\xAF\xB0\xB1\xB2\xB4\xB5\xB6\xB7\xB8\xBA\xBB\xBC\xBD\xBE";

/// Reads and writes an encoding whose first byte says whether more follow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MultiByte(pub &'static Table);

impl MultiByte {
    /// The bytes that start a code of several.
    #[inline]
    pub fn leads(self) -> [RangeInclusive<u8>; 2] {
        match self.0.layout() {
            Layout::ShiftJis => [0x81..=0x9F, 0xE0..=0xFC],
            Layout::EucJp => [0x8E..=0x8F, 0xA1..=0xFE],
            Layout::EucTw => [0x8E..=0x8E, 0xA1..=0xFE],
            Layout::Euc | Layout::EucKr => [0xA1..=0xFE, 0xA1..=0xFE],
            _ => [0x81..=0xFE, 0x81..=0xFE],
        }
    }

    #[inline]
    fn is_lead(self, byte: u8) -> bool {
        self.leads().iter().any(|leads| leads.contains(&byte))
    }

    /// The code that is the first `len` bytes of `input`.
    #[inline]
    fn code(self, input: &[u8], len: usize) -> Option<Step> {
        let code = input[..len].iter().fold(0, |code, &byte| code << 8 | u32::from(byte));
        match (self.0.read(code), input[len - 1]) {
            (Some(item), _) => Some(Step::new(item, len)),
            (None, byte @ ..0x80) => Step::bad(Fault::BadContinuation(byte, CHARACTER), len - 1),
            (None, _) => Step::bad(Fault::Unassigned, len),
        }
    }

    /// `input` starts with a lead and a digit, which in GB18030 open a code of four bytes.
    fn four_bytes(self, input: &[u8], last: bool) -> Option<Step> {
        match *input {
            [_, _, 0x81..=0xFE, b'0'..=b'9', ..] => {
                let number =
                    four_byte_number(*input.first_chunk().expect("the pattern has four bytes"));
                if number < BMP_CODES {
                    return self.code(input, 4);
                }
                // The codes between the two ranges, and those beyond U+10FFFF, stand for nothing.
                let place = number.checked_sub(FIRST_SUPPLEMENTARY);
                match place.and_then(|place| char::from_u32(0x1_0000 + place)) {
                    Some(character) => Step::char(character, 4),
                    None => Step::bad(Fault::Unassigned, 4),
                }
            }
            [_, _] | [_, _, 0x81..=0xFE] => Step::incomplete(CHARACTER, input, last),
            [_, _, 0x81..=0xFE, byte, ..] | [_, _, byte, ..] => {
                Step::bad(Fault::BadContinuation(byte, CHARACTER), 1)
            }
            _ => unreachable!("the caller has seen two bytes"),
        }
    }

    /// If `bytes` start with a code of three or four bytes in `layout`: its index in
    /// [`Table::rare_reading`], and its length. GB18030's codes beyond the BMP are computed, and so
    /// have no index.
    #[inline(always)]
    pub fn long_code(layout: Layout, bytes: [u8; 4]) -> Option<(usize, usize)> {
        let code = u32::from_be_bytes(bytes);
        let has = |shift: u32, range: RangeInclusive<u32>| range.contains(&(code >> shift));
        let len = match layout {
            Layout::Gb18030 => {
                // The codes of the BMP have digits under 4, 10, 126 and 10. A byte that is too low has
                // wrapped, and one that is too high passes 7F when 80 less its limit is added.
                let digits = four_byte_digits(bytes);
                if (digits | digits.wrapping_add(0x7602_767C)) & 0x8080_8080 != 0 {
                    return None;
                }
                return Some((four_byte_slot(bytes), 4));
            }
            Layout::EucTw
                if has(16, 0x8EA1..=0x8EB0) && matches!(code & 0xFF00, 0xA100..=0xFE00) =>
            {
                4
            }
            Layout::EucJp if has(16, 0x8FA1..=0x8FFE) => 3,
            _ => return None,
        };
        Some((slot(layout, code >> (32 - 8 * len)), len))
    }

    /// `input` starts with the filler, which stands for itself unless three letters follow.
    fn composed_syllable(input: &[u8], last: bool) -> Option<Step> {
        let mut syllable = 0;
        for (at, letters) in [(2, INITIALS), (4, VOWELS), (6, FINALS)] {
            let place = match input[at..] {
                [] | [LETTER_ROW] if !last => return None,
                [LETTER_ROW, letter, ..] => letters.iter().position(|&known| known == letter),
                _ => None,
            };
            let Some(place) = place else { return Step::char('\u{3164}', 2) };
            syllable = syllable * letters.len() + place;
        }
        Step::scalar(SYLLABLES.start() + syllable as u32, 8)
    }

    /// Whether the character `value` has a code that follows from a rule.
    #[inline]
    fn is_computed(self, value: u32) -> bool {
        match self.0.layout() {
            Layout::Gb18030 => value > 0xFFFF,
            Layout::EucKr => SYLLABLES.contains(&value),
            _ => false,
        }
    }

    fn write_computed(value: u32, output: &mut Output) {
        if SYLLABLES.contains(&value) {
            let at = (value - SYLLABLES.start()) as usize;
            for letter in [FILLER, INITIALS[at / 588], VOWELS[at / 28 % 21], FINALS[at % 28]] {
                output.push(&[LETTER_ROW, letter]);
            }
        } else {
            output.push(&Self::supplementary_code(value));
        }
    }

    /// GB18030's code for a character beyond the BMP, unless the table has another.
    ///
    /// # Panics
    /// In a debug build, if `value` is not from U+10000 to U+10FFFF.
    #[inline]
    pub fn supplementary_code(value: u32) -> [u8; 4] {
        debug_assert!((0x1_0000..=0x10_FFFF).contains(&value));
        let number = FIRST_SUPPLEMENTARY + value - 0x1_0000;
        [
            0x81 + number / 12600,
            0x30 + number / 1260 % 10,
            0x81 + number / 10 % 126,
            0x30 + number % 10,
        ]
        .map(|digit| digit as u8)
    }
}

impl Decoder for MultiByte {
    #[inline]
    fn step(&mut self, input: &[u8], last: bool) -> Option<Step> {
        let first = *input.first()?;
        if !self.is_lead(first) {
            let bad = Item::Bad(Fault::BadStart(first, "a character of this encoding"));
            return Some(Step::new(self.0.read(first.into()).unwrap_or(bad), 1));
        }
        let len = match (self.0.layout(), input) {
            (Layout::Gb18030 | Layout::Gbk, [_, b'0'..=b'9', ..]) => {
                return self.four_bytes(input, last);
            }
            (Layout::EucKr, [LETTER_ROW, FILLER, ..]) => {
                return Self::composed_syllable(input, last);
            }
            (Layout::EucTw, [0x8E, 0xA1..=0xB0, 0xA1..=0xFE, ..]) => 4,
            // EUC-JP has codes of three bytes. In EUC-TW this is a code of four that is cut short,
            // or whose third byte is bad.
            (Layout::EucTw, [0x8E, 0xA1..=0xB0, ..]) | (Layout::EucJp, [0x8F, 0xA1..=0xFE, ..]) => {
                3
            }
            _ => 2,
        };
        if input.len() < len {
            Step::incomplete(CHARACTER, input, last)
        } else {
            self.code(input, len)
        }
    }

    /// A byte that is no lead ends a code, unless it is the digit in the midst of one.
    fn resync(&self, before: &[u8]) -> usize {
        after_last(before, |byte| !self.is_lead(byte) && !byte.is_ascii_digit())
    }
}

impl Encoder for MultiByte {
    fn first_lacking(&self, text: &[u16]) -> Option<usize> {
        self.0.first_lacking(text, |value| self.is_computed(value))
    }

    fn fate(&self, previous: u16, character: char) -> Fate {
        self.0.fate(previous, character)
    }

    fn starts_pair(&self, unit: u16) -> bool {
        self.0.starts_pair(unit)
    }

    fn ends_pair(&self, character: char) -> bool {
        self.0.ends_pair(character)
    }

    #[inline]
    fn write(&mut self, text: &[u16], last: bool, output: &mut Output) -> Option<usize> {
        let (code, units) = self.0.next_code(text, last)?;
        match (code, first_char(text).0) {
            (Some(code), _) => push_code(code, output),
            (None, value) if self.is_computed(value) => Self::write_computed(value, output),
            (None, _) => debug_assert!(false, "the caller leaves out what the page lacks"),
        }
        Some(units)
    }

    fn cut(&self, text: &[u16]) -> Option<(usize, Self)> {
        Some((text.iter().rposition(|&unit| !self.starts_pair(unit))? + 1, *self))
    }
}
