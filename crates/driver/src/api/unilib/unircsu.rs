//! Unilib's five "Reuters" operations, on SCSU.
//!
//! Unilib's manual gives no byte format for its scheme. SCSU is that scheme's standardised successor
//! and fits all that the manual does say, but **compatibility with Sybase's bytes is unverified**.
//!
//! U+FFFE, U+FFFF and lone surrogates are illegal characters. Text that does not compress grows by
//! one byte, the quoting of U+E000 to U+F2FF and U+FEFF aside. Every operation may overwrite its
//! output beyond the length that it returns.
//!
//! ```
//! use unishift::unilib::unircsu;
//!
//! let text: Vec<u16> = "Москва\0".encode_utf16().collect();
//! let mut data = [0; 16];
//! let len = unircsu::compress_string(&text, &mut data)?;
//! assert_eq!(&data[..len], b"\x12\x9C\xBE\xC1\xBA\xB2\xB0\0");
//! assert_eq!(unircsu::string_len(&data)?, 7);
//! # Ok::<(), unishift::unilib::Error>(())
//! ```

use unishift_scalar::scsu::{Framing, ScsuDecoder, ScsuEncoder};
use unishift_scalar::{Decoder, Fault, Item};
use unishift_simd::{Backend, FastEncoder};

use super::Error;

/// Compresses `text` up to and including its first U+0000, and returns the bytes written.
///
/// # Errors
///
/// Those of [`compress_data`], and [`Error::IllegalData`] if `text` has no U+0000.
pub fn compress_string(text: &[u16], output: &mut [u8]) -> Result<usize, Error> {
    let end = text.iter().position(|&unit| unit == 0).ok_or(Error::IllegalData(text.len()))?;
    compress(Framing::Nul, &text[..=end], output)
}

/// Expands `data` up to and including its first terminator, and returns the units written.
///
/// # Errors
///
/// Those of [`string_len`], and [`Error::BufferTooShort`].
pub fn expand_string(data: &[u8], output: &mut [u16]) -> Result<usize, Error> {
    expand(data, true, Some(output))
}

/// The units that [`expand_string`] would write, the terminator included.
///
/// # Errors
///
/// [`Error::IllegalData`] if `data` is malformed or has no terminator, and [`Error::IllegalCharacter`].
pub fn string_len(data: &[u8]) -> Result<usize, Error> {
    expand(data, true, None)
}

/// Compresses all of `text`, in which U+0000 is a character like any other, and returns the bytes
/// written.
///
/// # Errors
///
/// [`Error::IllegalCharacter`] and [`Error::BufferTooShort`].
pub fn compress_data(text: &[u16], output: &mut [u8]) -> Result<usize, Error> {
    compress(Framing::Whole, text, output)
}

/// Expands all of `data`, and returns the units written.
///
/// # Errors
///
/// [`Error::IllegalData`] if `data` is malformed, [`Error::IllegalCharacter`] and [`Error::BufferTooShort`].
pub fn expand_data(data: &[u8], output: &mut [u16]) -> Result<usize, Error> {
    expand(data, false, Some(output))
}

fn is_legal(character: char) -> bool {
    !matches!(character, '\u{FFFE}' | '\u{FFFF}')
}

fn compress(framing: Framing, text: &[u16], output: &mut [u8]) -> Result<usize, Error> {
    let legal = char::decode_utf16(text.iter().copied())
        .map_while(|unit| unit.ok().filter(|&character| is_legal(character)));
    let legal_len = legal.map(char::len_utf16).sum();
    if legal_len < text.len() {
        return Err(Error::IllegalCharacter(legal_len));
    }
    let mut encoder = ScsuEncoder::new(framing);
    // Restarts serve threads, and would cost more than the one byte.
    encoder.segment_left = usize::MAX;
    let done = encoder.encode(Backend::best(), text, true, output);
    if done.read < text.len() { Err(Error::BufferTooShort(done.read)) } else { Ok(done.written) }
}

fn expand(data: &[u8], terminated: bool, mut output: Option<&mut [u16]>) -> Result<usize, Error> {
    let mut decoder = ScsuDecoder::new(Framing::Whole);
    let (mut read, mut written) = (0, 0);
    while let Some(step) = decoder.step(&data[read..], true) {
        let position = read.saturating_add_signed(step.start as isize);
        read += step.consumed;
        let character = match step.item {
            Item::Char(character) if is_legal(character) => character,
            Item::Char(_) | Item::Bad(Fault::LoneSurrogate(_)) => {
                return Err(Error::IllegalCharacter(position));
            }
            Item::Bad(_) => return Err(Error::IllegalData(position)),
            Item::Control(_) | Item::Pair(..) => continue,
        };
        let end = written + character.len_utf16();
        if let Some(output) = &mut output {
            character
                .encode_utf16(output.get_mut(written..end).ok_or(Error::BufferTooShort(position))?);
        }
        written = end;
        if terminated && character == '\0' {
            return Ok(written);
        }
    }
    if terminated { Err(Error::IllegalData(data.len())) } else { Ok(written) }
}
