//! A transcoder's decoder, with its mark and a way back.

use unishift_scalar::{Item, Step};

use crate::Encoding;
use crate::encoding::codec::Decode;

#[derive(Clone)]
pub(super) struct Source {
    pub encoding: Encoding,
    pub decoder: Box<dyn Decode>,
    seeks_mark: bool,
    saved: (Box<dyn Decode>, bool),
}

impl Source {
    pub fn new(encoding: Encoding) -> Self {
        let (decoder, seeks_mark) = (encoding.decoder(false), encoding.is_marked());
        Self { encoding, saved: (decoder.clone(), seeks_mark), decoder, seeks_mark }
    }

    pub fn reset(&mut self) {
        match self.encoding.is_marked() {
            true => *self = Self::new(self.encoding),
            false => self.decoder.restart(),
        }
    }

    /// Whether blocks can go straight to the decoder.
    pub fn is_ready(&self) -> bool {
        !self.seeks_mark
    }

    pub fn is_like(&self, other: &Self) -> bool {
        self.seeks_mark == other.seeks_mark && *self.decoder == *other.decoder
    }

    #[inline]
    pub fn save(&mut self) {
        self.decoder.copy_to(&mut self.saved.0);
        self.saved.1 = self.seeks_mark;
    }

    pub fn restore(&mut self) {
        self.saved.0.copy_to(&mut self.decoder);
        self.seeks_mark = self.saved.1;
    }

    pub fn step(&mut self, input: &[u8], last: bool) -> Option<Step> {
        if !self.seeks_mark {
            return self.decoder.step(input, last);
        }
        match input {
            [0xFE, 0xFF, ..] if self.encoding == Encoding::UTF_16 => {
                self.decoder = Encoding::UTF_16BE.decoder(false)
            }
            [0, 0, 0xFE, 0xFF, ..] if self.encoding == Encoding::UTF_32 => {
                self.decoder = Encoding::UTF_32BE.decoder(false)
            }
            _ => {}
        }
        let step = self.decoder.step(input, last)?;
        self.seeks_mark = false;
        Some(if step.item == Item::Char('\u{FEFF}') {
            Step { item: Item::Control("mark"), ..step }
        } else {
            step
        })
    }
}
