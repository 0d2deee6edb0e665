//! The pages that UTF-8 is commonly misread in, looked up from character to byte.

use std::ops::Range;
use std::sync::OnceLock;

use unishift_scalar::legacy;

/// Each page's name, and the cost of assuming it. The first serves for Latin-1 too.
const PAGES: [(&str, f32); 5] = [
    ("windows-1252", 0.0),
    ("windows-1251", 2.0),
    ("windows-1250", 2.0),
    ("macintosh", 3.0),
    ("cp437", 3.0),
];
pub const PAGE_COUNT: usize = PAGES.len();

/// What may be left of a Latin letter or a no-break space whose second byte was replaced: a range of first
/// units, and the second units that go with them.
const DAMAGED_PAIRS: [(Range<u16>, &[u16]); 2] = [
    // `Â` or `Ã`, and a space for A0.
    (0xC2..0xC4, &[0x20]),
    // `Ã`, `Ä` or `Å`, and `?` or U+FFFD for a byte that cp1252 lacks.
    (0xC3..0xC6, &[0x3F, 0xFFFD]),
];

pub struct Page {
    /// The cost of assuming this page.
    pub prior: f32,
    /// Whether it is cp1252.
    pub is_western: bool,
    /// By unit; zero for ASCII and for what the page lacks.
    bytes: Vec<u8>,
    /// The bytes that the page has no character for, which many programs drop or replace.
    pub lost: Vec<u8>,
    /// Whether A0 is the no-break space, which many programs turn into a plain one.
    pub loses_a0: bool,
}

impl Page {
    /// The byte of `character`, or zero if it is ASCII or not in the page.
    #[inline]
    pub fn byte(&self, character: char) -> u8 {
        self.bytes.get(character as usize).copied().unwrap_or(0)
    }
}

pub struct Pages {
    pages: [Page; PAGE_COUNT],
    /// By unit, two sets of bits: the pages in which it starts a sequence, and those in which it continues one.
    roles: Box<[[u8; 2]; 0x1_0000]>,
}

impl Pages {
    pub fn get() -> &'static Self {
        static ALL: OnceLock<Pages> = OnceLock::new();
        ALL.get_or_init(Self::new)
    }

    fn new() -> Self {
        let mut roles = vec![[0; 2]; 0x1_0000];
        let pages = std::array::from_fn(|index| {
            let (name, prior) = PAGES[index];
            let units = legacy::Page::named(name).expect("it is listed").table().single_bytes();
            let mut bytes = vec![0; 0x1_0000];
            let mut lost = Vec::new();
            for byte in 0x80..=0xFF {
                let unit = units[usize::from(byte)];
                if unit < 0xA0 {
                    lost.push(byte);
                }
                if unit != 0 {
                    bytes[usize::from(unit)] = byte;
                }
                // Latin-1 reads these bytes as C1 controls, and so do many programs where a page has a hole.
                if byte < 0xA0 && (index == 0 || unit == 0) {
                    bytes[usize::from(byte)] = byte;
                }
            }
            for unit in units.into_iter().chain(0x80..0xA0).map(usize::from) {
                roles[unit][0] |= u8::from(matches!(bytes[unit], 0xC2..=0xF4)) << index;
                roles[unit][1] |= u8::from(matches!(bytes[unit], 0x80..=0xBF)) << index;
            }
            Page { prior, is_western: index == 0, bytes, lost, loses_a0: units[0xA0] == 0xA0 }
        });
        // Each kind of damaged pair has a bit of its own, above those of the pages.
        for (kind, (firsts, seconds)) in DAMAGED_PAIRS.into_iter().enumerate() {
            let bit = 1 << (PAGE_COUNT + kind);
            for first in firsts {
                roles[usize::from(first)][0] |= bit;
            }
            for &second in seconds {
                roles[usize::from(second)][1] |= bit;
            }
        }
        Self { pages, roles: roles.try_into().expect("the length is right") }
    }

    pub fn page(&self, index: usize) -> &Page {
        &self.pages[index]
    }

    /// Each page with the number of places in `text` where it is [joining](Self::joining), most first. The
    /// text has under 4,096 characters.
    pub fn by_openings(&self, text: &[char]) -> [(u32, &Page); PAGE_COUNT] {
        debug_assert!(text.len() <= 1 << 12, "a count must fit in twelve bits");
        let unit = |character: char| (character as u32).min(0xFFFF) as u16;
        // The product gives each page's bit its own field of twelve bits, so one addition counts for all.
        let spread = |joining: u8| (u64::from(joining) * 0x1002_0040_0801) & 0x1_0010_0100_1001;
        let mut sums = 0;
        let mut add = |pair: &[char]| sums += spread(self.joining(unit(pair[0]), unit(pair[1])));
        let mut rest = text;
        while let Some(block) = rest.first_chunk::<9>() {
            // Eight pairs are passed over if each starts with ASCII.
            if block[..8].iter().fold(0, |any, &next| any | next as u32) >= 0x80 {
                (0..8).for_each(|at| add(&block[at..at + 2]));
            }
            rest = &rest[8..];
        }
        rest.windows(2).for_each(add);
        let mut counts: [_; PAGE_COUNT] = std::array::from_fn(|index| {
            ((sums >> (12 * index)) as u32 & 0xFFF, &self.pages[index])
        });
        counts.sort_by_key(|&(count, _)| std::cmp::Reverse(count));
        counts
    }

    /// A bit for each page in which these two units could be the start of a sequence. A damaged pair counts
    /// for cp1252.
    #[inline]
    pub fn joining(&self, first: u16, second: u16) -> u8 {
        let shared = self.roles[usize::from(first)][0] & self.roles[usize::from(second)][1];
        shared & ((1 << PAGE_COUNT) - 1) | u8::from(shared >= 1 << PAGE_COUNT)
    }
}

/// Whether these two are one of the [`DAMAGED_PAIRS`]. It has no branch, so that a loop over it runs on vectors.
#[inline]
pub fn is_damaged_pair(first: u16, second: u16) -> bool {
    DAMAGED_PAIRS.iter().fold(false, |any, (firsts, seconds)| {
        let is_second = seconds.iter().fold(false, |any, &known| any | (second == known));
        any | firsts.contains(&first) & is_second
    })
}
