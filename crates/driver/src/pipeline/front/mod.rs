//! Decoding, and the one place where the error policy and the mark rules are applied.
//!
//! [Blocks](block) of valid input take turns with single steps of the decoder, which deal with
//! whatever stopped the block.

mod block;
mod declarations;
mod opening;
mod quiet;
mod rewriting;
mod substituting;

use block::{emit, filtered};
use unishift_scalar::{Fate, Item, Step};
use unishift_simd::Spellings;

use super::position::{Opening, Position};
use super::stages::declarations::Edits;
use super::stages::rewriting::{Ahead, Rewriter};
use super::stages::transliteration::approximation;
use super::{Buffer, Plan, Tally};
use crate::error::Problem;
use crate::options::{LookAlikeRule, Settings};
use crate::{DataError, OnError};

/// Input is decoded in blocks whose UTF-16 stays in the first-level cache. With early stops they
/// shrink, so that work done ahead of each fault stays in proportion.
const BLOCK: std::ops::RangeInclusive<usize> = 1 << 10..=12 << 10;
/// Where UTF-8 goes straight to a code page, this much goes through UTF-16 to get past a stop.
pub(crate) const DETOUR: usize = 256;

/// Working space that outlives a [`Front`].
#[derive(Default)]
pub(crate) struct Scratch {
    decoded: Buffer,
    filtered: Buffer,
    rewriter: Option<Box<Rewriter>>,
    spellings: Option<Spellings>,
}

/// One run over a stretch of input.
pub(crate) struct Front<'a> {
    plan: &'a Plan,
    at: &'a mut Position,
    scratch: &'a mut Scratch,
    output: &'a mut Buffer,
    tally: Tally,
    /// Go on after any fault, as a run that only seeks the decoder's state must.
    rehearsal: bool,
    /// Whether the stages were left waiting to repair something.
    has_suspect: bool,
    /// Whether the stages could not be bypassed at the last try.
    was_loud: bool,
    /// Whether the latest text had characters that the target lacks.
    is_substituting: bool,
}

/// The run cannot go on; the tally has the reason.
struct Stopped;

impl<'a> Front<'a> {
    pub fn new(
        plan: &'a Plan,
        at: &'a mut Position,
        scratch: &'a mut Scratch,
        output: &'a mut Buffer,
    ) -> Self {
        output.clear();
        Self {
            plan,
            at,
            scratch,
            output,
            tally: Tally::default(),
            rehearsal: false,
            has_suspect: false,
            was_loud: false,
            is_substituting: false,
        }
    }

    /// Converts every complete sequence of `input`, which starts at the position's offset.
    pub fn run(mut self, input: &[u8], last: bool) -> Tally {
        if (self.convert(input, last).is_err() || last) && self.at.filter.finish() {
            emit(self.plan, &[0x0D], self.output);
        }
        self.at.pair_start = self.pair_start();
        self.tally
    }

    fn pair_start(&self) -> u16 {
        let Some(target) = self
            .plan
            .repertoire
            .as_ref()
            .filter(|_| self.plan.has_back() && !self.at.filter.holds_cr())
        else {
            return 0;
        };
        Some(self.output.units().last().copied().unwrap_or(self.at.pair_start))
            .filter(|&unit| target.starts_pair(unit))
            .unwrap_or(0)
    }

    /// Moves the position over `input`, faults and all.
    pub fn rehearse(mut self, input: &[u8]) {
        self.rehearsal = true;
        self.run(input, false);
    }

    fn convert(&mut self, input: &[u8], last: bool) -> Result<(), Stopped> {
        if !self.open(input, last) {
            return Ok(());
        }
        let start = self.at.offset;
        let rest = |at: &Position| &input[(at.offset - start) as usize..];
        let (mut block_len, mut is_after_fault) = (*BLOCK.end(), false);
        loop {
            if self.at.edits == Edits::Unsought && !self.seek_declarations(rest(self.at), last) {
                break;
            }
            // Faults come in clusters, within which a block would get nowhere.
            if self.at.opening == Opening::Over && self.at.edits.are_done() && !is_after_fault {
                let before = self.at.offset;
                if !self.plan.sees_ahead() {
                    self.convert_some(rest(self.at), block_len)?;
                } else if !self.bypass_stages(rest(self.at), block_len)? {
                    self.rewrite_block(rest(self.at), block_len)?;
                }
                let read = (self.at.offset - before) as usize;
                let went_far = 2 * read > block_len;
                block_len = (4 * read).max(block_len / 4 * 3).clamp(*BLOCK.start(), *BLOCK.end());
                if went_far {
                    continue;
                }
            }
            match self.at.decoder.step(rest(self.at), last) {
                Ok(Some(step)) => {
                    is_after_fault = matches!(step.item, Item::Bad(_));
                    self.take(step)?;
                }
                Ok(None) => break,
                Err(refusal) => {
                    return self.flush_stages().and_then(|()| self.stop(refusal, self.at.offset));
                }
            }
        }
        let is_empty = matches!(self.at.opening, Opening::BeforeFirstChar { .. });
        if last && is_empty && self.plan.options.require_bom {
            return self.stop(Problem::MissingMark, 0);
        }
        if last { self.flush_stages() } else { Ok(()) }
    }

