//! Output, errors and counts never depend on threads, chunks, the back end or the kind of input.

use std::io::{self, Read, Seek, Write};

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use unishift::{Backend, Bom, Converter, DataError, Encoding, Error, Newline, OnError, Report};
use unishift_conformance::samples::{ENCODING_NAMES as NAMES, for_all, scsu, telling_byte, text};

use crate::normalization::{FORMS, TELLING};
use crate::repair::{SENTENCES, garbled};
use crate::{named, spell};

const POLICIES: &[OnError] = &[OnError::Strict, OnError::Replace, OnError::Skip, OnError::Salvage];

/// Gives at most so many bytes a read.
struct Trickle<'a>(&'a [u8], usize);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = buffer.len().min(self.1);
        self.0.read(&mut buffer[..len])
    }
}

#[derive(Debug, PartialEq)]
struct Run {
    output: Vec<u8>,
    report: Option<Report>,
    error: Option<DataError>,
}

fn data_error<T>(result: Result<T, Error>) -> Option<DataError> {
    result.err().map(|error| match error {
        Error::Data(error) => error,
        other => panic!("{other}"),
    })
}

fn run(
    converter: &Converter,
    feed: impl FnOnce(&mut unishift::Session<Vec<u8>>) -> Result<Report, Error>,
) -> Run {
    let mut session = converter.session(Vec::new()).unwrap();
    let error = data_error(feed(&mut session));
    Run { report: session.last_report().cloned(), output: session.finish().unwrap(), error }
}

fn check(converter: Converter, input: &[u8], chunk_sizes: &[usize]) {
    let converter = converter.record_errors(5);
    let reference = converter
        .clone()
        .threads(1)
        .chunk_size(1 << 30)
        .backend(Backend::available().last().unwrap());
    let expected = run(&reference, |session| session.append(input));
    let compare = |found: Run, how: &str| {
        assert_eq!(
            (&found.report, &found.error),
            (&expected.report, &expected.error),
            "{how}: {converter:?}"
        );
        assert!(found.output == expected.output, "{how}: {converter:?}");
    };
    for (&size, backend) in
        chunk_sizes.iter().zip(Backend::available().collect::<Vec<_>>().into_iter().cycle())
    {
        let tuned = converter.clone().chunk_size(size).backend(backend);
        compare(run(&tuned.clone().threads(1), |session| session.append(input)), "one thread");
        compare(run(&tuned.clone().threads(3), |session| session.append(input)), "three threads");
        compare(run(&tuned.threads(2), |session| session.append_reader(input)), "a reader");
    }
    let piece = 1 + input.len() / 3000;
    compare(run(&converter, |session| session.append_reader(Trickle(input, piece))), "a trickle");
    let mut file = tempfile::tempfile().unwrap();
    file.write_all(input).and_then(|()| file.rewind()).unwrap();
    compare(run(&converter, |session| session.append_file(&file)), "a file");

    let (mut incremental, mut output) = (converter.incremental().unwrap(), Vec::new());
    let pushed = input.chunks(piece + 6).try_for_each(|piece| incremental.push(piece, &mut output));
    let finished = pushed.and_then(|()| incremental.finish(&mut output));
    let report = finished.as_ref().ok().or(expected.report.as_ref()).cloned();
    compare(Run { output, report, error: data_error(finished) }, "pushed");
}

fn damaged(mut bytes: Vec<u8>, damage: Vec<(Index, u8)>) -> Vec<u8> {
    for (at, byte) in damage {
        bytes.insert(at.index(bytes.len() + 1), byte);
    }
    bytes
}

#[test]
fn for_any_pair_policy_and_damage() {
    let rules = (
        select(&[Bom::Auto, Bom::Strip, Bom::StripAll, Bom::Keep][..]),
        select(&[Newline::Keep, Newline::Lf, Newline::CrLf][..]),
    );
    let damage = vec((any::<Index>(), telling_byte()), 0..3);
    let cases = (vec(text(), 1..4), select(NAMES), select(NAMES), select(POLICIES), rules, damage);
    for_all(600, cases, |(lines, from, to, policy, (bom, newline), damage)| {
        let input = damaged(spell(&lines.join("\r\n\u{FEFF}"), from), damage);
        check(
            Converter::new(named(from), named(to)).on_error(policy).bom(bom).newline(newline),
            &input,
            &[64, 67, 300],
        );
    });
}

#[test]
fn for_every_text_stage() {
    let sentence = || (select(&SENTENCES[..]), 0..50usize, 1..30usize);
    let piece = prop_oneof![
        sentence().prop_map(|(text, len, _)| text.chars().take(len).collect()),
        (sentence(), select(&["cp1252", "cp1251", "cp437"][..])).prop_map(
            |((text, skipped, times), page)| {
                garbled(&text.repeat(if times > 25 { times } else { 1 }), page)
                    .chars()
                    .skip(skipped % 7)
                    .collect()
            }
        ),
        (0..3usize, 1..120usize).prop_map(|(which, times)| SENTENCES[3 * which].repeat(times)),
        vec(select(TELLING), 0..12).prop_map(String::from_iter),
        (0..1500usize).prop_map(|len| "\u{301}".repeat(len.saturating_sub(1200) * 5)),
        select(&["\n", "\r", "\r\n", "\u{85}", "\u{FEFF}", "\u{92}", "Ã ", "â€?"][..])
            .prop_map(String::from),
    ];
    let encodings = (
        select(&["utf-8", "utf-8", "auto", "utf-16be", "scsu", "gb18030", "utf-7", "ibm037"][..]),
        select(
            &[
                "utf-8",
                "utf-16le",
                "utf-32be",
                "ascii",
                "latin1",
                "gbk",
                "iso-2022-jp",
                "scsu",
                "ibm037",
            ][..],
        ),
    );
    let stages =
        (any::<[bool; 4]>(), 0..6usize, select(&[Newline::Keep, Newline::Lf, Newline::CrLf][..]));
    let damage = vec((any::<Index>(), telling_byte()), 0..2);
    let cases = (vec(piece, 0..14), encodings, select(POLICIES), stages, damage);
    for_all(500, cases, |(pieces, (from, to), policy, (flags, form, newline), damage)| {
        let [repair, transliterate, lone_cr, strips] = flags;
        let converter = Converter::new(named(from), named(to))
            .on_error(policy)
            .repair(repair)
            .transliterate(transliterate)
            .newline(newline)
            .lone_cr(lone_cr)
            .bom(if strips { Bom::StripAll } else { Bom::Auto });
        let converter = FORMS.get(form).into_iter().copied().fold(converter, Converter::normalize);
        let input = spell(&pieces.concat(), if from == "auto" { "utf-8" } else { from });
        check(converter, &damaged(input, damage), &[64, 67, 2100]);
    });
}

