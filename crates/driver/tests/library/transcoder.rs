//! The four ways to convert against each other: a converter, an incremental one, `transcode`, and a transcoder with
//! buffers of any sizes.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use unishift::{Converter, DataErrorKind, Encoding, Error, OnError, Stop, Transcoder, transcode};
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

const BOM: &str = "\u{FEFF}";

/// The output, and the kind and place of the error that ended it.
type Outcome = (Vec<u8>, Option<(DataErrorKind, u64)>);

fn fault_of<T>(result: Result<T, Error>) -> Option<(DataErrorKind, u64)> {
    match result {
        Ok(_) => None,
        Err(Error::Data(error)) => Some((error.kind(), error.offset())),
        Err(other) => panic!("{other}"),
    }
}

fn at_once(converter: &Converter, input: &[u8]) -> Outcome {
    let mut output = Vec::new();
    let fault = fault_of(converter.convert_stream(input, &mut output));
    (output, fault)
}

fn in_pieces(converter: &Converter, input: &[u8], size: usize) -> Outcome {
    let mut incremental = converter.incremental().unwrap();
    let mut output = Vec::new();
    let pushed = input.chunks(size).try_for_each(|piece| incremental.push(piece, &mut output));
    let fault = fault_of(pushed.and_then(|()| incremental.finish(&mut output)));
    (output, fault)
}

/// What a transcoder is documented to do, worked out with a converter. A converter applies its rules for BOMs and
/// byte order to the start of an input, so the input gets a first letter that keeps the rest from them.
fn by_the_transcoders_rules(
    from: Encoding,
    to: Encoding,
    policy: OnError,
    input: &[u8],
) -> Outcome {
    let bom_of = |encoding: Encoding| {
        Converter::new(Encoding::UTF_8, encoding).convert(BOM.as_bytes()).unwrap()
    };
    let orders: &[_] = match from.name() {
        "utf-16" => &[Encoding::UTF_16LE, Encoding::UTF_16BE],
        "utf-32" => &[Encoding::UTF_32LE, Encoding::UTF_32BE],
        "utf-8-sig" => &[Encoding::UTF_8],
        _ => &[],
    };
    let by_bom = orders.iter().find(|&&order| input.starts_with(&bom_of(order)));
    let read_as = by_bom.or(orders.first()).copied().unwrap_or(from);
    let skipped = by_bom.map_or(0, |&order| bom_of(order).len());
    let converter = Converter::new(read_as, to).on_error(policy);
    let mut session = converter.session(Vec::new()).unwrap();
    // With nothing before it, the first letter is the output's too, and is taken off below.
    let first = Converter::new(Encoding::UTF_8, read_as).convert(b"\n").unwrap();
    let fault = fault_of(session.append(&[&first, &input[skipped..]].concat()));
    let fault = fault.map(|(kind, offset)| (kind, offset + skipped as u64 - first.len() as u64));
    (session.finish().unwrap(), fault)
}

#[test]
fn all_ways_give_the_same_text_and_stop_at_the_same_fault() {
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
        BOM,
        "\u{FFFE}",
    ];
    let name = || select(ENCODING_NAMES).prop_filter("no encoding", |&name| name != "auto");
    let text = vec((select(words.to_vec()), select(&[1, 1, 2, 40][..])), 0..30);
    let sizes = vec(select(&[0, 1, 2, 3, 7, 30, 200, 9000][..]), 1..6);
    let strategy = (name(), name(), text, sizes, any::<Option<(usize, u8)>>(), any::<[bool; 2]>());
    for_all(4000, strategy, |(from, to, text, mut sizes, damage, [ignores, is_other_order])| {
        let (from, to) = (named(from), named(to));
        let text: String = text.into_iter().map(|(word, times)| word.repeat(times)).collect();
        let written_in = match from.name() {
            "utf-16" if is_other_order => Encoding::UTF_16BE,
            "utf-32" if is_other_order => Encoding::UTF_32BE,
            _ => from,
        };
        let writer = Converter::new(Encoding::UTF_8, written_in).on_error(OnError::Skip);
        let mut input = writer.convert(text.as_bytes()).unwrap();
        if let (Some((at, byte)), len @ 1..) = (damage, input.len()) {
            input[at % len] = byte;
        }
        let policy = if ignores { OnError::Skip } else { OnError::Strict };
        let converter = Converter::new(from, to).on_error(policy);

        let expected = at_once(&converter, &input);
        assert_eq!(in_pieces(&converter, &input, sizes[0].max(1)), expected, "{from} {to}");
        if !ignores {
            let mut output = vec![0; 8 * input.len() + 256];
            match transcode(from, to, &input, &mut output) {
                Ok(len) => assert_eq!((output[..len].to_vec(), None), expected, "{from} {to}"),
                failure => assert_eq!(fault_of(failure), expected.1, "{from} {to}"),
            }
        }

        sizes.extend([5, 5]);
        let transcoder = Transcoder::new(from, to).unwrap().ignore(ignores);
        let (found, read, stop) = drive(transcoder, &input, &sizes);
        let (expected, fault) = by_the_transcoders_rules(from, to, policy, &input);
        let expected_stop = fault.map(|(kind, _)| match kind {
            DataErrorKind::Unmappable(character) => Stop::Unmappable(character),
            _ => Stop::BadInput,
        });
        assert_eq!(stop, expected_stop, "{from} {to}");
        assert!(stop.is_some() || read == input.len(), "{from} {to}");
        let text_of = |bytes: &[u8]| text_in(to, bytes);
        let expected = text_of(&expected);
        let expected = expected.strip_prefix('\n').unwrap();
        let found = text_of(&found);
        // A transcoder writes both characters of one code or neither.
        let is_half_a_code = match (stop, expected.strip_prefix(&found)) {
            (Some(Stop::Unmappable(second)), Some(first)) => share_a_code(from, first, second),
            _ => false,
        };
        assert!(found == expected || is_half_a_code, "{from} {to}: {found:?} {expected:?}");
    });
}

