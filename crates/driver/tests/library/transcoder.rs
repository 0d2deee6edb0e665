//! A transcoder, with buffers of any sizes, against the engine.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use unishift::{Converter, Encoding, OnError, Stop, Transcoder};
use unishift_conformance::samples::{ENCODING_NAMES, for_all};

fn named(name: &str) -> Encoding {
    name.parse().unwrap()
}

/// As a C program would drive it; `sizes` are those of the pieces of input and of output, in turn.
fn drive(
    mut transcoder: Transcoder,
    input: &[u8],
    sizes: &[usize],
) -> (Vec<u8>, usize, Option<Stop>) {
    let (mut all, mut read, mut end, mut extra) = (Vec::new(), 0, 0, 0);
    let mut sizes = sizes.iter().copied().cycle();
    loop {
        end = input.len().min(end + sizes.next().unwrap());
        let mut output = vec![0xAA; sizes.next().unwrap() + extra];
        let done = transcoder.convert(&input[read..end], &mut output, end == input.len());
        assert!(output[done.written..].iter().all(|&byte| byte == 0xAA));
        all.extend(&output[..done.written]);
        read += done.read;
        extra = if done.read == 0 { extra + 4 } else { 0 };
        match done.stop {
            Some(Stop::OutputFull | Stop::Incomplete) => {}
            None if end < input.len() => {}
            stop => {
                let mut output = [0; 32];
                let len = transcoder.flush(&mut output).unwrap();
                return ([&all, &output[..len]].concat(), read, stop);
            }
        }
    }
}

#[test]
fn any_buffers_give_the_text_that_the_engine_does() {
    let words = [
        "plain words ",
        "é",
        "Москва ",
        "日本語",
        "か゚",
        "Ê̄",
        "˩˥",
        "한글",
        "¥",
        "🙈",
        "\r\n",
        "\n",
        "+&~",
    ];
    let name = || {
        select(ENCODING_NAMES)
            .prop_filter("a source of its own", |name| !["auto", "utf-16", "utf-32"].contains(name))
    };
    let text = vec((select(words.to_vec()), select(&[1, 1, 2, 40][..])), 0..30);
    let sizes = vec(select(&[0, 1, 2, 3, 7, 30, 200, 9000][..]), 1..6);
    for_all(
        3000,
        (name(), name(), text, sizes, any::<Option<(usize, u8)>>(), any::<bool>()),
        |(from, to, text, mut sizes, damage, ignores)| {
            let (from, to) = (named(from), named(to));
            let text: String = text.into_iter().map(|(word, times)| word.repeat(times)).collect();
            let mut input = Converter::new(Encoding::UTF_8, from)
                .on_error(OnError::Skip)
                .convert(format!("starts {text}").as_bytes())
                .unwrap();
            if let Some((at, byte)) = damage {
                let at = 6 + at % (input.len() - 6);
                input[at] = byte;
            }
            sizes.extend([5, 5]);
            let (found, read, stop) =
                drive(Transcoder::new(from, to).unwrap().ignore(ignores), &input, &sizes);

            let mut expected = Vec::new();
            let policy = if ignores { OnError::Skip } else { OnError::Strict };
            let outcome =
                Converter::new(from, to).on_error(policy).convert_stream(&input[..], &mut expected);
            assert_eq!(
                outcome.is_ok(),
                stop.is_none() && read == input.len(),
                "{from} {to} {stop:?}"
            );
            // Of two characters with one code, the engine writes the first, though the second stops it.
            if matches!(stop, Some(Stop::Unmappable(_))) && from.name().ends_with("2004") {
                return;
            }
            let text_of =
                |bytes: &[u8]| Converter::new(to, Encoding::UTF_8).convert(bytes).unwrap();
            let compresses = to.name().starts_with("scsu") || to.name().starts_with("unicmprs");
            assert!(
                found == expected || compresses && text_of(&found) == text_of(&expected),
                "{from} {to}"
            );
        },
    );
}

#[test]
fn marks_are_read_and_written_once() {
    let utf8 =
        |from, input: &[u8]| drive(Transcoder::new(from, Encoding::UTF_8).unwrap(), input, &[1]).0;
    assert_eq!(utf8(Encoding::UTF_16, b"\xFE\xFF\0a\xFE\xFF"), "a\u{FEFF}".as_bytes());
    assert_eq!(utf8(Encoding::UTF_16, b"a\0"), b"a");
    assert_eq!(utf8(Encoding::UTF_32, b"\0\0\xFE\xFF\0\0\0a"), b"a");
    assert_eq!(utf8(Encoding::UTF_8_SIG, b"\xEF\xBB\xBFa"), b"a");
    let marked = Transcoder::new(Encoding::UTF_8, Encoding::UTF_16).unwrap();
    assert_eq!(drive(marked, b"ab", &[1]).0, b"\xFF\xFEa\0b\0");
    assert!(Transcoder::new(Encoding::AUTO, Encoding::UTF_8).is_err());
}

#[test]
fn what_is_inexact_is_counted() {
    let mut output = [0; 32];
    let mut transcoder =
        Transcoder::new(Encoding::UTF_8, named("shift_jis")).unwrap().transliterate(true);
    let done = transcoder.convert("¥é€a".as_bytes(), &mut output, true);
    assert_eq!((&output[..done.written], done.inexact), (&b"\\eEURa"[..], 3));
}

#[test]
fn appending_resets_the_readers_state_or_is_refused() {
    let mut transcoder = Transcoder::new(Encoding::UTF_8, Encoding::BOCU_1).unwrap();
    let first = drive(transcoder.clone(), "да".as_bytes(), &[9]).0;
    transcoder.append().unwrap();
    let both = [first, drive(transcoder, "né".as_bytes(), &[9]).0].concat();
    assert_eq!(
        Converter::new(Encoding::BOCU_1, Encoding::UTF_8).convert(&both).unwrap(),
        "даné".as_bytes()
    );
    assert!(Transcoder::new(Encoding::UTF_8, Encoding::SCSU).unwrap().append().is_err());
}
