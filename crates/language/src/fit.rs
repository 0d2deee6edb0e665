//! A quick look at whether bytes are plainly in a page that someone has named, which spares most files of an
//! archive the contest of all pages.
//!
//! It takes a word or two for each byte beyond ASCII, and the page's language that suits their letters best. The
//! words must be about as cheap as real ones. A byte is then *settled* if it is a common letter in a cheap word. Only
//! the few pages that agree on half of those could be rivals, and each must read the words worse.

use unishift_scalar::legacy::{Layout, Page};

use crate::decoding::byte_reader;
use crate::field;
use crate::glyph::{Glyph, Kind};
use crate::model::{Language, Script};
use crate::reading::Reading;
use crate::words::{self, Alphabet, Word};

const WORDS_FOR_A_BYTE: u8 = 2;
/// The most that the words may cost for each character: all together, and one that settles its letters.
const MEAN_COST: f32 = 3.6;
const CHEAP_WORD: f32 = 2.6;
const COMMON_LETTER: f32 = 7.5;
/// A page that loses more than this is no rival, and one that has lost ten times as much is given up.
const MARGIN: f32 = 1.5;
/// How much worse than in no language in particular the words in ASCII may be.
const ASCII_SLACK: f32 = 4.0;

/// False says nothing: the page may still be the best.
pub fn is_plainly_in(page: Page, sample: &[u8], whole: bool) -> bool {
    if !is_simple(page) {
        return false;
    }
    let words = words::telling_up_to(WORDS_FOR_A_BYTE, sample, whole, &Alphabet::ascii());
    let mut bytes: Vec<u8> =
        words.iter().flat_map(|word| word.bytes).copied().filter(|byte| !byte.is_ascii()).collect();
    bytes.sort_unstable();
    bytes.dedup();
    let Some(language) = language_of(page, &bytes) else { return false };
    if !suits_ascii(language, sample) {
        return false;
    }
    let mut pricer = Pricer::default();
    let costs: Vec<f32> = words.iter().map(|word| pricer.cost(page, word, [language])).collect();
    let len = |word: &Word| (word.bytes.len() + 1) as f32;
    if costs.iter().sum::<f32>() > MEAN_COST * words.iter().map(len).sum::<f32>() {
        return false;
    }
    let read = byte_reader(page);
    let is_settled = |&byte: &u8| {
        let mut own = words.iter().zip(&costs).filter(|(word, _)| word.bytes.contains(&byte));
        letter(read(byte)).is_some_and(|letter| language.letter_cost(letter) < COMMON_LETTER)
            && own.clone().all(|(word, &cost)| cost < MEAN_COST * len(word))
            && own.any(|(word, &cost)| word.bytes.len() > 2 && cost < CHEAP_WORD * len(word))
    };
    let settled: Vec<u8> = bytes.iter().copied().filter(is_settled).collect();
    let mut tried: Vec<Vec<char>> = vec![bytes.iter().copied().map(&read).collect()];
    field::pages().filter(|&other| is_simple(other)).all(|other| {
        let read_other = byte_reader(other);
        if 2 * settled.iter().filter(|&&byte| read(byte) != read_other(byte)).count()
            > settled.len()
        {
            return true;
        }
        let characters: Vec<char> = bytes.iter().copied().map(&read_other).collect();
        if tried.contains(&characters) {
            return true;
        }
        tried.push(characters);
        let differing = words
            .iter()
            .zip(&costs)
            .filter(|(word, _)| word.bytes.iter().any(|&byte| read(byte) != read_other(byte)));
        let (own_language, mut gain) = (language_of(other, &bytes).unwrap_or(language), 0.0);
        for (word, cost) in differing {
            gain += cost - pricer.cost(other, word, [language, own_language]);
            if gain < -10.0 * MARGIN {
                break;
            }
        }
        gain < -MARGIN
    })
}

fn is_simple(page: Page) -> bool {
    page.layout() == Layout::SingleByte && page.extends_ascii()
}

/// Without its case.
fn letter(character: char) -> Option<u16> {
    let glyph = Glyph::of(character);
    matches!(glyph.kind, Kind::Letter(..)).then_some(glyph.folded)
}

fn language_of(page: Page, bytes: &[u8]) -> Option<Language> {
    let letters: Vec<u16> =
        bytes.iter().copied().map(byte_reader(page)).filter_map(letter).collect();
    let cost = |(language, prior): (Language, f32)| {
        (
            letters.iter().map(|&letter| language.letter_cost(letter)).sum::<f32>() - prior.ln(),
            language,
        )
    };
    field::usual_languages(page)
        .map(cost)
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, language)| language)
}

/// Whether the words in ASCII could be of `language`, or else of English, as markup and quotations are.
fn suits_ascii(language: Language, sample: &[u8]) -> bool {
    let words = words::plain(&sample[..sample.len().min(1 << 10)], &Alphabet::ascii());
    let cost = |language: Language| {
        words.iter().take(12).map(|word| language.spelling(word, true)).sum::<f32>()
    };
    let own = if language.script() == Script::LATIN { cost(language) } else { f32::INFINITY };
    own.min(cost(Language::ENGLISH)) <= cost(Language::POOLED) + ASCII_SLACK
}

#[derive(Default)]
struct Pricer {
    reading: Reading,
    text: Vec<char>,
}

impl Pricer {
    /// In the best of `languages`.
    fn cost<const N: usize>(&mut self, page: Page, word: &Word, languages: [Language; N]) -> f32 {
        self.text.clear();
        self.text.extend(word.bytes.iter().copied().map(byte_reader(page)).chain(word.after));
        self.reading.read(word.before, &self.text, word.after.is_none());
        languages
            .into_iter()
            .fold(f32::INFINITY, |least, language| least.min(self.reading.cost(language, least)))
    }
}
