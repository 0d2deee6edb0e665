//! The A0 of `à` becomes a space, and web pages and word processors then merge that with a real one. Only
//! spelling tells `Ã la` (à la) from `Ã s` (às).

use std::sync::OnceLock;

use super::text::Text;
use crate::model::{Language, Script};
use crate::reading::Reading;

/// The cost of assuming that spaces were merged.
const MERGING: f32 = 2.0;
/// How many characters on either side are spelled.
const AROUND: usize = 10;

/// `units` are what `text` was mended from.
pub fn restore(text: &mut Text, units: &[u16], start: usize) {
    let Text { characters, sources } = text;
    let mut at = if characters.contains(&'à') { start } else { return };
    while let Some(skipped) = characters[at..].windows(2).position(|pair| pair[0] == 'à') {
        at += skipped + 1;
        if !characters[at].is_alphanumeric() || units[sources[at] as usize - 1] != 0x20 {
            continue;
        }
        let near = at.saturating_sub(AROUND)..characters.len().min(at + AROUND);
        let parted = [&characters[near.start..at], &[' '], &characters[at..near.end]].concat();
        if characters[at].is_numeric() || cost(&parted) + MERGING < cost(&characters[near]) {
            characters.insert(at, ' ');
            sources.insert(at, sources[at] - 1);
        }
    }
}

/// In the best of the few languages that have the letter.
fn cost(text: &[char]) -> f32 {
    static LANGUAGES: OnceLock<Vec<Language>> = OnceLock::new();
    let languages = LANGUAGES.get_or_init(|| {
        let mut all: Vec<_> =
            Language::all().filter(|language| language.script() == Script::LATIN).collect();
        all.sort_by_key(|language| language.spelling(&['à' as u16], false).to_bits());
        all.into_iter().take(6).collect()
    });
    let mut reading = Reading::default();
    reading.read(' ', text, true);
    languages
        .iter()
        .fold(f32::INFINITY, |least, &language| least.min(reading.cost(language, least)))
}
