//! ICU's converters, through `icu.c`.

use std::ffi::{CStr, c_void};

use bytemuck::{cast_slice, cast_slice_mut};

use crate::Routine;

/// Takes a converter, the input and its length, and the output and its length, in their own units.
type Convert<From, To> = unsafe extern "C" fn(*mut c_void, *const From, i32, *mut To, i32) -> i32;

/// An ICU converter, which is never closed. Each call resets it.
#[derive(Clone, Copy)]
pub struct Icu {
    converter: *mut c_void,
    decode: Convert<u8, u16>,
    encode: Convert<u16, u8>,
}

impl Icu {
    #[cfg(not(icu))]
    pub fn open(_: &CStr) -> Option<Self> {
        None
    }

    /// Nothing if the build lacks ICU.
    #[cfg(icu)]
    pub fn open(name: &CStr) -> Option<Self> {
        unsafe extern "C" {
            fn shim_open(name: *const std::ffi::c_char) -> *mut c_void;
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
        // SAFETY: the name is a C string.
        let converter = unsafe { shim_open(name.as_ptr()) };
        (!converter.is_null()).then_some(Self {
            converter,
            decode: shim_decode,
            encode: shim_encode,
        })
    }

    /// Returns the bytes written.
    fn call<From, To>(
        self,
        convert: Convert<From, To>,
        input: &[From],
        output: &mut [To],
    ) -> usize {
        // SAFETY: the converter is open, and the pointers and lengths are those of slices.
        let written = unsafe {
            convert(
                self.converter,
                input.as_ptr(),
                input.len() as i32,
                output.as_mut_ptr(),
                output.len() as i32,
            )
        };
        size_of::<To>() * usize::try_from(written).expect("ICU converts it")
    }

    pub fn decoding(self) -> Routine {
        Box::new(move |input, output| self.call(self.decode, input, cast_slice_mut(output)))
    }

    pub fn encoding(self) -> Routine {
        Box::new(move |input, output| self.call(self.encode, cast_slice(input), output))
    }

    pub fn spell(self, text: &str) -> Vec<u8> {
        let units: Vec<u16> = text.encode_utf16().collect();
        let mut bytes = vec![0; 4 * units.len() + 16];
        let len = self.call(self.encode, &units, &mut bytes);
        bytes.truncate(len);
        bytes
    }
}
