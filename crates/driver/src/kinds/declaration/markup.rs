//! XML's declaration, and HTML's `meta` elements up to the end of the head.

use std::ops::Range;

use super::style::{Declaration, Style};
use super::words::{after_spaces, label_at, opens_with, position, starts_with, value_of};
use crate::encoding::bom::NeedMore;

/// Browsers look this far even past the head.
const PRESCAN: usize = 1024;
/// The elements that a page, or a part of one, starts with.
const OPENERS: &str = "html head meta title link base script style body frameset div p table center font h1 h2 pre a br";
/// Elements whose content is not markup.
const RAW_TEXT: [&str; 3] = ["script", "style", "textarea"];

pub(super) fn parse(
    text: &[u8],
    start: usize,
    found: &mut Vec<Declaration>,
) -> Result<(), NeedMore> {
    let mut at = after_spaces(text, start);
    if text[start..at].iter().filter(|&&byte| byte == b'\n').count() > 16
        || !opens_with(&text[at..], "<")?
    {
        return Ok(());
    }
    if opens_with(&text[at..], "<?xml")? && text.get(at + 5).ok_or(NeedMore)?.is_ascii_whitespace()
    {
        let end = after(text, at, ">")?;
        found.extend(xml(text, at..end));
        at = end;
    }
    // Where a `meta` could go, if this is a whole page.
    let mut room = None;
    let outcome = elements(text, at, found, &mut room);
    // A browser passes over a name that it does not know.
    let is_idle = |found: &Declaration| {
        found.style == Style::BareXml || found.style == Style::Html && found.named().is_none()
    };
    if let Some(at) = room
        && found.iter().all(is_idle)
    {
        found.push(Declaration { style: Style::BareHtml, label: String::new(), place: at..at });
    }
    outcome
}

fn elements(
    text: &[u8],
    mut at: usize,
    found: &mut Vec<Declaration>,
    room: &mut Option<usize>,
) -> Result<(), NeedMore> {
    let mut is_html = false;
    let mut is_past_head = false;
    let mut may_be_in_code = false;
    loop {
        let tag = at + memchr::memchr(b'<', &text[at..]).ok_or(NeedMore)?;
        if is_past_head && tag >= PRESCAN {
            return Ok(());
        }
        if opens_with(&text[tag..], "<!--")? {
            at = after(text, tag + 2, "-->")?;
            continue;
        }
        let is_end = text[tag + 1] == b'/';
        let name = &text[tag + 1 + usize::from(is_end)..];
        let name =
            &name[..name.iter().position(|byte| !byte.is_ascii_alphanumeric()).ok_or(NeedMore)?];
        let is = |word: &str| name.eq_ignore_ascii_case(word.as_bytes());
        if name.is_empty() {
            at = match text[tag + 1] {
                b'?' if opens_with(&text[tag..], "<?php")? => after(text, tag, "?>")?,
                b'?' | b'!' | b'%' => after(text, tag, ">")?,
                _ if is_html => tag + 1,
                _ => return Ok(()),
            };
            // If a program has a `>`, the tags after that may be in its strings, where nothing can be added.
            may_be_in_code |= matches!(text[tag + 1], b'?' | b'%') && text[at - 2] != text[tag + 1];
            if starts_with(&text[tag..], "<!doctype html") {
                is_html = true;
                if !may_be_in_code {
                    room.get_or_insert(at);
                }
            }
            continue;
        }
        // In XML, only the root can make it a page.
        let is_xml = found.first().is_some_and(|first| first.style != Style::Html);
        if !(is_html || if is_xml { is("html") } else { OPENERS.split(' ').any(is) }) {
            return Ok(());
        }
        let (attributes, end) = attributes(text, tag + 1 + usize::from(is_end) + name.len())?;
        at = end;
        is_html = true;
        if !is_end && !is_past_head && !may_be_in_code && (is("html") || is("head")) {
            *room = Some(end);
        }
        is_past_head |= is("body") || is_end && is("head");
        if is("meta") && !is_end {
            found.extend(meta(text, &attributes));
        } else if let Some(raw) =
            RAW_TEXT.into_iter().find(|raw| is(raw) && !is_end && text[end - 2] != b'/')
        {
            at = after(text, at, &format!("</{raw}"))?;
        }
    }
}

fn after(text: &[u8], start: usize, word: &str) -> Result<usize, NeedMore> {
    position(&text[start..], word).map(|at| start + at + word.len()).ok_or(NeedMore)
}

fn xml(text: &[u8], tag: Range<usize>) -> Option<Declaration> {
    if position(&text[tag.clone()], "encoding").is_some() {
        return value_of(Style::Xml, text, tag, "encoding", b"=");
    }
    // An encoding belongs right after the version.
    let end = value_of(Style::BareXml, text, tag, "version", b"=")?.place.end;
    matches!(text[end], b'"' | b'\'').then(|| Declaration {
        style: Style::BareXml,
        label: String::new(),
        place: end + 1..end + 1,
    })
}

/// The name of an attribute, and the place of its value.
type Attribute<'a> = (&'a [u8], Range<usize>);

/// The attributes from `at` on, and the end of their tag.
fn attributes(text: &[u8], mut at: usize) -> Result<(Vec<Attribute<'_>>, usize), NeedMore> {
    let until = |start: usize, stops: &dyn Fn(u8) -> bool| {
        text[start..].iter().position(|&byte| stops(byte)).map(|len| start + len).ok_or(NeedMore)
    };
    let mut all = Vec::new();
    loop {
        let start = until(at, &|byte| !byte.is_ascii_whitespace() && byte != b'/')?;
        if text[start] == b'>' {
            return Ok((all, start + 1));
        }
        let end = until(start + 1, &|byte| byte.is_ascii_whitespace() || b"/>=".contains(&byte))?;
        at = until(end, &|byte| !byte.is_ascii_whitespace())?;
        if text[at] == b'=' {
            let first = until(at + 1, &|byte| !byte.is_ascii_whitespace())?;
            let is_quoted = matches!(text[first], b'"' | b'\'');
            let value = if is_quoted {
                first + 1..until(first + 1, &|byte| byte == text[first])?
            } else {
                first..until(first, &|byte| byte.is_ascii_whitespace() || byte == b'>')?
            };
            at = value.end + usize::from(is_quoted);
            all.push((&text[start..end], value));
        }
    }
}

fn meta(text: &[u8], attributes: &[Attribute]) -> Option<Declaration> {
    let value = |wanted: &str| {
        attributes
            .iter()
            .find(|(name, _)| name.eq_ignore_ascii_case(wanted.as_bytes()))
            .map(|(_, value)| value.clone())
    };
    if let Some(charset) = value("charset") {
        return label_at(Style::Html, text, after_spaces(text, charset.start));
    }
    value("http-equiv")
        .filter(|header| text[header.clone()].trim_ascii().eq_ignore_ascii_case(b"content-type"))?;
    value_of(Style::Html, text, value("content")?, "charset", b"=")
}
