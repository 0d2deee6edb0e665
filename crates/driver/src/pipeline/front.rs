//! Decoding, and the one place where the error policy and the mark rules are applied.

use unishift_scalar::{Form, Item, Progress, Step};
use unishift_simd::{FastEncoder, count_line_feeds};

use super::filter::Filter;
use super::{Buffer, Plan, Tally};
use crate::codec::Decode;
use crate::error::Problem;
use crate::sniff::{Scope, marks};
use crate::{DataError, Encoding, OnError};

/// Input is decoded in blocks whose UTF-16 stays in the first-level cache. After an early stop they
/// start small again, so that work done ahead of each fault stays in proportion.
const BLOCK: std::ops::RangeInclusive<usize> = 1 << 10..=12 << 10;
/// One byte of input never gives more, in any form.
const MAX_GROWTH: usize = 4;

/// All that decides how the rest of an input is read.
#[derive(Clone)]
pub(crate) struct Position {
    /// Of the first byte not yet consumed.
    pub offset: u64,
    pub decoder: Box<dyn Decode>,
    filter: Filter,
    opening: Opening,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Opening {
    Untouched { add_mark: bool },
    BeforeFirstChar,
    AmongMarks,
    Over,
}

impl PartialEq for Position {
    fn eq(&self, other: &Self) -> bool {
        (self.offset, self.filter, self.opening) == (other.offset, other.filter, other.opening)
            && *self.decoder == *other.decoder
    }
}

impl Position {
    pub(super) fn start(decoder: Box<dyn Decode>, filter: Filter, add_mark: bool) -> Self {
        Self { offset: 0, decoder, filter, opening: Opening::Untouched { add_mark } }
    }

    /// A fresh position of the same kind, in the midst of the input.
    pub fn restarted_at(&self, offset: u64) -> Self {
        Self {
            offset,
            decoder: self.decoder.restarted(),
            filter: self.filter.restarted(),
            opening: Opening::Over,
        }
    }
}

/// Working space that outlives a [`Front`].
#[derive(Default)]
pub(crate) struct Scratch {
    decoded: Buffer,
    filtered: Buffer,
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
        Self { plan, at, scratch, output, tally: Tally::default(), rehearsal: false }
    }

    /// Converts every complete sequence of `input`, which starts at the position's offset.
    pub fn run(mut self, input: &[u8], last: bool) -> Tally {
        if self.convert(input, last).is_err() || last {
            self.scratch.filtered.clear();
            self.at.filter.finish(&mut self.scratch.filtered);
            emit(self.plan, self.scratch.filtered.units(), self.output);
        }
        self.tally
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
        let (mut block_len, mut stepwise_until) = (*BLOCK.end(), 0);
        loop {
            if self.at.opening == Opening::Over && self.at.offset >= stepwise_until {
                let block = rest(self.at);
                let block = &block[..block.len().min(block_len)];
                match self.convert_block(block) {
                    Some(read) => block_len = (4 * read).clamp(*BLOCK.start(), *BLOCK.end()),
                    None => stepwise_until = self.at.offset + block.len() as u64,
                }
            }
            match self.at.decoder.step(rest(self.at), last) {
                Ok(Some(step)) => self.take(step)?,
                Ok(None) => break,
                Err(refusal) => return self.stop(refusal, self.at.offset),
            }
        }
        if last && self.at.opening == Opening::BeforeFirstChar && self.plan.options.require_bom {
            return self.stop(Problem::MissingMark, 0);
        }
        Ok(())
    }

