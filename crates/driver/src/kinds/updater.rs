//! Mending the declarations beyond the opening in narrow output, as it passes.
//!
//! Output passes on at once, but for what may be a name that must change: the rest of a line that has a statement's
//! keyword, and all from a trailer's name on. What is decided depends on the text alone, and not on its pieces.

use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;

use super::declaration::statements::{Piece, Scanner, may_declare};
use super::declaration::{Correction, Declaration, REACH, Syntax, trailer};
use super::head::{Comments, Head};
use super::row::FileKind;
use crate::Encoding;
use crate::bytes::keep_last;
use crate::encoding::bom;

pub(crate) struct Updater {
    mender: Mender,
    statements: Statements,
    trailer: Trailer,
}

impl Updater {
    /// A dump's declarations are left as they are unless it `mends_dumps`.
    pub fn new(
        name: Option<Arc<Path>>,
        target: Encoding,
        adds_bom: bool,
        mends_dumps: bool,
    ) -> Self {
        let opening =
            Phase::Opening { name, text: Vec::new(), comments: Comments::default(), mends_dumps };
        Self {
            mender: Mender { target, adds_bom, count: 0 },
            statements: Statements { phase: opening, piece: Piece::first(), passed: 0 },
            trailer: Trailer::default(),
        }
    }

    pub fn write(&mut self, bytes: &[u8], writer: &mut dyn Write) -> io::Result<()> {
        let mut mended = Vec::new();
        let rest = self.statements.push(bytes, &mut self.mender, &mut mended);
        // One write is enough where nothing has been held or changed.
        if bytes.len() == mended.len() + rest.len() && bytes.starts_with(&mended) {
            return self.trailer.write(bytes, writer);
        }
        self.trailer.write(&mended, writer)?;
        self.trailer.write(rest, writer)
    }

    /// Writes what was held, and returns how many declarations have been changed. `whole` unless the text was
    /// broken off.
    pub fn finish(mut self, whole: bool, writer: &mut dyn Write) -> io::Result<usize> {
        let mut mended = Vec::new();
        self.statements.complete_piece(&mut self.mender, &mut mended);
        self.trailer.write(&mended, writer)?;
        let Trailer { recent, held } = self.trailer;
        let found = if whole { trailer::find(&recent) } else { Vec::new() };
        mended.clear();
        self.mender.copy(&recent, recent.len() - held, &found, &mut mended);
        writer.write_all(&mended)?;
        Ok(self.mender.count)
    }
}

struct Mender {
    target: Encoding,
    adds_bom: bool,
    count: usize,
}

impl Mender {
    /// Copies `text` from `start` on, with the `declarations` in it made true.
    fn copy(
        &mut self,
        text: &[u8],
        mut start: usize,
        declarations: &[Declaration],
        output: &mut Vec<u8>,
    ) {
        for declaration in declarations {
            if let Correction::Text(name) = declaration.correction(self.target, self.adds_bom)
                && declaration.place.start >= start
            {
                output.extend_from_slice(&text[start..declaration.place.start]);
                output.extend_from_slice(name.as_bytes());
                start = declaration.place.end;
                self.count += 1;
            }
        }
        output.extend_from_slice(&text[start..]);
    }
}

enum Phase {
    /// The first line of code will tell the kind.
    Opening {
        name: Option<Arc<Path>>,
        text: Vec<u8>,
        comments: Comments,
        mends_dumps: bool,
    },
    Scanning(Scanner),
    Over,
}

struct Statements {
    phase: Phase,
    /// The piece of a line that is not yet complete, and how much of it has been passed on.
    piece: Piece,
    passed: usize,
}

impl Statements {
    /// Puts into `output` what can go on. Returns the end of `bytes` that comes after all statements.
    fn push<'a>(
        &mut self,
        mut bytes: &'a [u8],
        mender: &mut Mender,
        output: &mut Vec<u8>,
    ) -> &'a [u8] {
        while !bytes.is_empty() && !matches!(self.phase, Phase::Over) {
            if self.piece.fill(&mut bytes) {
                self.complete_piece(mender, output);
            }
        }
        if !self.piece.bytes.is_empty() && !may_declare(&self.piece.bytes) {
            output.extend_from_slice(&self.piece.bytes[self.passed..]);
            self.passed = self.piece.bytes.len();
        }
        bytes
    }

    fn complete_piece(&mut self, mender: &mut Mender, output: &mut Vec<u8>) {
        let mut start = 0;
        if let Phase::Opening { name, text, comments, mends_dumps } = &mut self.phase {
            let utf8_bom = bom::of(Encoding::UTF_8);
            if text.is_empty() && self.piece.bytes.starts_with(utf8_bom) {
                start = utf8_bom.len();
            }
            text.extend_from_slice(&self.piece.bytes[start..]);
            if comments.is_code(&self.piece.bytes[start..]) || text.len() >= REACH {
                let kind = FileKind::of(&Head::new(name.as_deref(), text, text, false, &[]));
                self.phase = match kind.and_then(|kind| kind.0.syntax) {
                    // The search of the opening knows comments and scripts, which this would not.
                    None | Some(Syntax::Html) => Phase::Over,
                    Some(Syntax::Sql) if !*mends_dumps => Phase::Over,
                    Some(syntax) => Phase::Scanning(Scanner::new(syntax)),
                };
            }
        }
        let mut found = Vec::new();
        if let Phase::Scanning(scanner) = &mut self.phase {
            found = scanner.scan(&self.piece.bytes[start..], self.piece.starts_line);
            for Declaration { place, .. } in &mut found {
                *place = start + place.start..start + place.end;
            }
            if scanner.is_over {
                self.phase = Phase::Over;
            }
        }
        mender.copy(&self.piece.bytes, std::mem::take(&mut self.passed), &found, output);
        self.piece.advance();
    }
}

#[derive(Default)]
struct Trailer {
    /// The last [`trailer::REACH`] bytes, of which so many at the end have not been written.
    recent: Vec<u8>,
    held: usize,
}

impl Trailer {
    fn write(&mut self, bytes: &[u8], writer: &mut dyn Write) -> io::Result<()> {
        let earlier = self.recent[self.recent.len() - self.held..].to_vec();
        keep_last(&mut self.recent, bytes, trailer::REACH);
        let first = trailer::find(&self.recent).first().map(|found| found.place.start);
        let unwritten = earlier.len() + bytes.len();
        self.held = first.map_or(0, |start| (self.recent.len() - start).min(unwritten));
        let free = unwritten - self.held;
        writer.write_all(&earlier[..free.min(earlier.len())])?;
        writer.write_all(&bytes[..free.saturating_sub(earlier.len())])
    }
}
