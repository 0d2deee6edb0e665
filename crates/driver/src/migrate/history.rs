//! What earlier runs did to a file.
//!
//! A line is written before its file is replaced, so the file may have either content, and only its
//! hash tells. Runs on a folder above or below count too, by the manifests that they left there.

use std::collections::HashMap;
use std::io;
use std::path::{Path, PathBuf};

use super::content::Digest;
use super::error::Error;
use super::manifest::{self, Index, Line};
use super::record::{Outcome, Record};
use crate::{Encoding, Newline};

/// What the manifests say about a file's present content.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Past {
    /// It has not been converted.
    Untouched,
    /// It is the result of a conversion to this, with this rule for line ends.
    ConvertedTo(Encoding, Newline),
    /// A conversion was recorded, and this is neither its input nor its result.
    Altered,
}

/// Those of the lines about a file that tell of a conversion which has not been undone.
pub(super) fn conversions(lines: &[Line]) -> Vec<&Line> {
    let mut standing: Vec<&Line> = Vec::new();
    for line in lines {
        if line.is_undone() {
            for _ in 0..line.undoes().min(standing.len()) {
                standing.truncate(
                    standing
                        .iter()
                        .rposition(|earlier| earlier.replaces())
                        .unwrap_or(standing.len()),
                );
            }
        } else if line.says(Outcome::Converted) || line.says(Outcome::AlreadyDone) {
            standing.push(line);
        }
    }
    standing
}

/// Whether the latest undo left the file with this content, and nothing has replaced it since.
pub(super) fn was_restored(lines: &[Line], content: Digest) -> bool {
    lines
        .iter()
        .rfind(|line| line.is_undone() || line.replaces())
        .is_some_and(|line| line.is_undone() && line.after() == Some(content))
}

/// What one manifest says, if anything.
fn past_in(lines: &[Line], content: Digest) -> Option<Past> {
    let standing = conversions(lines);
    if let Some(line) = standing.iter().rfind(|line| line.after() == Some(content)) {
        return Some(line.to().map_or(Past::Altered, |to| Past::ConvertedTo(to, line.newline())));
    }
    if was_restored(lines, content) || standing.iter().any(|line| line.before() == Some(content)) {
        return Some(Past::Untouched);
    }
    standing.first().and(Some(Past::Altered))
}

/// Where the file that a line of a run's own manifest is about lies, `root` being that run's tree.
pub(super) fn place_in_own(line: &Line, manifest: &Path, root: &Path) -> PathBuf {
    let recorded = line.root();
    let overlaps = recorded.starts_with(root) || root.starts_with(&recorded);
    // Otherwise the tree has moved.
    let is_where_it_says = overlaps && manifest::tree_of(manifest) != Some(root);
    let moved =
        manifest::tree_of(manifest).filter(|folder| root.starts_with(folder)).unwrap_or(root);
    manifest::place(line, Some(moved).filter(|_| !is_where_it_says))
}

pub(super) struct History {
    /// Free of links.
    root: PathBuf,
    own: Index,
    /// By the folder that they lie in.
    others: HashMap<PathBuf, Vec<Index>>,
}

/// The lines of the run's own manifest about one file.
#[derive(Default)]
pub(super) struct OwnLines(Vec<Line>);

impl History {
    pub fn new(root: &Path, own: Index) -> Self {
        Self { root: root.to_owned(), own, others: HashMap::new() }
    }

    /// Takes in the manifest that another run left in a folder above, at or below the root.
    pub fn learn(&mut self, path: &Path) -> Result<(), Error> {
        let folder = path.parent().unwrap_or(path);
        // The name may also have been given by hand, for a tree further down.
        let places = |line: &Line| {
            let places = [Some(folder), None].map(|root| manifest::place(line, root));
            places.into_iter().filter(|place| place.starts_with(&self.root))
        };
        let index = Index::open(path, places)?.closed();
        self.others.entry(folder.to_owned()).or_default().push(index);
        Ok(())
    }

    pub fn own_lines(&self, path: &Path) -> io::Result<OwnLines> {
        self.own.lines_about(&self.root.join(path)).map(OwnLines)
    }

    fn others_about<'a>(&'a self, place: &'a Path) -> impl Iterator<Item = io::Result<Vec<Line>>> {
        let folders = place.ancestors().take_while(|_| !self.others.is_empty());
        folders
            .filter_map(|folder| self.others.get(folder))
            .flatten()
            .map(|index| index.lines_about(place))
    }

    /// `digest` is asked for only if some line is about the file.
    pub fn past(
        &self,
        path: &Path,
        own: &OwnLines,
        digest: impl FnOnce() -> io::Result<Digest>,
    ) -> io::Result<Past> {
        let others = self.others_about(&self.root.join(path)).collect::<io::Result<Vec<_>>>()?;
        if own.0.is_empty() && others.iter().all(Vec::is_empty) {
            return Ok(Past::Untouched);
        }
        let content = digest()?;
        let opinions =
            [&own.0].into_iter().chain(&others).filter_map(|lines| past_in(lines, content));
        let weight = |past: &Past| match past {
            Past::ConvertedTo(_, Newline::Keep) => 1,
            Past::ConvertedTo(..) => 0,
            Past::Untouched => 2,
            Past::Altered => 3,
        };
        Ok(opinions.min_by_key(weight).unwrap_or(Past::Untouched))
    }

    /// The input and the result of each standing replacement of `path` by other runs.
    pub fn replacements_by_others(&self, path: &Path) -> io::Result<Vec<(Digest, Digest)>> {
        let all = self.others_about(&self.root.join(path)).collect::<io::Result<Vec<_>>>()?;
        let theirs = all.iter().flat_map(|lines| conversions(lines)).filter(|line| line.replaces());
        Ok(theirs.filter_map(|line| line.before().zip(line.after())).collect())
    }

    /// Whether all manifests are known not to have a line about `path`.
    pub fn is_silent_on(&self, path: &Path) -> bool {
        let place = self.root.join(path);
        let mut all = self.others_about(&place).chain([self.own.lines_about(&place)]);
        all.all(|lines| lines.is_ok_and(|lines| lines.is_empty()))
    }
}

impl OwnLines {
    /// Whether the manifest says this already.
    pub fn tell_of(&self, root: &Path, record: &Record) -> bool {
        let Some(last) = self.0.last().filter(|_| record.way_back.is_none()) else { return false };
        let is_same_outcome = last.says(record.outcome)
            || record.outcome == Outcome::AlreadyDone && last.says(Outcome::Converted);
        let is_same_rule = last.newline() == record.newline || last.is_from_first_release();
        is_same_outcome && is_same_rule && last.after() == record.after && last.root() == root
    }
}
