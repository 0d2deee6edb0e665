//! UTF-7 (RFC 2152), and the variant for the names of IMAP's folders (RFC 3501, section 5.1.3).
//!
//! ASCII stands for itself. A shift character (`+`, or `&` for IMAP) opens a *run*: UTF-16 in base 64,
//! six bits to a digit. `-` closes the run, and in UTF-7 so does any other byte that is no digit.
//!
//! ```text
//! £  =  00A3  =  000000 001010 0011  ->  the digits A, K and M, the last padded with two zeros
//! ```
//!
//! So `£1` is `+AKM-1`, and `£ 1` is `+AKM 1`. A unit does not end with a digit, so the state within a
//! run is the bits that are left over for the next.

use crate::decoder::after_last;
use crate::encoder::rfind;
use crate::surrogates::{is_high, is_low, join};
use crate::{Decoder, Encoder, Fault, Item, Output, Step};

const RUN: &str = "a run of base 64";
const DIGITS: &[u8; 63] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+";

/// Reads and writes UTF-7.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Utf7 {
    /// Whether this is IMAP's variant.
    pub is_imap: bool,
    /// Within a run: the bits of a digit that the units so far have not used, and how many they are.
    pub run: Option<(u32, u32)>,
}

/// Why a run has no further unit.
enum End {
    /// The input ends after so many digits.
    Input(usize),
    /// So many digits come before a byte that is none.
    Run(usize),
}

impl Utf7 {
    /// The state at the start.
    pub const fn new(is_imap: bool) -> Self {
        Self { is_imap, run: None }
    }

    /// The byte that opens a run.
    #[inline]
    pub fn shift(self) -> u8 {
        if self.is_imap { b'&' } else { b'+' }
    }

    fn last_digit(self) -> u8 {
        if self.is_imap { b',' } else { b'/' }
    }

    /// The value of `byte`, if it is a digit.
    #[inline]
    pub fn value_of(self, byte: u8) -> Option<u32> {
        Some(u32::from(match byte {
            b'A'..=b'Z' => byte - b'A',
            b'a'..=b'z' => byte - b'a' + 26,
            b'0'..=b'9' => byte - b'0' + 52,
            b'+' => 62,
            _ if byte == self.last_digit() => 63,
            _ => return None,
        }))
    }

    /// Whether the writer leaves `unit` as it is. These are Python's choices.
    #[inline]
    pub fn is_direct(self, unit: u16) -> bool {
        match u8::try_from(unit) {
            Ok(b'\\' | b'~' | b'+') => self.is_imap,
            Ok(b'\t' | b'\n' | b'\r') => !self.is_imap,
            byte => matches!(byte, Ok(b' '..=b'}')),
        }
    }

    /// The next unit, the digits that it takes, and the bits that it leaves.
    #[inline]
    fn unit(
        self,
        (mut bits, mut count): (u32, u32),
        input: &[u8],
    ) -> Result<(u16, usize, (u32, u32)), End> {
        let mut len = 0;
        while count < 16 {
            let value =
                self.value_of(*input.get(len).ok_or(End::Input(len))?).ok_or(End::Run(len))?;
            bits = bits << 6 | value;
            count += 6;
            len += 1;
        }
        let left = count - 16;
        Ok(((bits >> left) as u16, len, (bits & ((1 << left) - 1), left)))
    }

    #[inline]
    fn step_in_run(&mut self, spare: (u32, u32), input: &[u8], last: bool) -> Option<Step> {
        let (unit, len, rest) = match self.unit(spare, input) {
            Ok(found) => found,
            Err(End::Input(_)) if !last => return None,
            Err(End::Input(digits) | End::Run(digits)) => {
                return self.close(spare.0, digits, input.get(digits).copied());
            }
        };
        let partner = is_high(unit).then(|| self.unit(rest, &input[len..]));
        let (step, rest) = match partner {
            // A surrogate pair.
            Some(Ok((low, more, rest))) if is_low(low) => {
                (Step::scalar(join(unit, low), len + more), rest)
            }
            // A high surrogate whose partner may still come.
            Some(Err(End::Input(_))) if !last => return None,
            // IMAP allows only one way to write each character.
            None if self.is_imap && self.is_direct(unit) => {
                (Step::bad(Fault::Misspelled("printable ASCII in base 64"), len), rest)
            }
            // A character of the BMP, or a lone surrogate.
            _ => (Step::scalar(unit.into(), len), rest),
        };
        self.run = Some(rest);
        step
    }

