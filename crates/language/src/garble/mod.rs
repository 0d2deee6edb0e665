//! Undoing garbling: UTF-8 that was read in a code page, as `cafÃ©` was.
//!
//! Such text is made of *sequences*: characters whose bytes in one of the [`pages`] are a character in
//! UTF-8. Clean text has them too, by chance (`«CAFÉ»`, `l’été`, `Ні`), so a sequence proves nothing. What
//! counts is its *gain*: how much less the text costs with it decoded.
//!
//! [`first_suspect`] passes over text in which nothing gains. Around a suspect, each page's sequences are
//! gathered into [`spans`], and the best [`choice`] of spans is made, given that garbling comes in stretches
//! and spares no character within them. Of the pages whose choice is convincing, the one that explains most
//! is undone, and all is tried again, since text can be garbled twice. Last come merged [`spaces`], and the [`controls`].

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
    /// Mends `units[from..]`, which is all or part of one line; the units before are context. Gives the
    /// characters of the result, and the first of the units that each stands for, and then their end.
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

    fn undo_one_page(&mut self, start: usize) -> bool {
        let (pages, characters) = (Pages::get(), &self.text.characters);
        let (mut best_len, mut best_count) = (0, 0);
        for (count, page) in pages.by_openings(&characters[start..]) {
            if count == 0 || count < best_count {
                break;
            }
            let len = self.rival.make(page, characters, start, best_len);
            if len > best_len {
                (best_len, best_count) = (len, count);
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
