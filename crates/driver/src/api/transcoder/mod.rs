//! Converting between the caller's buffers, and stopping wherever the caller must act.
//!
//! The [front](Front) converts a stretch into working space. That counts only if it has no error and fits; else the
//! state is put back and a shorter stretch is tried, down to a single step. So a character is written wholly or not
//! at all, and the caller's output is touched only as far as is reported.

mod room;
mod state;

use std::fmt;
use std::ops::RangeInclusive;
use std::sync::Arc;

pub use room::Room;
use state::State;
use unishift_scalar::Item;

use crate::encoding::{Appending, bom};
use crate::options::{DeclarationRule, Purpose, Settings};
use crate::pipeline::{Buffer, End, Front, Plan, Scratch, Tally};
use crate::{DataErrorKind, Encoding, Error, OnError};

/// Bytes of input. With frequent stops stretches shrink, so that work done ahead of each stays in proportion.
const STRETCH: RangeInclusive<usize> = 64..=12 << 10;

/// A conversion between the caller's buffers, with the contract of C's `iconv`: it stops before whatever it cannot
/// convert, and keeps no input back.
///
/// It detects nothing and has no text stages. `utf-16`, `utf-32` and `utf-8-sig` consume a mark and write one; without
/// one, the first two are read as little-endian. Any other U+FEFF is text. Compressing targets see no further than
/// each call's input, so their bytes depend on the cuts.
///
/// ```
/// use unishift::{Encoding, Stop, Transcoder};
///
/// let mut transcoder = Transcoder::new(Encoding::UTF_8, Encoding::ISO_8859_1)?;
/// let mut output = [0; 16];
/// let done = transcoder.convert("né à €".as_bytes(), &mut output, true);
/// assert_eq!((done.read, &output[..done.written]), (7, &b"n\xE9 \xE0 "[..]));
/// assert_eq!(done.stop, Some(Stop::Unmappable('€')));
/// # Ok::<(), unishift::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Transcoder {
    plan: Arc<Plan>,
    start: Arc<State>,
    state: State,
    /// The state before the latest attempt.
    saved: State,
    /// What goes before the next character.
    opening: &'static [u8],
    /// Whether the encoder looks ahead only to save space. Many callers never flush, so it is then told that each
    /// text is the last.
    is_eager: bool,
    stretch: usize,
    work: Work,
}

/// Working space, which a clone need not share.
#[derive(Default)]
struct Work {
    scratch: Scratch,
    tally: Tally,
    /// What the front has written, and what the back has made of that.
    text: Buffer,
    encoded: Buffer,
}

impl Clone for Work {
    fn clone(&self) -> Self {
        Self::default()
    }
}

/// A stretch that has been converted into the working space.
struct Attempt {
    read: usize,
    end: End,
    inexact: usize,
    /// What stopped it after `read`, if that is an error.
    stop: Option<Stop>,
}

/// What a call of [`Transcoder::convert`] did.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Converted {
    /// Bytes of input.
    pub read: usize,
    /// Bytes of output.
    pub written: usize,
    /// Characters that were approximated, skipped or written as look-alikes, and bad sequences that were skipped.
    pub inexact: usize,
    /// Why it read no further, unless the input is done.
    pub stop: Option<Stop>,
}

/// What comes next in the input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// A character that does not fit into the output.
    OutputFull,
    /// Only the start of a sequence, which must be given again with its rest.
    Incomplete,
    /// Bad input; see [`Transcoder::skip_bad_input`].
    BadInput,
    /// A character that the target lacks.
    Unmappable(char),
}

/// A bad sequence that was passed over.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BadInput {
    /// Where it starts. That is negative for half a surrogate pair whose partner has failed to come.
    pub start: isize,
    /// Where the input goes on.
    pub end: usize,
    /// What is wrong. The wording may change.
    pub message: String,
}

