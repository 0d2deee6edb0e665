//! LDUDE's permutation of the code points, which brings frequent letters close together, so that
//! their XOR has fewer digits. The tables are from Soobok Lee's Internet-Draft "Improving ACE using
//! code point reordering v0.5".
//!
//! Latin characters trade places in pairs. `t` (74) takes the place of `f` (66), so after `a` (61) it
//! is 07 and not 15: `at` is `bh` in LDUDE and `btf` in DUDE. A Hangul syllable is taken apart into its
//! three letters, and numbered again by their ranks of frequency.

/// Ranges that trade places: both starts and the length. None overlaps another.
const SWAPS: [(u32, u32, u32); 17] = [
    (0x000, 0x100, 0x30),
    (0x080, 0x130, 0x20),
    (0x0A0, 0x150, 0x10),
    (0x0B0, 0x300, 0x30),
    (0x03A, 0x160, 6),
    (0x05B, 0x166, 5),
    (0x07B, 0x16B, 5),
    letters(b'`', b'p'),
    letters(b'j', b'r'),
    letters(b'k', b's'),
    letters(b'f', b't'),
    letters(b'g', b'u'),
    letters(b'@', b'P'),
    letters(b'J', b'R'),
    letters(b'K', b'S'),
    letters(b'F', b'T'),
    letters(b'G', b'U'),
];

const fn letters(rare: u8, frequent: u8) -> (u32, u32, u32) {
    (rare as u32, frequent as u32, 1)
}

/// [`SWAPS`] applied to every value that it can move.
static LATIN: [u16; 0x330] = {
    let mut table = [0; 0x330];
    let mut value = 0;
    while value < table.len() {
        table[value] = value as u16;
        value += 1;
    }
    let mut swap = 0;
    while swap < SWAPS.len() {
        let (first, second, mut len) = SWAPS[swap];
        while len > 0 {
            len -= 1;
            table.swap((first + len) as usize, (second + len) as usize);
        }
        swap += 1;
    }
    table
};

const FIRST_SYLLABLE: u32 = 0xAC00;
const SYLLABLES: u32 = 19 * 21 * 28;
/// Moves the most frequent syllables to U+B000, where they share their top nybble.
const ROTATION: u32 = 0x400;

const LEAD_RANKS: [u8; 19] = [1, 14, 9, 5, 15, 13, 7, 4, 16, 2, 17, 0, 3, 18, 8, 12, 11, 10, 6];
/// The draft ranks both vowel 15 and vowel 19 as 19. Vowel 15 gets 3, the one unused rank.
const VOWEL_RANKS: [u8; 21] =
    [2, 7, 15, 20, 5, 1, 9, 13, 6, 10, 18, 16, 17, 8, 12, 3, 14, 11, 4, 19, 0];
/// The draft ranks both consonant 7 and consonant 23 as 10. The latter gets 14, the one unused rank.
const TRAIL_RANKS: [u8; 28] = [
    0, 5, 15, 16, 1, 27, 17, 10, 3, 18, 19, 20, 21, 22, 23, 24, 4, 6, 25, 7, 26, 2, 11, 14, 8, 12,
    13, 9,
];

const LEADS_BY_RANK: [u8; 19] = inverse(LEAD_RANKS);
const VOWELS_BY_RANK: [u8; 21] = inverse(VOWEL_RANKS);
const TRAILS_BY_RANK: [u8; 28] = inverse(TRAIL_RANKS);

const fn inverse<const N: usize>(ranks: [u8; N]) -> [u8; N] {
    let mut by_rank = [0; N];
    let mut jamo = 0;
    while jamo < N {
        by_rank[ranks[jamo] as usize] = jamo as u8;
        jamo += 1;
    }
    by_rank
}

fn look_up(table: &[u8], index: u32) -> u32 {
    table[index as usize].into()
}

fn swap_latin(value: u32) -> u32 {
    LATIN.get(value as usize).map_or(value, |&swapped| swapped.into())
}

/// The place of `value` in LDUDE's order.
pub fn reorder(value: u32) -> u32 {
    let syllable = value.wrapping_sub(FIRST_SYLLABLE);
    if syllable >= SYLLABLES {
        return swap_latin(value);
    }
    let lead = look_up(&LEAD_RANKS, syllable / (21 * 28));
    let vowel = look_up(&VOWEL_RANKS, syllable / 28 % 21);
    let trail = look_up(&TRAIL_RANKS, syllable % 28);
    FIRST_SYLLABLE + ((trail * 21 + vowel) * 19 + lead + ROTATION) % SYLLABLES
}

/// The inverse of [`reorder`].
pub fn restore_order(value: u32) -> u32 {
    let rotated = value.wrapping_sub(FIRST_SYLLABLE);
    if rotated >= SYLLABLES {
        return swap_latin(value);
    }
    let rank = (rotated + SYLLABLES - ROTATION) % SYLLABLES;
    let lead = look_up(&LEADS_BY_RANK, rank % 19);
    let vowel = look_up(&VOWELS_BY_RANK, rank / 19 % 21);
    let trail = look_up(&TRAILS_BY_RANK, rank / (19 * 21));
    FIRST_SYLLABLE + (lead * 21 + vowel) * 28 + trail
}
