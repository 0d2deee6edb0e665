//! Detection as a decoder, so that it streams. ASCII passes while the question stays open; the first
//! byte that could tell settles it, from the [`WINDOW`] that starts there.

use std::sync::Arc;

use unishift_scalar::utf8::Utf8Decoder;
use unishift_scalar::{Form, Item, Progress, Step};
use unishift_simd::{Backend, FastDecoder};

use super::escapes::{self, ESC};
use super::finding::{Refusal, Rival};
use super::judge::{self, Case};
use super::mixed::Mixed;
use super::scan::{self, after_last_line_feed, peek, peek_line, start_of};
use super::verdict::{Detection, Verdict};
use super::watch::{Line, Watch, before_widening, refuse_wide};
use super::{
    Finding, HEAD, Halt, Hints, Scope, WINDOW, binary, declaration, seven_bit, utf8, width_change,
};
use crate::encoding::codec::Decode;
use crate::error::Problem;
use crate::{Confidence, DataError, Encoding, Evidence};

/// The ASCII that is remembered for a guess to start from.
const CONTEXT: usize = 256;

#[derive(Clone, PartialEq)]
pub(crate) struct Auto {
    hints: Hints,
    declared: Option<Encoding>,
    stage: Stage,
    /// Why it has stopped, if a verdict is to say so.
    refusal: Option<Refusal>,
}

#[derive(Clone, PartialEq)]
enum Stage {
    Opening(Scope),
    Ascii(Ascii),
    Settled(Finding, Box<dyn Decode>, Watch),
    Mixed(Mixed),
}

/// What is kept of input that has been ASCII so far.
#[derive(Clone, Default, PartialEq)]
struct Ascii {
    /// Up to a [`WINDOW`], which may yet read as UTF-7 or HZ.
    first: Arc<Vec<u8>>,
    latest: Vec<u8>,
}

impl Ascii {
    fn pass(&mut self, consumed: &[u8]) {
        if let wanted @ [_, ..] = start_of(consumed, WINDOW - self.first.len()) {
            Arc::make_mut(&mut self.first).extend(wanted);
        }
        self.latest.extend(&consumed[consumed.len().saturating_sub(CONTEXT)..]);
        self.latest.drain(..self.latest.len().saturating_sub(CONTEXT));
    }
}

impl Auto {
    pub fn new(scope: Scope, hints: Hints) -> Self {
        Self { hints, declared: None, stage: Stage::Opening(scope), refusal: None }
    }

    fn settled(&self, finding: Finding, line: Line) -> Stage {
        let Hints { salvage, thorough, .. } = self.hints;
        Stage::Settled(
            finding,
            finding.encoding.decoder(salvage),
            Watch::over(finding.encoding, line, thorough),
        )
    }

    fn open(&mut self, scope: Scope, input: &[u8], last: bool) -> Result<Stage, Halt> {
        let found = judge::opening(&self.hints, scope, input, last)?;
        if found.is_none() {
            self.declared = declaration::find(Encoding::UTF_8, input, last)?
                .iter()
                .find_map(declaration::Declaration::evidence);
        }
        let can_mix =
            |finding: &Finding| finding.encoding.form().is_some_and(|form| form.unit() <= 2);
        Ok(match found {
            // Whoever named UTF-16 gets that, whatever it reads as.
            Some(finding) if scope != Scope::Any => Stage::Settled(
                finding,
                finding.encoding.decoder(self.hints.salvage),
                Watch::Nothing,
            ),
            Some(finding) if self.hints.mixed && can_mix(&finding) => {
                Stage::Mixed(Mixed::new(finding))
            }
            Some(finding) => self.settled(finding, Line::START),
            None if self.hints.mixed => {
                let evidence = if self.hints.fallback.is_some() {
                    Evidence::Fallback
                } else {
                    Evidence::Content
                };
                Stage::Mixed(Mixed::new(Finding::new(Encoding::UTF_8, evidence)))
            }
            None => Stage::Ascii(Ascii::default()),
        })
    }

