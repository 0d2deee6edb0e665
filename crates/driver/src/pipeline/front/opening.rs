//! The rules for byte order marks at the start of an input.

use unishift_scalar::Form;

use super::block::emit;
use super::{Front, Stopped};
use crate::detect::{Scope, marks};
use crate::error::Problem;
use crate::pipeline::position::Opening;
use crate::{Encoding, OnError};

impl Front<'_> {
    /// Deals with the very start of the input. False if more of it is needed first.
    pub(super) fn open(&mut self, input: &[u8], last: bool) -> bool {
        let Opening::Untouched { is_first } = self.at.opening else { return true };
        let from = self.plan.options.from;
        if !from.is_sniffed() {
            let Ok(marked) = marks::find(input, last, Scope::Any) else { return false };
            self.tally.foreign_mark =
                marked.filter(|&marked| marked != from && !self.reads_as_mark(marked, input));
        }
        if is_first && self.plan.adds_mark {
            emit(self.plan, &[0xFEFF], self.output);
        }
        self.at.opening = Opening::BeforeFirstChar { is_first };
        true
    }

    /// Whether the source shares the mark of `marked`, as CESU-8 does UTF-8's.
    fn reads_as_mark(&self, marked: Encoding, input: &[u8]) -> bool {
        let mut decoder = self.at.decoder.clone();
        let mut text = [0; 3];
        decoder.decode(
            unishift_simd::Backend::Scalar,
            Form::Utf8,
            &input[..input.len().min(3)],
            &mut text,
        );
        text == *"\u{FEFF}".as_bytes() && marked != Encoding::UTF_32LE
    }

    /// Applies the mark rules to one of the input's first characters. True if it is dropped.
    pub(super) fn leave_opening(&mut self, character: Option<char>) -> Result<bool, Stopped> {
        let is_mark = character == Some('\u{FEFF}');
        let dropped = match self.at.opening {
            Opening::Over => return Ok(false),
            Opening::AmongMarks => is_mark && self.plan.drops_further_marks,
            _ if !is_mark && self.plan.options.require_bom => {
                return self.stop(Problem::MissingMark, 0);
            }
            _ if character == Some('\u{FFFE}') && self.is_reversed_mark_fatal() => {
                return self.stop(Problem::ReversedMark, 0);
            }
            _ => is_mark && self.plan.drops_first_mark,
        };
        if is_mark
            && self.plan.keeps_mark
            && self.at.opening == (Opening::BeforeFirstChar { is_first: true })
        {
            emit(self.plan, &[0xFEFF], self.output);
        }
        self.at.opening = if dropped { Opening::AmongMarks } else { Opening::Over };
        Ok(dropped)
    }

    fn is_reversed_mark_fatal(&self) -> bool {
        self.plan.options.on_error == OnError::Strict && self.tally.foreign_mark.is_some()
    }
}
