//! Places where narrow text goes on as UTF-16, or the reverse, as when two programs append to one log.

use unishift_language::reads_as_language;

use super::binary::{has_many_controls, is_control};
use super::scan::{self, Share, peek, start_of};
use super::wide::{self, plausibility, units_of};
use super::{HEAD, NeedMore, utf8};
use crate::Encoding;

/// The commoner one comes first, and wins a tie.
const ORDERS: [Encoding; 2] = [Encoding::UTF_16LE, Encoding::UTF_16BE];

/// Whether [`wide_tail`] could find anything at the start of `input`: a NUL that is not padding, or a BOM.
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

/// The UTF-16 that `input`, in the midst of narrow text, goes on in. It starts at a NUL or a BOM.
/// To a code page a BOM is two letters, so `in_page` asks for more proof.
pub fn wide_tail(input: &[u8], last: bool, in_page: bool) -> Result<Option<Encoding>, NeedMore> {
    /// The bytes that decide. They are few, since a pipe waits for them at every stray NUL.
    const REACH: usize = 32;
    /// Four high bytes and what lies between them. Fewer could be short fields that end in NUL.
    const FEWEST_BYTES: usize = 7;

    if !may_widen(input) {
        return Ok(None);
    }
    let (bytes, _) = peek(input, REACH, last)?;
    let (order, text) = match bytes {
        [0xFF, 0xFE, text @ ..] => (Encoding::UTF_16LE, text),
        [0xFE, 0xFF, text @ ..] => (Encoding::UTF_16BE, text),
        // From the first high byte, the two orders look the same; little-endian is the common one.
        [0, ..] if bytes.len() >= FEWEST_BYTES => {
            return Ok(alternates_with_high_bytes(bytes).then_some(Encoding::UTF_16LE));
        }
        _ => return Ok(None),
    };
    let is_text =
        (!in_page || is_surely_utf16(text, order)) && wide::utf16_order(text) == Some(order);
    Ok(is_text.then_some(order))
}

/// Whether every other byte, from the first, is the high byte of ASCII or of one alphabet or kana.
fn alternates_with_high_bytes(bytes: &[u8]) -> bool {
    let mut high_bytes = bytes.iter().step_by(2);
    let script =
        high_bytes.clone().find(|&&byte| byte != 0).filter(|&&byte| byte < 0x20 || byte == 0x30);
    let is_one_script = high_bytes.all(|byte| *byte == 0 || Some(byte) == script);
    let has_nul = bytes.chunks_exact(2).any(|unit| unit == [0, 0]);
    let has_text = bytes[1..].iter().step_by(2).any(|&byte| !is_control(byte));
    is_one_script && !has_nul && has_text
}

/// Whether `bytes` are UTF-16 rather than more letters of a code page, which would have no NUL.
fn is_surely_utf16(bytes: &[u8], order: Encoding) -> bool {
    /// The models give fewer characters than this the benefit of the doubt.
    const FEWEST_UNITS: usize = 4;
    let units = bytes.len() / 2;
    plausibility(units_of(bytes, order)) >= units as i64
        && (bytes.contains(&0)
            || units >= FEWEST_UNITS && reads_as_language(scan::read(order, bytes, false)))
}

/// Whether `head` is some clean UTF-8 and then UTF-16, which has a BOM or starts a line.
pub fn has_wide_tail(head: &[u8], whole: bool) -> bool {
    let valid = unishift_simd::valid_utf8(head);
    let clean = head[..valid].iter().position(|&byte| is_control(byte)).unwrap_or(valid);
    if clean == valid && matches!(wide_tail(&head[valid..], true, false), Ok(Some(_))) {
        return true;
    }
    let line_start = scan::after_last_line_feed(&head[..clean]);
    // In Gurmukhi every other byte is a line feed, so what looks like narrow lines is UTF-16 already.
    let is_gurmukhi = line_start > 2
        && [0, 1]
            .into_iter()
            .any(|skip| head[skip..line_start].iter().step_by(2).all(|&byte| byte == b'\n'));
    // A line feed in the first byte is more likely half a unit than an empty line.
    !is_gurmukhi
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
        let rest = bytes.get(skip..).filter(|rest| rest.len() >= wide::FEWEST_BYTES)?;
        let units = &rest[..rest.len().min(HEAD) & !1];
        if !has_many_controls(units) {
            return None;
        }
        wide::without_bom(units, false).ok().map(|finding| finding.encoding)
    });
    ORDERS.into_iter().find(|&encoding| found.contains(&Some(encoding)))
}

/// The UTF-16 that the line at the start of `input` is in, after a narrow one. Without a BOM, that takes
/// a control byte in the line or a NUL right after it.
pub fn wide_line(input: &[u8], last: bool) -> Result<Option<Encoding>, NeedMore> {
    /// The bytes that decide: as many characters as the models read.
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
    let [little, big] = ORDERS.map(|order| score_wide_line(bytes, order));
    Ok(match (little, big) {
        (None, None) => None,
        (Some(little), Some(big)) if big <= little => Some(Encoding::UTF_16LE),
        (Some(_), None) => Some(Encoding::UTF_16LE),
        (_, Some(_)) => Some(Encoding::UTF_16BE),
    })
}

