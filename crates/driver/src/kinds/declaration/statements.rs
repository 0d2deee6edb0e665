//! Declarations that can stand on any line of some kinds of file.
//!
//! A [`Scanner`] is given the lines in order, in lower case, and remembers what it must of those before: that it is
//! within a comment, say, or among a table's rows. A long line comes in [pieces](Piece).

use super::labels;
use super::style::{Declaration, Style};
use super::words::{after_spaces, label_at, position, starts_with_any, value_of};
use crate::bytes::{contains, start_of};

/// Statements are short, but a dump's rows can make a line of gigabytes.
const LONGEST_PIECE: usize = 4 << 10;

/// The next piece of a line, as it is gathered. Where it ends depends on the text alone.
pub(in crate::kinds) struct Piece {
    pub bytes: Vec<u8>,
    pub starts_line: bool,
}

impl Piece {
    pub fn first() -> Self {
        Self { bytes: Vec::new(), starts_line: true }
    }

    /// Takes from `text` what belongs to this piece, and says whether that completes it.
    pub fn fill(&mut self, text: &mut &[u8]) -> bool {
        let room = start_of(text, LONGEST_PIECE - self.bytes.len());
        let line_end = memchr::memchr2(b'\n', b'\r', room);
        let (taken, rest) = text.split_at(line_end.map_or(room.len(), |at| at + 1));
        self.bytes.extend_from_slice(taken);
        *text = rest;
        line_end.is_some() || self.bytes.len() == LONGEST_PIECE
    }

