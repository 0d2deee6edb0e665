//! Finding the few places in a text that need a closer look, by two bytes in a row.

use crate::Backend;
use crate::vector::*;

/// The bytes from the first to the last.
pub type ByteRange = (u8, u8);

/// A range that no byte is outside.
pub const ANY_BYTE: ByteRange = (0, 0xFF);

/// What to look for. It is a type, so that each search is compiled with its own constants.
pub trait Pairs {
    /// A byte in the first range of one of these, before one in its second.
    const PAIRS: &[[ByteRange; 2]];
}

/// The first place that has one of the pairs and `is_it`, or else the length. The last byte of all needs no
/// byte after it.
#[inline]
pub fn first_pair<P: Pairs>(
    backend: Backend,
    bytes: &[u8],
    mut is_it: impl FnMut(usize) -> bool,
) -> usize {
    let test = &mut is_it;
    let (start, is_found): (usize, bool) =
        vectorized!(backend, s => in_blocks::<_, P>(s, bytes, test));
    if is_found {
        return start;
    }
    let is_within = |at: usize, (first, last): ByteRange| {
        bytes.get(at).is_none_or(|byte| (first..=last).contains(byte))
    };
    let has_pair = |at: usize| {
        P::PAIRS.iter().any(|&[first, second]| is_within(at, first) && is_within(at + 1, second))
    };
    (start..bytes.len()).find(|&at| has_pair(at) && is_it(at)).unwrap_or(bytes.len())
}

/// How far it got, and whether that is the place.
#[inline(always)]
fn in_blocks<S: Isa, P: Pairs>(
    s: S,
    bytes: &[u8],
    is_it: &mut impl FnMut(usize) -> bool,
) -> (usize, bool) {
    let mut start = 0;
    while let Some(block) = window::<u8, 65>(bytes, start) {
        let [low, high] = [matches::<S, P>(s, block, 0), matches::<S, P>(s, block, 32)];
        if (low | high).any_true() {
            let mut places = low.to_bitmask() | high.to_bitmask() << 32;
            while places != 0 {
                let at = start + places.trailing_zeros() as usize;
                if is_it(at) {
                    return (at, true);
                }
                places &= places - 1;
            }
        }
        start += 64;
    }
    (start, false)
}

#[inline(always)]
fn matches<S: Isa, P: Pairs>(s: S, block: &[u8], at: usize) -> mask8x32<S> {
    let (bytes, next) = (load(s, block, at), load(s, block, at + 1));
    let mut found = mask8x32::splat(s, false);
    for &[first, second] in P::PAIRS {
        found |= if second == ANY_BYTE {
            within(bytes, first)
        } else {
            within(bytes, first) & within(next, second)
        };
    }
    found
}

#[inline(always)]
fn within<S: Isa>(bytes: u8x32<S>, (first, last): ByteRange) -> mask8x32<S> {
    match (first, last) {
        _ if first == last => bytes.simd_eq(first),
        (0x80, _) => bytes.signed().simd_lt(last.wrapping_add(1) as i8),
        _ => bytes.within(first, last),
    }
}
