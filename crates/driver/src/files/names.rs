//! The names of our own files. Each ends in a seal, which is a hash of the rest, so that a name which
//! a person or another program chose is never taken for one of them.

use std::ffi::OsStr;
use std::hash::{BuildHasher, RandomState};
use std::time::SystemTime;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// The temporary file of a single conversion, which may still be running.
    Output,
    /// A temporary file of a migration or an undo. Its name starts with the tag of its owner.
    Staged,
    /// A folder of kept originals.
    Originals,
    /// The notes on the folders of a tree.
    Journal,
}

const SEAL_LEN: usize = 12;

impl Purpose {
    const ALL: [Self; 4] = [Self::Output, Self::Staged, Self::Originals, Self::Journal];

    /// The prefix, the suffix, and what the seal is made with. Stored trees have these for good.
    fn parts(self) -> (&'static str, &'static str, &'static str) {
        match self {
            Self::Output => (".unishift-", ".tmp", "output"),
            Self::Staged => (".unishift-", ".tmp", "staged"),
            Self::Originals => (".unishift-originals-", "", "originals"),
            Self::Journal => (".unishift-manifest.folders-", "", "journal"),
        }
    }

    pub fn name(self, body: &str) -> String {
        let (prefix, suffix, word) = self.parts();
        let seal = blake3::hash(format!("unishift {word} {body}").as_bytes()).to_hex();
        format!("{prefix}{body}{}{suffix}", &seal[..SEAL_LEN])
    }

    /// The body of `name`, if it was made for this purpose.
    pub fn body_of(self, name: &OsStr) -> Option<&str> {
        let (name, (prefix, suffix, _)) = (name.to_str()?, self.parts());
        let middle = name.strip_prefix(prefix)?.strip_suffix(suffix)?;
        middle.get(..middle.len().checked_sub(SEAL_LEN)?).filter(|body| self.name(body) == name)
    }
}

pub(crate) fn is_ours(name: &OsStr) -> bool {
    Purpose::ALL.into_iter().any(|purpose| purpose.body_of(name).is_some())
}

/// A number that differs between calls, processes and machines.
pub(crate) fn random() -> u64 {
    // A forked process inherits the keys, but not the ID.
    RandomState::new().hash_one((std::process::id(), SystemTime::now()))
}

/// A fresh name for a temporary file; of a migration if it has an `owner`.
pub(crate) fn temporary(owner: Option<u64>) -> String {
    match owner {
        Some(owner) => Purpose::Staged.name(&format!("{owner:x}-{:016x}", random())),
        None => Purpose::Output.name(&format!("{:016x}", random())),
    }
}

/// The owner of a migration's temporary file, if `name` is one.
pub(crate) fn owner_of(name: &OsStr) -> Option<u64> {
    u64::from_str_radix(Purpose::Staged.body_of(name)?.split_once('-')?.0, 16).ok()
}
