//! The way of decoded text to the output. Each function leaves less to do than the one before:
//!
//! | For a character | For a block | The text has been |
//! | --- | --- | --- |
//! | `put` | `rewrite` | decoded |
//! | `put_final` | `deliver` | through the rules for BOMs and the stages that see ahead |
//! | `write` | `write_exact` | found to have a code in the target |
//! | `emit` | `emit` | through the filter of line ends |

use unishift_scalar::{Fate, Form};
use unishift_simd::FastEncoder;

use super::{Front, MAX_CODE, MAX_GROWTH, Stopped};
use crate::error::Problem;
use crate::options::{LookAlikeRule, Settings};
use crate::pipeline::stages::rewriting::Ahead;
use crate::pipeline::{Buffer, Plan};

impl Front<'_> {
    /// `offset` is that of the character's bytes, for an error.
    pub(super) fn put(&mut self, character: char, offset: u64) -> Result<(), Stopped> {
        let is_dropped = self.leave_opening(Some(character))?;
        if is_dropped {
            Ok(())
        } else if self.plan.sees_ahead() {
            self.rewrite(character.encode_utf16(&mut [0; 2]), Ahead::Unknown, &mut |_| offset)
        } else {
            self.put_final(character, offset)
        }
    }

    pub(super) fn put_final(&mut self, character: char, offset: u64) -> Result<(), Stopped> {
        if self.plan.first_lacking(character.encode_utf16(&mut [0; 2])).is_none() {
            self.tally.line_feeds += u64::from(character == '\n');
            self.write(character);
        } else if let Some(problem) = self.put_inexact(character) {
            self.handle(problem, offset)?;
        }
        Ok(())
    }

    /// Writes `text` up to a character whose place an error needs, and returns the units taken.
    pub(super) fn deliver(&mut self, text: &[u16]) -> usize {
        if self.is_substituting {
            self.write_substituting(text);
            return text.len();
        }
        let mut done = 0;
        loop {
            done += self.write_exact(&text[done..]);
            let Some(character) = first_character(&text[done..]) else { return done };
            if !self.stops_at_lack() && !self.is_recording() {
                self.write_substituting(&text[done..]);
                return text.len();
            }
            if self.put_inexact(character).is_some() {
                return done;
            }
            done += character.len_utf16();
        }
    }

    /// Deals with a character that has no code of its own, or says why it cannot be written.
    pub(super) fn put_inexact(&mut self, character: char) -> Option<Problem> {
        let Settings { to, look_alikes, .. } = self.plan.options;
        let target = self.plan.repertoire.as_ref().expect("a form has every character");
        match target.fate(self.pair_start(), character) {
            _ if self.at.filter.absorbs(character) => {}
            Fate::Lacking => return Some(Problem::Lacks(character, to)),
            Fate::LookAlike(other) if look_alikes == LookAlikeRule::Refuse => {
                return Some(Problem::OnlyLookAlike(character, other, to));
            }
            Fate::LookAlike(other) => self.tally.look_alikes.add(character, other),
            Fate::Joined => {}
        }
        self.write(character);
        None
    }

    /// The last unit written, if the target can give it and the next one code; else zero.
    #[inline]
    pub(super) fn pair_start(&self) -> u16 {
        match &self.plan.repertoire {
            Some(target) if self.plan.has_back() && !self.at.filter.holds_cr() => {
                let last = self.output.units().last().copied().unwrap_or(self.at.pair_start);
                if target.starts_pair(last) { last } else { 0 }
            }
            _ => 0,
        }
    }

    pub(super) fn write(&mut self, character: char) {
        if self.at.filter.is_active() || self.plan.front_encoder().is_some() {
            self.write_filtered(character.encode_utf16(&mut [0; 2]));
        } else {
            let written = self.plan.form.put(character, self.output.room(MAX_GROWTH));
            self.output.advance(written.expect("there is room for any character"));
        }
    }

    /// Writes `text` up to the first character that has no code of its own, and returns the units taken.
    pub(super) fn write_exact(&mut self, text: &[u16]) -> usize {
        if let Some(encoder) = self.plan.front_encoder()
            && !self.at.filter.is_active()
        {
            let room = self.output.room(MAX_CODE * text.len());
            let done = encoder.encode_exact(self.plan.backend, text, room);
            self.output.advance(done.written);
            return done.read;
        }
        let len = self.plan.first_lacking(text).unwrap_or(text.len());
        self.write_filtered(&text[..len]);
        len
    }

    #[inline]
    fn write_filtered(&mut self, text: &[u16]) {
        let Self { plan, at, scratch, output, tally, .. } = self;
        let text =
            at.filter.apply_to_units(plan.backend, text, &mut scratch.filtered, &mut tally.seen);
        emit(plan, text, output);
    }

    pub(super) fn emit(&mut self, text: &[u16]) {
        emit(self.plan, text, self.output);
    }
}

fn emit(plan: &Plan, text: &[u16], output: &mut Buffer) {
    if text.is_empty() {
        return;
    }
    let done = if let Some(encoder) = plan.front_encoder() {
        encoder.encode_alone(plan.backend, text, output.room(MAX_CODE * text.len()))
    } else if plan.form == Form::PIVOT {
        return output.push_units(text);
    } else {
        let mut form = plan.form;
        form.encode(plan.backend, text, true, output.room(MAX_GROWTH * text.len()))
    };
    debug_assert_eq!(done.read, text.len(), "the target can hold this text");
    output.advance(done.written);
}

/// Nothing if `text` is empty.
pub(super) fn first_character(text: &[u16]) -> Option<char> {
    let first = char::decode_utf16(text.iter().copied()).next()?;
    Some(first.expect("decoded text has only whole characters"))
}