    fn try_step(&mut self, input: &[u8], last: bool) -> Result<Option<Step>, Halt> {
        let case = Case { hints: &self.hints, declared: self.declared, before: &[] };
        self.stage = match (&mut self.stage, input) {
            (&mut Stage::Opening(scope), _) => self.open(scope, input, last)?,
            (Stage::Mixed(mixed), _) => return mixed.step(case, input, last),
            (Stage::Settled(finding, decoder, watch), _) => {
                let before = *watch;
                finding.saw_utf8 |= watch.check(input, last)?;
                if let (Watch::Page(_, Some(line)), true) =
                    (before, finding.saw_utf8 && case.hints.thorough)
                {
                    return Err(
                        Refusal::LineIn { encoding: Encoding::UTF_8, read: line.len }.into()
                    );
                }
                let step = decoder.step(input, last);
                if let (Watch::Utf8(Some(line)), Some(Step { item: Item::Bad(_), .. })) =
                    (before, step)
                {
                    explain_fault(case, line, input, last)?;
                }
                watch.pass(&input[..step.map_or(0, |step| step.consumed)]);
                return Ok(step);
            }
            (Stage::Ascii(_), []) => return Ok(None),
            (Stage::Ascii(ascii), &[byte, ..]) => {
                refuse_wide(input, last, false)?;
                if byte.is_ascii() && !escapes::designates(input, last)? {
                    ascii.pass(&[byte]);
                    return Ok(Some(Step::new(Item::Char(byte.into()), 1)));
                }
                let finding = Case { before: &ascii.latest, ..case }.settle(input, last)?;
                let line = Line::START.after(&ascii.latest);
                self.settled(finding, line)
            }
        };
        Ok(Some(Step::new(Item::Control("detection"), 0)))
    }

    pub fn step(&mut self, input: &[u8], last: bool) -> Result<Option<Step>, Problem> {
        self.try_step(input, last).or_else(|halt| match halt {
            Halt::NeedMore => Ok(None),
            Halt::Refuse(refusal) => {
                if self.hints.thorough {
                    self.refusal = Some(refusal);
                }
                Err(refusal.into())
            }
        })
    }

    pub fn decode(
        &mut self,
        backend: Backend,
        form: Form,
        input: &[u8],
        output: &mut [u8],
    ) -> Progress {
        match &mut self.stage {
            Stage::Opening(_) => Progress::default(),
            Stage::Ascii(ascii) => {
                let is_telling = |at: usize| match input[at] {
                    0 => width_change::may_widen(&input[at..]),
                    ESC => escapes::designates(&input[at..], false) != Ok(false),
                    byte => !byte.is_ascii(),
                };
                let plain =
                    scan::first(input, |byte, _| (byte as i8 <= 0) | (byte == ESC), is_telling);
                let done = Utf8Decoder::default().decode(backend, form, &input[..plain], output);
                ascii.pass(&input[..done.read]);
                done
            }
            Stage::Settled(_, decoder, Watch::Nothing) => {
                decoder.decode(backend, form, input, output)
            }
            Stage::Settled(_, decoder, watch) => {
                // Whoever reads a block first waits for memory. The decoder has other work meanwhile.
                let ahead = (input.len() >= 8 << 10).then(|| {
                    let mut decoder = decoder.clone();
                    (decoder.decode(backend, form, input, output), decoder)
                });
                let quiet = &input[..watch.clear_len(backend, input)];
                let done = match ahead {
                    Some((done, after)) if done.read <= quiet.len() => {
                        *decoder = after;
                        done
                    }
                    _ => decoder.decode(backend, form, quiet, output),
                };
                watch.pass(&input[..done.read]);
                done
            }
            Stage::Mixed(mixed) => mixed.decode(backend, form, input, output),
        }
    }

    pub fn skip_valid(&mut self, backend: Backend, input: &[u8]) -> usize {
        let Stage::Settled(_, decoder, watch) = &mut self.stage else { return 0 };
        let valid = decoder.valid_len(backend, input);
        let clear = watch.clear_len(backend, &input[..valid]);
        let len = if clear == valid {
            valid
        } else {
            // The watch may stop within a character. A line starts between two, so only the last
            // line need be read again to find the place.
            let line = after_last_line_feed(&input[..clear]);
            line + decoder.valid_len(backend, &input[line..clear])
        };
        watch.pass(&input[..len]);
        len
    }

    pub fn is_direct_to(&self, form: Form) -> bool {
        match &self.stage {
            Stage::Settled(_, decoder, _) => decoder.is_direct_to(form),
            Stage::Mixed(mixed) => mixed.is_direct_to(form),
            Stage::Opening(_) | Stage::Ascii(_) => true,
        }
    }

