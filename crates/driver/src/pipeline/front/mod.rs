//! The core of every conversion: it decodes, applies the policies and the text stages, and writes.
//!
//! Blocks take turns with steps. A block goes by one of the [routes](route), through kernels, as far as
//! the input is valid and the target can hold it. A step has the reference decode one item, and so deals
//! with whatever stopped the block:
//!
//! ```text
//! input    c a f C3 A9 FF o k
//! block    café               up to the bad byte
//! step                 FF     the policy stops here, or writes a substitute
//! step                    o   faults come in clusters, so no block is tried yet
//! block                     k
//! ```
//!
//! All that one run must know of the last is in its [`Position`], so it can end and go on anywhere.

mod blocks;
mod bypass;
mod declarations;
mod opening;
mod policy;
mod rewriting;
mod route;
mod substituting;
mod writing;

use std::ops::RangeInclusive;

use route::Route;
use unishift_scalar::{Form, Item, Step};
use unishift_simd::{Spellings as Substitutes, count_line_feeds};

use super::bom::Opening;
use super::stages::declarations::Edits;
use super::stages::rewriting::Rewriter;
use super::{Buffer, Plan, Position, Tally};
use crate::bytes::start_of;
use crate::detect::Reader;
use crate::error::Problem;

/// Input is decoded in blocks whose UTF-16 stays in the first-level cache. With early stops they
/// shrink, so that work done ahead of each fault stays in proportion.
const BLOCK: RangeInclusive<usize> = 1 << 10..=12 << 10;
/// Where UTF-8 goes straight to a code page, this much goes through UTF-16 to get past a stop.
pub(crate) const DETOUR: usize = 256;
/// One byte of input never gives more, in any form.
const MAX_GROWTH: usize = 4;
/// One unit never gives more in a page: a Korean syllable that is written as its letters.
const MAX_CODE: usize = 8;

/// Working space that outlives a [`Front`].
#[derive(Default)]
pub(crate) struct Scratch {
    decoded: Buffer,
    filtered: Buffer,
    /// The decoder as it was at the start of a block.
    block_start: Option<Reader>,
    rewriter: Option<Box<Rewriter>>,
    substitutes: Option<Substitutes>,
}

/// One run over a stretch of input.
pub(crate) struct Front<'a> {
    plan: &'a Plan,
    at: &'a mut Position,
    scratch: &'a mut Scratch,
    output: &'a mut Buffer,
    tally: &'a mut Tally,
    route: Route,
    /// Go on after any fault, as a run that only seeks the decoder's state must.
    is_run_up: bool,
    /// Whether the stages were left waiting to repair something.
    has_suspect: bool,
    /// Whether the stages could not be bypassed at the last try.
    needed_stages: bool,
    /// Whether the latest text had characters that the target lacks.
    is_substituting: bool,
}

/// Why a run has ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum End {
    /// No complete sequence is left in the input.
    OfInput,
    /// It has read as much as it was asked to.
    OfStretch,
    /// The tally has the error.
    Fatal,
}

/// The run cannot go on; the tally has the reason.
struct Stopped;

impl<'a> Front<'a> {
    /// The run replaces what is in `output`, and adds to `tally`.
    #[inline]
    pub fn new(
        plan: &'a Plan,
        at: &'a mut Position,
        scratch: &'a mut Scratch,
        output: &'a mut Buffer,
        tally: &'a mut Tally,
    ) -> Self {
        output.clear();
        Self {
            route: Route::choose(plan, &at.decoder),
            plan,
            at,
            scratch,
            output,
            tally,
            is_run_up: false,
            has_suspect: false,
            needed_stages: false,
            is_substituting: false,
        }
    }

    /// Converts every complete sequence of `input`, which starts at the position's offset.
    pub fn run(self, input: &[u8], last: bool) -> End {
        self.run_for(usize::MAX, input, last)
    }

    /// The same, but ends with the sequence in which it has read `stretch` bytes. With 0 it takes one step.
    pub fn run_for(mut self, stretch: usize, input: &[u8], last: bool) -> End {
        let end = self.take_turns(stretch, input, last).unwrap_or(End::Fatal);
        let is_over = end == End::Fatal || end == End::OfInput && last;
        if is_over && self.at.filter.finish() {
            self.emit(&[0x0D]);
        }
        self.at.pair_start = self.pair_start();
        end
    }

