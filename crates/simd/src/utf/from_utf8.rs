//! UTF-8 to units of `UNIT` bytes, validating as it goes. With units of one byte that is a copy.
//!
//! A block is loaded several times, each a byte further on, so that every lane sees the bytes after its
//! own. Every lane computes the character that would start there, and the lanes of continuation bytes
//! are packed out. The leads say where continuation bytes are expected, and the text is well-formed if
//! that is just where they are, and no value is out of range.
//!
//! ```text
//! byte           61   C3   A9   E2   82   AC
//! continuation    0    0    1    0    1    1
//! expected        0    0    1    0    1    1
//! unit         0061 00E9    - 20AC    -    -
//! ```
//!
//! The stride is fixed, so no load waits for the block before: a character belongs to the block that has
//! its lead. Two loops alternate. [`bmp_blocks`] is the quicker, and [`any_blocks`] also takes
//! characters of four bytes, finds the place of a fault, and takes the end of the input.

use unishift_scalar::Progress;

use crate::pack::{pack_units, store_ascii, store_block};
use crate::vector::*;

/// Converts some valid start of `input`.
#[inline(always)]
pub(super) fn convert<S: Isa, const UNIT: usize, const BE: bool>(
    s: S,
    input: &[u8],
    output: &mut [u8],
) -> Progress {
    let mut done = Progress::default();
    loop {
        if input.len() - done.read >= STRIDE + 2 {
            bmp_blocks::<S, UNIT, BE>(s, input, output, &mut done);
        }
        if !any_blocks::<S, UNIT, BE>(s, input, output, &mut done) {
            return done;
        }
    }
}

const STRIDE: usize = 64;

/// Converts while the text is valid and within the BMP. Each round checks the bytes from its third
/// to two past its end, so its first two have been checked by the round before.
#[inline(always)]
fn bmp_blocks<S: Isa, const UNIT: usize, const BE: bool>(
    s: S,
    input: &[u8],
    output: &mut [u8],
    done: &mut Progress,
) {
    let is_continuation = |at: usize| input.get(at).is_some_and(|byte| byte & 0xC0 == 0x80);
    // No round has checked the first two bytes.
    if is_continuation(done.read) || is_continuation(done.read + 1) != (input[done.read] >= 0xC0) {
        return;
    }
    let Progress { mut read, mut written } = *done;
    while let (Some(bytes), Some(room)) =
        (array_at::<u8, { STRIDE + 2 }>(input, read), room_at(output, written, STRIDE * UNIT))
    {
        let (first, second) = (load(s, bytes, 0), load(s, bytes, 32));
        let beyond = u16::from_le_bytes([bytes[STRIDE], bytes[STRIDE + 1]]);
        // Only ASCII, the two bytes after the block included.
        if (first | second).top_bit().to_bitmask() | u64::from(beyond & 0x8080) == 0 {
            match UNIT {
                1 => room.copy_from_slice(&bytes[..STRIDE]),
                _ => store_ascii::<S, UNIT, BE>(s, &bytes[..STRIDE], room),
            }
            read += STRIDE;
            written += STRIDE * UNIT;
            continue;
        }
        let first = [first, load(s, bytes, 1), load(s, bytes, 2)];
        let second = [second, load(s, bytes, 33), load(s, bytes, 34)];
        // A fault, or a character of four bytes.
        if (not_bmp(first) | not_bmp(second)).top_bit().any_true() {
            break;
        }
        // Characters of one to three bytes.
        let head = bmp_block::<S, UNIT, BE>(s, first, room);
        let room = room_at(room, head, 32 * UNIT).expect("each half has its share of the room");
        read += STRIDE;
        written += head + bmp_block::<S, UNIT, BE>(s, second, room);
    }
    if read > done.read {
        // The last character may end up to two bytes beyond the last block.
        let owed = usize::from(is_continuation(read));
        let owed = owed + (owed & usize::from(is_continuation(read + 1)));
        *done = match UNIT {
            // A copy has not written those bytes yet, so it goes back to their lead.
            1 if owed > 0 => {
                let start = read - lead_distance(&input[..read]);
                Progress { read: start, written: start }
            }
            _ => Progress { read: read + owed, written },
        };
    }
}

/// How far from the end of `text` its last character starts, that being cut short.
#[inline(always)]
fn lead_distance(text: &[u8]) -> usize {
    1 + text.iter().rev().take(2).take_while(|&&byte| byte < 0xC0).count()
}

