//! One stage's work on one stretch of text: what it was given, and what it changed.

use std::ops::Range;

/// Only a run of combining marks makes a stage hold more than this.
pub(super) const MOST_HELD: usize = 1024;
/// The units before the held ones that a repair looks at.
pub(in crate::pipeline) const CONTEXT: usize = 2;

/// A replacement, in units of the input and of the output.
struct Change {
    old: Range<usize>,
    new: Range<usize>,
}

#[derive(Default)]
pub(in crate::pipeline) struct Pass {
    /// Context, what was held over, and the new text.
    pub input: Vec<u16>,
    pub changes: Changes,
    /// The part of the input that has been dealt with.
    pub done: Range<usize>,
}

#[derive(Default)]
pub(in crate::pipeline) struct Changes {
    list: Vec<Change>,
    /// Written only once something changes.
    output: Vec<u16>,
    /// The input before this is in the output.
    copied: usize,
}

impl Changes {
    pub fn start_at(&mut self, start: usize) {
        self.list.clear();
        self.output.clear();
        self.copied = start;
    }

    /// Changes come in order.
    #[inline]
    pub fn replace(&mut self, input: &[u16], old: Range<usize>, new: &[u16]) {
        if self.copied < old.start {
            self.output.extend_from_slice(&input[self.copied..old.start]);
        }
        let start = self.output.len();
        match *new {
            [unit] => self.output.push(unit),
            _ => self.output.extend_from_slice(new),
        }
        self.copied = old.end;
        self.list.push(Change { old, new: start..self.output.len() });
    }

    pub fn count(&self) -> usize {
        self.list.len()
    }

    /// Where the first is in the input.
    pub fn first(&self) -> Option<usize> {
        self.list.first().map(|change| change.old.start)
    }
}

impl Pass {
    pub fn end_at(&mut self, end: usize) {
        self.done.end = end;
        let Changes { list, output, copied } = &mut self.changes;
        if !list.is_empty() {
            output.extend_from_slice(&self.input[*copied..end]);
        }
    }

    pub fn output(&self) -> &[u16] {
        if self.changes.list.is_empty() {
            &self.input[self.done.clone()]
        } else {
            &self.changes.output
        }
    }

    /// The unit of the input that a unit of the output comes from. A replacement comes from the first that
    /// it replaces.
    pub fn source_of(&self, at: usize) -> usize {
        let list = &self.changes.list;
        match list[..list.partition_point(|change| change.new.start <= at)].last() {
            None => self.done.start + at,
            Some(change) if at < change.new.end => change.old.start,
            Some(change) => change.old.end + (at - change.new.end),
        }
    }
}

/// `at`, or the place before if that is within a surrogate pair.
pub(in crate::pipeline) fn character_start(text: &[u16], at: usize) -> usize {
    at - usize::from(at > 0 && text.get(at).is_some_and(|unit| unit & 0xFC00 == 0xDC00))
}

/// `at`, or the start of the character that it is within.
#[inline]
pub(in crate::pipeline) fn start_in_utf8(text: &str, mut at: usize) -> usize {
    while !text.is_char_boundary(at) {
        at -= 1;
    }
    at
}
