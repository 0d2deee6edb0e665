//! `unishift detect --explain`. The samples are model-written.

use serde_json::{Value, json};

use crate::support::{Sandbox, utf16le};

/// `Мы получили ваше письмо.` in cp866.
const LETTER: &[u8] = b"Dear all,\n\x8C\xEB \xAF\xAE\xAB\xE3\xE7\xA8\xAB\xA8 \xA2\xA0\xE8\xA5 \xAF\xA8\xE1\xEC\xAC\xAE.\n";

fn tree() -> Sandbox {
    Sandbox::with(&[
        ("t/a.txt", b"plain\n"),
        ("t/b.png", b"\x89PNG\r\n\x1A\n\0\0"),
        ("t/c.txt", &["déjà été\nb".as_bytes(), b"\xFF", "é\n".as_bytes()].concat()),
        ("t/d.txt", &utf16le("\u{FEFF}wide")),
        ("t/e.txt", LETTER),
        ("t/f.html", b"<html><meta charset=iso-8859-15>Un caf\xE9: 2 \xA4\n"),
        ("t/g.log", &["déjà été\n".as_bytes(), LETTER].concat()),
        ("t/h.txt", b""),
    ])
}

#[test]
fn an_explanation_only_adds_to_the_verdict() {
    let sandbox = tree();
    let mut explained =
        sandbox.run("detect --explain --json t missing").expect(3, "missing").json();
    let rule = |file: &mut Value| {
        file.as_object_mut().unwrap().remove("explanation").unwrap()["decided_by"]["rule"].clone()
    };
    assert_eq!(
        explained.iter_mut().map(rule).collect::<Value>(),
        json!([
            "ascii",
            "signature",
            "utf8-first",
            "bom",
            "guess",
            "declaration",
            "page-line",
            "ascii"
        ])
    );
    assert_eq!(explained, sandbox.run("detect --json t").expect(0, "").json());

    let text = sandbox.run("detect --explain t").expect(0, "").text();
    let verdicts = text.lines().filter(|line| line.starts_with('t'));
    assert!(verdicts.eq(sandbox.run("detect t").text().lines()), "{text}");
}

#[test]
fn a_guess_shows_its_rivals_and_the_rules_before_it() {
    let text =
        tree().pipe("detect --explain --candidates cp1251,cp866", LETTER).expect(0, "").text();
    let squeezed = text.split_whitespace().collect::<Vec<_>>().join(" ");
    for words in [
        "standard input: cp866 (a guess)",
        "Decided by the rule \"guess\": of the candidates, cp866 gives",
        "Мы получили ваше письмо. windows-1251 <0.001 Њл Ї®«гзЁ«Ё",
        "bom no it has no byte order mark",
        "utf8 no it has bytes that are not valid UTF-8",
    ] {
        assert!(squeezed.contains(words), "{words} in {text}");
    }
}

#[test]
fn a_declaration_that_loses_is_named() {
    for (body, words) in [
        (&LETTER.repeat(3)[..], "names iso-8859-5, but it has bytes that are no text in that"),
        ("déjà été".as_bytes(), "names iso-8859-5, but the structure of the bytes counts for more"),
    ] {
        let input = [b"<?xml version='1.0' encoding='iso-8859-5'?>\n", body].concat();
        let text = tree().pipe("detect --explain", &input).expect(0, "").text();
        assert!(text.contains(words), "{text}");
    }
}

#[test]
fn the_text_cannot_steer_the_terminal() {
    let input =
        "é \x1B]0;title\x07 \u{202E}txt.exe \u{9B}2J \u{2066} and some more words".as_bytes();
    for arguments in ["detect --explain", "detect --explain --json"] {
        let text = tree().pipe(arguments, input).expect(0, "").text();
        assert!(text.contains("txt.exe"), "{text}");
        assert!(
            text.chars().all(|character| matches!(character, '\n' | ' '..='~' | 'é')),
            "{text:?}"
        );
    }
}

#[test]
fn an_endless_line_is_shown_in_part() {
    let sandbox = Sandbox::with(&[("long", &b"le caf\xE9 \xE9tait ferm\xE9, ".repeat(200_000))]);
    let found = &sandbox.run("detect --explain --json long").expect(0, "").json()[0];
    let line = found["explanation"]["readings"][0]["lines"][0].as_str().unwrap();
    assert!(line.contains("café était") && line.chars().count() == 60, "{line}");
}
