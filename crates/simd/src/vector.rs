//! The vocabulary of the kernels: `fearless_simd`'s 32-byte vectors, which are one register in AVX2
//! and two elsewhere, and a few operations that are cheaper as intrinsics.

pub(crate) use fearless_simd::prelude::*;
pub(crate) use fearless_simd::{i8x32, i16x16, mask8x32, mask16x16, u8x16, u8x32, u16x16, u32x8};

/// An instruction set. "Halves" are the 16-byte halves of a vector, which AVX2 keeps apart.
pub(crate) trait Isa: Simd {
    /// Interleaves bytes within each half: the first eight of each half, and the last eight.
    #[inline(always)]
    fn zip_bytes_in_halves(self, a: u8x32<Self>, b: u8x32<Self>) -> [u8x32<Self>; 2] {
        let ((a0, a1), (b0, b1)) = (a.split(), b.split());
        [a0.zip_low(b0).combine(a1.zip_low(b1)), a0.zip_high(b0).combine(a1.zip_high(b1))]
    }

    /// Interleaves words within each half: the first four of each half, and the last four.
    #[inline(always)]
    fn zip_words_in_halves(self, a: u8x32<Self>, b: u8x32<Self>) -> [u8x32<Self>; 2] {
        let ((a0, a1), (b0, b1)) = (words(a).split(), words(b).split());
        [
            a0.zip_low(b0).combine(a1.zip_low(b1)).bitcast(),
            a0.zip_high(b0).combine(a1.zip_high(b1)).bitcast(),
        ]
    }

    /// The even and the odd bytes of `a` and then `b`.
    #[inline(always)]
    fn unzip_bytes(self, a: u8x32<Self>, b: u8x32<Self>) -> [u8x32<Self>; 2] {
        a.deinterleave(b).into()
    }

    /// Words that are all under 256, as bytes.
    #[inline(always)]
    fn narrow_words(self, [a, b]: [u16x16<Self>; 2]) -> u8x32<Self> {
        self.relaxed_narrow_u16x16(a, b)
    }

    /// Sixteen 32-bit values that are all under 65,536, big-endian if `BE`, as words.
    #[inline(always)]
    fn narrow_values<const BE: bool>(self, a: u8x32<Self>, b: u8x32<Self>) -> u16x16<Self> {
        if BE { words(a).unzip_high(words(b)).swap_bytes() } else { words(a).unzip_low(words(b)) }
    }

    /// 32 values that are all under 256, big-endian if `BE`, as bytes.
    #[inline(always)]
    fn narrow_values_to_bytes<const BE: bool>(self, [a, b, c, d]: [u8x32<Self>; 4]) -> u8x32<Self> {
        self.narrow_words([self.narrow_values::<BE>(a, b), self.narrow_values::<BE>(c, d)])
    }

    /// The bits of two masks, eight lanes to a byte.
    #[inline(always)]
    fn word_bits(self, a: mask16x16<Self>, b: mask16x16<Self>) -> [u8; 4] {
        (narrow_mask(self, a, b).to_bitmask() as u32).to_le_bytes()
    }

    /// Eight bytes as 32-bit values.
    #[inline(always)]
    fn widen_to_values(self, bytes: &[u8]) -> u32x8<Self> {
        u32x8::from_fn(self, |at| bytes[at].into())
    }

    /// The upper halves of the 32-bit products.
    #[inline(always)]
    fn multiply_high(self, v: u16x16<Self>, factor: u16) -> u16x16<Self> {
        let (first, second) = self.widening_mul_u16x16(v, u16x16::splat(self, factor));
        words(first.bitcast()).unzip_high(words(second.bitcast()))
    }

    /// Whether no bit of `v` is set.
    #[inline(always)]
    fn is_zero(self, v: u8x32<Self>) -> bool {
        let (low, high) = v.split();
        (low | high).simd_eq(0).all_true()
    }
}

