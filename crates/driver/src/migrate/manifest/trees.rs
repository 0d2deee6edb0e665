//! Where the files of a manifest are now.
//!
//! Each line names the root of its tree. A manifest with a default name speaks of its own folder instead,
//! so that it moves with it. The user may also name a root, and that may be the tree itself, the place
//! that it has moved to, or a copy. An undo must tell these apart, or it would spend on a copy what the
//! real tree needs.

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};

use super::descent::Descent;
use super::line::Line;
use super::reader::Tolerance;
use super::source::Source;
use crate::files;
use crate::migrate::error::Error;

/// How the tree that is worked on stands to the one that a line is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::migrate) enum Bond {
    Same,
    /// That one is gone. This is it, or a copy of it.
    Moved,
    /// That one is elsewhere, and this is known to be a later copy of it.
    Copied,
    /// That one is elsewhere. This may be a copy, or have nothing to do with it.
    Foreign,
}

pub(in crate::migrate) enum Trees {
    /// Where the lines say.
    AsRecorded,
    /// Every line's root is `root`.
    Single { root: PathBuf, bond: Bond },
    /// `root` stands for each of `tops`. `numbers` says which of them each recorded root belongs to.
    Mapped { root: PathBuf, tops: Vec<Top>, numbers: HashMap<PathBuf, usize> },
}

/// A recorded tree.
pub(in crate::migrate) struct Top {
    folder: PathBuf,
    bond: Bond,
    /// Its lines before this offset have [`Bond::Copied`].
    copied_until: u64,
}

impl Top {
    /// Where `path`, from the root of `line`, is if `root` stands for this tree.
    fn translate(&self, line: &Line, path: &Path, root: &Path) -> Option<PathBuf> {
        Some(root.join(line.root().join(path).strip_prefix(&self.folder).ok()?))
    }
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

    /// For a manifest whose lines say where their trees were.
    pub(super) fn mapped(source: &Source, given: &Path) -> Result<Self, Error> {
        let mut recorded = BTreeSet::new();
        let mut migrated = BTreeSet::new();
        source.read(Tolerance::Unfinished, |line, _| {
            if !line.is_undone() {
                migrated.insert(line.root());
            }
            recorded.insert(line.root());
        })?;
        let mut tops = Vec::new();
        let mut numbers = HashMap::new();
        for top in outermost(&recorded) {
            let inner = || recorded.range(top.clone()..).take_while(|root| root.starts_with(&top));
            numbers.extend(inner().map(|root| (root.clone(), tops.len())));
            // A root that only an undo has named may have been a copy to try it on.
            let may_have_moved = inner().any(|root| migrated.contains(root))
                && matches!(top.try_exists(), Ok(false));
            let (folder, bond) = match inner().find(|root| files::is_same_folder(root, given)) {
                Some(itself) => (itself.clone(), Bond::Same),
                None if may_have_moved => (top.clone(), Bond::Moved),
                None => (top.clone(), Bond::Foreign),
            };
            tops.push(Top { folder, bond, copied_until: 0 });
        }
        let own: Vec<_> = tops.iter().map(|top| top.bond != Bond::Foreign).collect();
        if own.contains(&true) && own.contains(&false) {
            let locate = |line: &Line| {
                let tree = *numbers.get(&line.root())?;
                Some((tree, tops[tree].translate(line, &line.path(), given)?))
            };
            let present = tops.iter().position(|top| top.bond == Bond::Same);
            for (tree, fork) in (Descent { source, own: &own, present, locate }).ancestors()? {
                tops[tree].copied_until = fork;
            }
        }
        Ok(Self::Mapped { root: given.to_owned(), tops, numbers })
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
            Self::Mapped { root, tops, numbers } => {
                tops[*numbers.get(&line.root())?].translate(line, path, root)
            }
        }
    }

    pub fn bond(&self, line: &Line) -> Bond {
        match self {
            Self::AsRecorded => Bond::Same,
            Self::Single { bond, .. } => *bond,
            Self::Mapped { tops, numbers, .. } => {
                let top = &tops[numbers[&line.root()]];
                if line.offset < top.copied_until { Bond::Copied } else { top.bond }
            }
        }
    }

    /// Whether every line is about a tree that is elsewhere, so that the given root can only be a copy.
    pub fn are_all_foreign(&self) -> bool {
        match self {
            Self::AsRecorded => false,
            Self::Single { bond, .. } => *bond == Bond::Foreign,
            Self::Mapped { tops, .. } => {
                !tops.is_empty() && tops.iter().all(|top| top.bond == Bond::Foreign)
            }
        }
    }

    /// Whether `line` is about another tree, though the given root has lines of its own.
    pub fn is_of_other_tree(&self, line: &Line) -> bool {
        self.bond(line) == Bond::Foreign && !self.are_all_foreign()
    }
}
