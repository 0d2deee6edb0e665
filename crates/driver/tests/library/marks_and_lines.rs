use unishift::{Bom, Converter, DataErrorKind, Encoding, Error, Newline, OnError, Warning};

use crate::{named, spell};

fn utf8(converter: Converter, text: &str) -> String {
    String::from_utf8(converter.convert(text.as_bytes()).unwrap()).unwrap()
}

#[test]
fn marks_follow_the_rule() {
    let text = "\u{FEFF}\u{FEFF}a\u{FEFF}\n\u{FEFF}b";
    for (from, bom, expected) in [
        ("utf-8", Bom::Auto, text),
        ("auto", Bom::Auto, "\u{FEFF}a\u{FEFF}\n\u{FEFF}b"),
        ("utf-8", Bom::Add, "\u{FEFF}a\u{FEFF}\n\u{FEFF}b"),
        ("utf-8", Bom::Strip, "a\u{FEFF}\n\u{FEFF}b"),
        ("utf-8", Bom::StripAll, "a\u{FEFF}\nb"),
    ] {
        assert_eq!(
            utf8(Converter::new(named(from), Encoding::UTF_8).bom(bom), text),
            expected,
            "{bom:?}"
        );
    }
}

#[test]
fn a_lone_cr_is_no_line_end() {
    let convert = |newline| {
        utf8(
            Converter::new(Encoding::UTF_8, Encoding::UTF_8).newline(newline),
            "a\r\nb\nc\rd\r\r\ne\r",
        )
    };
    assert_eq!(convert(Newline::Lf), "a\nb\nc\rd\r\ne\r");
    assert_eq!(convert(Newline::CrLf), "a\r\nb\r\nc\rd\r\r\ne\r");
}

#[test]
fn every_signature_is_decoded_before_it_is_dropped() {
    for input in [
        &b"\x0E\xFE\xFF\x12\x9C"[..],
        b"\x0F\xFE\xFF\x04\x1C",
        b"\x1F\xA5\xFF\x12\x9C",
        &spell("\u{FEFF}М", "bocu-1"),
        &spell("М", "utf-32"),
    ] {
        assert_eq!(
            Converter::new(Encoding::AUTO, Encoding::UTF_8).convert(input).unwrap(),
            "М".as_bytes()
        );
    }
}

#[test]
fn another_forms_mark_is_an_error_or_a_warning() {
    let convert = |from, policy, input: &[u8]| {
        Converter::new(named(from), Encoding::UTF_8)
            .on_error(policy)
            .convert_stream(input, Vec::new())
    };
    for (from, input, marked) in [
        ("utf-8", &b"\xFF\xFEa\0"[..], "utf-16le"),
        ("utf-16be", b"\xFF\xFEa\0", "utf-16le"),
        ("utf-16", b"\xEF\xBB\xBFa", "utf-8"),
    ] {
        let Err(Error::Data(error)) = convert(from, OnError::Strict, input) else {
            panic!("{from} took it")
        };
        assert_eq!(error.suggested_encoding(), Some(named(marked)));
    }
    for (from, input, marked) in
        [("latin1", &b"\xEF\xBB\xBFa"[..], "utf-8"), ("utf-16le", b"\xFF\xFE\0\0", "utf-32le")]
    {
        assert_eq!(
            convert(from, OnError::Strict, input).unwrap().warnings,
            [Warning::ForeignMark(named(marked))]
        );
    }
    assert_eq!(convert("cesu-8", OnError::Strict, b"\xEF\xBB\xBFa").unwrap().warnings, []);
}

#[test]
fn a_required_mark_is_missing_from_empty_input_too() {
    let result = Converter::new(Encoding::AUTO, Encoding::UTF_8).require_bom(true).convert(b"");
    assert!(
        matches!(result, Err(Error::Data(error)) if error.kind() == DataErrorKind::MissingMark)
    );
}

#[test]
fn several_inputs_make_one_text() {
    for to in ["scsu", "bocu-1", "unicmprs-le", "dude", "iso-2022-jp", "utf-32"] {
        let mut session = Converter::new(Encoding::UTF_8, named(to)).session(Vec::new()).unwrap();
        for part in ["прив", "", "ет, мир"] {
            session.append(part.as_bytes()).unwrap();
        }
        assert_eq!(session.finish().unwrap(), spell("привет, мир", to), "{to}");
    }
}

