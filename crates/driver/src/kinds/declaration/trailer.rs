//! The declarations that Emacs and Vim look for at the end of any file.
//!
//! Whether a name counts depends only on the text before it and on how near the end is. So one that counts at the
//! end has counted ever since its first letter came, and a stream need hold back nothing else.

use std::sync::LazyLock;

use memchr::memmem::Finder;

use super::lines::without_line_ends;
use super::style::{Declaration, Style};
use super::words::{position, starts_with, value_of};

/// Emacs looks this far back.
pub(in crate::kinds) const REACH: usize = 3000;
/// Vim looks at so many lines.
const MODELINES: usize = 5;

/// Those in `tail`, which is the last [`REACH`] bytes, in order.
pub(in crate::kinds) fn find(tail: &[u8]) -> Vec<Declaration> {
    static LOWER: LazyLock<Finder> = LazyLock::new(|| Finder::new("ariables:"));
    static UPPER: LazyLock<Finder> = LazyLock::new(|| Finder::new("ARIABLES:"));
    let mut found = Vec::new();
    for at in LOWER.find_iter(tail).chain(UPPER.find_iter(tail)) {
        let opening = at.checked_sub("Local V".len());
        found.extend(opening.and_then(|opening| emacs(tail, opening)));
    }
    let lines = tail.strip_suffix(b"\n").unwrap_or(tail);
    let start = memchr::memrchr_iter(b'\n', lines).nth(MODELINES - 1).map_or(0, |at| at + 1);
    for colon in memchr::memchr_iter(b':', &tail[start..]) {
        found.extend(vim(tail, start + colon));
    }
    found.sort_by_key(|declaration| declaration.place.start);
    found.dedup();
    found
}

fn end_of_line(text: &[u8], at: usize) -> usize {
    memchr::memchr(b'\n', &text[at..]).map_or(text.len(), |len| at + len)
}

/// The `coding` of a list that opens at `opening`. Its lines all have the prefix that the first has.
fn emacs(tail: &[u8], opening: usize) -> Option<Declaration> {
    if !starts_with(&tail[opening..], "local variables:") {
        return None;
    }
    let line = memchr::memrchr(b'\n', &tail[..opening]).map_or(0, |at| at + 1);
    let prefix = tail[line..opening].trim_ascii_end();
    let mut end = end_of_line(tail, opening);
    while end < tail.len() {
        let start = end + 1;
        end = end_of_line(tail, start);
        let entry = tail[start..end].strip_prefix(prefix)?.trim_ascii_start();
        if starts_with(entry, "end:") {
            break;
        }
        if starts_with(entry, "coding") {
            return value_of(Style::CodingLine, tail, start..end, "coding", b":")
                .map(without_line_ends);
        }
    }
    None
}

/// The encoding in a modeline whose `vim:` ends with the byte at `colon`.
fn vim(tail: &[u8], colon: usize) -> Option<Declaration> {
    let before =
        [&b"vim"[..], b"Vim", b"vi"].iter().find_map(|word| tail[..colon].strip_suffix(*word))?;
    if before.last().is_some_and(|byte| !byte.is_ascii_whitespace()) {
        return None;
    }
    let end = end_of_line(tail, colon);
    // The first of the two counts, so that a later one cannot unseat it.
    let key = ["fileencoding=", "fenc="]
        .into_iter()
        .min_by_key(|key| position(&tail[colon..end], key).unwrap_or(usize::MAX))?;
    value_of(Style::CodingLine, tail, colon..end, key.trim_end_matches('='), b"=")
}
