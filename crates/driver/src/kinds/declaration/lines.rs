//! Declarations in the opening lines: style sheets, coding lines, gettext and mail.

use std::ops::Range;

use super::style::{Declaration, Style};
use super::words::{label_at, opens_with, position, starts_with, value_of};
use crate::encoding::bom::NeedMore;

const COMMENTS: [&str; 15] = [
    "#", "//", "/*", "* ", "*/", ";", "%", "--", "-*-", ".\\\"", "'\\\"", "\" ", "<!--", ".. ",
    "<?php",
];
const HEADERS: [&str; 12] = [
    "From ",
    "From:",
    "Return-Path:",
    "Received:",
    "Delivered-To:",
    "Date:",
    "Subject:",
    "To:",
    "Message-ID:",
    "MIME-Version:",
    "Content-Type:",
    "X-",
];
/// Vim looks for a modeline in so many lines.
const MODELINES: usize = 5;

struct Lines<'a> {
    text: &'a [u8],
    at: usize,
    whole: bool,
}

impl Lines<'_> {
    /// The next line, without its indentation, if it is blank or opens with one of `openers`.
    fn next_if(&mut self, openers: &[&[&str]]) -> Result<Option<Range<usize>>, NeedMore> {
        let start = self.at
            + self.text[self.at..].iter().take_while(|byte| b" \t\x0C".contains(byte)).count();
        let rest = &self.text[start..];
        let mut answers = openers
            .iter()
            .copied()
            .flatten()
            .chain(&["\n", "\r"])
            .map(|opener| opens_with(rest, opener));
        if !answers.clone().any(|answer| answer == Ok(true)) || rest.is_empty() {
            return if !self.whole && answers.any(|answer| answer.is_err()) {
                Err(NeedMore)
            } else {
                Ok(None)
            };
        }
        let len = memchr::memchr(b'\n', rest)
            .map(|at| at + 1)
            .or(self.whole.then_some(rest.len()))
            .ok_or(NeedMore)?;
        self.at = start + len;
        Ok(Some(start..self.at))
    }
}

pub(super) fn parse(
    text: &[u8],
    start: usize,
    whole: bool,
    found: &mut Vec<Declaration>,
) -> Result<(), NeedMore> {
    let lines = || Lines { text, at: start, whole };
    if opens_with(&text[start..], "@charset \"")? {
        let end = start + 10 + memchr::memchr2(b'"', b'\n', &text[start + 10..]).ok_or(NeedMore)?;
        found.extend(
            label_at(Style::Css, text, start + 10)
                .filter(|declaration| declaration.place.end == end),
        );
        return Ok(());
    }
    // Each gives up within a line or two on text that is not its own.
    let outcomes = [coding_lines(lines(), found), gettext(lines(), found), mail(lines(), found)];
    outcomes.into_iter().collect()
}

fn coding_lines(mut lines: Lines, found: &mut Vec<Declaration>) -> Result<(), NeedMore> {
    let text = lines.text;
    let mut is_script = false;
    for number in 1..=MODELINES {
        let Some(line) = lines.next_if(&[&COMMENTS])? else { break };
        let has = |word| position(&text[line.clone()], word).is_some();
        let value = |key, signs| value_of(Style::CodingLine, text, line.clone(), key, signs);
        // Python takes any comment that has the word, but so would a heading of prose be taken.
        let is_terse = |declaration: &Declaration| {
            let words = |part: &[u8]| {
                part.split(|byte| !byte.is_ascii_alphabetic())
                    .filter(|word| !word.is_empty())
                    .count()
            };
            is_script
                || words(&text[line.start..declaration.place.start]) <= 1
                || has("file")
                || has("python")
                || has("source")
        };
        let declaration = match number {
            _ if has("vim:") || has(" vi:") => value("fileencoding", b"=")
                .or_else(|| value("fenc", b"="))
                .or_else(|| value("encoding", b"=")),
            _ if text[line.start] == b'%' && has("!tex encoding") => value("encoding", b"="),
            1 | 2 if has("-*-") => value("coding", b":="),
            1 | 2 if text[line.start] == b'#' => value("coding", b":=").filter(is_terse),
            _ => None,
        };
        found.extend(declaration.map(without_line_ends));
        is_script |= text[line].starts_with(b"#!");
    }
    Ok(())
}

/// Emacs adds the kind of line end to the name.
pub(super) fn without_line_ends(mut declaration: Declaration) -> Declaration {
    let name = ["-unix", "-dos", "-mac", "."]
        .iter()
        .find_map(|suffix| declaration.label.strip_suffix(suffix));
    let len = name.filter(|name| !name.is_empty()).map_or(declaration.label.len(), str::len);
    declaration.label.truncate(len);
    declaration.place.end = declaration.place.start + len;
    declaration
}

fn gettext(mut lines: Lines, found: &mut Vec<Declaration>) -> Result<(), NeedMore> {
    let text = lines.text;
    for keyword in ["msgid \"\"", "msgstr \""] {
        loop {
            match lines.next_if(&[&["#", keyword]])? {
                Some(line) if starts_with(&text[line.clone()], keyword) => {
                    break lines.at = if keyword.contains("str") { line.start } else { line.end };
                }
                Some(_) => {}
                None => return Ok(()),
            }
        }
    }
    while let Some(line) = lines
        .next_if(&[&["\"", "msgstr \""]])?
        .filter(|line| !text[line.clone()].trim_ascii().is_empty())
    {
        if let Some(at) = position(&text[line.clone()], "content-type:") {
            found.extend(value_of(
                Style::Gettext,
                text,
                line.start + at..line.end,
                "charset",
                b"=",
            ));
            break;
        }
    }
    Ok(())
}

fn mail(mut lines: Lines, found: &mut Vec<Declaration>) -> Result<(), NeedMore> {
    let text = lines.text;
    if lines.next_if(&[&HEADERS])?.is_none_or(|line| text[line].trim_ascii().is_empty()) {
        return Ok(());
    }
    lines.at = 0;
    let (mut is_in_type, mut has_parts, mut is_in_body) = (false, false, false);
    loop {
        let is_folded = matches!(text.get(lines.at), Some(b' ' | b'\t'));
        let is_first = lines.at == 0;
        let Some(line) = lines.next_if(&[&[""]])? else { return Ok(()) };
        let content = text[line.clone()].trim_ascii();
        is_in_body |= content.is_empty();
        if !has_parts && (is_in_body || !is_first && !is_folded && !content.contains(&b':')) {
            return Ok(());
        }
        is_in_type = is_in_type && is_folded || starts_with(content, "content-type:");
        has_parts |= is_in_type && position(content, "multipart/").is_some();
        if is_in_type && let Some(declaration) = value_of(Style::Mail, text, line, "charset", b"=")
        {
            found.push(declaration);
            return Ok(());
        }
    }
}
