//! Where a document says what encoding it has.
//!
//! The parsers see the opening of a document as ASCII, with a high byte for any other character. Each
//! looks only where its format does, and gives up at the first thing that its format does not open with, so
//! that other text is not held up. [`markup`] has XML and HTML; [`lines`] has the rest.

mod lines;
mod markup;

use std::ops::Range;

use unishift_scalar::Item;

use crate::Encoding;
use crate::encoding::Family;
use crate::encoding::bom::{self, NeedMore};

/// The bytes within which a declaration must end.
pub(crate) const REACH: usize = 16 << 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Style {
    Xml,
    /// An XML declaration without an encoding, and so of UTF-8 or UTF-16 with a BOM.
    BareXml,
    Html,
    Css,
    CodingLine,
    Gettext,
    MySql,
    Postgres,
    Mail,
}

impl Style {
    pub fn name(self) -> &'static str {
        match self {
            Self::Xml | Self::BareXml => "XML declaration",
            Self::Html => "meta element",
            Self::Css => "@charset rule",
            Self::CodingLine => "coding line",
            Self::Gettext => "gettext header",
            Self::MySql => "SET NAMES statement",
            Self::Postgres => "client_encoding statement",
            Self::Mail => "Content-Type header",
        }
    }

    /// Dumps and mail can hold parts in other encodings, or binary ones, which a new name would not mend.
    pub fn can_be_updated(self) -> bool {
        !matches!(self, Self::MySql | Self::Postgres | Self::Mail)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Declaration {
    pub style: Style,
    /// The encoding's name as it is written, and where.
    pub label: String,
    pub place: Range<usize>,
}

impl Declaration {
    /// The encoding that the label names, if it is known.
    pub fn named(&self) -> Option<Encoding> {
        let label = &self.label.to_ascii_lowercase();
        let name = match (self.style, label.as_str()) {
            (Style::BareXml, _) => "utf-8",
            (Style::MySql, _) => &format!("mysql:{label}"),
            (Style::Postgres, _) => &format!("postgres:{label}"),
            (Style::CodingLine, "euc-japan" | "japanese-iso-8bit") => "euc-jp",
            (Style::CodingLine, "chinese-iso-8bit") => "gbk",
            (Style::CodingLine, label) => {
                label.strip_prefix("iso-").filter(|rest| rest.starts_with("latin")).unwrap_or(label)
            }
            _ => label,
        };
        // The empty name would be the locale's.
        name.parse().ok().filter(|&encoding| !name.is_empty() && encoding != Encoding::AUTO)
    }

    /// The encoding that the document's readers take the label to mean.
    pub fn meant(&self) -> Option<Encoding> {
        let named = self.named()?;
        match (self.style, named.name()) {
            (Style::Html, "ascii" | "iso-8859-1") => Some(Encoding::WINDOWS_1252),
            (Style::Html, "iso-8859-9") => Encoding::named("windows-1254"),
            (Style::Html, "iso-8859-11") => Encoding::named("windows-874"),
            _ => Some(named),
        }
    }

    /// The code page that this speaks for, if it counts as evidence.
    pub fn evidence(&self) -> Option<Encoding> {
        self.meant().filter(|encoding| self.style.can_be_updated() && encoding.page().is_some())
    }
}

/// The declarations of `input`, which is in `encoding` or in any that extends ASCII as that does. They are
/// in order, and their places are in bytes.
pub(crate) fn find(
    encoding: Encoding,
    input: &[u8],
    last: bool,
) -> Result<Vec<Declaration>, NeedMore> {
    let opening = &input[..input.len().min(REACH)];
    let is_all_there_is = last || input.len() >= REACH;
    let utf8_bom = bom::of(Encoding::UTF_8);
    let whole = last && input.len() < REACH;
    let (found, outcome) = match encoding.family() {
        Family::Opaque => parse_decoded(encoding, opening, whole),
        _ => parse(opening, if opening.starts_with(utf8_bom) { utf8_bom.len() } else { 0 }, whole),
    };
    let is_bom_cut = encoding.family() != Family::Opaque
        && (1..utf8_bom.len()).contains(&opening.len())
        && utf8_bom.starts_with(opening);
    if (outcome.is_err() || is_bom_cut) && !is_all_there_is { Err(NeedMore) } else { Ok(found) }
}

/// What was found, and whether more text could add to it.
type Parsed = (Vec<Declaration>, Result<(), NeedMore>);

fn parse(text: &[u8], start: usize, whole: bool) -> Parsed {
    let mut found = Vec::new();
    let outcome =
        markup::parse(text, start, &mut found).and(lines::parse(text, start, whole, &mut found));
    found.sort_by_key(|declaration| declaration.place.start);
    found.dedup_by(|later, earlier| {
        later.place.start < earlier.place.end.max(earlier.place.start + 1)
    });
    (found, outcome)
}

/// Decodes only as much as the parsers ask for, which for most text is a few characters.
fn parse_decoded(encoding: Encoding, input: &[u8], whole: bool) -> Parsed {
    let mut decoder = encoding.decoder(false);
    let mut text = Vec::new();
    let mut offsets = Vec::new();
    let mut read = 0;
    let mut wanted = 16;
    loop {
        let step = decoder.step(&input[read..], whole);
        let byte = step.and_then(|step| match step.item {
            Item::Control(_) => None,
            Item::Char('\u{FEFF}') if text.is_empty() => None,
            Item::Char('\u{85}') => Some(b'\n'),
            Item::Char(character) if character.is_ascii() => Some(character as u8),
            _ => Some(0xFF),
        });
        if let Some(byte) = byte {
            text.push(byte);
            offsets.push(read);
        }
        read += step.map_or(0, |step| step.consumed);
        if step.is_none() || text.len() >= wanted {
            let (mut found, outcome) = parse(&text, 0, whole && step.is_none());
            if outcome.is_ok() || step.is_none() {
                offsets.push(read);
                // Where characters share their bytes, one cannot be told from the next by its place.
                let is_apart = |at: usize| at == 0 || offsets[at - 1] < offsets[at];
                found.retain(|Declaration { place, .. }| {
                    is_apart(place.start) && is_apart(place.end)
                });
                found.iter_mut().for_each(|Declaration { place, .. }| {
                    *place = offsets[place.start]..offsets[place.end]
                });
                return (found, outcome);
            }
            wanted *= 4;
        }
    }
}

/// The name that starts at `start`, up to the first byte that names do not have.
fn label_at(style: Style, text: &[u8], start: usize) -> Option<Declaration> {
    let rest = text.get(start..)?;
    let len = rest
        .iter()
        .take_while(|byte| byte.is_ascii_alphanumeric() || b"-_.".contains(byte))
        .count();
    // Registered names may end in a year, as `ISO_8859-1:1987` does.
    let has_year = rest.get(len) == Some(&b':')
        && rest.get(len + 1..len + 5).is_some_and(|year| year.iter().all(u8::is_ascii_digit));
    let len = if has_year { len + 5 } else { len };
    (1..=64).contains(&len).then(|| Declaration {
        style,
        label: String::from_utf8_lossy(&rest[..len]).into(),
        place: start..start + len,
    })
}

fn starts_with(text: &[u8], word: &str) -> bool {
    text.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word.as_bytes()))
}

