//! Seeded property tests.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::Index;
use unishift_conformance::samples::{for_all, scsu, telling_byte, text};
use unishift_conformance::{format, formats};
use unishift_scalar::Form;
use unishift_scalar::scsu::{Framing, ScsuDecoder};
use unishift_simd::{Backend, count_line_feeds, skim_scsu};

#[test]
fn text_round_trips() {
    for format in formats() {
        let cases = if format.name().starts_with("scsu") { 2000 } else { 300 };
        for_all(cases, (text(), 0..600usize), |(text, cut)| {
            format.check_round_trip(&format.restrict(&text), cut)
        });
    }
}

#[test]
fn damaged_text_decodes_as_in_the_reference() {
    for format in formats() {
        let damage = vec((any::<Index>(), telling_byte()), 1..8);
        for_all(300, (text(), damage, any::<Index>()), |(text, damage, cut)| {
            let mut bytes = format.encode(&format.restrict(&(text + "end")));
            for (at, byte) in damage {
                *at.get_mut(&mut bytes) = byte;
            }
            format.check_decoding(&bytes, cut.index(bytes.len()));
        });
    }
}

#[test]
fn noise_decodes_as_in_the_reference() {
    for format in formats() {
        for_all(200, vec(telling_byte(), 0..500), |bytes| {
            format.check_decoding(&bytes, bytes.len() / 3)
        });
    }
}

#[test]
fn scsu_with_every_tag_decodes_as_in_the_reference() {
    for_all(2000, scsu(), |bytes| {
        assert_eq!(format("scsu").decode(&bytes).faults, []);
        for name in ["scsu", "scsu-lines", "scsu-nul"] {
            format(name).check_decoding(&bytes, bytes.len() / 5);
        }
    });
}

#[test]
fn skimming_scsu_reaches_the_state_that_decoding_does() {
    for_all(1000, prop_oneof![scsu(), vec(telling_byte(), 0..500)], |bytes| {
        let (mut expected, mut read) = (ScsuDecoder::new(Framing::Whole), 0);
        while let Some(step) = unishift_scalar::Decoder::step(&mut expected, &bytes[read..], false)
        {
            read += step.consumed;
        }
        for backend in Backend::available() {
            let mut decoder = ScsuDecoder::new(Framing::Whole);
            assert_eq!(skim_scsu(backend, &mut decoder, &bytes), read);
            assert_eq!(decoder.windows, expected.windows);
        }
    });
}

#[test]
fn scsu_grows_text_by_one_byte_at_most() {
    for_all(3000, text(), |text| {
        let text = text.replace(|c| matches!(c, '\u{E000}'..='\u{F2FF}' | '\u{FEFF}'), "");
        assert!(format("scsu").encode(&text).len() <= 2 * text.encode_utf16().count() + 1);
    });
}

#[test]
fn replacement_agrees_with_whatwg() {
    for name in
        ["utf-8", "utf-16le", "utf-16be", "shift_jis", "euc-jp", "gb18030", "big5", "windows-1253"]
    {
        let peer = encoding_rs::Encoding::for_label(name.as_bytes()).unwrap();
        for_all(500, vec(telling_byte(), 0..60), |bytes| {
            assert_eq!(
                format(name).decode(&bytes).text,
                peer.decode_without_bom_handling(&bytes).0,
                "{name}"
            );
        });
    }
}

#[test]
fn iso_2022_jp_agrees_with_whatwg() {
    let (ours, peer) = (format("iso-2022-jp"), encoding_rs::ISO_2022_JP);
    for_all(300, text(), |text| {
        let text = ours.restrict(&text);
        assert_eq!(ours.decode(&peer.encode(&text).0).text, text);
        assert_eq!(peer.decode_without_bom_handling(&ours.encode(&text)).0, text);
    });
}

#[test]
fn line_feeds_are_counted_in_every_form() {
    for_all(200, text(), |text| {
        let text = text.repeat(9) + "\u{A0A}\u{A00}\u{1000A}";
        for (form, name) in
            Form::ALL.into_iter().zip(["utf-8", "utf-16le", "utf-16be", "utf-32le", "utf-32be"])
        {
            let bytes = format(name).encode(&text);
            for backend in Backend::available() {
                assert_eq!(
                    count_line_feeds(backend, form, &bytes),
                    text.matches('\n').count() as u64
                );
            }
        }
    });
}
