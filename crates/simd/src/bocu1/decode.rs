//! BOCU-1 to UTF-16.
//!
//! Each character depends on the one before, so only runs of one-byte differences, which keep their
//! origin, are decoded in vectors. There a unit is its byte plus a constant. At origin 0440 that is
//! 0440 - 90 = 03B0, so `84 80 20` gives 0434 0430, and the space as it is.
//!
//! Elsewhere vectors find where the next character would start after each byte, and a loop takes one
//! character at a time. Tables make that the same sum for every length, without a branch that text
//! could make unpredictable. For `D3 E8` at origin 0040:
//!
//! ```text
//! origin + base of D3 + digit of E8 × 1 + digit of the next byte × 0
//!     64 +        793 +             219 +                          0  =  1076  =  U+0434
//! ```

use unishift_scalar::Progress;
use unishift_scalar::bocu1::{ASCII_ORIGIN, BANDS, Bocu1, RADIX, TRAIL_VALUES, origin_after};

use crate::pack::store_block;
use crate::supplementary::SupplementaryWindow;
use crate::vector::*;

/// Stands for a byte that is bad or left to the reference. Any sum with it is negative, and so no character.
const POISON: i32 = -(1 << 22);
/// A run at least this long pays for a vector.
const LONG_RUN: usize = 8;

/// How a lead byte makes a value of the origin and the two bytes after it.
#[derive(Clone, Copy)]
struct Lead {
    /// Zero for a space or a control, which ignores the origin; else all ones.
    origin_mask: i32,
    base: i32,
    /// What each of the next two digits is worth; zero if it is not part of the character.
    weights: [i32; 2],
}

/// By the first byte. The reset and the leads of four bytes have [`POISON`].
static LEADS: [Lead; 256] = {
    let mut leads = [Lead { origin_mask: 0, base: POISON, weights: [0; 2] }; 256];
    let mut byte = 0;
    let mut band = 0;
    while byte < BANDS[6].lead {
        if byte == BANDS[band + 1].lead {
            band += 1;
        }
        let lead = &mut leads[byte as usize];
        if byte <= b' ' {
            lead.base = byte as i32;
        } else if band > 0 {
            let trails = BANDS[band].trails;
            let base = BANDS[band].least + (byte - BANDS[band].lead) as i32 * RADIX.pow(trails);
            *lead = Lead {
                origin_mask: -1,
                base,
                weights: [[0, 0], [1, 0], [RADIX, 1]][trails as usize],
            };
        }
        byte += 1;
    }
    leads
};

/// The value of each trail byte, or [`POISON`].
static DIGITS: [i32; 256] = {
    let mut digits = [POISON; 256];
    let mut byte = 0;
    while byte < 256 {
        if TRAIL_VALUES[byte] >= 0 {
            digits[byte] = TRAIL_VALUES[byte] as i32;
        }
        byte += 1;
    }
    digits
};

/// The origin after each 32 characters under the surrogates; zero where they do not agree.
static ORIGINS: [u16; 0xD800 / 32] = {
    let mut origins = [0; 0xD800 / 32];
    let mut row = 0;
    while row < origins.len() {
        let origin = origin_after(32 * row as u32);
        if origin == origin_after(32 * row as u32 + 31) {
            origins[row] = origin as u16;
        }
        row += 1;
    }
    origins
};

#[inline(always)]
pub(super) fn decode<S: Isa, const BE: bool>(
    s: S,
    state: &mut Bocu1,
    input: &[u8],
    output: &mut [u8],
) -> Progress {
    let mut done = Progress::default();
    let mut origin = state.origin;
    while let (Some(bytes), Some(room)) =
        (array_at::<u8, 68>(input, done.read), room_at(output, done.written, 64 * 4 + 8))
    {
        let lanes = [load(s, bytes, 0), load(s, bytes, 32)];
        let singles =
            one_byte(lanes[0], origin).to_bitmask() | one_byte(lanes[1], origin).to_bitmask() << 32;
        let mut taken = Progress::default();

        // An alphabet: the run at the start of the block is decoded at once. From U+3000 up, one byte
        // can lead to a character with another origin.
        if origin < 0x3000 {
            store_block::<S, 2, BE>(s, near_origin(s, lanes[0], origin), room);
            store_block::<S, 2, BE>(s, near_origin(s, lanes[1], origin), &mut room[64..]);
            // The run is the whole block.
            if singles == u64::MAX {
                done += Progress { read: 64, written: 128 };
                continue;
            }
            taken.read = singles.trailing_ones() as usize;
            taken.written = 2 * taken.read;
        } else if origin > 0xFFFF && singles.trailing_ones() as usize >= LONG_RUN {
            // A long run in a small script beyond the BMP.
            let window = SupplementaryWindow::at(origin as u32 - 0x40);
            let len = (singles as u32).trailing_ones() as usize;
            taken =
                window.decode::<S, BE>(s, lanes[0], lanes[0].within(0x50, 0xCF), 0x50, len, room);
            if len == 32 {
                done += taken;
                continue;
            }
        }
        // The rest is taken a character at a time, up to where a long run starts. A run that reaches
        // the end of the block counts as long.
        let mut long_runs = singles;
        for shift in (0..LONG_RUN.ilog2()).map(|step| 1 << step) {
            long_runs &= long_runs >> shift | !(u64::MAX >> shift);
        }
        let complete = characters::<S, BE>(s, &mut origin, bytes, long_runs, &mut taken, room);
        done += taken;
        if !complete {
            break;
        }
    }
    state.origin = origin;
    done
}

