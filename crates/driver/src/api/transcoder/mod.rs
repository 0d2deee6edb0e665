//! Converting between the caller's buffers, and stopping wherever the caller must act.
//!
//! Blocks take turns with single steps, as in the pipeline. A block is converted into working space, and counts only
//! if all of it is exact and fits; else the states are put back and less is tried. A step deals with one character,
//! wholly or not at all. So the caller's output is touched only as far as is reported.

mod room;
mod source;
mod target;

use std::fmt;

pub use room::Room;
use source::Source;
use target::Target;
use unishift_scalar::{Form, Item, Progress};
use unishift_simd::Backend;

use crate::pipeline::Buffer;
use crate::{Encoding, Error};

/// Bytes of input. With frequent stops blocks shrink, so that work done ahead of each stays in proportion.
const BLOCK: std::ops::RangeInclusive<usize> = 64..=6 << 10;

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
    source: Source,
    target: Target,
    ignores: bool,
    block_len: usize,
    scratch: Scratch,
}

#[derive(Default)]
struct Scratch {
    text: Buffer,
    bytes: Buffer,
}

impl Clone for Scratch {
    fn clone(&self) -> Self {
        Self::default()
    }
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
    /// A strict conversion. Neither encoding may be [`Encoding::AUTO`].
    pub fn new(from: Encoding, to: Encoding) -> Result<Self, Error> {
        if [from, to].contains(&Encoding::AUTO) {
            return Err(Error::Options("auto must see ahead, so it needs the whole input".into()));
        }
        Ok(Self {
            source: Source::new(from),
            target: Target::new(to),
            ignores: false,
            block_len: *BLOCK.end(),
            scratch: Scratch::default(),
        })
    }

    /// Skips bad input and characters that the target lacks, as `//IGNORE` does.
    pub fn ignore(mut self, ignore: bool) -> Self {
        (self.ignores, self.target.skips) = (ignore, ignore);
        self
    }

    /// Approximates in ASCII each character that a code page lacks, as `//TRANSLIT` does.
    pub fn transliterate(mut self, transliterate: bool) -> Self {
        self.target.approximates = transliterate;
        self
    }

    /// Converts as much of `input` as it can. If that is the `last`, a cut sequence at its end is bad input.
    pub fn convert(&mut self, input: &[u8], mut output: &mut [u8], last: bool) -> Converted {
        self.convert_into(input, &mut output, last)
    }

    /// For the C library, and no part of the stable interface.
    #[doc(hidden)]
    pub fn convert_into(&mut self, input: &[u8], output: &mut dyn Room, last: bool) -> Converted {
        let mut done = Converted::default();
        loop {
            if done.read < input.len() && self.source.is_ready() && self.target.is_ready() {
                let rest = &input[done.read..];
                let len = rest.len().min(self.block_len).min(output.left().saturating_mul(4));
                let block = self.block(&rest[..len], output);
                (done.read, done.written) = (done.read + block.read, done.written + block.written);
                if 2 * block.read > len {
                    self.block_len = (2 * self.block_len).min(*BLOCK.end());
                    if block.read + 4 > len && len < rest.len() {
                        continue;
                    }
                } else {
                    self.block_len = (4 * block.read).clamp(*BLOCK.start(), *BLOCK.end());
                }
            }
            if done.read == input.len() && !last {
                return done;
            }
            if let Err(stop) = self.step(input, output, last, &mut done) {
                return Converted { stop, ..done };
            }
        }
    }

    fn block(&mut self, input: &[u8], output: &mut dyn Room) -> Progress {
        let Self { source, target, scratch: Scratch { text, bytes }, .. } = self;
        let backend = Backend::best();
        let bytes = bytes.room(8 * input.len());
        let room = output.left();
        let mut deliver = |done: Progress, bytes: &[u8]| {
            output.push(&bytes[..done.written]);
            done
        };
        source.save();
        if let Some(form) = target.form.filter(|&form| source.decoder.is_direct_to(form)) {
            // Kernels want room to spare, and mostly the text fits anyway.
            let mut done = source.decoder.decode(backend, form, input, bytes);
            if done.written > room {
                source.restore();
                done = source.decoder.decode(backend, form, input, &mut bytes[..room]);
            }
            return deliver(done, bytes);
        }
        if source.decoder.is_utf8() && input.len() > *BLOCK.start() {
            let done = target.encode_utf8(backend, &input[..input.len().min(room)], bytes);
            if 2 * done.read > input.len() {
                return deliver(done, bytes);
            }
        }
        let mut text = text.room(4 * input.len());
        loop {
            let decoded = source.decoder.decode(backend, Form::PIVOT, input, text);
            let units = bytemuck::cast_slice(&text[..decoded.written]);
            match target.encode_all(backend, units, bytes, room) {
                Ok(written) => return deliver(Progress { written, ..decoded }, bytes),
                Err(units) => text = &mut text[..2 * units],
            }
            source.restore();
        }
    }

    /// Takes one character, control or bad sequence. An error of `None` is the end of the input.
    fn step(
        &mut self,
        input: &[u8],
        output: &mut dyn Room,
        last: bool,
        done: &mut Converted,
    ) -> Result<(), Option<Stop>> {
        let rest = &input[done.read..];
        self.source.save();
        let step =
            self.source.step(rest, last).ok_or((!rest.is_empty()).then_some(Stop::Incomplete))?;
        let bytes = self.scratch.bytes.room(0);
        let taken = match step.item {
            Item::Char(character) => self.target.put(&[character], bytes, output, done),
            Item::Pair(first, second) => self.target.put(&[first, second], bytes, output, done),
            Item::Control(_) => Ok(()),
            Item::Bad(_) if self.ignores => {
                done.inexact += 1;
                Ok(())
            }
            Item::Bad(_) => Err(Stop::BadInput),
        };
        taken.inspect_err(|_| self.source.restore())?;
        done.read += step.consumed;
        Ok(())
    }

    /// Moves past the bad sequence that `input` starts with, if it does. Some formats can go on only in this way.
    pub fn skip_bad_input(&mut self, input: &[u8]) -> Option<BadInput> {
        self.source.save();
        let step = self.source.step(input, true)?;
        let Item::Bad(fault) = step.item else {
            self.source.restore();
            return None;
        };
        Some(BadInput {
            start: step.start as isize,
            end: step.consumed,
            message: fault.to_string(),
        })
    }

    /// Writes what the output needs in order to end here, such as a shift back to ASCII, and returns its length. If
    /// that does not fit, nothing is done. The conversion can go on afterwards.
    pub fn flush(&mut self, output: &mut [u8]) -> Option<usize> {
        self.target.flush(self.scratch.bytes.room(0), output)
    }

    /// Returns to the start, for another input and another output.
    pub fn reset(&mut self) {
        self.source.reset();
        self.target.reset();
    }

    /// Readies it to write after text whose state it does not know, as at the end of an existing file. There is no
    /// way to do that in [`Encoding::SCSU`]. In formats that start afresh with each line or string, the text must
    /// have ended with a whole one.
    pub fn append(&mut self) -> Result<(), Error> {
        self.target.append()
    }

    /// Whether `other` would read any further input as this does.
    pub fn reads_like(&self, other: &Self) -> bool {
        self.source.is_like(&other.source)
    }
}

impl fmt::Debug for Transcoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Transcoder")
            .field("from", &self.source.encoding)
            .field("to", &self.target.encoding)
            .finish_non_exhaustive()
    }
}
