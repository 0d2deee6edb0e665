//! The state of a conversion between two bytes of input.

use super::stages::declarations::Edits;
use super::stages::line_ends::Filter;
use super::stages::rewriting::Held;
use crate::detect::Reader;

/// All that decides how the rest of an input is read.
#[derive(Clone)]
pub(crate) struct Position {
    /// Of the first byte not yet consumed.
    pub offset: u64,
    pub decoder: Reader,
    pub(super) filter: Filter,
    pub(super) opening: Opening,
    pub(super) edits: Edits,
    /// For each stage that sees ahead.
    pub(super) held: Vec<Held>,
    /// The last unit written, if the target can give it and the next one code; else zero.
    pub(super) pair_start: u16,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Opening {
    /// `is_first` if the output has nothing yet.
    Untouched {
        is_first: bool,
    },
    BeforeFirstChar {
        is_first: bool,
    },
    AmongMarks,
    Over,
}

impl PartialEq for Position {
    fn eq(&self, other: &Self) -> bool {
        (self.offset, self.filter, self.opening, self.pair_start)
            == (other.offset, other.filter, other.opening, other.pair_start)
            && self.edits == other.edits
            && self.held == other.held
            && self.decoder == other.decoder
    }
}

impl Position {
    pub(super) fn start(decoder: Reader, filter: Filter, stages: usize, is_first: bool) -> Self {
        Self {
            offset: 0,
            decoder,
            filter,
            opening: Opening::Untouched { is_first },
            held: vec![Held::default(); stages],
            edits: Edits::Unsought,
            pair_start: 0,
        }
    }

    /// A fresh position of the same kind, in the midst of the input.
    pub fn restarted_at(&self, offset: u64) -> Self {
        Self {
            offset,
            decoder: self.decoder.restarted(),
            filter: self.filter.restarted(),
            opening: Opening::Over,
            edits: Edits::NONE,
            held: vec![Held::default(); self.held.len()],
            pair_start: 0,
        }
    }
}
