//! Spans, which are sequences that touch each other, and what decoding them gains.
//!
//! `Ã©tÃ©` (`été`) has two spans of one sequence each, while a garbled Russian word is one long span. A span's
//! gain is the cost of its characters as they stand less their cost decoded, both beside the same
//! neighbours. A *handicap* is subtracted for any damage that must be assumed, and for each edge at which the
//! garbling would have stopped in the middle of a word.

use std::ops::Range;

use super::pages::Page;
use super::sequence::{self, Damage, Sequence};
use crate::glyph::{Glyph, Kind};
use crate::reading::Context;

/// The cost of a span that touches a letter or a piece of a box of its page, which garbling would not have spared.
const ROUGH_EDGE_AT_LETTER: f32 = 8.0;
/// The same for a sign.
const ROUGH_EDGE_AT_SIGN: f32 = 1.0;
/// Subtracted for each character that decoding saves. These costs know no spelling, so without it any two
/// characters would cost more than one.
const FOR_EACH_CHARACTER: f32 = 1.5;
/// See [`misplacement`].
const MISPLACED: f32 = 7.0;
/// Subtracted for a decoded combining accent. The few languages that use those make them seem too cheap.
const COMBINING: f32 = 5.0;
/// The most sequences of a span that are priced.
const PRICED: usize = 4;
/// What each further sequence gains: about the least that real ones do.
const UNPRICED_GAIN: f32 = 6.0;
/// What each sequence gains in a span that clean text would hardly have. Such a span is not priced.
const PLAIN_GAIN: f32 = 16.0;
/// In pages other than cp1252, a line must have gained this much before any span counts as plain.
const PROVEN: f32 = 40.0;

pub struct Span {
    pub place: Range<usize>,
    /// Among the [`Spans::sequences`].
    pub sequences: Range<usize>,
    pub gain: f32,
    /// The part of the gain that is not from the costs of characters.
    pub handicap: f32,
    /// Whether a character that is neither ASCII nor garbled stands between this and the span before.
    pub follows_clean: bool,
}

#[derive(Default)]
pub struct Spans {
    pub all: Vec<Span>,
    pub sequences: Vec<Sequence>,
    /// As [`Span::follows_clean`], for the end of the text.
    pub end_follows_clean: bool,
}

impl Spans {
    /// Finds the spans of `page` in `text[start..]`.
    pub fn find(&mut self, page: &Page, text: &[char], start: usize) {
        // A space may stand for A0, unless the text still has no-break spaces.
        self.find_taking(page, text, start, !text.contains(&'\u{A0}'));
        let has = |damage| self.sequences.iter().any(|sequence| sequence.damage == damage);
        // Where bytes were dropped, a space is likelier a real one that follows such a loss.
        if has(Damage::Dropped) && has(Damage::Spaced) {
            self.find_taking(page, text, start, false);
        }
    }

    fn find_taking(&mut self, page: &Page, text: &[char], mut at: usize, takes_spaces: bool) {
        self.all.clear();
        self.sequences.clear();
        let mut follows_clean = false;
        let mut total = 0.0;
        while let Some(skipped) = text[at..].iter().position(|character| !character.is_ascii()) {
            let start = at + skipped;
            let first = self.sequences.len();
            at = self.read_span(page, text, start, takes_spaces);
            let Some((gain, handicap)) = self.price(page, text, start..at, first, total > PROVEN)
            else {
                self.sequences.truncate(first);
                at = at.max(start + 1);
                follows_clean = true;
                continue;
            };
            total += gain;
            let sequences = first..self.sequences.len();
            self.all.push(Span { place: start..at, sequences, gain, handicap, follows_clean });
            follows_clean = false;
        }
        self.end_follows_clean = follows_clean;
    }

