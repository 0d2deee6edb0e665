//! Finding the few places in a text that need a closer look, by up to three bytes in a row.
//!
//! A block of 64 bytes is loaded up to three times, each a byte further on, so that one lane sees all the
//! bytes of a pattern. The tests of its ranges are ANDed, and the patterns ORed. Only a lane that matches
//! is shown to the caller. For the pattern "C3, then 82 to 85":
//!
//! ```text
//! byte              61 C3 A9 C3 83
//! is C3              0  1  0  1  0
//! next is 82 to 85   0  0  0  1  0
//! match              0  0  0  1  0
//! ```

use crate::Backend;
use crate::vector::*;

/// The bytes from the first to the last.
pub type ByteRange = (u8, u8);

/// What to look for. It is a type, so that each search is compiled with its own constants.
pub trait Patterns {
    /// Each pattern has one to three ranges, for as many bytes in a row. No range may be empty or have
    /// all 256 bytes.
    const PATTERNS: &[&[ByteRange]];
}

/// The first place that has one of the patterns and that `is_it` accepts, or else the length. A pattern
/// that the end cuts short counts as found.
///
/// # Panics
/// It may panic if a pattern is empty.
#[inline]
pub fn first_match<P: Patterns>(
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
    // What is left is too short for a block, or there is no vector back end.
    let is_within = |at: usize, (first, last): ByteRange| {
        bytes.get(at).is_none_or(|byte| (first..=last).contains(byte))
    };
    let has_pattern = |at: usize| {
        P::PATTERNS
            .iter()
            .any(|ranges| (at..).zip(*ranges).all(|(at, &range)| is_within(at, range)))
    };
    (start..bytes.len()).find(|&at| has_pattern(at) && is_it(at)).unwrap_or(bytes.len())
}

/// Searches whole blocks. Returns the place and true, or how far it got and false.
#[inline(always)]
fn in_blocks<S: Isa, P: Patterns>(
    s: S,
    bytes: &[u8],
    is_it: &mut impl FnMut(usize) -> bool,
) -> (usize, bool) {
    let mut start = 0;
    while let Some(block) = array_at::<u8, 66>(bytes, start) {
        let [low, high] = [matches::<S, P>(s, block, 0), matches::<S, P>(s, block, 32)];
        if (low | high).any_true() {
            let mut places = bits(low, high);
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
fn matches<S: Isa, P: Patterns>(s: S, block: &[u8], at: usize) -> mask8x32<S> {
    let mut found = mask8x32::splat(s, false);
    for ranges in P::PATTERNS {
        debug_assert!(ranges.len() <= 3);
        let mut all = within(load(s, block, at), ranges[0]);
        if let Some(&second) = ranges.get(1) {
            all &= within(load(s, block, at + 1), second);
        }
        if let Some(&third) = ranges.get(2) {
            all &= within(load(s, block, at + 2), third);
        }
        found |= all;
    }
    found
}

/// The range is a constant, so only one arm is compiled. The first three need no addition.
#[inline(always)]
fn within<S: Isa>(bytes: u8x32<S>, (first, last): ByteRange) -> mask8x32<S> {
    match (first, last) {
        _ if first == last => bytes.simd_eq(first),
        (0, 0x7F) => bytes.signed().simd_gt(-1),
        (0x80, ..=0xFE) => bytes.signed().simd_lt(last.wrapping_add(1) as i8),
        _ => bytes.within(first, last),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_kernel_gets_as_far_as_the_match() {
        struct Bell;
        impl Patterns for Bell {
            const PATTERNS: &[&[ByteRange]] = &[&[(7, 7)]];
        }
        let mut bytes = [b'a'; 1000];
        bytes[700] = 7;
        for backend in Backend::vectors() {
            let found: (usize, bool) =
                vectorized!(backend, s => in_blocks::<_, Bell>(s, &bytes, &mut |_| true));
            assert_eq!(found, (700, true), "{}", backend.name());
        }
    }
}
