//! What each byte of an input means.

use std::collections::VecDeque;
use std::fmt;
use std::io::{ErrorKind, Read};

use unishift_scalar::{Form, Item, Step};
use unishift_simd::{Backend, count_line_feeds};

use crate::detect::Reader;
use crate::pipeline::Plan;
use crate::{DataError, Encoding, Error, Evidence};

/// Bytes read at a time.
const BLOCK: usize = 64 << 10;

/// Some bytes of input and their meaning.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Row {
    /// Where the bytes start, from 0.
    pub offset: u64,
    /// The line that they are on, from 1.
    pub line: u64,
    /// The bytes. A row has none if an earlier one showed them: the second of two characters with
    /// one form, or a high surrogate that turns out to be alone.
    pub bytes: Vec<u8>,
    /// What they are.
    pub meaning: Meaning,
}

/// What the bytes of a [`Row`] are.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Meaning {
    /// A character.
    Character(char),
    /// Structure that yields no text, by name: an SCSU tag, a span header.
    Structure(&'static str),
    /// A bad sequence, and what is wrong with it.
    Invalid(String),
}

/// The rows of an input, in the order of its text; made by [`Converter::inspect`](crate::Converter::inspect).
pub struct Rows<R> {
    reader: R,
    decoder: Reader,
    backend: Backend,
    buffer: Vec<u8>,
    /// The place in `buffer` of the byte at `offset`.
    cursor: usize,
    offset: u64,
    line: u64,
    /// Rows that end by this offset are not wanted.
    wanted_from: u64,
    ready: VecDeque<Row>,
    /// Whether the last step left its word for the next to finish.
    shares_word: bool,
    input_ended: bool,
    done: bool,
}

impl<R: Read> Rows<R> {
    pub(crate) fn new(plan: &Plan, reader: R, wanted_from: u64) -> Self {
        Self {
            reader,
            decoder: Reader::new(plan.options.from, plan.hints()),
            backend: plan.backend,
            buffer: Vec::new(),
            cursor: 0,
            offset: 0,
            line: 1,
            wanted_from,
            ready: VecDeque::new(),
            shares_word: false,
            input_ended: false,
            done: false,
        }
    }

    /// The encoding that has been detected so far, if it had to be, and on what evidence.
    pub fn detected(&self) -> Option<(Encoding, Evidence)> {
        self.decoder.finding().map(|finding| (finding.encoding, finding.evidence))
    }

    fn refill(&mut self) -> Result<(), Error> {
        self.buffer.drain(..std::mem::take(&mut self.cursor));
        let len = self.buffer.len();
        self.buffer.resize(len + BLOCK, 0);
        let read = loop {
            match self.reader.read(&mut self.buffer[len..]) {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                read => break read.map_err(Error::Read)?,
            }
        };
        self.buffer.truncate(len + read);
        self.input_ended = read == 0;
        Ok(())
    }

    fn consume(&mut self, len: usize) {
        self.cursor += len;
        self.offset += len as u64;
    }

    /// Decodes in bulk what lies well before the rows that are wanted.
    fn skip_ahead(&mut self) {
        let distance = self.wanted_from.saturating_sub(self.offset + 8).min(2048) as usize;
        if distance > 0 {
            let input = &self.buffer[self.cursor..];
            let mut text = [0; 8192];
            let done = self.decoder.decode(
                self.backend,
                Form::PIVOT,
                &input[..input.len().min(distance)],
                &mut text,
            );
            self.line += count_line_feeds(self.backend, Form::PIVOT, &text[..done.written]);
            self.consume(done.read);
        }
    }

    /// Takes one step, or reads more.
    fn advance(&mut self) -> Result<(), Error> {
        self.skip_ahead();
        let input = &self.buffer[self.cursor..];
        let quote = self
            .decoder
            .decoder()
            .zip(input.first())
            .and_then(|(decoder, &byte)| decoder.quote_name(byte));
        match self.decoder.step(input, self.input_ended) {
            Ok(Some(step)) => {
                self.describe(step, quote);
                self.consume(step.consumed);
            }
            Ok(None) if self.input_ended => self.done = true,
            Ok(None) => self.refill()?,
            Err(problem) => {
                return Err(DataError {
                    offset: self.offset,
                    line: self.line,
                    problem,
                    foreign_bom: None,
                }
                .into());
            }
        }
        Ok(())
    }

    fn describe(&mut self, step: Step, quote: Option<&'static str>) {
        let Ok(start) = usize::try_from(step.start) else {
            // The high surrogate that was shown a moment ago has turned out to be alone.
            if let Item::Bad(fault) = step.item {
                let offset = self.offset.saturating_add_signed(step.start);
                self.queue(
                    Row {
                        offset,
                        line: self.line,
                        bytes: Vec::new(),
                        meaning: Meaning::Invalid(fault.to_string()),
                    },
                    step.width,
                );
            }
            return;
        };
        let mut bytes = start..start + step.width;
        if let (Some(quote), Item::Char(_) | Item::Control(_)) = (quote, step.item) {
            self.add(0..1, Meaning::Structure(quote));
            bytes.start = 1;
        }
        match step.item {
            Item::Control(_) if bytes.is_empty() => {}
            Item::Control(name) => self.add(bytes, Meaning::Structure(name)),
            Item::Bad(fault) => self.add(bytes, Meaning::Invalid(fault.to_string())),
            Item::Char(character) => self.add(bytes, Meaning::Character(character)),
            Item::Pair(first, second) => {
                let split = if first.is_ascii() { 1 } else { bytes.end };
                self.add(0..split, Meaning::Character(first));
                self.add(split..bytes.end, Meaning::Character(second));
            }
        }
        if step.width < step.consumed && !self.shares_word {
            self.add(1 - start..2 - start, Meaning::Structure("pad"));
        }
        self.shares_word = step.consumed < step.width;
    }

    fn add(&mut self, range: std::ops::Range<usize>, meaning: Meaning) {
        let ends_line = meaning == Meaning::Character('\n');
        let (offset, len) = (self.offset + range.start as u64, range.len());
        self.queue(
            Row {
                offset,
                line: self.line,
                bytes: self.buffer[self.cursor..][range].to_vec(),
                meaning,
            },
            len,
        );
        self.line += u64::from(ends_line);
    }

    fn queue(&mut self, row: Row, len: usize) {
        if row.offset + len as u64 > self.wanted_from {
            self.ready.push_back(row);
        }
    }
}

impl<R: Read> Iterator for Rows<R> {
    type Item = Result<Row, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        while self.ready.is_empty() && !self.done {
            if let Err(error) = self.advance() {
                self.done = true;
                return Some(Err(error));
            }
        }
        self.ready.pop_front().map(Ok)
    }
}

impl<R> fmt::Debug for Rows<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Rows").field("offset", &self.offset).finish_non_exhaustive()
    }
}
