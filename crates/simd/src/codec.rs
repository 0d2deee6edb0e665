//! The hand-over between a kernel and the reference.

use unishift_scalar::{self as scalar, Decoder, Encoder, Form, Progress};

use crate::Backend;

/// A decoder that may have kernels. An empty `impl` runs the reference alone.
pub trait FastDecoder: Decoder {
    /// Whether decoding straight into `form` beats going through UTF-16.
    fn is_direct_to(&self, form: Form) -> bool {
        form.unit() == 2
    }

    /// Decodes some valid prefix of `input`, possibly none, exactly as the reference would.
    fn decode_kernel(
        &mut self,
        _: Backend,
        _: Form,
        _input: &[u8],
        _output: &mut [u8],
    ) -> Progress {
        Progress::default()
    }

    /// Decodes up to the first fault, incomplete sequence or character that does not fit.
    #[inline]
    fn decode(
        &mut self,
        backend: Backend,
        form: Form,
        input: &[u8],
        output: &mut [u8],
    ) -> Progress {
        take_turns(backend, input, output, |turn, input, output| match turn {
            Turn::Kernel => self.decode_kernel(backend, form, input, output),
            Turn::Reference(enough) => scalar::decode(self, input, enough, form, output),
        })
    }
}

/// An encoder that may have a kernel. An empty `impl` runs the reference alone.
pub trait FastEncoder: Encoder {
    /// Encodes some prefix of `text`, possibly none, exactly as the reference would whatever follows.
    fn encode_kernel(&mut self, _: Backend, _text: &[u16], _output: &mut [u8]) -> Progress {
        Progress::default()
    }

    /// Encodes until the text ends, the encoder must see further or the output is full.
    #[inline]
    fn encode(
        &mut self,
        backend: Backend,
        text: &[u16],
        last: bool,
        output: &mut [u8],
    ) -> Progress {
        take_turns(backend, text, output, |turn, text, output| match turn {
            Turn::Kernel => self.encode_kernel(backend, text, output),
            Turn::Reference(enough) => scalar::encode(self, text, enough, last, output),
        })
    }
}

enum Turn {
    Kernel,
    /// The reference reads at least this much, if it can.
    Reference(usize),
}

#[inline]
fn take_turns<T>(
    backend: Backend,
    input: &[T],
    output: &mut [u8],
    mut run: impl FnMut(Turn, &[T], &mut [u8]) -> Progress,
) -> Progress {
    const LONGEST_TURN: usize = 256;
    if backend.is_scalar() {
        return run(Turn::Reference(usize::MAX), input, output);
    }
    let mut done = Progress::default();
    let mut enough = 1;
    loop {
        let fast = run(Turn::Kernel, &input[done.read..], &mut output[done.written..]);
        done += fast;
        // Input that defeats the kernel should not pay for a try at every character.
        enough = if fast.read == 0 { LONGEST_TURN.min(2 * enough) } else { 1 };
        let slow = run(Turn::Reference(enough), &input[done.read..], &mut output[done.written..]);
        done += slow;
        if slow.read < enough {
            return done;
        }
    }
}

impl FastDecoder for scalar::ace::Dude {}
impl FastEncoder for scalar::ace::Dude {}
