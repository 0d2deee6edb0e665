//! Recognising UTF-16 and UTF-32.

use unishift_language::reads_as_language;

use super::binary::{has_many_controls, is_control};
use super::scan::{self, FAULT, Share, peek, start_of};
use super::{Finding, HEAD, NeedMore, utf8};
use crate::{Confidence, Encoding, Evidence};

/// Data hardly goes for so many characters without a control or a fault, nor wide text for so many
/// bytes without showing its high bytes.
const CLEAN_RUN: usize = 64;
/// Without control bytes to go by, fewer bytes than this could be anything.
pub const FEWEST_BYTES: usize = 16;
/// The [`plausibility`] of a Han character or a Hangul syllable. It is low because any two letters of
/// ASCII make one.
const HAN: i64 = 1;
/// The same where the bytes are valid UTF-8 too, which more than a few of those never are by chance.
const HAN_IN_VALID_UTF8: i64 = -2;
/// The [`plausibility`] of a control, a lone surrogate or half a unit.
const NO_TEXT: i64 = -6;

/// The first line of `head`, or its first [`CLEAN_RUN`], if that could hardly be wide text. It answers
/// from the shortest prefix that will do, so that a slow pipe need not fill the whole head first.
pub fn narrow_start(head: &[u8]) -> Option<&[u8]> {
    // Wide text free of control bytes is Indic, or else kana and Han. These say whether the bytes at
    // even and at odd places could still be the high bytes of such text.
    let mut indic = [true; 2];
    let mut east_asian = [true; 2];
    for (at, &byte) in head.iter().enumerate() {
        if is_control(byte) {
            return None;
        }
        indic[at % 2] &= matches!(byte, b'\t' | b'\n' | b'\r');
        east_asian[at % 2] &= matches!(byte, 0x30 | 0x4E..=0x9F);
        // In big-endian a line feed would have come after a NUL.
        east_asian[0] &= byte != b'\n';
        let could_be_wide = indic.contains(&true) || east_asian.contains(&true);
        // A line feed within the first unit may be half of it.
        let ends_line = byte == b'\n' && at >= 2;
        if (ends_line || at >= CLEAN_RUN - 1) && !could_be_wide {
            return Some(&head[..=at]);
        }
    }
    None
}

/// Why some bytes are not wide text.
pub enum NotWide {
    /// They do not have the structure of UTF-16 or UTF-32.
    Structure,
    /// They have the structure of this, but do not read as language.
    Gibberish(Encoding),
}

/// The wide text that `head` is, if it has the structure of one and reads as language.
pub fn without_bom(head: &[u8], whole: bool) -> Result<Finding, NotWide> {
    /// Text with so much ASCII is proven by its NULs, and needs no model.
    const MOSTLY_ASCII: Share = Share(9, 10);
    /// ASCII that is shorter than this may be in order by chance, as `abcdefghij` is.
    const SORTED_BY_CHANCE: usize = 48;
    /// Words pause at least so often. The models know only some scripts, and this admits the others.
    const PAUSES_OF_WORDS: Share = Share(1, 24);
    /// Text in any script pauses once in so many characters. Samples of sound or pixels can look like
    /// the letters of one script, but seldom pause.
    const LONGEST_PHRASE: usize = 256;
    // The confidence with pauses, and without. UTF-32 has more structure to go by than UTF-16.
    const WITH_PAUSES: f32 = 0.999;
    const UNBROKEN_UTF32: f32 = 0.9;
    const UNBROKEN_UTF16: f32 = 0.8;

    // Read as UTF-16, any narrow text passes for Han; but it lacks the control bytes.
    let has_controls = has_many_controls(head);
    if !has_controls
        && (head.len() < FEWEST_BYTES || utf8::is_valid(head, whole) || has_narrow_spaces(head))
    {
        return Err(NotWide::Structure);
    }
    let utf32 = utf32(head);
    let encoding = utf32.or_else(|| utf16(head, whole)).ok_or(NotWide::Structure)?;
    let text: Vec<_> = scan::read(encoding, head, whole).collect();
    let pauses = text.iter().filter(|&&character| is_pause(character)).count();
    let ascii = text.iter().filter(|character| character.is_ascii()).count();
    let is_text = if MOSTLY_ASCII.is_reached(ascii, text.len()) {
        has_controls && (text.len() < SORTED_BY_CHANCE || !is_sorted(&text))
    } else {
        let has_words =
            has_controls && PAUSES_OF_WORDS.is_reached(pauses, text.len()) && !is_sorted(&text);
        // A single character could be any number.
        text.len() > 1 && (has_words || reads_as_language(text.iter().copied()))
    };
    if !is_text {
        return Err(NotWide::Gibberish(encoding));
    }
    let (evidence, chance) = if pauses >= text.len() / LONGEST_PHRASE {
        (Evidence::Content, WITH_PAUSES)
    } else if utf32.is_some() {
        (Evidence::Content, UNBROKEN_UTF32)
    } else {
        (Evidence::Guess, UNBROKEN_UTF16)
    };
    Ok(Finding { confidence: Confidence::new(chance), ..Finding::new(encoding, evidence) })
}

