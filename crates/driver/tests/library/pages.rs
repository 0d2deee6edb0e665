//! What writing a code page does with the characters that it has no code of their own for.

use unishift::{Converter, Encoding, Error, Newline, OnError, Report, Warning};

use crate::{named, spell};

fn write(
    text: &str,
    target: &str,
    tune: impl Fn(Converter) -> Converter,
) -> (Vec<u8>, Result<Report, Error>) {
    let mut bytes = Vec::new();
    let outcome = tune(Converter::new(Encoding::UTF_8, named(target)))
        .convert_stream(text.as_bytes(), &mut bytes);
    (bytes, outcome)
}

#[test]
fn look_alikes_are_written_counted_and_named() {
    let line = format!("{}¥〜¥\n", "日本語".repeat(40));
    for target in ["shift_jis", "euc-jp"] {
        let (bytes, report) =
            write(&line.repeat(300), target, |converter| converter.chunk_size(1000));
        assert_eq!(bytes, spell(&line.replace('¥', "\\").replace('〜', "～"), target).repeat(300));
        let Report { warnings, error_count: 0, .. } = report.unwrap() else { panic!("errors") };
        let [Warning::LookAlikes(found)] = warnings[..] else { panic!("{warnings:?}") };
        assert_eq!(
            (found.count(), found.examples().collect()),
            (900, vec![('¥', '\\'), ('〜', '～')])
        );
    }
}

#[test]
fn a_lacking_character_is_placed_in_the_midst_of_a_block() {
    let before = "line\n".repeat(3000) + "and ";
    for target in ["ascii", "koi8-r", "ibm037", "gbk", "shift_jis-2004", "iso-2022-jp", "ibm939"] {
        for newline in [Newline::Keep, Newline::Lf] {
            let text = format!("{before}🙈 so on{}", " ก".repeat(500));
            let (bytes, Err(Error::Data(error))) =
                write(&text, target, |converter| converter.newline(newline))
            else {
                panic!("{target}")
            };
            assert_eq!(
                (bytes, error.line(), error.offset()),
                (spell(&before, target), 3001, 15004)
            );

            let replacing = |converter: Converter| {
                converter.newline(newline).on_error(OnError::Replace).record_errors(2)
            };
            let (bytes, report) = write(&text, target, replacing);
            assert_eq!(bytes, spell(&text.replace(['🙈', 'ก'], "?"), target));
            let report = report.unwrap();
            assert_eq!((report.error_count, report.errors[1].offset()), (501, 15015));
        }
    }
}

#[test]
fn a_mark_is_written_only_after_the_letter_that_shares_its_code() {
    let text = "あか゚".repeat(200);
    for size in 64..80 {
        let (bytes, outcome) =
            write(&text, "shift_jis-2004", |converter| converter.chunk_size(size));
        assert!(outcome.is_ok() && bytes == b"\x82\xA0\x82\xF5".repeat(200));
    }
    for lone in ["あ゚", "か\r゚", "゚"] {
        assert!(write(lone, "euc-jis-2004", |converter| converter.newline(Newline::Lf)).1.is_err());
    }
}

#[test]
fn half_of_a_pair_may_be_what_the_target_lacks() {
    let input = [&b"\x82\xA0".repeat(100)[..], b"\x82\xF5\x82\xA0"].concat();
    let converter = Converter::new(named("shift_jis-2004"), named("euc-jp"));
    assert!(matches!(converter.convert(&input), Err(Error::Data(error)) if error.offset() == 200));
    let skipped = converter.on_error(OnError::Skip).convert(&input).unwrap();
    assert_eq!(skipped, spell(&("あ".repeat(100) + "かあ"), "euc-jp"));
}

#[test]
fn rare_spellings_are_read_and_written() {
    for (name, text, bytes) in [
        ("euc-kr-std", "똠\u{3164}", &b"\xA4\xD4\xA4\xA8\xA4\xC7\xA4\xB1\xA4\xD4"[..]),
        ("iso-2022-jp-2", "«한", b"\x1B.A\x1BN+\x1B$(CGQ\x1B(B"),
        ("iso-2022-kr", "a한\n", b"\x1B$)Ca\x0EGQ\x0F\n"),
        ("hz", "~中~", b"~~~{VP~}~~"),
        ("utf-7", "é+-~", b"+AOkAKw--+AH4-"),
        ("utf-7-imap", "~peter/mail/台北/日本語", b"~peter/mail/&U,BTFw-/&ZeVnLIqe-"),
    ] {
        assert_eq!(spell(text, name), bytes, "{name}");
        assert_eq!(
            Converter::new(named(name), Encoding::UTF_8).convert(bytes).unwrap(),
            text.as_bytes()
        );
    }
    assert_eq!(spell("\u{FB2C}", "cp1255"), b"\xF9\xCC\xD1");
    for (name, bad) in [
        ("utf-7", "+AOl-"),
        ("utf-7", "+A-"),
        ("utf-7", "a+"),
        ("utf-7-imap", "&AGE-"),
        ("utf-7-imap", "&AOk"),
    ] {
        assert!(
            Converter::new(named(name), Encoding::UTF_8).convert(bad.as_bytes()).is_err(),
            "{bad}"
        );
    }
}

#[test]
fn transcode_agrees_with_a_converter_on_pages() {
    for name in
        ["cp1251", "cp1258", "ibm037", "shift_jis", "gb18030", "iso-2022-jp", "euc-jis-2004"]
    {
        for text in ["", "\u{FEFF}a", "a¥", "🙈", &"Да, 日本語, déjà. ".repeat(900)] {
            let (page, mut output) = (named(name), vec![0; 100_000]);
            for (from, to, input) in [
                (page, Encoding::UTF_16BE, spell(text, name)),
                (page, Encoding::UTF_8, [&spell(text, name)[..], b"\x81"].concat()),
                (Encoding::UTF_8, page, text.into()),
                (
                    Encoding::UTF_8,
                    page,
                    Converter::new(page, Encoding::UTF_8).convert(&spell(text, name)).unwrap(),
                ),
            ] {
                let found = unishift::transcode(from, to, &input, &mut output)
                    .map(|len| output[..len].to_vec());
                assert_eq!(
                    found.ok(),
                    Converter::new(from, to).convert(&input).ok(),
                    "{from} to {to}"
                );
            }
        }
    }
}
