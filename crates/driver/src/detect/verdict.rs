//! What a whole input is, from the report of a run over it.

use crate::error::Problem;
use crate::report::Odds;
use crate::{Confidence, DataError, Encoding, Evidence, Report, Warning};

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

/// A [`Detection`], and what else a migration needs to know.
pub(crate) struct Verdict {
    pub detection: Detection,
    /// If the fallback was taken, the page that the text is plainly in instead. If other evidence went
    /// before it, the fallback, if that could be right and gives another text. If a fallback made it
    /// ASCII, the UTF-7 or HZ that it reads as.
    pub rival: Option<Encoding>,
    pub has_declaration: bool,
}

impl Verdict {
    pub fn new(report: &Report, error: Option<DataError>, has_fallback: bool) -> Self {
        let Report { encoding, evidence, mut odds, .. } = *report;
        let mut hidden = report.warnings.iter().find_map(|warning| match *warning {
            Warning::MayBe(hidden) => Some(hidden),
            _ => None,
        });
        // A fallback is there in place of any guess.
        if has_fallback && hidden.is_some() {
            odds = Odds { rival: hidden.take(), ..Odds::default() };
        }
        let mixed = |second, offset| Detection::Mixed { first: encoding, second, offset };
        let detection = match error.as_ref().map(|error| (error.problem, error.offset)) {
            Some((Problem::Binary, _)) => Detection::Binary,
            Some((Problem::ChangesTo(second), offset)) => mixed(second, offset),
            Some((Problem::LineIn(second, before), offset)) => {
                mixed(second, offset.saturating_sub(before.into()))
            }
            _ => Detection::Text {
                encoding: hidden.unwrap_or(encoding),
                evidence: if hidden.is_some() { Evidence::Guess } else { evidence },
                // A guess from the start has turned out not to fit the rest.
                confidence: match error.is_some() && evidence == Evidence::Guess {
                    true => odds.confidence.min(Confidence::new(0.9)),
                    false => odds.confidence,
                },
                runners_up: odds.runners_up.into_iter().flatten().collect(),
                error,
            },
        };
        Self { detection, rival: odds.rival, has_declaration: report.has_declaration }
    }
}
