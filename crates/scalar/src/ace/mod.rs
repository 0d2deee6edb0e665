//! DUDE and LDUDE, two ASCII-compatible encodings for domain labels.
//!
//! Each character is XORed with the one before, or with 60 at the start of a label. The result is
//! written a nybble at a time, without leading zeros, as *quintets*: base-32 digits whose top bit says
//! that another follows. A hyphen stands for itself. LDUDE first reorders the characters ([`reorder()`]).
//!
//! | Character | XOR | Quintets | Digits |
//! | --- | --- | --- | --- |
//! | `a` U+0061 | 61 ^ 60 = 01 | 01 | `b` |
//! | `é` U+00E9 | E9 ^ 61 = 88 | 18 08 | `2i` |

mod reorder;

pub use reorder::{reorder, restore_order};

use crate::decoder::after_last;
use crate::encoder::{last_char_start, rfind};
use crate::{Decoder, Encoder, Fault, Item, Output, Step, first_char};

const CHARACTER: &str = "a character of a label";
const DIGITS: &[u8; 32] = b"abcdefghijkmnpqrstuvwxyz23456789";
/// The bit of a quintet that says another follows.
const MORE: u32 = 0x10;
const START: u32 = 0x60;
/// Six nybbles hold the XOR of any two scalar values.
const MAX_DIGITS: usize = 6;

const QUINTETS: [Option<u8>; 256] = {
    let mut quintets = [None; 256];
    let mut value = 0;
    while value < DIGITS.len() {
        quintets[DIGITS[value] as usize] = Some(value as u8);
        quintets[DIGITS[value].to_ascii_uppercase() as usize] = Some(value as u8);
        value += 1;
    }
    quintets
};

/// Reads and writes labels, one a line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Dude {
    reordered: bool,
    previous: u32,
    /// Inside a number that is too long, and already reported.
    skipping: bool,
}

impl Dude {
    /// The start of a label: LDUDE if `reordered`, else DUDE.
    pub const fn new(reordered: bool) -> Self {
        Self { reordered, previous: START, skipping: false }
    }

    fn code(self, value: u32) -> u32 {
        if self.reordered { reorder(value) } else { value }
    }

    /// Writes one character of a label; `upper` is its case flag. Line ends are not special here.
    #[inline]
    pub fn write_char(&mut self, value: u32, upper: bool, output: &mut Output) {
        if value == u32::from(b'-') {
            return output.push(b"-");
        }
        let code = self.code(value);
        let difference = core::mem::replace(&mut self.previous, code) ^ code;
        for nybble in (1..=(difference | 1).ilog2() / 4).rev() {
            output.push(&[DIGITS[(MORE | difference >> (4 * nybble) & 0xF) as usize]]);
        }
        let digit = DIGITS[difference as usize & 0xF];
        output.push(&[if upper { digit.to_ascii_uppercase() } else { digit }]);
    }

    /// Reads one character of a label, whose last byte has the case flag. Line ends are not special
    /// here.
    #[inline]
    pub fn read_char(&mut self, input: &[u8], last: bool) -> Option<Step> {
        if *input.first()? == b'-' {
            return Step::char('-', 1);
        }
        let mut difference = 0;
        for len in 1..=MAX_DIGITS {
            let Some(&byte) = input.get(len - 1) else {
                return Step::incomplete(CHARACTER, input, last);
            };
            let Some(quintet) = QUINTETS[usize::from(byte)].map(u32::from) else {
                return match len {
                    1 => Step::bad(Fault::BadStart(byte, CHARACTER), 1),
                    _ => Step::bad(Fault::BadContinuation(byte, CHARACTER), len - 1),
                };
            };
            difference = difference << 4 | quintet & 0xF;
            if quintet & MORE == 0 {
                return self.apply(difference, len);
            }
        }
        self.skipping = true;
        Step::bad(Fault::OutOfRange, MAX_DIGITS)
    }

    fn apply(&mut self, difference: u32, len: usize) -> Option<Step> {
        self.previous ^= difference;
        let value = if self.reordered { restore_order(self.previous) } else { self.previous };
        if len > 1 && difference >> (4 * (len - 1)) == 0 {
            Step::bad(Fault::NotCanonical("a leading zero quintet"), len)
        } else if value == u32::from(b'-') {
            Step::bad(Fault::NotCanonical("an encoded hyphen"), len)
        } else {
            Step::scalar(value, len)
        }
    }

    fn read_in_line(&mut self, input: &[u8], last: bool) -> Option<Step> {
        if core::mem::take(&mut self.skipping)
            && let Some(quintet) = QUINTETS[usize::from(*input.first()?)]
        {
            self.skipping = u32::from(quintet) & MORE != 0;
            return Some(Step::new(Item::Control("excess digit"), 1));
        }
        let line_end = match input {
            [b'\n', ..] => Some(Step::new(Item::Char('\n'), 1)),
            [b'\r', b'\n', ..] => Some(Step::new(Item::Pair('\r', '\n'), 2)),
            [b'\r'] if !last => return None,
            _ => None,
        };
        if line_end.is_some() {
            self.previous = START;
            return line_end;
        }
        let step = self.read_char(input, last)?;
        match (step.item, input.get(step.consumed)) {
            // An encoded CR is a fault only before a line feed, so the next byte must be seen.
            (Item::Char('\r'), None) if !last => None,
            (Item::Char('\n'), _) | (Item::Char('\r'), Some(b'\n')) => {
                Step::bad(Fault::NotCanonical("an encoded line end"), step.consumed)
            }
            _ => Some(step),
        }
    }
}

impl Decoder for Dude {
    #[inline]
    fn step(&mut self, input: &[u8], last: bool) -> Option<Step> {
        let mut next = *self;
        let step = next.read_in_line(input, last)?;
        *self = next;
        Some(step)
    }

    fn resync(&self, before: &[u8]) -> usize {
        after_last(before, |byte| byte == b'\n')
    }
}

impl Encoder for Dude {
    #[inline]
    fn write(&mut self, text: &[u16], last: bool, output: &mut Output) -> Option<usize> {
        let line_end: &[u8] = match text {
            [0x0A, ..] => b"\n",
            [0x0D, 0x0A, ..] => b"\r\n",
            [0x0D] if !last => return None,
            _ => {
                let (value, units) = first_char(text);
                self.write_char(value, false, output);
                return Some(units);
            }
        };
        output.push(line_end);
        self.previous = START;
        Some(line_end.len())
    }

    fn cut(&self, text: &[u16]) -> Option<(usize, Self)> {
        // A CR at the end may be half of a line end.
        let text = text.strip_suffix(&[0x0D]).unwrap_or(text);
        let previous = match rfind(text, |unit| unit != u16::from(b'-')) {
            // Hyphens leave the state as it is.
            None => self.previous,
            Some(at) => {
                let (value, _) = first_char(&text[last_char_start(&text[..=at])..]);
                if value == 0x0A { START } else { self.code(value) }
            }
        };
        Some((text.len(), Self { previous, ..*self }))
    }
}
