//! The vocabulary of the kernels: `fearless_simd`'s 32-byte vectors, which are one register in AVX2
//! and two elsewhere.

pub(crate) use fearless_simd::prelude::*;
pub(crate) use fearless_simd::{i8x32, i16x16, mask8x32, mask16x16, u8x16, u8x32, u16x16, u32x8};

pub(crate) use crate::isa::{Isa, narrow_mask, words};

/// The bits below `count`: all of them if that is 64 or more.
#[inline(always)]
pub(crate) fn below(count: usize) -> u64 {
    if count >= 64 { u64::MAX } else { (1 << count) - 1 }
}

/// A bit for each of 64 lanes.
#[inline(always)]
pub(crate) fn bits<S: Isa>(first: mask8x32<S>, second: mask8x32<S>) -> u64 {
    first.to_bitmask() | second.to_bitmask() << 32
}

/// `N` items of `slice` from `at`, if it has them. In a loop this is one comparison, where safe
/// slicing takes five instructions; the ASCII loops have only a dozen.
#[inline(always)]
pub(crate) fn array_at<T, const N: usize>(slice: &[T], at: usize) -> Option<&[T; N]> {
    if at >= slice.len().saturating_sub(N - 1) {
        return None;
    }
    debug_assert!(N > 0 && at + N <= slice.len());
    // SAFETY: `at + N <= slice.len()`, as just checked.
    Some(unsafe { &*slice.as_ptr().add(at).cast() })
}

/// `len` bytes of `output` from `at`, if it has them. With a constant `len`, the compiler drops the
/// bounds checks of the stores within.
#[inline(always)]
pub(crate) fn room_at(output: &mut [u8], at: usize, len: usize) -> Option<&mut [u8]> {
    if at >= output.len().saturating_sub(len.saturating_sub(1)) {
        return None;
    }
    debug_assert!(at + len <= output.len());
    // SAFETY: `at + len <= output.len()`, as just checked.
    Some(unsafe { output.get_unchecked_mut(at..at + len) })
}

/// `at`, which must be under `LIMIT`, a power of two. The remainder changes nothing, but shows the
/// compiler that a store there needs no bounds check.
#[inline(always)]
pub(crate) fn bounded<const LIMIT: usize>(at: usize) -> usize {
    debug_assert!(at < LIMIT);
    at % LIMIT
}

#[inline(always)]
pub(crate) fn load<S: Isa>(s: S, bytes: &[u8], at: usize) -> u8x32<S> {
    u8x32::from_slice(s, &bytes[at..at + 32])
}

#[inline(always)]
pub(crate) fn store<S: Isa>(v: impl Bytes<Bytes = u8x32<S>>, output: &mut [u8], at: usize) {
    v.to_bytes().store_slice(&mut output[at..at + 32]);
}

/// Up to 32 bytes, padded with zeros. It goes through no buffer, whose stores would stall the load.
#[inline(always)]
pub(crate) fn load_padded<S: Isa>(s: S, bytes: &[u8]) -> u8x32<S> {
    let len = bytes.len();
    let zero = u8x16::splat(s, 0);
    if len >= 32 {
        return load(s, bytes, 0);
    }
    // 16 to 31 bytes: two loads that overlap, and a shuffle that drops the overlap.
    if let (Some(first), Some(last)) = (bytes.first_chunk(), bytes.last_chunk()) {
        let indexes = u8x16::from_slice(s, &COUNTING[32 - len..][..16]);
        let rest = u8x16::load_array_ref(s, last).swizzle_dyn_precise(indexes);
        return u8x16::load_array_ref(s, first).combine(rest);
    }
    let packed = match (bytes.first_chunk(), bytes.last_chunk()) {
        // 8 to 15 bytes: the same with integers, where the overlap is ORed with itself.
        (Some(&first), Some(&last)) => {
            u128::from(u64::from_le_bytes(first))
                | u128::from(u64::from_le_bytes(last)) << (8 * (len - 8))
        }
        // Under 8 bytes.
        _ => bytes.iter().rfold(0u64, |packed, &byte| packed << 8 | u64::from(byte)).into(),
    };
    u8x16::load_array(s, packed.to_le_bytes()).combine(zero)
}

/// 0, 1, 2 and so on.
pub(crate) const COUNTING: [u8; 32] = {
    let mut bytes = [0; 32];
    let mut at = 0;
    while at < 32 {
        bytes[at] = at as u8;
        at += 1;
    }
    bytes
};

#[inline(always)]
pub(crate) fn splat<S: Isa>(s: S, byte: u8) -> u8x32<S> {
    u8x32::splat(s, byte)
}

/// The first 128 bytes.
#[inline(always)]
pub(crate) fn load_four<S: Isa>(s: S, bytes: &[u8]) -> [u8x32<S>; 4] {
    [load(s, bytes, 0), load(s, bytes, 32), load(s, bytes, 64), load(s, bytes, 96)]
}

