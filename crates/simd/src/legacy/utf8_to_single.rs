//! UTF-8 straight to single bytes, 64 at a time, for text that keeps to ASCII and the page's longest
//! [`Run`].
//!
//! Every lane works out the byte of the two-byte character that would start there, and the lanes of
//! continuation bytes are packed out. A few other characters are then patched in from the flat
//! table. A block with more of them, or with a fault, is left to go through UTF-16.
//!
//! In windows-1251, whose run is U+0410 to U+044F, `aдЁ` is:
//!
//! ```text
//! byte     61  D0  B4  D0  81
//! starts    1   1   0   1   0
//! in run    0   1   0   0   0
//! output   61  E4      A8        the last is patched
//! ```

use unishift_scalar::Progress;
use unishift_scalar::legacy::Flat;

use super::rows::{Rows, Run};
use crate::pack::pack_bytes;
use crate::vector::*;

const MOST_PATCHES: u32 = 4;
/// A block, and the rest of a character that starts at its end.
const REACH: usize = 66;

/// What 32 lanes have become.
struct Half<S: Isa> {
    bytes: u8x32<S>,
    /// The lanes that start a character of the run.
    in_run: u64,
    starts: u64,
}

#[inline(always)]
fn half<S: Isa>(s: S, run: Run, bytes: &[u8]) -> Half<S> {
    let (first, second) = (load(s, bytes, 0), load(s, bytes, 1));
    // The run lies within three multiples of 64, so its characters can be counted in a byte.
    let row = first - (0xC0 | (run.unit >> 6) as u8);
    let payload = second - 0x80;
    let counted = (row << 6 | payload) - (run.unit as u8 & 0x3F);
    // Zero only if the lead is right, a continuation byte follows, and the character is in the run.
    let excess = row.saturating_sub(2)
        | payload.saturating_sub(0x3F)
        | counted.saturating_sub(run.last - run.first);
    let in_run = excess.simd_eq(0);
    Half {
        bytes: in_run.select(counted + run.first, first),
        in_run: in_run.to_bitmask(),
        starts: first.signed().simd_gt(0xBFu8 as i8).to_bitmask(),
    }
}

/// The character of two or three bytes that `bytes` start with, and its length.
#[inline(always)]
fn character(bytes: &[u8]) -> Option<(u16, usize)> {
    let payload = |byte: u8| u16::from(byte & 0x3F);
    match *bytes {
        [lead @ 0xC2..=0xDF, last @ 0x80..=0xBF, ..] => {
            Some((payload(lead) << 6 | payload(last), 2))
        }
        [lead @ 0xE0..=0xEF, middle @ 0x80..=0xBF, last @ 0x80..=0xBF, ..] => {
            Some((u16::from(lead) << 12 | payload(middle) << 6 | payload(last), 3))
                .filter(|&(unit, _)| unit >= 0x800)
        }
        _ => None,
    }
}

/// The characters of `run` are under U+0800. With a `translation`, it is applied to the bytes that
/// ASCII and the run give, and zero means that there is none.
#[inline(always)]
pub(super) fn convert<S: Isa>(
    s: S,
    run: Run,
    translation: Option<&Rows>,
    flat: &Flat,
    input: &[u8],
    output: &mut [u8],
) -> Progress {
    debug_assert!(run.unit + u16::from(run.last - run.first) < 0x800);
    let mut done = Progress::default();
    // A bit for each byte at the start of the block that ends a character of the block before.
    let mut owed = 0u64;
    'blocks: while let (Some(bytes), Some(room)) =
        (array_at::<u8, REACH>(input, done.read), room_at(output, done.written, 32 + 40))
    {
        let beyond_ascii = load(s, bytes, 0).top_bit().to_bitmask()
            | load(s, bytes, 32).top_bit().to_bitmask() << 32;
        // Only ASCII.
        if beyond_ascii == 0 && translation.is_none() {
            room[..64].copy_from_slice(&bytes[..64]);
            done += Progress { read: 64, written: 64 };
            continue;
        }
        let (mut first, mut second) = (half(s, run, bytes), half(s, run, &bytes[32..]));
        if let Some(rows) = translation {
            let translated = [rows.translate(s, first.bytes), rows.translate(s, second.bytes)];
            // A character that the page lacks is translated to zero, and stops the kernel. That is no loss
            // for NUL, nor for a lane that will be dropped or patched.
            let is_lost = |before: u8x32<S>, after: u8x32<S>| {
                (after.simd_eq(0) & !before.simd_eq(0)).to_bitmask()
            };
            if translated[0].min(translated[1]).simd_eq(0).any_true()
                && (is_lost(first.bytes, translated[0])
                    | is_lost(second.bytes, translated[1]) << 32)
                    & (!beyond_ascii | first.in_run | second.in_run << 32)
                    != 0
            {
                break;
            }
            [first.bytes, second.bytes] = translated;
        }
        let in_run = first.in_run | second.in_run << 32;
        let starts = first.starts | second.starts << 32;
        let head = pack_bytes(s, first.bytes, starts as u32, room);
        let rest = room_at(room, head, 40).expect("there is room for both halves");
        let written = head + pack_bytes(s, second.bytes, (starts >> 32) as u32, rest);

        // The bytes that are neither ASCII nor of the run: other characters, or faults.
        let mut others = beyond_ascii & !(in_run | in_run << 1 | owed);
        let mut spilled = in_run >> 63;
        if others != 0 && (others & starts).count_ones() > MOST_PATCHES {
            break;
        }
        while others != 0 {
            let at = others.trailing_zeros() as usize;
            let Some((unit, len)) = character(&bytes[at..]) else { break 'blocks };
            let Ok(byte @ 1..) = u8::try_from(flat[usize::from(unit)]) else { break 'blocks };
            room[(starts & below(at)).count_ones() as usize] = byte;
            let sequence = u128::from(below(len)) << at;
            others &= !sequence as u64;
            spilled |= (sequence >> 64) as u64;
        }
        done += Progress { read: 64, written };
        owed = spilled;
    }
    Progress { read: done.read + owed.count_ones() as usize, ..done }
}
