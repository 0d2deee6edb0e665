//! Recognising UTF-8, binary data and code pages.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};

use crate::Encoding;
use crate::encoding::Family;

/// A control byte that text does not usually have. It does have backspace, form feed and escape.
pub(crate) fn is_control(byte: u8) -> bool {
    (byte < 0x20) & (byte.wrapping_sub(0x08) > 2) & (byte & !1 != 0x0C) & (byte != 0x1B)
}

/// Unless `whole`, the last character may be cut.
pub(crate) fn is_utf8(bytes: &[u8], whole: bool) -> bool {
    simdutf8::compat::from_utf8(bytes)
        .err()
        .is_none_or(|error| !whole && error.error_len().is_none())
}

pub(crate) fn multi_byte_chars(utf8: &[u8]) -> usize {
    count(utf8, utf8, |byte, _| byte >= 0xC0)
}

/// How many bytes could start a UTF-8 character, going by the byte after them.
pub(crate) fn continued_leads(bytes: &[u8]) -> usize {
    count(bytes, bytes.get(1..).unwrap_or_default(), |byte, next| {
        (byte >= 0xC0) & (next & 0xC0 == 0x80)
    })
}

/// Sums in bytes, over blocks short enough for that, which vectorises well.
fn count(first: &[u8], second: &[u8], wanted: impl Fn(u8, u8) -> bool) -> usize {
    let in_block = |(first, second): (&[u8], &[u8])| {
        first.iter().zip(second).map(|(&a, &b)| u8::from(wanted(a, b))).sum::<u8>()
    };
    first.chunks(192).zip(second.chunks(192)).map(|blocks| usize::from(in_block(blocks))).sum()
}

/// Whether `bytes` are UTF-8, possibly damaged. In a code page, valid sequences arise by chance far
/// less often than invalid ones.
pub(super) fn is_mostly_utf8(bytes: &[u8], whole: bool) -> bool {
    if is_utf8(bytes, whole) {
        return true;
    }
    // Most text in a code page is ruled out by a count that is much quicker than the exact one.
    let continued = continued_leads(bytes);
    if continued + 2 < 2 * (multi_byte_chars(bytes) - continued) {
        return false;
    }
    let (valid, invalid) = bytes.utf8_chunks().fold((0, 0), |(valid, invalid), chunk| {
        (
            valid + multi_byte_chars(chunk.valid().as_bytes()),
            invalid + usize::from(!chunk.invalid().is_empty()),
        )
    });
    valid >= 2 * invalid
}

/// How many multi-byte characters make a valid line UTF-8 beyond what chance gives in a code page of
/// `family`.
pub(crate) fn convincing_utf8_chars(family: Family) -> usize {
    if family == Family::SingleByte { 1 } else { 8 }
}

/// Whether `head` opens with the signature of a binary format that could otherwise pass for text.
pub(crate) fn has_binary_signature(head: &[u8]) -> bool {
    const SIGNATURES: [&[u8]; 12] = [
        b"%PDF-",
        b"\x89PNG\r\n",
        b"\xFF\xD8\xFF",
        b"GIF87a",
        b"GIF89a",
        b"PK\x03\x04",
        b"\x1F\x8B\x08",
        b"\x7FELF",
        b"II*\0",
        b"MM\0*",
        b"\xD0\xCF\x11\xE0\xA1\xB1",
        b"!<arch>\n",
    ];
    SIGNATURES.iter().any(|signature| head.starts_with(signature))
        || head.get(256..262) == Some(b"\0ustar")
}

/// Whether more than one byte in fifty is a control. Padding at the end does not count, since old
/// systems filled a text file's last block with NUL or Ctrl-Z.
pub(crate) fn is_binary(bytes: &[u8]) -> bool {
    let Some(end) = bytes.iter().rposition(|byte| !matches!(byte, 0x00 | 0x1A)) else {
        return bytes.len() > 1;
    };
    too_many_controls(count_controls(&bytes[..=end]), end as u64 + 1)
}

pub(crate) fn count_controls(bytes: &[u8]) -> u64 {
    count(bytes, bytes, |byte, _| is_control(byte)) as u64
}

pub(crate) fn too_many_controls(controls: u64, len: u64) -> bool {
    controls * 50 > len
}

/// The code page that `window` is most likely in. `before` is the ASCII just before it.
pub(crate) fn guess(before: &[u8], window: &[u8], whole: bool) -> Encoding {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Allow);
    detector.feed(before, false);
    detector.feed(window, whole);
    detector.guess(None, Utf8Detection::Deny).name().parse().unwrap_or(Encoding::WINDOWS_1252)
}
