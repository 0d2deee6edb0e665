//! Stores that keep only the lanes that count.
//!
//! Kernels compute a result in every lane, since that needs no branch. To drop the other lanes, the
//! bits of a mask choose a shuffle (`shuffles.rs`) that moves those that count to the front. All sixteen
//! bytes are stored, but the position moves on only by those that count, so the next store overwrites
//! the rest. That is why each function needs more room than it reports.
//!
//! ```text
//! words    0061 00E9 xxxx 20AC xxxx xxxx 0062 0063
//! keep        1    1    0    1    0    0    1    1
//! stored   0061 00E9 20AC 0062 0063 .... .... ....    ten bytes count
//! ```

use crate::shuffles::{
    BYTES, ONE_OR_TWO, ONE_TO_FOUR, ONE_TO_THREE, ONE_TO_THREE_BY_WORDS, Shuffles, WORDS,
};
use crate::vector::*;

/// Stores that overlap, each moving on by the bytes that count. The room is checked once, at the
/// start; checking each store costs a fifth of a kernel's speed.
struct Packer<'a> {
    output: &'a mut [u8],
    written: usize,
    /// What the stores so far could have added up to. It is known while compiling.
    most: usize,
}

impl<'a> Packer<'a> {
    #[inline(always)]
    fn new(output: &'a mut [u8]) -> Self {
        Self { output, written: 0, most: 0 }
    }

    /// Stores `bytes` and moves on by `len`.
    ///
    /// # Safety
    /// `len` must not exceed `most`.
    #[inline(always)]
    unsafe fn put(&mut self, bytes: &[u8], len: usize, most: usize) {
        debug_assert!(len <= most);
        debug_assert!(self.written <= self.most);
        assert!(self.most + bytes.len() <= self.output.len());
        // SAFETY: `written` never exceeds `self.most`, so the assertion covers this range.
        unsafe { self.output.get_unchecked_mut(self.written..self.written + bytes.len()) }
            .copy_from_slice(bytes);
        self.written += len;
        self.most += most;
    }

    /// Stores what `table` keeps of `v`.
    #[inline(always)]
    fn put_shuffled<S: Isa, const LONGEST: usize>(
        &mut self,
        s: S,
        table: &Shuffles<LONGEST>,
        v: u8x16<S>,
        index: u8,
    ) {
        // SAFETY: building the table checks that no length exceeds `LONGEST`.
        unsafe { self.put(table.apply(s, v, index).as_slice(), table.len(index), LONGEST) }
    }

    /// Stores `bytes`, in which each word that `keep` selects has become `size` bytes.
    #[inline(always)]
    fn put_resized(&mut self, bytes: &[u8], size: usize, keep: u8) {
        debug_assert!(size == 2 || size == 4);
        let len = WORDS.len(keep) * (size / 2);
        // SAFETY: at most eight words are kept, so `WORDS.len` is at most 16 and `len` at most `8 * size`.
        unsafe { self.put(bytes, len, 8 * size) }
    }
}

/// Eight words as the low halves of eight 32-bit lanes.
#[inline(always)]
fn widen_words<S: Isa>(s: S, v: u8x16<S>) -> u32x8<S> {
    s.widen_u16x16(words(v.combine(v))).0
}

/// Eight words, already in the target's byte order, as 32-bit units. `upper` has their other halves.
#[inline(always)]
fn join_halves<S: Isa, const BE: bool>(s: S, lower: u8x16<S>, upper: Option<u8x16<S>>) -> u32x8<S> {
    let lower = if BE { widen_words(s, lower) << 16 } else { widen_words(s, lower) };
    match upper {
        Some(upper) if BE => lower | widen_words(s, upper),
        Some(upper) => lower | widen_words(s, upper) << 16,
        None => lower,
    }
}

/// Writes those of sixteen words that `keep` selects, into 32 bytes of room, and returns the bytes
/// that count.
#[inline(always)]
pub(crate) fn pack_words<S: Isa>(s: S, words: u8x32<S>, keep: u16, output: &mut [u8]) -> usize {
    let mut packer = Packer::new(output);
    let (first, second) = words.split();
    let keep = keep.to_le_bytes();
    packer.put_shuffled(s, &WORDS, first, keep[0]);
    packer.put_shuffled(s, &WORDS, second, keep[1]);
    packer.written
}

/// 32 words in the target's byte order, as four groups of eight.
#[inline(always)]
pub(crate) fn groups<S: Isa, const BE: bool>(
    s: S,
    SplitUnits { low, high }: SplitUnits<S>,
) -> [u8x16<S>; 4] {
    let [even, odd] =
        if BE { s.zip_bytes_in_halves(high, low) } else { s.zip_bytes_in_halves(low, high) };
    let (first, third) = even.split();
    let (second, fourth) = odd.split();
    [first, second, third, fourth]
}

