//! The Unicode encoding forms, as targets.
//!
//! Each character is written alone, and there is no state. The modules for the decoders describe the
//! forms. `é` (U+00E9) is `C3 A9` in UTF-8, `E9 00` in UTF-16LE and `00 00 00 E9` in UTF-32BE.

use crate::{Encoder, Output, first_char};

/// A plain Unicode encoding. Decoders write these directly.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Form {
    Utf8,
    Utf16Le,
    Utf16Be,
    Utf32Le,
    Utf32Be,
}

impl Form {
    /// Every form.
    pub const ALL: [Self; 5] =
        [Self::Utf8, Self::Utf16Le, Self::Utf16Be, Self::Utf32Le, Self::Utf32Be];

    /// UTF-16 as this machine holds it in `[u16]`: what encoders read.
    pub const PIVOT: Self = if cfg!(target_endian = "big") { Self::Utf16Be } else { Self::Utf16Le };

    /// Bytes in a code unit.
    #[inline]
    pub const fn unit(self) -> usize {
        match self {
            Self::Utf8 => 1,
            Self::Utf16Le | Self::Utf16Be => 2,
            Self::Utf32Le | Self::Utf32Be => 4,
        }
    }

    /// Writes `character` at the start of `output` and returns its length, if it fits.
    #[inline(always)]
    pub fn put(self, character: char, output: &mut [u8]) -> Option<usize> {
        match self {
            Self::Utf8 => {
                Some(character.encode_utf8(output.get_mut(..character.len_utf8())?).len())
            }
            Self::Utf16Le | Self::Utf16Be => {
                let order = if self == Self::Utf16Be { u16::to_be_bytes } else { u16::to_le_bytes };
                match *character.encode_utf16(&mut [0; 2]) {
                    [high, low] => {
                        let ([a, b], [c, d]) = (order(high), order(low));
                        put_array([a, b, c, d], output)
                    }
                    _ => put_array(order(character as u16), output),
                }
            }
            Self::Utf32Le => put_array(u32::from(character).to_le_bytes(), output),
            Self::Utf32Be => put_array(u32::from(character).to_be_bytes(), output),
        }
    }
}

#[inline(always)]
fn put_array<const N: usize>(bytes: [u8; N], output: &mut [u8]) -> Option<usize> {
    *output.first_chunk_mut()? = bytes;
    Some(N)
}

impl Encoder for Form {
    #[inline]
    fn write(&mut self, text: &[u16], _last: bool, output: &mut Output) -> Option<usize> {
        let (value, units) = first_char(text);
        let character = char::from_u32(value).expect("the text is well-formed UTF-16");
        let mut bytes = [0; 4];
        let len = self.put(character, &mut bytes).expect("four bytes hold any character");
        output.push(&bytes[..len]);
        Some(units)
    }

    fn cut(&self, text: &[u16]) -> Option<(usize, Self)> {
        Some((text.len(), *self))
    }
}
