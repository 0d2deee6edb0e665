//! Any bytes and options, in a named encoding: chunks, threads, pushed pieces or a transcoder against the whole.
#![no_main]

mod dice;

use std::sync::LazyLock;

use unishift::{Bom, Converter, Encoding, Newline, Normalization, OnError, Stop, Transcoder};
use unishift_conformance::samples::ENCODING_NAMES;

static ENCODINGS: LazyLock<Vec<Encoding>> =
    LazyLock::new(|| ENCODING_NAMES.iter().map(|name| name.parse().expect("a name")).collect());

fn converter(from: Encoding, to: Encoding, [options, stage]: [u8; 2]) -> Converter {
    let policies = [OnError::Strict, OnError::Replace, OnError::Skip, OnError::Salvage];
    let converter = Converter::new(from, to)
        .on_error(policies[usize::from(options % 4)])
        .newline([Newline::Keep, Newline::Lf, Newline::CrLf][usize::from(options / 4 % 3)])
        .bom([Bom::Auto, Bom::Strip, Bom::StripAll][usize::from(options / 12 % 3)])
        .record_errors(3)
        .threads(1);
    match stage % 16 {
        0 => converter.repair(true),
        1 => converter.normalize(Normalization::Nfc),
        2 => converter.normalize(Normalization::Nfkd),
        3 => converter.transliterate(true),
        _ => converter,
    }
}

fn whole(converter: &Converter, input: &[u8]) -> (Vec<u8>, String) {
    let mut session = converter.session(Vec::new()).expect("sound options");
    let outcome = session.append(input);
    (session.finish().expect("a vector has room"), format!("{outcome:?}"))
}

fn pushed(converter: &Converter, input: &[u8], size: usize) -> (Vec<u8>, String) {
    let (mut incremental, mut output) =
        (converter.incremental().expect("sound options"), Vec::new());
    let outcome = input.chunks(size).try_for_each(|piece| incremental.push(piece, &mut output));
    let outcome = outcome.and_then(|()| incremental.finish(&mut output));
    (output, format!("{outcome:?}"))
}

/// The output, and where and why it stopped.
fn transcoded(
    mut transcoder: Transcoder,
    input: &[u8],
    room: usize,
) -> (Vec<u8>, usize, Option<Stop>) {
    let (mut all, mut read, mut output) = (Vec::new(), 0, vec![0; room]);
    loop {
        let done = transcoder.convert(&input[read..], &mut output, true);
        all.extend(&output[..done.written]);
        read += done.read;
        if done.stop != Some(Stop::OutputFull) {
            return (all, read, done.stop);
        }
    }
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let &[from, to, options, stage, way, size, ref input @ ..] = data else { return };
    let [from, to] = [from, to].map(|choice| ENCODINGS[usize::from(choice) % ENCODINGS.len()]);
    let (converter, size) = (converter(from, to, [options, stage]), usize::from(size));
    match way {
        // Starting threads takes longer than all the rest.
        _ if dice::thrown_by(data) < 2 => assert_eq!(
            whole(&converter.clone().threads(2).chunk_size(64 + size), input),
            whole(&converter, input)
        ),
        0..100 => assert_eq!(
            whole(&converter.clone().chunk_size(64 + size), input),
            whole(&converter, input)
        ),
        100..180 => assert_eq!(
            pushed(&converter, input, 1 + size % 16 + input.len() / 8),
            whole(&converter, input)
        ),
        180..200 => converter.inspect(input, size as u64).expect("sound options").for_each(drop),
        200.. => {
            let transcoder =
                Transcoder::new(from, to).expect("neither is auto").ignore(options & 1 != 0);
            let [tight, roomy] =
                [32 + size, 4096].map(|room| transcoded(transcoder.clone(), input, room));
            // The bytes of a compressing target depend on the cuts.
            let compresses = to.name().starts_with("scsu") || to.name().starts_with("unicmprs");
            assert!(tight == roomy || compresses && (tight.1, tight.2) == (roomy.1, roomy.2));
        }
    }
});