    /// Deals with the very start of the input. False if more of it is needed first.
    fn open(&mut self, input: &[u8], last: bool) -> bool {
        let Opening::Untouched { add_mark } = self.at.opening else { return true };
        let from = self.plan.options.from;
        if !from.is_sniffed() {
            let Ok(marked) = marks::find(input, last, Scope::Any) else { return false };
            self.tally.foreign_mark =
                marked.filter(|&marked| marked != from && !self.reads_as_mark(marked, input));
        }
        if add_mark {
            emit(self.plan, &[0xFEFF], self.output);
        }
        self.at.opening = Opening::BeforeFirstChar;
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

    /// Converts the valid start of `block` and returns its length; or nothing, if it has a character
    /// that the target lacks. Single steps then take the block, and know that character's place.
    fn convert_block(&mut self, block: &[u8]) -> Option<usize> {
        let Self { plan, at, scratch, output, tally, .. } = self;
        let before = plan.repertoire.is_some().then(|| at.decoder.clone());
        let direct = !at.filter.is_active() && at.decoder.is_direct_to(plan.form);
        scratch.decoded.clear();
        let (form, landing) =
            if direct { (plan.form, &mut **output) } else { (Form::PIVOT, &mut scratch.decoded) };
        let room = landing.room(MAX_GROWTH * block.len());
        let Progress { read, written } = at.decoder.decode(plan.backend, form, block, room);
        if written > 0 {
            if let Some(before) = before
                && plan.first_lacking(bytemuck::cast_slice(&room[..written])).is_some()
            {
                at.decoder = before;
                return None;
            }
            tally.line_feeds += count_line_feeds(plan.backend, form, &room[..written]);
            landing.advance(written);
            if !direct {
                emit(
                    plan,
                    filtered(&mut at.filter, scratch.decoded.units(), &mut scratch.filtered),
                    output,
                );
            }
        }
        at.offset += read as u64;
        Some(read)
    }

    fn take(&mut self, step: Step) -> Result<(), Stopped> {
        let offset = self.at.offset.saturating_add_signed(step.start);
        match step.item {
            Item::Char(character) => self.put(character, offset)?,
            Item::Pair(first, second) => {
                self.put(first, offset).and_then(|()| self.put(second, offset))?
            }
            Item::Control(_) => {}
            Item::Bad(fault) => {
                self.leave_opening(None)?;
                self.handle(Problem::Fault(fault), offset)?;
            }
        }
        self.at.offset += step.consumed as u64;
        Ok(())
    }

    /// Applies the mark rules to one of the input's first characters. True if it is dropped.
    fn leave_opening(&mut self, character: Option<char>) -> Result<bool, Stopped> {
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
        self.at.opening = if dropped { Opening::AmongMarks } else { Opening::Over };
        Ok(dropped)
    }

    fn is_reversed_mark_fatal(&self) -> bool {
        self.plan.options.on_error == OnError::Strict && self.tally.foreign_mark.is_some()
    }

    fn put(&mut self, character: char, offset: u64) -> Result<(), Stopped> {
        if self.leave_opening(Some(character))? || self.at.filter.drops(character) {
            return Ok(());
        }
        if self.plan.first_lacking(character.encode_utf16(&mut [0; 2])).is_some() {
            return self.handle(Problem::Lacks(character, self.plan.options.to), offset);
        }
        self.tally.line_feeds += u64::from(character == '\n');
        self.write(character);
        Ok(())
    }

    fn write(&mut self, character: char) {
        if self.at.filter.is_active() {
            let mut units = [0; 2];
            let text = filtered(
                &mut self.at.filter,
                character.encode_utf16(&mut units),
                &mut self.scratch.filtered,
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
            OnError::Strict => true,
            OnError::Salvage => matches!(problem, Problem::Fault(fault) if fault.is_hard()),
            OnError::Replace | OnError::Skip => false,
        };
        if fatal && !self.rehearsal {
            return self.stop(problem, offset);
        }
        self.tally.error_count += 1;
        if self.tally.errors.len() < self.plan.options.recorded_errors {
            self.tally.errors.push(self.error(problem, offset));
        }
        if let Some(substitute) = self.plan.substitute {
            self.write(substitute);
        }
        Ok(())
    }

    fn stop<T>(&mut self, problem: Problem, offset: u64) -> Result<T, Stopped> {
        self.tally.fatal = Some(self.error(problem, offset));
        Err(Stopped)
    }

    fn error(&self, problem: Problem, offset: u64) -> DataError {
        DataError { offset, line: self.tally.line_feeds + 1, problem, marked_as: None }
    }
}

fn filtered<'a>(filter: &mut Filter, text: &'a [u16], scratch: &'a mut Buffer) -> &'a [u16] {
    if !filter.is_active() {
        return text;
    }
    scratch.clear();
    filter.apply(text, scratch);
    scratch.units()
}

/// Writes `text` in the front's form.
fn emit(plan: &Plan, text: &[u16], output: &mut Buffer) {
    if plan.form == Form::PIVOT {
        return output.push_units(text);
    }
    if !text.is_empty() {
        let done =
            { plan.form }.encode(plan.backend, text, true, output.room(MAX_GROWTH * text.len()));
        output.advance(done.written);
    }
}
