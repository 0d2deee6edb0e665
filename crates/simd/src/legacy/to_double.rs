//! UTF-16 to codes of one and two bytes, 32 units at a time: each is looked up, and the second bytes
//! that are zero are squeezed out. With shifts, the stretches between the shifts are copied instead.

use unishift_scalar::Progress;
use unishift_scalar::legacy::{Flat, Shift};

use super::flat::{found_len, is_ascii, look_up_flat};
use crate::pack::pack_one_or_two;
use crate::vector::*;

#[inline(always)]
fn double_bits<S: Isa>(s: S, [a, b]: [u16x16<S>; 2]) -> u32 {
    !u32::from_le_bytes(s.word_bits((a >> 8).simd_eq(0), (b >> 8).simd_eq(0)))
}

/// `has_ascii` says that ASCII stands for itself.
#[inline(always)]
pub(super) fn encode<S: Isa>(
    s: S,
    flat: &Flat,
    has_ascii: bool,
    text: &[u16],
    output: &mut [u8],
) -> Progress {
    let mut done = Progress::default();
    while let (Some(block), Some(room)) =
        (array_at::<u16, 32>(text, done.read), room_at(output, done.written, 64))
    {
        let units = load_text(s, block);
        if has_ascii && is_ascii(s, units) {
            store(s.narrow_words(units), room, 0);
            done += Progress { read: 32, written: 32 };
            continue;
        }
        let codes = look_up_flat(s, flat, block);
        let (two, first, second) =
            (double_bits(s, codes), codes[0].to_bytes().split(), codes[1].to_bytes().split());
        let written =
            pack_one_or_two(s, [first.0, first.1, second.0, second.1], two.to_le_bytes(), room);
        let len = found_len(s, units, codes);
        if len < 32 {
            done += Progress {
                read: len,
                written: len + (two & below(len) as u32).count_ones() as usize,
            };
            break;
        }
        done += Progress { read: 32, written };
    }
    done
}

/// Writes codes of up to four bytes, one at a time but with no branch on their length, for as long as the
/// long ones keep coming. GB18030 has such codes for most scripts.
#[inline(always)]
pub(super) fn encode_long(
    flat: &Flat,
    long_codes: &[u32],
    text: &[u16],
    output: &mut [u8],
) -> Progress {
    let long_codes: &[u32; 0x1_0000] = long_codes.first_chunk().expect("it covers all of Unicode");
    let mut done = Progress::default();
    while let (Some(block), Some(room)) =
        (array_at::<u16, 16>(text, done.read), room_at(output, done.written, 68))
    {
        let (mut written, mut any_long) = (0, 0);
        for (at, &unit) in block.iter().enumerate() {
            let (short, long) = (u32::from(flat[usize::from(unit)]), long_codes[usize::from(unit)]);
            let bytes = short | (long << (8 * u32::from(long >> 24 == 0))).swap_bytes();
            if bytes == 0 {
                done += Progress { read: at, written };
                return done;
            }
            room[bounded::<64>(written)..][..4].copy_from_slice(&bytes.to_le_bytes());
            written += 4 - bytes.leading_zeros() as usize / 8;
            any_long |= long;
        }
        done += Progress { read: 16, written };
        if any_long == 0 {
            break;
        }
    }
    done
}

/// Also returns whether double bytes are in force where it stopped.
#[inline(always)]
pub(super) fn encode_shifting<S: Isa, const WIDTH: usize>(
    s: S,
    flat: &Flat,
    shift: Shift,
    text: &[u16],
    output: &mut [u8],
) -> (Progress, bool) {
    /// Where the codes start among the staged bytes, as single ones and as double.
    const STAGED: [usize; 2] = [0, 32];
    let shifts: [[u8; 4]; 2] =
        [shift.to_single, shift.to_double].map(|code| core::array::from_fn(|at| code[at % WIDTH]));
    let (mut done, mut is_double, mut staged) =
        (Progress::default(), usize::from(shift.is_double), [0; 160]);
    // Every unit may need a shift code, and the last copy is of 64 bytes.
    while let (Some(block), Some(room)) =
        (array_at::<u16, 32>(text, done.read), room_at(output, done.written, 32 * (WIDTH + 2) + 64))
    {
        let codes = look_up_flat(s, flat, block);
        let (len, two) =
            (found_len(s, load_text(s, block), codes), u64::from(double_bits(s, codes)));
        let singles = s.narrow_words([codes[0] & 0xFF, codes[1] & 0xFF]);
        let mut changes = (two ^ (two << 1 | is_double as u64)) & below(len) | 1 << len;

        // The first stretch is written from the registers.
        store(if is_double == 1 { codes[0].to_bytes() } else { singles }, room, 0);
        store(codes[1], room, 32);
        let mut at = changes.trailing_zeros() as usize;
        let mut written = at << is_double;
        if at < len {
            store(singles, &mut staged, STAGED[0]);
            store(codes[0], &mut staged, STAGED[1]);
            store(codes[1], &mut staged, STAGED[1] + 32);
        }
        while at < len {
            changes &= changes - 1;
            is_double ^= 1;
            room[written..written + 4].copy_from_slice(&shifts[is_double]);
            room[written + WIDTH..][..64]
                .copy_from_slice(&staged[STAGED[is_double] + (at << is_double)..][..64]);
            let end = changes.trailing_zeros() as usize;
            written += WIDTH + ((end - at) << is_double);
            at = end;
        }
        done += Progress { read: len, written };
        if len < 32 {
            break;
        }
    }
    (done, is_double == 1)
}
