//! Any bytes, in any format: every back end against the reference.
#![no_main]

use unishift_conformance::formats;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    if let [choice, cut, input @ ..] = data
        && let Some(format) = formats().nth(usize::from(*choice) % formats().count())
    {
        format.check_decoding(input, input.len() * usize::from(*cut) / 255);
        format.check_exact_encoding(input);
    }
});
