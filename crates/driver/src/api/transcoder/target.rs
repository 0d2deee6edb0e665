//! A transcoder's encoder, with what it owes the output and what it holds back.

use unishift_scalar::{Fate, Form, Output, Progress};
use unishift_simd::Backend;

use super::{Converted, Room, Stop};
use crate::encoding::codec::Encode;
use crate::pipeline::approximation;
use crate::{Encoding, Error};

#[derive(Clone)]
pub(super) struct Target {
    pub encoding: Encoding,
    pub form: Option<Form>,
    pub skips: bool,
    pub approximates: bool,
    encoder: Box<dyn Encode>,
    /// Work is done on this copy, which takes the encoder's place if it counts.
    trial: Box<dyn Encode>,
    initial: Box<dyn Encode>,
    /// Whether the encoder looks ahead only to save space. Many callers never flush, so it is then told that each
    /// text is the last.
    is_eager: bool,
    /// What goes before the next character.
    opening: &'static [u8],
    /// Text whose code depends on what follows.
    held: Vec<u16>,
}

fn mark_of(encoding: Encoding) -> &'static [u8] {
    match encoding.form().filter(|_| encoding.is_marked()) {
        Some(Form::Utf8) => b"\xEF\xBB\xBF",
        Some(form) => &b"\xFF\xFE\0\0"[..form.unit()],
        None => b"",
    }
}

impl Target {
    pub fn new(encoding: Encoding) -> Self {
        let form = encoding.form();
        let encoder = encoding.encoder().unwrap_or_else(|| Box::new(form.unwrap_or(Form::Utf8)));
        Self {
            encoding,
            form,
            skips: false,
            approximates: false,
            trial: encoder.clone(),
            initial: encoder.clone(),
            encoder,
            is_eager: encoding.may_be_respelled()
                || [Encoding::UNICMPRS_LE, Encoding::UNICMPRS_BE].contains(&encoding),
            opening: mark_of(encoding),
            held: Vec::new(),
        }
    }

    pub fn reset(&mut self) {
        self.initial.copy_to(&mut *self.encoder);
        self.opening = mark_of(self.encoding);
        self.held.clear();
    }

    pub fn append(&mut self) -> Result<(), Error> {
        if self.encoding == Encoding::SCSU {
            return Err(Error::Options(
                "scsu cannot be added to, since its bytes depend on all before them; scsu-lines can".into(),
            ));
        }
        self.reset();
        self.opening = if self.encoding == Encoding::BOCU_1 { b"\xFF" } else { b"" };
        Ok(())
    }

    /// Whether blocks can go straight to the encoder.
    pub fn is_ready(&self) -> bool {
        self.opening.is_empty() && self.held.is_empty()
    }

    /// Never writes more than it reads.
    pub fn encode_utf8(&self, backend: Backend, input: &[u8], bytes: &mut [u8]) -> Progress {
        self.encoder.encode_utf8(backend, input, bytes)
    }

    /// Encodes all of `text` exactly, into at most `room` of `bytes`. Else it changes nothing, and gives a smaller
    /// number of units that is worth a try.
    pub fn encode_all(
        &mut self,
        backend: Backend,
        text: &[u16],
        bytes: &mut [u8],
        room: usize,
    ) -> Result<usize, usize> {
        let mut encode = |bytes: &mut [u8]| {
            self.encoder.copy_to(&mut *self.trial);
            match self.encoder.is_context_free() {
                true => self.encoder.encode_exact(backend, text, bytes),
                false => {
                    let exact = &text[..self.encoder.first_lacking(text).unwrap_or(text.len())];
                    self.trial.encode(backend, exact, self.is_eager, bytes)
                }
            }
        };
        let done = match encode(bytes) {
            done if done.written > room => encode(&mut bytes[..room]),
            done => done,
        };
        if done.read < text.len() {
            return Err(done.read);
        }
        std::mem::swap(&mut self.encoder, &mut self.trial);
        Ok(done.written)
    }

    /// Writes all of `characters` after what is `done`, or none. `bytes` is working space.
    pub fn put(
        &mut self,
        characters: &[char],
        bytes: &mut [u8],
        output: &mut dyn Room,
        done: &mut Converted,
    ) -> Result<(), Stop> {
        let mut write = |bytes: &[u8]| {
            let left = output.left().checked_sub(bytes.len()).ok_or(Stop::OutputFull)?;
            output.push(bytes);
            done.written += bytes.len();
            Ok(left)
        };
        let room = write(self.opening)?;
        self.opening = b"";
        let held = self.held.len();
        let outcome =
            characters.iter().map(|&character| self.hold(character)).sum::<Result<usize, _>>();
        // As in glibc, a full output is noticed before a character that is lacking.
        let outcome = outcome
            .map_err(|stop| if room == 0 { Stop::OutputFull } else { stop })
            .and_then(|inexact| {
                self.encoder.copy_to(&mut *self.trial);
                let encoded = self.trial.encode(Backend::Scalar, &self.held, self.is_eager, bytes);
                write(&bytes[..encoded.written]).map(|_| (inexact, encoded.read))
            });
        let (inexact, units) = outcome.inspect_err(|_| self.held.truncate(held))?;
        std::mem::swap(&mut self.encoder, &mut self.trial);
        self.held.drain(..units);
        done.inexact += inexact;
        Ok(())
    }

    /// Adds `character`, or what stands for it, to the held text. Returns 1 if that is inexact.
    fn hold(&mut self, character: char) -> Result<usize, Stop> {
        let units = &mut [0; 2];
        let units = &*character.encode_utf16(units);
        let fate = || self.encoder.fate(self.held.last().copied().unwrap_or(0), character);
        let fate = self.encoder.first_lacking(units).map(|_| fate());
        match fate {
            Some(Fate::Lacking) if self.approximates && self.encoding.page().is_some() => {
                let has = |&unit: &u16| self.encoder.first_lacking(&[unit]).is_none();
                let ascii = approximation(character).encode_utf16();
                self.held.extend(ascii.map(|unit| Some(unit).filter(has).unwrap_or(b'?'.into())));
            }
            Some(Fate::Lacking) if self.skips => {}
            Some(Fate::Lacking) => return Err(Stop::Unmappable(character)),
            _ => self.held.extend(units),
        }
        Ok(usize::from(fate.is_some_and(|fate| fate != Fate::Joined)))
    }

    pub fn flush(&mut self, bytes: &mut [u8], output: &mut [u8]) -> Option<usize> {
        self.encoder.copy_to(&mut *self.trial);
        let text = self.trial.encode(Backend::Scalar, &self.held, true, bytes).written;
        let mut end = Output::new(&mut bytes[text..]);
        self.trial.finish(&mut end);
        let len = text + end.written()?;
        output.get_mut(..len)?.copy_from_slice(&bytes[..len]);
        std::mem::swap(&mut self.encoder, &mut self.trial);
        self.held.clear();
        Some(len)
    }
}
