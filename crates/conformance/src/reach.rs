//! How far a kernel gets by itself. The reference takes whatever a kernel leaves, so the output cannot tell.

use unishift_scalar::{self as scalar, Form};
use unishift_simd::{Backend, FastDecoder, FastEncoder};

/// The most input that one call of a kernel reads, when the reference takes a step between the calls.
#[derive(Clone, Copy, Debug)]
pub struct Reach {
    /// The most bytes or units that one call read.
    pub longest: usize,
    /// The length of the input.
    pub len: usize,
}

/// So much that no kernel stops for lack of room.
fn room_for(input_len: usize) -> Vec<u8> {
    vec![0; 8 * input_len + 4096]
}

pub(crate) fn of_decoding(
    mut decoder: impl FastDecoder,
    backend: Backend,
    form: Form,
    input: &[u8],
) -> Reach {
    let mut output = room_for(input.len());
    let mut read = 0;
    let mut longest = 0;
    loop {
        let fast = decoder.decode_kernel(backend, form, &input[read..], &mut output);
        longest = longest.max(fast.read);
        read += fast.read;
        let slow = scalar::decode(&mut decoder, &input[read..], 1, form, &mut output);
        read += slow.read;
        if slow.read == 0 {
            return Reach { longest, len: input.len() };
        }
    }
}

pub(crate) fn of_encoding(mut encoder: impl FastEncoder, backend: Backend, text: &[u16]) -> Reach {
    let mut output = room_for(text.len());
    let mut read = 0;
    let mut longest = 0;
    loop {
        let fast = encoder.encode_kernel(backend, &text[read..], &mut output);
        longest = longest.max(fast.read);
        read += fast.read;
        let slow = scalar::encode(&mut encoder, &text[read..], 1, true, &mut output);
        read += slow.read;
        if slow.read == 0 {
            return Reach { longest, len: text.len() };
        }
    }
}

pub(crate) fn of_encoding_utf8(encoder: impl FastEncoder, backend: Backend, text: &str) -> Reach {
    let done = encoder.encode_utf8(backend, text.as_bytes(), &mut room_for(text.len()));
    Reach { longest: done.read, len: text.len() }
}

pub(crate) fn of_validating(decoder: impl FastDecoder, backend: Backend, input: &[u8]) -> Reach {
    Reach { longest: decoder.valid_len(backend, input), len: input.len() }
}
