//! SCSU, to and from UTF-16. `unishift_scalar::scsu` describes the format and names its tags.
//!
//! Real text has a tag every few dozen bytes or less, so both directions treat the common tags inside
//! the vector.

mod decode;
mod encode;
mod parse;
mod tags;

use unishift_scalar::scsu::{ScsuDecoder, ScsuEncoder};
use unishift_scalar::{Decoder, Form, Progress};

use crate::{Backend, FastDecoder, FastEncoder};

impl FastDecoder for ScsuDecoder {
    fn decode_kernel(
        &mut self,
        backend: Backend,
        form: Form,
        input: &[u8],
        output: &mut [u8],
    ) -> Progress {
        use decode::decode;
        match (form, self.framing.terminator().is_some()) {
            (Form::Utf16Le, false) => {
                vectorized!(backend, s => decode::<_, false, false>(s, self, input, output))
            }
            (Form::Utf16Le, true) => {
                vectorized!(backend, s => decode::<_, true, false>(s, self, input, output))
            }
            (Form::Utf16Be, false) => {
                vectorized!(backend, s => decode::<_, false, true>(s, self, input, output))
            }
            (Form::Utf16Be, true) => {
                vectorized!(backend, s => decode::<_, true, true>(s, self, input, output))
            }
            _ => Progress::default(),
        }
    }
}

impl FastEncoder for ScsuEncoder {
    fn encode_kernel(&mut self, backend: Backend, text: &[u16], output: &mut [u8]) -> Progress {
        match self.framing.terminator() {
            Some(_) => vectorized!(backend, s => encode::encode::<_, true>(s, self, text, output)),
            None => vectorized!(backend, s => encode::encode::<_, false>(s, self, text, output)),
        }
    }
}

/// Follows the mode and the windows of unframed SCSU through every complete sequence of `input`,
/// faults included, and returns the bytes read. It writes no text, so it is quicker than decoding.
pub fn skim(backend: Backend, decoder: &mut ScsuDecoder, input: &[u8]) -> usize {
    let mut read = 0;
    loop {
        let windows = &mut decoder.windows;
        let rest = &input[read..];
        let skimmed: usize = vectorized!(backend, s => parse::skim(s, windows, rest));
        read += skimmed;
        // Surrogates have no bearing on the windows, so none is left waiting.
        let mut fresh = ScsuDecoder::new(decoder.framing);
        fresh.windows = decoder.windows;
        let Some(step) = fresh.step(&input[read..], false) else { return read };
        decoder.windows = fresh.windows;
        read += step.consumed;
    }
}
