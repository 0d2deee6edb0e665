//! Kinds of file: what is recognised, what is kept true, and that the pieces never matter. The samples are
//! model-written.

use std::fs;
use std::path::Path;

use unishift::migrate::{Migration, Outcome, Record, Summary, Undo};
use unishift::{Bom, Converter, Declarations, Encoding, FileKind, Treatment, Warning};

const FRENCH: &str = "Le café de la gare est fermé, mais la crêperie à côté reste ouverte.";
const RUSSIAN: &str = "Добрый день, коллеги. Отчёт за прошлый месяц готов, посмотрите его сегодня.";

fn encoded(text: &str, name: &str) -> Vec<u8> {
    Converter::new(Encoding::UTF_8, name.parse().unwrap()).convert(text.as_bytes()).unwrap()
}

fn auto() -> Converter {
    Converter::new(Encoding::AUTO, Encoding::UTF_8).fallback(Encoding::WINDOWS_1252)
}

fn kind_of(name: &str, bytes: &[u8]) -> Option<&'static str> {
    auto().identify(bytes, Some(Path::new(name))).unwrap().file_kind.map(FileKind::name)
}

/// Migrates one file in place, checks that it can be undone without a kept original, and returns its new content.
fn migrated_by(converter: Converter, name: &str, bytes: &[u8]) -> (Vec<u8>, Record, Summary) {
    let tree = tempfile::tempdir().unwrap();
    let path = tree.path().join(name);
    fs::write(&path, bytes).unwrap();
    let migration = Migration::in_place(converter, tree.path());
    let record = std::sync::Mutex::new(None);
    let summary = migration.run(|event| {
        if let unishift::migrate::Event::Finished(finished) = event {
            *record.lock().unwrap() = Some(finished.clone());
        }
    });
    let summary = summary.unwrap();
    let new = fs::read(&path).unwrap();
    assert_eq!(summary.kept_files, 0, "{name}");
    assert!(Undo::new(migration.manifest_path()).run(|_| {}).unwrap().is_complete());
    assert!(fs::read(&path).unwrap() == bytes, "{name} is not restored");
    (new, record.into_inner().unwrap().unwrap(), summary)
}

fn migrated(name: &str, bytes: &[u8]) -> (String, Record) {
    let (new, record, _) = migrated_by(auto(), name, bytes);
    (String::from_utf8_lossy(&new).into(), record)
}

