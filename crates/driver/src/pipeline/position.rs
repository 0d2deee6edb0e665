//! The state of a conversion between two bytes of input.

use super::bom::Opening;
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

impl PartialEq for Position {
    fn eq(&self, other: &Self) -> bool {
        self.offset == other.offset
            && self.filter == other.filter
            && self.opening == other.opening
            && self.pair_start == other.pair_start
            && self.edits == other.edits
            && self.held == other.held
            && self.decoder == other.decoder
    }
}

impl Position {
    pub(super) fn start(decoder: Reader, filter: Filter, stages: usize, opening: Opening) -> Self {
        Self {
            offset: 0,
            decoder,
            filter,
            opening,
            held: vec![Held::default(); stages],
            edits: Edits::Unsought,
            pair_start: 0,
        }
    }

    /// Makes `other` like this, mostly without allocating. Both belong to a plan that has no text stages.
    #[inline]
    pub fn copy_to(&self, other: &mut Self) {
        debug_assert!(self.held.is_empty() && !self.filter.is_active());
        other.offset = self.offset;
        other.decoder.clone_from(&self.decoder);
        other.opening = self.opening;
        other.pair_start = self.pair_start;
    }

    /// Whether the two would make the same text of any further input, wherever each is.
    pub fn reads_like(&self, other: &Self) -> bool {
        self.decoder == other.decoder
            && (self.opening == Opening::Over) == (other.opening == Opening::Over)
    }

    /// Says that the encoder has written all that it held, so that no character can join the last.
    pub fn break_pair(&mut self) {
        self.pair_start = 0;
    }

    /// A fresh position of the same kind, in the midst of the input.
    pub fn restarted_at(&self, offset: u64) -> Self {
        Self {
            offset,
            decoder: self.decoder.restarted(),
            filter: self.filter.restarted(),
            opening: Opening::Over,
            edits: self.edits.restarted_at(offset),
            held: vec![Held::default(); self.held.len()],
            pair_start: 0,
        }
    }
}