/// Sixteen UTF-16 units.
#[inline(always)]
pub(crate) fn load_units<S: Isa, const BE: bool>(s: S, bytes: &[u8], at: usize) -> u16x16<S> {
    swap_if::<S, BE>(words(load(s, bytes, at)))
}

/// Up to sixteen UTF-16 units, padded with zeros.
#[inline(always)]
pub(crate) fn padded_units<S: Isa, const BE: bool>(s: S, bytes: &[u8]) -> u16x16<S> {
    swap_if::<S, BE>(words(load_padded(s, bytes)))
}

/// The first 32 units of `text`.
#[inline(always)]
pub(crate) fn load_text<S: Isa>(s: S, text: &[u16]) -> [u16x16<S>; 2] {
    [u16x16::from_slice(s, &text[..16]), u16x16::from_slice(s, &text[16..32])]
}

#[inline(always)]
pub(crate) fn swap_if<S: Isa, const SWAP: bool>(v: u16x16<S>) -> u16x16<S> {
    if SWAP { v.swap_bytes() } else { v }
}

/// Bytes as words.
#[inline(always)]
pub(crate) fn widen<S: Isa>(s: S, v: u8x32<S>) -> [u16x16<S>; 2] {
    s.widen_u8x32(v).into()
}

/// 32 units as a vector of their low bytes and one of their high bytes.
#[derive(Clone, Copy)]
pub(crate) struct SplitUnits<S: Isa> {
    pub low: u8x32<S>,
    pub high: u8x32<S>,
}

impl<S: Isa> SplitUnits<S> {
    #[inline(always)]
    pub fn of(s: S, [a, b]: [u16x16<S>; 2]) -> Self {
        let [low, high] = s.unzip_bytes(a.to_bytes(), b.to_bytes());
        Self { low, high }
    }

    #[inline(always)]
    pub fn units(self) -> [u16x16<S>; 2] {
        let (first, second) = self.low.interleave(self.high);
        [words(first), words(second)]
    }
}

/// Byte tests that take one or two instructions.
pub(crate) trait ByteLanes<S: Isa>: Copy {
    fn signed(self) -> i8x32<S>;
    /// Lanes of 80 and up.
    fn top_bit(self) -> mask8x32<S>;
    /// Lanes from `first` to `last`, which must not be all 256 values.
    fn within(self, first: u8, last: u8) -> mask8x32<S>;
    /// `table[lane]` for lanes under 16.
    fn look_up(self, table: u8x16<S>) -> u8x32<S>;
}

impl<S: Isa> ByteLanes<S> for u8x32<S> {
    #[inline(always)]
    fn signed(self) -> i8x32<S> {
        self.bitcast()
    }

    #[inline(always)]
    fn top_bit(self) -> mask8x32<S> {
        self.signed().simd_lt(0)
    }

    #[inline(always)]
    fn within(self, first: u8, last: u8) -> mask8x32<S> {
        debug_assert!(first <= last && last - first < 0xFF);
        // The addition moves the range to the top of the signed bytes, so one comparison tests it.
        (self + 0x7Fu8.wrapping_sub(last)).signed().simd_gt(0x7Eu8.wrapping_sub(last - first) as i8)
    }

    #[inline(always)]
    fn look_up(self, table: u8x16<S>) -> u8x32<S> {
        debug_assert!(self.simd_lt(16).all_true());
        table.combine(table).swizzle_dyn_within_blocks(self)
    }
}

/// The lanes from `first` up to, but without, `first + count`.
#[inline(always)]
pub(crate) fn in_range<S: Isa>(v: u16x16<S>, first: u16, count: u16) -> mask16x16<S> {
    // The addition moves the range to the bottom of the signed words.
    let biased: i16x16<S> = (v + 0x8000u16.wrapping_sub(first)).bitcast();
    biased.simd_lt((0x8000 ^ count) as i16)
}

/// All ones in the lanes that `mask` selects.
#[inline(always)]
pub(crate) fn ones<S: Isa>(mask: mask8x32<S>) -> u8x32<S> {
    mask.to_vector().bitcast()
}

/// All ones in the lanes that `mask` selects.
#[inline(always)]
pub(crate) fn word_ones<S: Isa>(mask: mask16x16<S>) -> u16x16<S> {
    mask.to_vector().bitcast()
}

#[inline(always)]
pub(crate) fn is_surrogate<S: Isa>(units: u16x16<S>) -> mask16x16<S> {
    (units & 0xF800).simd_eq(0xD800)
}

#[inline(always)]
pub(crate) fn has_surrogate<S: Isa>([a, b]: [u16x16<S>; 2]) -> bool {
    (is_surrogate(a) | is_surrogate(b)).any_true()
}
