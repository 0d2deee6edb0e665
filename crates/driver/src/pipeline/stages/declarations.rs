//! Keeping a document's declaration of its encoding true.
//!
//! The opening is searched once, before any text is written; a migration, which has searched the whole file, gives
//! its own edits instead. The characters of each name that must change
//! are then dropped as they come, and the new name goes in their place.

use std::sync::Arc;

use crate::Warning;
use crate::encoding::Encoding;
use crate::kinds::declaration::{Correction, Declaration};
use crate::options::Edit;

#[derive(Clone, PartialEq, Eq)]
pub(in crate::pipeline) enum Edits {
    Unsought,
    /// The list is shared, since positions are copied for every chunk. `is_begun` once the text of the `next`
    /// has been written.
    Pending {
        all: Arc<[Edit]>,
        next: usize,
        is_begun: bool,
    },
    Done,
}

impl Edits {
    pub fn given(all: Arc<[Edit]>) -> Self {
        Self::from(all, 0)
    }

    fn from(all: Arc<[Edit]>, next: usize) -> Self {
        if next < all.len() { Self::Pending { all, next, is_begun: false } } else { Self::Done }
    }

    /// As they are likely to be at `offset`, in the midst of the input.
    pub fn restarted_at(&self, offset: u64) -> Self {
        let Self::Pending { all, .. } = self else { return Self::Done };
        Self::from(all.clone(), all.partition_point(|edit| (edit.place.start as u64) < offset))
    }

    /// The edits that `found` need in order to name `target`, if it `updates` them, and the warning about the first that is left false.
    pub fn new(
        found: &[Declaration],
        target: Encoding,
        updates: bool,
        adds_bom: bool,
    ) -> (Self, Option<Warning>) {
        let mut edits = Vec::new();
        let mut warning = None;
        for declaration in found {
            let Declaration { style, place, .. } = declaration;
            match declaration.correction(target, adds_bom || target.uses_bom()) {
                Correction::Nothing => {}
                Correction::Text(text) if updates && style.can_be_updated() => {
                    edits.push(Edit { place: place.clone(), text });
                }
                Correction::Text(_) | Correction::Impossible => {
                    warning = warning.or(Some(Warning::FalseDeclaration {
                        place: style.name(),
                        can_be_updated: style.can_be_updated(),
                    }));
                }
            }
        }
        (Self::given(edits.into()), warning)
    }

    /// The bytes from `offset` to the next edit. Those can go through kernels.
    #[inline]
    pub fn distance(&self, offset: u64) -> usize {
        match self {
            Self::Unsought => 0,
            Self::Pending { all, next, .. } => {
                (all[*next].place.start as u64).saturating_sub(offset) as usize
            }
            Self::Done => usize::MAX,
        }
    }

    /// What to write before the character whose step starts at `offset`, and whether to drop that.
    pub fn at(&mut self, offset: u64) -> (String, bool) {
        let mut text = String::new();
        // Detection may give characters before it has settled, and so before the search.
        while let Self::Pending { all, next, is_begun } = self
            && all[*next].place.start as u64 <= offset
        {
            let edit = &all[*next];
            if !std::mem::replace(is_begun, true) {
                text += &edit.text;
            }
            if offset < edit.place.end as u64 {
                return (text, true);
            }
            *self = Self::from(all.clone(), *next + 1);
        }
        (text, false)
    }
}
