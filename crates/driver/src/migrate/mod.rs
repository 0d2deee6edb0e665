//! Converts a whole tree of files, in place or into a copy, resumably.
//!
//! ```
//! use unishift::migrate::{Migration, verify};
//! use unishift::{Converter, Encoding};
//!
//! # let folder = tempfile::tempdir()?;
//! # let archive = folder.path();
//! std::fs::write(archive.join("menu.txt"), b"caf\xE9")?;
//! let converter = Converter::new(Encoding::AUTO, Encoding::UTF_8).fallback(Encoding::WINDOWS_1252);
//! let migration = Migration::in_place(converter, archive);
//! assert!(migration.run(|_| {})?.is_complete());
//! assert_eq!(std::fs::read_to_string(archive.join("menu.txt"))?, "café");
//! assert!(verify(migration.manifest_path(), None)?.mismatches.is_empty());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod content;
mod file;
mod folders;
mod history;
mod manifest;
mod record;
mod run;
mod triage;
mod verify;
mod walk;

use std::io;
use std::path::{Path, PathBuf};

pub use record::{Event, Outcome, Record, Summary, Total};
pub use verify::{Mismatch, Verification, verify};

use crate::Converter;

/// Why a migration or a verification could not be carried through. Trouble with one file is not an
/// error, but an [`Outcome`].
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The options make no sense together; the text says why.
    #[error("{0}")]
    Options(String),
    /// The tree or the manifest cannot be used.
    #[error("{path:?}: {error}")]
    #[non_exhaustive]
    Io {
        /// What could not be used.
        path: PathBuf,
        /// Why not.
        error: io::Error,
    },
    /// A line of a manifest cannot be understood.
    #[error("{path:?}: line {line}: {reason}")]
    #[non_exhaustive]
    Manifest {
        /// The manifest.
        path: PathBuf,
        /// The line, from 1.
        line: u64,
        /// What is wrong with it.
        reason: String,
    },
}

impl Error {
    fn at(path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |error| Self::Io { path: path.to_owned(), error }
    }
}

/// A migration and its options.
#[derive(Clone, Debug)]
#[must_use]
pub struct Migration {
    converter: Converter,
    source: PathBuf,
    destination: Option<PathBuf>,
    include: Vec<String>,
    exclude: Vec<String>,
    files: Option<Vec<PathBuf>>,
    manifest: Option<PathBuf>,
    /// The index, from 0, and the count.
    shard: (u32, u32),
    dry_run: bool,
    accept_guess: bool,
    allow_lossy: bool,
    overwrite: bool,
    split_hard_links: bool,
}

impl Migration {
    /// Replaces the files under `tree`. Each new file is read back, checked and made durable before
    /// it is renamed over the old one, so a run may be killed at any moment and then repeated.
    pub fn in_place(converter: Converter, tree: impl Into<PathBuf>) -> Self {
        Self {
            converter,
            source: tree.into(),
            destination: None,
            include: Vec::new(),
            exclude: Vec::new(),
            files: None,
            manifest: None,
            shard: (0, 1),
            dry_run: false,
            accept_guess: false,
            allow_lossy: false,
            overwrite: false,
            split_hard_links: false,
        }
    }

    /// Makes a converted copy of `source` at `destination`. Neither may lie inside the other.
    pub fn copy(
        converter: Converter,
        source: impl Into<PathBuf>,
        destination: impl Into<PathBuf>,
    ) -> Self {
        Self { destination: Some(destination.into()), ..Self::in_place(converter, source) }
    }

    /// Takes only files that match this glob or another included one. A glob with a `/` is matched
    /// against the path within the tree, and any other against the name.
    pub fn include(mut self, glob: impl Into<String>) -> Self {
        self.include.push(glob.into());
        self
    }

    /// Passes over the files and folders that match this glob.
    pub fn exclude(mut self, glob: impl Into<String>) -> Self {
        self.exclude.push(glob.into());
        self
    }

    /// Takes these paths instead of walking the tree. Each is relative to the tree or starts with it.
    pub fn files(self, files: impl IntoIterator<Item = PathBuf>) -> Self {
        Self { files: Some(files.into_iter().collect()), ..self }
    }

    /// Keeps the manifest here instead of in its default place.
    pub fn manifest(self, path: impl Into<PathBuf>) -> Self {
        Self { manifest: Some(path.into()), ..self }
    }

    /// Takes only part `index`, from 0, of `count`. A file's part follows from its path alone.
    pub fn shard(self, index: u32, count: u32) -> Self {
        Self { shard: (index, count), ..self }
    }

    /// Reports what would happen, and writes nothing.
    pub fn dry_run(self, dry_run: bool) -> Self {
        Self { dry_run, ..self }
    }

    /// Converts files whose encoding is only a guess; and, where the source encoding is named, files
    /// that look like another.
    pub fn accept_guess(self, accept_guess: bool) -> Self {
        Self { accept_guess, ..self }
    }

    /// Allows a policy other than [`OnError::Strict`](crate::OnError::Strict) in place.
    pub fn allow_lossy(self, allow_lossy: bool) -> Self {
        Self { allow_lossy, ..self }
    }

    /// Replaces different files that the destination already has.
    pub fn overwrite(self, overwrite: bool) -> Self {
        Self { overwrite, ..self }
    }

    /// Converts hard-linked files where their names cannot be kept together: in place, and in shards.
    pub fn split_hard_links(self, split_hard_links: bool) -> Self {
        Self { split_hard_links, ..self }
    }

    /// Where the manifest is kept. By default that is `.unishift-manifest.jsonl`, or for a shard
    /// `.unishift-manifest.I-of-N.jsonl`, at the top of the converted tree.
    pub fn manifest_path(&self) -> PathBuf {
        let default = || {
            self.destination
                .as_deref()
                .unwrap_or(self.source_folder())
                .join(manifest::default_name(self.shard))
        };
        self.manifest.clone().unwrap_or_else(default)
    }

    /// The tree; or, if the source is one file, the folder that has it.
    fn source_folder(&self) -> &Path {
        match self.source.parent() {
            Some(parent) if self.source.is_file() => {
                if parent == Path::new("") {
                    Path::new(".")
                } else {
                    parent
                }
            }
            _ => &self.source,
        }
    }

    /// Counts the files and bytes that [`run`](Self::run) would go through, for a progress display.
    pub fn measure(&self) -> Result<(u64, u64), Error> {
        let root = self.source_folder();
        let sizes = walk::Walk::new(self)?.filter_map(|entry| match entry.kind {
            walk::Kind::File => {
                Some(root.join(entry.path).symlink_metadata().map_or(0, |file| file.len()))
            }
            _ => None,
        });
        Ok(sizes.fold((0, 0), |(files, bytes), size| (files + 1, bytes + size)))
    }

    /// Carries the migration out, or what an earlier run left of it. `observer` is called from
    /// several threads.
    pub fn run(&self, observer: impl Fn(Event) + Sync) -> Result<Summary, Error> {
        run::run(self, &observer)
    }
}
