//! The operations that `fearless_simd` lacks, or that are cheaper in AVX2 as intrinsics.
//!
//! Each has a portable body, which NEON and SSE 4.2 use, and which says what the AVX2 version must do.

use fearless_simd::prelude::*;
use fearless_simd::{mask8x32, mask16x16, u8x16, u8x32, u16x16, u32x8};

/// The same 32 bytes as sixteen little-endian words.
#[inline(always)]
pub(crate) fn words<S: Isa>(v: u8x32<S>) -> u16x16<S> {
    v.bitcast()
}

/// A mask for 32 words as one for 32 bytes.
#[inline(always)]
pub(crate) fn narrow_mask<S: Isa>(s: S, a: mask16x16<S>, b: mask16x16<S>) -> mask8x32<S> {
    mask8x32::from_vector(s.saturating_narrow_i16x16(a.to_vector(), b.to_vector()))
}

/// An instruction set. "Halves" are the 16-byte halves of a vector, which AVX2 keeps apart.
pub(crate) trait Isa: Simd {
    /// Interleaves bytes within each half: the first eight of each half, and the last eight.
    #[inline(always)]
    fn zip_bytes_in_halves(self, a: u8x32<Self>, b: u8x32<Self>) -> [u8x32<Self>; 2] {
        let (a0, a1) = a.split();
        let (b0, b1) = b.split();
        [a0.zip_low(b0).combine(a1.zip_low(b1)), a0.zip_high(b0).combine(a1.zip_high(b1))]
    }

    /// Interleaves words within each half: the first four of each half, and the last four.
    #[inline(always)]
    fn zip_words_in_halves(self, a: u8x32<Self>, b: u8x32<Self>) -> [u8x32<Self>; 2] {
        let (a0, a1) = words(a).split();
        let (b0, b1) = words(b).split();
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

    /// The entry of `table` for each lane's low four bits, or zero if its top bit is set.
    #[inline(always)]
    fn look_up_or_zero(self, table: &[u8; 16], indexes: u8x32<Self>) -> u8x32<Self> {
        let table = u8x16::load_array_ref(self, table);
        let (first, second) = (indexes & 0x8F).split();
        table.swizzle_dyn_precise(first).combine(table.swizzle_dyn_precise(second))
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

    use fearless_simd::{Avx2, Sse4_2, i8x32, kernel};

    use super::*;

    impl Isa for Sse4_2 {
        #[inline(always)]
        fn look_up_or_zero(self, table: &[u8; 16], indexes: u8x32<Self>) -> u8x32<Self> {
            kernel!(
                #[inline(always)]
                fn run(sse: Sse4_2, table: __m128i, indexes: __m128i) -> u8x16<Sse4_2> {
                    _mm_shuffle_epi8(table, indexes).simd_into(sse)
                }
            );
            let table = u8x16::load_array_ref(self, table).into();
            let (first, second) = indexes.split();
            run(self, table, first.into()).combine(run(self, table, second.into()))
        }
    }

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
        fn look_up_or_zero(self, table: &[u8; 16], indexes: u8x32<Self>) -> u8x32<Self> {
            let table = u8x16::load_array_ref(self, table);
            binary!(self, _mm256_shuffle_epi8, table.combine(table), indexes)
        }

        #[inline(always)]
        fn word_bits(self, a: mask16x16<Self>, b: mask16x16<Self>) -> [u8; 4] {
            let packed = binary!(self, _mm256_packs_epi16, a.to_vector(), b.to_vector());
            let bits = packed.bitcast::<i8x32<Self>>().simd_lt(0).to_bitmask() as u32;
            // Packing works on each half by itself, which exchanges the middle groups of lanes.
            let [first, third, second, fourth] = bits.to_le_bytes();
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
