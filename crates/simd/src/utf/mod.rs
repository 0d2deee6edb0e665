//! Conversions among UTF-8, UTF-16 and UTF-32.
//!
//! This file picks the kernel for a pair of forms. Byte order and the size of a unit are constants of
//! each kernel, so that none tests them while it runs.
//!
//! | From | To | Kernel |
//! | --- | --- | --- |
//! | UTF-8 | Any | `from_utf8.rs` |
//! | UTF-16, UTF-32 | UTF-8 | `to_utf8.rs` |
//! | UTF-16, UTF-32 | UTF-16, UTF-32 | `wide.rs` |
//!
//! `values.rs` serves the last two where UTF-32 has characters beyond the BMP.

mod from_utf8;
mod to_utf8;
mod values;
mod wide;

pub(crate) use to_utf8::{BLOCK_ROOM as UTF8_BLOCK_ROOM, bmp_block as bmp_to_utf8};
use unishift_scalar::cesu8::Cesu8;
use unishift_scalar::utf8::Utf8Decoder;
use unishift_scalar::utf16::Utf16Decoder;
use unishift_scalar::utf32::Utf32Decoder;
use unishift_scalar::{Form, Progress};
pub(crate) use wide::paired_len;

use crate::{Backend, FastDecoder, FastEncoder};

/// Converts some valid prefix of `input` with the kernel for this pair.
#[inline]
pub fn convert(
    backend: Backend,
    from: Form,
    to: Form,
    input: &[u8],
    output: &mut [u8],
) -> Progress {
    match from {
        Form::Utf8 => from_utf8(backend, to, input, output),
        Form::Utf16Le => from_utf16::<false>(backend, to, input, output),
        Form::Utf16Be => from_utf16::<true>(backend, to, input, output),
        Form::Utf32Le => from_utf32::<false>(backend, to, input, output),
        Form::Utf32Be => from_utf32::<true>(backend, to, input, output),
    }
}

#[inline]
fn from_utf8(backend: Backend, to: Form, input: &[u8], output: &mut [u8]) -> Progress {
    use from_utf8::convert;
    match to {
        Form::Utf8 => copy_valid_utf8(backend, input, output),
        Form::Utf16Le => vectorized!(backend, s => convert::<_, 2, false>(s, input, output)),
        Form::Utf16Be => vectorized!(backend, s => convert::<_, 2, true>(s, input, output)),
        Form::Utf32Le => vectorized!(backend, s => convert::<_, 4, false>(s, input, output)),
        Form::Utf32Be => vectorized!(backend, s => convert::<_, 4, true>(s, input, output)),
    }
}

#[inline]
fn from_utf16<const BE: bool>(
    backend: Backend,
    to: Form,
    input: &[u8],
    output: &mut [u8],
) -> Progress {
    use wide::from_utf16;
    match to {
        // A short string would spend more on entering the general kernel than on its conversion.
        Form::Utf8 if input.len() <= 32 => {
            vectorized!(backend, s => to_utf8::from_short_utf16::<_, BE>(s, input, output))
        }
        Form::Utf8 => vectorized!(backend, s => to_utf8::from_utf16::<_, BE>(s, input, output)),
        Form::Utf16Le => vectorized!(backend, s => from_utf16::<_, BE, 2, false>(s, input, output)),
        Form::Utf16Be => vectorized!(backend, s => from_utf16::<_, BE, 2, true>(s, input, output)),
        Form::Utf32Le => vectorized!(backend, s => from_utf16::<_, BE, 4, false>(s, input, output)),
        Form::Utf32Be => vectorized!(backend, s => from_utf16::<_, BE, 4, true>(s, input, output)),
    }
}

