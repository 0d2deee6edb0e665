//! Input that changes encoding midway.

use unishift::{Converter, DataErrorKind, Detection, Encoding, Error, Warning, detect};

use crate::{named, spell};

const LINES: [&str; 5] = [
    "the job ended well\r\n",
    "status: done\n",
    "Le café était fermé.\n",
    "Работа закончена.\r\n",
    "档案里存着三十年的信件。\n",
];

fn mixed() -> Converter {
    Converter::new(Encoding::AUTO, Encoding::UTF_8).mixed(true)
}

#[test]
fn changes_of_width_are_noticed_and_followed() {
    for (wide, narrow) in
        LINES.into_iter().flat_map(|wide| LINES.map(|narrow| (wide.repeat(2), narrow.repeat(2))))
    {
        for order in ["utf-16le", "utf-16be"] {
            let marked = spell(&format!("\u{FEFF}{wide}"), order);
            let input = [&marked, narrow.as_bytes()].concat();
            let found = detect(&input[..]).unwrap();
            let is_placed = matches!(found, Detection::Mixed { first, offset, .. } if first == named(order) && offset == marked.len() as u64);
            assert!(is_placed, "{order} {wide} {narrow}: {found:?}");

            let input =
                [&input[..], &marked, narrow.as_bytes(), &spell(&wide, "utf-16le")].concat();
            let text = String::from_utf8(mixed().convert(&input).unwrap()).unwrap();
            assert_eq!(text, format!("{wide}{narrow}{wide}{narrow}{wide}"), "{order}");
        }
    }
}

#[test]
fn utf16_whose_bytes_look_narrow_is_left_wide() {
    for line in [
        "上海",
        "上海\n",
        "═══════\n",
        "あのてがみ",
        "ਪੁਰਾਣੇ ਪੱਤਰ\n",
        "一不上下\n",
        "……\n",
        "가나다라\n",
        "ਨਾ ਮਿਲਦੇ ( ਜਾਂ\n",
        "सऊदी अरब\n",
        "仆⌨\u{A34}ꙴ\n",
    ] {
        for order in ["utf-16le", "utf-16be"] {
            let text = format!("first\n{line}");
            let input = spell(&format!("\u{FEFF}{text}"), order);
            assert_eq!(
                Converter::new(Encoding::AUTO, Encoding::UTF_8).convert(&input).unwrap(),
                text.as_bytes()
            );
        }
    }
}

#[test]
fn good_utf8_in_a_torn_line_is_kept_with_a_warning() {
    for gap in [1, 100_000] {
        let (utf8, page) = ("été à Nîmes".as_bytes(), &b"caf\xE9"[..]);
        let gap = " ".repeat(gap);
        for (parts, texts) in
            [([utf8, page], ["été à Nîmes", "café"]), ([page, utf8], ["café", "été à Nîmes"])]
        {
            let mut output = Vec::new();
            let converter = mixed().fallback(Encoding::WINDOWS_1252);
            let report =
                converter.convert_stream(&parts.join(gap.as_bytes())[..], &mut output).unwrap();
            assert!(output == texts.join(&gap).as_bytes(), "{} after {}", texts[1], gap.len());
            assert_eq!(report.warnings, [Warning::TornLine]);
        }
    }
}

#[test]
fn without_a_fallback_the_other_lines_are_guessed() {
    let line = "В архиве хранятся письма за тридцать лет.\n";
    let mut output = Vec::new();
    let report = mixed()
        .convert_stream(&[line.as_bytes(), &spell(line, "koi8-r")].concat()[..], &mut output)
        .unwrap();
    assert_eq!(
        (output, report.warnings),
        (line.repeat(2).into(), vec![Warning::Guessed(named("koi8-r"))])
    );
}

#[test]
fn data_long_after_text_in_a_code_page_is_refused() {
    let mut data = vec![0; 5000];
    blake3::Hasher::new().finalize_xof().fill(&mut data);
    let input = [spell(&LINES[2].repeat(20_000), "latin1"), data].concat();
    let outcome = Converter::new(Encoding::AUTO, Encoding::UTF_8)
        .fallback(Encoding::ISO_8859_1)
        .convert(&input);
    assert!(matches!(outcome, Err(Error::Data(error)) if error.kind() == DataErrorKind::Binary));
}

#[test]
fn utf8_by_chance_is_no_change_of_encoding() {
    for (line, name) in [("# способ, который\n", "cp866"), ("Оё\n", "cp1251"), ("раз\n", "cp866")]
    {
        let input = spell(&(LINES[3].repeat(3) + line), name);
        assert!(matches!(detect(&input[..]).unwrap(), Detection::Text { .. }), "{line}");
    }
}

#[test]
fn a_mark_before_a_line_in_the_fallback_does_not_tear_it() {
    let (converter, mut output) = (mixed().fallback(Encoding::WINDOWS_1252), Vec::new());
    let report = converter.convert_stream(&b"\xEF\xBB\xBFcaf\xE9\n"[..], &mut output).unwrap();
    assert_eq!((output, report.warnings), ("café\n".into(), vec![]));
}
