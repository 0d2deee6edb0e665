//! What became of each file, and of all.

use std::path::PathBuf;

use crate::Encoding;

/// What became of a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Outcome {
    /// It was converted.
    Converted,
    /// An earlier run converted it.
    AlreadyDone,
    /// It was in the target form already.
    Unchanged,
    /// It is not text, and was kept as it is.
    Binary,
    /// It is a symbolic link, and was kept as one.
    Link,
    /// It is a device, a FIFO or a socket, and was passed over.
    Special,
    /// Left: its encoding is only a guess.
    Guessed,
    /// Left: it seems not to be in the encoding that was named, or has changed since it was converted.
    Doubtful,
    /// Left: it changes encoding midway.
    Mixed,
    /// Left: converting it would separate it from its other names.
    HardLinked,
    /// Left: the destination has something else in its place.
    Conflict,
    /// Left: it has bad data, or a character that the target lacks.
    BadData,
    /// Left: it could not be read or written, or changed meanwhile.
    IoError,
}

impl Outcome {
    pub(super) const DONE: [Self; 6] = [
        Self::Converted,
        Self::AlreadyDone,
        Self::Unchanged,
        Self::Binary,
        Self::Link,
        Self::Special,
    ];

    /// Whether nothing is left to do for the file.
    pub fn is_done(self) -> bool {
        Self::DONE.contains(&self)
    }

    /// The name that manifests use.
    pub fn name(self) -> &'static str {
        match self {
            Self::Converted => "converted",
            Self::AlreadyDone => "already-done",
            Self::Unchanged => "unchanged",
            Self::Binary => "binary",
            Self::Link => "link",
            Self::Special => "special",
            Self::Guessed => "guessed",
            Self::Doubtful => "doubtful",
            Self::Mixed => "mixed",
            Self::HardLinked => "hard-linked",
            Self::Conflict => "conflict",
            Self::BadData => "bad-data",
            Self::IoError => "io-error",
        }
    }
}

/// The size and BLAKE3 hash of a file's content, or of a link's target.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Digest {
    pub size: u64,
    pub hash: blake3::Hash,
}

/// The account of one file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Record {
    /// Its path within the tree.
    pub path: PathBuf,
    /// What became of it.
    pub outcome: Outcome,
    /// The encoding that it was in, or seemed to be.
    pub encoding: Option<Encoding>,
    /// How many bad sequences and unmappable characters were replaced or skipped.
    pub replacements: u64,
    /// Why it was left, or a doubt about its conversion. The wording may change.
    pub detail: Option<String>,
    pub(super) before: Option<Digest>,
    /// What the converted tree has at this path now, if that is ours.
    pub(super) after: Option<Digest>,
}

impl Record {
    pub(super) fn new(path: PathBuf, outcome: Outcome) -> Self {
        Self {
            path,
            outcome,
            encoding: None,
            replacements: 0,
            detail: None,
            before: None,
            after: None,
        }
    }

    /// Turns this into the record of a file that was left.
    pub(super) fn leave(&mut self, outcome: Outcome, detail: impl ToString) {
        (self.outcome, self.detail, self.after, self.replacements) =
            (outcome, Some(detail.to_string()), None, 0);
    }
}

/// News of a running migration.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// Work has moved on.
    #[non_exhaustive]
    Progress {
        /// By this many files.
        files: u64,
        /// By this many bytes of input.
        bytes: u64,
    },
    /// A file's outcome is final. These come in the order of the walk, one at a time.
    Finished(&'a Record),
}

/// The files that share an outcome and an encoding.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Total {
    /// What became of them.
    pub outcome: Outcome,
    /// What they were in.
    pub encoding: Option<Encoding>,
    /// How many they are.
    pub files: u64,
    /// Their size before.
    pub bytes: u64,
    /// The replacements in them.
    pub replacements: u64,
}

/// The account of a run.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// In the order of outcomes, then of encodings' names.
    pub totals: Vec<Total>,
}

impl Summary {
    /// Whether nothing is left to do.
    pub fn is_complete(&self) -> bool {
        self.totals.iter().all(|total| total.outcome.is_done())
    }

    pub(super) fn add(&mut self, record: &Record) {
        let Record { outcome, encoding, .. } = *record;
        let key = |total: &Total| (total.outcome, total.encoding.map(Encoding::name));
        let empty = Total { outcome, encoding, files: 0, bytes: 0, replacements: 0 };
        let at = self.totals.binary_search_by_key(&key(&empty), key).unwrap_or_else(|at| {
            self.totals.insert(at, empty);
            at
        });
        let total = &mut self.totals[at];
        total.files += 1;
        total.bytes += record.before.map_or(0, |before| before.size);
        total.replacements += record.replacements;
    }
}
