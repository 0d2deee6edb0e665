//! Decoders and encoders as trait objects, so that the engine is compiled once for all formats.

use std::any::Any;

use unishift_scalar::legacy::{Iso2022Jp, Layout, MultiByte, Page, SingleByte, TwoSets};
use unishift_scalar::scsu::ScsuDecoder;
use unishift_scalar::utf8::Utf8Decoder;
use unishift_scalar::utf16::Utf16Decoder;
use unishift_scalar::utf32::Utf32Decoder;
use unishift_scalar::{Fate, Form, Output, Progress, Step};
use unishift_simd::{Backend, FastDecoder, FastEncoder};

use crate::Encoding;
use crate::encoding::Kind;
use crate::error::Problem;
use crate::sniff::{Auto, Finding, Hints};

/// See [`FastDecoder`] and its supertrait for the methods that share their names.
pub(crate) trait Decode: Any + Send + Sync {
    /// An error is a refusal to go on, whatever the policy.
    fn step(&mut self, input: &[u8], last: bool) -> Result<Option<Step>, Problem>;
    /// May stop anywhere; [`step`](Self::step) goes on from there.
    fn decode(&mut self, backend: Backend, form: Form, input: &[u8], output: &mut [u8])
    -> Progress;
    fn is_direct_to(&self, form: Form) -> bool;
    fn resync(&self, before: &[u8]) -> usize;
    /// This decoder as it would start at the place that `resync` gives.
    fn restarted(&self) -> Box<dyn Decode>;
    fn duplicate(&self) -> Box<dyn Decode>;
    fn same_as(&self, other: &dyn Decode) -> bool;

    /// A start of `input` that this would read as UTF-8, as far as it is valid, with no change of state.
    fn as_utf8<'a>(&self, _input: &'a [u8]) -> &'a [u8] {
        &[]
    }

    /// The state, if the format is SCSU.
    fn scsu(&mut self) -> Option<&mut ScsuDecoder> {
        None
    }

    /// What the input has turned out to be, if this decoder had to find out.
    fn finding(&self) -> Option<Finding> {
        None
    }
}

impl Clone for Box<dyn Decode> {
    fn clone(&self) -> Self {
        self.duplicate()
    }
}

impl PartialEq for dyn Decode {
    fn eq(&self, other: &Self) -> bool {
        self.same_as(other)
    }
}

pub(crate) fn equals<T: Decode + PartialEq>(this: &T, other: &dyn Decode) -> bool {
    (other as &dyn Any).downcast_ref() == Some(this)
}

#[derive(Clone, Copy, PartialEq)]
struct Named<D> {
    state: D,
    initial: D,
}

pub(crate) fn boxed_decoder(initial: impl FastDecoder) -> Box<dyn Decode> {
    Box::new(Named { state: initial, initial })
}

impl<D: FastDecoder> Decode for Named<D> {
    fn step(&mut self, input: &[u8], last: bool) -> Result<Option<Step>, Problem> {
        Ok(self.state.step(input, last))
    }

    fn decode(
        &mut self,
        backend: Backend,
        form: Form,
        input: &[u8],
        output: &mut [u8],
    ) -> Progress {
        self.state.decode(backend, form, input, output)
    }

    fn is_direct_to(&self, form: Form) -> bool {
        self.state.is_direct_to(form)
    }

    fn resync(&self, before: &[u8]) -> usize {
        self.initial.resync(before)
    }

    fn restarted(&self) -> Box<dyn Decode> {
        boxed_decoder(self.initial)
    }

    fn duplicate(&self) -> Box<dyn Decode> {
        Box::new(*self)
    }

    fn same_as(&self, other: &dyn Decode) -> bool {
        equals(self, other)
    }

    fn as_utf8<'a>(&self, input: &'a [u8]) -> &'a [u8] {
        if (&self.state as &dyn Any).is::<Utf8Decoder>() { input } else { &[] }
    }

    fn scsu(&mut self) -> Option<&mut ScsuDecoder> {
        (&mut self.state as &mut dyn Any).downcast_mut()
    }
}

