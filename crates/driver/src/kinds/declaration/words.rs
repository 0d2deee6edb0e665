//! Finding words and names in text that is seen as ASCII.

use std::ops::Range;

use super::style::{Declaration, Style};
use crate::encoding::bom::NeedMore;

/// The name that starts at `start`, up to the first byte that names do not have.
pub(super) fn label_at(style: Style, text: &[u8], start: usize) -> Option<Declaration> {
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

pub(super) fn starts_with(text: &[u8], word: &str) -> bool {
    text.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word.as_bytes()))
}

/// Whether `text` starts with `word`, in either case; if it is too short to tell, more is needed.
pub(super) fn opens_with(text: &[u8], word: &str) -> Result<bool, NeedMore> {
    let is_cut = text.len() < word.len() && starts_with(text, &word[..text.len()]);
    if is_cut { Err(NeedMore) } else { Ok(starts_with(text, word)) }
}

pub(super) fn position(text: &[u8], word: &str) -> Option<usize> {
    (0..text.len()).find(|&at| starts_with(&text[at..], word))
}

pub(super) fn after_spaces(text: &[u8], start: usize) -> usize {
    start + text[start..].iter().take_while(|byte| byte.is_ascii_whitespace()).count()
}

/// The label after `key` and one of `signs` within `within`, past any spaces and a quotation mark.
pub(super) fn value_of(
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

/// In this very case.
pub(in crate::kinds) fn starts_with_any(text: &[u8], openings: &[&str]) -> bool {
    // Nearly all fail at the first byte, which is quicker to compare alone.
    let Some(first) = text.first() else { return false };
    openings
        .iter()
        .map(|opening| opening.as_bytes())
        .any(|opening| opening[0] == *first && text.starts_with(opening))
}
