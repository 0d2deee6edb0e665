//! The hand-over between a kernel and the reference.
//!
//! The two alternate. The kernel converts what it can, the reference takes at least one step, and the
//! kernel is tried again. If the kernel got almost nowhere, the reference's share is doubled. The call
//! ends when the reference stops too: at a fault, at the end of the input, or with the output full.
//!
//! In CESU-8, for example, the kernel stops at `ED A0 BD ED B8 80`, which is not UTF-8. The reference
//! reads those six bytes as U+1F600, and the kernel goes on after them.

use unishift_scalar::{self as scalar, Decoder, Encoder, Form, Progress};

use crate::Backend;

/// A decoder that may have kernels. An empty `impl` runs the reference alone.
pub trait FastDecoder: Decoder {
    /// A kernel that reads fewer bytes than this has cost more than it saved.
    const WORTHWHILE: usize = 1;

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

    /// For a format that extends ASCII and has no state: the length of some valid prefix of `input`, possibly
    /// none, if that can be had more quickly than by decoding.
    fn valid_len(&self, _: Backend, _input: &[u8]) -> usize {
        0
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
        alternate(backend, Self::WORTHWHILE, input, output, |runner, input, output| match runner {
            Runner::Kernel => self.decode_kernel(backend, form, input, output),
            Runner::Reference(enough) => scalar::decode(self, input, enough, form, output),
        })
    }
}

/// An encoder that may have a kernel. An empty `impl` runs the reference alone.
pub trait FastEncoder: Encoder {
    /// A kernel that reads fewer units than this has cost more than it saved.
    const WORTHWHILE: usize = 1;

    /// Whether each character's bytes are the same wherever it stands. The kernel must then stop at
    /// a character that [`Encoder::first_lacking`] would find.
    fn is_context_free(&self) -> bool {
        false
    }

    /// Encodes some prefix of `text`, possibly none, exactly as the reference would whatever follows.
    fn encode_kernel(&mut self, _: Backend, _text: &[u16], _output: &mut [u8]) -> Progress {
        Progress::default()
    }

    /// Encodes until the text ends, the encoder must see further or the output is full.
    ///
    /// # Panics
    /// It may panic if `text` is not as [`Encoder`] requires.
    #[inline]
    fn encode(
        &mut self,
        backend: Backend,
        text: &[u16],
        last: bool,
        output: &mut [u8],
    ) -> Progress {
        alternate(backend, Self::WORTHWHILE, text, output, |runner, text, output| match runner {
            Runner::Kernel => self.encode_kernel(backend, text, output),
            Runner::Reference(enough) => scalar::encode(self, text, enough, last, output),
        })
    }

    /// For a context-free format: encodes some valid prefix of UTF-8, possibly none, in which every
    /// character has a code of its own.
    fn encode_utf8(&self, _: Backend, _input: &[u8], _output: &mut [u8]) -> Progress {
        Progress::default()
    }

    /// For a context-free format: encodes any text, up to the first character that has no code of its
    /// own or does not fit. That spares looking each one up twice.
    #[inline]
    fn encode_exact(mut self, backend: Backend, text: &[u16], output: &mut [u8]) -> Progress {
        alternate(backend, Self::WORTHWHILE, text, output, |runner, text, output| match runner {
            Runner::Kernel => self.encode_kernel(backend, text, output),
            Runner::Reference(enough) => {
                // Only the share of the reference is searched, since the kernel checks its own.
                let splits_pair = text.get(enough).is_some_and(|unit| unit & 0xFC00 == 0xDC00);
                let text = &text[..text.len().min(enough + usize::from(splits_pair))];
                let exact = &text[..self.first_lacking(text).unwrap_or(text.len())];
                scalar::encode(&mut self, exact, usize::MAX, true, output)
            }
        })
    }
}

/// Which of the two is to run next.
enum Runner {
    Kernel,
    /// The reference reads at least this much, if it can.
    Reference(usize),
}

/// Runs the kernel and the reference in alternation, until the reference stops. A kernel that reads
/// less than `worthwhile` counts as having failed.
#[inline]
fn alternate<T>(
    backend: Backend,
    worthwhile: usize,
    input: &[T],
    output: &mut [u8],
    mut run: impl FnMut(Runner, &[T], &mut [u8]) -> Progress,
) -> Progress {
    const MOST_FOR_REFERENCE: usize = 256;
    if backend.is_scalar() {
        return run(Runner::Reference(usize::MAX), input, output);
    }
    let mut done = Progress::default();
    let mut enough = 1;
    loop {
        let fast = run(Runner::Kernel, &input[done.read..], &mut output[done.written..]);
        done += fast;
        // Input that defeats the kernel should not pay for a try at every character.
        enough = if fast.read < worthwhile { MOST_FOR_REFERENCE.min(2 * enough) } else { 1 };
        let slow = run(Runner::Reference(enough), &input[done.read..], &mut output[done.written..]);
        done += slow;
        if slow.read < enough {
            return done;
        }
    }
}

impl FastDecoder for scalar::ace::Dude {}
impl FastEncoder for scalar::ace::Dude {}

/// Makes a kernel of `fill`, which decodes into UTF-16 and returns the bytes read and the units made.
pub(crate) fn in_batches(
    backend: Backend,
    mut form: Form,
    input: &[u8],
    output: &mut [u8],
    mut fill: impl FnMut(&[u8], &mut [u16]) -> (usize, usize),
) -> Progress {
    const BATCH: usize = 128;
    let mut done = Progress::default();
    let mut units = [0; BATCH];
    loop {
        let room = &mut output[done.written..];
        let (read, made) = fill(&input[done.read..], &mut units[..BATCH.min(room.len() / 4)]);
        let encoded = FastEncoder::encode(&mut form, backend, &units[..made], true, room);
        assert_eq!(encoded.read, made, "no unit takes more than four bytes");
        done += Progress { read, written: encoded.written };
        // `fill` may leave a unit or two free for lack of room. With more, it stopped for a reason.
        if made < BATCH - 2 {
            return done;
        }
    }
}