    fn take(&mut self, step: Step) -> Result<(), Stopped> {
        let offset = self.at.offset.saturating_add_signed(step.start);
        match step.item {
            Item::Char(_) | Item::Pair(..) if !self.at.edits.are_done() && self.edit()? => {}
            Item::Char(character) => self.put(character, offset)?,
            Item::Pair(first, second) => {
                self.put(first, offset).and_then(|()| self.put(second, offset))?
            }
            Item::Control(_) => {}
            Item::Bad(fault) => {
                self.leave_opening(None)?;
                self.flush_stages()?;
                self.handle(Problem::Fault(fault), offset)?;
            }
        }
        self.at.offset += step.consumed as u64;
        Ok(())
    }

    fn put(&mut self, character: char, offset: u64) -> Result<(), Stopped> {
        if self.leave_opening(Some(character))? {
            return Ok(());
        }
        if self.plan.sees_ahead() {
            return self
                .rewrite(character.encode_utf16(&mut [0; 2]), Ahead::Unknown, &mut |_| offset);
        }
        self.put_final(character, offset)
    }

    /// Writes a character that has been through the stages that see ahead.
    fn put_final(&mut self, character: char, offset: u64) -> Result<(), Stopped> {
        if self.plan.first_lacking(character.encode_utf16(&mut [0; 2])).is_some() {
            return self
                .put_inexact(character)
                .map_or(Ok(()), |problem| self.handle(problem, offset));
        }
        self.tally.line_feeds += u64::from(character == '\n');
        self.write(character);
        Ok(())
    }

    /// Deals with a character that has no code of its own, or says why it cannot be written.
    fn put_inexact(&mut self, character: char) -> Option<Problem> {
        let Settings { to, look_alikes, .. } = self.plan.options;
        match self.plan.repertoire.as_ref()?.fate(self.pair_start(), character) {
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

    fn write(&mut self, character: char) {
        if self.at.filter.is_active() || self.plan.front_encoder().is_some() {
            let mut units = [0; 2];
            let text = filtered(
                self.plan,
                &mut self.at.filter,
                character.encode_utf16(&mut units),
                &mut self.scratch.filtered,
                &mut self.tally.seen,
            );
            emit(self.plan, text, self.output);
        } else {
            let written = self.plan.form.put(character, self.output.room(4));
            self.output.advance(written.unwrap_or_default());
        }
    }

    /// The error policy.
    fn handle(&mut self, problem: Problem, offset: u64) -> Result<(), Stopped> {
        let fatal = match self.plan.options.on_error {
            _ if !matches!(problem, Problem::Fault(_)) => self.stops_at_lack(),
            OnError::Strict => true,
            OnError::Salvage => matches!(problem, Problem::Fault(fault) if fault.is_hard()),
            OnError::Replace | OnError::Skip => false,
        };
        if fatal && !self.rehearsal {
            return self.stop(problem, offset);
        }
        if self.is_recording() {
            self.tally.errors.push(self.error(problem, offset));
        }
        self.substitute(problem);
        Ok(())
    }

    /// Whether a character that the target lacks ends the run.
    fn stops_at_lack(&self) -> bool {
        !self.plan.options.is_lossy() && !self.rehearsal
    }

    fn is_recording(&self) -> bool {
        self.tally.errors.len() < self.plan.options.recorded_errors && !self.rehearsal
    }

    fn substitute(&mut self, problem: Problem) {
        self.tally.error_count += 1;
        match (problem, self.plan.substitute) {
            (Problem::Lacks(character, _), _) if self.plan.options.approximates() => {
                for ascii in approximation(character).chars() {
                    let is_lacking = self.plan.first_lacking(&[ascii as u16]).is_some();
                    self.write(if is_lacking { '?' } else { ascii });
                }
            }
            (_, Some(substitute)) => self.write(substitute),
            (_, None) => {}
        }
    }

    fn stop<T>(&mut self, problem: Problem, offset: u64) -> Result<T, Stopped> {
        self.tally.fatal = Some(self.error(problem, offset));
        Err(Stopped)
    }

    fn error(&self, problem: Problem, offset: u64) -> DataError {
        DataError { offset, line: self.tally.line_feeds + 1, problem, marked_as: None }
    }
}