    /// Goes on to the piece after this one.
    pub fn advance(&mut self) {
        self.starts_line = matches!(self.bytes.last(), Some(b'\n' | b'\r'));
        self.bytes.clear();
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(in crate::kinds) enum Syntax {
    Resources,
    Sql,
    Gedcom,
    ServerPage,
    /// A page whose head is too long for the search of the opening.
    Html,
    Latex,
    Pod,
    Vim,
}

/// Every declaration comes after one of these words on its line.
const KEYWORDS: &[&str] = &[
    "code_page",
    "set names",
    "character set",
    "character_set_client",
    "1 char",
    "codepage",
    "charset",
    "encoding",
    "usepackage",
    "requirepackage",
    "documentclass",
    "scripte",
];

/// Whether the rest of a line that starts so could have a declaration.
pub(in crate::kinds) fn may_declare(start: &[u8]) -> bool {
    let start = start.to_ascii_lowercase();
    KEYWORDS.iter().any(|word| contains(&start, word))
}

pub(in crate::kinds) struct Scanner {
    syntax: Syntax,
    /// Within a comment, rows of data or verbatim text, where a statement is only quoted.
    is_in_quotation: bool,
    /// Whether a dump has shown that it is PostgreSQL's, which has other names than MySQL.
    is_postgres: bool,
    /// Past the part of the file that can have any.
    pub is_over: bool,
    /// The latest piece, in lower case.
    pub piece: Vec<u8>,
}

impl Scanner {
    pub fn new(syntax: Syntax) -> Self {
        Self {
            syntax,
            is_in_quotation: false,
            is_postgres: false,
            is_over: false,
            piece: Vec::new(),
        }
    }

    /// The declarations in `piece`, in order, with places within it.
    pub fn scan(&mut self, piece: &[u8], starts_line: bool) -> Vec<Declaration> {
        let mut line = std::mem::take(&mut self.piece);
        line.clear();
        line.extend(piece.iter().map(u8::to_ascii_lowercase));
        let mut found = Vec::new();
        match self.syntax {
            _ if self.is_over => {}
            Syntax::ServerPage => server_page(&line, &mut found),
            Syntax::Html => self.html(&line, &mut found),
            _ if !starts_line => {}
            Syntax::Resources => found.extend(self.resources(&line)),
            Syntax::Sql => found.extend(self.sql(&line)),
            Syntax::Gedcom => found.extend(self.gedcom(&line)),
            Syntax::Latex => self.latex(&line, &mut found),
            Syntax::Pod => found.extend(command(Style::Pod, &line, 0, "=encoding")),
            Syntax::Vim => found.extend(vim(&line)),
        }
        self.piece = line;
        found.sort_by_key(|declaration| declaration.place.start);
        found.dedup_by_key(|declaration| declaration.place.start);
        for Declaration { label, place, .. } in &mut found {
            *label = String::from_utf8_lossy(&piece[place.clone()]).into();
        }
        found
    }

    /// Whether `line` starts within a comment.
    fn follow_comment(&mut self, line: &[u8]) -> bool {
        let was_within = self.is_in_quotation;
        if was_within || line.starts_with(b"/*") && !line.starts_with(b"/*!") {
            self.is_in_quotation = !contains(line, "*/");
        }
        was_within
    }

    fn resources(&mut self, line: &[u8]) -> Option<Declaration> {
        if self.follow_comment(line.trim_ascii_start()) {
            return None;
        }
        let mut at = 0;
        for token in ["#", "pragma", "code_page", "("] {
            at = after_spaces(line, at);
            at += line[at..].starts_with(token.as_bytes()).then_some(token.len())?;
        }
        label_at(Style::CodePage, line, after_spaces(line, at))
    }

    fn sql(&mut self, line: &[u8]) -> Option<Declaration> {
        let statement = line.trim_ascii();
        // PostgreSQL's rows follow their statement bare, up to a line of `\.`.
        if self.is_in_quotation && statement == b"\\." {
            self.is_in_quotation = false;
        } else if statement.starts_with(b"copy ") && statement.ends_with(b"from stdin;") {
            self.is_in_quotation = true;
        }
        if self.is_in_quotation {
            return None;
        }
        self.is_postgres |= starts_with_any(statement, &["\\", "-- postgresql", "select pg_"]);
        if !starts_with_any(statement, &["set ", "/*!", "use ", "\\encoding "]) {
            return None;
        }
        let of_names = if self.is_postgres { Style::Postgres } else { Style::MySql };
        let after = |style, words: &str| {
            let at = after_spaces(line, position(line, words)? + words.len());
            label_at(style, line, at + usize::from(matches!(line.get(at), Some(b'\'' | b'"'))))
        };
        // `@old_character_set_client = @@character_set_client` has no name, and so is passed over.
        let found = value_of(Style::Postgres, line, 0..line.len(), "client_encoding", b"=")
            .or_else(|| after(Style::Postgres, "client_encoding to "))
            .or_else(|| after(Style::Postgres, "\\encoding "))
            .or_else(|| after(of_names, "set names "))
            .or_else(|| after(Style::MySql, "set character set "))
            .or_else(|| after(Style::MySql, "set charset "))
            .or_else(|| value_of(Style::MySql, line, 0..line.len(), "character_set_client", b"="));
        found.filter(|declaration| declaration.label != "default")
    }

    fn gedcom(&mut self, line: &[u8]) -> Option<Declaration> {
        let start = after_spaces(line, 0);
        self.is_over = line[start..].starts_with(b"0 ") && !line[start..].starts_with(b"0 head");
        command(Style::Gedcom, line, start, "1 char")
    }

    fn html(&mut self, line: &[u8], found: &mut Vec<Declaration>) {
        let end = ["</head", "<body"].iter().filter_map(|tag| position(line, tag)).min();
        self.is_over = end.is_some();
        metas(&line[..end.unwrap_or(line.len())], found);
    }

    fn latex(&mut self, line: &[u8], found: &mut Vec<Declaration>) {
        let line = &line[..memchr::memchr(b'%', line).unwrap_or(line.len())];
        let opens = |command: &str| {
            memchr::memmem::find_iter(line, command.as_bytes())
                .map(move |at| at + command.len())
                .collect::<Vec<_>>()
        };
        if line.trim_ascii_start().starts_with(b"\\inputencoding{") {
            found.extend(label_at(Style::Latex, line, opens("\\inputencoding{")[0]));
        }
        // The body can only quote the others.
        self.is_in_quotation |= contains(line, "\\begin{document}") && !contains(line, "inputenc");
        if self.is_in_quotation {
            return;
        }
        for command in ["\\usepackage", "\\requirepackage", "\\documentclass"] {
            for end_of_command in opens(command) {
                let mut at = after_spaces(line, end_of_command) + 1;
                if line.get(at - 1) != Some(&b'[') {
                    continue;
                }
                let Some(end) = memchr::memchr(b']', &line[at..]).map(|len| at + len) else {
                    continue;
                };
                let package = line[end + 1..].trim_ascii_start();
                let is_inputenc = [&b"{inputenc}"[..], b"{inputenx}", b"{luainputenc}"]
                    .iter()
                    .any(|name| package.starts_with(name));
                // A class passes its options on to every package.
                let is_class = command.contains("class");
                for option in line[at..end].split(|&byte| byte == b',') {
                    let declaration = label_at(Style::Latex, line, after_spaces(line, at));
                    found.extend(declaration.filter(|declaration| {
                        is_inputenc
                            || is_class
                                && labels::meaning(labels::LATEX, &declaration.label).is_some()
                    }));
                    at += option.len() + 1;
                }
            }
        }
    }
}

/// The name after `command` and some space, if that stands at `start`.
fn command(style: Style, line: &[u8], start: usize, command: &str) -> Option<Declaration> {
    let rest = line[start..].strip_prefix(command.as_bytes())?;
    if !matches!(rest.first(), Some(b' ' | b'\t')) {
        return None;
    }
    label_at(style, line, after_spaces(line, start + command.len()))
}

/// A command may be shortened, and may have colons before it.
fn vim(line: &[u8]) -> Option<Declaration> {
    const FULL: &str = "scriptencoding";
    let start = line.iter().take_while(|byte| b" \t:".contains(byte)).count();
    let len = line[start..].iter().take_while(|byte| byte.is_ascii_alphabetic()).count();
    if len < "scripte".len() {
        return None;
    }
    command(Style::VimScript, line, start, FULL.get(..len)?)
}

fn metas(line: &[u8], found: &mut Vec<Declaration>) {
    for start in memchr::memmem::find_iter(line, b"<meta") {
        let end = memchr::memchr(b'>', &line[start..]).map_or(line.len(), |len| start + len);
        let tag = &line[start..end];
        // A description may well speak of a charset.
        if contains(tag, "content-type") || !contains(tag, "content") {
            found.extend(value_of(Style::Html, line, start..end, "charset", b"="));
        }
    }
}

fn server_page(line: &[u8], found: &mut Vec<Declaration>) {
    if !(contains(line, "charset") || contains(line, "encoding") || contains(line, "codepage")) {
        return;
    }
    metas(line, found);
    let statement = line.trim_ascii_start();
    if [&b"//"[..], b"#", b"*", b"'"].iter().any(|comment| statement.starts_with(comment)) {
        return;
    }
    let value = |style, after: &str, key, signs| {
        value_of(style, line, position(line, after)?..line.len(), key, signs)
    };
    let code_page = value(Style::CodePage, "codepage", "codepage", b"=");
    found.extend(
        code_page.filter(|found| found.label.parse::<u16>().is_ok_and(|number| number > 0)),
    );
    let others = [
        value(Style::Directive, "pageencoding", "pageencoding", b"="),
        value(Style::Directive, "declare", "(encoding", b"="),
        value(Style::Directive, "mb_internal_encoding", "mb_internal_encoding", b"("),
        value(Style::Header, "setcharacterencoding", "setcharacterencoding", b"("),
        value(Style::Header, "contenttype", "charset", b"="),
        value(Style::Header, "response.charset", "charset", b"="),
        value(Style::Header, "header(", "charset", b"="),
        value(Style::Header, "header (", "charset", b"="),
        value(Style::Header, "ini_set", "default_charset'", b","),
        value(Style::Header, "ini_set", "default_charset\"", b","),
    ];
    found.extend(others.into_iter().flatten());
    // A directive's `contentType` may go on from the line before.
    if statement.starts_with(b"charset=") {
        found.extend(value(Style::Header, "charset", "charset", b"="));
    }
}
