//! Finding, in one pass, the places where text in a code page may turn into something else.
//!
//! Two things are looked for ([`Turn`]). Bytes that suggest binary data or UTF-16 are found with one
//! shuffle. UTF-8 is suggested only by the first byte beyond ASCII of a line, and an addition finds those:
//! adding the line feeds to the mask of ASCII sends a carry from each through the ASCII after it.
//!
//! ```text
//! byte        E9 0A 61 C3 A9
//! ASCII        0  1  1  0  0
//! line feed    0  1  0  0  0
//! sum          0  0  0  1  0
//! ```
//!
//! The carry ends at C3, and a continuation byte follows, so the caller is asked about that place.

use crate::Backend;
use crate::vector::*;

/// What a place may be the start of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Turn {
    /// Data or UTF-16: one of the controls 04 to 06 and 10 to 19, the last NUL of a run, or two bytes from FE up.
    Oddity,
    /// UTF-8: the line's first byte beyond ASCII, if a continuation byte follows.
    Utf8,
}

/// The first place that may be a [`Turn`] and that `is_it` accepts, or else the length. The last byte is
/// judged as if any byte could follow. `is_ascii` says whether the line is all ASCII before `bytes`.
#[inline]
pub fn first_turn(
    backend: Backend,
    bytes: &[u8],
    mut is_ascii: bool,
    mut is_it: impl FnMut(Turn, usize) -> bool,
) -> usize {
    let test = &mut is_it;
    let state = &mut is_ascii;
    let (start, is_found): (usize, bool) =
        vectorized!(backend, s => in_blocks(s, bytes, state, test));
    if is_found {
        return start;
    }
    // What is left is too short for a block, or there is no vector back end.
    let is_wanted = |&at: &usize| {
        let byte = bytes[at];
        let next = bytes.get(at + 1);
        let opens = is_ascii && !byte.is_ascii() && next.is_none_or(|next| next & 0xC0 == 0x80);
        is_ascii = byte == b'\n' || is_ascii && byte.is_ascii();
        let is_odd = match byte {
            0x04..=0x06 | 0x10..=0x19 => true,
            0 => next != Some(&0),
            0xFE.. => next.is_none_or(|&next| next >= 0xFE),
            _ => false,
        };
        is_odd && is_it(Turn::Oddity, at) || opens && is_it(Turn::Utf8, at)
    };
    (start..bytes.len()).find(is_wanted).unwrap_or(bytes.len())
}

/// Not zero in the lanes with an odd control, any NUL, or the first of two bytes from FE up.
#[inline(always)]
fn oddities<S: Isa>(s: S, bytes: u8x32<S>, next: u8x32<S>) -> u8x32<S> {
    // XOR with 10 (hex) makes 1x into 0x and 0x into 1x. By the low nibble x, the result must then be
    // under 16 if only the control 1x counts, and under 32 if 0x does too.
    const LIMITS: [u8; 16] = [32, 16, 16, 16, 32, 32, 32, 16, 16, 16, 0, 0, 0, 0, 0, 0];
    s.look_up_or_zero(&LIMITS, bytes).saturating_sub(bytes ^ 0x10)
        | (bytes & next).saturating_sub(0xFD)
}

/// Searches whole blocks. Returns the place and true, or how far it got and false.
#[inline(always)]
fn in_blocks<S: Isa>(
    s: S,
    bytes: &[u8],
    is_ascii: &mut bool,
    is_it: &mut impl FnMut(Turn, usize) -> bool,
) -> (usize, bool) {
    let mut start = 0;
    let mut carry = *is_ascii;
    while let Some(block) = array_at::<u8, 65>(bytes, start) {
        let [a, b] = [load(s, block, 0), load(s, block, 32)];
        let [after_a, after_b] = [load(s, block, 1), load(s, block, 33)];
        let high = bits(a.top_bit(), b.top_bit());
        // A carry runs from each line feed through the ASCII after it.
        let sum = u128::from(!high)
            + u128::from(bits(a.simd_eq(b'\n'), b.simd_eq(b'\n')))
            + u128::from(carry);
        carry = sum >> 64 != 0;
        let continued = bits(after_a.signed().simd_lt(-64), after_b.signed().simd_lt(-64));
        let openers = sum as u64 & high & continued;
        let odd = [oddities(s, a, after_a), oddities(s, b, after_b)];
        if openers != 0 || !s.is_zero(odd[0] | odd[1]) {
            // A block with candidates, which is rare. A NUL before another NUL is left out here.
            let odd = !bits(
                odd[0].simd_eq(0) | (a | after_a).simd_eq(0),
                odd[1].simd_eq(0) | (b | after_b).simd_eq(0),
            );
            let mut places = odd | openers;
            while places != 0 {
                let at = places.trailing_zeros() as usize;
                if is_it(if odd >> at & 1 != 0 { Turn::Oddity } else { Turn::Utf8 }, start + at) {
                    return (start + at, true);
                }
                places &= places - 1;
            }
        }
        start += 64;
    }
    *is_ascii = carry;
    (start, false)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_kernel_gets_as_far_as_the_turn() {
        let mut bytes = [b'a'; 1000];
        bytes[700..702].copy_from_slice("é".as_bytes());
        for backend in Backend::vectors() {
            let found: (usize, bool) =
                vectorized!(backend, s => in_blocks(s, &bytes, &mut true, &mut |_, _| true));
            assert_eq!(found, (700, true), "{}", backend.name());
        }
    }
}