#[test]
fn senseless_options_are_refused() {
    for converter in [
        Converter::new(Encoding::UTF_8, Encoding::AUTO),
        Converter::new(Encoding::UTF_8, Encoding::ASCII).bom(Bom::Add),
        Converter::new(Encoding::UTF_8, Encoding::UTF_8).fallback(Encoding::ASCII),
        Converter::new(Encoding::AUTO, Encoding::UTF_8).fallback(Encoding::SCSU),
        Converter::new(Encoding::UTF_8, Encoding::UTF_8).mixed(true),
        Converter::new(Encoding::AUTO, Encoding::UTF_8).candidates([Encoding::UTF_8]),
    ] {
        assert!(matches!(converter.convert(b"a"), Err(Error::Options(_))), "{converter:?}");
    }
}

#[test]
fn line_ends_are_the_same_in_every_form() {
    let text = "a\r\nb\n\u{FEFF}c\r\u{FEFF}\u{D0A}\u{A0D}\r\r\n\u{85}\r";
    for (newline, lone_cr, expected) in [
        (Newline::Keep, false, "a\r\nb\nc\r\u{FEFF}\u{D0A}\u{A0D}\r\r\n\u{85}\r"),
        (Newline::Keep, true, "a\r\nb\nc\r\u{D0A}\u{A0D}\r\r\n\u{85}\r"),
        (Newline::Lf, false, "a\nb\nc\r\u{FEFF}\u{D0A}\u{A0D}\r\n\u{85}\r"),
        (Newline::Lf, true, "a\nb\nc\n\u{D0A}\u{A0D}\n\n\u{85}\n"),
        (Newline::CrLf, true, "a\r\nb\r\nc\r\n\u{D0A}\u{A0D}\r\n\r\n\u{85}\r\n"),
    ] {
        for to in ["utf-8", "utf-16le", "utf-16be", "utf-32le", "utf-32be", "gb18030", "bocu-1"] {
            let converter = Converter::new(Encoding::UTF_8, named(to)).bom(Bom::StripAll);
            let converted = converter.newline(newline).lone_cr(lone_cr).convert(text.as_bytes());
            assert_eq!(converted.unwrap(), spell(expected, to), "{newline:?}, {lone_cr}, {to}");
        }
    }
}

#[test]
fn nel_ends_the_lines_of_ebcdic_in_a_target_that_lacks_it() {
    for to in ["utf-8", "utf-16be", "ascii"] {
        let converter = Converter::new(named("ibm037"), named(to)).newline(Newline::CrLf);
        assert_eq!(
            converter.convert(b"\xC1\x15\xC2\x0D\x15\x25").unwrap(),
            spell("A\r\nB\r\n\r\n", to)
        );
    }
}

#[test]
fn only_a_file_with_no_other_line_end_warns_of_lone_crs() {
    let warnings = |input: &str, newline, lone_cr| {
        let converter =
            Converter::new(Encoding::UTF_8, Encoding::UTF_8).newline(newline).lone_cr(lone_cr);
        converter.convert_stream(input.as_bytes(), Vec::new()).unwrap().warnings
    };
    for newline in [Newline::Lf, Newline::CrLf] {
        assert_eq!(warnings("a\rb", newline, false), [Warning::OnlyLoneCrs]);
        assert_eq!(
            [
                warnings("a\rb\n", newline, false),
                warnings("a\rb", newline, true),
                warnings("a", newline, false)
            ],
            [[]; 3]
        );
    }
}

#[test]
fn a_kept_mark_is_the_first_inputs() {
    let joined = |to: &str, inputs: &[&str]| {
        let mut session =
            Converter::new(Encoding::AUTO, named(to)).bom(Bom::Keep).session(Vec::new()).unwrap();
        inputs.iter().for_each(|input| drop(session.append(input.as_bytes()).unwrap()));
        session.finish().unwrap()
    };
    assert_eq!(joined("utf-8", &["", "\u{FEFF}a", "\u{FEFF}b"]), "\u{FEFF}ab".as_bytes());
    assert_eq!(joined("utf-16", &["a", "\u{FEFF}b"]), b"a\0b\0");
    assert_eq!(joined("latin1", &["\u{FEFF}a"]), b"a");
}
