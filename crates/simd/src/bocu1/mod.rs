//! BOCU-1, to and from UTF-16. `unishift_scalar::bocu1` describes the format.

mod decode;
mod encode;

use unishift_scalar::bocu1::Bocu1;
use unishift_scalar::{Form, Progress};

use crate::{Backend, FastDecoder, FastEncoder};

impl FastDecoder for Bocu1 {
    fn decode_kernel(
        &mut self,
        backend: Backend,
        form: Form,
        input: &[u8],
        output: &mut [u8],
    ) -> Progress {
        match form {
            Form::Utf16Le => {
                vectorized!(backend, s => decode::decode::<_, false>(s, self, input, output))
            }
            Form::Utf16Be => {
                vectorized!(backend, s => decode::decode::<_, true>(s, self, input, output))
            }
            _ => Progress::default(),
        }
    }
}

impl FastEncoder for Bocu1 {
    fn encode_kernel(&mut self, backend: Backend, text: &[u16], output: &mut [u8]) -> Progress {
        vectorized!(backend, s => encode::encode(s, self, text, output))
    }
}
