//! BOCU-1 (Unicode Technical Note #6).
//!
//! Each character is written as its difference from an *origin*, a point near the character before
//! ([`origin_after`]). A difference from -64 to 63 is one byte, 90 plus the difference. A larger one
//! is a lead byte and up to three trail bytes, in base 243 ([`BANDS`]). The space and the controls
//! stand for themselves; the space keeps the origin, and a control resets it.
//!
//! | Character | Origin | Difference | Bytes |
//! | --- | --- | --- | --- |
//! | `a` U+0061 | 0040 | 33 | `B1` |
//! | `д` U+0434 | 0040 | 1012 = 64 + 3 × 243 + 219 | `D3 E8`: D0 + 3, and the trail byte for 219 |
//! | `а` U+0430 | 0440 | -16 | `80` |

use crate::decoder::after_last;
use crate::encoder::{last_char_start, rfind};
use crate::{Decoder, Encoder, Fault, Item, Output, Step, first_char};

const CHARACTER: &str = "a BOCU-1 character";
const RESET: u8 = 0xFF;

/// The origin at the start and after a control character.
pub const ASCII_ORIGIN: i32 = 0x40;
/// How many values a trail byte has.
pub const RADIX: i32 = 243;

/// The byte for each trail value. It avoids the space and the controls that mail software minds.
pub const TRAIL_BYTES: [u8; RADIX as usize] = {
    let mut bytes = [0; RADIX as usize];
    let mut value = 0;
    let mut byte = 0u8;
    while value < bytes.len() {
        byte += 1;
        if !matches!(byte, 0x07..=0x0F | 0x1A | 0x1B | 0x20) {
            bytes[value] = byte;
            value += 1;
        }
    }
    bytes
};

/// The value of each trail byte, or -1.
pub const TRAIL_VALUES: [i16; 256] = {
    let mut values = [-1; 256];
    let mut value = 0;
    while value < TRAIL_BYTES.len() {
        values[TRAIL_BYTES[value] as usize] = value as i16;
        value += 1;
    }
    values
};

/// A range of differences that share a length.
#[derive(Clone, Copy)]
pub struct Band {
    /// The first lead byte.
    pub lead: u8,
    /// The difference that this byte and all-zero trails stand for.
    pub least: i32,
    /// How many trail bytes follow.
    pub trails: u32,
}

/// The bands, in the order of both their lead bytes and their differences.
pub const BANDS: [Band; 7] = [
    Band { lead: 0x21, least: -187_660 - RADIX.pow(3), trails: 3 },
    Band { lead: 0x22, least: -187_660, trails: 2 },
    Band { lead: 0x25, least: -10_513, trails: 1 },
    Band { lead: 0x50, least: -64, trails: 0 },
    Band { lead: 0xD0, least: 64, trails: 1 },
    Band { lead: 0xFB, least: 10_513, trails: 2 },
    Band { lead: 0xFE, least: 187_660, trails: 3 },
];

/// The point from which the character after `value` is measured.
#[inline]
pub const fn origin_after(value: u32) -> i32 {
    match value {
        // Hiragana, Han and Hangul each have one origin, in their middle.
        0x3040..=0x309F => 0x3070,
        0x4E00..=0x9FA5 => 0x7711,
        0xAC00..=0xD7A3 => 0xC1D1,
        // Any other character has the middle of its block of 128.
        _ => (value & !0x7F) as i32 + ASCII_ORIGIN,
    }
}

/// Reads and writes BOCU-1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bocu1 {
    /// The point from which the next character is measured.
    pub origin: i32,
}

impl Default for Bocu1 {
    fn default() -> Self {
        Self { origin: ASCII_ORIGIN }
    }
}

impl Bocu1 {
    #[inline]
    fn read_difference(self, input: &[u8], last: bool) -> Option<Step> {
        let band =
            BANDS.iter().rfind(|band| band.lead <= input[0]).expect("lower bytes are direct");
        let len = 1 + band.trails as usize;
        let mut digits = i32::from(input[0] - band.lead);
        for at in 1..len {
            let Some(&byte) = input.get(at) else {
                return Step::incomplete(CHARACTER, input, last);
            };
            match TRAIL_VALUES[usize::from(byte)] {
                -1 => return Step::bad(Fault::BadContinuation(byte, CHARACTER), at),
                value => digits = digits * RADIX + i32::from(value),
            }
        }
        // A negative sum becomes a value that is out of range.
        Step::scalar((self.origin + band.least + digits) as u32, len)
    }
}

impl Decoder for Bocu1 {
    #[inline]
    fn step(&mut self, input: &[u8], last: bool) -> Option<Step> {
        let step = match *input.first()? {
            b' ' => return Step::char(' ', 1),
            control @ ..b' ' => Step::new(Item::Char(control.into()), 1),
            RESET => Step::new(Item::Control("reset"), 1),
            _ => self.read_difference(input, last)?,
        };
        self.origin = match step.item {
            Item::Char(character) => origin_after(character.into()),
            _ => ASCII_ORIGIN,
        };
        Some(step)
    }

    /// These controls are never trail bytes, so the origin after one is known.
    fn resync(&self, before: &[u8]) -> usize {
        after_last(before, |byte| matches!(byte, 0x00 | 0x07..=0x0F | 0x1A | 0x1B))
    }
}

impl Encoder for Bocu1 {
    #[inline]
    fn write(&mut self, text: &[u16], _last: bool, output: &mut Output) -> Option<usize> {
        let (value, units) = first_char(text);
        if value <= 0x20 {
            output.push(&[value as u8]);
        } else {
            let difference = value as i32 - self.origin;
            let band = BANDS
                .iter()
                .rfind(|band| band.least <= difference)
                .expect("the bands reach every character");
            let mut digits = difference - band.least;
            let mut bytes = [0; 4];
            for byte in bytes[1..=band.trails as usize].iter_mut().rev() {
                *byte = TRAIL_BYTES[(digits % RADIX) as usize];
                digits /= RADIX;
            }
            bytes[0] = band.lead + digits as u8;
            for &byte in &bytes[..=band.trails as usize] {
                output.push(&[byte]);
            }
        }
        if value != 0x20 {
            self.origin = origin_after(value);
        }
        Some(units)
    }

    /// The origin depends only on the last character that is not a space.
    fn cut(&self, text: &[u16]) -> Option<(usize, Self)> {
        let origin = rfind(text, |unit| unit != 0x20).map_or(self.origin, |at| {
            origin_after(first_char(&text[last_char_start(&text[..=at])..]).0)
        });
        Some((text.len(), Self { origin }))
    }
}
