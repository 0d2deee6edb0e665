//! The sentences are model-written.

use unishift::{Bom, Converter, Encoding, OnError};

use crate::named;

const PAGES: [&str; 6] = ["latin1", "cp1252", "cp1251", "cp1250", "macintosh", "cp437"];

pub const SENTENCES: [&str; 10] = [
    "Le garçon a déjà vu l’été à Orléans.",
    "Die Straßenbahn fährt über die Brücke – „pünktlich“.",
    "Żółta łódź płynie wzdłuż brzegu.",
    "Сегодня вечером идёт сильный снег.",
    "Η θάλασσα είναι ήσυχη απόψε.",
    "今日は図書館で古い地図を見つけた。",
    "오늘은 바람이 많이 붑니다.",
    "Hôm nay trời đẹp và gió nhẹ.",
    "आज मौसम बहुत अच्छा है।",
    "We’re done 🎉 and it cost £5.",
];

/// `text` as it looks once its UTF-8 has been read in `page`.
pub fn garbled(text: &str, page: &str) -> String {
    String::from_utf8(
        Converter::new(named(page), Encoding::UTF_8).convert(text.as_bytes()).unwrap(),
    )
    .unwrap()
}

fn repairing() -> Converter {
    Converter::new(Encoding::UTF_8, Encoding::UTF_8).repair(true)
}

fn repaired(text: &str) -> String {
    String::from_utf8(repairing().convert(text.as_bytes()).unwrap()).unwrap()
}

#[test]
fn each_page_is_undone_once_twice_and_in_part() {
    for (sentence, page) in
        SENTENCES.iter().flat_map(|sentence| PAGES.map(|page| (*sentence, page)))
    {
        let once = garbled(sentence, page);
        assert_eq!(repaired(&once), sentence, "{page}");
        assert_eq!(repaired(&garbled(&once, "cp1252")), sentence, "{page}, and cp1252");
        assert_eq!(
            repaired(&format!("{sentence} {once} {sentence}")),
            [sentence; 3].join(" "),
            "{page}"
        );
    }
}

#[test]
fn clean_text_that_has_sequences_by_chance_stays() {
    let lines = [
        "«CAFÉ» et “THÉ”, c’est l’été\u{A0}; un café\u{A0}» à\u{A0}Paris",
        "—é verdade, disse a IRMÃ à noite. ATÉ AMANHÃ…",
        "VAI AMANHÃ?",
        "NESTLÉ® and „Spaß“ and Fuß…",
        "Ні, Ні. Вік і Рік. Її сім’я. ВСЁ",
        "DĹŽKA PÄŤ ÚŽAS, tížší, CZĘŚĆ, PÓŁ",
        "┌─┐ ├┤ ╔═╗ ██░░ ─┤",
        "À Á Â Ã Ä Å Æ Ç È É",
        "√π ≈ 1.77",
        "The letter Ã is used in Portuguese, as is “Ã” in Guarani.",
        "one line\u{85}the next line\u{85}",
        "One line.\u{85}The next line.\n",
        "M\u{84}dchen und caf\u{82}",
        "\u{9B}31mred\u{9B}0m",
        "\u{82}±\u{82}ñ\u{82}É\u{82}¿\u{82}Í",
    ];
    for line in lines.into_iter().chain(SENTENCES) {
        assert_eq!(repaired(line), line);
    }
}

#[test]
fn damage_is_mended_and_no_letter_is_made_up() {
    for (damaged, expected) in [
        ("dÃ©jÃ  vu, lÃ -bas", "déjà vu, là-bas"),
        ("il va Ã  la gare", "il va à la gare"),
        ("una cittÃ  antica", "una città antica"),
        ("allÃ© Ã la gare Ã 10 heures", "allé à la gare à 10 heures"),
        ("chegou Ã s nove e nÃ£o saiu", "chegou às nove e não saiu"),
        ("he said â€œnoâ€\u{FFFD} twice", "he said “no” twice"),
        ("he said â€œnoâ€? twice", "he said “no” twice"),
        ("he said â€œnoâ€ twice", "he said “no” twice"),
        ("Ð¿Ñ€Ð¾Ñ\u{FFFD}Ñ‚Ð¾ Ñ‚Ð°Ðº", "про\u{FFFD}то так"),
        ("Ð¿Ñ€Ð¾ÑÑ‚Ð¾ Ñ‚Ð°Ðº", "про\u{FFFD}то так"),
        ("Р?РІР°РЅ РїСЂРёС€С‘Р»", "Иван пришёл"),
        ("prijaté Å¾iadne dÃ¡ta", "prijaté žiadne dáta"),
        ("it\u{92}s \u{93}here\u{94}\u{85}\n", "it’s “here”…\n"),
    ] {
        assert_eq!(repaired(damaged), expected);
    }
}

#[test]
fn a_line_of_any_length_is_repaired() {
    for sentence in [SENTENCES[3], SENTENCES[5], "🎉語"] {
        let line = sentence.repeat(3000);
        assert!(repaired(&garbled(&garbled(&line, "cp1252"), "cp1252")) == line, "{sentence}");
    }
}

#[test]
fn repairs_are_counted_and_placed() {
    let report =
        repairing().convert_stream("fine\ncafÃ©\ndÃ©jÃ\u{A0} vu".as_bytes(), Vec::new()).unwrap();
    assert_eq!((report.repairs, report.first_repair_line, report.error_count), (3, Some(2), 0));
}

#[test]
fn a_garbled_mark_is_not_brought_back() {
    assert_eq!(repaired("ï»¿name,cafÃ©"), "name,café");
    assert_eq!(
        repairing().bom(Bom::Add).convert("ï»¿name".as_bytes()).unwrap(),
        "\u{FEFF}name".as_bytes()
    );
}

#[test]
fn the_line_end_of_ebcdic_is_no_ellipsis() {
    let converter = Converter::new(named("ibm037"), Encoding::UTF_8).repair(true);
    assert_eq!(converter.convert(b"\xC1\x15\x40\xC2\x15").unwrap(), "A\u{85} B\u{85}".as_bytes());
}

#[test]
fn an_error_in_repaired_text_has_its_place_in_the_input() {
    let converter = Converter::new(Encoding::UTF_8, Encoding::ISO_8859_1).repair(true);
    let (before, mut output) = ("cafÃ©\n".repeat(3000) + "cafÃ©, 5 ", Vec::new());
    let input = format!("{before}â‚¬ net");
    let Err(unishift::Error::Data(error)) = converter.convert_stream(input.as_bytes(), &mut output)
    else {
        panic!("Latin-1 has no euro")
    };
    assert_eq!((error.line(), error.offset()), (3001, before.len() as u64));
    assert!(output.ends_with(b"caf\xE9\ncaf\xE9, 5 "));
    let replaced =
        converter.on_error(OnError::Replace).convert(b"caf\xC3\x83\xC2\xA9\xFFs").unwrap();
    assert_eq!(replaced, b"caf\xE9?s");
}
