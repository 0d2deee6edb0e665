use unishift_scalar::Form;
use unishift_simd::{Backend, convert_form};

use crate::encoding::Kind;
use crate::{Converter, Encoding, Error};

/// Converts `input` strictly, on the calling thread, into the start of `output`, and returns the
/// bytes written. The rest of `output` may be overwritten.
///
/// The result is that of a default [`Converter`]. Between UTF-8, UTF-16LE/BE and UTF-32LE/BE this
/// goes straight to a vector kernel and allocates nothing, if `output` has 128 bytes to spare; so it
/// suits short strings. An `output` that is too short gives [`Error::Write`].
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
        let reversed_mark = matches!(
            (from, input),
            (Form::Utf16Le, [0xFE, 0xFF, ..]) | (Form::Utf16Be, [0xFF, 0xFE, ..])
        );
        let done = convert_form(Backend::best(), from, to, input, output);
        if done.read == input.len() && !reversed_mark {
            return Ok(done.written);
        }
    }
    through_engine(from, to, input, output)
}

#[cold]
fn through_engine(
    from: Encoding,
    to: Encoding,
    input: &[u8],
    output: &mut [u8],
) -> Result<usize, Error> {
    let capacity = output.len();
    let mut session = Converter::new(from, to).threads(1).session(output)?;
    session.append(input)?;
    Ok(capacity - session.finish()?.len())
}
