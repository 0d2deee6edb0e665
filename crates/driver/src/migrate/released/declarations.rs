//! Where release 1.1.0 saw the name of an encoding in a document.
//!
//! Its recipes have `declared_as`, which means: put this name in every place where you would find a
//! declaration. This is that search, as it was. It sees the first 16 KiB as ASCII, with a high byte for
//! any other character. A function that returns `None` has run out of text, or met what it does not
//! know; the places found until then stand.

use std::ops::Range;

use unishift_scalar::Item;

use crate::Encoding;
use crate::encoding::Family;

/// How much of a file is searched.
pub(in crate::migrate) const REACH: usize = 16 << 10;
/// This far, `meta` counts even in the body.
const PRESCAN: usize = 1024;
const FIRST_ELEMENTS: &str = "html head meta title link base script style body frameset div p table center font h1 h2 pre a br";
const RAW_TEXT_ELEMENTS: [&str; 3] = ["script", "style", "textarea"];
const COMMENTS: [&str; 15] = [
    "#", "//", "/*", "* ", "*/", ";", "%", "--", "-*-", ".\\\"", "'\\\"", "\" ", "<!--", ".. ",
    "<?php",
];

type Place = Range<usize>;

/// The bytes that name an encoding, in order. `head` is the first [`REACH`] bytes of a file, or all.
pub(in crate::migrate) fn find(encoding: Encoding, head: &[u8]) -> Vec<Place> {
    let is_whole = head.len() < REACH;
    if encoding.family() != Family::Opaque {
        let start = if head.starts_with(b"\xEF\xBB\xBF") { 3 } else { 0 };
        return Search::run(head, start, is_whole);
    }
    let (text, offsets) = as_ascii(encoding, head, is_whole);
    // In UTF-7 two characters can share a byte.
    let is_apart = |at: usize| at == 0 || offsets[at - 1] < offsets[at];
    Search::run(&text, 0, is_whole)
        .into_iter()
        .filter(|place| is_apart(place.start) && is_apart(place.end))
        .map(|place| offsets[place.start]..offsets[place.end])
        .collect()
}

/// A byte for each character, and the offset in `head` of each and of the end.
fn as_ascii(encoding: Encoding, head: &[u8], is_whole: bool) -> (Vec<u8>, Vec<usize>) {
    let mut decoder = encoding.decoder(false);
    let (mut text, mut offsets) = (Vec::new(), Vec::new());
    let mut offset = 0;
    while let Some(step) = decoder.step(&head[offset..], is_whole) {
        let byte = match step.item {
            Item::Control(_) => None,
            Item::Char('\u{FEFF}') if text.is_empty() => None,
            Item::Char('\u{85}') => Some(b'\n'),
            Item::Char(character) if character.is_ascii() => Some(character as u8),
            Item::Char(_) | Item::Pair(..) | Item::Bad(_) => Some(0xFF),
        };
        if let Some(byte) = byte {
            text.push(byte);
            offsets.push(offset);
        }
        offset += step.consumed;
    }
    offsets.push(offset);
    (text, offsets)
}

struct Search<'a> {
    text: &'a [u8],
    is_whole: bool,
    found: Vec<Place>,
}

impl<'a> Search<'a> {
    fn run(text: &'a [u8], start: usize, is_whole: bool) -> Vec<Place> {
        let mut search = Self { text, is_whole, found: Vec::new() };
        search.markup(start);
        if search.has_at(start, "@charset \"") {
            search.style_sheet(start + 10);
        } else {
            search.coding_lines(start);
            search.gettext_header(start);
        }
        let mut found = search.found;
        found.sort_by_key(|place| place.start);
        found.dedup_by(|later, earlier| later.start < earlier.end);
        found
    }

