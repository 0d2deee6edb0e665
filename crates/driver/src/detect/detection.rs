//! What a whole input is, as the library tells its caller.

use super::finding::{Finding, Refusal};
use crate::{Confidence, DataError, Encoding, Evidence};

/// A guess is made from the start of the input. If the rest is not valid in it, it is no surer than this.
pub(super) const DAMAGED_GUESS: f32 = 0.9;

/// What an input turned out to be.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Detection {
    /// Text in one encoding.
    #[non_exhaustive]
    Text {
        /// That encoding; [`Encoding::ASCII`] if nothing more is needed.
        encoding: Encoding,
        /// How that is known.
        evidence: Evidence,
        /// The first place where the text is damaged, if it is.
        error: Option<DataError>,
        /// How likely it is that the encoding gives the right text. A fallback is taken on trust.
        confidence: Confidence,
        /// The next likeliest encodings that would give other texts.
        runners_up: Vec<(Encoding, Confidence)>,
    },
    /// Text that changes encoding midway.
    #[non_exhaustive]
    Mixed {
        /// The encoding that it starts in. A code page is a guess.
        first: Encoding,
        /// The next encoding.
        second: Encoding,
        /// About where that starts, in bytes from 0.
        offset: u64,
    },
    /// Not text.
    Binary,
}

impl Detection {
    /// Text that was read as `finding` says, to its end or to an `error`.
    pub(super) fn of_text(finding: Finding, error: Option<DataError>) -> Self {
        let Finding { encoding, evidence, mut confidence, .. } = finding;
        if error.is_some() && evidence == Evidence::Guess {
            confidence = confidence.min(Confidence::new(DAMAGED_GUESS));
        }
        let runners_up = finding.runners_up.into_iter().flatten().collect();
        Self::Text { encoding, evidence, error, confidence, runners_up }
    }

    /// Input that was read as `so_far`, if it was read at all, until the `refusal` at `offset`.
    pub(super) fn of_refused(so_far: Option<Encoding>, refusal: Refusal, offset: u64) -> Self {
        let changes_to = |second, offset| {
            let first = so_far.expect("an encoding is found before it can change");
            Self::Mixed { first, second, offset }
        };
        match refusal {
            Refusal::Binary => Self::Binary,
            Refusal::ChangesTo(second) => changes_to(second, offset),
            Refusal::LineIn { encoding, read } => changes_to(encoding, offset - u64::from(read)),
            Refusal::StartsInPage { page, ahead } => {
                Self::Mixed { first: page, second: Encoding::UTF_8, offset: offset + ahead as u64 }
            }
            Refusal::OtherBom(_) | Refusal::UnknownByteOrder(_) => {
                unreachable!("a verdict is among all encodings, not two byte orders")
            }
        }
    }
}
