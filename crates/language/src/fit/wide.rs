//! The quick look at a page that has codes of several bytes.

use unishift_scalar::legacy::{Layout, Page};

use crate::decoding::decode;
use crate::field;
use crate::reading::Reading;

/// The bytes that are priced.
const ENOUGH: usize = 48;
/// The fewest characters beyond ASCII that settle anything, and the most that real ones cost on average.
const FEWEST: usize = 6;
const USUAL_COST: f32 = 9.5;
/// The same for a character of ASCII among them.
const USUAL_ASCII_COST: f32 = 3.0;
/// A page with more faults than this in those bytes is no rival, and is not priced.
const MOST_UNFIT: usize = 2;

pub fn is_plainly_in(page: Page, sample: &[u8]) -> bool {
    let phrases = first_phrases(sample);
    let own = read(page, &phrases);
    let wide = own.iter().filter(|character| !character.is_ascii()).count();
    // An accented letter and the one after it can pass for a Han character, but seldom for two in a row. And
    // any alphabet's bytes can pass for the katakana of one byte.
    let is_double = |character: &char| !matches!(character, ..'\u{80}' | '\u{FF61}'..='\u{FF9F}');
    let joined = own.windows(2).filter(|pair| pair.iter().all(is_double)).count();
    if wide < FEWEST || 2 * joined <= wide {
        return false;
    }
    let usual = USUAL_COST * wide as f32 + USUAL_ASCII_COST * (own.len() - wide) as f32;
    let mut reading = Reading::default();
    // The least costs of the named page's text, and of any other.
    let mut as_named = f32::INFINITY;
    let mut otherwise = usual;
    let is_wide = |page: &Page| page.layout() != Layout::SingleByte && page.extends_ascii();
    for other in field::pages().filter(is_wide) {
        let text = read(other, &phrases);
        if count_unfit(&text) > MOST_UNFIT {
            continue;
        }
        reading.read(' ', &text, true);
        let least = if text == own { &mut as_named } else { &mut otherwise };
        for (language, _) in field::languages(other) {
            *least = least.min(reading.cost(language, *least));
        }
    }
    as_named < otherwise && count_unfit(&read(page, sample)) == 0
}

fn read(page: Page, bytes: &[u8]) -> Vec<char> {
    let mut text = Vec::with_capacity(bytes.len());
    decode(page, bytes, false, &mut text);
    text
}

/// Counts bad input, C1 controls and private characters. A larger relative of the page may have real
/// characters for those codes.
fn count_unfit(text: &[char]) -> usize {
    let is_unfit = |character: &&char| matches!(character, '\u{80}'..='\u{9F}' | '\u{E000}'..='\u{F8FF}' | '\u{FFFD}');
    text.iter().filter(is_unfit).count()
}

/// The first runs of bytes that could be codes of several, with spaces between.
fn first_phrases(sample: &[u8]) -> Vec<u8> {
    let mut phrases = Vec::new();
    let mut rest = sample;
    while let Some(start) = rest.iter().position(|byte| !byte.is_ascii()) {
        rest = &rest[start..];
        let goes_on = |pair: &&[u8]| !pair[1].is_ascii() || !pair[0].is_ascii() && pair[1] >= b'0';
        let len = 1 + rest.windows(2).take(ENOUGH - phrases.len()).take_while(goes_on).count();
        phrases.extend(&rest[..len]);
        if phrases.len() + 1 >= ENOUGH {
            break;
        }
        phrases.push(b' ');
        rest = &rest[len..];
    }
    phrases
}