    fn markup(&mut self, start: usize) -> Option<()> {
        let text = self.text;
        let mut at = self.after_spaces(start..text.len());
        let blank_lines = text[start..at].iter().filter(|&&byte| byte == b'\n').count();
        if blank_lines > 16 || !self.has_at(at, "<") {
            return None;
        }
        let mut is_xml = false;
        if self.has_at(at, "<?xml") && text.get(at + 5)?.is_ascii_whitespace() {
            let end = self.after(at, ">")?;
            is_xml = self.xml_declaration(at..end);
            at = end;
        }
        let (mut is_html, mut is_past_head) = (false, false);
        loop {
            let tag = self.after(at, "<")? - 1;
            if is_past_head && tag >= PRESCAN {
                return None;
            }
            if self.has_at(tag, "<!--") {
                at = self.after(tag + 2, "-->")?;
                continue;
            }
            let is_end_tag = *text.get(tag + 1)? == b'/';
            let name_start = tag + 1 + usize::from(is_end_tag);
            let name_end = self.first(name_start, |byte| !byte.is_ascii_alphanumeric())?;
            if name_start == name_end {
                at = match text[tag + 1] {
                    b'?' if self.has_at(tag, "<?php") => self.after(tag, "?>")?,
                    b'?' | b'!' | b'%' => self.after(tag, ">")?,
                    _ if is_html => tag + 1,
                    _ => return None,
                };
                is_html |= self.has_at(tag, "<!doctype html");
                continue;
            }
            let is = |word: &str| text[name_start..name_end].eq_ignore_ascii_case(word.as_bytes());
            is_html |= if is_xml { is("html") } else { FIRST_ELEMENTS.split(' ').any(is) };
            if !is_html {
                return None;
            }
            let (attributes, end) = self.attributes(name_end)?;
            at = end;
            is_past_head |= is("body") || is_end_tag && is("head");
            if is_end_tag {
                continue;
            }
            if is("meta") {
                self.found.extend(self.meta(&attributes));
            } else if let Some(raw) = RAW_TEXT_ELEMENTS.into_iter().find(|raw| is(raw))
                && text[end - 2] != b'/'
            {
                at = self.after(at, &format!("</{raw}"))?;
            }
        }
    }

    /// Says whether it is well enough formed to make the document XML.
    fn xml_declaration(&mut self, tag: Place) -> bool {
        if self.position(tag.clone(), "encoding").is_some() {
            self.found.extend(self.value(tag, "encoding", b"="));
            return !self.found.is_empty();
        }
        let version = self.value(tag, "version", b"=");
        version.is_some_and(|version| matches!(self.text[version.end], b'"' | b'\''))
    }

    /// The name and the value of each attribute from `at` on, and the end of their tag.
    fn attributes(&self, mut at: usize) -> Option<(Vec<(Place, Place)>, usize)> {
        let is_space = |byte: u8| byte.is_ascii_whitespace();
        let mut attributes = Vec::new();
        loop {
            let start = self.first(at, |byte| !is_space(byte) && byte != b'/')?;
            if self.text[start] == b'>' {
                return Some((attributes, start + 1));
            }
            let end = self.first(start + 1, |byte| is_space(byte) || b"/>=".contains(&byte))?;
            at = self.first(end, |byte| !is_space(byte))?;
            if self.text[at] != b'=' {
                continue;
            }
            let value = self.first(at + 1, |byte| !is_space(byte))?;
            if let quote @ (b'"' | b'\'') = self.text[value] {
                at = self.first(value + 1, |byte| byte == quote)? + 1;
                attributes.push((start..end, value + 1..at - 1));
            } else {
                at = self.first(value, |byte| is_space(byte) || byte == b'>')?;
                attributes.push((start..end, value..at));
            }
        }
    }

    fn meta(&self, attributes: &[(Place, Place)]) -> Option<Place> {
        let is = |place: &Place, word: &str| {
            self.text[place.clone()].trim_ascii().eq_ignore_ascii_case(word.as_bytes())
        };
        let attribute = |wanted: &str| {
            attributes.iter().find(|(name, _)| is(name, wanted)).map(|(_, value)| value.clone())
        };
        if let Some(charset) = attribute("charset") {
            return self.label(self.after_spaces(charset.start..self.text.len())..self.text.len());
        }
        if !is(&attribute("http-equiv")?, "content-type") {
            return None;
        }
        self.value(attribute("content")?, "charset", b"=")
    }

    fn style_sheet(&mut self, start: usize) {
        let end = self.first(start, |byte| byte == b'"' || byte == b'\n');
        let label = self.label(start..self.text.len());
        self.found.extend(label.filter(|label| Some(label.end) == end));
    }

