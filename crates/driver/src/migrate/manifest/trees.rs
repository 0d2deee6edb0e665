//! Where the files of a manifest are now.
//!
//! Each line names the root of its tree. A manifest with a default name speaks of its own folder instead,
//! so that it moves with it. The user may also name a root, and that may be the tree itself, the place
//! that it has moved to, or a copy. An undo must tell these apart, or it would spend on a copy what the
//! real tree needs.

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};

use super::line::Line;
use crate::files;

/// How the tree that is worked on stands to the one that a line is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::migrate) enum Bond {
    Same,
    /// That one is gone. This is it, or a copy of it.
    Moved,
    /// That one is elsewhere. This is a copy, or has nothing to do with it.
    Foreign,
}

pub(in crate::migrate) enum Trees {
    /// Where the lines say.
    AsRecorded,
    /// Every line's root is `root`.
    Single { root: PathBuf, bond: Bond },
    /// For each recorded root, the recorded folder that `root` stands for.
    Mapped { root: PathBuf, tops: HashMap<PathBuf, (PathBuf, Bond)> },
}

/// Those of `roots` that lie in no other.
pub(super) fn outermost(roots: &BTreeSet<PathBuf>) -> Vec<PathBuf> {
    let mut tops: Vec<PathBuf> = Vec::new();
    // In this order, a folder is followed by all that is in it.
    for root in roots {
        if !tops.last().is_some_and(|top| root.starts_with(top)) {
            tops.push(root.clone());
        }
    }
    tops
}

impl Trees {
    /// For a manifest that moves with `folder`.
    pub(super) fn of_folder(folder: &Path, given: Option<&Path>) -> Self {
        let is_foreign = given.is_some_and(|root| !files::is_same_folder(root, &folder.join(".")));
        let bond = if is_foreign { Bond::Foreign } else { Bond::Same };
        Self::Single { root: given.unwrap_or(folder).to_owned(), bond }
    }

    /// For a manifest whose lines have the `recorded` roots.
    pub(super) fn mapped(recorded: &BTreeSet<PathBuf>, given: &Path) -> Self {
        let mut tops = HashMap::new();
        for top in outermost(recorded) {
            let family = || recorded.range(top.clone()..).take_while(|root| root.starts_with(&top));
            let mapping = match family().find(|root| files::is_same_folder(root, given)) {
                Some(itself) => (itself.clone(), Bond::Same),
                None if matches!(top.try_exists(), Ok(false)) => (top.clone(), Bond::Moved),
                None => (top.clone(), Bond::Foreign),
            };
            tops.extend(family().map(|root| (root.clone(), mapping.clone())));
        }
        Self::Mapped { root: given.to_owned(), tops }
    }

    /// The root that stands for all those in the lines, if one does.
    pub fn root(&self) -> Option<&Path> {
        match self {
            Self::AsRecorded => None,
            Self::Single { root, .. } | Self::Mapped { root, .. } => Some(root),
        }
    }

    /// Nothing for a file outside the given root.
    pub fn place(&self, line: &Line) -> Option<PathBuf> {
        self.translate(line, &line.path())
    }

    /// Where the line's own root is.
    pub fn root_of(&self, line: &Line) -> Option<PathBuf> {
        self.translate(line, Path::new(""))
    }

    fn translate(&self, line: &Line, path: &Path) -> Option<PathBuf> {
        match self {
            Self::AsRecorded => Some(line.root().join(path)),
            Self::Single { root, .. } => Some(root.join(path)),
            Self::Mapped { root, tops } => {
                let recorded = line.root();
                let (top, _) = tops.get(&recorded)?;
                Some(root.join(recorded.join(path).strip_prefix(top).ok()?))
            }
        }
    }

    pub fn bond(&self, line: &Line) -> Bond {
        match self {
            Self::AsRecorded => Bond::Same,
            Self::Single { bond, .. } => *bond,
            Self::Mapped { tops, .. } => tops.get(&line.root()).map_or(Bond::Foreign, |top| top.1),
        }
    }

    /// Whether every line is about a tree that is elsewhere, so that the given root can only be a copy.
    pub fn are_all_foreign(&self) -> bool {
        match self {
            Self::AsRecorded => false,
            Self::Single { bond, .. } => *bond == Bond::Foreign,
            Self::Mapped { tops, .. } => {
                !tops.is_empty() && tops.values().all(|(_, bond)| *bond == Bond::Foreign)
            }
        }
    }

    /// Whether `line` is about another tree, though the given root has lines of its own.
    pub fn is_of_other_tree(&self, line: &Line) -> bool {
        self.bond(line) == Bond::Foreign && !self.are_all_foreign()
    }
}