/// Writes those of 32 values that `keep` selects, into `32 * UNIT` bytes of room, and returns the
/// bytes that count. `plane` has bits 16 and up.
#[inline(always)]
pub(crate) fn pack_units<S: Isa, const UNIT: usize, const BE: bool>(
    s: S,
    units: SplitUnits<S>,
    plane: Option<u8x32<S>>,
    keep: u32,
    output: &mut [u8],
) -> usize {
    let lower = groups::<S, BE>(s, units);
    // Without a `plane` this is never used, and so is not computed.
    let upper =
        groups::<S, BE>(s, SplitUnits { low: plane.unwrap_or(units.low), high: splat(s, 0) });
    let mut packer = Packer::new(&mut output[..32 * UNIT]);
    for group in 0..4 {
        let keep = (keep >> (8 * group)) as u8;
        let lower = WORDS.apply(s, lower[group], keep);
        if UNIT == 2 {
            packer.put_resized(lower.as_slice(), 2, keep);
        } else {
            let upper = plane.and(Some(WORDS.apply(s, upper[group], keep)));
            packer.put_resized(
                join_halves::<S, BE>(s, lower, upper).to_bytes().as_slice(),
                4,
                keep,
            );
        }
    }
    packer.written
}

/// Writes those of 32 `units` that `keep` selects as UTF-16, into 128 bytes of room. Each that `paired`
/// selects comes after the high surrogate in its lane of `surrogates`. Returns the bytes that count.
#[inline(always)]
pub(crate) fn pack_with_surrogates<S: Isa, const BE: bool>(
    s: S,
    [surrogates, units]: [SplitUnits<S>; 2],
    keep: u32,
    paired: u32,
    output: &mut [u8],
) -> usize {
    // Each unit gets a lane for its surrogate before it, and the 64 lanes are packed as usual.
    let (low, high) =
        (surrogates.low.interleave(units.low), surrogates.high.interleave(units.high));
    let keep = ones(mask8x32::from_bitmask(s, paired.into()))
        .interleave(ones(mask8x32::from_bitmask(s, keep.into())));
    let keep = [keep.0.top_bit().to_bitmask() as u32, keep.1.top_bit().to_bitmask() as u32];
    let head =
        pack_units::<S, 2, BE>(s, SplitUnits { low: low.0, high: high.0 }, None, keep[0], output);
    head + pack_units::<S, 2, BE>(
        s,
        SplitUnits { low: low.1, high: high.1 },
        None,
        keep[1],
        &mut output[head..],
    )
}

/// Writes ASCII as `UNIT`-byte units, widening it straight from memory.
#[inline(always)]
pub(crate) fn store_ascii<S: Isa, const UNIT: usize, const BE: bool>(
    s: S,
    ascii: &[u8],
    output: &mut [u8],
) {
    for at in 0..ascii.len() * UNIT / 32 {
        let bytes = &ascii[at * 32 / UNIT..];
        if UNIT == 2 {
            let half = u8x16::from_slice(s, &bytes[..16]);
            store(widen(s, half.combine(half))[0] << if BE { 8 } else { 0 }, output, 32 * at);
        } else {
            store(s.widen_to_values(&bytes[..8]) << if BE { 24 } else { 0 }, output, 32 * at);
        }
    }
}

/// Writes sixteen BMP characters as `16 * UNIT` bytes.
#[inline(always)]
pub(crate) fn store_units<S: Isa, const UNIT: usize, const BE: bool>(
    s: S,
    units: u16x16<S>,
    output: &mut [u8],
) {
    if UNIT == 2 {
        return store(swap_if::<S, BE>(units), output, 0);
    }
    let (first, second) = s.widen_u16x16(units);
    store(if BE { first.swap_bytes() } else { first }, output, 0);
    store(if BE { second.swap_bytes() } else { second }, output, 32);
}

/// Writes 32 BMP characters as `32 * UNIT` bytes.
#[inline(always)]
pub(crate) fn store_block<S: Isa, const UNIT: usize, const BE: bool>(
    s: S,
    [first, second]: [u16x16<S>; 2],
    output: &mut [u8],
) {
    store_units::<S, UNIT, BE>(s, first, output);
    store_units::<S, UNIT, BE>(s, second, &mut output[16 * UNIT..]);
}

/// Writes those of 32 bytes that `keep` selects, into 40 bytes of room, and returns their number.
#[inline(always)]
pub(crate) fn pack_bytes<S: Isa>(s: S, bytes: u8x32<S>, keep: u32, output: &mut [u8]) -> usize {
    let mut packer = Packer::new(&mut output[..40]);
    let (first, second) = bytes.split();
    for (at, half) in [first, first, second, second].into_iter().enumerate() {
        packer.put_shuffled(s, &BYTES[at % 2], half, (keep >> (8 * at)) as u8);
    }
    packer.written
}

