//! BOCU-1 to UTF-16. Each character depends on the one before, so only runs of one-byte differences,
//! which keep their origin, are taken in vectors. The rest is table-driven.

use unishift_scalar::bocu1::{ASCII_ORIGIN, BANDS, Bocu1, RADIX, TRAIL_VALUES, origin_after};
use unishift_scalar::{Form, Progress};

use crate::pack::store_block;
use crate::vector::*;

/// The difference that each lead byte stands for with all-zero trails.
static LEAD_VALUES: [i32; 256] = {
    let mut values = [0; 256];
    let (mut lead, mut band) = (BANDS[0].lead as usize, 0);
    while lead < 0xFF {
        if band + 1 < BANDS.len() && lead == BANDS[band + 1].lead as usize {
            band += 1;
        }
        let steps = (lead - BANDS[band].lead as usize) as i32;
        values[lead] = BANDS[band].least + steps * RADIX.pow(BANDS[band].trails);
        lead += 1;
    }
    values
};

#[inline(always)]
pub(super) fn decode<S: Isa, const BE: bool>(
    s: S,
    state: &mut Bocu1,
    input: &[u8],
    output: &mut [u8],
) -> Progress {
    let form = if BE { Form::Utf16Be } else { Form::Utf16Le };
    let mut done = Progress::default();
    let mut origin = state.origin;
    while let (Some(bytes), Some(room)) =
        (window::<u8, 32>(input, done.read), room(output, done.written, 128))
    {
        let lead = bytes[0];
        let trail = |at: usize| i32::from(TRAIL_VALUES[usize::from(bytes[at])]);
        let base = origin + LEAD_VALUES[usize::from(lead)];
        let (value, len) = match lead {
            0x25..=0x4F | 0xD0..=0xFA if trail(1) >= 0 => (base + trail(1), 2),
            0x20 | 0x50..=0xCF if keeps_origin(origin) => {
                let step = run::<S, BE>(s, origin, bytes, room);
                done += step;
                continue;
            }
            0x50..=0xCF => (base, 1),
            0x22..=0x24 | 0xFB..=0xFD if trail(1) | trail(2) >= 0 => {
                (base + trail(1) * RADIX + trail(2), 3)
            }
            ..=0x20 => (lead.into(), 1),
            _ => break,
        };
        let Some(character) = char::from_u32(value as u32) else { break };
        done += Progress { read: len, written: form.put(character, room).unwrap_or_default() };
        if lead != b' ' {
            origin = origin_after(value as u32);
        }
    }
    state.origin = origin;
    done
}

#[inline(always)]
fn keeps_origin(origin: i32) -> bool {
    origin < 0x3000
}

#[inline(always)]
fn run<S: Isa, const BE: bool>(s: S, origin: i32, bytes: &[u8; 32], output: &mut [u8]) -> Progress {
    let v = load(s, bytes, 0);
    let differences = v.within(0x50, 0xCF);
    let direct = v.within(if origin == ASCII_ORIGIN { 0 } else { 0x20 }, 0x20);
    let mut units = widen(s, v);
    for half in &mut units {
        *half += word_ones(half.bitcast::<i16x16<S>>().simd_gt(0x20)) & (origin - 0x90) as u16;
    }
    store_block::<S, 2, BE>(s, units, output);
    let fine = (differences | direct).to_bitmask() as u32;
    let read = if fine == u32::MAX { 32 } else { fine.trailing_ones() as usize };
    Progress { read, written: 2 * read }
}