#[cfg(target_arch = "aarch64")]
impl Isa for fearless_simd::Neon {}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use core::arch::x86_64::*;

    use fearless_simd::{Avx2, Sse4_2, kernel};

    use super::*;

    impl Isa for Sse4_2 {}

    macro_rules! binary {
        ($simd:expr, $intrinsic:ident, $a:expr, $b:expr) => {{
            kernel!(
                #[inline(always)]
                fn run(avx2: Avx2, a: __m256i, b: __m256i) -> u8x32<Avx2> {
                    $intrinsic(a, b).simd_into(avx2)
                }
            );
            run($simd, $a.into(), $b.into())
        }};
    }

    kernel!(
        /// Undoes the mixing of halves that packing instructions do.
        #[inline(always)]
        fn in_order(avx2: Avx2, packed: __m256i) -> u8x32<Avx2> {
            _mm256_permute4x64_epi64::<0xD8>(packed).simd_into(avx2)
        }
    );

    impl Isa for Avx2 {
        #[inline(always)]
        fn word_bits(self, a: mask16x16<Self>, b: mask16x16<Self>) -> [u8; 4] {
            let packed = binary!(self, _mm256_packs_epi16, a.to_vector(), b.to_vector());
            let [first, third, second, fourth] =
                (packed.top_bit().to_bitmask() as u32).to_le_bytes();
            [first, second, third, fourth]
        }

        #[inline(always)]
        fn unzip_bytes(self, a: u8x32<Self>, b: u8x32<Self>) -> [u8x32<Self>; 2] {
            let apart =
                u8x16::load_array(self, [0, 2, 4, 6, 8, 10, 12, 14, 1, 3, 5, 7, 9, 11, 13, 15]);
            let apart = apart.combine(apart);
            let (a, b) = (a.swizzle_dyn_within_blocks(apart), b.swizzle_dyn_within_blocks(apart));
            [
                in_order(self, binary!(self, _mm256_unpacklo_epi64, a, b).into()),
                in_order(self, binary!(self, _mm256_unpackhi_epi64, a, b).into()),
            ]
        }

        #[inline(always)]
        fn zip_bytes_in_halves(self, a: u8x32<Self>, b: u8x32<Self>) -> [u8x32<Self>; 2] {
            [binary!(self, _mm256_unpacklo_epi8, a, b), binary!(self, _mm256_unpackhi_epi8, a, b)]
        }

        #[inline(always)]
        fn zip_words_in_halves(self, a: u8x32<Self>, b: u8x32<Self>) -> [u8x32<Self>; 2] {
            [binary!(self, _mm256_unpacklo_epi16, a, b), binary!(self, _mm256_unpackhi_epi16, a, b)]
        }

        #[inline(always)]
        fn narrow_words(self, [a, b]: [u16x16<Self>; 2]) -> u8x32<Self> {
            in_order(self, binary!(self, _mm256_packus_epi16, a, b).into())
        }

        #[inline(always)]
        fn narrow_values<const BE: bool>(self, a: u8x32<Self>, b: u8x32<Self>) -> u16x16<Self> {
            let (a, b): (u32x8<Self>, u32x8<Self>) = (a.bitcast(), b.bitcast());
            let (a, b) = if BE { (a.swap_bytes(), b.swap_bytes()) } else { (a, b) };
            words(in_order(self, binary!(self, _mm256_packus_epi32, a, b).into()))
        }

        #[inline(always)]
        fn narrow_values_to_bytes<const BE: bool>(self, values: [u8x32<Self>; 4]) -> u8x32<Self> {
            kernel!(
                #[inline(always)]
                fn run<const BE: bool>(avx2: Avx2, values: [u8x32<Avx2>; 4]) -> u8x32<Avx2> {
                    let [a, b, c, d] = values;
                    let [a, b, c, d]: [__m256i; 4] = [a.into(), b.into(), c.into(), d.into()];
                    let down = |v| if BE { _mm256_srli_epi32::<24>(v) } else { v };
                    let words = [
                        _mm256_packus_epi32(down(a), down(b)),
                        _mm256_packus_epi32(down(c), down(d)),
                    ];
                    let order = _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7);
                    _mm256_permutevar8x32_epi32(_mm256_packus_epi16(words[0], words[1]), order)
                        .simd_into(avx2)
                }
            );
            run::<BE>(self, values)
        }

        #[inline(always)]
        fn multiply_high(self, v: u16x16<Self>, factor: u16) -> u16x16<Self> {
            words(binary!(self, _mm256_mulhi_epu16, v, u16x16::splat(self, factor)))
        }

        #[inline(always)]
        fn is_zero(self, v: u8x32<Self>) -> bool {
            kernel!(
                #[inline(always)]
                fn run(_avx2: Avx2, v: __m256i) -> bool {
                    _mm256_testz_si256(v, v) != 0
                }
            );
            run(self, v.into())
        }
    }
}