impl Transcoder {
    /// A strict conversion.
    ///
    /// # Errors
    ///
    /// [`Error::Options`] if either encoding is [`Encoding::AUTO`].
    pub fn new(from: Encoding, to: Encoding) -> Result<Self, Error> {
        if [from, to].contains(&Encoding::AUTO) {
            return Err(Error::Options("auto must see ahead, so it needs the whole input".into()));
        }
        let plan = Plan::new(&Settings {
            purpose: Purpose::Transcode,
            declarations: DeclarationRule::Ignore,
            recorded_errors: 0,
            ..Settings::new(from, to)
        })?;
        let state = State::start(&plan);
        Ok(Self {
            plan: plan.into(),
            start: state.clone().into(),
            saved: state.clone(),
            state,
            opening: bom_of(to),
            is_eager: to.facts().looks_ahead_for_space,
            stretch: *STRETCH.end(),
            work: Work::default(),
        })
    }

    /// Skips bad input and characters that the target lacks, as `//IGNORE` does.
    pub fn ignore(self, ignore: bool) -> Self {
        let on_error = if ignore { OnError::Skip } else { OnError::Strict };
        let options = Settings { on_error, ..self.plan.options.clone() };
        self.with_options(&options)
    }

    /// Approximates in ASCII each character that a code page lacks, as `//TRANSLIT` does.
    pub fn transliterate(self, transliterate: bool) -> Self {
        let options = Settings { transliterate, ..self.plan.options.clone() };
        self.with_options(&options)
    }

    fn with_options(self, options: &Settings) -> Self {
        let plan = Plan::new(options).expect("the encodings have been accepted");
        // The working space remembers substitutes.
        Self { plan: plan.into(), work: Work::default(), ..self }
    }

    /// Converts as much of `input` as it can. If that is the `last`, a cut sequence at its end is bad input.
    pub fn convert(&mut self, input: &[u8], mut output: &mut [u8], last: bool) -> Converted {
        self.convert_into(input, &mut output, last)
    }

    /// For the C library, and no part of the stable interface.
    #[doc(hidden)]
    pub fn convert_into(&mut self, input: &[u8], output: &mut dyn Room, last: bool) -> Converted {
        let mut done = Converted::default();
        let mut room = output.left();
        // Each cut costs an eager encoder some bytes, and it can make one byte of four.
        let may_fit = if self.is_eager { room.saturating_mul(4) } else { room };
        let mut stretch = self.stretch.min(may_fit);
        while done.read < input.len() || last {
            let rest = &input[done.read..];
            stretch = stretch.min(rest.len());
            let attempt = self.attempt(stretch, rest, last);
            let bytes = if self.state.back.is_some() {
                self.work.encoded.bytes()
            } else {
                self.work.text.bytes()
            };
            if !bytes.is_empty()
                && attempt.stop.is_none()
                && (1..=room).contains(&self.opening.len())
            {
                let opening = std::mem::take(&mut self.opening);
                output.push(opening);
                room -= opening.len();
                done.written += opening.len();
            }
            let fits = bytes.is_empty() || self.opening.is_empty() && bytes.len() <= room;
            if fits && attempt.stop.is_none() {
                output.push(bytes);
                room -= bytes.len();
                done.read += attempt.read;
                done.written += bytes.len();
                done.inexact += attempt.inexact;
                if attempt.end == End::OfInput {
                    done.stop = (done.read < input.len()).then_some(Stop::Incomplete);
                    break;
                }
                if attempt.read >= self.stretch {
                    self.stretch = (2 * self.stretch).min(*STRETCH.end());
                }
                stretch = self.stretch.min(likely_to_fit(room, attempt.read, bytes.len()));
                continue;
            }
            self.saved.copy_to(&mut self.state);
            if stretch == 0 {
                done.stop = Some(match attempt.stop {
                    // As in glibc, a full output is noticed before a character that is lacking.
                    Some(Stop::Unmappable(_)) if room == 0 => Stop::OutputFull,
                    Some(stop) => stop,
                    None => Stop::OutputFull,
                });
                break;
            }
            if attempt.stop.is_some() {
                self.stretch = (4 * attempt.read).clamp(*STRETCH.start(), *STRETCH.end());
            }
            let likely =
                if fits { attempt.read } else { likely_to_fit(room, attempt.read, bytes.len()) };
            stretch = likely.min(stretch - 1);
        }
        done
    }