    pub fn resync(&self, before: &[u8]) -> usize {
        match &self.stage {
            Stage::Settled(_, _, watch) if watch.follows_lines() => after_last_line_feed(before),
            Stage::Settled(_, decoder, _) => decoder.resync(before),
            Stage::Mixed(mixed) => mixed.resync(before),
            Stage::Ascii(_) => before.len().saturating_sub(CONTEXT),
            Stage::Opening(_) => before.len(),
        }
    }

    pub fn restarted(&self) -> Self {
        let stage = match &self.stage {
            Stage::Settled(finding, decoder, watch) => {
                Stage::Settled(*finding, decoder.restarted(), watch.restarted())
            }
            Stage::Mixed(mixed) => Stage::Mixed(mixed.restarted()),
            unsettled => unsettled.clone(),
        };
        Self { stage, hints: self.hints.clone(), declared: self.declared, refusal: None }
    }

    pub fn as_utf8<'a>(&self, input: &'a [u8]) -> &'a [u8] {
        match &self.stage {
            Stage::Settled(_, decoder, Watch::Utf8(None)) if decoder.is_utf8() => {
                &input[..before_widening(input)]
            }
            _ => &[],
        }
    }

    pub fn decoder(&self) -> Option<&dyn Decode> {
        if let Stage::Settled(_, decoder, _) = &self.stage { Some(&**decoder) } else { None }
    }

    pub fn decoder_mut(&mut self) -> Option<&mut dyn Decode> {
        if let Stage::Settled(_, decoder, _) = &mut self.stage {
            Some(&mut **decoder)
        } else {
            None
        }
    }

    pub fn unwatched(&mut self) -> Option<&mut dyn Decode> {
        if let Stage::Settled(_, decoder, Watch::Nothing) = &mut self.stage {
            Some(&mut **decoder)
        } else {
            None
        }
    }

    pub fn finding(&self) -> Option<Finding> {
        match &self.stage {
            Stage::Opening(_) => None,
            Stage::Ascii(_) => Some(Finding::new(Encoding::ASCII, Evidence::Content)),
            Stage::Settled(finding, ..) | Stage::Mixed(Mixed { finding, .. }) => Some(*finding),
        }
    }

    /// The encoding of seven bits that input which has been ASCII to its end seems to be in.
    pub fn hidden_encoding(&self) -> Option<(Encoding, Confidence)> {
        let Stage::Ascii(Ascii { first, .. }) = &self.stage else { return None };
        seven_bit::guess(first, first.len() < WINDOW, &self.hints)
    }

    /// What the input is, after a run to its end or to an `error`. There is none if the run was broken
    /// off before anything was decided.
    pub fn verdict(&self, error: Option<&DataError>, has_declaration: bool) -> Option<Verdict> {
        if let Some(refusal) = self.refusal {
            let offset = error.expect("a refusal ends the run with an error").offset();
            let so_far = self.finding().map(|finding| finding.encoding);
            let detection = Detection::of_refused(so_far, refusal, offset);
            return Some(Verdict { detection, rival: None, has_declaration });
        }
        let mut finding = self.finding()?;
        if let Some((encoding, confidence)) = self.hidden_encoding() {
            if self.hints.fallback.is_some() {
                finding.rival = Some(Rival::SevenBit(encoding));
            } else {
                finding = Finding { confidence, ..Finding::new(encoding, Evidence::Guess) };
            }
        }
        let detection = Detection::of_text(finding, error.cloned());
        Some(Verdict { detection, rival: finding.rival, has_declaration })
    }
}

/// Refuses the bad UTF-8 at the start of `input` as what it is, unless that is mere damage.
fn explain_fault(case: Case, line: Line, input: &[u8], last: bool) -> Result<(), Halt> {
    let (window, whole) = peek(input, WINDOW, last)?;
    let (head, (rest, _)) = (start_of(window, HEAD), peek_line(input, last)?);
    if let Some(order) = width_change::unaligned(head) {
        return Err(Refusal::ChangesTo(order).into());
    }
    if head.len() >= 32 && binary::is_plain_data(head, whole) {
        return Err(Refusal::Binary.into());
    }
    // One stray byte in a line of UTF-8 is damage, and so is a cut at the very end.
    let (valid, invalid) = utf8::tally(rest);
    let is_in_page = line.is_ascii && valid * 2 <= invalid;
    match is_in_page && !utf8::is_valid(window, false) {
        true => Err(Refusal::LineIn {
            encoding: case.page_of_lines(window, whole)?.encoding,
            read: line.len,
        }
        .into()),
        false => Ok(()),
    }
}
