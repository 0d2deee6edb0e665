//! Taking UTF-8 past the stages that see ahead, where they would change nothing.
//!
//! The ends of such a stretch still go through them. Its head shows that what they hold needs no change
//! either, and its tail leaves them holding what they would have held.

use unishift_scalar::Form;
use unishift_simd::count_line_feeds;

use super::{BLOCK, Front, Stopped};
use crate::bytes::start_of;
use crate::pipeline::stages::pass::{CONTEXT, start_in_utf8};
use crate::pipeline::stages::repair::LEAD_IN;
use crate::pipeline::stages::rewriting::Ahead;

/// More bytes than any stage looks at around one place.
const NEAR: usize = 48;
const TAIL: usize = 3 * LEAD_IN + NEAR;
/// A shorter stretch saves nothing.
const WORTHWHILE: usize = 1 << 10;

impl Front<'_> {
    /// Converts a start of `input` that the stages would not change, if it has one. A block would have `len` bytes.
    pub(super) fn bypass_stages(&mut self, input: &[u8], len: usize) -> Result<bool, Stopped> {
        let plan = self.plan;
        let start = self.at.offset;
        let unchanged_within = |len: usize| {
            let bytes = self.at.decoder.as_utf8(start_of(input, len));
            let valid = match simdutf8::compat::from_utf8(bytes) {
                Ok(valid) => valid,
                Err(error) => simdutf8::basic::from_utf8(&bytes[..error.valid_up_to()])
                    .expect("it is valid up to there"),
            };
            plan.stages
                .iter()
                .fold(valid, |text, stage| &text[..stage.unchanged_len(plan.backend, text)])
        };
        // Text that needs the stages all the time should not pay for a long look.
        if self.needed_stages && unchanged_within(WORTHWHILE + 4).len() < WORTHWHILE {
            return Ok(false);
        }
        let text = unchanged_within(4 * len);
        self.needed_stages = text.len() < WORTHWHILE;
        if self.needed_stages {
            return Ok(false);
        }
        let place = |front: &Self| (front.at.offset - start) as usize;
        self.rewrite_block(input, NEAR)?;
        if place(self) < NEAR - 3 || self.has_suspect || !self.holds_nothing_to_change() {
            self.rewrite_block(&input[place(self)..], WORTHWHILE)?;
            return Ok(true);
        }
        self.release_held(Ahead::Unchanged)?;
        let end = start_in_utf8(text, text.len() - TAIL);
        if plan.form == Form::Utf8 {
            self.copy_utf8(&input[place(self)..end]);
        }
        while place(self) < end {
            self.convert_block(&input[place(self)..end], *BLOCK.end())?;
            // A block stops at a character whose place an error needs.
            if let Some(character) = text[place(self)..end].chars().next() {
                self.put_final(character, self.at.offset)?;
                self.consume(character.len_utf8());
            }
        }
        // A repair looks this far back.
        for character in text[end..].chars().take(CONTEXT) {
            let offset = self.at.offset;
            self.rewrite(character.encode_utf16(&mut [0; 2]), Ahead::Unchanged, &mut |_| offset)?;
            self.consume(character.len_utf8());
        }
        self.rewrite_block(&input[place(self)..], TAIL)?;
        Ok(true)
    }

    /// Whether the stages after a repair, which lag behind it, can have nothing to change in what is held.
    fn holds_nothing_to_change(&self) -> bool {
        let held = String::from_utf16_lossy(
            &self.at.held.iter().rev().flat_map(|held| held.waiting()).copied().collect::<Vec<_>>(),
        );
        self.at.held.iter().all(|held| !held.is_long())
            && self.plan.stages.iter().all(|stage| {
                stage.form().is_none()
                    || stage.unchanged_len(self.plan.backend, &held) == held.len()
            })
    }

    fn copy_utf8(&mut self, valid: &[u8]) {
        self.consume(valid.len());
        let Self { plan, at, output, tally, .. } = self;
        tally.line_feeds += count_line_feeds(plan.backend, Form::Utf8, valid);
        if at.filter.is_active() {
            at.filter.apply(plan.backend, Form::Utf8, valid, output, &mut tally.seen);
        } else {
            output.push(valid);
        }
    }
}