/// With any U+FEFF but the one that the encoding itself writes.
fn text_in(encoding: Encoding, bytes: &[u8]) -> String {
    let mut output = vec![0; 4 * bytes.len() + 16];
    let done =
        Transcoder::new(encoding, Encoding::UTF_8).unwrap().convert(bytes, &mut output, true);
    assert_eq!((done.read, done.stop), (bytes.len(), None), "{encoding}");
    String::from_utf8(output[..done.written].to_vec()).unwrap()
}

fn share_a_code(encoding: Encoding, first: &str, second: char) -> bool {
    let in_one_plane = Converter::new(Encoding::UTF_8, named("euc-jis-2004"));
    encoding.name().ends_with("2004")
        && first.chars().count() == 1
        && in_one_plane.convert(format!("{first}{second}").as_bytes()).unwrap().len() == 2
}

#[test]
fn a_transcoder_writes_a_converters_bytes_unless_the_target_looks_ahead() {
    let text = "plain Москва 日本語 か゚ 한글 é\n".repeat(40);
    for to in ENCODING_NAMES.iter().filter(|&&name| name != "auto").map(|name| named(name)) {
        let converter = Converter::new(Encoding::UTF_8, to).on_error(OnError::Skip);
        let expected = converter.convert(text.as_bytes()).unwrap();
        let transcoder = Transcoder::new(Encoding::UTF_8, to).unwrap().ignore(true);
        assert_eq!(drive(transcoder.clone(), text.as_bytes(), &[9000]).0, expected, "{to}");
        if !to.is_compressed() || to == Encoding::BOCU_1 {
            assert_eq!(drive(transcoder, text.as_bytes(), &[7, 3]).0, expected, "{to}");
        }
    }
}

/// Each of the ways in which the two are meant to differ.
#[test]
fn a_transcoder_never_looks_ahead() {
    let both = |from: &str, to: &str, input: &[u8]| {
        let (from, to) = (named(from), named(to));
        let converted = Converter::new(from, to).transliterate(true).convert(input).ok();
        let transcoder = Transcoder::new(from, to).unwrap().transliterate(true);
        (converted, drive(transcoder, input, &[64]).0)
    };
    let pair = |converted: &[u8], transcoded: &[u8]| (Some(converted.into()), transcoded.into());
    assert_eq!(both("utf-16", "utf-16be", b"\0h\0e\0y"), pair(b"\0h\0e\0y", b"h\0e\0y\0"));
    assert_eq!(both("utf-8", "utf-16", b"\xEF\xBB\xBF"), pair(b"\xFF\xFE", b"\xFF\xFE\xFF\xFE"));
    assert_eq!(both("utf-8", "utf-16", b""), pair(b"\xFF\xFE", b""));
    assert_eq!(both("utf-16le", "utf-16be", b"\xFE\xFF"), (None, b"\xFF\xFE".into()));
    assert_eq!(both("utf-8", "latin1", "e\u{301}".as_bytes()), pair(b"\xE9", b"e"));
}

#[test]
fn boms_are_read_and_written_once() {
    let utf8 =
        |from, input: &[u8]| drive(Transcoder::new(from, Encoding::UTF_8).unwrap(), input, &[1]).0;
    assert_eq!(utf8(Encoding::UTF_16, b"\xFE\xFF\0a\xFE\xFF"), "a\u{FEFF}".as_bytes());
    assert_eq!(utf8(Encoding::UTF_16, b"a\0"), b"a");
    assert_eq!(utf8(Encoding::UTF_32, b"\0\0\xFE\xFF\0\0\0a"), b"a");
    assert_eq!(utf8(Encoding::UTF_8_SIG, b"\xEF\xBB\xBFa"), b"a");
    let with_bom = Transcoder::new(Encoding::UTF_8, Encoding::UTF_16).unwrap();
    assert_eq!(drive(with_bom, b"ab", &[1]).0, b"\xFF\xFEa\0b\0");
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
