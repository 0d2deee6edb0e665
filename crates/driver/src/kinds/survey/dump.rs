//! What else must be known of an SQL dump: whether it holds bytes that are no text, and which of its declarations
//! govern any text.
//!
//! MySQL writes the values of binary columns between quotation marks, raw, so a conversion would change them. It also
//! wraps each table's definition in `character_set_client = utf8`, whatever the rows are in.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use memchr::memmem::Finder;

use crate::bytes::contains;
use crate::kinds::declaration::{Declaration, starts_with_any};
use crate::kinds::head::is_one_of;

const BINARY_TYPES: &[&str] = &[
    "binary",
    "varbinary",
    "tinyblob",
    "blob",
    "mediumblob",
    "longblob",
    "bit",
    "geometry",
    "point",
    "linestring",
    "polygon",
    "multipoint",
    "multilinestring",
    "multipolygon",
    "geometrycollection",
    "vector",
];
/// A literal after one of these is read in that, whatever the dump declares.
const INTRODUCERS: &[&str] =
    &["_binary '", "_binary'", "_latin1'", "_latin2'", "_cp1250'", "_cp1251'"];
/// Enough of a piece to hold an introducer that its end cuts.
const OVERLAP: usize = 9;

#[derive(Default)]
pub(super) struct Dump {
    /// Where the first declaration starts, and the one in force.
    first: Option<usize>,
    current: Option<usize>,
    /// The same for those under which there was a byte beyond ASCII.
    governing: BTreeSet<usize>,
    is_in_definition: bool,
    is_in_rows: bool,
    has_binary_column: bool,
    /// Whether the line so far has an introducer or a control byte, and how it ends.
    has_binary_literal: bool,
    end_of_piece: Vec<u8>,
}

impl Dump {
    /// Takes the next piece, in lower case, and the declaration in it. Says why if the dump cannot be converted.
    pub fn follow(
        &mut self,
        piece: &[u8],
        starts_line: bool,
        declaration: Option<&Declaration>,
    ) -> Option<&'static str> {
        if let Some(declaration) = declaration {
            self.current = Some(declaration.place.start);
            self.first = self.first.or(self.current);
            if contains(piece, " collate ") && !declaration.label.starts_with("utf8") {
                return Some("it names a collation of its encoding");
            }
        } else if starts_line {
            self.start_line(piece.trim_ascii_start());
        }
        if self.is_in_rows {
            self.end_of_piece.extend(&piece[..piece.len().min(OVERLAP)]);
            self.has_binary_literal |=
                has_introducer(&self.end_of_piece) || has_introducer(piece) || has_controls(piece);
            self.end_of_piece.clear();
            self.end_of_piece.extend(&piece[piece.len().saturating_sub(OVERLAP)..]);
        }
        if piece.is_ascii() {
            return None;
        }
        self.governing.extend(self.current);
        (self.is_in_rows && (self.has_binary_column || self.has_binary_literal))
            .then_some("it has binary columns or literals")
    }

    fn start_line(&mut self, line: &[u8]) {
        self.has_binary_literal = false;
        if starts_with_any(line, &["insert ", "replace ", "update "]) {
            self.is_in_rows = true;
            self.is_in_definition = false;
        } else if starts_with_any(line, &["create table", "alter table"]) {
            self.is_in_rows = false;
            self.is_in_definition = true;
        } else if starts_with_any(line, &["--", "#", "/*", "set ", "create ", "copy ", "unlock "]) {
            self.is_in_rows = false;
            if contains(line, "character_set_client") && contains(line, "= @saved") {
                self.current = self.first;
            }
            return;
        }
        if self.is_in_definition {
            self.has_binary_column |= has_binary_type(line);
            self.is_in_definition = !line.trim_ascii_end().ends_with(b";");
        }
    }

    /// Those of the declarations at `starts` that govern only ASCII. If all do, the first speaks for the file.
    pub fn idle(mut self, starts: impl Iterator<Item = usize>) -> Vec<usize> {
        if self.governing.is_empty() {
            self.governing.extend(self.first);
        }
        starts.filter(|start| !self.governing.contains(start)).collect()
    }
}

/// Bytes that MySQL does not escape, and that text does not have.
fn has_controls(text: &[u8]) -> bool {
    text.iter().fold(false, |any, byte| any | matches!(byte, 0x01..=0x07 | 0x0E..=0x19))
}

fn has_introducer(text: &[u8]) -> bool {
    // Rows can be full of underscores, so the search is for more than that.
    static STARTS: LazyLock<[Finder; 3]> =
        LazyLock::new(|| ["_binary", "_latin", "_cp125"].map(Finder::new));
    let mut places = STARTS.iter().flat_map(|start| start.find_iter(text));
    places.any(|at| starts_with_any(&text[at..], INTRODUCERS))
}

/// Whether a column on this line has such a type, which is its second word; or the character set `binary`.
fn has_binary_type(line: &[u8]) -> bool {
    let is_binary = |column: &[u8]| {
        let column = column.trim_ascii_start();
        // A quoted name may have spaces.
        let name = match column {
            [b'`', rest @ ..] => memchr::memchr(b'`', rest).map(|len| len + 2),
            _ => column.iter().position(u8::is_ascii_whitespace),
        };
        let rest = column[name.unwrap_or(column.len())..].trim_ascii_start();
        let len = rest.iter().take_while(|byte| byte.is_ascii_alphabetic()).count();
        is_one_of(&rest[..len], BINARY_TYPES)
    };
    line.split(|byte| b",(".contains(byte)).any(is_binary)
        || contains(line, "character set binary")
        || contains(line, "charset=binary")
}
