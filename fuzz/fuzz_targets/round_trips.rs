//! Any text, in any format: every back end encodes as the reference does, and the text comes back.
#![no_main]

use unishift_conformance::{format, formats};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    if let [choice, cut, input @ ..] = data
        && let Some(target) = formats().nth(usize::from(*choice / 2) % formats().count())
    {
        // Read as SCSU, random bytes give runs in many scripts.
        let text = format(if choice % 2 == 0 { "scsu" } else { "utf-8" }).decode(input).text;
        target.check_round_trip(&target.restrict(&text), usize::from(*cut));
    }
});
