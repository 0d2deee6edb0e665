//! What stops a whole run.

use std::io;
use std::path::{Path, PathBuf};

/// Why a migration, a verification or an undo could not be carried through. Trouble with one file is not an
/// error, but an [`Outcome`](super::Outcome).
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
    /// An [`Interrupt`](crate::Interrupt) was requested. What was done is recorded, and another run does the rest.
    #[error("interrupted")]
    Interrupted,
}

impl Error {
    pub(super) fn at(path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |error| Self::Io { path: path.to_owned(), error }
    }

    pub(super) fn lacks_space(&self) -> bool {
        matches!(self, Self::Io { error, .. } if crate::files::lacks_space(error))
    }
}