/// Whether `head` has the 16-bit numbers 0 and -1, with which tables mark their gaps and ends. Text may be
/// padded with the first, but the second is no character.
pub fn has_markers(head: &[u8]) -> bool {
    let (units, _) = head.as_chunks::<2>();
    memchr::memchr(0xFF, head).is_some() && units.contains(&[0xFF; 2]) && units.contains(&[0; 2])
}

/// White space, East Asian punctuation, and emoji, which need no spaces between them.
fn is_pause(character: char) -> bool {
    matches!(character, '\t' | '\n' | '\r' | ' ' | '\u{3000}'..='。' | '，' | '\u{1F000}'..)
}

/// Whether 20 is a common byte at both even and odd places. In wide text it would come with NULs.
fn has_narrow_spaces(head: &[u8]) -> bool {
    // Wide text has it as the other half of a character too: a few times, and then once in so many units.
    const BY_CHANCE: usize = 8;
    const UNITS_PER_CHANCE: usize = 32;
    let (pairs, _) = head.as_chunks::<2>();
    // A head is too short to overflow these narrow sums, which vectorise better.
    let spaces =
        |at: usize| pairs.iter().map(|pair| u16::from(pair[at] == b' ')).fold(0, u16::wrapping_add);
    usize::from(spaces(0).min(spaces(1))) > BY_CHANCE + pairs.len() / UNITS_PER_CHANCE
}

/// Whether nearly all of `text` rises, or falls, as offsets and counts do.
fn is_sorted(text: &[char]) -> bool {
    /// Fewer changes than this can be in order by chance.
    const FEWEST_CHANGES: usize = 8;
    /// Text goes each way about half of the time, and always this often.
    const EACH_WAY: Share = Share(1, 10);
    let rises = text.windows(2).filter(|pair| pair[0] < pair[1]).count();
    let falls = text.windows(2).filter(|pair| pair[0] > pair[1]).count();
    rises + falls >= FEWEST_CHANGES && !EACH_WAY.is_reached(rises.min(falls), rises + falls)
}

/// The encoding that `input` is text in, if any, given that it opens with the BOM of `indicated`.
pub fn after_bom(
    indicated: Encoding,
    input: &[u8],
    last: bool,
) -> Result<Option<Encoding>, NeedMore> {
    /// So few bytes are too few to speak against a BOM.
    const TRUSTED_LEN: usize = 64;
    /// Four bytes are seldom a BOM by chance, so UTF-32 is believed until this much of it is odd.
    const ODD_IN_UTF32: Share = Share(1, 2);
    /// Two bytes often are, so with this much UTF-16 must also be plausible.
    const ODD_IN_UTF16: Share = Share(1, 50);
    /// That takes a point for so many units, which is midway between noise and the poorest text.
    const UNITS_PER_POINT: i64 = 2;

    let Some(unit) = indicated.form().map(|form| form.unit()).filter(|&unit| unit > 1) else {
        return Ok(Some(indicated));
    };
    let is_odd = |character: char| {
        character == FAULT || character != '\0' && u8::try_from(character).is_ok_and(is_control)
    };
    // A clean line, or in UTF-32 a clean run, lets a pipe flow. A character may take two units.
    let opening = scan::read(indicated, start_of(&input[unit..], 2 * CLEAN_RUN * unit), false);
    let end = opening
        .enumerate()
        .find(|&(at, character)| is_odd(character) || character == '\n' || at == CLEAN_RUN - 1);
    match end {
        Some((_, character)) if character == '\n' || !is_odd(character) && unit == 4 => {
            return Ok(Some(indicated));
        }
        None if !last => return Err(NeedMore),
        Some(_) | None => {}
    }
    let (head, whole) = peek(input, HEAD, last)?;
    let odd_in =
        |encoding| scan::read(encoding, head, whole).filter(|&character| is_odd(character)).count();
    let odd = odd_in(indicated);
    let units = head.len() / unit;
    // The BOM of UTF-32LE is also that of UTF-16LE and a NUL. It takes more than one unit to tell.
    if indicated == Encoding::UTF_32LE
        && ODD_IN_UTF32.is_exceeded(odd, units)
        && head.len() > 2 * unit
        && odd_in(Encoding::UTF_16LE) == 0
    {
        return Ok(Some(Encoding::UTF_16LE));
    }
    let is_text = if head.len() < TRUSTED_LEN {
        true
    } else if unit == 4 {
        !ODD_IN_UTF32.is_reached(odd, units)
    } else {
        !ODD_IN_UTF16.is_reached(odd, units)
            || plausibility(units_of(head, indicated)) * UNITS_PER_POINT >= units as i64
    };
    Ok(is_text.then_some(indicated))
}

