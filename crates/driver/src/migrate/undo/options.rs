//! What an undo is asked to do.

use std::path::PathBuf;

use crate::Interrupt;

/// Gives the files that a migration converted in place their original bytes again.
///
/// A file that several runs converted goes back through all that the manifest records, and the default
/// manifest of a tree stands for those of its shards too. A file that has moved within the tree is found by its
/// hash, and one that has been edited since is left. Afterwards the files can be migrated again.
#[derive(Clone, Debug)]
#[must_use]
pub struct Undo {
    pub(super) manifest: PathBuf,
    pub(super) root: Option<PathBuf>,
    pub(super) include: Vec<String>,
    pub(super) exclude: Vec<String>,
    pub(super) dry_run: bool,
    pub(super) split_hard_links: bool,
    pub(super) threads: usize,
    pub(super) interrupt: Interrupt,
}

impl Undo {
    /// Takes back the migration that wrote `manifest`.
    pub fn new(manifest: impl Into<PathBuf>) -> Self {
        Self {
            manifest: manifest.into(),
            root: None,
            include: Vec::new(),
            exclude: Vec::new(),
            dry_run: false,
            split_hard_links: false,
            threads: 0,
            interrupt: Interrupt::default(),
        }
    }

    /// Says where the tree is, as for [`verify`](crate::migrate::verify()). If that is a copy of the manifest's
    /// tree, the manifest and its kept originals are only read.
    pub fn root(self, root: impl Into<PathBuf>) -> Self {
        Self { root: Some(root.into()), ..self }
    }

    /// As [`Migration::include`](crate::migrate::Migration::include).
    pub fn include(mut self, glob: impl Into<String>) -> Self {
        self.include.push(glob.into());
        self
    }

    /// As [`Migration::exclude`](crate::migrate::Migration::exclude).
    pub fn exclude(mut self, glob: impl Into<String>) -> Self {
        self.exclude.push(glob.into());
        self
    }

    /// Checks that each file can be restored, and changes nothing.
    pub fn dry_run(self, dry_run: bool) -> Self {
        Self { dry_run, ..self }
    }

    /// Restores a file even if it has other names, which keep the converted content.
    pub fn split_hard_links(self, split_hard_links: bool) -> Self {
        Self { split_hard_links, ..self }
    }

    /// Stops between files with [`Error::Interrupted`](crate::migrate::Error::Interrupted) once `interrupt` is requested.
    pub fn interrupt(self, interrupt: Interrupt) -> Self {
        Self { interrupt, ..self }
    }

    /// Uses at most this many threads; 0, the default, means one for each core.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }
}
