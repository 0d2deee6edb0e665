//! Tables of 256 byte shuffles, each of which moves the bytes that count to the front.
//!
//! The index has a bit or two for each lane, and the tables are built while compiling. In [`WORDS`],
//! index 0b1101 keeps words 0, 2 and 3: its pattern starts `0 1 4 5 6 7`, and its length is 6.

use crate::vector::*;

/// No pattern keeps more than `LONGEST` bytes.
#[repr(C, align(64))]
pub(crate) struct Shuffles<const LONGEST: usize> {
    patterns: [[u8; 16]; 256],
    /// How many bytes each pattern keeps.
    lengths: [u8; 256],
}

/// What the eight bits of an index say about sixteen bytes.
#[derive(Clone, Copy)]
enum Selection {
    /// Word `n` stays if bit `n` is set.
    Words,
    /// Byte `n` of the eight from this one on stays if bit `n` is set.
    EightBytes(usize),
    /// The first byte of word `n` stays, and its second if bit `n` is set.
    OneOrTwo,
    /// Of four bytes `n`, the third stays, the second if bit `n` is set, the first if bit `n + 4` is.
    OneToThree,
    /// The same, but the second goes if bit `2n` is set and the first if bit `2n + 1` is.
    OneToThreeByWords,
    /// Of four bytes `n` the last stay: one, one more if bit `n` is set, two more if bit `n + 4` is.
    OneToFour,
}

const fn shuffles<const LONGEST: usize>(selection: Selection) -> Shuffles<LONGEST> {
    let mut table = Shuffles { patterns: [[0; 16]; 256], lengths: [0; 256] };
    let mut index = 0;
    while index < 256 {
        let (mut from, mut to) = (0, 0);
        while from < 16 {
            let stays = match (selection, from % 4) {
                (Selection::EightBytes(first), _) => {
                    from / 8 == first / 8 && index >> (from % 8) & 1 != 0
                }
                (Selection::OneOrTwo, 0 | 2)
                | (Selection::OneToThree | Selection::OneToThreeByWords, 2) => true,
                (Selection::OneToFour, byte) => {
                    byte + (index >> (from / 4) & 1) + 2 * (index >> (from / 4 + 4) & 1) >= 3
                }
                (Selection::Words | Selection::OneOrTwo, _) => index >> (from / 2) & 1 != 0,
                (Selection::OneToThree, 0) => index >> (from / 4 + 4) & 1 != 0,
                (Selection::OneToThree, 1) => index >> (from / 4) & 1 != 0,
                (Selection::OneToThreeByWords, 0 | 1) => {
                    index >> (from / 4 * 2 + 1 - from % 4) & 1 == 0
                }
                (Selection::OneToThree | Selection::OneToThreeByWords, _) => false,
            };
            if stays {
                table.patterns[index][to] = from as u8;
                to += 1;
            }
            from += 1;
        }
        table.lengths[index] = to as u8;
        assert!(to <= LONGEST);
        index += 1;
    }
    table
}

pub(crate) static WORDS: Shuffles<16> = shuffles(Selection::Words);
pub(crate) static BYTES: [Shuffles<8>; 2] =
    [shuffles(Selection::EightBytes(0)), shuffles(Selection::EightBytes(8))];
pub(crate) static ONE_OR_TWO: Shuffles<16> = shuffles(Selection::OneOrTwo);
pub(crate) static ONE_TO_THREE: Shuffles<12> = shuffles(Selection::OneToThree);
pub(crate) static ONE_TO_THREE_BY_WORDS: Shuffles<12> = shuffles(Selection::OneToThreeByWords);
pub(crate) static ONE_TO_FOUR: Shuffles<16> = shuffles(Selection::OneToFour);

impl<const LONGEST: usize> Shuffles<LONGEST> {
    #[inline(always)]
    pub fn len(&self, index: u8) -> usize {
        self.lengths[usize::from(index)].into()
    }

    #[inline(always)]
    pub fn apply<S: Isa>(&self, s: S, v: u8x16<S>, index: u8) -> u8x16<S> {
        v.swizzle_dyn_within_blocks(u8x16::load_array_ref(s, &self.patterns[usize::from(index)]))
    }
}
