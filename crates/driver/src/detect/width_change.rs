//! Places where narrow text goes on as UTF-16, or the reverse, as when two programs append to one log.

use unishift_language::reads_as_language;

use super::binary::{has_many_controls, is_control};
use super::scan::{self, peek, start_of};
use super::wide::{self, plausibility, units_of};
use super::{HEAD, NeedMore, utf8};
use crate::Encoding;

const ORDERS: [Encoding; 2] = [Encoding::UTF_16LE, Encoding::UTF_16BE];

/// Whether [`wide_tail`] could find anything at the start of `input`.
pub fn may_widen(input: &[u8]) -> bool {
    matches!(
        input,
        [0] | [0, 1..=0xFF]
            | [0, 1..=0xFF, ..=0x1F | 0x30, ..]
            | [0xFE | 0xFF]
            | [0xFF, 0xFE, ..]
            | [0xFE, 0xFF, ..]
    )
}

/// The UTF-16 that `input`, in the midst of narrow text, goes on in. It starts at a NUL or a mark.
/// To a code page a mark is two letters, so `in_page` asks for more proof.
pub fn wide_tail(input: &[u8], last: bool, in_page: bool) -> Result<Option<Encoding>, NeedMore> {
    if !may_widen(input) {
        return Ok(None);
    }
    let (bytes, whole) = peek(input, 32, last)?;
    let (encoding, high_bytes) = match bytes {
        [0xFF, 0xFE, rest @ ..] | [0xFE, 0xFF, rest @ ..] => {
            let encoding = ORDERS[usize::from(bytes[0] == 0xFE)];
            let is_proven = || {
                let count = rest.len() as i64 / 2;
                plausibility(units_of(rest, encoding), 1) >= count
                    && (rest.contains(&0)
                        || count >= 4 && reads_as_language(scan::read(encoding, rest, false)))
            };
            return Ok(((!in_page || is_proven())
                && wide::utf16(rest, whole, true) == Some(encoding))
            .then_some(encoding));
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

/// Whether `head` is some clean UTF-8 and then UTF-16, which has a mark or starts a line.
pub fn has_wide_tail(head: &[u8], whole: bool) -> bool {
    let valid = head.utf8_chunks().next().map_or(0, |chunk| chunk.valid().len());
    let clean = head[..valid].iter().position(|&byte| is_control(byte)).unwrap_or(valid);
    let line_start = scan::after_last_line_feed(&head[..clean]);
    // In Gurmukhi every other byte is a line feed.
    let is_indic = line_start > 2
        && [0, 1]
            .into_iter()
            .any(|skip| head[skip..line_start].iter().step_by(2).all(|&byte| byte == b'\n'));
    clean == valid && matches!(wide_tail(&head[valid..], true, false), Ok(Some(_)))
        || !is_indic
            && line_start > 1
            && line_start < clean
            && matches!(wide_line(&head[line_start..], whole), Ok(Some(_)))
}

/// The UTF-16 that `bytes` are in, though they may start inside a unit. A shift by one byte looks
/// like the other order for some scripts, so the commoner one wins.
pub fn unaligned(bytes: &[u8]) -> Option<Encoding> {
    if scan::count(start_of(bytes, HEAD + 1), is_control) == 0 {
        return None;
    }
    let found = [0, 1].map(|skip| {
        let rest = bytes.get(skip..).filter(|rest| rest.len() >= 16)?;
        let rest = &rest[..rest.len().min(HEAD) & !1];
        has_many_controls(rest)
            .then(|| wide::unmarked(rest, false))?
            .map(|finding| finding.encoding)
    });
    ORDERS.into_iter().find(|&encoding| found.contains(&Some(encoding)))
}

/// The UTF-16 that the line at the start of `input` is in, after a narrow one. Without a mark, that takes
/// a control byte in the line or a NUL right after it.
pub fn wide_line(input: &[u8], last: bool) -> Result<Option<Encoding>, NeedMore> {
    const REACH: usize = 512;
    if let [0xFE | 0xFF, ..] = input
        && let Some(order) = wide_tail(input, last, true)?
    {
        return Ok(Some(order));
    }
    let known = start_of(input, REACH);
    let line_len = memchr::memchr(b'\n', known).map_or(REACH, |at| at + 1);
    if wide::narrow_start(start_of(known, line_len)).is_some() {
        return Ok(None);
    }
    let (line_and_next, _) = peek(input, line_len + 1, last)?;
    if !start_of(line_and_next, line_len).iter().any(|&byte| is_control(byte))
        && line_and_next.get(line_len) != Some(&0)
    {
        return Ok(None);
    }
    let (bytes, _) = peek(input, REACH, last)?;
    let score = |order| {
        let units: Vec<_> = units_of(bytes, order).collect();
        let blank = units.iter().take_while(|&&unit| unit == 0x0A).count();
        let end = units[blank..].iter().position(|&unit| unit == 0x0A);
        let line = &units[blank..blank + end.unwrap_or(units.len() - blank)];
        let (ascii, score) = (
            line.iter().filter(|unit| (0x09..0x7F).contains(*unit)).count(),
            plausibility(line.iter().copied(), 1),
        );
        let is_language = || reads_as_language(String::from_utf16_lossy(line).chars());
        let is_text = line.len() + usize::from(end.is_some()) >= 2
            && score * 10 >= line.len() as i64 * 8
            && (ascii * 2 > line.len()
                || line.len() >= 2 && (end.is_some() || ascii * 16 >= line.len()) && is_language());
        is_text.then(|| score * 100 / line.len() as i64 + i64::from(order == Encoding::UTF_16LE))
    };
    Ok(ORDERS
        .into_iter()
        .filter_map(|order| Some((score(order)?, order)))
        .max_by_key(|&(score, _)| score)
        .map(|(_, order)| order))
}

/// Whether the line at the start of `input` is narrow, after one in the UTF-16 of `order`.
pub fn is_narrow_line(input: &[u8], last: bool, order: Encoding) -> Result<bool, NeedMore> {
    const REACH: usize = 256;
    // Any line of UTF-16 has a NUL by its end, and narrow text has no control bytes.
    let control = start_of(input, REACH).iter().position(|&byte| is_control(byte));
    let clean = match control {
        // The line feed before a NUL is a wide one.
        Some(at) => &input[..at.saturating_sub(usize::from(input[at] == 0))],
        None => peek(input, REACH, last)?.0,
    };
    let (run, beyond) = clean.split_at(if control.is_some() {
        scan::after_last_line_feed(clean)
    } else {
        clean.len()
    });
    // A few bytes prove something only if they are a word, and UTF-16 starts again right after them.
    let is_word = || {
        run.trim_ascii_end().iter().all(|byte| byte.is_ascii_alphanumeric() || b" .".contains(byte))
    };
    if control.is_some()
        && run.len() < 12
        && !(is_word() && matches!(beyond, [] | [_] | [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..]))
    {
        return Ok(false);
    }
    if run == b"\r\n" && order == Encoding::UTF_16LE {
        return Ok(true);
    }
    let high_bytes = || units_of(clean, order).map(|unit| unit >> 8);
    let is_one_script =
        high_bytes().min() == high_bytes().max() && (clean.len() > 3 || control.is_some());
    if is_one_script || run.len() < 3 {
        return Ok(false);
    }
    // As units these two bytes are an unassigned character, or a rare letter of Malayalam.
    if run.ends_with(b"\r\n")
        && high_bytes().filter(|&high| high == 0x0D).count() * 2 <= run.len() / 2
        || memchr::memmem::find_iter(run, b"\r\n").count() >= 3
    {
        return Ok(true);
    }
    let could_be_han = high_bytes().all(|high| matches!(high, 0x30 | 0x4E..=0x9F));
    let narrow = if utf8::is_valid(run, false) { Encoding::UTF_8 } else { Encoding::WINDOWS_1252 };
    let is_mostly_ascii = scan::count(run, |byte| byte.is_ascii()) * 10 >= run.len() * 8;
    let pauses = run.iter().any(u8::is_ascii_whitespace);
    Ok((narrow == Encoding::UTF_8 || is_mostly_ascii && pauses)
        && scan::lead(run, narrow, order) > if could_be_han { 12.0 } else { 4.0 })
}
