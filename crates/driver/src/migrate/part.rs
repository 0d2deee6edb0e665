//! Paths within a tree, and the part of a tree that a run takes.

use std::path::{Component, Path};

use crate::files;

/// Stands for a path, in tables that hold millions.
pub(super) type Key = [u8; 16];

pub(super) fn key(path: &Path) -> Key {
    let hash = blake3::hash(&files::path_to_bytes(path));
    *hash.as_bytes().first_chunk().expect("a hash is longer than a key")
}

/// The first eight bytes of the path's BLAKE3. Runs of all releases must agree on it.
pub(super) fn path_hash(path: &Path) -> u64 {
    u128::from_le_bytes(key(path)) as u64
}

pub(super) fn is_inside_tree(path: &Path) -> bool {
    path.components().all(|part| matches!(part, Component::Normal(_)))
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Shard {
    /// From 0.
    pub index: u32,
    pub count: u32,
}

impl Shard {
    pub const WHOLE: Self = Self { index: 0, count: 1 };

    pub fn owns(self, path: &Path) -> bool {
        self == Self::WHOLE || self.owns_hash(path_hash(path))
    }

    fn owns_hash(self, hash: u64) -> bool {
        hash.checked_rem(self.count.into()) == Some(self.index.into())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Part {
    Shard(Shard),
    /// One file at the top of the tree, by its [`path_hash`].
    File(u64),
}

impl Part {
    /// Goes into the names of the run's temporary files.
    pub fn tag(self) -> u64 {
        match self {
            Self::Shard(shard) => shard.index.into(),
            Self::File(hash) => hash,
        }
    }

    /// Whether a temporary file with this tag cannot be one of a run that works beside this.
    pub fn may_remove(self, tag: u64) -> bool {
        match self {
            Self::Shard(shard) => shard.owns_hash(tag),
            Self::File(hash) => hash == tag,
        }
    }
}
