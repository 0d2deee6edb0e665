//! Code pages.
//!
//! A single-byte page fits in a few registers, and is looked up by shuffles. The others need their flat
//! tables of 65,536 entries; there the vectors find the codes among the bytes, and only the look-ups
//! themselves are made one at a time. Whatever a flat table lacks stops a kernel, and the reference
//! takes that one character.
//!
//! This file picks the kernel for a page and an input:
//!
//! | Codes | Decoding | Encoding |
//! | --- | --- | --- |
//! | One byte | `from_single.rs` | `to_single.rs`, `utf8_to_single.rs` |
//! | One or two bytes, with or without shift codes | `from_double.rs` | `to_double.rs` |
//! | Three or four bytes | `one_by_one.rs` | `to_double.rs`, `one_by_one.rs` |
//! | HZ, and the rarer sets of ISO-2022-JP | `one_by_one.rs` | `one_by_one.rs` |
//! | Any without state, in a short string | `short.rs` | `short.rs` |

mod flat;
mod from_double;
mod from_single;
mod one_by_one;
mod rows;
mod shifting;
mod short;
mod to_double;
mod to_single;
mod utf8_to_single;
mod validity;

use from_double::{Leads, Parser};
use short::SHORT;
use unishift_scalar::legacy::{Layout, MultiByte, SingleByte, Table};
use unishift_scalar::{Decoder, Form, Progress};

use crate::codec::in_batches;
use crate::{Backend, FastDecoder, FastEncoder};

/// Under this many bytes or units, entering one of these kernels costs more than it saves.
const WORTHWHILE: usize = 8;

/// Runs `$kernel` with the constants for `$form`, if that is UTF-8 or UTF-16.
macro_rules! for_form {
    ($backend:expr, $form:expr, |$s:ident, $unit:ident, $be:ident| $kernel:expr) => {
        match $form {
            Form::Utf8 => for_form!(@ $backend, $s, $unit = 1, $be = false, $kernel),
            Form::Utf16Le => for_form!(@ $backend, $s, $unit = 2, $be = false, $kernel),
            Form::Utf16Be => for_form!(@ $backend, $s, $unit = 2, $be = true, $kernel),
            Form::Utf32Le | Form::Utf32Be => Default::default(),
        }
    };
    (@ $backend:expr, $s:ident, $unit:ident = $size:literal, $be:ident = $order:literal, $kernel:expr) => {{
        const $unit: usize = $size;
        const $be: bool = $order;
        vectorized!($backend, $s => $kernel)
    }};
}

impl FastDecoder for SingleByte {
    fn is_direct_to(&self, form: Form) -> bool {
        form.unit() <= 2
    }

    fn decode_kernel(
        &mut self,
        backend: Backend,
        form: Form,
        input: &[u8],
        output: &mut [u8],
    ) -> Progress {
        if input.len() < SHORT {
            return short::decode(backend, form, self.0.reading(), false, input, output);
        }
        let plan = from_single::Plan::of(self.0);
        for_form!(backend, form, |s, UNIT, BE| plan.decode::<_, UNIT, BE>(s, input, output))
    }

    fn valid_len(&self, backend: Backend, input: &[u8]) -> usize {
        valid_len::<false>(backend, self.0, *self, input)
    }
}

impl FastEncoder for SingleByte {
    fn is_context_free(&self) -> bool {
        true
    }

    fn encode_kernel(&mut self, backend: Backend, text: &[u16], output: &mut [u8]) -> Progress {
        // A character that is taken apart has several bytes, which the kernel for single ones cannot write.
        if self.0.takes_apart() || text.len() < SHORT {
            return encode_stateless(backend, self.0, text, output);
        }
        let plan = to_single::Plan::of(self.0);
        vectorized!(backend, s => plan.encode(s, text, output))
    }

    fn encode_utf8(&self, backend: Backend, input: &[u8], output: &mut [u8]) -> Progress {
        let plan = to_single::Plan::of(self.0);
        vectorized!(backend, s => plan.encode_utf8(s, input, output))
    }
}

fn valid_len<const DOUBLE: bool>(
    backend: Backend,
    table: &'static Table,
    decoder: impl Decoder,
    input: &[u8],
) -> usize {
    if !table.page().extends_ascii() {
        return 0;
    }
    let plan = validity::Plan::of(table);
    vectorized!(backend, s => plan.valid_len::<_, DOUBLE>(s, decoder, input))
}

