//! Converting a file back. A way counts only if it gives the original's very bytes.

use std::io::{self, BufRead, BufReader, Read, Write};

use super::content::{Content, Digest};
use crate::options::{DeclarationRule, Edit, Settings};
use crate::pipeline::Plan;
use crate::{Bom, Encoding, Error, Newline, Session};

/// The options that turn a converted file into its original.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Reversal {
    pub to: Encoding,
    pub bom: Bom,
    pub newline: Newline,
    /// What gives its declarations their old names, with places in the converted file.
    pub edits: Vec<Edit>,
}

impl Reversal {
    /// Each way back to one of `encodings` with one of `newlines`, the likeliest first.
    pub fn candidates(encodings: &[Encoding], newlines: &[Newline], boms: &[Bom]) -> Vec<Self> {
        let mut all = Vec::new();
        for &to in encodings {
            for &newline in newlines {
                all.extend(boms.iter().map(|&bom| Self { to, bom, newline, edits: Vec::new() }));
            }
        }
        all
    }

    /// The converter for what a conversion to `target` wrote. `tuning` lends its threads and its back end.
    fn converter(&self, tuning: &Settings, target: Encoding) -> Settings {
        let Settings { threads, chunk_size, backend, .. } = *tuning;
        Settings {
            threads,
            chunk_size,
            backend,
            bom: self.bom,
            newline: self.newline,
            declarations: DeclarationRule::Edit(self.edits.as_slice().into()),
            ..Settings::new(target.as_written(), self.to)
        }
    }

    /// Converts `content` back into `writer`, and says whether that gave the digest `expected`.
    pub fn restores(
        &self,
        tuning: &Settings,
        target: Encoding,
        content: &Content,
        expected: Digest,
        writer: impl Write + Send,
    ) -> io::Result<bool> {
        let mut checking =
            Checking { writer, original: None, room: expected.size, has_strayed: false };
        let outcome = content.convert(&self.converter(tuning, target), &mut checking, |_| {});
        checking.conclude(outcome.map(|(_, digest)| digest == expected))
    }

    /// Whether converting `content` back gives `original`, which has `size` bytes. Comparing is much quicker than hashing.
    pub fn gives(
        &self,
        converter: &Settings,
        content: &Content,
        original: &Content,
        size: u64,
    ) -> io::Result<bool> {
        let original =
            Some(BufReader::with_capacity(size.min(1 << 17) as usize, original.reader()?));
        let mut checking =
            Checking { writer: io::sink(), original, room: size, has_strayed: false };
        let outcome = Plan::new(&self.converter(converter, converter.to)).and_then(|plan| {
            let mut session = Session::new(plan, &mut checking).ours();
            content.append_to(&mut session)?;
            Ok(session.finish()?.room == 0)
        });
        checking.conclude(outcome)
    }
}

/// Fails as soon as the bytes cannot be the original's.
struct Checking<'a, W> {
    writer: W,
    original: Option<BufReader<Box<dyn Read + Send + 'a>>>,
    room: u64,
    has_strayed: bool,
}

impl<W> Checking<'_, W> {
    /// Only a failure to read or to write is an error.
    fn conclude(&self, outcome: Result<bool, Error>) -> io::Result<bool> {
        match outcome {
            Err(Error::Read(error) | Error::Write(error)) if !self.has_strayed => Err(error),
            outcome => Ok(outcome.unwrap_or(false)),
        }
    }

    fn goes_on_with(&mut self, mut bytes: &[u8]) -> io::Result<bool> {
        while let (Some(original), [_, ..]) = (&mut self.original, bytes) {
            let known = original.fill_buf()?;
            let len = known.len().min(bytes.len());
            if len == 0 || known[..len] != bytes[..len] {
                return Ok(false);
            }
            original.consume(len);
            bytes = &bytes[len..];
        }
        Ok(true)
    }
}

impl<W: Write> Write for Checking<'_, W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.has_strayed |= bytes.len() as u64 > self.room || !self.goes_on_with(bytes)?;
        if self.has_strayed {
            return Err(io::ErrorKind::InvalidData.into());
        }
        self.room -= bytes.len() as u64;
        self.writer.write_all(bytes).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()
    }
}