/// A kind, a name, a sample with `~` for some text, and a twin that only looks like it.
const PROTECTED: &[(&str, &str, &str, &str)] = &[
    ("serialized", "a", "a:1:{i:0;s:68:\"~\";}", "a:1: ~"),
    ("serialized", "a", "id|i:4;note|s:68:\"~\";", "id|s:~"),
    ("pickle", "a", "(dp0\nVnote\np1\nV~\np2\ns.", "(see below)\n~\n"),
    ("marc", "a", "00110nam  2200037   4500245007200000 ~", "00110 2200037 4500 ~"),
    ("warc", "a", "WARC/1.0\r\nContent-Length: 68\r\n\r\n~", "WARC/ARC files: ~"),
    ("vcs-dump", "a", "blob\nmark :1\ndata 68\n~\n", "feature list\n~\n"),
    ("vcs-dump", "a", "head\t1.1;\naccess;\n@~@\n", "head of the list;\n~\n"),
    ("torrent", "a", "d8:announce68:~e", "d8: ~"),
    ("info", "a", "This is a.info\n\n\x1F\nFile: a.info\n~\n", "This is a note\n~\n"),
    ("packed", "a", "#!/bin/sh\n# This is a shell archive\n~\n", "~\n# This is a shell archive\n"),
    ("signed", "a", "-----BEGIN PGP SIGNED MESSAGE-----\n\n~\n", "-----\n~\n"),
    (
        "mail",
        "a",
        "From: a@example.org\nSubject: a\n\n~\n",
        "From: Anne\nTo: Marc\nSubject: a\n\n~\n",
    ),
    (
        "mail",
        "a",
        "From a Mon Jan  1 00:00:00 2001\nReceived: by b\n\tc\nTo: d\n\n~\n",
        "From the mayor\nSubject: a\n\n~\n",
    ),
    (
        "mail",
        "a",
        "\nFrom a@b Mon Jan  1 00:00:00 2001\nSubject: a\n\n~\n",
        "Date: 2001\nFrom: a@b\n~\n",
    ),
    ("rtf", "a", "{\\rtf1 ~}", "~ {\\rtf1}"),
    ("postscript", "a", "%!PS\n(~) show\n", "% PS\n~\n"),
    ("dxf", "a", "999\nnote\n  0\nSECTION\n  1\n~\n", "0\n1\n~\n"),
    ("ofx", "a", "OFXHEADER:100\n\n~\n", "OFX: ~"),
    ("edi", "a", "MSH|^_\\&|~\r", "UNABLE TO SAY: ~"),
    ("vcard", "a", "BEGIN:VCARD\nVERSION:2.1\nNOTE:~\n", "BEGIN:VCARD\nVERSION:3.0\nNOTE:~\n"),
    ("hunspell", "a.dic", "1\n~\n", "~\n"),
    ("hunspell", "a.aff", "SET ISO8859-1\nTRY ~\n", "~\n"),
    ("registry", "a", "REGEDIT4\r\n\r\n\"k\"=\"~\"\r\n", "Run REGEDIT4: ~"),
    ("rc", "a.rc", "STRINGTABLE { 1 \"~\" }\n", "caption always \"~\"\n"),
    (
        "rc",
        "a",
        "#pragma code_page(1252)\n// ~\n#pragma code_page(1251)\n",
        "Write this:\n#pragma code_page(1)\n~",
    ),
    (
        "sql",
        "a",
        "CREATE TABLE t (`a b` blob);\nINSERT INTO t VALUES ('~');\n",
        "CREATE TABLE t (a blob); -- ~\n",
    ),
    (
        "sql",
        "a.sql",
        "insert into t values (_binary '~');\n",
        "create table t (blob_id int);\ninsert into t values ('~');\n",
    ),
    (
        "sql",
        "a",
        "SET NAMES latin1;\n-- ~\nSET NAMES cp1251;\n-- ~\n",
        "SET x = 1;\nCOPY t FROM stdin;\nSET NAMES binary\n~\n\\.\n",
    ),
    ("sql", "a", "SET NAMES binary;\n-- ~\n", "Set names aside: ~"),
    ("gedcom", "a", "0 HEAD\n1 CHAR ANSEL\n0 NOTE ~\n", "0 HEAD\n0 NOTE ~\n1 CHAR ANSEL\n"),
    ("html", "a", "<?xml version='1.0' encoding='koi8-r'?><html><meta charset=latin1>~", "<p>~"),
];

#[test]
fn each_protected_kind_is_kept_and_its_twin_is_converted() {
    for &(kind, name, sample, twin) in PROTECTED {
        let sample = encoded(&sample.replace('~', FRENCH).replace("^_", "^~"), "cp1252");
        assert_eq!(kind_of(name, &sample), Some(kind));
        let (new, record, summary) = migrated_by(auto(), name, &sample);
        assert_eq!((record.outcome, new == sample), (Outcome::Protected, true), "{kind}");
        assert!(summary.is_complete());
        assert_eq!((summary.protected[0].kind.name(), summary.protected[0].files), (kind, 1));
        let warnings = auto().convert_stream(&sample[..], Vec::new()).unwrap().warnings;
        let warns = warnings.iter().any(|warning| matches!(warning, Warning::Protected { .. }));
        assert!(warns || name != "a", "{kind}: {warnings:?}");

        let twin = twin.replace('~', FRENCH);
        assert_eq!(migrated(name, &encoded(&twin, "cp1252")).0, twin);
    }
    for kind in FileKind::all().filter(|kind| kind.treatment() == Treatment::Protected) {
        assert!(PROTECTED.iter().any(|row| row.0 == kind.name()), "{kind} has no sample");
    }
}

#[test]
fn a_file_with_nothing_to_convert_is_unchanged_whatever_its_kind() {
    for text in ["plain", FRENCH] {
        for &(kind, name, sample, _) in PROTECTED {
            let sample = sample.replace('~', text).replace("^_", "^~");
            assert_eq!(migrated(name, sample.as_bytes()).1.outcome, Outcome::Unchanged, "{kind}");
        }
    }
}

