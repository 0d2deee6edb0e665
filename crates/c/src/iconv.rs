//! POSIX's three calls. A descriptor is a boxed [`Descriptor`].

use std::ffi::{c_char, c_int};

use unishift::{Converted, Stop, Transcoder};

use crate::boundary::{Room, encoding, slice, with_errno};

const NO_DESCRIPTOR: *mut Descriptor = std::ptr::without_provenance_mut(usize::MAX);
/// More than any one character or the end of an output takes.
const MIN_PIECE: usize = 1 << 10;
const MAX_PIECE: usize = 512 << 10;

struct Descriptor {
    transcoder: Transcoder,
    /// Output is made here, a piece at a time, and then copied to the caller's room.
    buffer: Vec<u8>,
}

/// The first `len` bytes of `buffer`, which grows if it must.
fn piece_of(buffer: &mut Vec<u8>, len: usize) -> &mut [u8] {
    if buffer.len() < len {
        buffer.resize(len, 0);
    }
    &mut buffer[..len]
}

impl Descriptor {
    /// As [`Transcoder::convert`].
    fn convert(&mut self, input: &[u8], room: &mut Room<u8>) -> Converted {
        // Few texts grow more than fourfold, so one piece mostly does.
        let piece_len = input.len().saturating_mul(4).saturating_add(MIN_PIECE).min(MAX_PIECE);
        let mut total = Converted::default();
        loop {
            let is_last_piece = room.left() <= piece_len;
            let piece = piece_of(&mut self.buffer, room.left().min(piece_len));
            let done = self.transcoder.convert(&input[total.read..], piece, false);
            room.push(&piece[..done.written]);
            total.read += done.read;
            total.written += done.written;
            total.inexact += done.inexact;
            total.stop = done.stop;
            if is_last_piece || done.stop != Some(Stop::OutputFull) {
                return total;
            }
        }
    }

    /// As [`Transcoder::flush`].
    fn flush(&mut self, room: &mut Room<u8>) -> Option<usize> {
        let piece = piece_of(&mut self.buffer, room.left().min(MIN_PIECE));
        let len = self.transcoder.flush(piece)?;
        room.push(&piece[..len]);
        Some(len)
    }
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
) -> *mut Descriptor {
    with_errno(NO_DESCRIPTOR, || {
        // SAFETY: the header asks for C strings.
        let (to, from) = unsafe { (encoding(to)?, encoding(from)?) };
        let transcoder = Transcoder::new(from.encoding, to.encoding).map_err(|_| libc::EINVAL)?;
        let transcoder = transcoder.ignore(to.ignore || from.ignore).transliterate(to.translit);
        Ok(Box::into_raw(Box::new(Descriptor { transcoder, buffer: Vec::new() })))
    })
}

fn checked(descriptor: *mut Descriptor) -> Result<*mut Descriptor, c_int> {
    if descriptor.is_null() || descriptor == NO_DESCRIPTOR {
        Err(libc::EBADF)
    } else {
        Ok(descriptor)
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn unishift_iconv(
    descriptor: *mut Descriptor,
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
                output.advance(descriptor.flush(&mut room).ok_or(libc::E2BIG)?);
            }
            descriptor.transcoder.reset();
            return Ok(0);
        };
        // SAFETY: the count is that of the buffer.
        let bytes = unsafe { slice(input.place.cast(), *input.left) }.ok_or(libc::EFAULT)?;
        let done = descriptor.convert(bytes, &mut room);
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
unsafe extern "C" fn unishift_iconv_close(descriptor: *mut Descriptor) -> c_int {
    with_errno(-1, || {
        // SAFETY: it came from `Box::into_raw` in `unishift_iconv_open`, and the caller gives it up.
        drop(unsafe { Box::from_raw(checked(descriptor)?) });
        Ok(0)
    })
}
