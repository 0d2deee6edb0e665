use unishift_scalar::{Form, Progress};
use unishift_simd::{Backend, convert_form};

use crate::encoding::Kind;
use crate::pipeline::DETOUR;
use crate::{Converter, Encoding, Error};

/// Converts `input` strictly, on the calling thread, into the start of `output`, and returns the
/// bytes written. The rest of `output` may be overwritten.
///
/// The result is that of a default [`Converter`]. Between UTF-8, UTF-16LE/BE and UTF-32LE/BE this
/// goes straight to a vector kernel and allocates nothing, if `output` has 128 bytes to spare; so it
/// suits short strings. So does most conversion between those and a code page, after one small
/// allocation or two.
///
/// # Errors
///
/// Those of [`Converter::convert`], and [`Error::Write`] if `output` is too short.
///
/// # Examples
///
/// ```
/// use unishift::{Encoding, transcode};
///
/// let mut buffer = [0; 256];
/// let len = transcode(Encoding::UTF_8, Encoding::UTF_16BE, "é!".as_bytes(), &mut buffer)?;
/// assert_eq!(&buffer[..len], b"\0\xE9\0!");
/// # Ok::<(), unishift::Error>(())
/// ```
#[inline]
pub fn transcode(
    from: Encoding,
    to: Encoding,
    input: &[u8],
    output: &mut [u8],
) -> Result<usize, Error> {
    if let (Kind::Form(from), Kind::Form(to)) = (from.kind(), to.kind()) {
        let done = convert_form(Backend::best(), from, to, input, output);
        if done.read == input.len() && !opens_with_reversed_bom(from, input) {
            return Ok(done.written);
        }
    }
    through_page(from, to, input, output)
        .map_or_else(|| through_engine(from, to, input, output), Ok)
}

/// It reads as U+FFFE, which the kernels take and the rules for BOMs do not.
#[inline]
fn opens_with_reversed_bom(form: Form, input: &[u8]) -> bool {
    match (form, input.first_chunk()) {
        (Form::Utf16Le, Some(&unit)) => u16::from_le_bytes(unit) == 0xFFFE,
        (Form::Utf16Be, Some(&unit)) => u16::from_be_bytes(unit) == 0xFFFE,
        _ => false,
    }
}

/// Between a form and a code page, if all is valid and exact and there is room.
#[inline(never)]
fn through_page(from: Encoding, to: Encoding, input: &[u8], output: &mut [u8]) -> Option<usize> {
    /// Its UTF-16 stays in the first-level cache.
    const BLOCK: usize = 6 << 10;
    let backend = Backend::best();
    match (from.kind(), to.kind()) {
        (Kind::Page(_), Kind::Form(form)) => {
            let mut decoder = from.decoder(false);
            let done =
                decoder.is_direct_to(form).then(|| decoder.decode(backend, form, input, output))?;
            (done.read == input.len()).then_some(done.written)
        }
        (Kind::Form(form), Kind::Page(_)) if !opens_with_reversed_bom(form, input) => {
            let (mut decoder, encoder) =
                (from.decoder(false), to.encoder().filter(|encoder| encoder.is_context_free())?);
            let (mut done, mut text) =
                (Progress::default(), vec![0u16; BLOCK.min(input.len()) + 256]);
            while done.read < input.len() {
                let direct = encoder.encode_utf8(
                    backend,
                    if decoder.is_utf8() { &input[done.read..] } else { &[] },
                    &mut output[done.written..],
                );
                done += direct;
                let len = if direct.read >= DETOUR { DETOUR } else { BLOCK };
                let block = &input[done.read..input.len().min(done.read + len)];
                let decoded = decoder.decode(
                    backend,
                    Form::PIVOT,
                    block,
                    bytemuck::cast_slice_mut(&mut text),
                );
                let encoded = encoder.encode_exact(
                    backend,
                    &text[..decoded.written / 2],
                    &mut output[done.written..],
                );
                if decoded.read == 0 && !block.is_empty() || 2 * encoded.read < decoded.written {
                    return None;
                }
                done += Progress { read: decoded.read, written: encoded.written };
            }
            Some(done.written)
        }
        _ => None,
    }
}

#[cold]
fn through_engine(
    from: Encoding,
    to: Encoding,
    input: &[u8],
    output: &mut [u8],
) -> Result<usize, Error> {
    let capacity = output.len();
    let mut session = Converter::new(from, to).threads(1).session(output)?.without_reports();
    session.append(input)?;
    Ok(capacity - session.finish()?.len())
}
