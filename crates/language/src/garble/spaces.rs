//! Restoring the space after a mended `à`.
//!
//! `à` is `C3 A0`, and its A0 often becomes a space. Web pages and word processors then merge that with a
//! real space after it. So `Ã la` was `à la` but `Ã s` was `às`, and only spelling tells which.

use std::sync::OnceLock;

use super::text::Text;
use crate::model::{Language, Script};
use crate::reading::Reading;

/// The cost of assuming that spaces were merged.
const MERGING: f32 = 2.0;
/// How many characters on either side are priced.
const AROUND: usize = 10;

/// Inserts the spaces that were lost in `text`, from the character `start` on. `units` are what it was
/// mended from.
pub fn restore(text: &mut Text, units: &[u16], start: usize) {
    let Text { characters, sources } = text;
    if !characters.contains(&'à') {
        return;
    }
    let mut at = start;
    while let Some(skipped) = characters[at..].windows(2).position(|pair| pair[0] == 'à') {
        at += skipped + 1;
        // Only an `à` that was mended from a space, and now touches a word, is in doubt.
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

/// The cost of `text` in the best of the six languages that use `à` most.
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
