//! Reading a list of files, whose paths are relative to the tree or start with it.
//!
//! With a tree `p`, the entry `p/x` can mean either of two files. Where both exist, the entries that
//! can be read in only one way show how the list was made.

use std::cell::OnceCell;
use std::io;
use std::path::{Component, Path, PathBuf};

use crate::migrate::part::is_inside_tree;

#[derive(Clone, Copy, PartialEq)]
enum Style {
    Relative,
    Prefixed,
    Mixed,
}

pub(super) struct List<'a> {
    entries: &'a [PathBuf],
    root: &'a Path,
    /// The ways to write the root.
    prefixes: [PathBuf; 2],
    style: OnceCell<Style>,
}

fn tidy(path: &Path) -> PathBuf {
    path.components().filter(|part| *part != Component::CurDir).collect()
}

impl<'a> List<'a> {
    pub fn new(entries: &'a [PathBuf], root: &'a Path, real_root: &Path) -> Self {
        Self { entries, root, prefixes: [tidy(root), real_root.to_owned()], style: OnceCell::new() }
    }

    /// The entry read as relative, and as prefixed, where that gives a path within the tree.
    fn readings(&self, entry: &Path) -> [Option<PathBuf>; 2] {
        let entry = tidy(entry);
        let stripped = self.prefixes.iter().filter_map(|prefix| entry.strip_prefix(prefix).ok());
        let prefixed = stripped.into_iter().find(|path| is_inside_tree(path)).map(Path::to_owned);
        [
            Some(entry).filter(|entry| is_inside_tree(entry) && Some(entry) != prefixed.as_ref()),
            prefixed,
        ]
    }

    fn exists(&self, path: &Path) -> bool {
        self.root.join(path).symlink_metadata().is_ok()
    }

    fn style(&self) -> Style {
        let shown_by = |entry: &PathBuf| match self
            .readings(entry)
            .map(|path| path.is_some_and(|path| self.exists(&path)))
        {
            _ if entry.is_absolute() => None,
            [true, false] => Some(Style::Relative),
            [false, true] => Some(Style::Prefixed),
            _ => None,
        };
        *self.style.get_or_init(|| {
            let styles = self.entries.iter().filter_map(shown_by);
            styles.reduce(|a, b| if a == b { a } else { Style::Mixed }).unwrap_or(Style::Prefixed)
        })
    }

    /// The path within the tree that `entry` names.
    pub fn resolve(&self, entry: &Path) -> io::Result<PathBuf> {
        match self.readings(entry) {
            [None, None] => Err(io::Error::other("this is not inside the tree")),
            [Some(only), None] | [None, Some(only)] => Ok(only),
            [Some(relative), Some(prefixed)] if !self.exists(&relative) => Ok(prefixed),
            [Some(relative), Some(prefixed)] => match self.style() {
                _ if !self.exists(&prefixed) => Ok(relative),
                Style::Relative => Ok(relative),
                Style::Prefixed => Ok(prefixed),
                Style::Mixed => Err(io::Error::other(
                    "this could name either of two files; list absolute paths",
                )),
            },
        }
    }
}
