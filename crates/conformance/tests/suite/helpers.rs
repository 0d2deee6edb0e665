//! The kernels that serve the pipeline and belong to no format, each against a plain loop.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use unishift_conformance::samples::for_all;
use unishift_scalar::Form;
use unishift_scalar::legacy::Page;
use unishift_simd::{
    Backend, ByteRange, Patterns, Spellings, change_line_ends, convert_mixed_lines, first_match,
    first_turn,
};

fn in_form(text: &str, form: Form) -> Vec<u8> {
    let bytes_of = |character| {
        let mut bytes = [0; 4];
        let len = form.put(character, &mut bytes).unwrap();
        bytes.into_iter().take(len)
    };
    text.chars().flat_map(bytes_of).collect()
}

#[test]
fn line_ends_change_as_by_replacing() {
    let pieces =
        vec(select(&["\r", "\n", "\r\n", "a", "\u{D0A}\u{A0D}", "some more words"][..]), 0..150);
    for_all(300, (pieces, select(&Form::ALL[..]), any::<bool>()), |(pieces, form, to_crlf)| {
        let text = pieces.concat();
        let lf = text.replace("\r\n", "\n");
        let (input, expected) = (
            in_form(&text, form),
            in_form(&if to_crlf { lf.replace('\n', "\r\n") } else { lf }, form),
        );
        for backend in Backend::available() {
            let mut output = vec![0; 2 * input.len() + 160];
            let done = change_line_ends(backend, form, to_crlf, &input, &mut output);
            assert!(expected.starts_with(&output[..done.written]));
            assert!(
                backend.is_scalar()
                    || done.read + 68 > input.len() && done.written + 2 * 68 > expected.len()
            );
        }
    });
}

#[test]
fn the_search_finds_what_a_loop_does() {
    struct Sample;
    impl Patterns for Sample {
        const PATTERNS: &[&[ByteRange]] =
            &[&[(7, 7)], &[(0, 0x7F), (0xC2, 0xF4), (0x80, 0xBF)], &[(0xFE, 0xFF), (1, 0xFF)]];
    }
    let byte = prop_oneof![20 => Just(b'a'), 1 => select(&[0, 7, 0x7F, 0x80, 0xBF, 0xC0, 0xC2, 0xF4, 0xF5, 0xFE, 0xFF][..])];
    for_all(500, vec(byte, 0..400), |bytes| {
        let matches = |&at: &usize| {
            let fits = |ranges: &&[ByteRange]| {
                bytes[at..]
                    .iter()
                    .zip(*ranges)
                    .all(|(byte, (first, last))| (first..=last).contains(&byte))
            };
            Sample::PATTERNS.iter().any(fits)
        };
        let expected: Vec<_> = (0..bytes.len()).filter(matches).collect();
        for backend in Backend::available() {
            let mut found = Vec::new();
            let end = first_match::<Sample>(backend, &bytes, |at| {
                found.push(at);
                false
            });
            assert_eq!((end, &found), (bytes.len(), &expected));
            assert_eq!(
                first_match::<Sample>(backend, &bytes, |_| true),
                expected.first().copied().unwrap_or(end)
            );
        }
    });
}

#[test]
fn every_back_end_finds_the_same_turns() {
    let telling = select(&[0, 0, 0x0A, 0x0A, 0x80, 0xBF, 0xC0, 0xFD, 0xFE, 0xFF][..]);
    let byte = prop_oneof![10 => Just(b'a'), 3 => telling, 1 => any::<u8>()];
    for_all(2000, (vec(byte, 0..400), any::<bool>()), |(bytes, is_ascii)| {
        let turns = |backend| {
            let mut found = Vec::new();
            let end = first_turn(backend, &bytes, is_ascii, |turn, at| {
                found.push((turn, at));
                found.len() == 20
            });
            (found, end)
        };
        Backend::available().for_each(|backend| assert_eq!(turns(backend), turns(Backend::Scalar)));
    });
}

#[test]
fn spellings_are_written_up_to_an_unknown_or_a_fault() {
    const KNOWN: [(char, &str); 4] = [('é', "e"), ('€', "EUR"), ('\u{301}', ""), ('щ', "SHCHsh")];
    let mut spellings = Spellings::new(true);
    KNOWN.iter().for_each(|(character, ascii)| spellings.learn(*character, ascii.as_bytes(), true));
    let expected = |text: &str| {
        KNOWN
            .iter()
            .fold(text.to_owned(), |text, (character, ascii)| text.replace(*character, ascii))
    };
    let pieces = vec(select(&["é", "€", "\u{301}", "щщщ", "a", "some plain words, "][..]), 0..100);
    let stops = select(vec![
        &b"\xC3\xA8"[..],
        b"\xF0\x9F\x8E\x89",
        b"\xC1\xA1",
        b"\xE0\x83\xA9",
        b"\xA9",
        b"\xC3)",
        b"\xE2\x82,",
    ]);
    for_all(300, (pieces, stops), |(pieces, stop)| {
        let text = pieces.concat();
        let units: Vec<u16> = text.encode_utf16().chain([0xE8; 40]).collect();
        let (input, mut output) =
            ([text.as_bytes(), stop, &[b'z'; 200]].concat(), vec![0; 6 * text.len() + 1000]);
        for backend in Backend::available() {
            let spelled = spellings.write(backend, &units, &mut output);
            assert_eq!(&output[..spelled.done.written], expected(&text).as_bytes());
            assert_eq!(
                spelled.substitutes,
                text.chars().filter(|character| !character.is_ascii()).count() as u64
            );
            let done = spellings.write_utf8(backend, &input, &mut output).done;
            assert_eq!(&output[..done.written], expected(&text[..done.read]).as_bytes());
        }
    });
}

#[test]
fn mixed_lines_are_taken_up_to_one_that_has_both_kinds() {
    let table = Page::named("windows-1252").unwrap().table();
    let words = vec(
        select(
            &[
                "caf\u{E9} ",
                "\u{E9}\u{E8}\u{E0}\u{E7}\u{E9}\u{E8}\u{E0} ",
                "plain words ",
                "5 \u{20AC}, ",
            ][..],
        ),
        0..12,
    );
    for_all(300, vec((words, any::<bool>()), 0..20), |lines| {
        let (mut input, mut expected) = (Vec::new(), String::new());
        for (words, is_utf8) in lines {
            let line = words.concat() + "\n";
            if is_utf8 {
                input.extend(line.bytes());
            } else {
                input.extend(
                    line.chars().map(|character| table.writing()[character as usize] as u8),
                );
            }
            expected += &line;
        }
        let sound = input.len();
        input.extend([&b"caf\xC3\xA9 "[..], &[b' '; 70], b"cr\xE8me\n", &[b'\n'; 200]].concat());
        for backend in Backend::vectors() {
            let mut output = vec![0; 3 * input.len() + 320];
            let done = convert_mixed_lines(backend, table, &input, &mut output);
            assert!(
                output[..done.written].starts_with(expected.as_bytes()) && done.read < sound + 80
            );
        }
    });
}