/// The lanes that are a character by themselves and leave the origin as it is. A control resets the
/// origin, and so counts only if that changes nothing.
#[inline(always)]
fn one_byte<S: Isa>(bytes: u8x32<S>, origin: i32) -> mask8x32<S> {
    bytes.within(0x50, 0xCF) | bytes.within(if origin == ASCII_ORIGIN { 0 } else { 0x20 }, 0x20)
}

/// The units for one-byte differences from `origin`. Spaces and controls stay as they are.
#[inline(always)]
fn near_origin<S: Isa>(s: S, bytes: u8x32<S>, origin: i32) -> [u16x16<S>; 2] {
    let mut units = widen(s, bytes);
    for half in &mut units {
        *half += word_ones(half.bitcast::<i16x16<S>>().simd_gt(0x20)) & (origin - 0x90) as u16;
    }
    units
}

/// Decodes from `done` up to the next of `long_runs` or the block's end. False if it stopped at what
/// the reference must take.
#[inline(always)]
fn characters<S: Isa, const BE: bool>(
    s: S,
    origin: &mut i32,
    bytes: &[u8; 68],
    long_runs: u64,
    done: &mut Progress,
    output: &mut [u8],
) -> bool {
    // For a character at each place: where the next starts, and the bytes for a space that follows
    // it, which is taken along.
    let mut next = [0; 64];
    let mut sizes = [0; 64];
    for at in [0, 32] {
        let lead = load(s, bytes, at);
        let two = !(lead.within(0x50, 0xCF) | lead.within(0, 0x20));
        let three = !lead.within(0x25, 0xFA) & two;
        let after = three.select(
            load(s, bytes, at + 3),
            two.select(load(s, bytes, at + 2), load(s, bytes, at + 1)),
        );
        let space = ones(after.simd_eq(b' '));
        store(
            load(s, &COUNTING, 0) + (at as u8 + 1) - ones(two) - ones(three) - space,
            &mut next,
            at,
        );
        store(space & 2, &mut sizes, at);
    }
    let Progress { mut read, mut written } = *done;
    let complete = loop {
        let lead = &LEADS[usize::from(bytes[read])];
        let digits = [DIGITS[usize::from(bytes[read + 1])], DIGITS[usize::from(bytes[read + 2])]];
        // Adding in 64 bits keeps the compiler from putting the other terms after the origin, for
        // which each character waits on the one before.
        let difference = lead.base + digits[0] * lead.weights[0] + digits[1] * lead.weights[1];
        let value =
            (i64::from((*origin & lead.origin_mask) as u32) + i64::from(difference)) as usize;
        let Some(room) = room_at(output, written, 8) else { break false };
        if let Some(&after @ 1..) = ORIGINS.get(value / 32) {
            // Nearly any character under the surrogates.
            put_with_space::<BE>(value as u64, 1, room);
            *origin = std::hint::select_unpredictable(bytes[read] == b' ', *origin, after.into());
            written += 2;
        } else if (0x1_0000..0x11_0000).contains(&value) {
            // A character beyond the BMP.
            put_with_space::<BE>(
                ((value >> 10) + ((value & 0x3FF) << 16) + 0xDC00_D7C0) as u64,
                2,
                room,
            );
            *origin = value as i32 & !0x7F | ASCII_ORIGIN;
            written += 4;
        } else if matches!(value, ..0xD800 | 0xE000..0x1_0000) {
            // The rest of the BMP, for which the table has no origin.
            put_with_space::<BE>(value as u64, 1, room);
            *origin = origin_after(value as u32);
            written += 2;
        } else {
            // A fault, a reset or a difference of four bytes.
            break false;
        }
        written += usize::from(sizes[read]);
        read = next[read].into();
        if read >= 64 || long_runs >> read & 1 != 0 {
            break true;
        }
    };
    *done = Progress { read, written };
    complete
}

/// Writes `count` units, the first being the lowest, and a space in case one follows.
#[inline(always)]
fn put_with_space<const BE: bool>(units: u64, count: usize, output: &mut [u8]) {
    const LOW_BYTES: u64 = 0x00FF_00FF_00FF;
    let units = units + (0x20 << (16 * count));
    let units = if BE { (units & LOW_BYTES) << 8 | units >> 8 & LOW_BYTES } else { units };
    output.copy_from_slice(&units.to_le_bytes());
}