/// The plausibility, for a hundred units, of the first line of `bytes` that is not empty, if it is text.
fn score_wide_line(bytes: &[u8], order: Encoding) -> Option<i64> {
    /// A line with more ASCII than this is proven by its NULs, and needs no model.
    const MOSTLY_ASCII: Share = Share(1, 2);
    /// A line whose end is not in sight must show at least so much ASCII, such as spaces.
    const SOME_ASCII: Share = Share(1, 16);

    let units: Vec<_> = units_of(bytes, order).skip_while(|&unit| unit == 0x0A).collect();
    let end = units.iter().position(|&unit| unit == 0x0A);
    let line = &units[..end.unwrap_or(units.len())];
    let ascii = line.iter().filter(|unit| (0x09..0x7F).contains(*unit)).count();
    let score = plausibility(line.iter().copied());
    // One unit proves nothing, unless it is ASCII and a line feed follows.
    let has_two_units = line.len() + usize::from(end.is_some()) >= 2;
    let is_language = || {
        line.len() >= 2
            && (end.is_some() || SOME_ASCII.is_reached(ascii, line.len()))
            && reads_as_language(String::from_utf16_lossy(line).chars())
    };
    let is_text = has_two_units
        && wide::is_plausible(score, line.len())
        && (MOSTLY_ASCII.is_exceeded(ascii, line.len()) || is_language());
    is_text.then(|| score * 100 / line.len() as i64)
}

/// Whether the line at the start of `input` is narrow, after one in the UTF-16 of `order`.
pub fn is_narrow_line(input: &[u8], last: bool, order: Encoding) -> Result<bool, NeedMore> {
    /// The bytes that decide. A pipe waits for them only while no control byte comes.
    const REACH: usize = 256;
    /// Fewer bytes than this can be free of controls and end in a line feed by chance.
    const FEWEST_BYTES: usize = 12;
    /// So many CRLFs are no chance, whatever the script.
    const ENOUGH_CRLFS: usize = 3;
    /// Malayalam has more than this share of its units in its own block. The rest are spaces and signs.
    const MOSTLY_MALAYALAM: Share = Share(1, 2);
    /// A line that is not UTF-8 is priced as windows-1252, which is fair only with this much ASCII.
    const MOSTLY_ASCII: Share = Share(8, 10);
    /// The nats by which the narrow reading must lead, since changes of encoding are rare.
    const LEAD: f32 = 4.0;
    /// The same if all the units are Han or kana, which narrow text seldom gives by chance.
    const LEAD_OVER_HAN: f32 = 12.0;

    // Any line of UTF-16 has a NUL by its end, and narrow text has no control bytes.
    let control = start_of(input, REACH).iter().position(|&byte| is_control(byte));
    let clean = match control {
        // The line feed before a NUL is a wide one.
        Some(at) => &input[..at.saturating_sub(usize::from(input[at] == 0))],
        None => peek(input, REACH, last)?.0,
    };
    // Before a control byte, only whole lines can be narrow.
    let run_len = if control.is_some() { scan::after_last_line_feed(clean) } else { clean.len() };
    let (run, beyond) = clean.split_at(run_len);
    // A few bytes prove something only if they are a word, and UTF-16 starts again right after them.
    let is_word = || {
        run.trim_ascii_end().iter().all(|byte| byte.is_ascii_alphanumeric() || b" .".contains(byte))
    };
    let widens_again = matches!(beyond, [] | [_] | [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..]);
    if control.is_some() && run.len() < FEWEST_BYTES && !(is_word() && widens_again) {
        return Ok(false);
    }
    // In little-endian a narrow CRLF is U+0A0D, which is unassigned.
    if run == b"\r\n" && order == Encoding::UTF_16LE {
        return Ok(true);
    }
    // Units that share their high byte are letters of one script. A lone unit at the end shows nothing.
    let high_bytes = || units_of(clean, order).map(|unit| unit >> 8);
    let is_one_script =
        high_bytes().min() == high_bytes().max() && (clean.len() > 3 || control.is_some());
    if is_one_script || run.len() <= 2 {
        return Ok(false);
    }
    // In big-endian CRLF is a rare letter of Malayalam, whose high byte is 0D.
    let is_malayalam = || {
        MOSTLY_MALAYALAM
            .is_exceeded(high_bytes().filter(|&high| high == 0x0D).count(), run.len() / 2)
    };
    if run.ends_with(b"\r\n") && !is_malayalam()
        || memchr::memmem::find_iter(run, b"\r\n").count() >= ENOUGH_CRLFS
    {
        return Ok(true);
    }
    let narrow = if utf8::is_valid(run, false) {
        Encoding::UTF_8
    } else if MOSTLY_ASCII.is_reached(scan::count(run, |byte| byte.is_ascii()), run.len())
        && run.iter().any(u8::is_ascii_whitespace)
    {
        Encoding::WINDOWS_1252
    } else {
        return Ok(false);
    };
    let could_be_han = high_bytes().all(|high| matches!(high, 0x30 | 0x4E..=0x9F));
    let needed = if could_be_han { LEAD_OVER_HAN } else { LEAD };
    Ok(scan::lead(run, narrow, order) > needed)
}
