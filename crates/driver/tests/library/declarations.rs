//! Documents that say what encoding they have.

use unishift::{Bom, Converter, Declarations, Detection, Encoding, Evidence, Warning, detect};

use crate::{named, spell};

/// Each has `@` where it names its encoding.
const DOCUMENTS: [&str; 13] = [
    "<?xml version='1.0' encoding = '@' standalone='yes'?><a>",
    "<?xml version=\"1.0\" encoding=\"@\"?>\n<html><head><meta charset='@'/></head><p>",
    "\n<!-- <meta charset=big5> -->\n<!DOCTYPE html>\n<title>a > b</title><meta name=x content='charset=gbk'><META CHARSET=@>",
    "<html><script>w('<meta charset=big5>')</script><meta content=\"text/html;charset=@\" http-equiv=content-type>",
    "<?php if ($a > 1) { ?>\n<html><meta charset=\"@\">",
    "@charset \"@\";",
    "#!/usr/bin/env ruby\n# encoding: @\n",
    "\n# This Python file uses the following encoding: @\n",
    ";; -*- mode: lisp; coding: @-dos -*-\r\n",
    "/* -*- coding: @ -*- */\n",
    "// One\n// Two\n// vim: set ts=4 fileencoding=@:\n",
    "#coding=@\n",
    "# A comment\n#, fuzzy\nmsgid \"\"\nmsgstr \"\"\n\"Language: ru\\n\"\n\"Content-Type: text/plain; charset=@\\n\"\n\nmsgstr ",
];

fn document(pattern: &str, label: &str) -> String {
    let is_coding_line = pattern.contains("coding: ") || pattern.contains("coding=@");
    let label = if is_coding_line { label.to_lowercase() } else { label.into() };
    pattern.replace("@charset", "\0").replace('@', &label).replace('\0', "@charset") + "Да\n"
}

fn convert(converter: &Converter, input: &[u8]) -> (Vec<u8>, Vec<Warning>) {
    let mut output = Vec::new();
    let warnings = converter.convert_stream(input, &mut output).unwrap().warnings;
    (output, warnings)
}

#[test]
fn a_declaration_is_evidence_and_is_made_to_name_the_target() {
    for pattern in DOCUMENTS {
        let input = spell(&document(pattern, "ISO-8859-5"), "iso-8859-5");
        let found = detect(&input[..]).unwrap();
        assert!(
            matches!(found, Detection::Text { evidence: Evidence::Declared, .. }),
            "{pattern}: {found:?}"
        );
        for (to, label) in
            [("utf-8", "UTF-8"), ("cp866", "IBM866"), ("sjis", "Shift_JIS"), ("utf-16", "UTF-16")]
        {
            let converted = convert(&Converter::new(Encoding::AUTO, named(to)), &input);
            assert_eq!(
                converted,
                (spell(&document(pattern, label), to), vec![]),
                "{pattern} to {to}"
            );
        }
    }
}

#[test]
fn a_declaration_is_found_in_any_source_encoding() {
    for (pattern, from) in DOCUMENTS.into_iter().flat_map(|pattern| {
        ["utf-16", "utf-32be", "scsu", "ibm1025", "utf-7"].map(|from| (pattern, from))
    }) {
        let input = spell(&document(pattern, "KOI8-R"), from);
        let converter = Converter::new(named(from), Encoding::UTF_8);
        let (kept, warnings) = convert(&converter, &input);
        assert_eq!(kept, document(pattern, "KOI8-R").as_bytes());
        assert!(
            matches!(warnings[..], [Warning::FalseDeclaration { can_be_updated: true, .. }]),
            "{pattern} from {from}"
        );
        let updated = converter.declarations(Declarations::Update).convert(&input).unwrap();
        assert_eq!(String::from_utf8(updated).unwrap(), document(pattern, "UTF-8"), "{from}");
    }
}

#[test]
fn what_only_looks_like_a_declaration_is_left_alone() {
    for text in [
        "# Notes on the old encoding: latin1\né",
        "x = 1\n# coding: latin-1\né",
        "# one\n# two\n# coding: latin-1\né",
        "<config><meta charset='latin1'/>é",
        "<?xml version='1.0'?><feed><meta charset='latin1'/>é",
        "<html><meta charset='{{ charset }}'>é",
        "a { }\n@charset \"latin1\";é",
        "# encoding: binary\né",
        "msgid \"\"\nmsgstr \"\"\n\"Content-Type: text/plain; charset=CHARSET\\n\"\né",
    ] {
        assert_eq!(
            convert(&Converter::new(Encoding::AUTO, Encoding::UTF_8), text.as_bytes()),
            (text.into(), vec![])
        );
    }
}

#[test]
fn a_declaration_that_the_text_belies_is_not_believed() {
    let text = "<html><meta charset=@><p>В архиве хранятся письма за тридцать лет.";
    let input = spell(&text.replace('@', "iso-8859-1"), "cp1251");
    let (output, warnings) = convert(&Converter::new(Encoding::AUTO, Encoding::UTF_8), &input);
    assert_eq!(
        (output, warnings),
        (text.replace('@', "UTF-8").into(), vec![Warning::Guessed(named("cp1251"))])
    );
}

#[test]
fn utf16_in_xml_is_named_by_whether_it_has_a_mark() {
    let converter = Converter::new(Encoding::AUTO, Encoding::UTF_16BE);
    let input = b"<?xml version='1.0'?><a/>";
    assert_eq!(
        converter.convert(input).unwrap(),
        spell("<?xml version='1.0' encoding=\"UTF-16BE\"?><a/>", "utf-16be")
    );
    assert_eq!(
        converter.bom(Bom::Add).convert(input).unwrap(),
        spell("\u{FEFF}<?xml version='1.0'?><a/>", "utf-16be")
    );
}

#[test]
fn by_default_dumps_and_mail_get_only_a_warning() {
    for text in [
        "-- MySQL dump\n\n/*!40101 SET @OLD=@@X */;\n/*!40101 SET NAMES latin1 */;\né",
        "--\nSET statement_timeout = 0;\nSET client_encoding TO 'WIN1252';\né",
        "From: a@example.org\nContent-Type: text/plain;\n\tcharset=\"iso-8859-1\"\n\né",
    ] {
        let converter =
            Converter::new(Encoding::AUTO, Encoding::UTF_8).fallback(Encoding::ISO_8859_1);
        let (output, warnings) = convert(&converter, &spell(text, "latin1"));
        assert_eq!(output, text.as_bytes());
        assert!(
            matches!(warnings[0], Warning::FalseDeclaration { can_be_updated, .. } if can_be_updated != text.starts_with("From")),
            "{text}"
        );
    }
}
