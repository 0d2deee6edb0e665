use std::fs::File;
use std::io::{Read, Write};
use std::path::Path;

use crate::options::{DeclarationRule, Settings};
use crate::pipeline::Plan;
use crate::{
    Backend, Bom, Declarations, Encoding, Error, Incremental, Interrupt, Newline, Normalization,
    OnError, OutputFile, Report, Rows, Session, SuffixedEncoding,
};

/// A conversion from one encoding to another, with its options.
///
/// The output, the first error and the [`Report`] never depend on the threads, the chunk size, the
/// back end or the kind of input. Options that make no sense together give [`Error::Options`] when
/// the converter is used.
#[derive(Clone, Debug)]
#[must_use]
pub struct Converter(pub(crate) Settings);

impl Converter {
    /// A strict conversion that uses every core.
    pub fn new(from: Encoding, to: Encoding) -> Self {
        Self(Settings::new(from, to))
    }

    /// The same with iconv's suffixes: `//IGNORE` on either name skips errors, and `//TRANSLIT` on the target's
    /// [transliterates](Self::transliterate).
    pub fn with_suffixes(from: SuffixedEncoding, to: SuffixedEncoding) -> Self {
        let on_error = if from.ignore || to.ignore { OnError::Skip } else { OnError::Strict };
        Self::new(from.encoding, to.encoding).on_error(on_error).transliterate(to.translit)
    }

    /// Sets the error policy.
    pub fn on_error(self, on_error: OnError) -> Self {
        Self(Settings { on_error, ..self.0 })
    }

    /// Sets the rule for byte order marks.
    pub fn bom(self, bom: Bom) -> Self {
        Self(Settings { bom, ..self.0 })
    }

    /// Refuses input that does not open with a byte order mark.
    pub fn require_bom(self, require_bom: bool) -> Self {
        Self(Settings { require_bom, ..self.0 })
    }

    /// Sets the rule for line ends.
    pub fn newline(self, newline: Newline) -> Self {
        Self(Settings { newline, ..self.0 })
    }

    /// Takes a CR that no LF follows for a line end too, as old Macintosh files need.
    pub fn lone_cr(self, lone_cr: bool) -> Self {
        Self(Settings { lone_cr, ..self.0 })
    }

    /// Undoes UTF-8 that was once read as Latin-1, cp1252, cp1251, cp1250, Mac Roman or cp437, and cp1252
    /// that was read as Latin-1. In doubt it changes nothing. [`Report::repairs`] has the count.
    ///
    /// ```
    /// use unishift::{Converter, Encoding};
    ///
    /// let converter = Converter::new(Encoding::UTF_8, Encoding::UTF_8).repair(true);
    /// assert_eq!(converter.convert("cafÃ©, «CAFÉ»".as_bytes())?, "café, «CAFÉ»".as_bytes());
    /// # Ok::<(), unishift::Error>(())
    /// ```
    pub fn repair(self, repair: bool) -> Self {
        Self(Settings { repair, ..self.0 })
    }

    /// Brings the text into a normal form, after any repair and before the target is asked for it.
    pub fn normalize(self, form: Normalization) -> Self {
        Self(Settings { normalization: Some(form), ..self.0 })
    }

    /// Approximates a character that a code page lacks: composed with its accents if that helps, else in
    /// ASCII, else as `?`. Approximations count as errors that were replaced. Bad input stays a matter for
    /// [`on_error`](Self::on_error).
    ///
    /// ```
    /// use unishift::{Converter, Encoding};
    ///
    /// let converter = Converter::new(Encoding::UTF_8, Encoding::ASCII).transliterate(true);
    /// assert_eq!(converter.convert("Straße – 5 €".as_bytes())?, b"Strasse - 5 EUR");
    /// # Ok::<(), unishift::Error>(())
    /// ```
    pub fn transliterate(self, transliterate: bool) -> Self {
        Self(Settings { transliterate, ..self.0 })
    }

    /// With [`Encoding::AUTO`], reads input that is not recognisably Unicode in this encoding, which
    /// must extend ASCII, instead of guessing.
    pub fn fallback(self, fallback: Encoding) -> Self {
        Self(Settings { fallback: Some(fallback), ..self.0 })
    }

    /// With [`Encoding::AUTO`], guesses only among these code pages, which start even. Unicode forms are
    /// still recognised.
    pub fn candidates(self, candidates: impl IntoIterator<Item = Encoding>) -> Self {
        Self(Settings { candidates: Some(candidates.into_iter().collect()), ..self.0 })
    }

    /// Sets the rule for declarations. By default they are updated if the source is [`Encoding::AUTO`]
    /// and in a migration, and else kept.
    pub fn declarations(self, declarations: Declarations) -> Self {
        let declarations = match declarations {
            Declarations::Update => DeclarationRule::Update,
            Declarations::Keep => DeclarationRule::Keep,
        };
        Self(Settings { declarations, ..self.0 })
    }

    /// With [`Encoding::AUTO`], chooses for each line between UTF-8, UTF-16 and a code page: the
    /// [fallback](Self::fallback), or else a guess.
    pub fn mixed(self, mixed: bool) -> Self {
        Self(Settings { mixed, ..self.0 })
    }

    /// Lists up to `limit` replaced or skipped errors in [`Report::errors`]. The default is one.
    pub fn record_errors(self, limit: usize) -> Self {
        Self(Settings { recorded_errors: limit, ..self.0 })
    }

    /// Uses at most this many threads; 0, the default, means one for each core. Called on a rayon
    /// thread, a conversion borrows threads from that pool instead of starting its own.
    pub fn threads(self, threads: usize) -> Self {
        Self(Settings { threads, ..self.0 })
    }

