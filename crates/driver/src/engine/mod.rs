//! Converting one input on several threads, with the output in order.
//!
//! Every thread takes the next chunk, guesses the position at its start and decodes it. In chunk
//! order it then checks the guess, decoding again if it was wrong, so results never depend on the
//! cuts. It encodes, and writes in its turn while the other threads convert.

mod chunk;
mod guess;
mod helpers;
mod source;
mod turnstile;

use std::io::Write;
use std::sync::{Mutex, OnceLock};

use chunk::{Chunk, HISTORY};
use guess::Forecast;
pub(crate) use helpers::callers_code;
use helpers::with_helpers;
pub(crate) use source::Input;
use source::{Next, Source};
use turnstile::Turnstile;

use crate::detect::verdict::Verdict;
use crate::pipeline::{Back, Buffer, Front, Plan, Position, Scratch, Tally};
use crate::sync::lock;
use crate::{Error, Report, detect};

/// Where the output goes.
pub(crate) struct Sink<'a> {
    pub writer: &'a mut (dyn Write + Send),
    /// Whether the writer and the callback are the library's own, and so never wait for rayon.
    pub is_ours: bool,
    /// Shown each stretch of input, in order, once it is done.
    pub progress: &'a mut (dyn FnMut(&[u8]) + Send),
}

/// The truth up to the last chunk that was checked.
struct Confirmed<'a> {
    position: Position,
    tally: Tally,
    back: Option<&'a mut Back>,
}

/// Where the last chunk that was checked has stopped.
struct Latest {
    position: Position,
    /// Its bytes from that position on.
    unread: Vec<u8>,
}

struct Engine<'a, 'input> {
    plan: &'a Plan,
    source: Mutex<Source<'input>>,
    /// If so, the source may stay locked by a thread that waits for this one's chunk.
    is_stream: bool,
    forecast: Option<Forecast>,
    confirmed: Turnstile<Confirmed<'a>>,
    /// It can be had while a chunk is being checked.
    latest: Mutex<Latest>,
    sink: Turnstile<Sink<'a>>,
    failure: OnceLock<Error>,
}

/// What one thread keeps from chunk to chunk.
struct Buffers {
    /// Those that no chunk is using.
    inputs: Vec<Vec<u8>>,
    scratch: Scratch,
    text: Buffer,
    /// For a chunk that is decoded while the one before waits for its turn.
    next_text: Buffer,
    encoded: Buffer,
}

/// A chunk that has been decoded from a guessed position.
struct Decoded<'a> {
    chunk: Chunk<'a>,
    start: Position,
    end: Position,
    tally: Tally,
}

/// Converts `input` from `position`. The report is of what was done, even if that is not all.
pub(crate) fn convert<'a>(
    plan: &'a Plan,
    position: Position,
    back: Option<&'a mut Back>,
    input: Input,
    sink: Sink<'a>,
) -> (Report, Option<Verdict>, Result<(), Error>) {
    let history = if plan.options.from.is_sniffed() { detect::WINDOW } else { HISTORY };
    let mut engine = Engine {
        plan,
        is_stream: input.len().is_none(),
        source: Source::new(input, plan.options.chunk_size, history).into(),
        forecast: None,
        latest: Latest { position: position.clone(), unread: Vec::new() }.into(),
        confirmed: Turnstile::new(0, Confirmed { position, tally: Tally::default(), back }),
        sink: Turnstile::new(0, sink),
        failure: OnceLock::new(),
    };
    engine.run();
    let Confirmed { position, tally, .. } = engine.confirmed.into_inner();
    let failure = engine.failure.into_inner().or_else(|| tally.fatal.clone().map(Error::Data));
    (tally.report(plan, &position), tally.verdict(plan, &position), failure.map_or(Ok(()), Err))
}

