//! Encoding, for targets in which a character's bytes depend on those around it.

use unishift_scalar::Output;
use unishift_scalar::scsu::SEGMENT;
use unishift_simd::Backend;

use super::{Buffer, Plan};
use crate::encoding::codec::Encode;

/// The most text that is held over: an SCSU segment and a little more.
const MAX_HELD: usize = SEGMENT + 64;

/// An encoder, and the text that it has yet to encode.
#[derive(Clone)]
pub(crate) struct Back {
    backend: Backend,
    encoder: Box<dyn Encode>,
    held: Vec<u16>,
}

/// Text that can be encoded apart from what follows, on any thread.
pub(crate) struct Piece<'a> {
    backend: Backend,
    encoder: Box<dyn Encode>,
    text: &'a [u16],
}

impl Piece<'_> {
    pub fn encode(mut self, output: &mut Buffer) {
        encode(&mut *self.encoder, self.backend, self.text, true, output);
    }
}

impl Back {
    pub fn new(plan: &Plan) -> Option<Self> {
        plan.has_back().then(|| Self {
            backend: plan.backend,
            encoder: plan.options.to.encoder().expect("only a form has none"),
            held: Vec::new(),
        })
    }

    /// A buffer for the front to write into.
    pub fn text_buffer(plan: &Plan) -> Buffer {
        Buffer::with_headroom(if plan.has_back() { MAX_HELD } else { 0 })
    }

    /// Takes the next text. If `apart` allows it and the encoder finds a cut, the work is handed
    /// back as a piece; else all that can be encoded is, into `output`.
    pub fn take<'a>(
        &mut self,
        text: &'a mut Buffer,
        apart: bool,
        output: &mut Buffer,
    ) -> Option<Piece<'a>> {
        output.clear();
        let text = text.units_after(&self.held);
        let cut = if apart { self.encoder.cut(text) } else { None };
        let (taken, piece) = match cut.filter(|(at, _)| text.len() - at <= MAX_HELD) {
            Some((at, next)) => {
                let encoder = std::mem::replace(&mut self.encoder, next);
                (at, Some(Piece { backend: self.backend, encoder, text: &text[..at] }))
            }
            None => (encode(&mut *self.encoder, self.backend, text, false, output), None),
        };
        self.held.clear();
        self.held.extend(&text[taken..]);
        piece
    }

    /// Appends all that can be encoded of `text` to `output`. If `is_eager`, none waits for what follows.
    pub fn push(&mut self, text: &[u16], is_eager: bool, output: &mut Buffer) {
        if self.held.is_empty() {
            let taken = encode(&mut *self.encoder, self.backend, text, is_eager, output);
            self.held.extend(&text[taken..]);
        } else {
            self.held.extend(text);
            let taken = encode(&mut *self.encoder, self.backend, &self.held, is_eager, output);
            self.held.drain(..taken);
        }
    }

    /// `other` is for the same target.
    pub fn copy_to(&self, other: &mut Self) {
        self.encoder.copy_to(&mut *other.encoder);
        other.held.clone_from(&self.held);
    }

    /// Appends the end of the output.
    pub fn finish(&mut self, output: &mut Buffer) {
        encode(&mut *self.encoder, self.backend, &std::mem::take(&mut self.held), true, output);
        let mut end = Output::new(output.room(0));
        self.encoder.finish(&mut end);
        let written = end.written().expect("a buffer's slack holds the end of any output");
        output.advance(written);
    }
}

/// Returns the units encoded.
fn encode(
    encoder: &mut dyn Encode,
    backend: Backend,
    text: &[u16],
    last: bool,
    output: &mut Buffer,
) -> usize {
    let mut read = 0;
    loop {
        // A buffer's slack holds any one step, so no progress means that the encoder waits.
        let done = encoder.encode(backend, &text[read..], last, output.room(text.len() - read));
        if done.read == 0 {
            return read;
        }
        output.advance(done.written);
        read += done.read;
    }
}
