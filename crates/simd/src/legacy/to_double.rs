//! UTF-16 to codes of one and two bytes, 32 units at a time.
//!
//! Each unit is looked up in the flat table, and the second bytes that are zero are packed out. In
//! Shift_JIS, 0061 and 3042 give `61 00` and `82 A0`, and so `61 82 A0`.
//!
//! With shift codes, a mask shows where the width changes. The codes are laid out twice, as single bytes
//! and as double, and each stretch is copied from the right one, after its shift code. In ISO-2022-JP:
//!
//! ```text
//! unit      0061  3042             0062
//! double       0     1                0
//! changes      0     1                1
//! bytes       61  1B 24 42  24 22  1B 28 42  62
//! ```

use unishift_scalar::Progress;
use unishift_scalar::legacy::{Flat, Shift};

use super::flat::{found_len, is_ascii, look_up_flat};
use crate::pack::pack_one_or_two;
use crate::vector::*;

/// A bit for each of 32 codes that has two bytes.
#[inline(always)]
fn double_bits<S: Isa>(s: S, [a, b]: [u16x16<S>; 2]) -> u32 {
    !u32::from_le_bytes(s.word_bits((a >> 8).simd_eq(0), (b >> 8).simd_eq(0)))
}

/// Encodes up to the first unit with no entry. `has_ascii` says that ASCII stands for itself.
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
        // Only ASCII.
        if has_ascii && is_ascii(s, units) {
            store(s.narrow_words(units), room, 0);
            done += Progress { read: 32, written: 32 };
            continue;
        }
        let codes = look_up_flat(s, flat, block);
        let two = double_bits(s, codes);
        let first = codes[0].to_bytes().split();
        let second = codes[1].to_bytes().split();
        let written =
            pack_one_or_two(s, [first.0, first.1, second.0, second.1], two.to_le_bytes(), room);
        let len = found_len(s, units, codes);
        // A unit with no entry: only those before it count.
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
        let mut written = 0;
        let mut any_long = 0;
        for (at, &unit) in block.iter().enumerate() {
            let short = u32::from(flat[usize::from(unit)]);
            let long = long_codes[usize::from(unit)];
            // At most one of the two is not zero. A long code has its first byte highest, so one of
            // three bytes is moved up before the swap.
            let bytes = short | (long << (8 * u32::from(long >> 24 == 0))).swap_bytes();
            // NUL, a surrogate, or a character that the page lacks.
            if bytes == 0 {
                done += Progress { read: at, written };
                return done;
            }
            room[bounded::<64>(written)..][..4].copy_from_slice(&bytes.to_le_bytes());
            written += 4 - bytes.leading_zeros() as usize / 8;
            any_long |= long;
        }
        done += Progress { read: 16, written };
        // Sixteen units with no long code: the vector kernel is quicker.
        if any_long == 0 {
            break;
        }
    }
    done
}

/// Encodes with shift codes of `WIDTH` bytes, up to the first unit with no entry. Also returns whether
/// double bytes are in force where it stopped.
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
    let mut done = Progress::default();
    // 0 or 1, so that it can index the arrays and double a length.
    let mut is_double = usize::from(shift.is_double);
    let mut staged = [0; 160];
    // Every unit may need a shift code, and the last copy is of 64 bytes.
    while let (Some(block), Some(room)) =
        (array_at::<u16, 32>(text, done.read), room_at(output, done.written, 32 * (WIDTH + 2) + 64))
    {
        let codes = look_up_flat(s, flat, block);
        let len = found_len(s, load_text(s, block), codes);
        let two = u64::from(double_bits(s, codes));
        let singles = s.narrow_words([codes[0] & 0xFF, codes[1] & 0xFF]);
        // The bit at `len` ends the last stretch.
        let mut changes = (two ^ (two << 1 | is_double as u64)) & below(len) | 1 << len;

        // The first stretch is written from the registers.
        store(if is_double == 1 { codes[0].to_bytes() } else { singles }, room, 0);
        store(codes[1], room, 32);
        let mut at = changes.trailing_zeros() as usize;
        let mut written = at << is_double;
        // The width changes within the block, so the other stretches are copied from memory.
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
