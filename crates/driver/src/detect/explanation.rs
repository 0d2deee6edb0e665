//! Why detection came to its verdict, for a person who doubts it.

use super::detection::Detection;
use crate::{Confidence, Encoding};

/// A [`Detection`] with its reasons, from [`Converter::explain_file`](crate::Converter::explain_file).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Explanation {
    /// What the input is.
    pub detection: Detection,
    /// The rule that has the last word on that.
    pub decided_by: Ruling,
    /// The other rules that were tried, in their order.
    pub also_weighed: Vec<Ruling>,
    /// The text in the encoding that was chosen, and then in its rivals. Those that give the same text
    /// are listed once. It is empty if no text was compared, as for ASCII or after a byte order mark.
    pub readings: Vec<Reading>,
}

/// What one rule of detection made of an input. Later releases may change the rules and their words.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Ruling {
    /// The rule's name, such as `bom`.
    pub rule: &'static str,
    /// Whether it applied. One that did can still be overruled by what comes later in the input.
    pub applies: bool,
    /// Why it did, or did not.
    pub reason: String,
}

/// A little of an input's text in one encoding.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reading {
    /// The encoding.
    pub encoding: Encoding,
    /// How likely its text is right. Among code pages this goes by the text alone, whatever is declared.
    pub confidence: Confidence,
    /// A few lines or parts of lines, which are the same ones in each reading, and chosen to show how the
    /// readings differ. They can have control characters, and have U+FFFD for bad input.
    pub lines: Vec<String>,
}
