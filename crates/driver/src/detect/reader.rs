//! What the pipeline reads through: a named encoding's decoder, or detection.

use unishift_scalar::{Form, Progress, Step};
use unishift_simd::Backend;

use super::auto::Auto;
use super::verdict::Verdict;
use super::{Finding, Hints};
use crate::encoding::codec::Decode;
use crate::encoding::{Encoding, Kind};
use crate::error::Problem;

/// See [`Decode`] for the methods that share their names.
pub(crate) enum Reader {
    Named(Box<dyn Decode>),
    Detecting(Box<Auto>),
}

impl Clone for Reader {
    fn clone(&self) -> Self {
        match self {
            Self::Named(decoder) => Self::Named(decoder.clone()),
            Self::Detecting(auto) => Self::Detecting(auto.clone()),
        }
    }

    /// Two decoders of one format need no allocation.
    #[inline]
    fn clone_from(&mut self, source: &Self) {
        match (self, source) {
            (Self::Named(own), Self::Named(other)) => other.copy_to(own),
            (own, other) => *own = other.clone(),
        }
    }
}

impl PartialEq for Reader {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Named(a), Self::Named(b)) => **a == **b,
            (Self::Detecting(a), Self::Detecting(b)) => a == b,
            _ => false,
        }
    }
}

impl Reader {
    pub fn new(encoding: Encoding, hints: Hints) -> Self {
        match encoding.kind() {
            Kind::Sniffed(scope, _) => Self::Detecting(Auto::new(scope, hints).into()),
            _ => Self::Named(encoding.decoder(hints.salvage)),
        }
    }

    /// An error is a refusal to go on, whatever the policy.
    #[inline]
    pub fn step(&mut self, input: &[u8], last: bool) -> Result<Option<Step>, Problem> {
        match self {
            Self::Named(decoder) => Ok(decoder.step(input, last)),
            Self::Detecting(auto) => auto.step(input, last),
        }
    }

    #[inline]
    pub fn decode(
        &mut self,
        backend: Backend,
        form: Form,
        input: &[u8],
        output: &mut [u8],
    ) -> Progress {
        match self {
            Self::Named(decoder) => decoder.decode(backend, form, input, output),
            Self::Detecting(auto) => auto.decode(backend, form, input, output),
        }
    }

    /// Reads as much as [`Decode::valid_len`] vouches for, and returns its length.
    pub fn skip_valid(&mut self, backend: Backend, input: &[u8]) -> usize {
        match self {
            Self::Named(decoder) => decoder.valid_len(backend, input),
            Self::Detecting(auto) => auto.skip_valid(backend, input),
        }
    }

    pub fn is_direct_to(&self, form: Form) -> bool {
        match self {
            Self::Named(decoder) => decoder.is_direct_to(form),
            Self::Detecting(auto) => auto.is_direct_to(form),
        }
    }

    pub fn resync(&self, before: &[u8]) -> usize {
        match self {
            Self::Named(decoder) => decoder.resync(before),
            Self::Detecting(auto) => auto.resync(before),
        }
    }

    pub fn restarted(&self) -> Self {
        match self {
            Self::Named(decoder) => Self::Named(decoder.restarted()),
            Self::Detecting(auto) => Self::Detecting(auto.restarted().into()),
        }
    }

    /// A start of `input` that this would read as UTF-8, as far as it is valid, with no change of state.
    pub fn as_utf8<'a>(&self, input: &'a [u8]) -> &'a [u8] {
        match self {
            Self::Named(decoder) if decoder.is_utf8() => input,
            Self::Named(_) => &[],
            Self::Detecting(auto) => auto.as_utf8(input),
        }
    }

    /// The decoder that is in use, once that is settled.
    pub fn decoder(&self) -> Option<&dyn Decode> {
        match self {
            Self::Named(decoder) => Some(&**decoder),
            Self::Detecting(auto) => auto.decoder(),
        }
    }

    pub fn decoder_mut(&mut self) -> Option<&mut dyn Decode> {
        match self {
            Self::Named(decoder) => Some(&mut **decoder),
            Self::Detecting(auto) => auto.decoder_mut(),
        }
    }

    /// The decoder, if it is all that the rest of the input goes through.
    pub fn unwatched(&mut self) -> Option<&mut dyn Decode> {
        match self {
            Self::Named(decoder) => Some(&mut **decoder),
            Self::Detecting(auto) => auto.unwatched(),
        }
    }

    /// See [`Auto::hidden_encoding`].
    pub fn hidden_encoding(&self) -> Option<(Encoding, crate::Confidence)> {
        if let Self::Detecting(auto) = self { auto.hidden_encoding() } else { None }
    }

    /// See [`Auto::declarations`].
    pub fn declarations(&self) -> Option<&[crate::kinds::declaration::Declaration]> {
        if let Self::Detecting(auto) = self { auto.declarations() } else { None }
    }

    /// See [`Auto::verdict`].
    pub fn verdict(&self, error: Option<&crate::DataError>) -> Option<Verdict> {
        if let Self::Detecting(auto) = self { auto.verdict(error) } else { None }
    }

    /// What the input has turned out to be, if that had to be found out.
    pub fn finding(&self) -> Option<Finding> {
        if let Self::Detecting(auto) = self { auto.finding() } else { None }
    }
}
