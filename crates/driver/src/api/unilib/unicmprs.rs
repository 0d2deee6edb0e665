//! Span compression. A slice is taken whole: U+0000 ends no string, and surrogates are not checked.
//!
//! ```
//! use unishift::unilib::unicmprs;
//!
//! let mut text: Vec<u16> = "Unicode".encode_utf16().collect();
//! let len = unicmprs::compress_in_place(&mut text)?;
//! assert_eq!(text[..len], [0xFFFF, 0x0007, 0x556E, 0x6963, 0x6F64, 0x6500]);
//! assert_eq!(unicmprs::expanded_len(&text[..len])?, 7);
//! # Ok::<(), unishift::unilib::Error>(())
//! ```

use unishift_scalar::span::{MAX_SPAN, SENTINEL, SpanDecoder, SpanEncoder};
use unishift_scalar::{Encoder, Fault, Form, Item};
use unishift_simd::{Backend, FastDecoder, FastEncoder};

use super::Error;

const NATIVE: bool = cfg!(target_endian = "big");

/// Fails at U+FFFF, which means that the text may already be compressed.
fn check(text: &[u16]) -> Result<(), Error> {
    SpanEncoder::<NATIVE>.first_lacking(text).map_or(Ok(()), |at| Err(Error::IllegalCharacter(at)))
}

/// Compresses `text` into the start of `output` and returns the words written, never more than
/// `text` has. The rest of `output` may be overwritten.
///
/// # Errors
///
/// [`Error::IllegalCharacter`] at U+FFFF, and [`Error::BufferTooShort`].
pub fn compress(text: &[u16], output: &mut [u16]) -> Result<usize, Error> {
    check(text)?;
    let done =
        SpanEncoder::<NATIVE>.encode(Backend::best(), text, true, bytemuck::cast_slice_mut(output));
    if done.read < text.len() {
        Err(Error::BufferTooShort(done.read))
    } else {
        Ok(done.written / 2)
    }
}

/// Compresses `text` into its own start, without allocating, and returns the words written.
///
/// # Errors
///
/// [`Error::IllegalCharacter`] at U+FFFF. `text` is then unchanged.
pub fn compress_in_place(text: &mut [u16]) -> Result<usize, Error> {
    check(text)?;
    let mut piece = [0u16; 8 * MAX_SPAN];
    let (mut read, mut written) = (0, 0);
    while read < text.len() {
        let done = SpanEncoder::<NATIVE>.encode(
            Backend::best(),
            &text[read..],
            true,
            bytemuck::cast_slice_mut(&mut piece),
        );
        let len = done.written / 2;
        text[written..written + len].copy_from_slice(&piece[..len]);
        read += done.read;
        written += len;
    }
    Ok(written)
}

/// Expands `data` into the start of `output` and returns the units written. The rest of `output` may
/// be overwritten.
///
/// # Errors
///
/// Those of [`expanded_len`], and [`Error::BufferTooShort`].
pub fn expand(data: &[u16], output: &mut [u16]) -> Result<usize, Error> {
    let bytes: &[u8] = bytemuck::cast_slice(data);
    let mut decoder = SpanDecoder::<NATIVE>::default();
    let (mut read, mut written) = (0, 0);
    loop {
        let room = bytemuck::cast_slice_mut(&mut output[written..]);
        let done = decoder.decode_kernel(Backend::best(), Form::PIVOT, &bytes[read..], room);
        read += done.read;
        written += done.written / 2;
        let position = read / 2;
        let Some(unit) = next_unit(&mut decoder, bytes, &mut read)? else { return Ok(written) };
        *output.get_mut(written).ok_or(Error::BufferTooShort(position))? = unit;
        written += 1;
    }
}

/// The units that [`expand`] would write.
///
/// # Errors
///
/// [`Error::IllegalData`] for a span that has under six units or outruns the data, and [`Error::IllegalCharacter`] for
/// one that gives U+FFFF.
pub fn expanded_len(data: &[u16]) -> Result<usize, Error> {
    let mut decoder = SpanDecoder::<NATIVE>::default();
    let (mut read, mut len) = (0, 0);
    while next_unit(&mut decoder, bytemuck::cast_slice(data), &mut read)?.is_some() {
        len += 1;
    }
    Ok(len)
}

/// Whether `data` has a span.
pub fn is_compressed(data: &[u16]) -> bool {
    data.contains(&SENTINEL)
}

fn next_unit(
    decoder: &mut SpanDecoder<NATIVE>,
    bytes: &[u8],
    read: &mut usize,
) -> Result<Option<u16>, Error> {
    while let Some(step) = decoder.step_unit(&bytes[*read..], true) {
        let position = *read / 2;
        *read += step.consumed;
        match step.item {
            Item::Char(character) => return Ok(Some(character as u16)),
            Item::Bad(Fault::LoneSurrogate(unit)) => return Ok(Some(unit)),
            Item::Bad(Fault::Forbidden(_)) => return Err(Error::IllegalCharacter(position)),
            Item::Bad(_) => return Err(Error::IllegalData(position)),
            Item::Control(_) | Item::Pair(..) => {}
        }
    }
    Ok(None)
}