/// The bits below `count`, which is at most 64.
#[inline(always)]
pub(crate) fn below(count: usize) -> u64 {
    if count >= 64 { u64::MAX } else { (1 << count) - 1 }
}

/// `N` items of `slice` from `at`, if it has them. In a loop this is one comparison, where the safe
/// spelling takes five instructions; the ASCII loops have only a dozen.
#[inline(always)]
pub(crate) fn window<T, const N: usize>(slice: &[T], at: usize) -> Option<&[T; N]> {
    if at >= slice.len().saturating_sub(N - 1) {
        return None;
    }
    // SAFETY: `at + N <= slice.len()`, as just checked.
    Some(unsafe { &*slice.as_ptr().add(at).cast() })
}

/// `len` bytes of `output` from `at`, if it has them. With a constant `len`, the compiler drops the
/// bounds checks of the stores within.
#[inline(always)]
pub(crate) fn room(output: &mut [u8], at: usize, len: usize) -> Option<&mut [u8]> {
    if at >= output.len().saturating_sub(len.saturating_sub(1)) {
        return None;
    }
    // SAFETY: `at + len <= output.len()`, as just checked.
    Some(unsafe { output.get_unchecked_mut(at..at + len) })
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
    if let (Some(first), Some(last)) = (bytes.first_chunk(), bytes.last_chunk()) {
        let indexes = u8x16::from_slice(s, &COUNTING[32 - len..][..16]);
        let rest = u8x16::load_array_ref(s, last).swizzle_dyn_precise(indexes);
        return u8x16::load_array_ref(s, first).combine(rest);
    }
    let packed = match (bytes.first_chunk(), bytes.last_chunk()) {
        (Some(&first), Some(&last)) => {
            u128::from(u64::from_le_bytes(first))
                | u128::from(u64::from_le_bytes(last)) << (8 * (len - 8))
        }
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

#[inline(always)]
pub(crate) fn words<S: Isa>(v: u8x32<S>) -> u16x16<S> {
    v.bitcast()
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
pub(crate) struct Planes<S: Isa> {
    pub low: u8x32<S>,
    pub high: u8x32<S>,
}

impl<S: Isa> Planes<S> {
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
        (self + 0x7Fu8.wrapping_sub(last)).signed().simd_gt(0x7Eu8.wrapping_sub(last - first) as i8)
    }

    #[inline(always)]
    fn look_up(self, table: u8x16<S>) -> u8x32<S> {
        table.combine(table).swizzle_dyn_within_blocks(self)
    }
}

/// The lanes from `first` up to, but without, `first + count`.
#[inline(always)]
pub(crate) fn in_range<S: Isa>(v: u16x16<S>, first: u16, count: u16) -> mask16x16<S> {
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

/// A mask for 32 words as one for 32 bytes.
#[inline(always)]
pub(crate) fn narrow_mask<S: Isa>(s: S, a: mask16x16<S>, b: mask16x16<S>) -> mask8x32<S> {
    mask8x32::from_vector(s.saturating_narrow_i16x16(a.to_vector(), b.to_vector()))
}

#[inline(always)]
pub(crate) fn is_surrogate<S: Isa>(units: u16x16<S>) -> mask16x16<S> {
    (units & 0xF800).simd_eq(0xD800)
}

#[inline(always)]
pub(crate) fn has_surrogate<S: Isa>([a, b]: [u16x16<S>; 2]) -> bool {
    (is_surrogate(a) | is_surrogate(b)).any_true()
}
