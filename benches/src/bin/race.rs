//! Each kernel against its peer on each corpus file, as JSON Lines. Arguments select conversions by
//! a part of their names.

use serde_json::json;
use unishift::Encoding;
use unishift_benches::corpus::{self, spell};
use unishift_benches::ours::{decoding, encoding, transcoding};
use unishift_benches::peers::{self, Icu};
use unishift_benches::race::{Side, race};
use unishift_benches::{Routine, ours, simdutf};
use unishift_scalar::Form;
use unishift_scalar::bocu1::Bocu1;
use unishift_scalar::scsu::{Framing, ScsuDecoder, ScsuEncoder};
use unishift_scalar::span::{SpanDecoder, SpanEncoder};
use unishift_simd::Backend;

const INPUT_LEN: usize = 1 << 20;
const SHORT: usize = 32;

const UTF_8: Encoding = Encoding::UTF_8;
const UTF_16: Encoding = Encoding::UTF_16LE;
const UTF_32: Encoding = Encoding::UTF_32LE;

type Contest = (&'static str, &'static str, Box<dyn Fn(&str) -> [Side; 2]>);

fn same_input(input: Vec<u8>, to: Encoding, ours: Routine, peer: Routine) -> [Side; 2] {
    [Side(ours, input.clone(), to), Side(peer, input, to)]
}

/// Runs `routine` on many strings of at most [`SHORT`] bytes, one after another.
fn on_short_strings(routine: Routine, text: &str, from: Encoding) -> Routine {
    let mut lens = vec![0];
    for character in text.chars() {
        let len = [character.len_utf8(), 2 * character.len_utf16()][usize::from(from == UTF_16)];
        match lens.last_mut() {
            Some(last) if *last + len <= SHORT => *last += len,
            _ => lens.push(len),
        }
    }
    on_pieces(routine, lens)
}

fn on_pieces(routine: Routine, lens: Vec<usize>) -> Routine {
    Box::new(move |input, output| {
        let (mut read, mut written) = (0, 0);
        for &len in &lens {
            written += routine(&input[read..read + len], &mut output[written..]);
            read += len;
        }
        written
    })
}

