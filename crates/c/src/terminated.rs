//! Slices of strings that end at a terminator. Their length argument is only a limit, and may go far
//! beyond the memory that exists, so no element after the terminator is touched.

use unishift_scalar::scsu::{Framing, ScsuDecoder};
use unishift_scalar::{Decoder, Item};

use crate::boundary::{is_array, slice};

/// The elements up to and including the first zero at or after `from`, or else `limit` of them.
///
/// # Safety
/// `start` has that many elements, which nothing changes meanwhile, if it can be an array at all.
unsafe fn through_zero<'a, T>(start: *const T, from: usize, limit: usize) -> Option<&'a [T]>
where
    T: Copy + PartialEq + From<u8>,
{
    if !is_array(start, limit.min(1)) {
        return None;
    }
    // SAFETY: the search ends at the first zero or at the limit.
    let zero = (from..limit).find(|&at| unsafe { start.add(at).read() } == T::from(0));
    // SAFETY: these are the elements that the caller vouches for.
    unsafe { slice(start, zero.map_or(limit, |at| at + 1)) }
}

/// UTF-16 with its terminator. Nothing if `start` cannot be that of an array.
///
/// # Safety
/// Else it has a terminator or `limit` units, and nothing changes them meanwhile.
pub unsafe fn text<'a>(start: *const u16, limit: usize) -> Option<&'a [u16]> {
    // SAFETY: as the caller says.
    unsafe { through_zero(start, 0, limit) }
}

/// The same for SCSU, in which only decoding tells which zero byte ends the terminator. Malformed
/// data is taken as far as its first fault.
///
/// # Safety
/// As for [`text`].
pub unsafe fn scsu<'a>(start: *const u8, limit: usize) -> Option<&'a [u8]> {
    let mut decoder = ScsuDecoder::new(Framing::Whole);
    let mut data: &[u8] = &[];
    let mut read = 0;
    while data.len() < limit {
        // SAFETY: `data` has no terminator, and every form of one ends with a zero byte.
        data = unsafe { through_zero(start, data.len(), limit) }?;
        while let Some(step) = decoder.step(&data[read..], false) {
            if matches!(step.item, Item::Char('\0') | Item::Bad(_)) {
                return Some(data);
            }
            read += step.consumed;
        }
    }
    Some(data)
}
