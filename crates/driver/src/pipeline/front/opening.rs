//! Applying the [rules for BOMs](crate::pipeline::bom) to the start of an input.

use unishift_scalar::Form;

use super::route::Route;
use super::{Front, Stopped};
use crate::detect::Reader;
use crate::encoding::{Kind, Scope, bom};
use crate::error::Problem;
use crate::options::Purpose;
use crate::pipeline::bom::{BOM, Opening, Treatment};
use crate::{Encoding, OnError};

impl Front<'_> {
    /// Deals with the very start of the input. False if more of it is needed first.
    #[inline]
    pub(super) fn open(&mut self, input: &[u8], last: bool) -> bool {
        match self.at.opening {
            Opening::Untouched { is_first } => self.open_untouched(is_first, input, last),
            _ => true,
        }
    }

    fn open_untouched(&mut self, is_first: bool, input: &[u8], last: bool) -> bool {
        let from = self.plan.options.from;
        if self.plan.boms.minds_foreign {
            let Ok(found) = bom::find(input, last, Scope::Any) else { return false };
            self.tally.foreign_bom =
                found.filter(|&found| found != from && !self.shares_bom(found, input));
        } else if let (Purpose::Transcode, Kind::Sniffed(scope, _)) =
            (self.plan.options.purpose, from.kind())
        {
            let Ok(found) = bom::find(input, last, scope) else { return false };
            if let Some(order) = found {
                self.at.decoder = Reader::Named(order.decoder(false));
                self.route = Route::choose(self.plan, &self.at.decoder);
            }
        }
        if is_first && self.plan.boms.adds {
            self.emit(&[BOM as u16]);
        }
        self.at.opening = Opening::BeforeFirstCharacter { is_first };
        true
    }

    /// Whether the source shares the BOM of `other`, as CESU-8 does UTF-8's.
    fn shares_bom(&self, other: Encoding, input: &[u8]) -> bool {
        let mut decoder = self.at.decoder.clone();
        let mut text = [0; 3];
        decoder.decode(
            unishift_simd::Backend::Scalar,
            Form::Utf8,
            &input[..input.len().min(3)],
            &mut text,
        );
        text == *"\u{FEFF}".as_bytes() && other != Encoding::UTF_32LE
    }

    /// Applies the rules to one of the input's first characters, or to bad input there. True if that is no text.
    #[inline]
    pub(super) fn leave_opening(&mut self, character: Option<char>) -> Result<bool, Stopped> {
        if self.at.opening == Opening::Over {
            return Ok(false);
        }
        if let Opening::BeforeFirstCharacter { .. } = self.at.opening {
            if character != Some(BOM) && self.plan.options.require_bom {
                return self.stop(Problem::MissingBom, 0);
            }
            if character == Some('\u{FFFE}') && self.is_reversed_bom_fatal() {
                return self.stop(Problem::ReversedBom, 0);
            }
        }
        let treatment = self.at.opening.advance(self.plan.boms, character);
        if treatment == Treatment::Kept {
            self.emit(&[BOM as u16]);
        }
        Ok(treatment != Treatment::Text)
    }

    /// At the end of the input, which may have had no character.
    pub(super) fn close(&mut self) -> Result<(), Stopped> {
        let is_empty = matches!(self.at.opening, Opening::BeforeFirstCharacter { .. });
        if is_empty && self.plan.options.require_bom {
            return self.stop(Problem::MissingBom, 0);
        }
        Ok(())
    }

    fn is_reversed_bom_fatal(&self) -> bool {
        self.plan.options.on_error == OnError::Strict && self.tally.foreign_bom.is_some()
    }
}
