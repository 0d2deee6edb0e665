//! What detection finds, and what becomes of declarations, does not depend on how the input is cut.

use std::io::{Seek, Write};

use proptest::collection::vec;
use proptest::prelude::any;
use unishift::{Backend, Converter, Declarations, Encoding, OnError};
use unishift_conformance::patchwork::patchwork;
use unishift_conformance::samples::for_all;

use crate::named;

fn converter(choice: u8) -> Converter {
    let to = named(["utf-8", "utf-16", "cp1251", "utf-8"][usize::from(choice / 64)]);
    let auto = Converter::new(Encoding::AUTO, to);
    let converter = match choice % 8 {
        0 | 1 => auto,
        2 => auto.mixed(true),
        3 => auto.fallback(Encoding::WINDOWS_1252),
        4 | 5 => auto.fallback(Encoding::WINDOWS_1252).mixed(true),
        6 => auto.fallback(named("shift_jis")).mixed(choice & 16 == 0),
        _ => Converter::new(Encoding::ISO_8859_1, to).declarations(Declarations::Update),
    };
    converter.on_error(if choice & 8 == 0 { OnError::Replace } else { OnError::Strict })
}

fn run(converter: Converter, input: &[u8]) -> (String, String, blake3::Hash) {
    let mut output = Vec::new();
    let outcome = converter.convert_stream(input, &mut output);
    (format!("{outcome:?}"), format!("{:?}", converter.detect(input)), blake3::hash(&output))
}

#[test]
fn any_patchwork_is_judged_alike_however_it_is_cut() {
    let cases = std::env::var("UNISHIFT_PATCHWORKS").map_or(1500, |cases| cases.parse().unwrap());
    for_all(
        cases,
        (vec(any::<u8>(), 0..24), any::<u8>(), 0..1000usize),
        |(recipe, choice, cut)| {
            let (input, converter) = (patchwork(&recipe), converter(choice));
            let whole = run(
                converter.clone().threads(1).backend(Backend::available().last().unwrap()),
                &input,
            );
            let size = 64.max(input.len() / 20) + cut * input.len() / 1500;
            assert_eq!(run(converter.clone().threads(2).chunk_size(size), &input), whole);

            let (mut incremental, mut output) = (converter.incremental().unwrap(), Vec::new());
            let mut pieces = input.chunks(1 + cut % 7 + input.len() / 200);
            let pushed = pieces.try_for_each(|piece| incremental.push(piece, &mut output));
            let outcome = pushed.and_then(|()| incremental.finish(&mut output));
            assert_eq!((format!("{outcome:?}"), blake3::hash(&output)), (whole.0, whole.2));
        },
    );
}

#[test]
fn any_patchwork_is_explained_alike_however_it_is_cut() {
    for_all(300, (vec(any::<u8>(), 0..24), any::<u8>(), 0..1000usize), |(recipe, choice, cut)| {
        let input = patchwork(&recipe);
        let mut file = tempfile::tempfile().unwrap();
        file.write_all(&input).unwrap();
        let mut explain = |converter: Converter| {
            file.rewind().unwrap();
            converter.explain_file(&file).unwrap()
        };
        let whole = explain(converter(choice).threads(1));
        assert_eq!(whole.detection, converter(choice).detect(&input[..]).unwrap());
        let size = 64.max(input.len() / 20) + cut * input.len() / 1500;
        assert_eq!(explain(converter(choice).threads(2).chunk_size(size)), whole);
    });
}

#[test]
fn utf16_at_the_end_of_a_long_mixed_line_is_refused_at_any_chunk_size() {
    let input = [
        &b"first line\n\xE9"[..],
        &[b'a'; 100_000],
        &crate::spell("あのてがみはどこにありますか", "utf-16"),
    ]
    .concat();
    for size in [256 << 10, 87_724, 100_012, 4096] {
        let outcome = converter(12).chunk_size(size).convert(&input);
        assert!(
            matches!(outcome, Err(unishift::Error::Data(error)) if error.offset() == 100_012),
            "{size}"
        );
    }
}
