//! A line by which a person can check a guess.

use std::io::{self, Read};

use super::content::Content;
use crate::{Converter, Encoding, OnError};

/// The most characters that are shown, and of those the most before the first that is not ASCII.
const SHOWN: usize = 72;
const LEAD_IN: usize = 24;

/// From the first stretch that has any, the line with the most characters outside ASCII; else the first.
pub(super) fn line_of(content: &Content, encoding: Encoding) -> io::Result<Option<String>> {
    let converter = Converter::new(encoding, Encoding::UTF_8).on_error(OnError::Replace);
    let Ok(mut decoding) = converter.incremental() else { return Ok(None) };
    let (mut reader, mut first) = (content.reader()?, None);
    loop {
        let (mut bytes, mut text) = (Vec::new(), Vec::new());
        reader.by_ref().take(64 << 10).read_to_end(&mut bytes)?;
        if bytes.is_empty() {
            let _ = decoding.finish(&mut text);
            return Ok(best_line(&text)
                .filter(|line| !line.is_ascii() || first.is_none())
                .or(first));
        }
        let _ = decoding.push(&bytes, &mut text);
        match best_line(&text) {
            Some(line) if !line.is_ascii() => return Ok(Some(line)),
            line => first = first.or(line),
        }
    }
}

fn best_line(text: &[u8]) -> Option<String> {
    let excerpt = |line: &str| {
        let first = line.chars().position(|character| !character.is_ascii()).unwrap_or(0);
        line.chars().skip(first.saturating_sub(LEAD_IN)).take(SHOWN).collect::<String>()
    };
    let lines = str::from_utf8(text)
        .ok()?
        .split(['\n', '\r', '\u{85}'])
        .map(str::trim)
        .filter(|line| !line.is_empty());
    lines.map(excerpt).rev().max_by_key(|line| {
        line.chars().filter(|character| !character.is_ascii()).count().min(LEAD_IN)
    })
}
