//! `encoding_rs` cannot hand out the state of its ISO-2022-JP codec, which cutting needs. So the
//! escapes are followed here, as WHATWG describes them, and only the table is borrowed.

use encoding_rs::{EUC_JP, ISO_2022_JP};

use super::MultiByte;
use super::multi_byte::{CHARACTER, SCRATCH, encode_first, first_unmappable};
use crate::encoder::rfind;
use crate::{Decoder, Encoder, Fault, Item, Output, Step};

const ESCAPE: &str = "an ISO-2022-JP escape";
const ESC: u8 = 0x1B;
const TO_ASCII: &[u8] = b"\x1B(B";

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Set {
    #[default]
    Ascii,
    Roman,
    Katakana,
    Jis0208,
}

impl Set {
    fn chosen_by(escape: &[u8]) -> Option<Self> {
        match escape {
            [ESC, b'(', b'B', ..] => Some(Self::Ascii),
            [ESC, b'(', b'J', ..] => Some(Self::Roman),
            [ESC, b'(', b'I', ..] => Some(Self::Katakana),
            [ESC, b'$', b'@' | b'B', ..] => Some(Self::Jis0208),
            _ => None,
        }
    }
}

/// Reads and writes ISO-2022-JP. Unlike WHATWG it accepts two escapes in a row, as joined files have.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Iso2022Jp(Set);

impl Decoder for Iso2022Jp {
    fn step(&mut self, input: &[u8], last: bool) -> Option<Step> {
        if let Some(set) = Set::chosen_by(input) {
            self.0 = set;
            return Some(Step::new(Item::Control("escape"), 3));
        }
        match (self.0, input) {
            (_, []) => None,
            (_, [ESC] | [ESC, b'(' | b'$']) => Step::incomplete(ESCAPE, input, last),
            (_, &[ESC, b'(' | b'$', byte, ..] | &[ESC, byte, ..]) => {
                Step::bad(Fault::BadContinuation(byte, ESCAPE), 1)
            }
            (Set::Roman, [b'\\', ..]) => Step::char('¥', 1),
            (Set::Roman, [b'~', ..]) => Step::char('‾', 1),
            (Set::Ascii | Set::Roman, &[byte @ (..0x0E | 0x10..0x80), ..]) => {
                Step::char(byte.into(), 1)
            }
            (Set::Katakana, &[byte @ 0x21..=0x5F, ..]) => Step::scalar(0xFF40 + u32::from(byte), 1),
            (Set::Jis0208, [0x21..=0x7E]) => Step::incomplete(CHARACTER, input, last),
            (Set::Jis0208, &[lead @ 0x21..=0x7E, trail @ 0x21..=0x7E, ..]) => {
                MultiByte(EUC_JP).step(&[lead | 0x80, trail | 0x80], true)
            }
            (Set::Jis0208, &[0x21..=0x7E, byte, ..]) => {
                Step::bad(Fault::BadContinuation(byte, CHARACTER), if byte == ESC { 1 } else { 2 })
            }
            (_, &[byte, ..]) => Step::bad(Fault::BadStart(byte, "an ISO-2022-JP character"), 1),
        }
    }

    fn resync(&self, before: &[u8]) -> usize {
        before.iter().rposition(|&byte| byte == ESC).unwrap_or(before.len())
    }
}

impl Encoder for Iso2022Jp {
    fn first_lacking(&self, text: &[u16]) -> Option<usize> {
        first_unmappable(ISO_2022_JP, text)
    }

    fn write(&mut self, text: &[u16], _last: bool, output: &mut Output) -> Option<usize> {
        let mut bytes = [0; SCRATCH];
        let (units, written) = encode_first(ISO_2022_JP, text, &mut bytes);
        let (set, escape, code) = match Set::chosen_by(&bytes) {
            Some(set) => (set, &bytes[..3], &bytes[3..written]),
            None => (Set::Ascii, TO_ASCII, &bytes[..written]),
        };
        if core::mem::replace(&mut self.0, set) != set {
            output.push(escape);
        }
        output.push(code);
        Some(units)
    }

    fn finish(&mut self, output: &mut Output) {
        if core::mem::take(&mut self.0) != Set::Ascii {
            output.push(TO_ASCII);
        }
    }

    fn cut(&self, text: &[u16]) -> Option<(usize, Self)> {
        Some((rfind(text, |unit| unit < 0x80)? + 1, Self::default()))
    }
}
