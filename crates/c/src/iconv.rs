//! POSIX's three calls. A descriptor is a boxed [`Transcoder`].

use std::ffi::{c_char, c_int};

use unishift::{Stop, Transcoder};

use crate::boundary::{Room, encoding, slice, with_errno};

const NO_DESCRIPTOR: *mut Transcoder = std::ptr::without_provenance_mut(usize::MAX);
/// More than the end of any output takes.
const LONGEST_END: usize = 64;

/// As [`Transcoder::flush`].
fn flush(transcoder: &mut Transcoder, room: &mut Room<u8>) -> Option<usize> {
    let mut end = [0; LONGEST_END];
    let len = transcoder.flush(&mut end[..room.left().min(LONGEST_END)])?;
    room.push(&end[..len]);
    Some(len)
}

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
        let transcoder = transcoder.ignore(to.ignore || from.ignore).transliterate(to.translit);
        Ok(Box::into_raw(Box::new(transcoder)))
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
        let (descriptor, input, mut output) = unsafe {
            (
                &mut *checked(descriptor)?,
                Cursor::new(input, input_left),
                Cursor::new(output, output_left),
            )
        };
        // SAFETY: the buffer holds what is written, up to the count, and does not overlap the input.
        let room = output
            .as_ref()
            .and_then(|output| unsafe { Room::new(output.place.cast(), *output.left) });
        let mut room = room.unwrap_or(Room::NONE);
        let Some(mut input) = input else {
            if let Some(output) = &mut output {
                output.advance(flush(descriptor, &mut room).ok_or(libc::E2BIG)?);
            }
            descriptor.reset();
            return Ok(0);
        };
        // SAFETY: the count is that of the buffer.
        let bytes = unsafe { slice(input.place.cast(), *input.left) }.ok_or(libc::EFAULT)?;
        let done = descriptor.convert_into(bytes, &mut room, false);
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
