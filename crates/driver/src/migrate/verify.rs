//! Checking a tree against its manifest.

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use super::batches::BATCH_FILES;
use super::content::digest_at;
use super::error::Error;
use super::manifest::{self, Index, Line, Source, Story, Tolerance};
use super::record::Outcome;
use super::workers::Workers;
use crate::options::Settings;
use crate::{Encoding, Interrupt};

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
    verify_until(manifest, root, &Interrupt::default())
}

/// The same, stopping between files with [`Error::Interrupted`] once `interrupt` is requested.
pub fn verify_until(
    manifest: impl AsRef<Path>,
    root: Option<&Path>,
    interrupt: &Interrupt,
) -> Result<Verification, Error> {
    let path = manifest.as_ref();
    let root = root.or_else(|| manifest::tree_of(path));
    let mut index = Index::default();
    index.add(Source::open(path)?, Tolerance::Unfinished, |line| {
        Some(manifest::place(line, root))
    })?;
    index.sort();
    let workers = Workers::new(Settings::new(Encoding::AUTO, Encoding::UTF_8).thread_count());
    let mut result = Verification { checked: 0, left: 0, mismatches: Vec::new() };
    let mut stories = index.stories().peekable();
    while stories.peek().is_some() {
        for file in workers.map(stories.by_ref().take(BATCH_FILES).collect(), |story| {
            (!interrupt.is_requested()).then(|| check(story, root))
        }) {
            let Verification { checked, left, mismatches } =
                file.ok_or(Error::Interrupted)?.map_err(Error::at(path))?;
            result.checked += checked;
            result.left += left;
            result.mismatches.extend(mismatches);
        }
    }
    result.mismatches.sort_by(|a, b| a.0.cmp(&b.0));
    Ok(result)
}

/// The line that says what the file should hold. A run that leaves a file has found something wrong
/// with it or its place, so its line does not overrule a success, unless that never took effect.
fn in_force(lines: &[Line]) -> Option<&Line> {
    let vouches = |line: &Line| line.is_done() || line.is_undone();
    lines.iter().reduce(|earlier, later| {
        let was_not_replaced = later.after().is_some() && later.after() == earlier.before();
        if vouches(later) || !vouches(earlier) || was_not_replaced { later } else { earlier }
    })
}

fn check(story: Story, root: Option<&Path>) -> io::Result<Verification> {
    let lines = story.lines()?;
    let left = lines.last().is_some_and(|line| !line.is_done()).into();
    let Some(line) = in_force(&lines).filter(|line| line.after().is_some()) else {
        return Ok(Verification { checked: 0, left, mismatches: Vec::new() });
    };
    let place = manifest::place(line, root);
    let mismatch = match digest_at(&place, line.says(Outcome::Link)) {
        Ok(found) if found == line.after() => None,
        Ok(found) if found.is_some() && found == line.before() && !line.is_undone() => {
            Some(Mismatch::NotConverted)
        }
        Ok(_) => Some(Mismatch::Changed),
        Err(error) if error.kind() == ErrorKind::NotFound => Some(Mismatch::Missing),
        Err(error) => Some(Mismatch::Unreadable(error.to_string())),
    };
    Ok(Verification {
        checked: 1,
        left,
        mismatches: mismatch.map(|mismatch| (place, mismatch)).into_iter().collect(),
    })
}
