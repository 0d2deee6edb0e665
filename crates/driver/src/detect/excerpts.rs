//! Choosing the lines by which a person can tell encodings apart.
//!
//! The sample is read in each encoding. The line on which the most pairs of readings differ is taken
//! first. If some pairs agree on it, as iso-8859-15 and windows-1252 do on a line without `€`, further
//! lines are taken for those.

use std::cmp::Reverse;

use super::explanation::Reading;
use super::scan;
use crate::{Confidence, Encoding};

/// The most characters of an excerpt, which leaves room for a name beside it on a terminal.
const SHOWN: usize = 60;
/// Where a long line is cut, so many characters are shown before the one that matters.
const LEAD_IN: usize = 20;
/// The most excerpts for each encoding.
const MOST_LINES: usize = 3;
/// A few words are enough to judge by, so more letters beyond ASCII than this make a line no better.
const ENOUGH_LETTERS: usize = 16;

/// Two readings, by their places in the list.
type Pair = (usize, usize);

/// Excerpts of `bytes`, which are a bounded sample, in each of the `encodings`.
pub fn readings(bytes: &[u8], encodings: &[(Encoding, Confidence)]) -> Vec<Reading> {
    let texts: Vec<_> = encodings.iter().map(|&(encoding, _)| text_of(bytes, encoding)).collect();
    let lines: Vec<Vec<_>> = texts.iter().map(|text| lines_of(text)).collect();
    let mut readings: Vec<_> = encodings
        .iter()
        .map(|&(encoding, confidence)| Reading { encoding, confidence, lines: Vec::new() })
        .collect();
    let mut alike: Vec<Pair> =
        (0..texts.len()).flat_map(|one| (0..one).map(move |other| (other, one))).collect();
    for round in 0..MOST_LINES {
        let best = best_excerpt(&lines, &alike);
        if round > 0 && differing(&best, &alike) == 0 {
            break;
        }
        alike.retain(|&(one, other)| best[one] == best[other]);
        for (reading, excerpt) in readings.iter_mut().zip(best) {
            reading.lines.push(excerpt.iter().collect());
        }
    }
    readings
}

/// With LF for every kind of line end.
fn text_of(bytes: &[u8], encoding: Encoding) -> Vec<char> {
    let has_nel = encoding.page().is_some_and(|page| page.is_ebcdic());
    let is_line_end = |character| character == '\r' || has_nel && character == '\u{85}';
    scan::read(encoding, bytes, false)
        .map(|character| if is_line_end(character) { '\n' } else { character })
        .collect()
}

/// There is at least one.
fn lines_of(text: &[char]) -> Vec<&[char]> {
    let lines = text.split(|&character| character == '\n');
    lines
        .map(|line| &line[line.iter().take_while(|&&first| matches!(first, ' ' | '\t')).count()..])
        .collect()
}

/// One place in each reading: the first that sets most of the pairs apart, and has words to judge by.
fn best_excerpt<'a>(lines: &[Vec<&'a [char]>], alike: &[Pair]) -> Vec<&'a [char]> {
    let excerpts = (0..lines[0].len()).map(|index| {
        // An encoding may find fewer line ends than the first does, as ASCII would in EBCDIC.
        let line: Vec<_> = lines.iter().map(|own| own[index.min(own.len() - 1)]).collect();
        cut(&line, alike)
    });
    let merit = |excerpt: &Vec<&[char]>| {
        let is_telling = |character: &&char| !character.is_ascii() && character.is_alphabetic();
        let letters = excerpt[0].iter().filter(is_telling).count();
        (
            differing(excerpt, alike),
            letters.min(ENOUGH_LETTERS),
            !excerpt[0].iter().all(char::is_ascii),
            excerpt[0].len().min(SHOWN / 2),
        )
    };
    excerpts.min_by_key(|excerpt| Reverse(merit(excerpt))).expect("every text has a line")
}

/// The part of one line, in each of its readings, around the first place where a pair differs.
fn cut<'a>(line: &[&'a [char]], alike: &[Pair]) -> Vec<&'a [char]> {
    let difference =
        |&(one, other): &Pair| line[one].iter().zip(line[other]).position(|(a, b)| a != b);
    let beyond_ascii = || line[0].iter().position(|character| !character.is_ascii());
    let telling = alike.iter().find_map(difference).or_else(beyond_ascii);
    let start = match telling {
        Some(at) if at + LEAD_IN > SHOWN && line[0].len() > SHOWN => {
            (at - LEAD_IN).min(line[0].len() - SHOWN)
        }
        Some(_) | None => 0,
    };
    let part = |own: &&'a [char]| &own[start.min(own.len())..(start + SHOWN).min(own.len())];
    line.iter().map(part).collect()
}

fn differing(excerpt: &[&[char]], pairs: &[Pair]) -> usize {
    pairs.iter().filter(|&&(one, other)| excerpt[one] != excerpt[other]).count()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lines_in(bytes: &[u8], names: &[&str]) -> Vec<Vec<String>> {
        let named = |name: &&str| (Encoding::named(name).unwrap(), Confidence::new(0.5));
        let encodings: Vec<_> = names.iter().map(named).collect();
        readings(bytes, &encodings).into_iter().map(|reading| reading.lines).collect()
    }

    #[test]
    fn the_line_is_one_where_the_pages_differ() {
        let bytes = b"plain\r\n\xE9t\xE9 \xE0 N\xEEmes\r\n  5 \xA4\r\n";
        assert_eq!(lines_in(bytes, &["windows-1252", "iso-8859-15"]), [["5 ¤"], ["5 €"]]);
        assert_eq!(lines_in(bytes, &["windows-1252"]), [["été à Nîmes"]]);
    }

    #[test]
    fn pages_that_agree_on_the_first_line_get_another() {
        assert_eq!(
            lines_in(b"5 \xA4\n\xF0\n", &["windows-1252", "iso-8859-15", "windows-1254"]),
            [["ð", "5 ¤"], ["ð", "5 €"], ["ğ", "5 ¤"]]
        );
    }

    #[test]
    fn a_long_line_is_cut_around_the_difference() {
        let bytes = [&[0xE9; 5000][..], b"\xA4", &[b'a'; 5000]].concat();
        let expected = |sign| ["é".repeat(LEAD_IN) + sign + &"a".repeat(SHOWN - LEAD_IN - 1)];
        assert_eq!(
            lines_in(&bytes, &["windows-1252", "iso-8859-15"]),
            [expected("¤"), expected("€")]
        );
    }

    #[test]
    fn readings_need_not_have_the_same_lines() {
        assert_eq!(lines_in(b"\x40\x25\xC1\xC2", &["ibm037", "windows-1252"]), [["AB"], ["@%ÁÂ"]]);
        assert_eq!(lines_in(b"", &["utf-8", "utf-16le"]), [[""], [""]]);
    }
}
