//! Converting a whole buffer into new memory.

use std::ffi::{c_char, c_void};
use std::io::{self, Write};

use unishift::{Converter, Error, Warning};

use crate::boundary::{encoding, slice, with_errno};

/// Before the bytes that C sees: the capacity of their vector, padded so that any unit is aligned.
const HEADER: usize = 16;

/// A vector that says when memory runs out, where Rust would abort.
struct Growing(Vec<u8>);

impl Write for Growing {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.try_reserve(bytes.len()).map_err(|_| io::ErrorKind::OutOfMemory)?;
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn unishift_convert(
    to: *const c_char,
    from: *const c_char,
    input: *const c_void,
    input_len: usize,
    output: *mut *mut c_char,
    output_len: *mut usize,
    error_offset: *mut usize,
) -> usize {
    with_errno(usize::MAX, || {
        // SAFETY: the header asks for pointers that are null or valid.
        let (output, output_len, error_offset) =
            unsafe { (output.as_mut(), output_len.as_mut(), error_offset.as_mut()) };
        let (output, output_len) = output.zip(output_len).ok_or(libc::EINVAL)?;
        *output = std::ptr::null_mut();
        *output_len = 0;
        // SAFETY: the header asks for C strings, and for a buffer of that length.
        let (to, from, input) =
            unsafe { (encoding(to)?, encoding(from)?, slice(input.cast(), input_len)) };
        let converter = Converter::with_suffixes(from, to).threads(1);
        let mut session = converter.session(Growing(vec![0; HEADER])).map_err(|_| libc::EINVAL)?;
        let report = session.append(input.ok_or(libc::EINVAL)?).map_err(|error| {
            match (error, error_offset) {
                (Error::Data(error), offset) => {
                    if let Some(offset) = offset {
                        *offset = error.offset() as usize;
                    }
                    libc::EILSEQ
                }
                _ => libc::ENOMEM,
            }
        })?;
        let mut bytes = session.finish().map_err(|_| libc::ENOMEM)?;
        bytes.write_all(&[0; 4]).map_err(|_| libc::ENOMEM)?;
        let mut bytes = std::mem::ManuallyDrop::new(bytes.0);
        let capacity = bytes.capacity().to_ne_bytes();
        bytes[..capacity.len()].copy_from_slice(&capacity);
        *output = bytes.as_mut_ptr().wrapping_add(HEADER).cast();
        *output_len = bytes.len() - HEADER - 4;
        let look_alikes = report.warnings.iter().map(|warning| match warning {
            Warning::LookAlikes(look_alikes) => look_alikes.count(),
            _ => 0,
        });
        Ok((report.error_count + look_alikes.sum::<u64>()) as usize)
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn unishift_free(output: *mut c_char) {
    if !output.is_null() {
        // SAFETY: it came from `unishift_convert`, so a vector starts `HEADER` bytes before it, with its capacity.
        unsafe {
            let start = output.cast::<u8>().sub(HEADER);
            drop(Vec::from_raw_parts(start, 0, start.cast::<usize>().read_unaligned()));
        }
    }
}
