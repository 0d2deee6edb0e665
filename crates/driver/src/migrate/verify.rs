//! Checking a tree against its manifest.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::content::digest_at;
use super::{Error, Outcome, manifest};

/// The result of [`verify`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Verification {
    /// How many files and links were compared with their hashes.
    pub checked: u64,
    /// How many the manifest says were left unconverted.
    pub left: u64,
    /// The paths that do not match, in order.
    pub mismatches: Vec<(PathBuf, Mismatch)>,
}

/// How a file differs from its record.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mismatch {
    /// It is not there.
    Missing,
    /// It still has its old content: the migration was stopped, and should be run again.
    NotConverted,
    /// It has other content.
    Changed,
    /// It could not be read, and why.
    Unreadable(String),
}

/// Checks each file that `manifest` describes against its hash. Other files are not looked at.
///
/// The tree is `root` if that is given; else the manifest's folder if the manifest has a default
/// name; else where the manifest says it was.
pub fn verify(manifest: impl AsRef<Path>, root: Option<&Path>) -> Result<Verification, Error> {
    let path = manifest.as_ref();
    let root = root.or_else(|| {
        path.parent().filter(|_| path.file_name().is_some_and(manifest::is_default_name))
    });
    let mut files = BTreeMap::new();
    manifest::read(path, &File::open(path).map_err(Error::at(path))?, |line| {
        let outcome = Outcome::DONE.into_iter().find(|outcome| outcome.name() == line.outcome);
        let path = root.map_or_else(|| line.root(), Path::to_owned).join(line.path());
        files.insert(path, (outcome, line.before(), line.after()));
    })?;
    let mismatches = files.par_iter().filter_map(|(path, &(outcome, before, after))| {
        let mismatch = match after.map(|_| digest_at(path, outcome == Some(Outcome::Link)))? {
            Ok(found) if found == after => return None,
            Ok(found) if found.is_some() && found == before => Mismatch::NotConverted,
            Ok(_) => Mismatch::Changed,
            Err(error) if error.kind() == ErrorKind::NotFound => Mismatch::Missing,
            Err(error) => Mismatch::Unreadable(error.to_string()),
        };
        Some((path.clone(), mismatch))
    });
    Ok(Verification {
        checked: files.values().filter(|(.., after)| after.is_some()).count() as u64,
        left: files.values().filter(|(outcome, ..)| outcome.is_none()).count() as u64,
        mismatches: mismatches.collect(),
    })
}
