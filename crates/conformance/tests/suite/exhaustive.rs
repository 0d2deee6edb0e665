//! Every value, length, alignment, error position and cut.

use unishift_conformance::samples::stride;
use unishift_conformance::{format, formats};
use unishift_scalar::ace::{reorder, restore_order};
use unishift_scalar::scsu::SEGMENT;

const PATTERNS: [&str; 8] = ["a", "é", "я ", "語", "🙈", "aé語🙈 ", "の本、カ", "𞤀𞤁 x\n"];

fn repeated(pattern: &str, chars: usize) -> String {
    pattern.chars().cycle().take(chars).collect()
}

#[test]
fn every_scalar_value_round_trips() {
    let everything: String = ('\0'..=char::MAX).step_by(stride()).collect();
    for format in formats() {
        format.check_round_trip(&format.restrict(&everything), 100_001);
    }
}

#[test]
fn every_length_and_alignment_round_trips() {
    for format in formats() {
        for pattern in PATTERNS {
            for len in (0..=140).step_by(stride().min(3)) {
                format.check_round_trip(&format.restrict(&repeated(pattern, len)), 0);
            }
            for padding in (1..=66).step_by(stride().min(3)) {
                let text = "x".repeat(padding) + &repeated(pattern, 70) + &"y".repeat(300);
                format.check_round_trip(&format.restrict(&text), 0);
            }
        }
    }
}

#[test]
fn an_error_at_every_position_is_found_there() {
    let damage: [&[u8]; 6] = [b"\xFF\xFF", b"\x80", b"\xDC\xDC", b"\xD8\xD8", b"\x0C", b"\xF0\x9F"];
    for format in formats() {
        for (pattern, damage) in
            PATTERNS.iter().flat_map(|pattern| damage.map(|damage| (pattern, damage)))
        {
            let bytes = format.encode(&format.restrict(&repeated(pattern, 70)));
            for at in (0..bytes.len().min(134)).step_by(stride().min(5)) {
                format.check_decoding(&[&bytes[..at], damage, &bytes[at..]].concat(), 0);
            }
        }
    }
}

#[test]
fn every_cut_of_a_stream_gives_the_same_result() {
    for format in formats() {
        let text = format.restrict(&PATTERNS.map(|pattern| repeated(pattern, 40)).join("\r\n"));
        let bytes = format.encode(&text);
        for cut in (0..=bytes.len()).step_by(stride().min(5)) {
            format.check_round_trip(&text, cut);
            format.check_decoding(&bytes[..cut], cut / 2);
        }
    }
}

#[test]
fn every_two_byte_start_is_judged_as_the_standard_library_does() {
    for start in 0x8000..=0xFFFFu16 {
        let padding = vec![b'a'; 26 + usize::from(start % 7)];
        let bytes = [
            &padding,
            &start.to_be_bytes()[..],
            &b"\x80\xBF"[..usize::from(start >> 12).saturating_sub(13)],
            &[b'z'; 40],
        ]
        .concat();
        assert_eq!(format("utf-8").decode(&bytes).text, String::from_utf8_lossy(&bytes));
        format("utf-8").check_decoding(&bytes, 0);
    }
}

#[test]
fn scsu_restarts_whatever_lies_at_the_end_of_a_segment() {
    for pattern in PATTERNS.into_iter().chain(["αβγ שלום ไทย"]) {
        for padding in 0..3 {
            let text = "x".repeat(padding) + &repeated(pattern, 2 * SEGMENT + 50);
            for cut in [SEGMENT - 1, SEGMENT, SEGMENT + 1, 2 * SEGMENT + 9] {
                let bytes = format("scsu").check_encoding(&text, cut);
                assert!(format("scsu").decode(&bytes).text == text);
                format("scsu-lines").check_encoding(&text, cut);
            }
        }
    }
}

#[test]
fn scsu_keeps_latin1_and_adds_one_byte_to_han_however_long() {
    let latin1 = repeated("Öl fließt\r\n", 3 * SEGMENT);
    assert!(format("scsu").encode(&latin1).into_iter().map(char::from).eq(latin1.chars()));
    assert_eq!(format("scsu").encode(&repeated("語本", 3 * SEGMENT)).len(), 6 * SEGMENT + 1);
}

#[test]
fn the_reordering_is_a_bijection_on_scalar_values() {
    let mut seen = vec![false; 0x11_0000];
    for value in ('\0'..=char::MAX).map(u32::from) {
        let reordered = reorder(value);
        assert!(char::from_u32(reordered).is_some(), "{value:X} leaves the scalar values");
        assert!(
            !std::mem::replace(&mut seen[reordered as usize], true),
            "{reordered:X} is used twice"
        );
        assert_eq!(restore_order(reordered), value);
    }
}