#[inline]
fn from_utf32<const BE: bool>(
    backend: Backend,
    to: Form,
    input: &[u8],
    output: &mut [u8],
) -> Progress {
    use wide::{utf32_to_utf16, utf32_to_utf32};
    match to {
        Form::Utf8 => vectorized!(backend, s => to_utf8::from_utf32::<_, BE>(s, input, output)),
        Form::Utf16Le => {
            vectorized!(backend, s => utf32_to_utf16::<_, BE, false>(s, input, output))
        }
        Form::Utf16Be => vectorized!(backend, s => utf32_to_utf16::<_, BE, true>(s, input, output)),
        Form::Utf32Le => {
            vectorized!(backend, s => utf32_to_utf32::<_, BE, false>(s, input, output))
        }
        Form::Utf32Be => vectorized!(backend, s => utf32_to_utf32::<_, BE, true>(s, input, output)),
    }
}

/// The length of the valid start of `bytes`.
#[inline]
pub fn valid_utf8(bytes: &[u8]) -> usize {
    simdutf8::compat::from_utf8(bytes).map_or_else(|error| error.valid_up_to(), str::len)
}

/// `simdutf8` is the quicker over a long valid stretch, but slow to place a fault. So the kernel
/// goes first, which keeps damaged input from paying that price at every fault.
fn copy_valid_utf8(backend: Backend, input: &[u8], output: &mut [u8]) -> Progress {
    const TRIAL: usize = 2 << 10;
    // Small enough that the copy finds it in the first-level cache.
    const PIECE: usize = 12 << 10;
    let trial = &input[..input.len().min(TRIAL)];
    let room = &mut *output;
    let done: Progress =
        vectorized!(backend, s => from_utf8::convert::<_, 1, false>(s, trial, room));
    let end = input.len().min(output.len());
    let mut valid = done.read;
    let mut asked = TRIAL;
    // A piece may end inside a character, and so fall short by three bytes without a fault.
    while valid + 3 >= asked && asked < end {
        asked = end.min(valid + PIECE);
        let piece = &input[valid..asked];
        let len = valid_utf8(piece);
        output[valid..valid + len].copy_from_slice(&piece[..len]);
        valid += len;
    }
    Progress { read: valid, written: valid }
}

/// Gives a decoder the kernels of `$from`, for every target form.
macro_rules! decodes_as {
    ($($decoder:ty => $from:ident),* $(,)?) => {$(
        impl FastDecoder for $decoder {
            fn is_direct_to(&self, _: Form) -> bool {
                true
            }

            #[inline]
            fn decode_kernel(&mut self, backend: Backend, to: Form, input: &[u8], output: &mut [u8]) -> Progress {
                convert(backend, Form::$from, to, input, output)
            }

            fn valid_len(&self, _: Backend, input: &[u8]) -> usize {
                if Form::$from == Form::Utf8 { valid_utf8(input) } else { 0 }
            }
        }
    )*};
}

// Where CESU-8 differs from UTF-8 it is invalid UTF-8, so the kernel stops for the reference.
decodes_as! {
    Utf8Decoder => Utf8,
    Cesu8 => Utf8,
    Utf16Decoder<false> => Utf16Le,
    Utf16Decoder<true> => Utf16Be,
    Utf32Decoder<false> => Utf32Le,
    Utf32Decoder<true> => Utf32Be,
}

impl FastEncoder for Form {
    fn encode_kernel(&mut self, backend: Backend, text: &[u16], output: &mut [u8]) -> Progress {
        let done = convert(backend, Form::PIVOT, *self, bytemuck::cast_slice(text), output);
        Progress { read: done.read / 2, ..done }
    }
}

impl FastEncoder for Cesu8 {
    fn encode_kernel(&mut self, backend: Backend, text: &[u16], output: &mut [u8]) -> Progress {
        let differs = |unit: u16| unit & 0xF800 == 0xD800 || unit == 0 && self.java;
        // The search is bounded, or a small output would have it cross the same text at every call.
        let same_as_utf8 = text.iter().take(4096).take_while(|&&unit| !differs(unit)).count();
        Form::Utf8.encode_kernel(backend, &text[..same_as_utf8], output)
    }
}
