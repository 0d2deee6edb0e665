//! Reading a file through, a line at a time, for its statements.

use super::dump::Dump;
use crate::Encoding;
use crate::kinds::declaration::statements::{Piece, Scanner};
use crate::kinds::declaration::{Declaration, Syntax};
use crate::kinds::settings::add_named_pages;

/// A dump has a few for each table. The bound keeps the list within some megabytes.
const MOST_DECLARATIONS: usize = 100_000;

/// Places count units.
#[derive(Default)]
pub(super) struct Found {
    pub declarations: Vec<Declaration>,
    /// Where those start that govern only ASCII.
    pub idle: Vec<usize>,
    pub obstacle: Option<&'static str>,
    pub named_pages: Vec<Encoding>,
}

pub(super) struct Statements {
    /// A file of settings has none.
    syntax: Option<Syntax>,
    scanner: Option<Scanner>,
    dump: Option<Dump>,
    /// The units of the BOM that have yet to be passed over.
    to_skip: usize,
    /// The piece of a line that is not yet complete, and where it starts.
    piece: Piece,
    offset: usize,
    found: Found,
}

impl Statements {
    pub fn new(syntax: Option<Syntax>, bom_len: usize) -> Self {
        Self {
            syntax,
            scanner: syntax.map(Scanner::new),
            dump: (syntax == Some(Syntax::Sql)).then(Dump::default),
            to_skip: bom_len,
            piece: Piece::first(),
            offset: bom_len,
            found: Found::default(),
        }
    }

    pub fn wants_more(&self) -> bool {
        self.found.obstacle.is_none()
            && self.scanner.as_ref().is_none_or(|scanner| !scanner.is_over)
    }

    pub fn push(&mut self, units: &[u8]) {
        let skipped = self.to_skip.min(units.len());
        self.to_skip -= skipped;
        let mut rest = &units[skipped..];
        while !rest.is_empty() && self.wants_more() {
            if self.piece.fill(&mut rest) {
                self.scan();
            }
        }
    }

    fn scan(&mut self) {
        let Self { scanner, piece, found, .. } = self;
        let mut declarations = Vec::new();
        let lower_case = match scanner {
            Some(scanner) => {
                declarations = scanner.scan(&piece.bytes, piece.starts_line);
                &scanner.piece
            }
            None => {
                piece.bytes.make_ascii_lowercase();
                &piece.bytes
            }
        };
        for declaration in &mut declarations {
            declaration.place =
                self.offset + declaration.place.start..self.offset + declaration.place.end;
        }
        if let Some(dump) = &mut self.dump {
            found.obstacle = dump.follow(lower_case, piece.starts_line, declarations.first());
        }
        // A program names its encoding to its database and to `iconv` too.
        if declarations.is_empty() && matches!(self.syntax, None | Some(Syntax::ServerPage)) {
            add_named_pages(lower_case, &mut found.named_pages);
        }
        found.declarations.append(&mut declarations);
        if found.declarations.len() > MOST_DECLARATIONS {
            found.obstacle = Some("it has too many declarations to rewrite");
        }
        self.offset += piece.bytes.len();
        piece.advance();
    }

    pub fn finish(mut self) -> Found {
        if self.wants_more() {
            self.scan();
        }
        if let Some(dump) = self.dump {
            let starts = self.found.declarations.iter().map(|declaration| declaration.place.start);
            self.found.idle = dump.idle(starts);
        }
        self.found
    }
}
