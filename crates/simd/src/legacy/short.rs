//! Strings too short for a vector kernel's set-up to pay: a plain loop over the flat table.
//!
//! Each byte is looked up alone, and if it has no entry, with the next. In Shift_JIS `61 82 A0` gives
//! 0061, then nothing for 82, and then 3042 for 82A0.
//!
//! Only a page without state can be read so, and the loop needs its table. That is why those pages'
//! kernels choose this way themselves, and not the hand-over in `codec.rs`, which serves every format.

use unishift_scalar::legacy::Flat;
use unishift_scalar::{Form, Progress};

use crate::{Backend, convert_form};

/// A string is short under so many bytes or units.
pub(super) const SHORT: usize = 64;

/// Decodes up to the first code with no entry. `has_double` says that the page has codes of two bytes.
#[inline]
pub(super) fn decode(
    backend: Backend,
    form: Form,
    flat: &Flat,
    has_double: bool,
    input: &[u8],
    output: &mut [u8],
) -> Progress {
    let mut units = [0u16; SHORT];
    let mut read = 0;
    let mut made = 0;
    while let (Some(&byte), Some(unit)) = (input.get(read), units.get_mut(made)) {
        *unit = flat[usize::from(byte)];
        if *unit == 0 {
            if !has_double || byte < 0x80 {
                break;
            }
            let Some(&trail) = input.get(read + 1) else { break };
            *unit = flat[usize::from(u16::from_be_bytes([byte, trail]))];
            if *unit == 0 {
                break;
            }
            read += 1;
        }
        read += 1;
        made += 1;
    }
    let done =
        convert_form(backend, Form::PIVOT, form, bytemuck::cast_slice(&units[..made]), output);
    // If only some units fitted, their place in the input is not known, so the reference starts over.
    if done.read == 2 * made { Progress { read, ..done } } else { Progress::default() }
}

/// Encodes up to the first unit with no entry. Two bytes are always stored, and one or both count.
#[inline]
pub(super) fn encode(flat: &Flat, text: &[u16], output: &mut [u8]) -> Progress {
    let mut done = Progress::default();
    for code in text.iter().map(|&unit| flat[usize::from(unit)]).take_while(|&code| code != 0) {
        let Some(room) = output[done.written..].first_chunk_mut() else { break };
        *room = code.to_le_bytes();
        done += Progress { read: 1, written: 1 + usize::from(code > 0xFF) };
    }
    done
}
