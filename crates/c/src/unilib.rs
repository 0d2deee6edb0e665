//! Unilib's ten operations.

use std::ffi::c_int;

use unishift::unilib::{Error, unicmprs, unircsu};

use crate::boundary::{Room, guarded, slice, slice_mut};
use crate::terminated;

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

/// What an operation gave, or why it could not be run.
type Outcome = Result<Result<usize, Error>, Status>;

fn report(result: Option<&mut usize>, work: impl FnOnce() -> Outcome) -> Status {
    let Some(result) = result else { return Status::BadArgument };
    let outcome = match guarded(work) {
        Some(Ok(outcome)) => outcome,
        Some(Err(status)) => return status,
        None => return Status::InternalError,
    };
    *result = outcome.unwrap_or_else(Error::position);
    match outcome {
        Ok(_) => Status::Ok,
        Err(Error::BufferTooShort(_)) => Status::BufferTooShort,
        Err(Error::IllegalCharacter(_)) => Status::IllegalCharacter,
        Err(_) => Status::IllegalData,
    }
}

/// Runs `operation`, whose output has at most `growth` elements for each of `input`, in memory of the
/// library's own, and copies the output to `room`.
fn write<I, O: Copy + Default>(
    operation: impl FnOnce(&[I], &mut [O]) -> Result<usize, Error>,
    growth: usize,
    input: Option<&[I]>,
    room: Option<Room<O>>,
) -> Outcome {
    let (input, mut room) = input.zip(room).ok_or(Status::BadArgument)?;
    let len = input.len().saturating_mul(growth).min(room.left());
    let mut output = Vec::new();
    output.try_reserve_exact(len).map_err(|_| Status::InternalError)?;
    output.resize(len, O::default());
    let outcome = operation(input, &mut output);
    match outcome {
        Ok(written) => room.push(&output[..written]),
        Err(Error::BufferTooShort(_)) => room.push(&output),
        Err(_) => {}
    }
    Ok(outcome)
}

/// Exports an operation whose input `$take` makes into a slice. With a second type it has an output
/// too, of at most `$growth` elements for each of the input.
macro_rules! export {
    ($name:ident = $operation:path, $take:path, $from:ty) => {
        #[unsafe(no_mangle)]
        unsafe extern "C" fn $name(input: *const $from, len: usize, result: *mut usize) -> Status {
            // SAFETY: the header asks for an array or a string of this length, and a valid `result`.
            unsafe {
                report(result.as_mut(), || {
                    $take(input, len).map($operation).ok_or(Status::BadArgument)
                })
            }
        }
    };
    ($name:ident = $operation:path, $take:path, $from:ty => $to:ty, $growth:literal) => {
        #[unsafe(no_mangle)]
        unsafe extern "C" fn $name(
            input: *const $from,
            len: usize,
            output: *mut $to,
            capacity: usize,
            result: *mut usize,
        ) -> Status {
            // SAFETY: the header asks for an array or a string of this length, room for the output
            // that does not overlap it, and a valid `result`.
            unsafe {
                report(result.as_mut(), || {
                    write($operation, $growth, $take(input, len), Room::new(output, capacity))
                })
            }
        }
    };
}

export!(unishift_unircsu_compress_string = unircsu::compress_string, terminated::text, u16 => u8, 4);
export!(unishift_unircsu_expand_string = unircsu::expand_string, terminated::scsu, u8 => u16, 2);
export!(unishift_unircsu_string_len = unircsu::string_len, terminated::scsu, u8);
export!(unishift_unircsu_compress_data = unircsu::compress_data, slice, u16 => u8, 4);
export!(unishift_unircsu_expand_data = unircsu::expand_data, slice, u8 => u16, 2);
export!(unishift_unicmprs_compress = unicmprs::compress, slice, u16 => u16, 1);
export!(unishift_unicmprs_expand = unicmprs::expand, slice, u16 => u16, 2);
export!(unishift_unicmprs_expanded_len = unicmprs::expanded_len, slice, u16);

#[unsafe(no_mangle)]
unsafe extern "C" fn unishift_unicmprs_compress_in_place(
    text: *mut u16,
    len: usize,
    result: *mut usize,
) -> Status {
    // SAFETY: the header asks for an array of this length, and a valid `result`.
    let (result, text) = unsafe { (result.as_mut(), slice_mut(text, len)) };
    report(result, || text.map(unicmprs::compress_in_place).ok_or(Status::BadArgument))
}

#[unsafe(no_mangle)]
unsafe extern "C" fn unishift_unicmprs_is_compressed(data: *const u16, len: usize) -> c_int {
    // SAFETY: the header asks for an array of this length.
    unsafe { slice(data, len) }.is_some_and(unicmprs::is_compressed).into()
}
