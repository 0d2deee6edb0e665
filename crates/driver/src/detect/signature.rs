//! The opening bytes of binary formats.

use file_format::FileFormat;

use super::binary::is_control;
use super::scan::start_of;
use crate::kinds::binary as kinds;

/// Openings that no text in any encoding has, however much the rest looks like text.
const SIGNATURES: [(&[u8], &str); 20] = [
    (b"TZif2\0", "time zone data"),
    (b"\x93NUMPY", "NumPy"),
    (b"SIMPLE  =   ", "FITS"),
    (b"%PDF-", "PDF"),
    (b"%FDF-", "FDF"),
    (b"\x89PNG\r\n", "PNG"),
    (b"\xFF\xD8\xFF", "JPEG"),
    (b"GIF87a", "GIF"),
    (b"GIF89a", "GIF"),
    (b"PK\x03\x04", "ZIP"),
    (b"\x1F\x8B\x08", "gzip"),
    (b"\x7FELF", "ELF"),
    (b"II*\0", "TIFF"),
    (b"MM\0*", "TIFF"),
    (b"\xD0\xCF\x11\xE0\xA1\xB1", "an OLE compound file"),
    (b"!<arch>\n", "ar"),
    (b"\xDE\x12\x04\x95", "a compiled gettext catalogue"),
    (b"\x95\x04\x12\xDE", "a compiled gettext catalogue"),
    (b"\x80\x04\x95", "a Python pickle"),
    (b"\x80\x05\x95", "a Python pickle"),
];

/// The binary format that `head` is certain to be the start of.
pub fn certain(head: &[u8]) -> Option<&'static str> {
    by_magic(head).or_else(|| by_structure(head))
}

/// A format that opens with certain bytes, which may well be a line of text.
pub fn by_magic(head: &[u8]) -> Option<&'static str> {
    if let Some(&(_, name)) = SIGNATURES.iter().find(|(signature, _)| head.starts_with(signature)) {
        Some(name)
    } else if head.get(256..262) == Some(b"\0ustar") {
        Some("tar")
    } else if is_media(head) {
        Some("a RIFF or IFF container")
    } else if is_python_code(head) {
        Some("compiled Python")
    } else if is_pixel_map(head) {
        Some("Netpbm")
    } else {
        None
    }
}

/// A format that is mostly text, and is known by its numbers. It takes a whole head to tell.
fn by_structure(head: &[u8]) -> Option<&'static str> {
    if kinds::is_dbase_table(head) {
        Some("a dBase table")
    } else if kinds::is_dbase_memo(head) {
        Some("a dBase memo file")
    } else if kinds::is_compiled_resource(head) {
        Some("compiled Windows resources")
    } else if kinds::is_nls_table(head) {
        Some("a language table of Windows")
    } else if kinds::is_ebcdic_records(head) {
        Some("EBCDIC records with length words, or with packed or binary numbers")
    } else {
        None
    }
}

/// These four letters could start a text, so the kind of content must follow the length.
fn is_media(head: &[u8]) -> bool {
    matches!(head.get(..4), Some(b"RIFF" | b"RIFX" | b"FORM"))
        && matches!(
            head.get(8..12),
            Some(b"WAVE" | b"AVI " | b"WEBP" | b"AIFF" | b"AIFC" | b"8SVX")
        )
}

/// A version number and CRLF, and then three numbers of four bytes, which have a zero among them.
fn is_python_code(head: &[u8]) -> bool {
    let [_, 0x0B..=0x0F | 0xF2 | 0xF3, b'\r', b'\n', rest @ ..] = head else { return false };
    start_of(rest, 3 * 4).contains(&0)
}

/// Whether `head` may be a signature that goes on past its first line.
pub fn may_span_lines(head: &[u8]) -> bool {
    matches!(head, [b'P', b'4'..=b'7' | b'F' | b'f', b' ' | b'\t' | b'\r' | b'\n', ..])
}

/// Netpbm's binary formats have a header of text: the kind, the width and the height.
fn is_pixel_map(head: &[u8]) -> bool {
    let lines = head.split(|&byte| byte == b'\n');
    let uncommented = lines.filter_map(|line| line.split(|&byte| byte == b'#').next());
    let words = uncommented
        .flat_map(|line| line.split(u8::is_ascii_whitespace))
        .filter(|word| !word.is_empty());
    let is_size = |word: &&[u8]| word.iter().all(u8::is_ascii_digit) || *word == b"WIDTH";
    may_span_lines(head) && words.skip(1).take(2).filter(is_size).count() == 2
}

/// The format among some hundreds whose signature `head`, which is not wide text, has. Many signatures
/// are a few letters, such as `BM` or `MZ`, so a NUL and another control byte must bear them out.
pub fn likely(head: &[u8]) -> Option<String> {
    /// A binary header has small numbers, and so those bytes, within this length.
    const HEADER: usize = 128;
    if matches!(head, [0x80, 2..=5, ..]) {
        return Some("a Python pickle".into());
    }
    let header = start_of(head, HEADER);
    if !header.contains(&0) || !header.iter().any(|&byte| byte != 0 && is_control(byte)) {
        return None;
    }
    let format = FileFormat::from_bytes(head);
    let is_text = ["text/", "xml", "json", "rtf", "postscript", "message/"]
        .iter()
        .any(|word| format.media_type().contains(word));
    (format != FileFormat::ArbitraryBinaryData && !is_text).then(|| format.media_type().into())
}
