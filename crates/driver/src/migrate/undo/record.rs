//! What an undo did with each file, and with all.

use std::path::PathBuf;

/// What an undo did with a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Restoration {
    /// It has its original bytes again.
    Restored,
    /// It had them already.
    AlreadyRestored,
    /// Left: it has changed since it was converted.
    Edited,
    /// Left: it is no longer there.
    Missing,
    /// Left: converting back does not give the original, and no copy of that is at hand.
    NoOriginal,
    /// Left: restoring it would separate it from its other names.
    HardLinked,
    /// Left: it could not be read or written, or changed meanwhile.
    IoError,
}

impl Restoration {
    /// Whether the file has its original bytes.
    pub fn is_done(self) -> bool {
        matches!(self, Self::Restored | Self::AlreadyRestored)
    }

    /// The name that reports use.
    pub fn name(self) -> &'static str {
        match self {
            Self::Restored => "restored",
            Self::AlreadyRestored => "already-restored",
            Self::Edited => "edited",
            Self::Missing => "missing",
            Self::NoOriginal => "no-original",
            Self::HardLinked => "hard-linked",
            Self::IoError => "io-error",
        }
    }
}

/// The account of one file in an undo.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct UndoRecord {
    /// Its path within the tree.
    pub path: PathBuf,
    /// What became of it.
    pub outcome: Restoration,
    /// Why it was left, or what it could not keep. The wording may change.
    pub detail: Option<String>,
    /// Where its original is kept, if it was left and that is.
    pub kept: Option<PathBuf>,
}

/// The account of an undo.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct UndoSummary {
    /// How many files were restored.
    pub restored: u64,
    /// How many had their original bytes already, though the manifest did not say so.
    pub already_restored: u64,
    /// The files that were left.
    pub left: Vec<UndoRecord>,
    /// What a person should know, and the path that each is about. The wording may change.
    pub warnings: Vec<(PathBuf, String)>,
}

impl UndoSummary {
    /// Whether no file was left.
    pub fn is_complete(&self) -> bool {
        self.left.is_empty()
    }

    pub(super) fn add(&mut self, record: UndoRecord) {
        match record.outcome {
            Restoration::Restored => self.restored += 1,
            Restoration::AlreadyRestored => self.already_restored += 1,
            _ => self.left.push(record),
        }
    }
}
