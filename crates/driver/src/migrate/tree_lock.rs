//! Keeping runs whose files overlap apart.
//!
//! A run posts its part on the [`Board`] of its tree, and a notice on that of every folder above.
//! Only then does it look for the notices of others, so of two rivals at least one sees the other.
//! Boards do not reach other machines; there the locks on the manifests do, as they are met.

use std::io;
use std::ops::Range;
use std::path::Path;
use std::time::Duration;

use super::error::Error;
use super::part::{Part, Shard};
use crate::files::board::Board;
use crate::files::names;

/// A run works on something less than all of this folder.
const BELOW: u64 = 1 << 60;
const SHARDS: Range<u64> = 2 << 60..3 << 60;
const FILES: Range<u64> = 3 << 60..4 << 60;

/// It lasts until it is dropped.
pub(super) struct TreeLock {
    _boards: Vec<Board>,
}

impl TreeLock {
    /// `root` is free of links.
    pub fn acquire(root: &Path, part: Part) -> Result<Self, Error> {
        patiently(|| Self::attempt(root, part)).ok_or_else(|| in_use(root))
    }

    fn attempt(root: &Path, part: Part) -> Option<Self> {
        let boards: Vec<_> = root.ancestors().map(Board::of).collect();
        let (own, above) = boards.split_first().expect("a path is its own first ancestor");
        let (notice, others) = match part {
            Part::Shard(Shard { index, count }) => {
                let first = SHARDS.start + (u64::from(count) << 32) % (SHARDS.end - SHARDS.start);
                let other_counts = [SHARDS.start..first, first + (1 << 32)..SHARDS.end];
                (
                    first + u64::from(index),
                    other_counts.into_iter().chain([BELOW..BELOW + 1, FILES]).collect(),
                )
            }
            Part::File(hash) => (FILES.start + (hash >> 4), vec![SHARDS]),
        };
        own.post(notice);
        above.iter().for_each(|board| board.post(BELOW));
        let has_rival =
            others.into_iter().chain(Some(notice..notice + 1)).any(|numbers| own.shows(numbers))
                || above.iter().any(|board| board.shows(SHARDS));
        (!has_rival).then_some(Self { _boards: boards })
    }
}

/// Tries for about a second. That outlasts a killed run's end, and parts two that start together.
pub(super) fn patiently<T>(mut attempt: impl FnMut() -> Option<T>) -> Option<T> {
    (0..40).find_map(|failures| {
        if failures > 0 {
            std::thread::sleep(Duration::from_millis(1 + names::random() % 50));
        }
        attempt()
    })
}

pub(super) fn in_use(path: &Path) -> Error {
    let why = "another migration or undo is at work on these files; try again when it has ended";
    Error::at(path)(io::Error::new(io::ErrorKind::ResourceBusy, why))
}
