//! The reference codecs of [unishift](https://docs.rs/unishift): one plain module per format,
//! meant to be read as its specification.
//!
//! This crate is internal and its interface may change in any release. Depend on `unishift`.

#![forbid(unsafe_code)]
#![doc(hidden)]

pub mod ace;
pub mod bocu1;
pub mod cesu8;
mod decoder;
mod encoder;
mod fault;
mod form;
pub mod legacy;
mod pairing;
pub mod scsu;
pub mod span;
mod surrogates;
pub mod utf16;
pub mod utf32;
pub mod utf7;
pub mod utf8;

pub use decoder::{Decoder, Item, Step, decode};
pub use encoder::{Encoder, Fate, Output, encode, first_char};
pub use fault::Fault;
pub use form::Form;

/// How far a call got. Both counts end on a character boundary.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Progress {
    /// Input consumed: bytes for a decoder, UTF-16 units for an encoder.
    pub read: usize,
    /// Bytes produced.
    pub written: usize,
}

impl core::ops::AddAssign for Progress {
    #[inline]
    fn add_assign(&mut self, more: Self) {
        self.read += more.read;
        self.written += more.written;
    }
}