    fn coding_lines(&mut self, mut at: usize) -> Option<()> {
        let mut is_script = false;
        for number in 1..=5 {
            let line = self.line(at, &COMMENTS)?;
            let has = |word| self.position(line.clone(), word).is_some();
            let value = |key, signs| self.value(line.clone(), key, signs);
            let label = if has("vim:") || has(" vi:") {
                ["fileencoding", "fenc", "encoding"].into_iter().find_map(|key| value(key, b"="))
            } else if number <= 2 && has("-*-") {
                value("coding", b":=")
            } else if number <= 2 && self.text[line.start] == b'#' {
                let is_source = is_script || has("file") || has("python") || has("source");
                value("coding", b":=").filter(|label| {
                    let before = &self.text[line.start..label.start];
                    let words = before.split(|byte| !byte.is_ascii_alphabetic());
                    is_source || words.filter(|word| !word.is_empty()).count() <= 1
                })
            } else {
                None
            };
            if let Some(label) = label {
                let name = &self.text[label.clone()];
                let suffixes = ["-unix", "-dos", "-mac", "."];
                let bare = suffixes.iter().find_map(|suffix| name.strip_suffix(suffix.as_bytes()));
                let len = bare.filter(|bare| !bare.is_empty()).unwrap_or(name).len();
                self.found.push(label.start..label.start + len);
            }
            is_script |= self.has_at(line.start, "#!");
            at = line.end;
        }
        None
    }

    fn gettext_header(&mut self, mut at: usize) -> Option<()> {
        let mut line = at..at;
        for keyword in ["msgid \"\"", "msgstr \""] {
            loop {
                line = self.line(at, &["#", keyword])?;
                at = line.end;
                if self.has_at(line.start, keyword) {
                    break;
                }
            }
        }
        while !self.text[line.clone()].trim_ascii().is_empty() {
            if let Some(field) = self.position(line.clone(), "content-type:") {
                self.found.extend(self.value(field..line.end, "charset", b"="));
                break;
            }
            line = self.line(line.end, &["\"", "msgstr \""])?;
        }
        None
    }

    /// The line at `at` without its indentation, if it is blank or starts with one of `openers`.
    fn line(&self, at: usize, openers: &[&str]) -> Option<Place> {
        let start = self.first(at, |byte| !b" \t\x0C".contains(&byte))?;
        if !openers.iter().chain(&["\n", "\r"]).any(|opener| self.has_at(start, opener)) {
            return None;
        }
        let end = self.after(start, "\n").or(self.is_whole.then_some(self.text.len()))?;
        Some(start..end)
    }

    /// The label after `key` and one of `signs`, past any spaces and a quotation mark.
    fn value(&self, within: Place, key: &str, signs: &[u8]) -> Option<Place> {
        let text = &self.text[..within.end];
        within.clone().filter(|&at| starts_with(&text[at..], key)).find_map(|at| {
            let sign = self.after_spaces(at + key.len()..within.end);
            if !signs.contains(text.get(sign)?) {
                return None;
            }
            let value = self.after_spaces(sign + 1..within.end);
            let is_quoted = matches!(text.get(value), Some(b'"' | b'\''));
            self.label(value + usize::from(is_quoted)..within.end)
        })
    }

    /// The name at the start of `within`. It may end in a year, as `ISO_8859-1:1987` does.
    fn label(&self, within: Place) -> Option<Place> {
        let rest = &self.text[within.clone()];
        let is_in_name = |byte: &&u8| byte.is_ascii_alphanumeric() || b"-_.".contains(byte);
        let mut len = rest.iter().take_while(is_in_name).count();
        if let Some([b':', year @ ..]) = rest.get(len..len + 5)
            && year.iter().all(u8::is_ascii_digit)
        {
            len += 5;
        }
        (1..=64).contains(&len).then_some(within.start..within.start + len)
    }

    fn has_at(&self, at: usize, word: &str) -> bool {
        starts_with(&self.text[at..], word)
    }

    fn position(&self, within: Place, word: &str) -> Option<usize> {
        within.clone().find(|&at| starts_with(&self.text[at..within.end], word))
    }

    fn after(&self, start: usize, word: &str) -> Option<usize> {
        Some(self.position(start..self.text.len(), word)? + word.len())
    }

    fn first(&self, start: usize, is_it: impl Fn(u8) -> bool) -> Option<usize> {
        (start..self.text.len()).find(|&at| is_it(self.text[at]))
    }

    fn after_spaces(&self, within: Place) -> usize {
        within.clone().find(|&at| !self.text[at].is_ascii_whitespace()).unwrap_or(within.end)
    }
}

fn starts_with(text: &[u8], word: &str) -> bool {
    text.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word.as_bytes()))
}