/// See [`FastEncoder`] and its supertrait.
pub(crate) trait Encode: Send + Sync {
    fn first_lacking(&self, text: &[u16]) -> Option<usize>;
    fn fate(&self, previous: u16, character: char) -> Fate;
    fn starts_pair(&self, unit: u16) -> bool;
    fn is_context_free(&self) -> bool;
    fn encode_exact(&self, backend: Backend, text: &[u16], output: &mut [u8]) -> Progress;
    fn encode_utf8(&self, backend: Backend, input: &[u8], output: &mut [u8]) -> Progress;
    /// Encodes `text` from this state, which does not change.
    fn encode_alone(&self, backend: Backend, text: &[u16], output: &mut [u8]) -> Progress;
    fn encode(&mut self, backend: Backend, text: &[u16], last: bool, output: &mut [u8])
    -> Progress;
    fn finish(&mut self, output: &mut Output);
    fn cut(&self, text: &[u16]) -> Option<(usize, Box<dyn Encode>)>;
}

impl<E: FastEncoder> Encode for E {
    fn first_lacking(&self, text: &[u16]) -> Option<usize> {
        E::first_lacking(self, text)
    }

    fn fate(&self, previous: u16, character: char) -> Fate {
        E::fate(self, previous, character)
    }

    fn starts_pair(&self, unit: u16) -> bool {
        E::starts_pair(self, unit)
    }

    fn is_context_free(&self) -> bool {
        E::is_context_free(self)
    }

    fn encode_exact(&self, backend: Backend, text: &[u16], output: &mut [u8]) -> Progress {
        E::encode_exact(*self, backend, text, output)
    }

    fn encode_utf8(&self, backend: Backend, input: &[u8], output: &mut [u8]) -> Progress {
        E::encode_utf8(self, backend, input, output)
    }

    fn encode_alone(&self, backend: Backend, text: &[u16], output: &mut [u8]) -> Progress {
        Encode::encode(&mut { *self }, backend, text, true, output)
    }

    fn encode(
        &mut self,
        backend: Backend,
        text: &[u16],
        last: bool,
        output: &mut [u8],
    ) -> Progress {
        FastEncoder::encode(self, backend, text, last, output)
    }

    fn finish(&mut self, output: &mut Output) {
        E::finish(self, output);
    }

    fn cut(&self, text: &[u16]) -> Option<(usize, Box<dyn Encode>)> {
        E::cut(self, text).map(|(at, state)| (at, Box::new(state) as _))
    }
}

/// Gives `$use` the codec of a page as `$codec`.
macro_rules! with_codec {
    ($page:expr, |$codec:ident| $use:expr) => {{
        let table = Page::table($page);
        match table.layout() {
            Layout::SingleByte => with_codec!(@ $codec = SingleByte(table), $use),
            Layout::Iso2022Jp | Layout::WebIso2022Jp => with_codec!(@ $codec = Iso2022Jp::new(table), $use),
            Layout::Iso2022Kr | Layout::Hz | Layout::ShiftingEbcdic => with_codec!(@ $codec = TwoSets::new(table), $use),
            _ => with_codec!(@ $codec = MultiByte(table), $use),
        }
    }};
    (@ $codec:ident = $value:expr, $use:expr) => {{
        let $codec = $value;
        $use
    }};
}

impl Encoding {
    pub(crate) fn decoder(self, hints: Hints) -> Box<dyn Decode> {
        match self.kind() {
            Kind::Form(Form::Utf8) | Kind::Signed => {
                boxed_decoder(Utf8Decoder { salvage: hints.salvage })
            }
            Kind::Form(Form::Utf16Le) => boxed_decoder(Utf16Decoder::<false>),
            Kind::Form(Form::Utf16Be) => boxed_decoder(Utf16Decoder::<true>),
            Kind::Form(Form::Utf32Le) => boxed_decoder(Utf32Decoder::<false>),
            Kind::Form(Form::Utf32Be) => boxed_decoder(Utf32Decoder::<true>),
            Kind::Sniffed(scope, _) => Box::new(Auto::new(scope, hints)),
            Kind::Page(page) => with_codec!(page, |codec| boxed_decoder(codec)),
            Kind::Codec { decoder, .. } => decoder(hints.salvage),
        }
    }

    /// The encoder, unless this is a form, which decoders write themselves.
    pub(crate) fn encoder(self) -> Option<Box<dyn Encode>> {
        match self.kind() {
            Kind::Codec { encoder, .. } => Some(encoder()),
            Kind::Page(page) => Some(with_codec!(page, |codec| Box::new(codec) as _)),
            Kind::Form(_) | Kind::Sniffed(..) | Kind::Signed => None,
        }
    }
}
