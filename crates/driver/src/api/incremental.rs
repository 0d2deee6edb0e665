use std::fmt;

use crate::pipeline::{Back, Buffer, Front, Minder, Plan, Position, Scratch, Tally};
use crate::{Error, Report};

/// Input is converted in pieces whose output stays in the cache until it is copied out.
const PIECE: usize = 16 << 10;
const CANNOT_FAIL: &str = "a vector takes all that is written";

/// A conversion whose input is pushed in pieces, cut anywhere, on the calling thread. It is made by
/// [`Converter::incremental`](crate::Converter::incremental).
///
/// ```
/// use unishift::{Converter, Encoding};
///
/// let mut converter = Converter::new(Encoding::UTF_8, Encoding::UTF_16BE).incremental()?;
/// let mut output = Vec::new();
/// converter.push(b"a\xC3", &mut output)?;
/// assert_eq!(output, b"\0a");
/// converter.push(b"\xA9", &mut output)?;
/// converter.finish(&mut output)?;
/// assert_eq!(output, b"\0a\0\xE9");
/// # Ok::<(), unishift::Error>(())
/// ```
#[must_use]
pub struct Incremental {
    plan: Plan,
    position: Position,
    tally: Tally,
    back: Option<Back>,
    /// It is taken when the input ends.
    minder: Option<Minder>,
    /// Input that the decoder could not yet consume.
    pending: Vec<u8>,
    scratch: Scratch,
    text: Buffer,
    encoded: Buffer,
}

impl Incremental {
    pub(crate) fn new(plan: Plan) -> Self {
        Self {
            position: plan.start(true),
            tally: Tally::default(),
            back: Back::new(&plan),
            minder: Some(Minder::new(&plan, true)),
            pending: Vec::new(),
            scratch: Scratch::default(),
            text: Back::text_buffer(&plan),
            encoded: Buffer::default(),
            plan,
        }
    }

    /// Appends to `output` all that can be converted so far.
    ///
    /// # Errors
    ///
    /// [`Error::Data`] if the policy stops at bad input or at a character that the target lacks. `output` then has
    /// everything before it, and every later call gives the same error.
    pub fn push(&mut self, mut input: &[u8], output: &mut Vec<u8>) -> Result<(), Error> {
        let mut pending = std::mem::take(&mut self.pending);
        while !input.is_empty() {
            let (piece, rest) = input.split_at(input.len().min(PIECE));
            if pending.is_empty() {
                let consumed = self.convert(piece, false, output)?;
                pending.extend(&piece[consumed..]);
            } else {
                pending.extend(piece);
                let consumed = self.convert(&pending, false, output)?;
                pending.drain(..consumed);
            }
            input = rest;
        }
        self.pending = pending;
        self.outcome()
    }

    /// Ends the input, and appends the rest of the output.
    ///
    /// # Errors
    ///
    /// Those of [`push`](Self::push). A sequence that the end of the input cuts is bad input.
    pub fn finish(mut self, output: &mut Vec<u8>) -> Result<Report, Error> {
        let pending = std::mem::take(&mut self.pending);
        self.convert(&pending, true, output)?;
        Ok(self.end(true, output))
    }

    fn end(&mut self, whole: bool, output: &mut Vec<u8>) -> Report {
        let mut report = self.tally.report(&self.plan, &self.position);
        let minder = self.minder.take().expect("an input ends once");
        minder.finish(&self.plan, whole, &mut report, output).expect(CANNOT_FAIL);
        report
    }

    fn outcome(&self) -> Result<(), Error> {
        self.tally.fatal.clone().map_or(Ok(()), |error| Err(error.into()))
    }

    /// Returns the bytes consumed.
    fn convert(&mut self, input: &[u8], last: bool, output: &mut Vec<u8>) -> Result<usize, Error> {
        self.outcome()?;
        let start = self.position.offset;
        let mut tally = Tally::default();
        Front::new(&self.plan, &mut self.position, &mut self.scratch, &mut self.text, &mut tally)
            .run(input, last);
        self.tally.absorb(&self.plan, tally);
        let bytes = if let Some(back) = &mut self.back {
            back.take(&mut self.text, false, &mut self.encoded);
            if last || self.tally.fatal.is_some() {
                back.finish(&mut self.encoded);
            }
            self.encoded.bytes()
        } else {
            self.text.bytes()
        };
        let consumed = (self.position.offset - start) as usize;
        let minder = self.minder.as_mut().expect("the input has not ended");
        if let Some(following) = &mut minder.input {
            following.push(&input[..consumed]);
        }
        minder.output.write(bytes, output).expect(CANNOT_FAIL);
        if self.tally.fatal.is_some() {
            self.end(false, output);
        }
        self.outcome().map(|()| consumed)
    }
}

impl fmt::Debug for Incremental {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Incremental").field("converter", &self.plan.options).finish_non_exhaustive()
    }
}