    /// Adds the sequences that follow each other from `at`, and returns where they end.
    fn read_span(
        &mut self,
        page: &Page,
        text: &[char],
        mut at: usize,
        takes_spaces: bool,
    ) -> usize {
        loop {
            while let Some(sequence) = sequence::whole(page, &text[at..]) {
                self.sequences.push(sequence);
                at += sequence.len();
            }
            let Some(mut sequence) = sequence::damaged(page, &text[at..], takes_spaces) else {
                return at;
            };
            let (before, after) = (&text[..at], &text[at + sequence.len()..]);
            // A damaged sequence needs support: from the one before or after it, or from its own gain.
            let next = || {
                (0..3)
                    .map_while(|skipped| {
                        after
                            .get(skipped..)
                            .filter(|rest| rest.first().is_some_and(|near| !near.is_ascii()))
                    })
                    .find_map(|rest| sequence::whole(page, rest))
            };
            let is_akin = self
                .sequences
                .last()
                .copied()
                .into_iter()
                .chain(next())
                .any(|other| is_same_script(&sequence, &other));
            if !is_akin && !stands_alone(&sequence, before, &text[at..]) {
                return at;
            }
            if sequence.character == '”' {
                sequence.is_known = closes_quotation(&self.sequences, before, after);
            }
            self.sequences.push(sequence);
            at += sequence.len();
        }
    }

    /// The gain and the handicap of the latest span, if it counts as one.
    fn price(
        &self,
        page: &Page,
        text: &[char],
        place: Range<usize>,
        first: usize,
        is_proven: bool,
    ) -> Option<(f32, f32)> {
        let (earlier, sequences) = self.sequences.split_at(first);
        if sequences.is_empty() {
            return None;
        }
        let (before, after) = (&text[..place.start], &text[place.end..]);
        let has_whole = sequences.iter().any(|sequence| !sequence.is_damaged());
        // A word of one letter, of which only the lead is left, after others of its script. It is no
        // evidence, so it gets a slight loss and is decoded only along with its neighbours.
        if matches!(sequences, [only] if only.intact == 0 && earlier.last().is_some_and(|other| is_same_script(only, other)))
        {
            return Some((-1.0, 0.0));
        }
        // In cp1252 the signs that continue a sequence are hardly ever letters, so clean text has no chains.
        let is_western = page.is_western;
        let is_plain = has_whole
            && (is_proven || is_western)
            && (sequences.len() > 2
                || breaks_case(before, text[place.start])
                || is_proven && is_western && sequences.len() == 2);
        let (priced, unpriced) =
            sequences.split_at(if is_plain { 0 } else { sequences.len().min(PRICED) });
        let end = place.start + priced.iter().map(Sequence::len).sum::<usize>();
        let handicap = priced.iter().map(Sequence::handicap).sum::<f32>()
            + roughness(page, before.last())
            + roughness(page, after.first());
        let each = if is_plain { PLAIN_GAIN } else { UNPRICED_GAIN };
        let mut total = each
            * unpriced.iter().filter(|sequence| !sequence.is_damaged()).count() as f32
            - handicap;
        if !priced.is_empty() {
            total += gain(
                before,
                &text[place.start..end],
                priced,
                if unpriced.is_empty() { after } else { &[] },
            );
        }
        (has_whole || total > -2.0).then_some((total, handicap))
    }
}

/// Whether both are of one script other than the Latin, so that one vouches for the other.
fn is_same_script(one: &Sequence, other: &Sequence) -> bool {
    let script = |sequence: &Sequence| match sequence.character {
        ..'\u{380}' | '\u{1E00}'..'\u{2C00}' => None,
        // The East Asian scripts count as one. A lead alone says too little about them, so at least one
        // more byte must be intact.
        '\u{3000}'..='\u{FFFF}' => (sequence.intact > 0).then_some(0),
        other => Some(other as u32 >> 7),
    };
    script(one).is_some() && script(one) == script(other)
}

/// Whether a damaged sequence, which `text` starts with, makes sense without others beside it.
fn stands_alone(sequence: &Sequence, before: &[char], text: &[char]) -> bool {
    let (garbled, after) = text.split_at(sequence.len());
    let is_in_word = before.last().is_some_and(|near| near.is_lowercase())
        || after.first().is_some_and(|near| near.is_alphabetic());
    let is_possible = match sequence.damage {
        _ if sequence.intact > 0 => true,
        // `IRMÃ?` is a question, and any capital with an accent could have lost its second byte.
        Damage::Questioned => is_in_word,
        other => other != Damage::Dropped,
    };
    is_possible && gain(before, garbled, &[*sequence], after) - sequence.handicap() > -2.0
}

