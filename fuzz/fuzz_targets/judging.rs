//! Lines in many encodings, some very long: detection and `mixed`, in chunks against the whole.
#![no_main]

use unishift::{Converter, Encoding, OnError};
use unishift_conformance::patchwork::patchwork;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let &[options, cut, ref recipe @ ..] = data else { return };
    let input = patchwork(&recipe[..recipe.len().min(40)]);
    let converter = Converter::new(Encoding::AUTO, Encoding::UTF_8)
        .on_error(OnError::Replace)
        .mixed(options & 1 != 0);
    let converter = match ["", "cp1252", "cp1251", "gbk"][usize::from(options / 2 % 4)] {
        "" => converter,
        page => converter.fallback(page.parse().expect("a name")),
    };
    let run = |converter: Converter| {
        let mut output = Vec::new();
        let outcome = converter.convert_stream(&input[..], &mut output);
        (format!("{outcome:?} {:?}", converter.detect(&input[..])), output)
    };
    let size = input.len() * (8 + usize::from(cut)) / 264;
    assert!(run(converter.clone().threads(1)) == run(converter.threads(2).chunk_size(size)));
});
