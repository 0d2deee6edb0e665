//! Any text, in any format: a back end encodes as the reference does, and the text comes back.
#![no_main]

use unishift_conformance::{Ways, format, formats};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let &[choice, way, cut, ref input @ ..] = data else { return };
    let target = formats().nth(usize::from(choice / 2) % formats().count()).expect("it is counted");
    // Read as SCSU, random bytes give runs in many scripts.
    let text =
        target.restrict(&format(if choice % 2 == 0 { "scsu" } else { "utf-8" }).decode(input).text);
    let back = target.decode(&target.check_encoding_in(Ways::One(way), &text, cut.into()));
    assert!(back.text == text && back.faults.is_empty());
});
