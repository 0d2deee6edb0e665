//! Worked examples, which tie the reference to the formats' descriptions.

use unishift_conformance::format;
use unishift_scalar::Fault;

fn hex(digits: &str) -> Vec<u8> {
    digits.split_whitespace().map(|byte| u8::from_str_radix(byte, 16).unwrap()).collect()
}

#[test]
fn these_texts_have_exactly_these_bytes() {
    for (name, text, bytes) in [
        ("utf-16be", "\u{64321}", hex("D9 50 DF 21")),
        ("scsu", "Öl fließt", hex("D6 6C 20 66 6C 69 65 DF 74")),
        ("scsu", "Москва", hex("12 9C BE C1 BA B2 B0")),
        ("scsu", "\u{FEFF}上上", hex("0E FE FF 0F 4E 0A 4E 0A")),
        ("scsu-lines", "тт\nтт\n", hex("12 C2 C2 0A 12 C2 C2 0A")),
        ("scsu-nul", "一一\0Â\0", hex("0F 4E 00 4E 00 00 00 C2 00")),
        ("bocu-1", "\u{FEFF}", hex("FB EE 28")),
        ("bocu-1", "ab ca", hex("B1 B2 20 B3 B1")),
        ("bocu-1", "\u{10FFFF}", hex("FE 19 B4 54")),
        (
            "unicmprs-be",
            "世Unicode界\0",
            hex("4E 16 FF FF 00 07 55 6E 69 63 6F 64 65 00 75 4C 00 00"),
        ),
        ("unicmprs-le", "abcde", hex("61 00 62 00 63 00 64 00 65 00")),
        ("dude", "세계의모든사\r\n", b"6txiy79ny53nz79a8wizwwn\r\n".to_vec()),
        ("ldude", "세계의모든사\n", b"5szf8pt3bttat3jt6i\n".to_vec()),
        ("cesu-8", "🙈", hex("ED A0 BD ED B9 88")),
        ("mutf-8", "A\0", hex("41 C0 80")),
        ("iso-2022-jp", "aあ", hex("61 1B 24 42 24 22 1B 28 42")),
    ] {
        assert_eq!(format(name).encode(text), bytes, "{name} of {text}");
        format(name).check_round_trip(text, 1);
    }
}

#[test]
fn spans_have_the_sizes_of_the_header_table() {
    for (units, bytes) in [(5, 10), (6, 10), (7, 12), (16, 20), (255, 260), (256, 262)] {
        assert_eq!(format("unicmprs-le").encode(&"a".repeat(units)).len(), bytes);
    }
}

#[test]
fn bad_input_has_these_faults() {
    let utf8 = "a UTF-8 character";
    for (name, bytes, text, offset, fault) in [
        ("utf-8", hex("61 FF"), "a\u{FFFD}", 1, Fault::BadStart(0xFF, utf8)),
        ("utf-8", hex("E0 80"), "\u{FFFD}\u{FFFD}", 0, Fault::Overlong),
        ("utf-8 salvage", hex("F7 89 A4 80 28"), "\u{FFFD}(", 0, Fault::OutOfRange),
        ("utf-8 salvage", hex("C0 A0"), "\u{FFFD}", 0, Fault::Overlong),
        ("utf-16le", hex("41 00 3D D8 42 00"), "A\u{FFFD}B", 2, Fault::LoneSurrogate(0xD83D)),
        ("scsu", hex("41 0C"), "A\u{FFFD}", 1, Fault::ReservedTag(0x0C)),
        ("scsu", hex("18 A8"), "\u{FFFD}", 0, Fault::ReservedWindow(0xA8)),
        ("scsu", hex("41 0E D8 00 10 11 42"), "A\u{FFFD}B", 1, Fault::LoneSurrogate(0xD800)),
        ("scsu-nul", hex("0E FF FE"), "\u{FFFD}", 0, Fault::Forbidden(0xFFFE)),
        (
            "bocu-1",
            hex("D5 0A"),
            "\u{FFFD}\n",
            0,
            Fault::BadContinuation(0x0A, "a BOCU-1 character"),
        ),
        ("unicmprs-be", hex("FF FF 00 05"), "\u{FFFD}", 0, Fault::ShortSpan(5)),
        ("unicmprs-be", hex("00 41 FF FF 00 08 41 42"), "A\u{FFFD}", 2, Fault::Truncated("a span")),
        (
            "unicmprs-le",
            hex("FF FF 06 FF FF 21 21 21 21 21"),
            "Ａ\u{FFFD}ＡＡＡＡ",
            4,
            Fault::Forbidden(0xFFFF),
        ),
        ("dude", b"sb".to_vec(), "\u{FFFD}", 0, Fault::NotCanonical("a leading zero quintet")),
        ("dude", b"yk".to_vec(), "\u{FFFD}", 0, Fault::NotCanonical("an encoded line end")),
        ("dude", b"999999999a\nb".to_vec(), "\u{FFFD}\na", 0, Fault::OutOfRange),
    ] {
        let decoded = format(name).decode(&bytes);
        assert_eq!(
            (&*decoded.text, decoded.faults[0]),
            (text, (offset, fault)),
            "{name} {bytes:02X?}"
        );
        format(name).check_decoding(&bytes, 1);
    }
}

#[test]
fn scsu_pairs_surrogates_that_arrive_by_different_means() {
    assert_eq!(format("scsu").decode(&hex("0E D8 3D 13 0F DE 48")).text, "🙈");
}

#[test]
fn every_spelling_of_a_line_feed_resets_scsu_lines() {
    for line_feed in ["0A", "01 0A", "0E 00 0A", "0F 00 0A"] {
        let line = hex(&format!("18 08 C2 {line_feed} C2"));
        assert_eq!(format("scsu-lines").decode(&line).text, "т\nÂ");
        format("scsu-lines").check_decoding(&line.repeat(40), 0);
    }
}
