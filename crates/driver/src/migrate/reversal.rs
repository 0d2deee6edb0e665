//! Converting a file back. A way counts only if it gives the original's very hash.

use std::io::{self, Write};

use super::content::{Content, Digest};
use crate::options::Settings;
use crate::{Bom, Declarations, Encoding, Error, Newline};

/// The options that turn a converted file into its original.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Reversal {
    pub to: Encoding,
    pub bom: Bom,
    pub newline: Newline,
    /// The name that its declarations get back, if they were updated.
    pub declared_as: Option<String>,
}

/// What is known of the original.
pub(super) struct Expected<'a> {
    pub digest: Digest,
    /// Some of its first bytes, at which most wrong ways end.
    pub head: &'a [u8],
}

impl Reversal {
    /// Each way back to one of `encodings` with one of `newlines`, the likeliest first.
    pub fn candidates(encodings: &[Encoding], newlines: &[Newline], marks: &[Bom]) -> Vec<Self> {
        let mut all = Vec::new();
        for &to in encodings {
            for &newline in newlines {
                all.extend(marks.iter().map(|&bom| Self { to, bom, newline, declared_as: None }));
            }
        }
        all
    }

    /// Converts `content`, which a conversion to `target` wrote, into `writer`, and says whether that
    /// gave the original. `tuning` lends its threads and its back end.
    pub fn restores(
        &self,
        tuning: &Settings,
        target: Encoding,
        content: &Content,
        expected: &Expected,
        writer: impl Write + Send,
    ) -> io::Result<bool> {
        let Settings { threads, chunk_size, backend, .. } = *tuning;
        let converter = Settings {
            threads,
            chunk_size,
            backend,
            declarations: Some(Declarations::Update),
            ignores_declarations: self.declared_as.is_none(),
            declared_label: self.declared_as.clone(),
            ..Settings::new(target.as_written(), self.to)
        };
        let mut checking = Checking {
            writer,
            head: expected.head,
            room: expected.digest.size,
            has_strayed: false,
        };
        match content.convert(
            &Settings { bom: self.bom, newline: self.newline, ..converter },
            &mut checking,
            |_| {},
        ) {
            Ok((_, digest)) => Ok(digest == expected.digest),
            Err(Error::Read(error) | Error::Write(error)) if !checking.has_strayed => Err(error),
            Err(_) => Ok(false),
        }
    }
}

/// Fails as soon as the bytes cannot be the original's.
struct Checking<'a, W> {
    writer: W,
    head: &'a [u8],
    room: u64,
    has_strayed: bool,
}

impl<W: Write> Write for Checking<'_, W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let (known, rest) = self.head.split_at(self.head.len().min(bytes.len()));
        self.has_strayed |= bytes.len() as u64 > self.room || !bytes.starts_with(known);
        if self.has_strayed {
            return Err(io::ErrorKind::InvalidData.into());
        }
        (self.head, self.room) = (rest, self.room - bytes.len() as u64);
        self.writer.write_all(bytes).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()
    }
}