/// Decodes codes of one and two bytes. Also returns whether double bytes are in force where it stopped.
fn decode_double(
    backend: Backend,
    form: Form,
    table: &Table,
    parser: impl Parser,
    input: &[u8],
    output: &mut [u8],
) -> (Progress, bool) {
    let flat = table.reading();
    let has_ascii = table.page().extends_ascii();
    for_form!(backend, form, |s, UNIT, BE| from_double::decode::<_, _, UNIT, BE>(
        s, flat, has_ascii, parser, input, output
    ))
}

/// Encodes for a page that has no state, by its tables. The kernels for codes of up to two bytes, for
/// longer ones and for GB18030's computed ones follow each other until none gets further.
fn encode_stateless(backend: Backend, table: &Table, text: &[u16], output: &mut [u8]) -> Progress {
    let flat = table.writing();
    let has_ascii = table.page().extends_ascii();
    let text = before_pairs(table, text);
    let mut done =
        if text.len() < SHORT { short::encode(flat, text, output) } else { Progress::default() };
    if done.read == text.len() {
        return done;
    }
    loop {
        let rest = &text[done.read..];
        let room = &mut output[done.written..];
        done += vectorized!(backend, s => to_double::encode(s, flat, has_ascii, rest, room));
        // Building the table of long codes is put off until a character may need it.
        let is_short = |&unit: &u16| flat[usize::from(unit)] != 0 || unit == 0;
        let long_codes =
            if text.get(done.read).is_none_or(is_short) { None } else { table.long_codes() };
        let Some(long_codes) = long_codes else { return done };
        let rest = &text[done.read..];
        let room = &mut output[done.written..];
        let long: Progress =
            vectorized!(backend, _s => to_double::encode_long(flat, long_codes, rest, room));
        done += long;
        let rest = &text[done.read..];
        let room = &mut output[done.written..];
        let supplementary = match table.layout() {
            Layout::Gb18030 => one_by_one::to_supplementary(long_codes, rest, room),
            _ => Progress::default(),
        };
        done += supplementary;
        if long.read + supplementary.read == 0 {
            return done;
        }
    }
}

/// The start of `text` in which no character shares its code with the next.
fn before_pairs<'a>(table: &Table, text: &'a [u16]) -> &'a [u16] {
    if !table.has_pairs() {
        return text;
    }
    // Every pair ends in a tone letter, a combining accent or the kana's handakuten.
    let may_end_pair = |unit: u16| matches!(unit, 0x2E5..=0x30C | 0x309A);
    let is_clear =
        |block: &&[u16]| block.iter().fold(true, |clear, &unit| clear & !may_end_pair(unit));
    // The search is bounded, so that a kernel that stops early has not paid for all of the text.
    let clear: usize = text.chunks(64).take(64).take_while(is_clear).map(<[u16]>::len).sum();
    // The last clear unit, if there is one, may start a pair.
    &text[..clear.saturating_sub(1)]
}

impl FastDecoder for MultiByte {
    const WORTHWHILE: usize = WORTHWHILE;

    fn is_direct_to(&self, form: Form) -> bool {
        form.unit() <= 2
    }

    fn decode_kernel(
        &mut self,
        backend: Backend,
        form: Form,
        input: &[u8],
        output: &mut [u8],
    ) -> Progress {
        if input.len() < SHORT {
            return short::decode(backend, form, self.0.reading(), true, input, output);
        }
        let codec = *self;
        let in_vectors = |input: &[u8], output: &mut [u8]| {
            decode_double(backend, form, codec.0, Leads::new(codec.leads()), input, output).0
        };
        if !matches!(
            codec.0.layout(),
            Layout::Gb18030 | Layout::Gbk | Layout::EucJp | Layout::EucTw
        ) {
            return in_vectors(input, output);
        }
        // These layouts have long codes, so the plain loop for those alternates with the vectors.
        let mut done = Progress::default();
        let mut is_stuck = false;
        loop {
            let rest = &input[done.read..];
            let room = &mut output[done.written..];
            let long = in_batches(backend, form, rest, room, |input, units| {
                let (read, made, is_bad) = one_by_one::long_codes(codec, input, units);
                is_stuck = is_bad;
                (read, made)
            });
            done += long;
            if long.read == 0 || is_stuck {
                return done;
            }
            done += in_vectors(&input[done.read..], &mut output[done.written..]);
        }
    }

    fn valid_len(&self, backend: Backend, input: &[u8]) -> usize {
        valid_len::<true>(backend, self.0, *self, input)
    }
}

impl FastEncoder for MultiByte {
    const WORTHWHILE: usize = WORTHWHILE;

    fn is_context_free(&self) -> bool {
        !self.0.has_pairs()
    }

    fn encode_kernel(&mut self, backend: Backend, text: &[u16], output: &mut [u8]) -> Progress {
        encode_stateless(backend, self.0, text, output)
    }
}