fn contests() -> Vec<Contest> {
    let (best, scalar) = (Backend::best(), Backend::Scalar);
    let (scsu, bocu) = (Icu::open(c"SCSU"), Icu::open(c"BOCU-1"));
    let icu_decoding =
        |icu: Icu| -> Routine { Box::new(move |input, output| icu.decode(input, output)) };
    let icu_encoding =
        |icu: Icu| -> Routine { Box::new(move |input, output| icu.encode(input, output)) };
    let (span, span_be) = (Encoding::UNICMPRS_LE, Encoding::UNICMPRS_BE);
    let (whole, span_decoder) = (ScsuDecoder::new(Framing::Whole), SpanDecoder::<false>::default());
    let mut contests: Vec<Contest> = Vec::new();
    macro_rules! contest {
        ($name:literal, $peer:literal, |$text:ident| $sides:expr) => {
            contests.push(($name, $peer, Box::new(move |$text| $sides)))
        };
    }
    macro_rules! against_simdutf {
        ($name:literal, $from:expr, $to:expr, $function:ident) => {
            contest!($name, "simdutf", |text| same_input(
                spell(text, $from),
                $to,
                transcoding($from, $to),
                simdutf!($function)
            ))
        };
    }
    against_simdutf!("UTF-8 to UTF-16", UTF_8, UTF_16, convert_utf8_to_utf16le);
    against_simdutf!("UTF-8 to UTF-32", UTF_8, UTF_32, convert_utf8_to_utf32);
    against_simdutf!("UTF-16 to UTF-8", UTF_16, UTF_8, convert_utf16le_to_utf8);
    against_simdutf!("UTF-32 to UTF-8", UTF_32, UTF_8, convert_utf32_to_utf8);
    against_simdutf!("UTF-16 to UTF-32", UTF_16, UTF_32, convert_utf16le_to_utf32);
    against_simdutf!("UTF-32 to UTF-16", UTF_32, UTF_16, convert_utf32_to_utf16le);

    contest!("SCSU to UTF-16", "ICU", |text| same_input(
        scsu.spell(text),
        UTF_16,
        decoding(best, whole, Form::Utf16Le),
        icu_decoding(scsu)
    ));
    contest!("scsu-lines to UTF-16", "ICU", |text| {
        // ICU has no such format, so it is told where the lines end.
        let lines: Vec<_> = text.split_inclusive('\n').map(|line| scsu.spell(line)).collect();
        let peer = on_pieces(icu_decoding(scsu), lines.iter().map(Vec::len).collect());
        same_input(
            lines.concat(),
            UTF_16,
            decoding(best, ScsuDecoder::new(Framing::Lines), Form::Utf16Le),
            peer,
        )
    });
    let scsu_encoder = ScsuEncoder::new(Framing::Whole);
    contest!("UTF-16 to SCSU", "ICU", |text| same_input(
        spell(text, UTF_16),
        Encoding::SCSU,
        encoding(best, scsu_encoder),
        icu_encoding(scsu)
    ));
    contest!("BOCU-1 to UTF-16", "ICU", |text| same_input(
        bocu.spell(text),
        UTF_16,
        decoding(best, Bocu1::default(), Form::Utf16Le),
        icu_decoding(bocu)
    ));
    contest!("UTF-16 to BOCU-1", "ICU", |text| same_input(
        spell(text, UTF_16),
        Encoding::BOCU_1,
        encoding(best, Bocu1::default()),
        icu_encoding(bocu)
    ));
    contest!("unicmprs to UTF-16", "our scalar", |text| {
        same_input(
            spell(text, span),
            UTF_16,
            decoding(best, span_decoder, Form::Utf16Le),
            decoding(scalar, span_decoder, Form::Utf16Le),
        )
    });
    contest!("UTF-16 to unicmprs", "our scalar", |text| {
        same_input(
            spell(text, UTF_16),
            span,
            encoding(best, SpanEncoder::<false>),
            encoding(scalar, SpanEncoder::<false>),
        )
    });

    contest!("Damaged UTF-8 to UTF-16", "encoding_rs", |text| {
        same_input(
            corpus::damage(text),
            UTF_16,
            ours::replacing(best, Form::Utf16Le),
            peers::encoding_rs_to_utf16(encoding_rs::UTF_8),
        )
    });
    contest!("Damaged UTF-8 to UTF-8", "encoding_rs", |text| {
        same_input(
            corpus::damage(text),
            UTF_8,
            ours::replacing(best, Form::Utf8),
            peers::encoding_rs_to_utf8(encoding_rs::UTF_8),
        )
    });
    // Text that loses most of its characters is no sample of this page; see `main`.
    contest!("Latin-1 to UTF-8", "encoding_rs", |text| {
        let peer = Box::new(encoding_rs::mem::convert_latin1_to_utf8);
        same_input(
            spell(text, Encoding::ISO_8859_1),
            UTF_8,
            transcoding(Encoding::ISO_8859_1, UTF_8),
            peer,
        )
    });

    macro_rules! short_strings {
        ($name:literal, $from:expr, $to:expr, $function:ident) => {
            contest!($name, "simdutf", |text| {
                let ours: Routine = Box::new(|input, output| {
                    unishift::transcode($from, $to, input, output).expect("valid input")
                });
                let [ours, peer] = [ours, simdutf!($function)]
                    .map(|routine| on_short_strings(routine, text, $from));
                same_input(spell(text, $from), $to, ours, peer)
            })
        };
    }
    short_strings!("32-byte strings, UTF-8 to UTF-16", UTF_8, UTF_16, convert_utf8_to_utf16le);
    short_strings!("32-byte strings, UTF-16 to UTF-8", UTF_16, UTF_8, convert_utf16le_to_utf8);

    macro_rules! big_endian {
        ($name:literal, [$from_be:expr, $to_be:expr], [$from:expr, $to:expr]) => {
            big_endian!(
                $name,
                [$from_be, $to_be, transcoding($from_be, $to_be)],
                [$from, $to, transcoding($from, $to)]
            )
        };
        ($name:literal, [$from_be:expr, $to_be:expr, $big:expr], [$from:expr, $to:expr, $little:expr]) => {
            contest!($name, "little-endian", |text| [
                Side($big, spell(text, $from_be), $to_be),
                Side($little, spell(text, $from), $to)
            ])
        };
    }
    let (utf16_be, utf32_be) = (Encoding::UTF_16BE, Encoding::UTF_32BE);
    big_endian!("UTF-8 to UTF-16BE", [UTF_8, utf16_be], [UTF_8, UTF_16]);
    big_endian!("UTF-8 to UTF-32BE", [UTF_8, utf32_be], [UTF_8, UTF_32]);
    big_endian!("UTF-16BE to UTF-8", [utf16_be, UTF_8], [UTF_16, UTF_8]);
    big_endian!("UTF-32BE to UTF-8", [utf32_be, UTF_8], [UTF_32, UTF_8]);
    big_endian!("UTF-16BE to UTF-32BE", [utf16_be, utf32_be], [UTF_16, UTF_32]);
    big_endian!("UTF-32BE to UTF-16BE", [utf32_be, utf16_be], [UTF_32, UTF_16]);
    big_endian!(
        "SCSU to UTF-16BE",
        [Encoding::SCSU, utf16_be, decoding(best, whole, Form::Utf16Be)],
        [Encoding::SCSU, UTF_16, decoding(best, whole, Form::Utf16Le)]
    );
    big_endian!(
        "unicmprs-be to UTF-16BE",
        [span_be, utf16_be, decoding(best, SpanDecoder::<true>::default(), Form::Utf16Be)],
        [span, UTF_16, decoding(best, span_decoder, Form::Utf16Le)]
    );
    contests
}

fn main() {
    let wanted: Vec<String> = std::env::args().skip(1).collect();
    let files = corpus::read(&corpus::folder());
    let versions = json!({"backend": Backend::best().name(), "icu": peers::ICU_VERSION});
    println!("{}", json!({"setup": versions}));
    for (name, peer, sides) in contests() {
        if !wanted.is_empty() && !wanted.iter().any(|part| format!("{name}$").contains(part)) {
            continue;
        }
        for (file, whole) in &files {
            let is_western =
                spell(whole, Encoding::WINDOWS_1252).len() * 10 > whole.chars().count() * 9;
            if name.starts_with("Latin-1") && !is_western {
                continue;
            }
            let [ours, theirs] = race(&sides(&corpus::excerpts(whole, INPUT_LEN)));
            let mut row = json!({"conversion": name, "peer": peer, "file": file, "ours": ours, "theirs": theirs});
            if name == "UTF-16 to SCSU" {
                row["sizes"] = json!([
                    spell(whole, Encoding::SCSU).len(),
                    Icu::open(c"SCSU").spell(whole).len()
                ]);
            }
            println!("{row}");
        }
    }
}
