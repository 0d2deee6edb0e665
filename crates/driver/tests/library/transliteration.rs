use unishift::{Converter, Encoding, Newline, OnError};

use crate::{named, spell};

fn approximating(to: &str) -> Converter {
    Converter::new(Encoding::UTF_8, named(to)).transliterate(true)
}

#[test]
fn only_what_the_target_lacks_is_approximated() {
    for (to, text, expected) in [
        ("ascii", "Москва, Αθήνα, 北京, 서울", "Moskva, Athina, BeiJing, SeoUl"),
        ("ascii", "a\u{E000}b\u{378}c\u{92}d\u{200B}e\u{301}", "a?b?c?de"),
        ("latin1", "cafe\u{301} Győr \u{212B}", "café Gyor Å"),
        ("iso-8859-7", "ε\u{313}ν", "εν"),
        ("euc-kr", "\u{1112}\u{1161}\u{11AB}", "한"),
        ("iso-2022-jp", "ハ\u{3099}é語", "バe語"),
        ("shift_jis-2004", "か\u{309A}", "か\u{309A}"),
        ("ibm037", "“é” ő", "\"é\" o"),
        ("utf-16le", "e\u{301}", "e\u{301}"),
    ] {
        assert_eq!(
            approximating(to).convert(text.as_bytes()).unwrap(),
            spell(expected, to),
            "{to}"
        );
    }
}

#[test]
fn approximations_are_counted_like_replacements() {
    let (text, mut output) = ("un café à 5 € 🎉\r\n".repeat(20_000), Vec::new());
    let report = approximating("ascii")
        .newline(Newline::Lf)
        .convert_stream(text.as_bytes(), &mut output)
        .unwrap();
    assert!(output == "un cafe a 5 EUR :tada:\n".repeat(20_000).as_bytes());
    assert_eq!((report.error_count, report.errors[0].offset()), (80_000, 6));
}

#[test]
fn bad_input_is_left_to_the_policy() {
    assert!(approximating("ascii").convert(b"\xC3\xA9\xFF").is_err());
    assert_eq!(
        approximating("ascii")
            .on_error(OnError::Skip)
            .convert(b"\xC3\xA9\xFF\xEE\x80\x80")
            .unwrap(),
        b"e?"
    );
}
