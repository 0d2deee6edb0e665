//! Recognising UTF-16 and UTF-32.

use unishift_language::reads_as_language;

use super::binary::{has_many_controls, is_control};
use super::scan::{self, FAULT, peek, start_of};
use super::{Finding, HEAD, NeedMore, Scope, utf8};
use crate::{Confidence, Encoding, Evidence};

/// The first line of `head`, or 64 bytes, if that could hardly be wide text. It answers from the
/// shortest prefix that will do, so that a slow pipe need not fill the whole head first.
pub fn narrow_start(head: &[u8]) -> Option<&[u8]> {
    // Wide text free of control bytes is Indic, or else kana and Han. Whether the bytes at even and
    // at odd places could still be their high bytes:
    let (mut indic, mut east_asian) = ([true; 2], [true; 2]);
    for (at, &byte) in head.iter().enumerate() {
        if is_control(byte) {
            return None;
        }
        indic[at % 2] &= matches!(byte, b'\t' | b'\n' | b'\r');
        east_asian[at % 2] &= matches!(byte, 0x30 | 0x4E..=0x9F);
        // In big-endian a line feed would have come after a NUL.
        east_asian[0] &= byte != b'\n';
        let could_be_wide = indic.contains(&true) || east_asian.contains(&true);
        if (byte == b'\n' && at >= 2 || at >= 63) && !could_be_wide {
            return Some(&head[..=at]);
        }
    }
    None
}

/// The byte order of `head`, which is known to be within `scope`, if it is clear.
pub fn order(head: &[u8], whole: bool, scope: Scope) -> Option<Encoding> {
    if scope == Scope::Utf32 { utf32(head, true) } else { utf16(head, whole, true) }
}

/// The wide text that `head` is, if it has the structure of one and reads as language.
pub fn unmarked(head: &[u8], whole: bool) -> Option<Finding> {
    // Read as UTF-16, any narrow text passes for Han; but it lacks the control bytes.
    let has_controls = has_many_controls(head);
    if !has_controls && (head.len() < 16 || utf8::is_valid(head, whole) || has_narrow_spaces(head))
    {
        return None;
    }
    let encoding = utf32(head, false).or_else(|| utf16(head, whole, false))?;
    let text: Vec<_> = scan::read(encoding, head, whole).collect();
    let count =
        |wanted: fn(char) -> bool| text.iter().filter(|&&character| wanted(character)).count();
    let pauses = count(
        |character| matches!(character, '\t' | '\n' | '\r' | ' ' | '\u{3000}'..='。' | '，' | '\u{1F000}'..),
    );
    let is_ascii = count(|character| character.is_ascii()) * 10 >= text.len() * 9;
    // The models know only some scripts, but numbers in a table do not pause as any script does.
    let has_words = has_controls && pauses * 24 >= text.len() && !is_sorted(&text);
    let is_text = match is_ascii {
        true => has_controls && (text.len() < 48 || !is_sorted(&text)),
        // One character is any number.
        false => text.len() > 1 && (has_words || reads_as_language(text.iter().copied())),
    };
    let (evidence, chance) = match pauses >= text.len() / 256 {
        true => (Evidence::Content, 0.999),
        // Samples of sound or pixels can look like the letters of one script, but seldom pause.
        false if encoding.form()?.unit() == 2 => (Evidence::Guess, 0.8),
        false => (Evidence::Content, 0.9),
    };
    let mut finding = Finding::new(encoding, evidence);
    finding.odds.confidence = Confidence::new(chance);
    is_text.then_some(finding)
}

/// Whether 20 is a common byte at both even and odd places. In wide text it would come with NULs.
fn has_narrow_spaces(head: &[u8]) -> bool {
    let (pairs, _) = head.as_chunks::<2>();
    let spaces =
        |at: usize| pairs.iter().map(|pair| u16::from(pair[at] == b' ')).fold(0, u16::wrapping_add);
    usize::from(spaces(0).min(spaces(1))) > 8 + pairs.len() / 32
}

/// Whether nearly all of `text` rises, or falls, as offsets and counts do.
fn is_sorted(text: &[char]) -> bool {
    let rises = text.windows(2).filter(|pair| pair[0] < pair[1]).count();
    let falls = text.windows(2).filter(|pair| pair[0] > pair[1]).count();
    rises + falls >= 8 && rises.min(falls) * 10 < rises + falls
}

