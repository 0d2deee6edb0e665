//! unishift's conversions, from a buffer to a buffer on one thread.

use unishift::{Encoding, transcode};
use unishift_scalar::legacy::{Page, Table};
use unishift_scalar::utf8::Utf8Decoder;
use unishift_scalar::utf16::Utf16Decoder;
use unishift_scalar::{Decoder, Form, Progress};
use unishift_simd::{Backend, FastDecoder, FastEncoder};

use crate::Routine;

/// Through the public function.
pub fn transcoding(from: Encoding, to: Encoding) -> Routine {
    Box::new(move |input, output| transcode(from, to, input, output).expect("valid input"))
}

pub fn decoding(backend: Backend, decoder: impl FastDecoder, form: Form) -> Routine {
    Box::new(move |input, output| { decoder }.decode(backend, form, input, output).written)
}

/// From UTF-16LE, which is validated and sieved a chunk at a time as in the engine.
pub fn encoding(backend: Backend, encoder: impl FastEncoder) -> Routine {
    let pivot = std::cell::RefCell::new(vec![0u16; 64 << 10]);
    Box::new(move |input, output| {
        let (mut encoder, mut done) = (encoder, Progress::default());
        let (pivot, mut held) = (&mut *pivot.borrow_mut(), 0);
        while done.read < input.len() {
            let room = bytemuck::cast_slice_mut(&mut pivot[held..]);
            let block = &input[done.read..input.len().min(done.read + room.len())];
            let valid = Utf16Decoder::<false>.decode(backend, Form::PIVOT, block, room);
            done.read += valid.read;
            let len = held + valid.written / 2;
            assert!(valid.read > 0 && encoder.first_lacking(&pivot[held..len]).is_none());
            let step = encoder.encode(
                backend,
                &pivot[..len],
                done.read == input.len(),
                &mut output[done.written..],
            );
            done.written += step.written;
            pivot.copy_within(step.read..len, 0);
            held = len - step.read;
        }
        done.written
    })
}

/// From UTF-16 that the page can hold, in the way that the engine takes for it.
pub fn encoding_page(backend: Backend, encoder: impl FastEncoder) -> Routine {
    if !encoder.is_context_free() {
        return encoding(backend, encoder);
    }
    Box::new(move |input, output| {
        encoder.encode_exact(backend, bytemuck::cast_slice(input), output).written
    })
}

/// UTF-8 to `form`, with U+FFFD for each fault.
pub fn replacing(backend: Backend, form: Form) -> Routine {
    Box::new(move |input, output| {
        let (mut decoder, mut done) = (Utf8Decoder::default(), Progress::default());
        loop {
            done += decoder.decode(backend, form, &input[done.read..], &mut output[done.written..]);
            let Some(fault) = decoder.step(&input[done.read..], true) else { return done.written };
            done += Progress {
                read: fault.consumed,
                written: form.put('\u{FFFD}', &mut output[done.written..]).expect("room"),
            };
        }
    })
}

pub fn table(page: &str) -> &'static Table {
    Page::named(page).expect("a page").table()
}
