//! UTF-7 and HZ, and the ASCII that only looks like them. The samples are model-written.

use unishift::{Converter, Detection, Encoding, Evidence, Warning};

use crate::{named, spell};

const FRENCH: &str = "Déjà l'été s'achève à Nîmes.\n";
const CHINESE: &str = "档案里存着三十年的信件、发票和笔记，没有人记得它们是用什么编码保存的。";

fn auto() -> Converter {
    Converter::new(Encoding::AUTO, Encoding::UTF_8).threads(1)
}

fn verdict(converter: &Converter, input: &[u8]) -> (Encoding, Evidence, f64) {
    match converter.detect(input).unwrap() {
        Detection::Text { encoding, evidence, confidence, error: None, .. } => {
            (encoding, evidence, confidence.value())
        }
        other => panic!("{other:?}"),
    }
}

#[track_caller]
fn assert_is_ascii(text: &str) {
    assert_eq!(
        verdict(&auto(), text.as_bytes()),
        (Encoding::ASCII, Evidence::Content, 1.0),
        "{text}"
    );
}

/// Random digits of base 64, the same in every run.
fn random_digits(seed: u32, len: usize) -> String {
    const DIGITS: &[u8; 64] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    let mut bytes = vec![0; len];
    blake3::Hasher::new().update(&seed.to_le_bytes()).finalize_xof().fill(&mut bytes);
    bytes.iter().map(|&byte| char::from(DIGITS[usize::from(byte % 64)])).collect()
}

#[test]
fn language_is_a_sure_guess_and_passes_a_conversion_with_a_warning() {
    let long_line = CHINESE.repeat(2000);
    for (text, name) in [
        (FRENCH, "utf-7"),
        ("Příliš mnoho dopisů leží ve sklepě.\n", "utf-7"),
        ("В архиве хранятся письма за тридцать лет.\n", "utf-7"),
        ("Τα γράμματα είναι στο υπόγειο.\n", "utf-7"),
        ("המכתבים נמצאים במרתף.\n", "utf-7"),
        ("संग्रह में तीस साल के पत्र हैं।", "utf-7"),
        ("წერილები სარდაფშია.\n", "utf-7"),
        ("보관소에는 삼십 년 동안의 편지가 있습니다.", "utf-7"),
        ("Linuxで手紙を読みます。\n", "utf-7"),
        ("It doesn’t say “draft” — so it’s final.\n", "utf-7"),
        ("[Марс](/wiki/%D0%9C%D0%B0%D1%80%D1%81) и 1+1, ключ ab+Cd/9x==\n", "utf-7"),
        (CHINESE, "utf-7"),
        (&long_line, "utf-7"),
        (CHINESE, "hz"),
        ("无法打开文件 \"%s\": ~/a\n", "hz"),
        (&long_line, "hz"),
    ] {
        let input = spell(text, name);
        let start: String = text.chars().take(40).collect();
        let (encoding, evidence, confidence) = verdict(&auto(), &input);
        assert_eq!((encoding, evidence), (named(name), Evidence::Guess), "{start}");
        assert!(confidence >= 0.99, "{start}: {confidence}");

        let mut output = Vec::new();
        let report = auto().convert_stream(&input[..], &mut output).unwrap();
        assert_eq!((output, report.warnings), (input, vec![Warning::MayBe(named(name))]));
    }
}

#[test]
fn with_a_fallback_it_is_ascii() {
    let converter = auto().fallback(Encoding::WINDOWS_1252);
    for input in [spell(FRENCH, "utf-7"), spell(CHINESE, "hz")] {
        assert_eq!(verdict(&converter, &input), (Encoding::ASCII, Evidence::Content, 1.0));
        assert_eq!(converter.convert(&input).unwrap(), input);
    }
}

#[test]
fn one_accent_is_enough_in_a_word() {
    for text in ["Meet me at the café.\n", "Grüße\n", "mañana"] {
        assert_eq!(verdict(&auto(), &spell(text, "utf-7")).0, Encoding::UTF_7, "{text}");
    }
}

#[test]
fn hashes_and_keys_are_ascii() {
    let as_utf7 = Converter::new(Encoding::UTF_7, Encoding::UTF_8).threads(1);
    let mut would_change = 0;
    for seed in 0..4000 {
        let digits = |len| random_digits(seed, len);
        for text in [
            digits(12),
            format!("example.org/tool v1.2.0 h1:{}A=\n", digits(42)),
            format!("{{\"secret\": \"{}\"}}\n", digits(40)),
            format!("<script integrity=\"sha384-{}\"></script>\n", digits(64)),
            format!("Your new password is +{} and it is good for one day.\n", digits(16)),
        ] {
            if as_utf7.convert(text.as_bytes()).is_ok_and(|read| read != text.as_bytes()) {
                would_change += 1;
                assert_is_ascii(&text);
            }
        }
    }
    assert!(would_change > 2000, "only {would_change} are valid UTF-7");
}

#[test]
fn a_key_is_ascii_though_its_end_decodes_to_language() {
    for text in [
        // é
        "h1:q7ZxK0vRb3WmT9cJd2LpX8sHn5GfY4uEk1BwQz6+AOk\n",
        // Привет, мир
        "token q7ZxK0vRb3WmT9cJd2Lp+BB8EQAQ4BDIENQRCACwAIAQ8BDgEQA\n",
        // The base 64 of "слово" and of "a>b and c>d" in UTF-16BE.
        "BEEEOwQ+BDIEPg==\n",
        "AGEAPgBiACAAYQBuAGQAIABjAD4AZA==\n",
        // Zeros after é.
        "+AOkAAAAAAAAAAAAA\n",
    ] {
        assert_is_ascii(text);
    }
}

#[test]
fn code_and_markup_are_ascii() {
    for text in [
        "+abc\n",
        "a+b\n",
        "x = y+len;\n",
        "+added line\n",
        "GMT+100\n",
        "Ctrl+Alt+Del\n",
        "c+AAA\n",
        "License: ISC+IBM\n",
        "https://example.org/?q=cheap+holidays\n",
        "~{ab~}\n",
        "s~{name~}~value~;\n",
        "(format t \"~{item~}\" list)\n",
        "see Fig.~{\\bf2a}",
    ] {
        assert_is_ascii(text);
        assert_is_ascii(&text.repeat(100));
    }
}

#[test]
fn gibberish_counts_against_a_run_that_reads_well() {
    let word = "caf+AOk\n";
    assert_eq!(verdict(&auto(), word.as_bytes()).0, Encoding::UTF_7);
    assert_is_ascii(&format!("{word}+holidays\n+absolute\n+sandwich\n"));
}