/// Whether a capital follows a small letter.
fn breaks_case(before: &[char], lead: char) -> bool {
    before.last().is_some_and(char::is_ascii_lowercase) && lead.is_uppercase()
}

/// Whether a damaged `â€` is surely `”`. Its lost byte could also make it a hyphen, or the joiner or the
/// direction mark that emoji and the scripts from Hebrew to Khmer use.
fn closes_quotation(earlier: &[Sequence], before: &[char], after: &[char]) -> bool {
    let has_joiners = |sequence: &Sequence| matches!(sequence.character, '\u{590}'..'\u{1E00}' | '\u{2600}'..'\u{2800}' | '\u{FB00}'..'\u{FF00}' | '\u{1F000}'..);
    !earlier.iter().any(has_joiners)
        && before.last().is_some_and(|&near| near != '\n')
        && !after.first().is_some_and(char::is_ascii_alphanumeric)
}

/// The cost of a span's edge at `neighbour`. ASCII and what the page lacks cost nothing.
fn roughness(page: &Page, neighbour: Option<&char>) -> f32 {
    match neighbour
        .filter(|&&character| page.byte(character) != 0)
        .map(|&character| Glyph::of(character).kind)
    {
        None => 0.0,
        Some(Kind::Letter(..) | Kind::Box { .. }) => ROUGH_EDGE_AT_LETTER,
        Some(_) => ROUGH_EDGE_AT_SIGN,
    }
}

/// How much less `sequences` cost than `garbled`, which stands for them, between `before` and `after`.
pub fn gain(before: &[char], garbled: &[char], sequences: &[Sequence], after: &[char]) -> f32 {
    let mut context = Context::after(' ');
    for &character in &before[before.len().saturating_sub(2)..] {
        context.advance(Glyph::of(character), None);
    }
    let after = &after[..after.len().min(2)];
    let combining =
        sequences.iter().filter(|sequence| matches!(sequence.character, '\u{300}'..'\u{370}'));
    let decoded = sequences.iter().map(Sequence::priced_as);
    cost(context.clone(), garbled.iter().copied(), after)
        - cost(context, decoded, after)
        - FOR_EACH_CHARACTER * (garbled.len() - sequences.len()) as f32
        - COMBINING * combining.count() as f32
        + misplacement(before, garbled, after)
}

/// What is added to the gain if `garbled` starts with a common lead of garbled Western text, in a place where
/// no language has that letter. The costs of single letters do not know that `Ã` opens no word and that `Â`
/// ends hardly any.
fn misplacement(before: &[char], garbled: &[char], after: &[char]) -> f32 {
    let &[lead, second, ..] = garbled else { return 0.0 };
    let is_first = !before.last().is_some_and(|near| near.is_alphabetic());
    let goes_on = after.first().is_some_and(|near| near.is_alphabetic());
    let parts_words = matches!(second, ' ' | '\u{A0}' | '\u{AD}' | '–' | '—' | '…' | '’');
    let is_misplaced = match (lead, second) {
        ('Â', ' ') => !before.last().is_none_or(|near| near.is_whitespace()),
        ('Â', _) => ('\u{A0}'..'À').contains(&second),
        // A word by itself: `à` with its spaces merged, or text about the letter `Ã`.
        ('Ã', ' ') if is_first && after.first() != Some(&' ') => return MISPLACED / 2.0,
        ('Ã', ' ') if is_first && after.get(1).is_none_or(|&near| near != ' ') => {
            return 2.0 * MISPLACED;
        }
        ('Ã', ' ') => before.last().is_some_and(|near| near.is_lowercase()),
        ('Ã', _) => is_first || goes_on && !parts_words,
        ('Ă', _) => goes_on && is_first,
        ('Ä' | 'Å', _) => {
            goes_on && (is_first && second != ' ' || !parts_words && !second.is_alphabetic())
        }
        _ => false,
    };
    if is_misplaced { MISPLACED } else { 0.0 }
}

fn cost(mut context: Context, text: impl Iterator<Item = char>, after: &[char]) -> f32 {
    let mut glyphs = text.chain(after.iter().copied()).map(Glyph::of).peekable();
    let mut total = 0.0;
    while let Some(glyph) = glyphs.next() {
        total += context.advance(glyph, glyphs.peek()) + glyph.letter_cost();
    }
    total
}
