//! Undoing garbling: UTF-8 that was read in a code page, as `cafÃ©` was.
//!
//! Such text is made of *sequences*: characters whose bytes in one of the [`pages`] are a character in
//! UTF-8. `Ã©` is `C3 A9` in cp1252, which is `é` in UTF-8. Clean text has sequences too, by chance
//! (`«CAFÉ»`, `l’été`, `Ні`), so one proves nothing. What counts is its *gain*: how much less the text
//! costs with it decoded.
//!
//! 1. [`first_suspect`] passes over text in which nothing gains.
//! 2. Around a suspect, each page's sequences are gathered into [`spans`].
//! 3. The best [`choice`] of spans is made for each page, given that garbling comes in stretches and spares
//!    no character within them.
//! 4. Of the pages whose choice is convincing, the one that explains most is undone. Steps 2 to 4 are then
//!    repeated, since text can be garbled twice.
//! 5. Merged [`spaces`] and C1 [`controls`] are restored.

mod choice;
mod controls;
mod pages;
mod sequence;
mod spaces;
mod spans;
mod suspect;
mod text;

use choice::Choice;
use pages::Pages;
pub use suspect::{SUSPECT_REACH, first_suspect, is_suspect};
use text::Text;

/// Enough for three layers, in two pages side by side.
const MOST_PASSES: usize = 6;

/// Working space for mending.
#[derive(Default)]
pub struct Mender {
    text: Text,
    next: Text,
    best: Choice,
    rival: Choice,
}

impl Mender {
    /// Mends `units[from..]`, which is all or part of one line; the units before are context. It should have
    /// under 4,096 units.
    ///
    /// Returns the characters of the result, and for each the index of the first unit that it stands for. The
    /// second list has one more entry, the length of `units`. So `cafÃ©` gives `café` and 0, 1, 2, 3, 5.
    pub fn mend(&mut self, units: &[u16], from: usize) -> (&[char], &[u32]) {
        self.text.read(units);
        let start = self.text.sources.partition_point(|&source| (source as usize) < from);
        for _ in 0..MOST_PASSES {
            if !self.undo_one_page(start) {
                break;
            }
        }
        spaces::restore(&mut self.text, units, start);
        controls::restore(&mut self.text.characters, start);
        self.text.sources.push(units.len() as u32);
        (&self.text.characters[start..], &self.text.sources[start..])
    }

    /// Undoes the best choice of any page in the characters from `start`. False if none is convincing.
    fn undo_one_page(&mut self, start: usize) -> bool {
        let pages = Pages::get();
        let characters = &self.text.characters;
        let mut best_len = 0;
        let mut best_count = 0;
        for (count, page) in pages.by_openings(&characters[start..]) {
            // The pages come with the most openings first, and only a tie can rival a convincing one.
            if count == 0 || count < best_count {
                break;
            }
            let len = self.rival.make(page, characters, start, best_len);
            if len > best_len {
                best_len = len;
                best_count = count;
                std::mem::swap(&mut self.best, &mut self.rival);
                if self.best.explains_all() {
                    break;
                }
            }
        }
        if best_len > 0 {
            self.best.apply(&self.text, &mut self.next);
            std::mem::swap(&mut self.text, &mut self.next);
        }
        best_len > 0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn units(text: &str) -> Vec<u16> {
        text.encode_utf16().collect()
    }

    #[test]
    fn each_mended_character_knows_its_first_unit() {
        let mut mender = Mender::default();
        let (characters, sources) = mender.mend(&units("cafÃ©"), 0);
        assert_eq!(String::from_iter(characters), "café");
        assert_eq!(sources, [0, 1, 2, 3, 5]);
    }

    #[test]
    fn the_examples_in_the_source_are_mended() {
        for (garbled, mended) in [
            ("Ã©tÃ©", "été"),
            ("itâ€™s", "it’s"),
            ("it\u{92}s", "it’s"),
            ("â€œyesâ€? he said", "“yes” he said"),
            ("dÃ©jÃ  allÃ© Ã la gare", "déjà allé à la gare"),
            ("nÃ£o vai Ã s aulas", "não vai às aulas"),
            ("café crème", "café crème"),
        ] {
            assert_eq!(String::from_iter(Mender::default().mend(&units(garbled), 0).0), mended);
        }
    }

    #[test]
    fn both_searches_find_the_same_suspects() {
        let text = "café crème, éé, cafÃ©, Ã la, Å?a, it\u{92}s, Ã";
        let units = units(text);
        for (unit, (byte, _)) in text.char_indices().enumerate() {
            let is_first = first_suspect(&units, unit..unit + 1).is_some();
            assert_eq!(is_suspect(text, byte), is_first, "at {unit}");
        }
    }
}
