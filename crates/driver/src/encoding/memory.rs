//! For a format whose state is never forgotten, so that no run-up can find it: what a stretch of
//! input does to that state can be learnt without knowing it, and such effects can then be chained.

use std::any::Any;

use unishift_scalar::scsu::{Framing, ScsuDecoder, Windows};
use unishift_simd::{Backend, skim_scsu};

/// The part of a decoder's state that lasts.
pub(crate) trait Memory: Any + Send + Sync {
    fn duplicate(&self) -> Box<dyn Memory>;
    /// Puts placeholders in all that does not come right by itself after some input.
    fn forget(&mut self);
    /// Follows `input` without decoding it, and returns the bytes passed.
    fn skim(&mut self, backend: Backend, input: &[u8]) -> usize;
    /// This was skimmed from `assumed`. Fills its placeholders from `known`, the true state there; or
    /// returns false if the assumption was wrong.
    fn inherit(&mut self, assumed: &dyn Memory, known: &dyn Memory) -> bool;
    /// Gives this state to a decoder of its format.
    fn impart(&self, decoder: &mut dyn Any);
}

/// The memory of `decoder`, if its format has one. Only unframed SCSU does, in its windows.
pub(super) fn of(decoder: &dyn Any) -> Option<Box<dyn Memory>> {
    let scsu =
        decoder.downcast_ref::<ScsuDecoder>().filter(|scsu| scsu.framing == Framing::Whole)?;
    Some(Box::new(scsu.windows))
}

/// Values that no tag sets: what still has them afterwards was inherited.
const INHERITED: Windows = Windows { unicode: false, active: 8, offsets: [1; 8] };

impl Memory for Windows {
    fn duplicate(&self) -> Box<dyn Memory> {
        Box::new(*self)
    }

    fn forget(&mut self) {
        *self = Self { unicode: self.unicode, ..INHERITED };
    }

    fn skim(&mut self, backend: Backend, input: &[u8]) -> usize {
        let mut decoder = ScsuDecoder::new(Framing::Whole);
        decoder.windows = *self;
        let read = skim_scsu(backend, &mut decoder, input);
        *self = decoder.windows;
        read
    }

    fn inherit(&mut self, assumed: &dyn Memory, known: &dyn Memory) -> bool {
        let [assumed, known] = [assumed, known].map(|memory| {
            (memory as &dyn Any).downcast_ref::<Self>().expect("it is of the same format")
        });
        if assumed.unicode != known.unicode {
            return false;
        }
        if self.active == INHERITED.active {
            self.active = known.active;
        }
        for (offset, before) in self.offsets.iter_mut().zip(known.offsets) {
            if *offset == INHERITED.offsets[0] {
                *offset = before;
            }
        }
        true
    }

    fn impart(&self, decoder: &mut dyn Any) {
        decoder.downcast_mut::<ScsuDecoder>().expect("it is of the same format").windows = *self;
    }
}