/// The lanes that start a surrogate, or an overlong sequence of two or three bytes.
#[inline(always)]
fn bad_values<S: Isa>(b0: u8x32<S>, b1: u8x32<S>) -> mask8x32<S> {
    // E0 needs a second byte from A0 and ED one under it; the XOR turns both mistakes into E0.
    let folded = b0 ^ ones(b1.signed().simd_gt(0x9Fu8 as i8)) & 0x0D;
    folded.simd_eq(0xE0) | (b0 & 0xFE).simd_eq(0xC0)
}

/// The top bit of each lane with a bad value or four bytes, or whose third byte is out of place.
#[inline(always)]
fn not_bmp<S: Isa>([b0, b1, b2]: [u8x32<S>; 3]) -> u8x32<S> {
    // Subtracting 60 leaves the top bit set from E0 up, 40 from C0 up, and 70 from F0 up.
    let expects_continuation = b0.saturating_sub(0x60) | b1.saturating_sub(0x40);
    let misplaced = expects_continuation ^ ones(b2.signed().simd_lt(0xC0u8 as i8));
    misplaced | ones(bad_values(b0, b1)) | b0.saturating_sub(0x70)
}

/// Converts the characters that start in 32 checked bytes, and returns the bytes written.
#[inline(always)]
fn bmp_block<S: Isa, const UNIT: usize, const BE: bool>(
    s: S,
    lanes @ [b0, ..]: [u8x32<S>; 3],
    output: &mut [u8],
) -> usize {
    if UNIT == 1 {
        store(b0, output, 0);
        return 32;
    }
    let starts = b0.signed().simd_gt(0xBFu8 as i8).to_bitmask() as u32;
    let units = keep_ascii(b0, combine(b0.saturating_sub(0x60).top_bit(), lanes));
    pack_units::<S, UNIT, BE>(s, units, None, starts, output)
}

/// Converts any valid text. Returns true after a few blocks within the BMP, so that the quicker loop
/// can take over, and false when it can go no further.
///
/// `owed` has a bit for each continuation byte that the last character of a block still needs. The next
/// block checks those, and if they are missing, that character is taken back.
#[inline(always)]
fn any_blocks<S: Isa, const UNIT: usize, const BE: bool>(
    s: S,
    input: &[u8],
    output: &mut [u8],
    done: &mut Progress,
) -> bool {
    const STRETCH: usize = 4;
    let mut owed = 0;
    let mut bmp_blocks = 0;
    while let (rest @ [_, ..], Some(room)) =
        (&input[done.read..], room_at(output, done.written, 32 * UNIT))
    {
        let step = if rest.len() >= 35 {
            // A whole block, and the three bytes after it.
            block::<S, UNIT, BE>(s, shifted(s, rest), 0, &mut owed, &mut bmp_blocks, room)
        } else {
            // The end of the input, padded with zeros.
            let bytes = load_padded(s, rest);
            let len = rest.len().min(32);
            // Only ASCII.
            if bytes.top_bit().to_bitmask() | owed == 0 && UNIT > 1 {
                store_block::<S, UNIT, BE>(s, widen(s, bytes), room);
                *done += Progress { read: len, written: len * UNIT };
                continue;
            }
            let next = load_padded(s, &rest[len..]);
            let lanes =
                [bytes, bytes.slide::<1>(next), bytes.slide::<2>(next), bytes.slide::<3>(next)];
            block::<S, UNIT, BE>(s, lanes, !below(len) as u32, &mut owed, &mut bmp_blocks, room)
        };
        *done += step;
        if step.read < 32 || bmp_blocks == STRETCH {
            break;
        }
    }
    if owed != 0 {
        take_back::<UNIT>(input, owed, done);
    }
    bmp_blocks == STRETCH
}

#[inline(always)]
fn shifted<S: Isa>(s: S, bytes: &[u8]) -> [u8x32<S>; 4] {
    [load(s, bytes, 0), load(s, bytes, 1), load(s, bytes, 2), load(s, bytes, 3)]
}

/// Removes the last character from `done`, its end not having been confirmed.
#[inline(always)]
fn take_back<const UNIT: usize>(input: &[u8], owed: u64, done: &mut Progress) {
    let seen = lead_distance(&input[..done.read]);
    // A character of four bytes has its low surrogate too, if its second byte was in the block.
    let both_halves = UNIT == 2 && seen > 1 && seen + owed.count_ones() as usize == 4;
    done.read -= seen;
    let units = if UNIT == 1 { seen } else { 1 + usize::from(both_halves) };
    debug_assert!(done.written >= UNIT * units, "the character has been written");
    done.written -= UNIT * units;
}

