//! Finding, in one pass, the places where text in a code page may turn into something else.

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

/// The first [`Turn`] that `is_it`, or else the length. The end may be followed by anything. `is_ascii` says that
/// the line has been so up to `bytes`.
#[inline]
pub fn first_turn(
    backend: Backend,
    bytes: &[u8],
    mut is_ascii: bool,
    mut is_it: impl FnMut(Turn, usize) -> bool,
) -> usize {
    let (test, state) = (&mut is_it, &mut is_ascii);
    let (start, is_found): (usize, bool) =
        vectorized!(backend, s => in_blocks(s, bytes, state, test));
    let is_turn = |&at: &usize| {
        let (byte, next) = (bytes[at], bytes.get(at + 1));
        let opens = is_ascii && !byte.is_ascii() && next.is_none_or(|next| next & 0xC0 == 0x80);
        is_ascii = byte == b'\n' || is_ascii && byte.is_ascii();
        let is_odd = matches!((byte, next), (0x04..=0x06 | 0x10..=0x19, _) | (0, None | Some(1..)) | (0xFE.., None | Some(0xFE..)));
        is_odd && is_it(Turn::Oddity, at) || opens && is_it(Turn::Utf8, at)
    };
    if is_found { start } else { (start..bytes.len()).find(is_turn).unwrap_or(bytes.len()) }
}

/// Not zero in the lanes with an odd control, any NUL, or the first of two bytes from FE up.
#[inline(always)]
fn oddities<S: Isa>(s: S, bytes: u8x32<S>, next: u8x32<S>) -> u8x32<S> {
    // By a control's low four bits: 10 (hex) if it counts with a 1 before them, and 20 if also with a 0.
    const LIMITS: [u8; 16] = [32, 16, 16, 16, 32, 32, 32, 16, 16, 16, 0, 0, 0, 0, 0, 0];
    s.look_up_or_zero(&LIMITS, bytes).saturating_sub(bytes ^ 0x10)
        | (bytes & next).saturating_sub(0xFD)
}

/// How far it got, and whether that is the place.
#[inline(always)]
fn in_blocks<S: Isa>(
    s: S,
    bytes: &[u8],
    is_ascii: &mut bool,
    is_it: &mut impl FnMut(Turn, usize) -> bool,
) -> (usize, bool) {
    let (mut start, mut carry) = (0, *is_ascii);
    while let Some(block) = array_at::<u8, 65>(bytes, start) {
        let ([a, b], [after_a, after_b]) =
            ([load(s, block, 0), load(s, block, 32)], [load(s, block, 1), load(s, block, 33)]);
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
