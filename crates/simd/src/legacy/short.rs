//! Strings too short for a vector kernel's set-up to pay: a plain loop over the flat table.

use unishift_scalar::legacy::Flat;
use unishift_scalar::{Form, Progress};

use crate::{Backend, convert_form};

/// Under so many bytes or units.
pub(super) const SHORT: usize = 64;

/// A byte that has no entry by itself is tried with the next, if the page `has_pairs` of bytes.
#[inline]
pub(super) fn decode(
    backend: Backend,
    form: Form,
    flat: &Flat,
    has_pairs: bool,
    input: &[u8],
    output: &mut [u8],
) -> Progress {
    let (mut units, mut read, mut made) = ([0u16; SHORT], 0, 0);
    while let (Some(&byte), Some(unit)) = (input.get(read), units.get_mut(made)) {
        *unit = flat[usize::from(byte)];
        if *unit == 0 {
            let Some(&trail) = input.get(read + 1).filter(|_| has_pairs && byte >= 0x80) else {
                break;
            };
            *unit = flat[usize::from(u16::from_be_bytes([byte, trail]))];
            if *unit == 0 {
                break;
            }
            read += 1;
        }
        (read, made) = (read + 1, made + 1);
    }
    let done =
        convert_form(backend, Form::PIVOT, form, bytemuck::cast_slice(&units[..made]), output);
    if done.read == 2 * made { Progress { read, ..done } } else { Progress::default() }
}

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
