use std::fmt;
use std::fs::{File, Metadata};
use std::io::{self, Read, Write};
use std::path::Path;

use crate::detect::verdict::Verdict;
use crate::engine::{self, Input, Sink};
use crate::pipeline::{Back, Buffer, MindedOutput, Minder, Plan};
use crate::{Error, Report, files};

type Observer<'a> = dyn FnMut(&[u8]) + Send + 'a;

/// One output and the inputs that go into it, made by [`Converter::session`](crate::Converter::session).
///
/// Each input is decoded on its own, while the output is one text: it gets at most one added byte
/// order mark, and a compressing encoder carries on. Call [`finish`](Self::finish) at the end, after
/// an error too if the output up to it is wanted.
///
/// ```
/// use unishift::{Converter, Encoding};
///
/// let mut session = Converter::new(Encoding::AUTO, Encoding::UTF_16).session(Vec::new())?;
/// session.append(b"\xEF\xBB\xBFa")?;
/// session.append(b"\xFE\xFF\0b")?;
/// assert_eq!(session.finish()?, b"\xFF\xFEa\0b\0");
/// # Ok::<(), unishift::Error>(())
/// ```
#[must_use]
pub struct Session<'a, W> {
    plan: Plan,
    back: Option<Back>,
    writer: W,
    progress: Box<Observer<'a>>,
    is_ours: bool,
    wants_reports: bool,
    last_report: Option<Report>,
    /// On the latest input, if the plan is for judging.
    pub(super) verdict: Option<Verdict>,
    /// Whether an input or an added BOM has opened the output.
    has_begun: bool,
    /// An I/O error left a gap in the output, which nothing may follow.
    broken: bool,
}

impl<'a, W: Write + Send> Session<'a, W> {
    pub(crate) fn new(plan: Plan, writer: W) -> Self {
        Self {
            back: Back::new(&plan),
            plan,
            writer,
            progress: Box::new(|_| {}),
            is_ours: false,
            wants_reports: true,
            last_report: None,
            verdict: None,
            has_begun: false,
            broken: false,
        }
    }

    /// Says that the writer and the callback are the library's own; see [`Sink::is_ours`].
    pub(crate) fn ours(self) -> Self {
        Self { is_ours: true, ..self }
    }

    /// Says that nobody will read the reports, so that they need not tell the kind of file.
    pub(crate) fn without_reports(self) -> Self {
        Self { wants_reports: false, ..self }
    }

    /// Gives the name of the next input. Some [kinds of file](crate::FileKind) are known only by theirs.
    pub fn name_next_input(&mut self, name: impl AsRef<Path>) {
        self.plan.options.name = Some(name.as_ref().into());
    }

    /// Calls `progress` with the size of each chunk of input once it is done.
    pub fn on_progress(self, mut progress: impl FnMut(u64) + Send + 'a) -> Self {
        self.on_input(move |chunk| progress(chunk.len() as u64))
    }

    /// Shows `observer` each chunk of input once it is done.
    pub(crate) fn on_input(self, observer: impl FnMut(&[u8]) + Send + 'a) -> Self {
        Self { progress: Box::new(observer), ..self }
    }

    /// Converts a slice.
    ///
    /// # Errors
    ///
    /// [`Error::Data`] if the policy stops at bad input or at a character that the target lacks; the writer then has
    /// all before it, and another input may follow. After [`Error::Write`] or [`Error::Interrupted`] the output has a
    /// gap, and every later input fails too.
    pub fn append(&mut self, input: &[u8]) -> Result<Report, Error> {
        self.convert(Input::Slice(input))
    }

    /// Converts all that `reader` gives.
    ///
    /// # Errors
    ///
    /// Those of [`append`](Self::append), and [`Error::Read`], which also leaves a gap.
    pub fn append_reader(&mut self, mut reader: impl Read + Send) -> Result<Report, Error> {
        self.convert(Input::Reader(&mut reader))
    }

    /// Converts a file or a pipe from its current position to its end.
    ///
    /// On Unix the threads share the reading of a large file. It is never mapped, so whatever
    /// happens to it meanwhile, the output is valid text. A file that shrinks, or whose time of
    /// modification changes while its length does not, gives [`Error::Read`]; one that grows is read
    /// at least as far as it went at first.
    ///
    /// # Errors
    ///
    /// Those of [`append_reader`](Self::append_reader).
    pub fn append_file(&mut self, file: &File) -> Result<Report, Error> {
        let Some(before) = file.metadata().ok().filter(Metadata::is_file) else {
            files::widen_pipe(file);
            return self.convert(Input::File(file));
        };
        let outcome = match files::LargeFile::new(file, before.len()) {
            Some(large) => self.convert(Input::Large(&large)),
            None => self.convert(Input::File(file)),
        };
        // Bad data too may be only where the old content meets the new.
        if matches!(outcome, Ok(_) | Err(Error::Data(_)))
            && let Err(error) = files::check_not_rewritten(file, &before)
        {
            self.broken = true;
            return Err(Error::Read(error));
        }
        outcome
    }

    /// The report of the latest input, also if an error stopped it.
    pub fn last_report(&self) -> Option<&Report> {
        self.last_report.as_ref()
    }

    /// The writer. Writing to it would corrupt the output.
    pub fn writer_mut(&mut self) -> &mut W {
        &mut self.writer
    }

    /// Writes what the encoder was holding back, flushes, and returns the writer.
    ///
    /// # Errors
    ///
    /// [`Error::Write`] if the writer fails.
    pub fn finish(mut self) -> Result<W, Error> {
        if !self.broken {
            let mut end = Buffer::default();
            self.back.iter_mut().for_each(|back| back.finish(&mut end));
            self.writer
                .write_all(end.bytes())
                .and_then(|()| self.writer.flush())
                .map_err(Error::Write)?;
        }
        Ok(self.writer)
    }

    fn convert(&mut self, input: Input) -> Result<Report, Error> {
        if self.broken {
            return Err(Error::Write(io::Error::other(
                "an earlier error left a gap in the output",
            )));
        }
        let position = self.plan.start(!self.has_begun);
        let mut minder = Minder::new(&self.plan, self.wants_reports);
        let Minder { input: following, output } = &mut minder;
        let mut progress = |chunk: &[u8]| {
            if let Some(following) = following {
                following.push(chunk);
            }
            (self.progress)(chunk);
        };
        let mut writer = Minded { output, writer: &mut self.writer };
        let sink = Sink { writer: &mut writer, progress: &mut progress, is_ours: self.is_ours };
        let (mut report, verdict, mut outcome) =
            engine::convert(&self.plan, position, self.back.as_mut(), input, sink);
        if !matches!(outcome, Err(Error::Write(_)))
            && let Err(error) =
                minder.finish(&self.plan, outcome.is_ok(), &mut report, &mut self.writer)
        {
            outcome = Err(Error::Write(error));
        }
        self.plan.options.name = None;
        self.broken |=
            matches!(outcome, Err(Error::Read(_) | Error::Write(_) | Error::Interrupted));
        self.has_begun |= self.plan.boms.adds || report.bytes_read > 0;
        self.last_report = Some(report.clone());
        self.verdict = verdict;
        outcome.map(|()| report)
    }
}

struct Minded<'a, W> {
    output: &'a mut MindedOutput,
    writer: &'a mut W,
}

impl<W: Write> Write for Minded<'_, W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.output.write(bytes, self.writer).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()
    }
}

impl<W> fmt::Debug for Session<'_, W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Session").field("converter", &self.plan.options).finish_non_exhaustive()
    }
}