impl<'input> Engine<'_, 'input> {
    fn buffers(&self) -> Buffers {
        Buffers {
            inputs: Vec::new(),
            scratch: Scratch::default(),
            text: Back::text_buffer(self.plan),
            next_text: Back::text_buffer(self.plan),
            encoded: Buffer::default(),
        }
    }

    fn run(&mut self) {
        // Small inputs and slow pipes never pay for starting threads.
        let mut buffers = self.buffers();
        let (index, chunks_left) = loop {
            if self.next_chunk(&mut buffers, false).is_none() {
                return;
            }
            let source = lock(&self.source);
            if source.chunks_left() > 1 {
                break (source.next_index(), source.chunks_left());
            }
        };
        let helpers = self.plan.options.thread_count().min(chunks_left) - 1;
        if helpers > 0 {
            self.forecast =
                Forecast::new(self.plan.backend, index, &self.confirmed.peek().position);
        }
        let engine = &*self;
        let help = || engine.work(&mut engine.buffers(), true, &|| {});
        with_helpers(helpers, &help, |recruit| engine.work(&mut buffers, helpers > 0, recruit));
    }

    fn work(&self, buffers: &mut Buffers, parallel: bool, recruit: &dyn Fn()) {
        struct CloseOnPanic<'a>(&'a dyn Fn());
        impl Drop for CloseOnPanic<'_> {
            fn drop(&mut self) {
                if std::thread::panicking() {
                    self.0();
                }
            }
        }
        let _guard = CloseOnPanic(&|| self.close());
        recruit();
        while self.next_chunk(buffers, parallel).is_some() {
            recruit();
        }
    }

    fn close(&self) {
        self.forecast.iter().for_each(Forecast::close);
        self.confirmed.close();
        self.sink.close();
    }

    fn fail(&self, error: Error) {
        self.failure.get_or_init(|| error);
        self.close();
    }

    /// Takes one chunk all the way, or more. `None` when there is no more to do.
    fn next_chunk(&self, buffers: &mut Buffers, parallel: bool) -> Option<()> {
        let Buffers { inputs, scratch, text, next_text, encoded } = buffers;
        if self.confirmed.is_closed() {
            return None;
        }
        let chunk = self.take_chunk(inputs)?;
        let mut next = Some(self.decode_from_guess(chunk, scratch, text)?);
        while let Some(decoded) = next.take() {
            // Chunks take unequal times, and waiting for a slower one would waste the difference.
            if !self.is_stream && !self.confirmed.is_turn(decoded.chunk.cut.index) {
                let chunk = self.take_chunk(inputs);
                next = chunk.and_then(|chunk| self.decode_from_guess(chunk, scratch, next_text));
            }
            let chunk = self.complete(decoded, scratch, text, encoded, parallel)?;
            inputs.extend(chunk.into_buffer());
            if next.is_some() {
                std::mem::swap(text, next_text);
            }
        }
        Some(())
    }

    fn take_chunk(&self, spare: &mut Vec<Vec<u8>>) -> Option<Chunk<'input>> {
        let mut buffer = spare.pop().unwrap_or_default();
        let next = lock(&self.source).next(&mut buffer, |index| self.sink.wait(index));
        let chunk = next.transpose()?.and_then(|next| match next {
            Next::Ready(chunk) => Ok(chunk),
            Next::ToRead(cut, file) => Chunk::read(cut, file, buffer),
        });
        chunk.map_err(|error| self.fail(Error::Read(error))).ok()
    }

    fn decode_from_guess<'c>(
        &self,
        mut chunk: Chunk<'c>,
        scratch: &mut Scratch,
        text: &mut Buffer,
    ) -> Option<Decoded<'c>> {
        let start = self.guess(&mut chunk, scratch, text)?;
        Some(self.decode(chunk, start, scratch, text))
    }

    fn decode<'c>(
        &self,
        chunk: Chunk<'c>,
        start: Position,
        scratch: &mut Scratch,
        text: &mut Buffer,
    ) -> Decoded<'c> {
        let mut end = start.clone();
        let mut tally = Tally::default();
        Front::new(self.plan, &mut end, scratch, text, &mut tally)
            .run(chunk.from(start.offset), chunk.cut.last);
        Decoded { chunk, start, end, tally }
    }

    /// Confirms, encodes and writes a chunk, and gives it back. `None` if no other should follow.
    fn complete<'c>(
        &self,
        mut decoded: Decoded<'c>,
        scratch: &mut Scratch,
        text: &mut Buffer,
        encoded: &mut Buffer,
        parallel: bool,
    ) -> Option<Chunk<'c>> {
        let mut confirmed = self.confirmed.enter(decoded.chunk.cut.index)?;
        let had_true_history = decoded.chunk.resume(&lock(&self.latest).unread);
        if !had_true_history || confirmed.position != decoded.start {
            decoded = self.decode(decoded.chunk, confirmed.position.clone(), scratch, text);
        }
        let Decoded { chunk, end, tally, .. } = decoded;
        let latest = Latest { position: end.clone(), unread: chunk.from(end.offset).to_vec() };
        *lock(&self.latest) = latest;
        confirmed.position = end;
        confirmed.tally.absorb(self.plan, tally);
        let fatal = confirmed.tally.fatal.is_some();
        if fatal {
            self.confirmed.close();
        }
        let output = if let Some(back) = &mut confirmed.back {
            let piece = back.take(text, parallel && !chunk.cut.idle, encoded);
            drop(confirmed);
            if let Some(piece) = piece {
                piece.encode(encoded);
            }
            encoded.bytes()
        } else {
            drop(confirmed);
            text.bytes()
        };
        self.write(&chunk, output, fatal)?;
        (!fatal).then_some(chunk)
    }

    fn guess(
        &self,
        chunk: &mut Chunk,
        scratch: &mut Scratch,
        text: &mut Buffer,
    ) -> Option<Position> {
        let is_next = self.confirmed.is_turn(chunk.cut.index);
        let latest = {
            let latest = lock(&self.latest);
            if is_next {
                chunk.resume(&latest.unread);
            }
            latest.position.clone()
        };
        let forecast = match &self.forecast {
            Some(forecast) => Some(forecast.guess(&latest, chunk)?),
            None => None,
        };
        Some(if is_next {
            latest
        } else {
            forecast.unwrap_or_else(|| guess::by_run_up(self.plan, &latest, chunk, scratch, text))
        })
    }

    fn write(&self, chunk: &Chunk, output: &[u8], fatal: bool) -> Option<()> {
        let mut sink = self.sink.enter(chunk.cut.index)?;
        if self.plan.options.is_interrupted() {
            self.fail(Error::Interrupted);
            return None;
        }
        let Sink { writer, progress, is_ours } = &mut *sink;
        let mut deliver = || {
            writer.write_all(output)?;
            if chunk.cut.idle {
                writer.flush()?;
            }
            progress(chunk.from(chunk.cut.start));
            Ok(())
        };
        let written = if *is_ours { deliver() } else { callers_code(deliver) };
        written.map_err(|error| self.fail(Error::Write(error))).ok()?;
        if fatal {
            self.close();
        }
        Some(())
    }
}