    /// Converts `stretch` bytes of `input`, or with 0 takes one step. The state before that is saved.
    fn attempt(&mut self, stretch: usize, input: &[u8], last: bool) -> Attempt {
        self.state.copy_to(&mut self.saved);
        let State { position, back } = &mut self.state;
        let Work { scratch, tally, text, encoded } = &mut self.work;
        let end =
            Front::new(&self.plan, position, scratch, text, tally).run_for(stretch, input, last);
        if let Some(back) = back {
            encoded.clear();
            back.push(text.units(), self.is_eager, encoded);
        }
        let inexact = tally.error_count + tally.look_alikes.count();
        let stop = tally.fatal.as_ref().map(|error| match error.kind() {
            DataErrorKind::Unmappable(character) => Stop::Unmappable(character),
            DataErrorKind::Malformed | DataErrorKind::BadValue => Stop::BadInput,
            DataErrorKind::MissingMark
            | DataErrorKind::Binary
            | DataErrorKind::UnknownByteOrder
            | DataErrorKind::EncodingChanges => unreachable!("a transcoder detects nothing"),
        });
        if inexact > 0 || stop.is_some() {
            *tally = Tally::default();
        }
        let read = (position.offset - self.saved.position.offset) as usize;
        Attempt { read, end, inexact: inexact as usize, stop }
    }

    /// Moves past the bad sequence that `input` starts with, if it does. Some formats can go on only in this way.
    pub fn skip_bad_input(&mut self, input: &[u8]) -> Option<BadInput> {
        self.state.copy_to(&mut self.saved);
        let Work { scratch, tally, text, .. } = &mut self.work;
        let step = Front::new(&self.plan, &mut self.state.position, scratch, text, tally)
            .skip_fault(input);
        if let Some(step) = step
            && let Item::Bad(fault) = step.item
        {
            return Some(BadInput {
                start: step.start as isize,
                end: step.consumed,
                message: fault.to_string(),
            });
        }
        self.saved.copy_to(&mut self.state);
        None
    }

    /// Writes what the output needs in order to end here, such as a shift back to ASCII, and returns its length. If
    /// that does not fit, nothing is done. The conversion can go on afterwards.
    pub fn flush(&mut self, output: &mut [u8]) -> Option<usize> {
        self.state.copy_to(&mut self.saved);
        let end = &mut self.work.encoded;
        end.clear();
        if let Some(back) = &mut self.state.back {
            back.finish(end);
        }
        let Some(room) = output.get_mut(..end.bytes().len()) else {
            self.saved.copy_to(&mut self.state);
            return None;
        };
        room.copy_from_slice(end.bytes());
        self.state.position.break_pair();
        Some(room.len())
    }

    /// Returns to the start, for another input and another output.
    pub fn reset(&mut self) {
        self.start.copy_to(&mut self.state);
        self.opening = bom_of(self.plan.options.to);
    }

    /// Readies it to write after text whose state it does not know, as at the end of an existing file. In formats
    /// that start afresh with each line or string, the text must have ended with a whole one.
    ///
    /// # Errors
    ///
    /// [`Error::Options`] if the target is [`Encoding::SCSU`], in which there is no way to do that.
    pub fn append(&mut self) -> Result<(), Error> {
        self.opening = match self.plan.options.to.facts().appending {
            Appending::After(reset) => reset,
            Appending::Impossible(why) => return Err(Error::Options(why.into())),
        };
        self.state.back.clone_from(&self.start.back);
        self.state.position.break_pair();
        Ok(())
    }

    /// Whether `other` would read any further input as this does.
    pub fn reads_like(&self, other: &Self) -> bool {
        self.state.position.reads_like(&other.state.position)
    }
}

fn bom_of(target: Encoding) -> &'static [u8] {
    if target.uses_bom() { bom::of(target.as_written()) } else { b"" }
}

/// How much input is likely to give `room` bytes, if `read` bytes gave `written`.
fn likely_to_fit(room: usize, read: usize, written: usize) -> usize {
    if written == 0 {
        return room;
    }
    // It errs on the short side, since too long a stretch is converted for nothing.
    let room = room - room / 16;
    room.saturating_mul(read) / written
}

impl fmt::Debug for Transcoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Transcoder")
            .field("from", &self.plan.options.from)
            .field("to", &self.plan.options.to)
            .finish_non_exhaustive()
    }
}
