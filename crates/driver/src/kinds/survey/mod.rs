//! Finding a file's kind and all its declarations, in bounded memory.

mod dump;
mod following;
mod statements;
mod view;

use std::path::Path;

pub(crate) use following::Following;
use statements::Statements;
use view::View;

use super::declaration::{self, Declaration, Style, Syntax, as_browsers_read, trailer};
use super::head::Head;
use super::row::{FileKind, Treatment, Undeclared};
use super::table::{HIDES_SHEBANG, REFUSE_BOM};
use super::{EvenLines, signs};
use crate::Encoding;

/// The bytes that a survey wants of a file's start, and of its end. The end may be in UTF-32.
pub(crate) const HEAD: usize = declaration::REACH;
pub(crate) const TAIL: usize = 4 * trailer::REACH;

/// What a survey has found.
#[derive(Clone, Default)]
pub(crate) struct Findings {
    /// A declared kind counts only if the file declares something, or ought to.
    pub kind: Option<FileKind>,
    /// In order, with places in bytes.
    pub declarations: Vec<Declaration>,
    /// Where in that list those are that say what the file's text is in. Some of a dump's govern only ASCII.
    governing: Vec<usize>,
    /// Where those start that the search of the opening finds.
    at_opening: Vec<usize>,
    /// Why it cannot be converted, whatever its declarations say.
    obstacle: Option<&'static str>,
    pub has_bom: bool,
    /// Why it must not be given a BOM, if that is so.
    pub against_bom: Option<&'static str>,
    pub has_even_lines: bool,
    /// The code pages that it names, other than in its declarations.
    pub named_pages: Vec<Encoding>,
}

impl Findings {
    /// The declarations that say what its text is in.
    pub fn evidence(&self) -> impl Iterator<Item = &Declaration> {
        self.governing.iter().map(|&at| &self.declarations[at])
    }

    /// The declarations that only a survey finds, and not the search of the opening.
    pub fn beyond_opening(&self) -> impl Iterator<Item = &Declaration> {
        self.declarations.iter().filter(|found| !self.at_opening.contains(&found.place.start))
    }

    /// Whether it is a whole page that has no `meta`.
    pub fn is_bare_page(&self) -> bool {
        self.declarations.iter().any(|found| found.style == Style::BareHtml)
    }

    /// Whether it is one whose reader takes a legacy default, unless it is told otherwise.
    pub fn is_server_page(&self) -> bool {
        self.kind.is_some_and(|kind| kind.undeclared() == Undeclared::Doubtful)
    }

    /// Why its content must stay as it is, whatever is done about its declarations.
    pub fn obstacle(&self) -> Option<&'static str> {
        let kind = self.kind?;
        match kind.treatment() {
            Treatment::Binary | Treatment::Protected => Some(kind.reason()),
            _ => self.obstacle,
        }
    }

    /// Why a file that has bytes of a code page cannot be converted, if it is a dump that says it is UTF-8. MySQL
    /// writes binary values so, and a dump of rows alone does not show their columns.
    pub fn obstacle_to_page(&self) -> Option<&'static str> {
        let says_utf8 = |found: &Declaration| {
            found.style == Style::MySql && found.named() == Some(Encoding::UTF_8)
        };
        self.evidence()
            .any(says_utf8)
            .then_some("it is declared to be UTF-8, so its other bytes are binary values")
    }

    /// Why its declarations cannot be made true of any one encoding.
    pub fn flaw(&self) -> Option<&'static str> {
        let mut pages = Vec::new();
        for declaration in self.evidence() {
            match declaration.named() {
                None if declaration.style.has_own_names() => {
                    return Some("it declares an encoding that is not known");
                }
                // ASCII agrees with all, and Latin-1 with its superset.
                Some(named) if named != Encoding::ASCII => pages.push(as_browsers_read(named)),
                _ => {}
            }
        }
        // Supersets share a registered name, as GBK and GB 2312 do.
        if pages.windows(2).any(|pair| {
            pair[0] != pair[1] && pair[0].registered_name(false) != pair[1].registered_name(false)
        }) {
            return Some("its declarations disagree");
        }
        let must_declare = self.kind?.undeclared() == Undeclared::Protected;
        (must_declare && self.governing.is_empty())
            .then_some("it names no code page, so its compiler would take the system's")
    }
}

pub(crate) struct Survey {
    view: View,
    findings: Findings,
    statements: Option<Statements>,
    even_lines: EvenLines,
}