/// Whether `input` opens like the BOM of UTF-16, but that is the first of some 16-bit samples: -257.
///
/// A signal goes on from there through other small negative numbers, which as characters are for private
/// use or are forms of Arabic letters. Text that has many of those has spaces between them.
pub fn is_samples(input: &[u8], last: bool) -> Result<bool, NeedMore> {
    /// Fewer units than this could be a word or a row of icons.
    const FEWEST: usize = 48;
    /// A signal spends about half of its time on each side of zero, and a loud one this much near it.
    const ONE_SIDE: Share = Share(1, 8);
    /// Words are shorter than this, while a signal meets a space only by chance.
    const PAUSES: Share = Share(1, 32);
    /// With so much Han, characters for private use are rare ones among it.
    const HAN_TEXT: Share = Share(1, 3);

    let order = match input {
        [0xFF, 0xFE, 0, 0, ..] => return Ok(false),
        [0xFF, 0xFE, ..] => Encoding::UTF_16LE,
        [0xFE, 0xFF, ..] => Encoding::UTF_16BE,
        _ => return Ok(false),
    };
    // The gaps are for the selectors that follow emoji, the BOM, East Asian forms and U+FFFD.
    let is_negative = |unit: u16| matches!(unit, 0xE000..=0xFDFF | 0xFE10..=0xFEFE | 0xFFA0..=0xFFDF | 0xFFEF..=0xFFFC | 0xFFFE..);
    // A clean line lets a pipe flow. A character may take two units.
    let mut opening = units_of(start_of(&input[2..], 4 * CLEAN_RUN), order);
    if opening.find(|&unit| unit == 0x0A || is_negative(unit)) == Some(0x0A) {
        return Ok(false);
    }
    let (head, _) = peek(input, HEAD, last)?;
    let units = head.len() / 2;
    let has = |share: Share, wanted: fn(u16) -> bool| {
        share.is_reached(units_of(head, order).filter(|&unit| wanted(unit)).count(), units)
    };
    // Fonts of symbols have their space at F020.
    let pauses = |unit: u16| unit == 0xF020 || char::from_u32(unit.into()).is_some_and(is_pause);
    Ok(units >= FEWEST
        && has(ONE_SIDE, is_negative)
        // A signal crosses zero or stays near its start. A list of icons does neither.
        && has(ONE_SIDE, |unit| matches!(unit, 0x80..0x3000 | 0xFD00..=0xFEFE | 0xFFA0..=0xFFDF))
        && !has(PAUSES, pauses)
        && !has(HAN_TEXT, |unit| matches!(unit, 0x4E00..=0x9FFF)))
}

pub fn units_of(bytes: &[u8], order: Encoding) -> impl Iterator<Item = u16> + Clone {
    let read = if order == Encoding::UTF_16BE { u16::from_be_bytes } else { u16::from_le_bytes };
    bytes.as_chunks().0.iter().map(move |&unit| read(unit))
}

/// The byte order of `head`, which is known to be UTF-32, if it is clear.
pub fn utf32_order(head: &[u8]) -> Option<Encoding> {
    better_utf32(head).map(|(order, _)| order)
}

/// The UTF-32 that `head` has the structure of.
fn utf32(head: &[u8]) -> Option<Encoding> {
    /// This leaves room for some damage. Other data has hardly any units in range.
    const TEXT_UNITS: Share = Share(9, 10);
    let (order, text_units) = better_utf32(head)?;
    TEXT_UNITS.is_reached(text_units, head.len() / 4).then_some(order)
}

