//! Any document: declarations are found alike however it arrives, and once updated they are true.
#![no_main]

use unishift::{Converter, Declarations, Encoding, Warning};

const OPENINGS: [&str; 8] = [
    "",
    "<?xml version=\"1.0\" encoding=\"latin1",
    "<html><meta charset=latin1",
    "<meta http-equiv=content-type content='charset=latin1",
    "# -*- coding: latin1",
    "@charset \"latin1",
    "msgid \"\"\nmsgstr \"Content-Type: charset=latin1",
    "From: \nContent-Type: multipart/",
];

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let &[choice, ref rest @ ..] = data else { return };
    let input = [OPENINGS[usize::from(choice % 8)].as_bytes(), rest].concat();
    let converter =
        Converter::new(Encoding::ISO_8859_1, Encoding::UTF_8).declarations(Declarations::Update);
    let whole = converter.convert(&input).expect("any bytes are Latin-1");

    let (mut incremental, mut output) =
        (converter.incremental().expect("sound options"), Vec::new());
    for piece in input.chunks(1 + usize::from(choice / 8) + input.len() / 6) {
        incremental.push(piece, &mut output).expect("any bytes are Latin-1");
    }
    incremental.finish(&mut output).expect("any bytes are Latin-1");
    assert_eq!(output, whole);

    let again = Converter::new(Encoding::UTF_8, Encoding::UTF_8).session(std::io::sink());
    let again = again.and_then(|mut session| session.append(&whole));
    let is_false = |warning: &Warning| {
        matches!(warning, Warning::FalseDeclaration { can_be_updated: true, .. })
    };
    assert!(!again.expect("valid UTF-8").warnings.iter().any(is_false));
});