/// A name; a sample with `~` for some text, `^` for the label and `|` for much filler; and the label before and after.
const DECLARED: &[(&str, &str, &str, &str)] = &[
    ("a.rc", "#include \"a.h\"\n|  #  pragma code_page ( ^ )\n// ~\n", "1251", "65001"),
    (
        "a",
        "/*!40101 SET NAMES ^ */;\nSET character_set_client = utf8;\nSET character_set_client = @saved;\n-- ~\n|/*!50003 SET character_set_client  = ^ */ ;\n-- ~\n",
        "cp1251",
        "utf8mb4",
    ),
    ("a", "--\n\\restrict a\nSET client_encoding = '^';\n|-- ~\n", "WIN1251", "UTF8"),
    ("a", "package A;\n|__END__\n\n=encoding ^\n\n~\n", "cp1251", "UTF-8"),
    (
        "a",
        "% a\n\\documentclass[12pt]{article}\n\\usepackage[^]{inputenc}\n\\begin{document}\n~\n|\\usepackage[koi8-r]{inputenc}\n",
        "cp1251",
        "utf8",
    ),
    ("a", "\\encoding ^\n|SET NAMES '^';\n-- ~\n", "WIN1251", "UTF8"),
    ("a", "USE a; SET NAMES ^;\n|SET CHARACTER SET ^;\n-- ~\n", "cp1251", "utf8mb4"),
    ("a.tex", "|\\usepackage [^] {inputenc}\n~\n", "cp1251", "utf8"),
    ("a.jsp", "<%@ page contentType=\"text/html;\n  charset=^\" %>\n|~\n", "windows-1251", "UTF-8"),
    ("a.vim", "|  :scripte ^\n\" ~\n", "cp1251", "utf-8"),
    (
        "a",
        "<?php\n|header('Content-Type: text/html; charset=^');\necho '<meta charset=\"^\">~';\n",
        "windows-1251",
        "UTF-8",
    ),
    (
        "a",
        "<%@ page pageEncoding=\"^\" %>\n~\n|<% request.setCharacterEncoding(\"^\"); %>\n",
        "windows-1251",
        "UTF-8",
    ),
    (
        "a",
        "~\n|\n;; Local Variables:\n;; mode: text\n;; coding: ^-unix\n;; End:\n",
        "cp1251",
        "utf-8",
    ),
    ("a", "~\n|# vim: set ts=4 fenc=^ :\n\n", "cp1251", "utf-8"),
];

#[test]
fn far_declarations_are_believed_and_made_true() {
    for &(name, sample, before, after) in DECLARED {
        // The last is too large to be read at once.
        for lines in [0, 400, 30_000] {
            let filler = "# forty bytes of nothing in particular\n".repeat(lines);
            let fill =
                |label| sample.replace('^', label).replace('~', RUSSIAN).replace('|', &filler);
            let old = encoded(&fill(before), "cp1251");
            let (new, record) = migrated(name, &old);
            assert!(new == fill(after), "{sample} {lines}: {:?}", record.detail);

            let converter = Converter::new("cp1251".parse().unwrap(), Encoding::UTF_8);
            for chunk_size in [64, 1000, 1 << 20] {
                if lines > 400 && chunk_size == 64 {
                    continue;
                }
                let updating =
                    converter.clone().declarations(Declarations::Update).chunk_size(chunk_size);
                let mut session = updating.session(Vec::new()).unwrap();
                session.name_next_input(name);
                assert_eq!(session.append(&old).unwrap().warnings, [], "{sample}");
                assert!(
                    session.finish().unwrap() == new.as_bytes(),
                    "{sample} {lines} {chunk_size}"
                );
            }
            let mut session = converter.session(Vec::new()).unwrap();
            session.name_next_input(name);
            let warnings = session.append(&old).unwrap().warnings;
            assert!(
                matches!(warnings[..], [Warning::FalseDeclaration { can_be_updated: true, .. }]),
                "{sample}"
            );
            assert!(session.finish().unwrap() == fill(before).as_bytes());
        }
    }
}

#[test]
fn a_byte_at_a_time_gives_the_same() {
    for &(_, sample, before, after) in DECLARED.iter().filter(|row| row.0 == "a") {
        let fill = |label| sample.replace('^', label).replace('~', RUSSIAN).replace('|', "");
        let mut incremental = auto().declarations(Declarations::Update).incremental().unwrap();
        let mut output = Vec::new();
        for byte in encoded(&fill(before), "cp1251") {
            incremental.push(&[byte], &mut output).unwrap();
        }
        assert_eq!(incremental.finish(&mut output).unwrap().warnings, []);
        assert_eq!(String::from_utf8(output).unwrap(), fill(after));
    }
}

#[test]
fn a_declaration_with_no_name_for_the_target_protects_its_file() {
    let old = encoded(&format!("\\usepackage[latin1]{{inputenc}}\n{FRENCH}\n"), "latin1");
    let converter = Converter::new(Encoding::AUTO, Encoding::UTF_16);
    let (_, record, _) = migrated_by(converter, "a.tex", &old);
    assert_eq!(record.protection, Some("its declaration has no name for the target"));
}

