//! The notes that the rules take as they decide, if an [`Explanation`] is wanted.

use std::fmt::{self, Display};
use std::sync::Arc;

use super::detection::Detection;
use super::excerpts;
use super::explanation::{Explanation, Reading, Ruling};
use crate::{Confidence, DataError, Encoding};

/// It is a part of the detector's state, so the notes of a chunk that was decoded from a wrong guess
/// are dropped with that. No rule is tried more than a few times for one input, which bounds them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Trace(Option<Arc<Notes>>);

#[derive(Clone, Debug, Default, PartialEq, Eq)]
struct Notes {
    rulings: Vec<Ruling>,
    readings: Vec<Reading>,
}

impl Trace {
    /// Unless it `is_wanted`, no reason is ever put into words.
    pub(super) fn new(is_wanted: bool) -> Self {
        Self(is_wanted.then(Arc::default))
    }

    pub(super) fn is_wanted(&self) -> bool {
        self.0.is_some()
    }

    #[inline]
    pub(super) fn note(&mut self, rule: &'static str, applies: bool, reason: &dyn Display) {
        if let Some(notes) = &mut self.0 {
            push(notes, rule, applies, reason);
        }
    }

    /// Keeps excerpts of `bytes` in each of the `encodings`, in place of any earlier ones.
    pub(super) fn show(&mut self, bytes: &[u8], encodings: &[(Encoding, Confidence)]) {
        if let Some(notes) = &mut self.0 {
            Arc::make_mut(notes).readings = excerpts::readings(bytes, encodings);
        }
    }

    /// The number of rulings so far, for [`truncate`](Self::truncate).
    pub(super) fn len(&self) -> usize {
        self.0.as_ref().map_or(0, |notes| notes.rulings.len())
    }

    /// Forgets the rulings of an attempt that will be made again with more input.
    pub(super) fn truncate(&mut self, len: usize) {
        if let Some(notes) = &mut self.0 {
            Arc::make_mut(notes).rulings.truncate(len);
        }
    }

    /// Adds to the latest reason where the input was refused, which no rule knows.
    pub(super) fn locate(&mut self, refusal: &DataError) {
        if let Some(notes) = &mut self.0
            && refusal.offset() > 0
        {
            let latest = Arc::make_mut(notes).rulings.last_mut().expect("a refusal has a reason");
            latest.reason += &format!(" (line {}, byte {})", refusal.line(), refusal.offset());
        }
    }

    /// # Panics
    ///
    /// If no notes were wanted.
    pub fn explain(self, detection: Detection) -> Explanation {
        let Notes { mut rulings, readings } =
            Arc::unwrap_or_clone(self.0.expect("notes were taken"));
        let decisive = rulings.iter().rposition(|ruling| ruling.applies);
        let decided_by = rulings.remove(decisive.expect("every verdict comes from a rule"));
        Explanation { detection, decided_by, also_weighed: rulings, readings }
    }
}

#[cold]
fn push(notes: &mut Arc<Notes>, rule: &'static str, applies: bool, reason: &dyn Display) {
    Arc::make_mut(notes).rulings.push(Ruling { rule, applies, reason: reason.to_string() });
}

/// A reason that takes work to find, which is done only if the reason is wanted.
pub(super) struct Lazy<F>(pub F);

impl<F: Fn() -> String> Display for Lazy<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0())
    }
}

/// `1 NUL`, `2 NULs`.
pub(super) fn counted(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
