//! Telling UTF-8 from the sequences that code pages have by chance.

use super::scan::{self, count};
use crate::Encoding;
use crate::encoding::Family;

/// Unless `whole`, the last character may be cut.
pub fn is_valid(bytes: &[u8], whole: bool) -> bool {
    simdutf8::compat::from_utf8(bytes)
        .err()
        .is_none_or(|error| !whole && error.error_len().is_none())
}

pub fn multi_byte_chars(utf8: &[u8]) -> usize {
    count(utf8, |byte| byte >= 0xC0)
}

/// Whether a character of several bytes could start so.
pub fn could_start(byte: u8, next: u8) -> bool {
    (byte >= 0xC0) & (next & 0xC0 == 0x80)
}

/// Whether `bytes` are UTF-8, possibly damaged. In a code page, valid sequences arise by chance far
/// less often than invalid ones.
pub fn is_prevalent(bytes: &[u8], whole: bool) -> bool {
    if is_valid(bytes, whole) {
        return true;
    }
    // Most text in a code page is ruled out by a count that is much quicker than the exact one.
    let in_block = |(block, after): (&[u8], &[u8])| {
        block.iter().zip(after).map(|(&byte, &next)| u8::from(could_start(byte, next))).sum::<u8>()
    };
    let continued: usize =
        bytes.chunks(192).zip(bytes[1..].chunks(192)).map(in_block).map(usize::from).sum();
    if continued + 2 < 2 * (multi_byte_chars(bytes) - continued) {
        return false;
    }
    let (valid, invalid) = tally(bytes);
    valid >= 2 * invalid
}

/// The characters of several bytes, and the bad sequences.
pub fn tally(bytes: &[u8]) -> (usize, usize) {
    bytes.utf8_chunks().fold((0, 0), |(valid, invalid), chunk| {
        (
            valid + multi_byte_chars(chunk.valid().as_bytes()),
            invalid + usize::from(!chunk.invalid().is_empty()),
        )
    })
}

/// Whether `bytes` are UTF-8 but for pairs of surrogates.
pub fn is_cesu(bytes: &[u8], whole: bool) -> bool {
    let has_pair = |at| matches!(bytes[at..], [0xED, 0xA0..=0xAF, _, 0xED, 0xB0..=0xBF, ..]);
    memchr::memchr_iter(0xED, bytes).any(has_pair) && scan::is_valid(Encoding::CESU_8, bytes, whole)
}

/// Whether `line` has UTF-8 beyond what chance gives in a code page of `family`, whatever else it has.
pub fn is_convincing(line: &[u8], family: Family) -> bool {
    let is_single_byte = family == Family::SingleByte;
    // A lead with no continuation is a bad sequence, so two quick counts can show that the good ones are fewer.
    let most_valid = count(line, |byte| byte & 0xC0 == 0x80);
    let least_invalid = count(line, |byte| byte >= 0xC0).saturating_sub(most_valid);
    let (valid, invalid) =
        if most_valid < least_invalid { (most_valid, least_invalid) } else { tally(line) };
    // Latin and Russian letters, and emoji.
    let is_usual =
        |character| matches!(character, '\u{A0}'..='ž' | 'Ѐ'..='ѿ' | '\u{1F300}'..='\u{1FAFF}');
    let text = || line.utf8_chunks().flat_map(|chunk| chunk.valid().chars());
    if valid == 0 {
        return false;
    }
    if valid >= 8 * invalid.max(1) && is_varied(text(), 4)
        || is_single_byte && valid >= invalid && text().any(is_usual)
    {
        return true;
    }
    // Else only a whole run between ASCII counts.
    let mut start = 0usize;
    line.split(u8::is_ascii).any(|run| {
        let beside = [start.checked_sub(1), Some(start + run.len())];
        start += run.len() + 1;
        let is_in_word = beside
            .into_iter()
            .flatten()
            .any(|at| line.get(at).is_some_and(u8::is_ascii_alphanumeric));
        match str::from_utf8(run) {
            Ok("") | Err(_) => false,
            Ok(run) if is_single_byte => {
                is_one_script(run, 2)
                    || run.chars().all(|character| is_familiar(character, is_in_word))
            }
            Ok(run) => is_one_script(run, if run.len() >= 3 * run.chars().count() { 4 } else { 8 }),
        }
    })
}

/// Whether `text` has so many different characters outside ASCII, or only long ones. A ruled line in a
/// double-byte page repeats a few signs, and is no more evidence than they are.
fn is_varied(text: impl Iterator<Item = char>, least: usize) -> bool {
    let mut text: Vec<_> = text.filter(|character| !character.is_ascii()).take(64).collect();
    let is_long = text.iter().all(|&character| character >= '\u{800}');
    let is_ruled = text.windows(4).any(|four| four.iter().all(|&character| character == four[0]));
    text.sort_unstable();
    text.dedup();
    is_long || !is_ruled && text.len() >= least
}

/// Whether `run` has at least `len` characters, and they could be a word.
fn is_one_script(run: &str, len: usize) -> bool {
    let script = |character: char| match character {
        '\u{2010}'..='\u{2027}' | '\u{A0}'..='\u{BF}' => None,
        '\u{3000}'..='\u{30FF}' | '\u{4E00}'..='\u{9FFF}' | '\u{FF00}'..='\u{FFEF}' => Some(0x30),
        '\u{AC00}'..='\u{D7A3}' => Some(0xAC),
        _ => Some(u32::from(character) >> 8),
    };
    let mut scripts = run.chars().filter_map(script);
    let first = scripts.next();
    // Russian in cp866 falls in these rows by chance, and little else does.
    !matches!(first, Some(0x08 | 0x18..=0x1B | 0x28..=0x2B | 0x38..=0x4D))
        && run.chars().count() >= len
        && is_varied(run.chars(), len.min(4))
        && scripts.all(|script| Some(script) == first)
}

/// Whether one character is evidence by itself.
fn is_familiar(character: char, is_in_word: bool) -> bool {
    match character {
        'À'..='ÿ'
        | '\u{2010}'..='\u{2026}'
        | '€'
        | '™'
        | '\u{FEFF}'
        | '\u{1F300}'..='\u{1FAFF}' => true,
        '\u{A0}'..='ž' | '\u{1E00}'..='\u{1EFF}' => is_in_word,
        _ => false,
    }
}
