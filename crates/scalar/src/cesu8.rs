//! CESU-8 and Java's modified UTF-8.
//!
//! These are UTF-8 applied to UTF-16 units, so each surrogate takes three bytes of its own. U+1F600 is
//! D83D DE00, and so `ED A0 BD ED B8 80`. Java also writes U+0000 as `C0 80`. The decoder looks for
//! those two differences, and leaves all else to the decoder of UTF-8.

use crate::surrogates::{is_high, is_low, join};
use crate::utf8::{CHARACTER, Utf8Decoder, is_continuation};
use crate::{Decoder, Encoder, Fault, Output, Step, first_char};

/// Reads and writes CESU-8. Reading also accepts four-byte UTF-8.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Cesu8 {
    /// Encode U+0000 as C0 80, as Java does.
    pub java: bool,
    /// See [`Utf8Decoder::salvage`].
    pub salvage: bool,
}

enum Surrogate {
    Whole(u16),
    /// The input ends while it could still become one.
    Cut,
    Absent,
}

fn surrogate(input: &[u8]) -> Surrogate {
    match *input {
        [0xED, second @ 0xA0..=0xBF, third, ..] if is_continuation(third) => {
            Surrogate::Whole(0xD000 | u16::from(second & 0x3F) << 6 | u16::from(third & 0x3F))
        }
        [] | [0xED] | [0xED, 0xA0..=0xBF] => Surrogate::Cut,
        _ => Surrogate::Absent,
    }
}

impl Decoder for Cesu8 {
    #[inline]
    fn step(&mut self, input: &[u8], last: bool) -> Option<Step> {
        match (surrogate(input), input) {
            (Surrogate::Cut, _) => Step::incomplete(CHARACTER, input, last),
            (Surrogate::Whole(unit), _) => match surrogate(&input[3..]) {
                Surrogate::Whole(low) if is_high(unit) && is_low(low) => {
                    Step::scalar(join(unit, low), 6)
                }
                // The partner may still come.
                Surrogate::Cut if is_high(unit) && !last => None,
                _ => Step::bad(Fault::LoneSurrogate(unit), 3),
            },
            // Two bytes of a surrogate, and a third that cannot end it.
            (_, &[0xED, 0xA0..=0xBF, third, ..]) => {
                Step::bad(Fault::BadContinuation(third, CHARACTER), 2)
            }
            (_, [0xC0, 0x80, ..]) if self.java => Step::char('\0', 2),
            (_, [0xC0]) if self.java => Step::incomplete(CHARACTER, input, last),
            _ => Utf8Decoder { salvage: self.salvage }.step(input, last),
        }
    }

    fn resync(&self, before: &[u8]) -> usize {
        before.len()
    }
}

impl Encoder for Cesu8 {
    #[inline]
    fn write(&mut self, text: &[u16], _last: bool, output: &mut Output) -> Option<usize> {
        let (_, units) = first_char(text);
        for &unit in &text[..units] {
            let tail = 0x80 | unit as u8 & 0x3F;
            match unit {
                0 if self.java => output.push(&[0xC0, 0x80]),
                0..0x80 => output.push(&[unit as u8]),
                0x80..0x800 => output.push(&[0xC0 | (unit >> 6) as u8, tail]),
                _ => {
                    output.push(&[0xE0 | (unit >> 12) as u8, 0x80 | (unit >> 6) as u8 & 0x3F, tail])
                }
            }
        }
        Some(units)
    }

    fn cut(&self, text: &[u16]) -> Option<(usize, Self)> {
        Some((text.len(), *self))
    }
}
