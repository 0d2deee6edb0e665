//! Unilib's ten operations.

use std::ffi::c_int;

use unishift::unilib::{Error, unicmprs, unircsu};

use crate::boundary::{guarded, slice, slice_mut};

/// `unishift_status`
#[repr(C)]
enum Status {
    Ok,
    BufferTooShort,
    IllegalCharacter,
    IllegalData,
    BadArgument,
    InternalError,
}

/// `work` gives nothing for a bad pointer.
fn report(
    result: Option<&mut usize>,
    work: impl FnOnce() -> Option<Result<usize, Error>>,
) -> Status {
    let Some(result) = result else { return Status::BadArgument };
    let Some(outcome) = guarded(work) else { return Status::InternalError };
    let Some(outcome) = outcome else { return Status::BadArgument };
    *result = outcome.unwrap_or_else(Error::position);
    match outcome {
        Ok(_) => Status::Ok,
        Err(Error::BufferTooShort(_)) => Status::BufferTooShort,
        Err(Error::IllegalCharacter(_)) => Status::IllegalCharacter,
        Err(_) => Status::IllegalData,
    }
}

/// Exports an operation that has an input, and an output if a second type is given.
macro_rules! export {
    ($name:ident = $operation:path, $from:ty $(=> $output:ident: $to:ty, $capacity:ident)?) => {
        #[unsafe(no_mangle)]
        unsafe extern "C" fn $name(
            input: *const $from,
            len: usize,
            $($output: *mut $to, $capacity: usize,)?
            result: *mut usize,
        ) -> Status {
            // SAFETY: the header asks for arrays of these lengths that do not overlap, and a valid `result`.
            unsafe { report(result.as_mut(), || Some($operation(slice(input, len)? $(, slice_mut($output, $capacity)?)?))) }
        }
    };
}

export!(unishift_unircsu_compress_string = unircsu::compress_string, u16 => output: u8, capacity);
export!(unishift_unircsu_expand_string = unircsu::expand_string, u8 => output: u16, capacity);
export!(unishift_unircsu_string_len = unircsu::string_len, u8);
export!(unishift_unircsu_compress_data = unircsu::compress_data, u16 => output: u8, capacity);
export!(unishift_unircsu_expand_data = unircsu::expand_data, u8 => output: u16, capacity);
export!(unishift_unicmprs_compress = unicmprs::compress, u16 => output: u16, capacity);
export!(unishift_unicmprs_expand = unicmprs::expand, u16 => output: u16, capacity);
export!(unishift_unicmprs_expanded_len = unicmprs::expanded_len, u16);

#[unsafe(no_mangle)]
unsafe extern "C" fn unishift_unicmprs_compress_in_place(
    text: *mut u16,
    len: usize,
    result: *mut usize,
) -> Status {
    // SAFETY: the header asks for an array of this length, and a valid `result`.
    unsafe { report(result.as_mut(), || Some(unicmprs::compress_in_place(slice_mut(text, len)?))) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn unishift_unicmprs_is_compressed(data: *const u16, len: usize) -> c_int {
    // SAFETY: the header asks for an array of this length.
    unsafe { slice(data, len) }.is_some_and(unicmprs::is_compressed).into()
}
