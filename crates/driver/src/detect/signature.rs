//! The opening bytes of binary formats.

use file_format::FileFormat;

use super::binary::is_control;
use super::scan::start_of;

/// Whether `head` opens in a way that no text in any encoding does, however much the rest looks like it.
pub fn is_certain(head: &[u8]) -> bool {
    const SIGNATURES: [&[u8]; 20] = [
        b"TZif2\0",
        b"\x93NUMPY",
        b"SIMPLE  =   ",
        b"%PDF-",
        b"%FDF-",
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
        // Compiled gettext catalogues, and framed pickles.
        b"\xDE\x12\x04\x95",
        b"\x95\x04\x12\xDE",
        b"\x80\x04\x95",
        b"\x80\x05\x95",
    ];
    let is_sound = matches!(head.get(..4), Some(b"RIFF" | b"RIFX" | b"FORM"))
        && matches!(
            head.get(8..12),
            Some(b"WAVE" | b"AVI " | b"WEBP" | b"AIFF" | b"AIFC" | b"8SVX")
        );
    let is_python_code = matches!(head, [_, 0x0B..=0x0F | 0xF2 | 0xF3, b'\r', b'\n', rest @ ..] if start_of(rest, 12).contains(&0));
    SIGNATURES.iter().any(|signature| head.starts_with(signature))
        || head.get(256..262) == Some(b"\0ustar")
        || is_sound
        || is_python_code
        || is_pixel_map(head)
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

/// Whether `head`, which is not wide text, has one of some hundreds of signatures. Many are a few
/// letters, such as `BM` or `MZ`, so a control byte must bear them out.
pub fn is_likely(head: &[u8]) -> bool {
    let is_pickle = matches!(head, [0x80, 2..=5, ..]);
    let is_known = || {
        let format = FileFormat::from_bytes(head);
        let is_text = ["text/", "xml", "json", "rtf", "postscript", "message/"]
            .iter()
            .any(|word| format.media_type().contains(word));
        format != FileFormat::ArbitraryBinaryData && !is_text
    };
    let opening = start_of(head, 128);
    is_pickle
        || opening.contains(&0)
            && opening.iter().any(|&byte| byte != 0 && is_control(byte))
            && is_known()
}