    /// Sets the bytes that a thread takes at a time, held between 64 B and 1 GiB. Each thread needs
    /// a few times this much memory.
    pub fn chunk_size(self, bytes: usize) -> Self {
        Self(Settings { chunk_size: bytes.clamp(64, 1 << 30), ..self.0 })
    }

    /// Chooses the back end.
    pub fn backend(self, backend: Backend) -> Self {
        Self(Settings { backend, ..self.0 })
    }

    /// Stops with [`Error::Interrupted`], after some whole chunk, once `interrupt` is requested.
    pub fn interrupt(self, interrupt: Interrupt) -> Self {
        Self(Settings { interrupt: Some(interrupt), ..self.0 })
    }

    /// Converts a slice. For the report, or the output before an error, use a [`Session`].
    ///
    /// # Errors
    ///
    /// [`Error::Data`] if the policy stops at bad input or at a character that the target lacks, [`Error::Options`] if
    /// the options make no sense together, and [`Error::Interrupted`].
    ///
    /// # Examples
    ///
    /// ```
    /// use unishift::{Converter, Encoding};
    ///
    /// let scsu = Converter::new(Encoding::UTF_8, Encoding::SCSU).convert("Москва".as_bytes())?;
    /// assert_eq!(scsu, b"\x12\x9C\xBE\xC1\xBA\xB2\xB0");
    /// # Ok::<(), unishift::Error>(())
    /// ```
    pub fn convert(&self, input: &[u8]) -> Result<Vec<u8>, Error> {
        let mut session = self.session(Vec::with_capacity(input.len()))?.ours().without_reports();
        session.append(input)?;
        session.finish()
    }

    /// Converts all that `reader` gives. After bad data, `writer` has everything before it.
    ///
    /// Only chunks that `reader` fills without a short read are converted in parallel, because a
    /// short read may mean that the next one blocks. [`Session::append_file`] knows better for pipes.
    ///
    /// # Errors
    ///
    /// Those of [`convert`](Self::convert), and [`Error::Read`] or [`Error::Write`] if `reader` or `writer` fails.
    ///
    /// # Examples
    ///
    /// ```
    /// use unishift::{Converter, Encoding, OnError};
    ///
    /// let mut text = Vec::new();
    /// let report = Converter::new(Encoding::UTF_16LE, Encoding::UTF_8)
    ///     .on_error(OnError::Replace)
    ///     .convert_stream(&b"h\0\0\xD8i\0"[..], &mut text)?;
    /// assert_eq!(text, "h\u{FFFD}i".as_bytes());
    /// assert_eq!(report.errors[0].offset(), 2);
    /// # Ok::<(), unishift::Error>(())
    /// ```
    pub fn convert_stream(
        &self,
        reader: impl Read + Send,
        writer: impl Write + Send,
    ) -> Result<Report, Error> {
        let mut session = self.session(writer)?;
        let report = session.append_reader(reader);
        session.finish().and(report)
    }

    /// Converts a file into an [`OutputFile`]. The two may be one file. An error leaves `output` as it
    /// was, except that [`OnError::Salvage`] keeps what came before bad data, in another file than
    /// the input.
    ///
    /// # Errors
    ///
    /// Those of [`convert`](Self::convert); [`Error::Read`] if `input` cannot be read or changes meanwhile; and
    /// [`Error::Write`] if `output` cannot be written or put in its place.
    ///
    /// # Examples
    ///
    /// ```
    /// use unishift::{Converter, Encoding};
    ///
    /// # let folder = tempfile::tempdir()?;
    /// let path = folder.path().join("notes.txt");
    /// std::fs::write(&path, b"\xFF\xFEh\0i\0")?;
    /// let report = Converter::new(Encoding::AUTO, Encoding::UTF_8).convert_file(&path, &path)?;
    /// assert_eq!(report.encoding, Encoding::UTF_16LE);
    /// assert_eq!(std::fs::read(&path)?, b"hi");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn convert_file(
        &self,
        input: impl AsRef<Path>,
        output: impl AsRef<Path>,
    ) -> Result<Report, Error> {
        let name = input.as_ref();
        let input = File::open(name).map_err(Error::Read)?;
        let mut output = OutputFile::create(output).map_err(Error::Write)?;
        output.reads_from(&input);
        let mut session = self.session(output)?.ours();
        session.name_next_input(name);
        let report = session.append_file(&input);
        drop(input);
        let output = session.finish()?;
        match report {
            Ok(mut report) => {
                report.warnings.extend(output.commit_with_warning().map_err(Error::Write)?);
                Ok(report)
            }
            Err(Error::Data(error)) if self.0.on_error == OnError::Salvage => {
                output.commit_salvaged(&error).map_err(Error::Write)?;
                Err(error.into())
            }
            Err(error) => Err(error),
        }
    }

    /// Starts an output that takes any number of inputs.
    ///
    /// # Errors
    ///
    /// [`Error::Options`] if the options make no sense together.
    pub fn session<'a, W: Write + Send>(&self, writer: W) -> Result<Session<'a, W>, Error> {
        Ok(Session::new(Plan::new(&self.0)?, writer))
    }

    /// Starts a conversion whose input is pushed in pieces.
    ///
    /// # Errors
    ///
    /// [`Error::Options`] if the options make no sense together.
    pub fn incremental(&self) -> Result<Incremental, Error> {
        Ok(Incremental::new(Plan::new(&self.0)?))
    }

    /// Lists what the bytes of `reader` mean in the source encoding, from the sequence that holds
    /// byte `offset`.
    ///
    /// # Errors
    ///
    /// [`Error::Options`] if the options make no sense together.
    pub fn inspect<R: Read>(&self, reader: R, offset: u64) -> Result<Rows<R>, Error> {
        Ok(Rows::new(&Plan::new(&self.0)?, reader, offset))
    }
}