/// Writes the first byte of each of 32 words, and its second where its bit of `two` says so, into 64
/// bytes of room. Returns the bytes that count.
#[inline(always)]
pub(crate) fn pack_one_or_two<S: Isa>(
    s: S,
    groups: [u8x16<S>; 4],
    two: [u8; 4],
    output: &mut [u8],
) -> usize {
    let mut packer = Packer::new(&mut output[..64]);
    for at in 0..4 {
        packer.put_shuffled(s, &ONE_OR_TWO, groups[at], two[at]);
    }
    packer.written
}

/// The room that [`pack_one_to_three`] needs: seven groups of four lanes at their longest, and the
/// whole store of the eighth.
pub(crate) const ONE_TO_THREE_ROOM: usize = 7 * 12 + 16;

/// Writes, for each of 32 lanes, `first` if `three` says so, `middle` if `two` says so, and `last`.
/// Returns the bytes that count.
#[inline(always)]
pub(crate) fn pack_one_to_three<S: Isa>(
    s: S,
    [first, middle, last]: [u8x32<S>; 3],
    two: u32,
    three: u32,
    output: &mut [u8],
) -> usize {
    const NIBBLES: u32 = 0x0F0F_0F0F;
    let (heads, tails) = (s.zip_bytes_in_halves(first, middle), s.zip_bytes_in_halves(last, last));
    let [a, b] = s.zip_words_in_halves(heads[0], tails[0]);
    let [c, d] = s.zip_words_in_halves(heads[1], tails[1]);
    let (a, b, c, d) = (a.split(), b.split(), c.split(), d.split());
    // An index covers four lanes: their bits of `two` in its low nibble, and of `three` in its high.
    let indexes = [two & NIBBLES | (three & NIBBLES) << 4, two >> 4 & NIBBLES | three & !NIBBLES];
    let mut packer = Packer::new(&mut output[..ONE_TO_THREE_ROOM]);
    for (at, &quad) in [a.0, b.0, c.0, d.0, a.1, b.1, c.1, d.1].iter().enumerate() {
        packer.put_shuffled(s, &ONE_TO_THREE, quad, (indexes[at % 2] >> (at / 2 * 8)) as u8);
    }
    packer.written
}

/// Writes the last one to four bytes of eight lanes, into 32 bytes of room, and returns the bytes that
/// count. A lane keeps one more if its bit of `ones` is set, and two more if its bit of `twos` is.
#[inline(always)]
pub(crate) fn pack_one_to_four<S: Isa>(
    s: S,
    lanes: u32x8<S>,
    ones: u8,
    twos: u8,
    output: &mut [u8],
) -> usize {
    let mut packer = Packer::new(&mut output[..32]);
    let (first, second) = lanes.to_bytes().split();
    packer.put_shuffled(s, &ONE_TO_FOUR, first, ones & 0x0F | twos << 4);
    packer.put_shuffled(s, &ONE_TO_FOUR, second, ones >> 4 | twos & 0xF0);
    packer.written
}

/// Sixteen lanes of one to three bytes, as words.
#[derive(Clone, Copy)]
pub(crate) struct Triples<S: Isa> {
    /// The first byte and the middle one.
    pub heads: u16x16<S>,
    /// The last byte, in the low half.
    pub tails: u16x16<S>,
    pub only_one: mask16x16<S>,
    pub under_three: mask16x16<S>,
}

/// Like [`pack_one_to_three`], for lanes that were computed as words.
#[inline(always)]
pub(crate) fn pack_triples<S: Isa, const N: usize>(
    s: S,
    triples: &[Triples<S>; N],
    output: &mut [u8],
) -> usize {
    let mut packer = Packer::new(&mut output[..48 * N + 4]);
    for triples in triples {
        let lengths = word_ones(triples.under_three) & (word_ones(triples.only_one) | 0xFF00);
        let indexes = lengths.to_bytes().top_bit().to_bitmask();
        let [a, b] = s.zip_words_in_halves(triples.heads.to_bytes(), triples.tails.to_bytes());
        let (a, b) = (a.split(), b.split());
        for (at, &quad) in [a.0, b.0, a.1, b.1].iter().enumerate() {
            packer.put_shuffled(s, &ONE_TO_THREE_BY_WORDS, quad, (indexes >> (8 * at)) as u8);
        }
    }
    packer.written
}

/// The bytes that [`pack_one_to_three`] writes for the first `lanes` lanes.
#[inline(always)]
pub(crate) fn packed_len(two: u32, three: u32, lanes: usize) -> usize {
    debug_assert!(lanes <= 32);
    let mask = below(lanes) as u32;
    lanes + ((two & mask).count_ones() + (three & mask).count_ones()) as usize
}
