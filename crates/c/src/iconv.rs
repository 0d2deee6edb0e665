//! POSIX's three calls. A descriptor is a boxed [`Transcoder`].

use std::ffi::{c_char, c_int};

use unishift::{Stop, Transcoder};

use crate::boundary::{encoding, slice_mut, with_errno};

const NO_DESCRIPTOR: *mut Transcoder = std::ptr::without_provenance_mut(usize::MAX);

/// A pointer and a count of the caller's, which move together.
struct Cursor<'a> {
    place: &'a mut *mut c_char,
    left: &'a mut usize,
}

impl Cursor<'_> {
    /// # Safety
    /// Each pointer is null or valid.
    unsafe fn new(place: *mut *mut c_char, left: *mut usize) -> Option<Self> {
        // SAFETY: as the caller says.
        let (place, left) = unsafe { (place.as_mut()?, left.as_mut()?) };
        (!place.is_null()).then_some(Self { place, left })
    }

    fn advance(&mut self, len: usize) {
        *self.place = self.place.wrapping_add(len);
        *self.left -= len;
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn unishift_iconv_open(
    to: *const c_char,
    from: *const c_char,
) -> *mut Transcoder {
    with_errno(NO_DESCRIPTOR, || {
        // SAFETY: the header asks for C strings.
        let (to, from) = unsafe { (encoding(to)?, encoding(from)?) };
        let transcoder = Transcoder::new(from.encoding, to.encoding).map_err(|_| libc::EINVAL)?;
        Ok(Box::into_raw(
            transcoder.ignore(to.ignore || from.ignore).transliterate(to.translit).into(),
        ))
    })
}

fn checked(descriptor: *mut Transcoder) -> Result<*mut Transcoder, c_int> {
    if descriptor.is_null() || descriptor == NO_DESCRIPTOR {
        Err(libc::EBADF)
    } else {
        Ok(descriptor)
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn unishift_iconv(
    descriptor: *mut Transcoder,
    input: *mut *mut c_char,
    input_left: *mut usize,
    output: *mut *mut c_char,
    output_left: *mut usize,
) -> usize {
    with_errno(usize::MAX, || {
        // SAFETY: the header asks for an open descriptor that no other thread is using, and for valid pointers.
        let (transcoder, input, mut output) = unsafe {
            (
                &mut *checked(descriptor)?,
                Cursor::new(input, input_left),
                Cursor::new(output, output_left),
            )
        };
        // SAFETY: the count is that of the buffer, which does not overlap the input.
        let room = output
            .as_ref()
            .and_then(|output| unsafe { slice_mut(output.place.cast(), *output.left) });
        let Some(mut input) = input else {
            if let (Some(output), Some(room)) = (&mut output, room) {
                output.advance(transcoder.flush(room).ok_or(libc::E2BIG)?);
            }
            transcoder.reset();
            return Ok(0);
        };
        // SAFETY: the count is that of the buffer.
        let bytes = unsafe { crate::boundary::slice(input.place.cast(), *input.left) };
        let done = transcoder.convert(bytes.unwrap_or_default(), room.unwrap_or_default(), false);
        input.advance(done.read);
        output.iter_mut().for_each(|output| output.advance(done.written));
        match done.stop {
            None => Ok(done.inexact),
            Some(Stop::OutputFull) => Err(libc::E2BIG),
            Some(Stop::Incomplete) => Err(libc::EINVAL),
            Some(_) => Err(libc::EILSEQ),
        }
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn unishift_iconv_close(descriptor: *mut Transcoder) -> c_int {
    with_errno(-1, || {
        // SAFETY: it came from `Box::into_raw` in `unishift_iconv_open`, and the caller gives it up.
        drop(unsafe { Box::from_raw(checked(descriptor)?) });
        Ok(0)
    })
}
