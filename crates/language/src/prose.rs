//! Judging text that is already decoded.

use crate::glyph::{Glyph, Kind};
use crate::model::{Language, Script};
use crate::reading::{Context, Reading};

/// How many characters are looked at.
pub const SPAN: usize = 256;
/// The cost of choosing a language for a script.
const CHOICE: f32 = 3.0;
/// The surprise that any text is forgiven, so that a short one gets the benefit of the doubt.
const SLACK: f32 = 12.0;

/// The natural logarithm of the probability of `text`, with the best language for each script in it.
///
/// The scale is the same for any text, so two readings of the same bytes can be compared. Only the first
/// 1024 characters count: give both readings of a stretch that is no longer than that.
pub fn log_likelihood(text: impl Iterator<Item = char>) -> f32 {
    -cost(&text.take(4 * SPAN).collect::<Vec<_>>())
}

/// Whether the start of `text` reads as language, in any script. Tables, logs and code do.
pub fn reads_as_language(text: impl Iterator<Item = char>) -> bool {
    is_language(&text.take(SPAN).collect::<Vec<_>>())
}

pub fn cost(text: &[char]) -> f32 {
    let mut reading = Reading::default();
    reading.read(' ', text, true);
    reading.form + spelling(&reading, true)
}

/// The cost of the runs, each script in its best language.
fn spelling(reading: &Reading, with_ascii: bool) -> f32 {
    let least = |script: Script| {
        let runs = || {
            reading.runs.iter().filter(|run| run.script == script && (with_ascii || !run.is_ascii))
        };
        runs().next()?;
        Language::all()
            .filter(|language| language.script() == script)
            .map(|language| CHOICE + runs().map(|run| reading.spelling(run, language)).sum::<f32>())
            .reduce(f32::min)
    };
    (0..Script::COUNT).map(Script).filter_map(least).sum()
}

pub fn is_language(text: &[char]) -> bool {
    !is_series(text) && surprise(text) < SLACK
}

/// Whether the characters mostly go up or down in equal steps, as a table of numbers does.
fn is_series(text: &[char]) -> bool {
    let is_step = |three: &&[char]| {
        let [a, b, c] = [0, 1, 2].map(|at| three[at] as i32);
        a != b && b - a == c - b && !three[1].is_ascii()
    };
    text.len() >= 8 && text.windows(3).filter(is_step).count() * 5 > text.len() * 2
}

/// By how much `text` costs more than poor but real text with such kinds of character would.
fn surprise(text: &[char]) -> f32 {
    let mut reading = Reading::default();
    reading.read(' ', text, true);
    let allowance = |script| match script {
        Script::LATIN => 5.0,
        Script::WIDE => 10.0,
        _ => 5.5,
    };
    let mut total = spelling(&reading, false);
    for run in &reading.runs {
        // Names, code and Base64 make any ASCII plausible.
        total -= run.len() as f32 * if run.is_ascii { 1.0 } else { allowance(run.script) };
    }
    let mut context = Context::after(' ');
    let mut glyphs = text.iter().map(|&character| Glyph::of(character)).peekable();
    while let Some(glyph) = glyphs.next() {
        let form = context.advance(glyph, glyphs.peek());
        total += match glyph.kind {
            Kind::Control if matches!(glyph.character, '\0' | '\x1B') => 0.0,
            Kind::Control => 5.0,
            Kind::Letter(..) if glyph.character.is_ascii() => form.min(1.0),
            Kind::Letter(..) => form,
            _ if glyph.character.is_ascii() => -1.0,
            _ => (form - 7.0).max(-2.0),
        };
    }
    total
}