/// The order in which more units of `head` are text, and how many are.
fn better_utf32(head: &[u8]) -> Option<(Encoding, usize)> {
    let (units, _) = head.as_chunks::<4>();
    let text_units = |read: fn([u8; 4]) -> u32| {
        let is_text = |character: char| match u8::try_from(character) {
            Ok(byte) => !is_control(byte),
            // Only the first four planes have text, and the first code point of one is more likely
            // a small number with its halves swapped.
            Err(_) => character < '\u{40000}' && u32::from(character) & 0xFFFF != 0,
        };
        units.iter().filter(|&&unit| char::from_u32(read(unit)).is_some_and(is_text)).count()
    };
    let little = text_units(u32::from_le_bytes);
    let big = text_units(u32::from_be_bytes);
    match little.cmp(&big) {
        std::cmp::Ordering::Greater => Some((Encoding::UTF_32LE, little)),
        std::cmp::Ordering::Less => Some((Encoding::UTF_32BE, big)),
        std::cmp::Ordering::Equal => None,
    }
}

/// The byte order of `head`, which is known to be UTF-16, if it is clear.
pub fn utf16_order(head: &[u8]) -> Option<Encoding> {
    better_utf16(head, HAN).map(|(order, _)| order)
}

/// The UTF-16 that `head` has the structure of.
fn utf16(head: &[u8], whole: bool) -> Option<Encoding> {
    let han = if utf8::is_valid(head, whole) { HAN_IN_VALID_UTF8 } else { HAN };
    let (order, mut score) = better_utf16(head, han)?;
    if !head.len().is_multiple_of(2) {
        score += NO_TEXT;
    }
    is_plausible(score, head.len() / 2).then_some(order)
}

/// The order in which `head` is clearly more plausible, and its score.
fn better_utf16(head: &[u8], han: i64) -> Option<(Encoding, i64)> {
    // Han is often Han in the other order too, so a small lead must do: a point in so many units.
    const UNITS_PER_POINT: i64 = 8;
    const LEAST_LEAD: i64 = 2;
    let (units, _) = head.as_chunks::<2>();
    let little = score_units(units.iter().map(|&unit| u16::from_le_bytes(unit)), han);
    let big = score_units(units.iter().map(|&unit| u16::from_be_bytes(unit)), han);
    if (little - big).abs() < (units.len() as i64 / UNITS_PER_POINT).max(LEAST_LEAD) {
        None
    } else if little > big {
        Some((Encoding::UTF_16LE, little))
    } else {
        Some((Encoding::UTF_16BE, big))
    }
}

/// Whether so many `units` with this [`plausibility`] can be text.
pub fn is_plausible(score: i64, units: usize) -> bool {
    /// Pure Han has a point for each unit, and this leaves room for its rarer characters.
    const POINTS_PER_UNIT: Share = Share(8, 10);
    usize::try_from(score).is_ok_and(|score| POINTS_PER_UNIT.is_reached(score, units))
}

/// How much some units look like text. Text scores one to three a unit, and noise about zero.
pub fn plausibility(units: impl Iterator<Item = u16>) -> i64 {
    score_units(units, HAN)
}

/// The less often a range is hit by chance, the more it scores.
fn score_units(units: impl Iterator<Item = u16>, han: i64) -> i64 {
    let mut previous = 0x20;
    let score = |unit: Result<char, _>| {
        let value = unit.map_or(0xFFFF, u32::from);
        let previous = std::mem::replace(&mut previous, value);
        match value {
            0x09 | 0x0A | 0x0D | 0x20..=0x7E => 3,
            0x00 => -2,
            0x01..=0x9F | 0xFFFE | 0xFFFF => NO_TEXT,
            // Latin-1, kana and full-width forms.
            0xA0..=0xFF | 0x3000..=0x30FF | 0xFF01..=0xFFEF => 2,
            // A pair of surrogates, which is two units.
            0x1_0000..0x4_0000 => 4,
            // ASCII in the other byte order.
            _ if value & 0xFF == 0 => 0,
            // A letter of an alphabet counts if it starts a word or goes on in the same script.
            0x100..=0x2FFF | 0xA000..=0xABFF if previous < 0x80 || previous >> 8 == value >> 8 => 2,
            0x100..=0x2FFF => 0,
            0x4E00..=0x9FFF | 0xAC00..=0xD7A3 => han,
            _ => -1,
        }
    };
    char::decode_utf16(units).map(score).sum()
}
