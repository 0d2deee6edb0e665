//! A back end against the reference's single steps.

use unishift_scalar::{Decoder, Encoder, Fault, Form, Item, Output, Progress};
use unishift_simd::{Backend, FastDecoder, FastEncoder};

/// The text of some input, with U+FFFD for each fault.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Decoded {
    /// The characters.
    pub text: String,
    /// Each fault and the offset at which it starts.
    pub faults: Vec<(usize, Fault)>,
}

impl Decoded {
    fn record(&mut self, item: Item, offset: usize) {
        match item {
            Item::Char(character) => self.text.push(character),
            Item::Pair(first, second) => self.text.extend([first, second]),
            Item::Control(_) => {}
            Item::Bad(fault) => {
                self.text.push('\u{FFFD}');
                self.faults.push((offset, fault));
            }
        }
    }
}

/// The oracle for decoding.
pub fn decode_by_steps(mut decoder: impl Decoder, input: &[u8]) -> Decoded {
    let mut decoded = Decoded::default();
    let mut read = 0;
    while let Some(step) = decoder.step(&input[read..], true) {
        decoded.record(step.item, (read as i64 + step.start) as usize);
        read += step.consumed;
    }
    assert_eq!(read, input.len(), "the reference left input unread");
    decoded
}

/// The oracle for encoding.
pub fn encode_by_steps(mut encoder: impl Encoder, text: &[u16]) -> Vec<u8> {
    let mut bytes = vec![0; 8 * text.len() + 32];
    let mut output = Output::new(&mut bytes);
    let mut read = 0;
    while read < text.len() {
        read += encoder.write(&text[read..], true, &mut output).expect("it has seen the end");
    }
    encoder.finish(&mut output);
    let len = output.written().expect("eight bytes a unit are enough");
    bytes.truncate(len);
    bytes
}

/// `text` in `form`, by the standard library alone.
pub(crate) fn in_form(text: &str, form: Form) -> Vec<u8> {
    let values = || text.chars().map(u32::from);
    match form {
        Form::Utf8 => text.into(),
        Form::Utf16Le => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        Form::Utf16Be => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        Form::Utf32Le => values().flat_map(u32::to_le_bytes).collect(),
        Form::Utf32Be => values().flat_map(u32::to_be_bytes).collect(),
    }
}

/// Decodes `input`, arriving in two pieces, into `output`; gives the bytes written and the faults.
pub(crate) fn decode_into(
    mut decoder: impl FastDecoder,
    backend: Backend,
    form: Form,
    input: &[u8],
    cut: usize,
    output: &mut [u8],
) -> (usize, Vec<(usize, Fault)>) {
    let mut done = Progress::default();
    let mut faults = Vec::new();
    for (end, last) in [(cut, false), (input.len(), true)] {
        loop {
            done +=
                decoder.decode(backend, form, &input[done.read..end], &mut output[done.written..]);
            let Some(step) = decoder.step(&input[done.read..end], last) else { break };
            let mut one = Decoded::default();
            one.record(step.item, (done.read as i64 + step.start) as usize);
            assert!(last || !one.faults.is_empty(), "stopped at {} for no reason", done.read);
            let bytes = in_form(&one.text, form);
            output[done.written..][..bytes.len()].copy_from_slice(&bytes);
            done += Progress { read: step.consumed, written: bytes.len() };
            faults.append(&mut one.faults);
        }
    }
    (done.written, faults)
}

/// Checks that what a back end passes over without decoding is whole characters, and none bad.
pub(crate) fn skip_validly(
    decoder: impl FastDecoder,
    backend: Backend,
    input: &[u8],
    all: &Decoded,
) {
    let len = decoder.valid_len(backend, input);
    if len > 0 {
        let (head, rest) =
            (decode_by_steps(decoder, &input[..len]), decode_by_steps(decoder, &input[len..]));
        assert!(
            head.faults.is_empty() && head.text + &rest.text == all.text,
            "{backend:?} {len} {input:02X?}"
        );
    }
}

/// Encodes `text`, arriving in two pieces, into `output`; gives the bytes written.
pub(crate) fn encode_into(
    mut encoder: impl FastEncoder,
    backend: Backend,
    text: &[u16],
    cut: usize,
    output: &mut [u8],
) -> usize {
    let mut done = encoder.encode(backend, &text[..cut], false, output);
    done += encoder.encode(backend, &text[done.read..], true, &mut output[done.written..]);
    assert_eq!(done.read, text.len(), "the encoder left text unread");
    let mut end = Output::new(&mut output[done.written..]);
    encoder.finish(&mut end);
    done.written + end.written().expect("the end fits")
}

/// Encodes as two threads would: apart, at the place that the encoder picks within `text[..cut]`.
pub(crate) fn encode_apart(mut encoder: impl FastEncoder, text: &[u16], cut: usize) -> Vec<u8> {
    let Some((at, second)) = encoder.cut(&text[..cut]) else {
        return encode_by_steps(encoder, text);
    };
    let mut bytes = vec![0; 8 * at + 32];
    let done = encoder.encode(Backend::Scalar, &text[..at], true, &mut bytes);
    bytes.truncate(done.written);
    bytes.extend(encode_by_steps(second, &text[at..]));
    bytes
}

/// See [`Format::check_exact_encoding`](crate::Format::check_exact_encoding).
pub(crate) fn encode_exactly(encoder: impl FastEncoder, backend: Backend, input: &[u8]) {
    let valid = input.utf8_chunks().next().map_or("", |chunk| chunk.valid());
    let units = |text: &str| text.encode_utf16().collect::<Vec<_>>();
    let text = units(valid);
    let exact = &text[..encoder.first_lacking(&text).unwrap_or(text.len())];
    let mut output = vec![0; 8 * input.len() + 1024];
    let done = encoder.encode_exact(backend, &text, &mut output);
    assert_eq!(
        (done.read, &output[..done.written]),
        (exact.len(), &encode_by_steps(encoder, exact)[..]),
        "{backend:?}"
    );

    let done = encoder.encode_utf8(backend, input, &mut output);
    let taken = units(valid.get(..done.read).expect("whole, valid characters"));
    assert!(
        taken.len() <= exact.len() && output[..done.written] == encode_by_steps(encoder, &taken),
        "{backend:?} {input:02X?}"
    );
}