/// The encoding that `input` is text in, if any, given that it opens with the mark of `marked`.
pub fn after_mark(
    marked: Encoding,
    input: &[u8],
    last: bool,
) -> Result<Option<Encoding>, NeedMore> {
    let Some(unit) = marked.form().map(|form| form.unit()).filter(|&unit| unit > 1) else {
        return Ok(Some(marked));
    };
    let is_odd = |character: char| {
        character == FAULT || character != '\0' && u8::try_from(character).is_ok_and(is_control)
    };
    let mut opening = scan::read(marked, start_of(&input[unit..], 128 * unit), false).enumerate();
    // Data hardly goes so far without something odd.
    match opening.find(|&(at, character)| is_odd(character) || character == '\n' || at == 63) {
        Some((_, character)) if character == '\n' || !is_odd(character) && unit == 4 => {
            return Ok(Some(marked));
        }
        None if !last => return Err(NeedMore),
        _ => {}
    }
    let (head, whole) = peek(input, HEAD, last)?;
    let odd_in =
        |encoding| scan::read(encoding, head, whole).filter(|&character| is_odd(character)).count();
    let (odd, units) = (odd_in(marked), head.len() / unit);
    Ok(match unit {
        // The mark of UTF-32LE is that of UTF-16LE and a NUL.
        4 if marked == Encoding::UTF_32LE
            && odd * 2 > units
            && head.len() > 8
            && odd_in(Encoding::UTF_16LE) == 0 =>
        {
            Some(Encoding::UTF_16LE)
        }
        4 => (units < 16 || odd * 2 < units).then_some(marked),
        _ => (units < 32
            || odd * 50 < units
            || plausibility(units_of(head, marked), 1) * 2 >= units as i64)
            .then_some(marked),
    })
}

pub fn units_of(bytes: &[u8], order: Encoding) -> impl Iterator<Item = u16> + Clone {
    let read = if order == Encoding::UTF_16BE { u16::from_be_bytes } else { u16::from_le_bytes };
    bytes.as_chunks().0.iter().map(move |&unit| read(unit))
}

fn utf32(head: &[u8], named: bool) -> Option<Encoding> {
    let (units, _) = head.as_chunks::<4>();
    let text_units = |read: fn([u8; 4]) -> u32| {
        let is_text = |character: char| match u8::try_from(character) {
            Ok(byte) => !is_control(byte),
            // The planes that have characters; and xx00 in plane 1 is more likely a swapped letter.
            Err(_) => character < '\u{40000}' && u32::from(character) & 0xFFFF != 0,
        };
        units.iter().filter(|&&unit| char::from_u32(read(unit)).is_some_and(is_text)).count()
    };
    let (little, big) = (text_units(u32::from_le_bytes), text_units(u32::from_be_bytes));
    let enough = named || little.max(big) * 10 >= units.len() * 9;
    (enough && little != big).then_some(if little > big {
        Encoding::UTF_32LE
    } else {
        Encoding::UTF_32BE
    })
}

pub fn utf16(head: &[u8], whole: bool, named: bool) -> Option<Encoding> {
    let (units, odd) = head.as_chunks::<2>();
    // More than a few Han characters are never valid UTF-8 by chance.
    let han = if !named && utf8::is_valid(head, whole) { -2 } else { 1 };
    let little = plausibility(units.iter().map(|&unit| u16::from_le_bytes(unit)), han);
    let big = plausibility(units.iter().map(|&unit| u16::from_be_bytes(unit)), han);
    let (encoding, best, other) = if little > big {
        (Encoding::UTF_16LE, little, big)
    } else {
        (Encoding::UTF_16BE, big, little)
    };
    let count = units.len() as i64;
    let clear = best - other >= (count / 8).max(2);

    let is_text = (best - 6 * odd.len() as i64) * 10 >= count * 8;
    (clear && (named || is_text)).then_some(encoding)
}

/// How much some units look like text. Text scores one to three a unit, and noise about zero.
pub fn plausibility(units: impl Iterator<Item = u16>, han: i64) -> i64 {
    let mut previous = 0x20;
    let score = |unit: Result<char, _>| {
        let value = unit.map_or(0xFFFF, u32::from);
        let previous = std::mem::replace(&mut previous, value);
        match value {
            0x09 | 0x0A | 0x0D | 0x20..=0x7E => 3,
            0x00 => -2,
            0x01..=0x9F | 0xFFFE | 0xFFFF => -6,
            0xA0..=0xFF | 0x3000..=0x30FF | 0xFF01..=0xFFEF => 2,
            0x1_0000..0x4_0000 => 4,
            // ASCII in the other byte order.
            _ if value & 0xFF == 0 => 0,
            0x100..=0x2FFF | 0xA000..=0xABFF if previous < 0x80 || previous >> 8 == value >> 8 => 2,
            0x100..=0x2FFF => 0,
            0x4E00..=0x9FFF | 0xAC00..=0xD7A3 => han,
            _ => -1,
        }
    };
    char::decode_utf16(units).map(score).sum()
}
