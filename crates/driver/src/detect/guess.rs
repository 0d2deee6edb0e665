//! Asking the language models which code page some bytes are in.

use unishift_scalar::legacy::Page;

use super::scan::count;
use super::{Finding, Hints};
use crate::{Confidence, Encoding, Evidence};

pub struct Guess<'a> {
    sample: &'a [u8],
    whole: bool,
    /// Never empty.
    ranked: Vec<(Page, f32)>,
    pub is_language: bool,
}

impl<'a> Guess<'a> {
    /// Once ASCII has been read as such, only the pages that extend it are left, which may be none.
    pub fn new(sample: &'a [u8], whole: bool, hints: &Hints, after_ascii: bool) -> Option<Self> {
        let fits = |page: &Page| !after_ascii || page.extends_ascii();
        let named = hints.candidates.iter().flat_map(|all| all.iter());
        let pages: Vec<_> = named.filter_map(|encoding| encoding.page()).filter(fits).collect();
        if pages.is_empty() && hints.candidates.is_some() {
            return None;
        }
        let unishift_language::Guess { mut ranked, is_language, .. } =
            unishift_language::guess(sample, whole, &pages);
        ranked.retain(|(page, _)| fits(page));
        if ranked.is_empty() {
            ranked.push((Encoding::WINDOWS_1252.page()?, 0.0));
        }
        Some(Self { sample, whole, ranked, is_language })
    }

    pub fn best(&self) -> Encoding {
        Encoding::of_page(self.ranked[0].0)
    }

    pub fn finding(&self) -> Finding {
        let mut ranked = self
            .ranked
            .iter()
            .map(|&(page, chance)| (Encoding::of_page(page), Confidence::new(chance)));
        let confidence = ranked.next().map_or(Confidence::new(0.0), |(_, confidence)| confidence);
        let mut worth_naming = ranked.filter(|(_, confidence)| confidence.value() >= 0.001);
        let runners_up = std::array::from_fn(|_| worth_naming.next());
        Finding { confidence, runners_up, ..Finding::new(self.best(), Evidence::Guess) }
    }

    /// The chance that `claimed` gives the right text, if it and the best guess start even.
    pub fn chance_beside_best(&self, claimed: Encoding) -> f32 {
        match claimed.page().filter(|&page| page != self.ranked[0].0 && self.is_language) {
            Some(page) => {
                unishift_language::guess(self.sample, self.whole, &[page, self.ranked[0].0])
                    .probability_of(page, self.sample)
            }
            None => 1.0,
        }
    }

    /// The best guess, if the sample is plainly in that and not in `claimed`.
    pub fn rival_of(&self, claimed: Encoding) -> Option<Encoding> {
        /// A guess must be this sure before it is held against a page that someone has named.
        const SURE: f32 = 0.9;
        /// And beside it the named page must have less of a chance than this.
        const HOPELESS: f32 = 1e-3;
        let (best, chance) = self.ranked[0];
        // A page that gives the same text is as right as the guess, so it needs no second contest.
        let reads_alike = |page| unishift_language::read_alike(page, best, self.sample);
        let is_rival = chance >= SURE
            && !claimed.page().is_some_and(reads_alike)
            && self.chance_beside_best(claimed) < HOPELESS;
        is_rival.then(|| self.best())
    }
}

/// Whether `head` has EBCDIC's spaces or line ends rather than ASCII's, among its letters and digits.
pub fn could_be_ebcdic(head: &[u8]) -> bool {
    let pauses = count(head, |byte| (byte == 0x40) | (byte == 0x15) | (byte == 0x25));
    let foreign =
        count(head, |byte| (byte == b' ') | (byte == b'\n') | (0x30..0x3A).contains(&byte));
    pauses > 0 && foreign * 8 <= pauses && count(head, |byte| byte >= 0x80) > 0
}
