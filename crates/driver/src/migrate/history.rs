//! What earlier runs did, small enough to hold for millions of files.

use std::collections::HashMap;
use std::path::Path;

use super::manifest::Line;
use super::record::Digest;
use super::{Outcome, Record};
use crate::{Encoding, files};

pub(super) type Key = [u8; 16];

/// Stands for a path together with some `facts` about it.
pub(super) fn key(path: &Path, facts: &[&[u8]]) -> Key {
    let mut hasher = blake3::Hasher::new();
    hasher.update(&files::path_to_bytes(path));
    for fact in facts {
        hasher.update(b"\0").update(fact);
    }
    let mut key = Key::default();
    hasher.finalize_xof().fill(&mut key);
    key
}

fn hash_of(digest: Option<&Digest>) -> &[u8] {
    digest.map_or(&[], |digest| digest.hash.as_bytes())
}

/// What the manifests say about a file's present content.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Past {
    /// It has not been converted.
    Untouched,
    /// It is the result of a conversion to this.
    ConvertedTo(Encoding),
    /// A conversion was recorded, and this is neither its input nor its result.
    Altered,
}

#[derive(Default)]
pub(super) struct History {
    /// By path and content; and by path alone, for any other content.
    conversions: HashMap<Key, Past>,
    /// The gist of the last line about each path in this run's own manifest.
    last_lines: HashMap<Key, Key>,
}

impl History {
    /// A line is written before its file is replaced, so the file may have either content.
    pub fn learn(&mut self, line: &Line, path: &Path) {
        let was_converted =
            [Outcome::Converted, Outcome::AlreadyDone].map(Outcome::name).contains(&&*line.outcome);
        if let (true, Some(before), Some(after), Ok(to)) =
            (was_converted, line.before(), line.after(), line.to.parse())
        {
            self.conversions.insert(key(path, &[]), Past::Altered);
            self.conversions.entry(key(path, &[before.hash.as_bytes()])).or_insert(Past::Untouched);
            self.conversions.insert(key(path, &[after.hash.as_bytes()]), Past::ConvertedTo(to));
        }
    }

    pub fn note_own(&mut self, line: &Line, path: &Path) {
        self.last_lines.insert(
            key(path, &[]),
            key(path, &[line.outcome.as_bytes(), hash_of(line.after().as_ref())]),
        );
    }

    pub fn past(&self, path: &Path, content: Digest) -> Past {
        if self.conversions.is_empty() {
            return Past::Untouched;
        }
        let known = [key(path, &[content.hash.as_bytes()]), key(path, &[])];
        known.iter().find_map(|key| self.conversions.get(key).copied()).unwrap_or(Past::Untouched)
    }

    /// Whether the manifest says this already.
    pub fn is_recorded(&self, record: &Record) -> bool {
        let says = |outcome: Outcome| {
            let gist =
                key(&record.path, &[outcome.name().as_bytes(), hash_of(record.after.as_ref())]);
            self.last_lines.get(&key(&record.path, &[])) == Some(&gist)
        };
        !self.last_lines.is_empty()
            && (says(record.outcome)
                || record.outcome == Outcome::AlreadyDone && says(Outcome::Converted))
    }
}
