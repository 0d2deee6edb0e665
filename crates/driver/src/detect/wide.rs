//! Recognising UTF-16 and UTF-32 that have no mark.

use super::content::{count_controls, is_control, is_utf8, too_many_controls};
use super::{HEAD, NeedMore, Scope, peek};
use crate::Encoding;

/// Whether `head` starts with a line, or 64 bytes, that could hardly be wide text. It answers from
/// the shortest prefix that will do, so that a slow pipe need not fill the whole head first.
pub(super) fn starts_narrow(head: &[u8]) -> bool {
    // Wide text free of control bytes is Indic, or else kana and Han. Whether the bytes at even and
    // at odd places could still be their high bytes:
    let (mut indic, mut east_asian) = ([true; 2], [true; 2]);
    for (at, &byte) in head.iter().enumerate() {
        if is_control(byte) {
            return false;
        }
        indic[at % 2] &= matches!(byte, b'\t' | b'\n' | b'\r');
        east_asian[at % 2] &= matches!(byte, 0x30 | 0x4E..=0x9F);
        // In big-endian a line feed would have come after a NUL.
        east_asian[0] &= byte != b'\n';
        let could_be_wide = indic.contains(&true) || east_asian.contains(&true);
        if (byte == b'\n' && at >= 2 || at >= 63) && !could_be_wide {
            return is_utf8(&head[..=at], false);
        }
    }
    false
}

/// The wide encoding within `scope` that `head` is clearly in. `whole` says that the input ends there.
pub(super) fn guess(head: &[u8], whole: bool, scope: Scope) -> Option<Encoding> {
    match scope {
        Scope::Utf16 => utf16(head, whole, true),
        Scope::Utf32 => utf32(head, true),
        // Read as UTF-16, any narrow text passes for Han; but it lacks the control bytes.
        Scope::Any if !too_many_controls(count_controls(head), head.len() as u64) => None,
        Scope::Any => utf32(head, false).or_else(|| utf16(head, whole, false)),
    }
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

fn utf16(head: &[u8], whole: bool, named: bool) -> Option<Encoding> {
    let (units, odd) = head.as_chunks::<2>();
    // More than a few Han characters are never valid UTF-8 by chance.
    let han = if !named && is_utf8(head, whole) { -2 } else { 1 };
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

/// Whether UTF-16 `head` has spaces, line ends or the like. Samples of sound or pixels can look like
/// the letters of one script, but seldom pause.
pub(super) fn pauses(head: &[u8], encoding: Encoding) -> bool {
    let read = if encoding == Encoding::UTF_16BE { u16::from_be_bytes } else { u16::from_le_bytes };
    let is_pause = |&&unit: &&[u8; 2]| matches!(read(unit), 0x09 | 0x0A | 0x0D | 0x20 | 0x3000..=0x3002 | 0xFF0C | 0xD800..=0xDBFF);
    head.as_chunks().0.iter().filter(is_pause).count() >= head.len() / 512
}

/// How much some units look like text. Text scores one to three a unit, and noise about zero.
fn plausibility(units: impl Iterator<Item = u16>, han: i64) -> i64 {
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

/// The UTF-16 that `input`, in the midst of narrow text, goes on in. It starts at a NUL or a mark.
pub(super) fn tail(input: &[u8], last: bool) -> Result<Option<Encoding>, NeedMore> {
    let (bytes, whole) = peek(input, 32, last)?;
    let (encoding, high_bytes) = match bytes {
        [0xFF, 0xFE, rest @ ..] | [0xFE, 0xFF, rest @ ..] => {
            let encoding = if bytes[0] == 0xFF { Encoding::UTF_16LE } else { Encoding::UTF_16BE };
            return Ok((utf16(rest, whole, true) == Some(encoding)).then_some(encoding));
        }
        // From the first high byte, the two orders look the same; little-endian is the common one.
        [0, ..] if bytes.len() >= 7 => (Encoding::UTF_16LE, bytes.iter().step_by(2)),
        _ => return Ok(None),
    };
    let script =
        high_bytes.clone().find(|&&byte| byte != 0).filter(|&&byte| byte < 0x20 || byte == 0x30);
    let one_script = high_bytes.clone().all(|byte| *byte == 0 || Some(byte) == script);
    let no_nul = bytes.chunks_exact(2).all(|unit| unit != [0, 0]);
    let has_text = bytes[1..].iter().step_by(2).any(|&byte| !is_control(byte));
    Ok((one_script && no_nul && has_text).then_some(encoding))
}

/// Whether `head` is some clean UTF-8 and then marked UTF-16.
pub(super) fn has_marked_tail(head: &[u8]) -> bool {
    let narrow = head.utf8_chunks().next().map_or(0, |chunk| chunk.valid().len());
    !head[..narrow].iter().any(|&byte| is_control(byte))
        && matches!(tail(&head[narrow..], true), Ok(Some(_)))
}

/// The UTF-16 that `bytes` are in, though they may start inside a unit. A shift by one byte looks
/// like the other order for some scripts, so the commoner one wins.
pub(crate) fn guess_unaligned(bytes: &[u8]) -> Option<Encoding> {
    let guesses = [0, 1].map(|skip| {
        let rest = bytes.get(skip..).filter(|rest| rest.len() >= 16)?;
        guess(&rest[..rest.len().min(HEAD) & !1], false, Scope::Any)
    });
    [Encoding::UTF_16LE, Encoding::UTF_16BE]
        .into_iter()
        .find(|&encoding| guesses.contains(&Some(encoding)))
}
