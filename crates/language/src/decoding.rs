//! Reading bytes in any page, and telling whether two pages read them alike.

use std::sync::OnceLock;

use unishift_scalar::legacy::{Iso2022Jp, Layout, MultiByte, PAGE_COUNT, Page, TwoSets};
use unishift_scalar::{Decoder, Item};

const BAD: char = char::REPLACEMENT_CHARACTER;
const NEL: char = '\u{85}';

/// The character of each byte in a page of single bytes.
fn exact_bytes(page: Page) -> &'static [char; 256] {
    static TABLES: [OnceLock<Box<[char; 256]>>; PAGE_COUNT] =
        [const { OnceLock::new() }; PAGE_COUNT];
    TABLES[page.index()].get_or_init(|| {
        let units = page.table().single_bytes();
        Box::new(std::array::from_fn(|byte| match units[byte] {
            0 if byte != 0 => BAD,
            unit => char::from_u32(unit.into()).unwrap_or(BAD),
        }))
    })
}

/// How a page of single bytes reads a byte, with EBCDIC's two line ends as one.
pub fn byte_reader(page: Page) -> impl Fn(u8) -> char {
    let (table, nel) = (exact_bytes(page), if page.is_ebcdic() { '\n' } else { NEL });
    move |byte| match table[usize::from(byte)] {
        NEL => nel,
        character => character,
    }
}

/// Appends the text for scoring, with U+FFFD for bad input. Unless the bytes are the `last`, a cut
/// character is left over, and the result is its length.
pub fn decode(page: Page, bytes: &[u8], last: bool, text: &mut Vec<char>) -> usize {
    if page.layout() == Layout::SingleByte {
        text.extend(bytes.iter().copied().map(byte_reader(page)));
        return 0;
    }
    for_each(page, bytes, last, |character| text.push(character))
}

fn for_each(page: Page, bytes: &[u8], last: bool, mut take: impl FnMut(char)) -> usize {
    match page.layout() {
        Layout::SingleByte => {
            let table = exact_bytes(page);
            bytes.iter().for_each(|&byte| take(table[usize::from(byte)]));
            0
        }
        Layout::Iso2022Jp | Layout::WebIso2022Jp => {
            steps(Iso2022Jp::new(page.table()), bytes, last, take)
        }
        Layout::Iso2022Kr | Layout::Hz | Layout::ShiftingEbcdic => {
            steps(TwoSets::new(page.table()), bytes, last, take)
        }
        _ => steps(MultiByte(page.table()), bytes, last, take),
    }
}

fn steps(
    mut decoder: impl Decoder,
    mut bytes: &[u8],
    last: bool,
    mut take: impl FnMut(char),
) -> usize {
    while let Some(step) = decoder.step(bytes, last) {
        match step.item {
            Item::Char(character) => take(character),
            Item::Pair(first, second) => [first, second].into_iter().for_each(&mut take),
            Item::Control(_) => {}
            Item::Bad(_) => take(BAD),
        }
        bytes = &bytes[step.consumed..];
    }
    bytes.len()
}

pub fn read_alike(first: Page, second: Page, sample: &[u8]) -> bool {
    let text = |page| {
        let mut text = String::new();
        let left_over = for_each(page, sample, false, |character| text.push(character));
        (text, left_over)
    };
    text(first) == text(second)
}

/// What a page makes of a whole sample.
#[derive(Default)]
pub struct Summary {
    /// The same for pages that give the same text.
    pub digest: u64,
    /// How often it has bad input or a C1 control.
    pub faults: usize,
}

/// Summarises a sample in many pages. Those of single bytes need only its histogram.
pub struct Texts<'a> {
    sample: &'a [u8],
    counts: [usize; 256],
}

impl<'a> Texts<'a> {
    pub fn of(sample: &'a [u8]) -> Self {
        let mut counts = [0; 256];
        sample.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
        Self { sample, counts }
    }

    pub fn summary(&self, page: Page) -> Summary {
        let mut summary = Summary::default();
        let has_nel = page.is_ebcdic();
        // The sum ignores order, so each character is mixed with the byte at its place in the text.
        // That gives any kind of page the same digest for the same text.
        let mut add = |key: usize, character: char, count: usize| {
            let mixed =
                ((key as u64) << 32 | u64::from(character)).wrapping_mul(0x9E37_79B9_7F4A_7C15);
            summary.digest =
                summary.digest.wrapping_add((mixed ^ mixed >> 29).wrapping_mul(count as u64));
            let is_fault = matches!(character, '\u{80}'..='\u{9F}' | BAD);
            summary.faults += if is_fault && !(has_nel && character == NEL) { count } else { 0 };
        };
        if page.layout() == Layout::SingleByte {
            for (byte, &character) in exact_bytes(page).iter().enumerate() {
                add(byte, character, self.counts[byte]);
            }
        } else {
            let mut bytes = self.sample.iter();
            for_each(page, self.sample, false, |character| {
                add(bytes.next().map_or(0, |&byte| byte.into()), character, 1);
            });
        }
        summary
    }
}
