//! Judging a whole input. A conversion decides as early as it can, so that it can stream; this is the
//! same run, to the end and with no output, and so also finds what would go wrong later.

use std::fs::File;
use std::io::{self, Read, Sink};

use crate::detect::verdict::{Detection, Verdict};
use crate::options::{Fallback, Purpose, Settings};
use crate::pipeline::Plan;
use crate::{Converter, Encoding, Error, Report, Session};

/// Reads all of `reader`, in constant memory, to find out its encoding.
///
/// The evidence, strongest first: a byte order mark; the signature or the bytes of binary data; the
/// structure of a Unicode form or of ISO 2022; the document's own declaration; and last a guess among the
/// code pages. [`Converter::detect`] takes options.
///
/// # Errors
///
/// [`Error::Read`] if `reader` fails. Bad data is no error here, but part of the [`Detection`].
///
/// # Examples
///
/// ```
/// use unishift::{Detection, Encoding, detect};
///
/// let Detection::Text { encoding, .. } = detect(&b"h\0i\0!\0"[..])? else { panic!("not text") };
/// assert_eq!(encoding, Encoding::UTF_16LE);
/// # Ok::<(), unishift::Error>(())
/// ```
pub fn detect(reader: impl Read + Send) -> Result<Detection, Error> {
    Converter::new(Encoding::AUTO, Encoding::UTF_8).detect(reader)
}

impl Converter {
    /// Like [`detect()`], with this converter's fallback, candidates, rule for mixed lines and threads.
    ///
    /// # Errors
    ///
    /// [`Error::Read`] if `reader` fails, [`Error::Options`] if the fallback or the candidates cannot
    /// be used, and [`Error::Interrupted`] after an [interrupt](Self::interrupt).
    pub fn detect(&self, reader: impl Read + Send) -> Result<Detection, Error> {
        Ok(judge(&self.0, |session| session.append_reader(reader))?.detection)
    }

    /// The same for a file or a pipe, from its current position. It is read as by
    /// [`Session::append_file`], which is quicker for a large file.
    ///
    /// # Errors
    ///
    /// Those of [`detect`](Self::detect). A file that is rewritten meanwhile gives [`Error::Read`].
    pub fn detect_file(&self, file: &File) -> Result<Detection, Error> {
        Ok(judge(&self.0, |session| session.append_file(file))?.detection)
    }
}

/// The verdict on what `append` puts into a session, with the hints and the tuning of `options`.
pub(crate) fn judge(
    options: &Settings,
    append: impl FnOnce(&mut Session<Sink>) -> Result<Report, Error>,
) -> Result<Verdict, Error> {
    judge_showing(options, Fallback::Checked, |_| {}, append)
}

/// The same, showing `observer` the input as far as it is read.
pub(crate) fn judge_showing(
    options: &Settings,
    fallback_is: Fallback,
    observer: impl FnMut(&[u8]) + Send,
    append: impl FnOnce(&mut Session<Sink>) -> Result<Report, Error>,
) -> Result<Verdict, Error> {
    let Settings { fallback, mixed, repair, threads, chunk_size, backend, .. } = *options;
    let reading = Settings {
        fallback,
        candidates: options.candidates.clone(),
        mixed,
        repair,
        threads,
        chunk_size,
        backend,
        interrupt: options.interrupt.clone(),
        purpose: Purpose::Judge(fallback_is),
        ..Settings::new(Encoding::AUTO, Encoding::UTF_8)
    };
    let mut session = Session::new(Plan::new(&reading)?, io::sink()).ours().on_input(observer);
    match append(&mut session) {
        Ok(_) | Err(Error::Data(_)) => {
            Ok(session.verdict.take().expect("a run that ends by itself has a verdict"))
        }
        Err(error) => Err(error),
    }
}
