//! Undoing garbled text. What is garbled is for [`unishift_language`] to say; this cuts the stream into the
//! pieces that it judges, in a way that depends on the text alone.
//!
//! A piece starts a little before a suspect place and ends with the line. Of a piece that has to end within
//! a line, the last units are judged again with the next, so that no garbled character is torn.

use unishift_language::{Mender, SUSPECT_REACH, first_suspect, is_suspect};
use unishift_simd::{Backend, ByteRange, Patterns, first_match};

use super::pass::{CONTEXT, MOST_HELD, Pass, character_start, start_in_utf8};

pub(in crate::pipeline) const LEAD_IN: usize = 96;
const LONGEST_PIECE: usize = MOST_HELD - 24;
/// Room for a character of four bytes that was garbled three times.
const OVERLAP: usize = 64;

#[derive(Default)]
pub(super) struct Repairer(Mender);

fn after_last_line_feed(text: &[u16], from: usize, to: usize) -> usize {
    text[from..to].iter().rposition(|&unit| unit == 0x0A).map_or(from, |at| from + at + 1)
}

/// Where a piece would start for a suspect at `at`.
fn lead_in(text: &[u16], done: usize, at: usize) -> usize {
    after_last_line_feed(
        text,
        character_start(text, at.saturating_sub(LEAD_IN)).max(done),
        at.max(done),
    )
}

impl Repairer {
    /// Returns how far it got, and whether a suspect waits after that.
    pub fn rewrite(&mut self, pass: &mut Pass, has_nel: bool, is_end: bool) -> (usize, bool) {
        let text = &pass.input[..];
        let mut done = pass.done.start;
        let unsure =
            if is_end { text.len() } else { text.len().saturating_sub(SUSPECT_REACH).max(done) };
        let judged = after_last_line_feed(text, unsure, text.len());
        while let Some(suspect) = first_suspect(text, done..judged) {
            let start = lead_in(text, done, suspect);
            let limit = start + LONGEST_PIECE;
            let line_feed =
                text[suspect..limit.min(text.len())].iter().position(|&unit| unit == 0x0A);
            let (end, sure) = match line_feed {
                Some(len) => (suspect + len + 1, limit),
                None if limit <= text.len() => (limit, limit - OVERLAP),
                None if is_end => (text.len(), limit),
                None => return (start, true),
            };
            let base = start.saturating_sub(CONTEXT);
            let (characters, sources) = self.0.mend(&text[base..end], start - base);
            let count = sources[..characters.len()]
                .partition_point(|&source| base + (source as usize) < sure);
            for (&character, source) in characters[..count].iter().zip(sources.windows(2)) {
                if character.is_ascii() {
                    continue;
                }
                let old = base + source[0] as usize..base + source[1] as usize;
                let mut units = [0; 2];
                let new = &*character.encode_utf16(&mut units);
                let is_same = old.len() == new.len() && text[old.start] == new[0];
                if !(is_same || has_nel && text[old.clone()] == [0x85]) {
                    // A garbled BOM at the start told of an encoding that the file no longer has.
                    let is_stale_bom = old.start == 0 && character == '\u{FEFF}';
                    pass.changes.replace(text, old, if is_stale_bom { &[] } else { new });
                }
            }
            done = base + sources[count] as usize;
        }
        (if is_end { text.len() } else { lead_in(text, done, judged) }, false)
    }
}

/// The bytes of `text` before its first suspect, but for any within the first or last few characters.
pub(super) fn unchanged_len(backend: Backend, text: &str) -> usize {
    /// The end of one character beyond ASCII before another; a C1 control; and `Â` to `Å`.
    struct Telling;
    impl Patterns for Telling {
        const PATTERNS: &[&[ByteRange]] = &[
            &[(0x80, 0xBF), (0xC2, 0xF4)],
            &[(0xC2, 0xC2), (0x80, 0x9F)],
            &[(0xC3, 0xC3), (0x82, 0x85)],
        ];
    }
    let start_of = |at| start_in_utf8(text, at);
    start_of(first_match::<Telling>(backend, text.as_bytes(), |at| is_suspect(text, start_of(at))))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The byte patterns must not pass over a place that the repair would stop at.
    #[test]
    fn the_search_in_utf8_finds_the_suspects_of_the_search_in_utf16() {
        let firsts = ('\u{80}'..'\u{500}').chain('\u{2010}'..'\u{2600}');
        let seconds = [" ", "?", "a", "\u{85}", "\u{A0}", "©", "é", "‚", "€", "╝", "°±", "€™"];
        let mut suspects = 0;
        for first in firsts {
            for second in seconds {
                let text = format!("some words {first}{second}{}", " and more".repeat(12));
                let units: Vec<u16> = text.encode_utf16().collect();
                let Some(suspect) = first_suspect(&units, 0..units.len()) else { continue };
                suspects += 1;
                let expected = String::from_utf16(&units[..suspect]).unwrap().len();
                assert_eq!(unchanged_len(Backend::best(), &text), expected, "{first}{second}");
            }
        }
        assert!(suspects > 500, "{suspects}");
    }
}
