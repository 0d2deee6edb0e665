//! Lines in many encodings: detection and `mixed`, in chunks against the whole.
#![no_main]

mod dice;

use unishift::{Converter, Encoding, OnError};
use unishift_conformance::patchwork::patchwork_up_to;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let &[options, cut, ref recipe @ ..] = data else { return };
    // Long input and a guess each take a hundred times as long as the rest.
    let dear = dice::thrown_by(data);
    let longest = if dear == 1 { usize::MAX } else { 300 };
    let input =
        patchwork_up_to(longest, &recipe[..recipe.len().min(if dear <= 3 { 40 } else { 12 })]);
    let converter = Converter::new(Encoding::AUTO, Encoding::UTF_8)
        .on_error(OnError::Replace)
        .mixed(options & 1 != 0)
        .threads(1);
    let page = ["cp1252", "cp1252", "cp1251", "gbk"][usize::from(options / 2 % 4)];
    let converter =
        if dear == 2 { converter } else { converter.fallback(page.parse().expect("a name")) };
    let run = |converter: Converter| {
        let mut session = converter.session(Vec::new()).expect("sound options");
        let outcome = session.append(&input);
        let verdict = (dear <= 3 && dear > 0).then(|| converter.detect(&input[..]));
        (format!("{outcome:?} {verdict:?}"), session.finish().expect("a vector has room"))
    };
    let size = input.len() * (64 + usize::from(cut)) / 320;
    assert!(run(converter.clone().chunk_size(size)) == run(converter));
});