#[test]
fn for_detection() {
    let cases = (text(), select(NAMES), text(), select(NAMES), 0..200usize, 0..3, select(POLICIES));
    for_all(300, cases, |(first, first_in, second, second_in, ascii_lines, mode, policy)| {
        let input = [
            "A plain line.\n".repeat(ascii_lines.saturating_sub(100)).into_bytes(),
            spell(&first, first_in),
            spell(&second, second_in),
        ];
        let converter = Converter::new(Encoding::AUTO, Encoding::UTF_16BE).on_error(policy);
        let converter = if mode > 0 {
            converter.fallback(Encoding::WINDOWS_1252).mixed(mode == 2)
        } else {
            converter
        };
        check(converter, &input.concat(), &[64, 129]);
    });
}

#[test]
fn for_scsu_with_every_tag() {
    for_all(
        200,
        (vec(scsu(), 1..4), select(&["scsu", "scsu-lines", "scsu-nul"][..])),
        |(parts, from)| {
            check(
                Converter::new(named(from), Encoding::UTF_8).on_error(OnError::Replace),
                &parts.concat(),
                &[64, 65, 200],
            );
        },
    );
}

#[test]
fn for_long_text_through_every_format() {
    let lines = "Ελληνικά, русский, 日本語のテキスト、𞤀𞤁 and English.\n".repeat(9000);
    let text =
        [lines.as_str(), &"x".repeat(300_000), &"上上语".repeat(50_000), &" ".repeat(70_000)]
            .concat();
    for name in NAMES {
        let converter =
            |from, to| Converter::new(named(from), named(to)).on_error(OnError::Replace);
        check(converter("utf-8", name), text.as_bytes(), &[70_001]);
        check(converter(name, "utf-16le"), &spell(&text, name), &[70_001]);
    }
}

#[test]
fn when_every_guess_is_wrong() {
    let false_line_feeds = [&b"\x0F"[..], &b"\x4E\x0A".repeat(40_000)].concat();
    let sentinels_in_spans = spell(&"ÿ".repeat(80_000), "unicmprs-le");
    let far_halves =
        [&b"\x0E\xD8\x3D"[..], &[0x10; 80_000], b"\x0E\xDE\x48\x0E\xD8\x3D", &[0x11; 80_000]]
            .concat();
    for (from, input) in [
        ("scsu-lines", false_line_feeds),
        ("unicmprs-le", sentinels_in_spans),
        ("scsu", far_halves),
        ("utf-8", vec![0x80; 80_000]),
    ] {
        check(
            Converter::new(named(from), Encoding::UTF_8).on_error(OnError::Replace),
            &input,
            &[64, 4097],
        );
    }
}

#[test]
fn an_error_has_its_line_and_byte_in_every_format() {
    let before = "première ligne\n".repeat(5000) + "début";
    for (name, bad) in [
        ("utf-8", &b"\xFF"[..]),
        ("utf-16le", b"\0\xDC"),
        ("utf-32be", b"\0\x11\0\0"),
        ("scsu", b"\x0C"),
        ("scsu-lines", b"\x0E"),
        ("scsu-nul", b"\x18\0"),
        ("bocu-1", b"\xD5"),
        ("unicmprs-be", b"\xFF\xFF\0\x08AB"),
        ("dude", b"l"),
        ("ldude", b"s"),
        ("gb18030", b"\x81"),
    ] {
        let good = spell(&before, name);
        let converter = Converter::new(named(name), Encoding::UTF_8).chunk_size(1000);
        let Run { output, error, .. } =
            run(&converter, |session| session.append(&[&good, bad].concat()));
        assert_eq!(
            error.map(|error| (error.line(), error.offset())),
            Some((5001, good.len() as u64)),
            "{name}"
        );
        assert!(output == before.as_bytes());
    }
}

#[test]
fn an_unmappable_character_has_its_place_in_the_input() {
    let before = "line\r\n".repeat(5000);
    let converter = Converter::new(Encoding::UTF_16LE, Encoding::UNICMPRS_LE)
        .newline(Newline::Lf)
        .chunk_size(999);
    let Run { output, error, .. } = run(&converter, |session| {
        session.append(&spell(&(before.clone() + "ab\u{FFFF}"), "utf-16le"))
    });
    assert_eq!(error.map(|error| (error.line(), error.offset())), Some((5001, 60_004)));
    assert!(output == spell(&("line\n".repeat(5000) + "ab"), "unicmprs-le"));
}
