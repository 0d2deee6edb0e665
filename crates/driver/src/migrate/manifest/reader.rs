//! Reading a manifest that a kill or a power cut may have left unfinished.
//!
//! A kill can cut the last line, and a power cut can leave zeros in the place of lines that had not
//! reached the disk. Lines are durable before any file is replaced, so such an end is passed over. So is
//! a cut line in the midst, since manifests may be joined.

use std::io::{self, BufRead, Read};
use std::ops::Range;
use std::path::Path;

use memchr::memmem;

use super::line::{Line, START};
use crate::migrate::error::Error;

/// So much is read of what does not even start like a line.
const MAX_FOREIGN_LINE: u64 = 1 << 20;
/// Release 1.1.0 recorded the entries of a list whole, however long they were.
const MAX_LINE: u64 = 1 << 28;
const LOST_LINES: &str = "lines are lost here, as after a power cut. For a copy, migrate again. In place, \
    delete this line to go on; the files that it stood for are then taken for unconverted";

/// The damage that is no error.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::migrate) enum Tolerance {
    /// Cut lines, and zeros at the end.
    Unfinished,
    /// Zeros that whole lines follow, too.
    Gaps,
    Anything,
}

/// What a manifest has besides its lines. Line numbers start at 1.
#[derive(Default)]
pub(in crate::migrate) struct Remains {
    /// Where the last whole line ends.
    pub(super) end: u64,
    pub(super) len: u64,
    /// Stretches with zeros that whole lines follow.
    pub(super) gaps: Vec<Range<u64>>,
    /// The first line that is cut or zeroed.
    pub unfinished: Option<u64>,
    /// The first line that is cut or damaged in a way that no interrupted run leaves its own manifest.
    pub damaged: Option<u64>,
    /// Whether there are zeros, and not one whole line.
    pub is_wiped: bool,
}

pub(super) fn could_start_line(bytes: &[u8]) -> bool {
    bytes
        .iter()
        .take_while(|&&byte| byte != 0)
        .zip(START)
        .all(|(found, expected)| found == expected)
}

/// Gives each line and its bytes' place to `visit`.
pub(super) fn read(
    path: &Path,
    mut input: impl BufRead,
    tolerance: Tolerance,
    visit: impl FnMut(Line, Range<u64>),
) -> Result<Remains, Error> {
    let mut reader = Reader {
        path,
        tolerance,
        visit,
        remains: Remains::default(),
        number: 1,
        zeroed: None,
        follows_zeros: false,
    };
    let mut piece = Vec::new();
    loop {
        let start = reader.remains.len;
        reader.remains.len += next_piece(&mut input, &mut piece).map_err(Error::at(path))?;
        if piece.is_empty() {
            return Ok(reader.finish());
        }
        reader.take(&piece, start)?;
        reader.follows_zeros = piece.ends_with(b"\0");
        reader.number += u64::from(piece.ends_with(b"\n"));
    }
}

struct Reader<'a, V> {
    path: &'a Path,
    tolerance: Tolerance,
    visit: V,
    remains: Remains,
    /// Of the line that is being read.
    number: u64,
    /// The line in which zeros began, if no whole line has come since.
    zeroed: Option<u64>,
    follows_zeros: bool,
}

impl<V: FnMut(Line, Range<u64>)> Reader<'_, V> {
    /// `cat` puts a manifest's first line right after the cut last line of another.
    fn take(&mut self, piece: &[u8], start: u64) -> Result<(), Error> {
        if let Ok(line) = Line::parse(piece) {
            return self.accept(line, start..start + piece.len() as u64);
        }
        let mut from = 0;
        let later_starts = memmem::find_iter(piece, START).filter(|&at| at > 0);
        for to in later_starts.chain([piece.len()]) {
            let part = &piece[from..to];
            match Line::parse(part) {
                Ok(line) => self.accept(line, start + from as u64..start + to as u64)?,
                Err(reason) => self.pass_over(part, reason)?,
            }
            from = to;
        }
        Ok(())
    }

    fn accept(&mut self, mut line: Line, bytes: Range<u64>) -> Result<(), Error> {
        if let Some(number) = self.zeroed.take() {
            if self.tolerance == Tolerance::Unfinished {
                return Err(self.error(number, LOST_LINES.into()));
            }
            self.remains.gaps.push(self.remains.end..bytes.start);
        }
        self.remains.damaged = self.remains.damaged.or(self.remains.unfinished);
        self.remains.end = bytes.end;
        line.offset = bytes.start;
        (self.visit)(line, bytes);
        Ok(())
    }

    fn pass_over(&mut self, bytes: &[u8], reason: String) -> Result<(), Error> {
        if bytes.trim_ascii().is_empty() {
            return Ok(());
        }
        let is_zeroed = bytes.ends_with(b"\0") && could_start_line(bytes);
        // The rest of a line whose start was lost.
        let is_rest = self.follows_zeros
            && (bytes.ends_with(b"}\n") || !bytes.ends_with(b"\n") && self.remains.end > 0);
        if is_zeroed {
            self.zeroed.get_or_insert(self.number);
        }
        if is_zeroed || is_rest || is_cut(bytes) {
            self.remains.unfinished.get_or_insert(self.number);
        } else if self.tolerance == Tolerance::Anything {
            self.remains.damaged.get_or_insert(self.number);
        } else {
            return Err(self.error(self.number, reason));
        }
        Ok(())
    }

    fn error(&self, line: u64, reason: String) -> Error {
        Error::Manifest { path: self.path.to_owned(), line, reason }
    }

    fn finish(mut self) -> Remains {
        self.remains.is_wiped = self.zeroed.is_some() && self.remains.end == 0;
        self.remains
    }
}

/// Whether `bytes` are the start of a line, and not all of it.
fn is_cut(bytes: &[u8]) -> bool {
    let bytes = bytes.trim_ascii_end();
    let parsed = serde_json::from_slice::<serde::de::IgnoredAny>(bytes);
    could_start_line(bytes) && parsed.is_err_and(|error| error.is_eof())
}

/// Reads up to a line feed, or through a run of zeros, of which `bytes` gets the first. Returns how
/// many bytes that passed.
fn next_piece(reader: &mut impl BufRead, bytes: &mut Vec<u8>) -> io::Result<u64> {
    bytes.clear();
    let mut passed = 0;
    loop {
        let available = match reader.fill_buf() {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
            available => available?,
        };
        let len = if bytes.ends_with(b"\0") {
            available.iter().take_while(|&&byte| byte == 0).count()
        } else {
            let limit = if bytes.starts_with(START) { MAX_LINE } else { MAX_FOREIGN_LINE };
            let len = memchr::memchr2(b'\n', 0, available).map_or(available.len(), |at| at + 1);
            available.take((len as u64).min(limit - passed)).read_to_end(bytes)?
        };
        reader.consume(len);
        passed += len as u64;
        if len == 0 || bytes.ends_with(b"\n") {
            return Ok(passed);
        }
    }
}
