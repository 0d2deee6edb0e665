use encoding_rs::{DecoderResult, EncoderResult, Encoding};

use crate::decoder::after_last;
use crate::{Decoder, Encoder, Fault, Item, Output, Step, first_char};

pub(super) const CHARACTER: &str = "a multi-byte character";
const MAX_LEN: usize = 4;
/// `encoding_rs` wants room for its longest output, escape included, before every character.
pub(super) const SCRATCH: usize = 16;

/// Reads and writes one of WHATWG's encodings that have no state between characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MultiByte(pub &'static Encoding);

impl MultiByte {
    /// The place after the last byte that can only be a whole character. Trail bytes go down to 30
    /// (in GB18030).
    pub fn last_boundary(input: &[u8]) -> usize {
        after_last(input, |byte| byte < 0x30)
    }
}

/// Where the first character is that `encoding` cannot write.
pub(super) fn first_unmappable(encoding: &'static Encoding, text: &[u16]) -> Option<usize> {
    let mut encoder = encoding.new_encoder();
    let mut done = 0;
    loop {
        let (result, read, _) =
            encoder.encode_from_utf16_without_replacement(&text[done..], &mut [0; 256], false);
        done += read;
        match result {
            EncoderResult::InputEmpty => return None,
            EncoderResult::OutputFull => {}
            EncoderResult::Unmappable(_) => {
                return Some(crate::encoder::last_char_start(&text[..done]));
            }
        }
    }
}

/// Writes the first character of `text` from a fresh state; gives the units read and bytes written.
pub(super) fn encode_first(
    encoding: &'static Encoding,
    text: &[u16],
    bytes: &mut [u8; SCRATCH],
) -> (usize, usize) {
    let (_, units) = first_char(text);
    let (_, _, written) =
        encoding.new_encoder().encode_from_utf16_without_replacement(&text[..units], bytes, false);
    (units, written)
}

impl Decoder for MultiByte {
    fn step(&mut self, input: &[u8], last: bool) -> Option<Step> {
        let mut decoder = self.0.new_decoder_without_bom_handling();
        let mut units = [0; SCRATCH];
        for (len, &byte) in (1..=MAX_LEN).zip(input) {
            let (result, _, written) =
                decoder.decode_to_utf16_without_replacement(&[byte], &mut units, false);
            if let DecoderResult::Malformed(bad, _) = result {
                let fault = match usize::from(bad) {
                    1 if len == 1 => Fault::BadStart(byte, "a character of this encoding"),
                    bad if bad < len => Fault::BadContinuation(byte, CHARACTER),
                    _ => Fault::Unassigned,
                };
                return Step::bad(fault, bad.into());
            }
            let mut decoded = char::decode_utf16(units[..written].iter().copied()).flatten();
            match (decoded.next(), decoded.next()) {
                (Some(first), Some(second)) => {
                    return Some(Step::new(Item::Pair(first, second), len));
                }
                (Some(only), None) => return Step::char(only, len),
                _ => {}
            }
        }
        Step::incomplete(CHARACTER, input, last)
    }

    fn resync(&self, before: &[u8]) -> usize {
        Self::last_boundary(before)
    }
}

impl Encoder for MultiByte {
    fn first_lacking(&self, text: &[u16]) -> Option<usize> {
        first_unmappable(self.0, text)
    }

    fn write(&mut self, text: &[u16], _last: bool, output: &mut Output) -> Option<usize> {
        let mut bytes = [0; SCRATCH];
        let (units, written) = encode_first(self.0, text, &mut bytes);
        output.push(&bytes[..written]);
        Some(units)
    }

    fn cut(&self, text: &[u16]) -> Option<(usize, Self)> {
        Some((text.len(), *self))
    }
}
