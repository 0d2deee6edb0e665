//! What a rule is, and how a list of them is asked.

use std::fmt::Display;

use crate::detect::finding::{Finding, Refusal};
use crate::detect::trace::Trace;
use crate::detect::{Halt, Hints};
use crate::kinds::declaration::Declaration;
use crate::{Confidence, Encoding};

/// What the caller and the document have said about the encoding.
#[derive(Clone, Copy)]
pub struct Given<'a> {
    pub hints: &'a Hints,
    pub declarations: &'a [Declaration],
}

impl<'a> Given<'a> {
    /// The first declaration that counts as evidence, and the code page that it speaks for.
    pub fn declared(self) -> Option<(&'a Declaration, Encoding)> {
        self.declarations
            .iter()
            .find_map(|declaration| Some((declaration, declaration.evidence()?)))
    }
}

/// A test of some `Facts` about the input, which may decide on a `T`.
pub struct Rule<Facts, T> {
    pub name: &'static str,
    runs: Runs,
    test: Test<Facts, T>,
}

type Test<Facts, T> = fn(&Facts, Why) -> Answer<T>;

/// The runs in which a rule is tried.
#[derive(Clone, Copy)]
enum Runs {
    All,
    Conversions,
    Verdicts,
}

impl<Facts, T> Rule<Facts, T> {
    pub const fn new(name: &'static str, test: Test<Facts, T>) -> Self {
        Self { name, runs: Runs::All, test }
    }

    /// A short cut by which a conversion need not wait for more input. A verdict does not take it.
    pub const fn for_conversions(name: &'static str, test: Test<Facts, T>) -> Self {
        Self { name, runs: Runs::Conversions, test }
    }

    pub const fn for_verdicts(name: &'static str, test: Test<Facts, T>) -> Self {
        Self { name, runs: Runs::Verdicts, test }
    }
}

/// The decision of the first of `rules` that applies, if any does.
pub fn first_decision<Facts, T>(
    rules: &[Rule<Facts, T>],
    facts: &Facts,
    hints: &Hints,
    trace: &mut Trace,
) -> Result<Option<T>, Halt> {
    for rule in rules {
        let is_tried = match rule.runs {
            Runs::All => true,
            Runs::Conversions => !hints.thorough,
            Runs::Verdicts => hints.thorough,
        };
        if is_tried
            && let Reasoned(Some(decision)) = (rule.test)(facts, Why { rule: rule.name, trace })?
        {
            return Ok(Some(decision));
        }
    }
    Ok(None)
}

/// What a test returns. It may also halt because it needs more input.
pub type Answer<T> = Result<Reasoned<T>, Halt>;

/// A decision, or none. Only [`Why`] makes one, so no rule can leave out its reason.
pub struct Reasoned<T>(Option<T>);

/// Takes a rule's answer with its reason, which is a clause for a user: `it has no byte order mark`.
pub struct Why<'a> {
    rule: &'static str,
    pub trace: &'a mut Trace,
}

impl Why<'_> {
    /// The rule does not apply.
    pub fn no<T>(self, reason: impl Display) -> Answer<T> {
        self.trace.note(self.rule, false, &reason);
        Ok(Reasoned(None))
    }

    pub fn decide<T>(self, decision: T, reason: impl Display) -> Answer<T> {
        self.trace.note(self.rule, true, &reason);
        Ok(Reasoned(Some(decision)))
    }

    pub fn refuse<T>(self, refusal: Refusal, reason: impl Display) -> Answer<T> {
        self.trace.note(self.rule, true, &reason);
        Err(refusal.into())
    }

    /// Lets the explanation show how `bytes` read as they were found to be.
    pub fn showing(self, bytes: &[u8], finding: &Finding) -> Self {
        self.comparing(bytes, &[(finding.encoding, finding.confidence)])
    }

    /// The same for several encodings, of which the chosen one comes first.
    pub fn comparing(self, bytes: &[u8], encodings: &[(Encoding, Confidence)]) -> Self {
        self.trace.show(bytes, encodings);
        self
    }
}
