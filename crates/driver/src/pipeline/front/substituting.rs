//! Writing text with many characters that a code page lacks, once no error needs a place. What each
//! character becomes is worked out once, and then looked up; for a target with a back, it becomes UTF-16.

use unishift_scalar::Progress;
use unishift_simd::Spellings as Substitutes;

use super::writing::first_character;
use super::{Front, MAX_CODE};
use crate::encoding::Family;
use crate::pipeline::stages::line_ends::Filter;
use crate::pipeline::stages::pass::character_start;

/// After so many units with no substitute, the page's own kernel takes over again.
const STRETCH: usize = 512;

impl Front<'_> {
    pub(super) fn write_substituting(&mut self, text: &[u16]) {
        let mut lines = std::mem::take(&mut self.scratch.filtered);
        let mut text = self.at.filter.apply_to_units(
            self.plan.backend,
            text,
            &mut lines,
            &mut self.tally.seen,
        );
        let filter = std::mem::replace(&mut self.at.filter, Filter::OFF);
        let has_ascii = self.plan.options.to.family() != Family::Opaque && !self.plan.has_back();
        let mut substitutes =
            self.scratch.substitutes.take().unwrap_or_else(|| Substitutes::new(has_ascii));
        while !text.is_empty() {
            let before = self.tally.error_count;
            let (stretch, rest) = text.split_at(character_start(text, STRETCH.min(text.len())));
            self.write_by_table(stretch, &mut substitutes);
            self.is_substituting =
                self.tally.error_count > before || self.is_substituting && rest.is_empty();
            text = if self.is_substituting { rest } else { &rest[self.write_exact(rest)..] };
        }
        self.at.filter = filter;
        self.scratch.filtered = lines;
        self.scratch.substitutes = Some(substitutes);
    }

    /// Writes some valid start of `input` into the output's room.
    pub(super) fn substitute_in_utf8(&mut self, input: &[u8]) -> Progress {
        let Some(substitutes) = &self.scratch.substitutes else { return Progress::default() };
        let written =
            substitutes.write_utf8(self.plan.backend, input, self.output.room(3 * input.len()));
        self.tally.error_count += written.substitutes;
        self.is_substituting = written.substitutes > 0 || written.done.read < STRETCH;
        written.done
    }

    fn write_by_table(&mut self, mut text: &[u16], substitutes: &mut Substitutes) {
        loop {
            let written =
                substitutes.write(self.plan.backend, text, self.output.room(MAX_CODE * text.len()));
            self.output.advance(written.done.written);
            self.tally.error_count += written.substitutes;
            text = &text[written.done.read..];
            let Some(character) = first_character(text) else { return };
            let (own, rest) = text.split_at(character.len_utf16());
            let start = self.output.bytes().len();
            if self.plan.first_lacking(own).is_none() {
                self.write(character);
                substitutes.learn(character, &self.output.bytes()[start..], false);
            } else if let Some(problem) = self.put_inexact(character) {
                self.substitute(problem);
                // What can join the character before it may do so next time.
                if !self.plan.repertoire.as_ref().is_some_and(|target| target.ends_pair(character))
                {
                    substitutes.learn(character, &self.output.bytes()[start..], true);
                }
            }
            text = rest;
        }
    }
}
