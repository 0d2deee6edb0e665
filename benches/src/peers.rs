//! The same conversions by simdutf, ICU and encoding_rs.

use std::ffi::{CStr, c_char, c_void};

use bytemuck::{Pod, cast_slice, cast_slice_mut};

use crate::Routine;

pub const ICU_VERSION: &str = env!("ICU_VERSION");

/// Wraps one of simdutf's validating conversions.
#[inline]
pub fn simdutf<From: Pod, To: Pod>(
    convert: impl Fn(*const From, usize, *mut To) -> usize + 'static,
) -> Routine {
    Box::new(move |input, output| {
        assert!(output.len() >= 4 * input.len());
        size_of::<To>()
            * convert(
                input.as_ptr().cast(),
                input.len() / size_of::<From>(),
                output.as_mut_ptr().cast(),
            )
    })
}

/// A [`Routine`] for the function of the `simdutf` crate with this name. Its buffers must be aligned.
#[macro_export]
macro_rules! simdutf {
    ($function:ident) => {
        // SAFETY: the wrapper passes a slice's pointer and length, and checks that the output has
        // room for the worst case.
        $crate::peers::simdutf(|input, len, output| unsafe {
            ::simdutf::$function(input, len, output)
        })
    };
}

unsafe extern "C" {
    fn shim_open(name: *const c_char) -> *mut c_void;
    fn shim_decode(
        converter: *mut c_void,
        input: *const u8,
        len: i32,
        output: *mut u16,
        room: i32,
    ) -> i32;
    fn shim_encode(
        converter: *mut c_void,
        text: *const u16,
        len: i32,
        output: *mut u8,
        room: i32,
    ) -> i32;
}

/// An ICU converter, which is never closed. Each call resets it.
#[derive(Clone, Copy)]
pub struct Icu(*mut c_void);

impl Icu {
    pub fn open(name: &CStr) -> Self {
        // SAFETY: the name is a C string.
        let converter = unsafe { shim_open(name.as_ptr()) };
        assert!(!converter.is_null());
        Self(converter)
    }

    pub fn decode(self, input: &[u8], output: &mut [u8]) -> usize {
        let units: &mut [u16] = cast_slice_mut(output);
        // SAFETY: the converter is open, and the pointers and lengths are those of slices.
        let written = unsafe {
            shim_decode(
                self.0,
                input.as_ptr(),
                input.len() as i32,
                units.as_mut_ptr(),
                units.len() as i32,
            )
        };
        2 * usize::try_from(written).expect("ICU decodes it")
    }

    pub fn encode(self, input: &[u8], output: &mut [u8]) -> usize {
        let text: &[u16] = cast_slice(input);
        // SAFETY: as in `decode`.
        let written = unsafe {
            shim_encode(
                self.0,
                text.as_ptr(),
                text.len() as i32,
                output.as_mut_ptr(),
                output.len() as i32,
            )
        };
        usize::try_from(written).expect("ICU encodes it")
    }

    pub fn spell(self, text: &str) -> Vec<u8> {
        let units: Vec<u16> = text.encode_utf16().collect();
        let mut bytes = vec![0; 4 * units.len() + 16];
        let len = self.encode(cast_slice(&units), &mut bytes);
        bytes.truncate(len);
        bytes
    }
}

pub fn encoding_rs_to_utf8(encoding: &'static encoding_rs::Encoding) -> Routine {
    Box::new(move |input, output| {
        encoding.new_decoder_without_bom_handling().decode_to_utf8(input, output, true).2
    })
}

pub fn encoding_rs_to_utf16(encoding: &'static encoding_rs::Encoding) -> Routine {
    Box::new(move |input, output| {
        2 * encoding
            .new_decoder_without_bom_handling()
            .decode_to_utf16(input, cast_slice_mut(output), true)
            .2
    })
}

pub fn encoding_rs_from_utf8(encoding: &'static encoding_rs::Encoding) -> Routine {
    Box::new(move |input, output| {
        // SAFETY: the benchmarks give it the bytes of a `String`. Checking them here would be timed.
        let text = unsafe { str::from_utf8_unchecked(input) };
        encoding.new_encoder().encode_from_utf8_without_replacement(text, output, true).2
    })
}