    /// Moves the position over `input`, faults and all.
    pub fn run_up(mut self, input: &[u8]) {
        self.is_run_up = true;
        self.run(input, false);
    }

    /// Moves the position over the bad sequence that `input` starts with, and returns its step. If there is
    /// none, the position is of no further use.
    pub fn skip_fault(mut self, input: &[u8]) -> Option<Step> {
        let is_open = self.open(input, true);
        assert!(is_open, "the last input needs no more");
        let step = self.at.decoder.step(input, true).ok()??;
        self.at.opening = Opening::Over;
        self.consume(step.consumed);
        matches!(step.item, Item::Bad(_)).then_some(step)
    }

    fn take_turns(&mut self, stretch: usize, input: &[u8], last: bool) -> Result<End, Stopped> {
        if !self.open(input, last) {
            return Ok(End::OfInput);
        }
        let start = self.at.offset;
        let read = |at: &Position| (at.offset - start) as usize;
        let within_stretch = &input[..input.len().min(stretch)];
        let mut block_len = *BLOCK.end();
        let mut is_after_fault = false;
        loop {
            let before = read(self.at);
            if matches!(self.at.edits, Edits::Unsought)
                && !self.seek_declarations(&input[before..], last)
            {
                break;
            }
            // The first characters may be BOMs, some are edited, and faults come in clusters.
            let unedited = self.at.edits.distance(self.at.offset);
            let needs_steps = self.at.opening != Opening::Over || unedited == 0 || is_after_fault;
            if !needs_steps && stretch > 0 {
                self.take_block(start_of(&within_stretch[before..], unedited), block_len)?;
                if read(self.at) >= stretch {
                    return Ok(End::OfStretch);
                }
                let taken = read(self.at) - before;
                let went_far = 2 * taken > block_len;
                block_len = (4 * taken).max(block_len / 4 * 3).clamp(*BLOCK.start(), *BLOCK.end());
                if went_far {
                    continue;
                }
            }
            match self.at.decoder.step(&input[read(self.at)..], last) {
                Ok(Some(step)) => {
                    is_after_fault = matches!(step.item, Item::Bad(_));
                    self.take_step(step)?;
                }
                Ok(None) => break,
                Err(refusal) => {
                    self.flush_stages()?;
                    return self.stop(refusal, self.at.offset);
                }
            }
            if read(self.at) >= stretch {
                return Ok(End::OfStretch);
            }
        }
        if last {
            self.close()?;
            self.flush_stages()?;
        }
        Ok(End::OfInput)
    }

    fn take_block(&mut self, input: &[u8], len: usize) -> Result<(), Stopped> {
        if !self.plan.sees_ahead() {
            self.convert_block(input, len)
        } else if self.bypass_stages(input, len)? {
            Ok(())
        } else {
            self.rewrite_block(input, len)
        }
    }

    fn take_step(&mut self, step: Step) -> Result<(), Stopped> {
        let offset = self.at.offset.saturating_add_signed(step.start);
        match step.item {
            Item::Char(_) | Item::Pair(..)
                if self.at.edits.distance(self.at.offset) == 0 && self.edit()? => {}
            Item::Char(character) => self.put(character, offset)?,
            Item::Pair(first, second) => {
                self.put(first, offset)?;
                self.put(second, offset)?;
            }
            // Detection changes its decoder in such a step.
            Item::Control(_) => self.route = Route::choose(self.plan, &self.at.decoder),
            Item::Bad(fault) => {
                self.leave_opening(None)?;
                self.flush_stages()?;
                self.handle(Problem::Fault(fault), offset)?;
            }
        }
        self.consume(step.consumed);
        Ok(())
    }

    /// The one place where the position moves.
    #[inline]
    fn consume(&mut self, bytes: usize) {
        self.at.offset += bytes as u64;
    }
}

/// The line feeds in `text`, if anybody will ask for a line's number.
#[inline]
fn lines_in(plan: &Plan, form: Form, text: &[u8]) -> u64 {
    if plan.counts_lines { count_line_feeds(plan.backend, form, text) } else { 0 }
}
