//! Any bytes, in any format: a back end against the reference.
#![no_main]

use unishift_conformance::{Ways, formats};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let &[choice, way, cut, ref input @ ..] = data else { return };
    let format = formats().nth(usize::from(choice / 2) % formats().count()).expect("it is counted");
    match choice % 2 {
        0 => format.check_decoding_in(Ways::One(way), input, input.len() * usize::from(cut) / 255),
        _ => format.check_exact_encoding(input),
    }
});