    /// Ends a run before the byte `next`, or at the end of the input. `digits` were read after the
    /// last whole unit; in a well-formed run there are none, and `spare_bits` are zero.
    fn close(&mut self, spare_bits: u32, digits: usize, next: Option<u8>) -> Option<Step> {
        self.run = None;
        let len = digits + usize::from(next == Some(b'-'));
        let is_unclosed = self.is_imap && next != Some(b'-');
        match next {
            Some(byte) if digits > 0 || is_unclosed => {
                Step::bad(Fault::BadContinuation(byte, RUN), len)
            }
            None if digits > 0 || is_unclosed => Step::bad(Fault::Truncated(RUN), len),
            _ if spare_bits != 0 => {
                Step::bad(Fault::Misspelled("a run of base 64 that ends with bits left over"), len)
            }
            _ => Some(Step::new(Item::Control("shift in"), len)),
        }
    }

    fn push_digit(self, value: u32, output: &mut Output) {
        let digit = match value as usize & 63 {
            63 => self.last_digit(),
            value => DIGITS[value],
        };
        output.push(&[digit]);
    }

    /// Ends the run, if there is one, before `next`.
    fn end_run(&mut self, next: u8, output: &mut Output) {
        let Some((bits, count)) = self.run.take() else { return };
        if count > 0 {
            self.push_digit(bits << (6 - count), output);
        }
        // Without a `-`, the next byte would be read as part of the run.
        if self.is_imap || next == b'-' || self.value_of(next).is_some() {
            output.push(b"-");
        }
    }
}

impl Decoder for Utf7 {
    #[inline]
    fn step(&mut self, input: &[u8], last: bool) -> Option<Step> {
        if let Some(spare) = self.run {
            return self.step_in_run(spare, input, last);
        }
        match (*input.first()?, input.get(1)) {
            (byte, next) if byte == self.shift() => match next {
                None => Step::incomplete(RUN, input, last),
                // An empty run stands for the shift character itself.
                Some(b'-') => Step::char(byte.into(), 2),
                Some(&next) if self.value_of(next).is_none() => {
                    Step::bad(Fault::BadContinuation(next, RUN), 1)
                }
                Some(_) => {
                    self.run = Some((0, 0));
                    Some(Step::new(Item::Control("shift out"), 1))
                }
            },
            // IMAP allows no controls in a name, but a list of folders has one name a line.
            (byte @ (b' '..=b'~' | b'\n' | b'\r'), _) => Step::char(byte.into(), 1),
            (byte @ ..0x80, _) if !self.is_imap => Step::char(byte.into(), 1),
            (byte, _) => Step::bad(Fault::BadStart(byte, "a UTF-7 character"), 1),
        }
    }

    fn resync(&self, before: &[u8]) -> usize {
        after_last(before, |byte| self.value_of(byte).is_none() && byte != self.shift())
    }
}

impl Encoder for Utf7 {
    #[inline]
    fn write(&mut self, text: &[u16], _last: bool, output: &mut Output) -> Option<usize> {
        let unit = text[0];
        let shift = self.shift();
        if self.is_direct(unit) || unit == shift.into() && self.run.is_none() {
            self.end_run(unit as u8, output);
            output.push(&[unit as u8]);
            if unit == shift.into() {
                output.push(b"-");
            }
            return Some(1);
        }
        let (mut bits, mut count) = self.run.unwrap_or_else(|| {
            output.push(&[shift]);
            (0, 0)
        });
        let (_, units) = crate::first_char(text);
        for &unit in &text[..units] {
            bits = bits << 16 | u32::from(unit);
            count += 16;
            while count >= 6 {
                count -= 6;
                self.push_digit(bits >> count, output);
            }
        }
        self.run = Some((bits & ((1 << count) - 1), count));
        Some(units)
    }

    fn finish(&mut self, output: &mut Output) {
        self.end_run(b'-', output);
    }

    fn cut(&self, text: &[u16]) -> Option<(usize, Self)> {
        Some((rfind(text, |unit| self.is_direct(unit))? + 1, Self::new(self.is_imap)))
    }
}
