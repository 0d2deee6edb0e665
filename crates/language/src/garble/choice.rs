//! Choosing which of a page's spans to decode, by Viterbi's algorithm over two states: clean and garbled.
//!
//! A garbled span earns its gain, and each change of state costs [`CHANGE`]. So a span that gains
//! little is decoded between others that gain much, and left alone in clean text.

use std::ops::Range;

use super::pages::Page;
use super::sequence::Sequence;
use super::spans::{Span, Spans};
use super::text::Text;
use crate::prose;

/// The cost of a change between clean and garbled text within a line.
const CHANGE: f32 = 3.0;
/// What a choice must gain, beyond the page's prior. A false repair is worse than a missed one.
const NEEDED: f32 = 9.0;
/// Where the gain misses or passes [`NEEDED`] by only this much, the languages' spelling is weighed too.
/// That is a hundred times slower, and so is not done elsewhere.
const DOUBT: Range<f32> = -6.0..3.0;
/// The weight of spelling there. It is under 1, since spelling misleads in languages that have no model.
const TRUST: f32 = 0.5;

#[derive(Default)]
pub struct Choice {
    spans: Spans,
    is_chosen: Vec<bool>,
    /// For each span and its state, whether the best way there has the span before it garbled.
    ways: Vec<[bool; 2]>,
}

impl Choice {
    /// Chooses among the spans of `page` in `text[start..]`. Returns how many characters the choice explains, or
    /// zero if it is not convincing. A choice that cannot explain more than `to_beat` is judged without spelling.
    pub fn make(&mut self, page: &Page, text: &[char], start: usize, to_beat: usize) -> usize {
        self.spans.find(page, text, start);
        let mut margin = self.choose() - NEEDED - page.prior;
        let sequences =
            self.chosen().flat_map(|span| &self.spans.sequences[span.sequences.clone()]);
        let len = sequences.map(|sequence| 1 + usize::from(sequence.intact)).sum();
        if len > to_beat && DOUBT.contains(&margin) {
            margin += TRUST * self.correction(text);
        }
        if margin > 0.0 { len } else { 0 }
    }

    /// Returns the gain of the best choice.
    fn choose(&mut self) -> f32 {
        let change = |is_one: bool| if is_one { CHANGE } else { 0.0 };
        // The best gain so far that ends in each state. The text may start in either.
        let mut clean = 0.0f32;
        let mut garbled = 0.0f32;
        self.ways.clear();
        for span in &self.spans.all {
            let is_first = self.ways.is_empty();
            let leaving = garbled - change(!is_first);
            // Garbling spares nothing, so a clean character between two spans means two changes.
            let staying = if span.follows_clean { leaving - CHANGE } else { garbled };
            let entering = clean - CHANGE;
            self.ways.push([leaving > clean, staying > entering]);
            clean = clean.max(leaving);
            garbled = staying.max(entering) + span.gain;
        }
        garbled -= change(self.spans.end_follows_clean);
        let mut is_garbled = garbled > clean;
        self.is_chosen.clear();
        for way in self.ways.iter().rev() {
            self.is_chosen.push(is_garbled);
            is_garbled = way[usize::from(is_garbled)];
        }
        self.is_chosen.reverse();
        clean.max(garbled)
    }

    /// Whether it leaves nothing but ASCII alone, and assumes no damage.
    pub fn explains_all(&self) -> bool {
        let Spans { all, sequences, end_follows_clean } = &self.spans;
        !(*end_follows_clean
            || self.is_chosen.contains(&false)
            || all.iter().any(|span| span.follows_clean)
            || sequences.iter().any(Sequence::is_damaged))
    }

    fn chosen(&self) -> impl Iterator<Item = &Span> {
        self.spans
            .all
            .iter()
            .zip(&self.is_chosen)
            .filter_map(|(span, is_chosen)| is_chosen.then_some(span))
    }

    /// What spelling adds to the gain of the first few chosen spans.
    fn correction(&self, text: &[char]) -> f32 {
        const AROUND: usize = 20;
        let Some(first) = self.chosen().next() else { return 0.0 };
        let start = first.place.start.saturating_sub(AROUND);
        let mut mended = Vec::new();
        let mut done = start;
        // What the costs of single characters had made of these spans.
        let mut assumed = 0.0;
        for span in self.chosen().take_while(|span| span.place.start < start + 4 * AROUND) {
            mended.extend(&text[done..span.place.start]);
            mended.extend(
                self.spans.sequences[span.sequences.clone()].iter().map(Sequence::priced_as),
            );
            done = span.place.end;
            assumed = assumed + span.gain + span.handicap;
        }
        let end = text.len().min(done + AROUND);
        mended.extend(&text[done..end]);
        prose::cost(&text[start..end]) - prose::cost(&mended) - assumed
    }

    /// Writes `text` into `mended`, with the chosen spans decoded.
    pub fn apply(&self, text: &Text, mended: &mut Text) {
        mended.clear();
        let mut done = 0;
        for span in self.chosen() {
            mended.extend_from(text, done..span.place.start);
            done = span.place.start;
            for sequence in &self.spans.sequences[span.sequences.clone()] {
                mended.push(sequence.result(), text.sources[done]);
                done += sequence.len();
            }
        }
        mended.extend_from(text, done..text.characters.len());
    }
}
