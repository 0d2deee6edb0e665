//! Any bytes and options, detection included: chunks, threads and pushed pieces against the whole.
#![no_main]

use unishift::{Backend, Bom, Converter, Encoding, Newline, OnError};
use unishift_conformance::samples::ENCODING_NAMES;

fn converter([from, to, options]: [u8; 3]) -> Converter {
    let pick = |choice: u8| {
        ENCODING_NAMES
            .get(usize::from(choice))
            .map_or(Encoding::AUTO, |name| name.parse().expect("a name"))
    };
    let converter = Converter::new(pick(from % 48), pick(to % ENCODING_NAMES.len() as u8))
        .on_error(
            [OnError::Strict, OnError::Replace, OnError::Skip, OnError::Salvage]
                [usize::from(options % 4)],
        )
        .newline([Newline::Keep, Newline::Lf, Newline::CrLf][usize::from(options / 4 % 3)])
        .bom([Bom::Auto, Bom::Strip, Bom::StripAll][usize::from(options / 12 % 3)])
        .record_errors(3);
    match from % 48 {
        42..45 => converter.fallback(Encoding::WINDOWS_1252).mixed(from % 48 > 42),
        45 => converter.fallback("gb18030".parse().expect("a name")).mixed(true),
        _ => converter,
    }
}

fn run(converter: Converter, input: &[u8]) -> (Vec<u8>, String) {
    let mut output = Vec::new();
    let outcome = converter.convert_stream(input, &mut output);
    (output, format!("{outcome:?}"))
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let &[from, to, options, size, ref input @ ..] = data else { return };
    let converter = converter([from, to, options]);
    let whole = run(
        converter.clone().threads(1).backend(Backend::available().last().expect("scalar")),
        input,
    );
    assert_eq!(run(converter.clone().threads(2).chunk_size(64 + usize::from(size)), input), whole);

    let (mut incremental, mut output) =
        (converter.incremental().expect("sound options"), Vec::new());
    let pushed = input
        .chunks(1 + usize::from(size % 16))
        .try_for_each(|piece| incremental.push(piece, &mut output));
    let outcome = pushed.and_then(|()| incremental.finish(&mut output));
    assert_eq!((output, format!("{outcome:?}")), whole);

    converter.inspect(input, size.into()).expect("sound options").for_each(drop);
    unishift::detect(input).expect("a slice can be read");
});
