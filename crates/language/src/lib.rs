//! Guesses the code page of text from how well each reading fits a language.
//!
//! The models are of Unicode characters, so one serves every page of its language. A text's *cost* is
//! minus the natural logarithm of its probability, in nats, and has two parts:
//!
//! - its *form*, which is the same in every language: letter case, changes of script, signs and what
//!   stands beside them, and whether the pieces of a box join (`reading`);
//! - its *spelling*: case-folded letter trigrams, or bigrams for Han, kana and Hangul (`model`).
//!
//! [`guess`] picks a bounded number of words that pages read differently (`words`), and lets every pair
//! of a page and a language compete on them, starting from its prior (`field`) and from how well the
//! language fits the ASCII words. Pairs that fall far behind drop out (`contest`). The survivors that
//! give the same text are merged, and Bayes' rule gives each text its probability (`ranking`).
//!
//! Decoded text is judged by the same costs (`prose`), and so is whether it is garbled (`garble`).
//!
//! `scripts/train_models.py` writes the models and the priors.

#![forbid(unsafe_code)]

mod contest;
mod decoding;
mod field;
mod fit;
mod garble;
mod glyph;
mod model;
mod prose;
mod ranking;
mod reading;
mod words;

use unishift_scalar::legacy::Page;

pub use decoding::read_alike;
pub use fit::is_plainly_in;
pub use garble::{Mender, SUSPECT_REACH, first_suspect, is_suspect};
pub use prose::{log_likelihood, reads_as_language};

/// What [`guess`] found.
#[derive(Clone, Debug, PartialEq)]
pub struct Guess {
    /// Likeliest first, never empty, a handful at most. Pages that give the same text for the sample are
    /// merged under the one that is most usual for its language, with the probability that this text is
    /// right.
    pub ranked: Vec<(Page, f32)>,
    /// False if even the best reading is gibberish. The probabilities are then low too.
    pub is_language: bool,
}

impl Guess {
    /// The probability that `page`, which may be any, gives the right text for the guess's `sample`.
    pub fn probability_of(&self, page: Page, sample: &[u8]) -> f32 {
        let is_alike = |other| read_alike(page, other, sample);
        self.ranked.iter().find(|&&(other, _)| is_alike(other)).map_or(0.0, |&(_, chance)| chance)
    }
}

/// Guesses the code page of `sample`, which is up to about 64 KiB and starts at a character boundary.
///
/// `whole` says that the input ends with it; otherwise its last character may be cut. `candidates`, if
/// not empty, replace the default field of pages, and have equal priors.
pub fn guess(sample: &[u8], whole: bool, candidates: &[Page]) -> Guess {
    ranking::rank(sample, whole, &field::entrants(candidates))
}