/// The low sixteen bits of the sequence at each lane: of three bytes where `long` says so, else two.
#[inline(always)]
fn combine<S: Isa>(long: mask8x32<S>, [b0, b1, b2]: [u8x32<S>; 3]) -> SplitUnits<S> {
    let (middle, last) = (long.select(b1, b0), long.select(b2, b1));
    SplitUnits { low: middle << 6 | last & 0x3F, high: middle >> 2 & 0x0F | b0 << 4 & ones(long) }
}

/// `units`, except that a lane of ASCII gets its own byte.
#[inline(always)]
fn keep_ascii<S: Isa>(bytes: u8x32<S>, units: SplitUnits<S>) -> SplitUnits<S> {
    SplitUnits {
        low: bytes.top_bit().select(units.low, bytes),
        high: units.high & ones(bytes.top_bit()),
    }
}

/// Converts the characters that start in 32 bytes, `b1` to `b3` being the bytes after each. It reads
/// fewer only at a fault or at `past_end`; `owed` is then zero unless the block before was at fault.
/// `bmp_blocks` counts the whole blocks in a row that had no supplementary character.
#[inline(always)]
fn block<S: Isa, const UNIT: usize, const BE: bool>(
    s: S,
    [b0, b1, b2, b3]: [u8x32<S>; 4],
    past_end: u32,
    owed: &mut u64,
    bmp_blocks: &mut usize,
    output: &mut [u8],
) -> Progress {
    let non_ascii = b0.top_bit().to_bitmask();
    let continuation = b0.signed().simd_lt(0xC0u8 as i8).to_bitmask();
    let long = b0.signed().simd_gt(0xDFu8 as i8);
    let lead2 = non_ascii ^ continuation;
    let lead3 = non_ascii & long.to_bitmask();
    let four = b0.saturating_sub(0x70).top_bit();
    let lead4 = four.to_bitmask();
    let expected = *owed | lead2 << 1 | lead3 << 2 | lead4 << 3;
    let plane = (b0 & 0x0F) << 2 | b1 >> 4 & 3;
    let bad_value = bad_values(b0, b1) | four & !plane.within(1, 16);
    let faults = ((expected ^ continuation) | bad_value.to_bitmask()) as u32 | past_end;
    // A surrogate pair's low half goes in the lane after the lead, which may be in the next block.
    let low_halves = if UNIT == 2 { lead4 << 1 | *owed >> 2 } else { 0 };
    let mut read = 32;
    *bmp_blocks = if lead4 == 0 && faults == 0 { *bmp_blocks + 1 } else { 0 };
    if faults == 0 {
        *owed = expected >> 32;
    } else {
        read = faults.trailing_zeros() as usize;
        // A sequence is cut short, so the block ends at its lead. If that was in the block before,
        // `owed` stays set and the caller takes the character back.
        if expected >> read & 1 != 0 {
            let Some(lead) = (lead2 & below(read)).checked_ilog2() else {
                return Progress::default();
            };
            read = lead as usize;
        }
        *owed = 0;
    }
    let keep = ((!continuation | low_halves) & below(read)) as u32;
    let written = if UNIT == 1 {
        // To UTF-8, which is a copy.
        store(b0, output, 0);
        read
    } else if lead4 | low_halves == 0 {
        // Only characters of the BMP.
        pack_units::<S, UNIT, BE>(
            s,
            keep_ascii(b0, combine(long, [b0, b1, b2])),
            None,
            keep,
            output,
        )
    } else if UNIT == 2 {
        // Characters of four bytes, to UTF-16. The lane of the lead gets the high surrogate. The
        // next lane reads the last three bytes as a character, whose low ten bits give the low one.
        let is_low = mask8x32::from_bitmask(s, low_halves);
        let units = keep_ascii(b0, combine(long | is_low, [b0, b1, b2]));
        let plane = plane - 1;
        let low = four.select(plane << 6 | (b1 & 0x0F) << 2 | b2 >> 4 & 3, units.low);
        let high = four.select(plane >> 2 | 0xD8, is_low.select(units.high & 3 | 0xDC, units.high));
        pack_units::<S, UNIT, BE>(s, SplitUnits { low, high }, None, keep, output)
    } else {
        // Characters of four bytes, to UTF-32: the last three bytes give the low sixteen bits.
        let last_three = [four.select(b1, b0), four.select(b2, b1), four.select(b3, b2)];
        let units = keep_ascii(b0, combine(long, last_three));
        pack_units::<S, UNIT, BE>(s, units, Some(plane & ones(four)), keep, output)
    };
    Progress { read, written }
}
