//! Code pages: a vector look-up for the single-byte ones, `encoding_rs`'s bulk routines for the rest.

use encoding_rs::DecoderResult;
use unishift_scalar::legacy::{CodePage, Iso2022Jp, MultiByte, SingleByte};
use unishift_scalar::{Form, Progress};

use crate::pack::store_block;
use crate::utf::{UTF8_BLOCK_ROOM, bmp_to_utf8};
use crate::vector::*;
use crate::{Backend, FastDecoder, FastEncoder};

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
        let page = self.0;
        match form {
            Form::Utf8 => vectorized!(backend, s => decode::<_, 1, false>(s, page, input, output)),
            Form::Utf16Le => {
                vectorized!(backend, s => decode::<_, 2, false>(s, page, input, output))
            }
            Form::Utf16Be => {
                vectorized!(backend, s => decode::<_, 2, true>(s, page, input, output))
            }
            _ => Progress::default(),
        }
    }
}

#[inline(always)]
fn decode<S: Isa, const UNIT: usize, const BE: bool>(
    s: S,
    page: &CodePage,
    input: &[u8],
    output: &mut [u8],
) -> Progress {
    let mut upper_half = [Planes { low: splat(s, 0), high: splat(s, 0) }; 4];
    for (planes, units) in upper_half.iter_mut().zip(page.units[128..].chunks_exact(32)) {
        *planes = Planes::of(s, load_text(s, units));
    }
    // From this byte on the page is Latin-1, and needs no look-up.
    let latin1_from = 1
        + (0x7F..=0xFFu8)
            .rfind(|&byte| page.units[usize::from(byte)] != byte.into())
            .unwrap_or(0x7F) as u16;
    let mut done = Progress::default();
    while let (Some(bytes), Some(room)) =
        (window::<u8, 64>(input, done.read), room(output, done.written, 2 * UTF8_BLOCK_ROOM))
    {
        let halves = [load(s, bytes, 0), load(s, bytes, 32)];
        if UNIT == 1 && (halves[0] | halves[1]).top_bit().all_false() {
            room[..64].copy_from_slice(bytes);
            done += Progress { read: 64, written: 64 };
            continue;
        }
        let mut written = 0;
        for (half, bytes) in halves.into_iter().enumerate() {
            let mut units = widen(s, bytes);
            if bytes.signed().simd_lt((latin1_from as i16 - 0x100) as i8).any_true() {
                let planes = look_up(bytes, &upper_half);
                if (planes.low & planes.high).simd_eq(0xFF).any_true() {
                    done += Progress { read: 32 * half, written };
                    return done;
                }
                units = planes.units();
            }
            written += if UNIT == 1 {
                bmp_to_utf8(s, units, &mut room[written..]).unwrap_or_default()
            } else {
                store_block::<S, 2, BE>(s, units, &mut room[written..]);
                64
            };
        }
        done += Progress { read: 64, written };
    }
    done
}

#[inline(always)]
fn look_up<S: Isa>(bytes: u8x32<S>, upper_half: &[Planes<S>; 4]) -> Planes<S> {
    let (row, column) = (bytes & 0xF0, bytes & 0x0F);
    let mut units = Planes { low: bytes, high: splat(bytes.simd, 0) };
    for (first, planes) in (0x80..=0xE0).step_by(0x20).zip(upper_half) {
        let (low, high) = (planes.low.split(), planes.high.split());
        for (start, low, high) in [(first, low.0, high.0), (first + 0x10, low.1, high.1)] {
            let here = row.simd_eq(start);
            units.low = here.select(column.look_up(low), units.low);
            units.high = here.select(column.look_up(high), units.high);
        }
    }
    units
}

impl FastEncoder for SingleByte {}

impl FastDecoder for MultiByte {
    fn is_direct_to(&self, form: Form) -> bool {
        form == Form::PIVOT
    }

    fn decode_kernel(
        &mut self,
        _: Backend,
        form: Form,
        input: &[u8],
        output: &mut [u8],
    ) -> Progress {
        const PIECE: usize = 4096;
        let even = output.len() & !1;
        let (Form::PIVOT, Ok(units)) = (form, bytemuck::try_cast_slice_mut(&mut output[..even]))
        else {
            return Progress::default();
        };
        // The bytes of an unfinished character would stay inside `encoding_rs`, so it is given whole
        // ones, and more room than it can fill.
        let input = &input[..input.len().min(PIECE).min(units.len().saturating_sub(4))];
        let input = &input[..Self::last_boundary(input)];
        let mut decoder = self.0.new_decoder_without_bom_handling();
        let (result, read, written) =
            decoder.decode_to_utf16_without_replacement(input, units, false);
        match result {
            DecoderResult::InputEmpty => Progress { read, written: 2 * written },
            DecoderResult::Malformed(bad, after) => {
                Progress { read: read - usize::from(bad + after), written: 2 * written }
            }
            DecoderResult::OutputFull => Progress::default(),
        }
    }
}

impl FastEncoder for MultiByte {
    fn encode_kernel(&mut self, _: Backend, text: &[u16], output: &mut [u8]) -> Progress {
        let (_, read, written) =
            self.0.new_encoder().encode_from_utf16_without_replacement(text, output, false);
        Progress { read, written }
    }
}

impl FastDecoder for Iso2022Jp {}
impl FastEncoder for Iso2022Jp {}