/// Whether `text` starts with `word`, in either case; if it is too short to tell, more is needed.
fn opens_with(text: &[u8], word: &str) -> Result<bool, NeedMore> {
    let is_cut = text.len() < word.len() && starts_with(text, &word[..text.len()]);
    if is_cut { Err(NeedMore) } else { Ok(starts_with(text, word)) }
}

fn position(text: &[u8], word: &str) -> Option<usize> {
    (0..text.len()).find(|&at| starts_with(&text[at..], word))
}

fn after_spaces(text: &[u8], start: usize) -> usize {
    start + text[start..].iter().take_while(|byte| byte.is_ascii_whitespace()).count()
}

/// The label after `key` and one of `signs` within `within`, past any spaces and a quotation mark.
fn value_of(
    style: Style,
    text: &[u8],
    within: Range<usize>,
    key: &str,
    signs: &[u8],
) -> Option<Declaration> {
    let text = &text[..within.end];
    within.filter(|&at| starts_with(&text[at..], key)).find_map(|at| {
        let sign = after_spaces(text, at + key.len());
        text.get(sign).filter(|sign| signs.contains(sign))?;
        let value = after_spaces(text, sign + 1);
        label_at(style, text, value + usize::from(matches!(text.get(value), Some(b'"' | b'\''))))
    })
}