impl Survey {
    /// `head` is the first [`HEAD`] bytes of a file in `encoding`, or all.
    pub fn open(name: Option<&Path>, encoding: Encoding, head: &[u8]) -> Self {
        let view = View::of(encoding, head);
        let declarations = declaration::find(view.encoding, head, true)
            .expect("no more input is needed after the last");
        let units = view.narrow(head);
        let bom_len = view.bom_len(head);
        let head = Head::new(name, head, &units[bom_len..], bom_len > 0, &declarations);
        let kind = FileKind::of(&head);
        let is_php = head.opens_with(&["<?php"]);
        let against_bom = match kind {
            _ if head.has_bom => None,
            Some(kind) if kind.treatment() == Treatment::TakesNoMark => Some(kind.reason()),
            _ if head.opens_with(&["#!"]) => Some(HIDES_SHEBANG),
            _ if is_php => Some("PHP sends a byte order mark as output, before any header"),
            Some(_) if signs::is_json(&head) => Some(REFUSE_BOM),
            _ => None,
        };
        let mut even_lines = EvenLines::default();
        even_lines.push(&units);
        // The opening's own search finds the `meta` elements of any head but a very long one.
        let has_long_head = || {
            units.len() * view.unit() >= HEAD
                && !head.contains("</head")
                && !head.contains("</HEAD")
        };
        let statements = kind.and_then(|kind| match kind.0.syntax {
            Some(Syntax::Html) if !has_long_head() => None,
            None if kind.treatment() != Treatment::Settings => None,
            syntax => Some(Statements::new(syntax, bom_len)),
        });
        let findings = Findings {
            kind,
            has_bom: head.has_bom,
            against_bom,
            declarations,
            ..Findings::default()
        };
        // It starts again, with the bytes that are pushed.
        let even_lines = if even_lines.may_be() { EvenLines::default() } else { even_lines };
        Self { view, findings, statements, even_lines }
    }

    /// Whether it has any use for more bytes.
    pub fn wants_more(&self) -> bool {
        self.even_lines.may_be() || self.statements.as_ref().is_some_and(Statements::wants_more)
    }

    /// Takes the file from its first byte on, in pieces of whole units, as long as it [wants more](Self::wants_more).
    pub fn push(&mut self, bytes: &[u8]) {
        let units = self.view.narrow(bytes);
        self.even_lines.push(&units);
        if let Some(statements) = &mut self.statements {
            statements.push(&units);
        }
    }

    /// `tail` is the file's last [`TAIL`] bytes or more, and `len` its length.
    pub fn finish(self, tail: &[u8], len: u64) -> Findings {
        let Self { view, mut findings, statements, even_lines } = self;
        let unit = view.unit();
        findings.at_opening = findings.declarations.iter().map(|found| found.place.start).collect();
        let in_bytes = |mut declaration: Declaration, start: usize| {
            declaration.place =
                start + declaration.place.start * unit..start + declaration.place.end * unit;
            declaration
        };
        let mut idle = Vec::new();
        if let Some(statements) = statements {
            let found = statements.finish();
            idle.extend(found.idle.iter().map(|start| start * unit));
            findings
                .declarations
                .extend(found.declarations.into_iter().map(|found| in_bytes(found, 0)));
            findings.obstacle = found.obstacle;
            findings.named_pages = found.named_pages;
        }
        let tail = &tail[tail.len().saturating_sub(trailer::REACH * unit)..];
        let start = len as usize - tail.len();
        findings.declarations.extend(
            trailer::find(&view.narrow(tail)).into_iter().map(|found| in_bytes(found, start)),
        );
        findings.has_even_lines = even_lines.are_so();
        findings.settle(&idle);
        findings
    }
}

impl Findings {
    /// Puts the declarations in order. `idle` has the places of those that govern only ASCII, in order.
    fn settle(&mut self, idle: &[usize]) {
        let declarations = &mut self.declarations;
        declarations.sort_by_key(|declaration| declaration.place.start);
        declarations.dedup_by_key(|declaration| declaration.place.start);
        let tells_browser = |found: &Declaration| {
            matches!(found.style, Style::Html | Style::Header) && found.named().is_some()
        };
        if declarations.iter().any(tells_browser) {
            declarations.retain(|declaration| declaration.style != Style::BareHtml);
        }
        let governs = |&at: &usize| {
            let Declaration { style, place, .. } = &declarations[at];
            !style.is_bare() && style.can_be_updated() && idle.binary_search(&place.start).is_err()
        };
        self.governing = (0..declarations.len()).filter(governs).collect();
        let is_plain = |kind: FileKind| {
            kind.treatment() == Treatment::Declared && kind.undeclared() == Undeclared::Harmless
        };
        if self.kind.is_some_and(is_plain) && declarations.is_empty() && self.obstacle.is_none() {
            self.kind = None;
        } else if self.kind.is_none() && !self.governing.is_empty() {
            self.kind = Some(FileKind::with_coding_line());
        }
    }
}

/// The findings on a file that is all in memory; or, unless it is `whole`, on its start.
pub(crate) fn of_bytes(
    name: Option<&Path>,
    encoding: Encoding,
    bytes: &[u8],
    whole: bool,
) -> Findings {
    let mut survey = Survey::open(name, encoding, &bytes[..bytes.len().min(HEAD)]);
    if survey.wants_more() {
        survey.push(bytes);
    }
    survey.finish(if whole { bytes } else { &[] }, bytes.len() as u64)
}