#[test]
fn a_far_declaration_that_a_plain_conversion_cannot_reach_gets_a_warning() {
    let old = encoded(&format!("{FRENCH}\n# vim: fenc=latin1\n"), "latin1");
    let report =
        Converter::new(Encoding::AUTO, Encoding::UTF_16).convert_stream(&old[..], Vec::new());
    let warnings = report.unwrap().warnings;
    assert!(matches!(warnings[..], [Warning::FalseDeclaration { can_be_updated: false, .. }]));
}

#[test]
fn rows_without_their_table_are_protected_if_they_show_binary_values() {
    let rows = |names: &str, value: &[u8]| {
        [format!("SET NAMES {names};\nINSERT INTO t VALUES ('").as_bytes(), value, b"');\n"]
            .concat()
    };
    assert_eq!(migrated("a", &rows("utf8mb4", b"\xC0\xA8AB")).1.outcome, Outcome::Protected);
    assert_eq!(migrated("a", &rows("latin1", b"\xC0\xA8\x01B")).1.outcome, Outcome::Protected);
    assert_eq!(migrated("a", &rows("latin1", b"caf\xE9")).1.outcome, Outcome::Converted);
}

#[test]
fn a_whole_page_gets_a_meta_but_never_within_a_program() {
    for (old, new) in [
        ("<html lang=fr><head id=a><title>~", "<html lang=fr><head id=a>^<title>~"),
        ("<!DOCTYPE html>\n<p>~", "<!DOCTYPE html>^\n<p>~"),
        ("<html><head><meta charset=none>~", "<html><head>^<meta charset=none>~"),
        ("<? echo \"<html><head>~\" ?>", "<? echo \"<html><head>~\" ?>"),
    ] {
        let expected = new.replace('~', FRENCH).replace('^', "<meta charset=\"UTF-8\"/>");
        assert_eq!(migrated("a", &encoded(&old.replace('~', FRENCH), "cp1252")).0, expected);
    }
}

#[test]
fn a_bom_stays_or_comes_where_the_reader_needs_it_and_is_warned_of_where_it_harms() {
    let with_bom = format!("\u{FEFF}{FRENCH}");
    assert_eq!(migrated("a.ps1", &encoded(FRENCH, "cp1252")).0, with_bom);
    assert_eq!(migrated("a.ps1", b"ascii").0, "ascii");
    let script = "\u{FEFF}#pragma code_page(65001)\n";
    assert_eq!(migrated("a.rc", script.as_bytes()).0, script);
    assert_eq!(migrated("a.pas", &encoded(FRENCH, "utf-16")).0, with_bom);
    assert_eq!(migrated("a.pas", &encoded(FRENCH, "cp1252")).0, FRENCH);
    let stripped = migrated_by(auto().bom(Bom::Strip), "a.ps1", with_bom.as_bytes()).0;
    assert_eq!(stripped, FRENCH.as_bytes());
    for text in ["#!/bin/sh\n", "#!/usr/bin/perl\n", "{\"a\": 1}\n", "<?php echo 1;"] {
        let converter = auto().bom(Bom::Add);
        let warnings = converter.convert_stream(text.as_bytes(), Vec::new()).unwrap().warnings;
        assert!(matches!(warnings[..], [Warning::UnwantedMark(_)]), "{text}");
        let (_, record, _) = migrated_by(converter, "a", text.as_bytes());
        assert!(record.detail.unwrap().contains("byte order mark"), "{text}");
    }
}

#[test]
fn records_that_lose_their_width_are_listed_for_review() {
    let records = encoded("Anne   Lyon \nRené   Nîmes\nMarc   Paris\n", "cp1252");
    assert_eq!(migrated_by(auto(), "a", &records).2.to_review.len(), 1);
    assert_eq!(migrated_by(auto(), "a", &records[1..]).2.to_review, []);
}

#[test]
fn the_manual_has_every_kind() {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../docs/kinds.md");
    let manual = fs::read_to_string(path).unwrap();
    let rows: Vec<_> = manual
        .lines()
        .filter(|line| line.starts_with("| `") && line.matches('|').count() == 5)
        .collect();
    let row = |kind: FileKind| {
        format!(
            "| `{kind}` | {} | {} | {} |",
            kind.treatment().name(),
            kind.description(),
            kind.reason()
        )
    };
    assert_eq!(rows, FileKind::all().map(row).collect::<Vec<_>>());
}
