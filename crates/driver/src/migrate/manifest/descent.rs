//! Of which trees in a shared manifest the given one is a copy.
//!
//! A tree descends from another if it has a content that only that other tree's lines gave: either a run
//! found a file converted already, or the file is there now. What the manifest had of the other tree until the
//! first line of the copy is the past of both.

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;

use super::line::Line;
use super::reader::Tolerance;
use super::source::Source;
use crate::migrate::content::{Digest, digest_at};
use crate::migrate::error::Error;
use crate::migrate::record::Outcome;

/// The trees are known by their positions in `own`.
pub(super) struct Descent<'a, F> {
    pub source: &'a Source,
    /// Whether each tree is taken to be the given one, now or under an earlier name.
    pub own: &'a [bool],
    /// The one that has the given tree's present name.
    pub present: Option<usize>,
    /// The tree of a line, and where its file would be in the given one.
    pub locate: F,
}

/// What the lines say of one tree.
#[derive(Clone, Default)]
struct Tree {
    first_line: Option<u64>,
    parents: HashSet<usize>,
    results: HashSet<Digest>,
}

impl<F: Fn(&Line) -> Option<(usize, PathBuf)>> Descent<'_, F> {
    /// The other trees that the given one descends from, each with the offset before which its lines count.
    pub fn ancestors(&self) -> Result<HashMap<usize, u64>, Error> {
        let (trees, own_contents) = self.read_trees()?;
        let present_fork = self.present.and_then(|tree| trees[tree].first_line).unwrap_or(u64::MAX);
        let mut forks: Vec<_> = self
            .with_a_file_here(&own_contents)?
            .into_iter()
            .map(|tree| (tree, present_fork))
            .collect();
        let forks_of = |child: usize| {
            let tree = &trees[child];
            tree.parents.iter().filter_map(|&parent| Some((parent, tree.first_line?)))
        };
        forks.extend((0..trees.len()).filter(|&tree| self.own[tree]).flat_map(forks_of));
        let mut ancestors = HashMap::new();
        while let Some((tree, fork)) = forks.pop() {
            if self.own[tree] {
                continue;
            }
            let known = ancestors.entry(tree).or_insert_with(|| {
                forks.extend(forks_of(tree));
                fork
            });
            *known = fork.max(*known);
        }
        Ok(ancestors)
    }

    /// Also the contents that the own trees made, or had from the start.
    fn read_trees(&self) -> Result<(Vec<Tree>, HashSet<Digest>), Error> {
        let mut trees = vec![Tree::default(); self.own.len()];
        let mut own_contents = HashSet::new();
        self.source.read(Tolerance::Unfinished, |line, _| {
            if line.is_undone() {
                return;
            }
            let Some((tree, _)) = (self.locate)(&line) else { return };
            trees[tree].first_line.get_or_insert(line.offset);
            let may_inherit =
                line.says(Outcome::AlreadyDone) || line.replaces() && line.may_continue();
            if may_inherit && let Some(found) = line.before() {
                let is_its_own = trees[tree].results.contains(&found)
                    || self.own[tree] && own_contents.contains(&found);
                if !is_its_own {
                    let makers =
                        (0..trees.len()).filter(|&other| trees[other].results.contains(&found));
                    let makers: Vec<_> = makers.collect();
                    trees[tree].parents.extend(makers);
                }
            }
            trees[tree].results.extend(line.replacement().map(|(_, result)| result));
            if self.own[tree] && line.is_done() && !line.says(Outcome::AlreadyDone) {
                own_contents.extend(line.after());
                if !may_inherit {
                    own_contents.extend(line.before());
                }
            }
        })?;
        Ok((trees, own_contents))
    }

    /// The other trees of whose results the given one has any, at the same path.
    fn with_a_file_here(&self, own_contents: &HashSet<Digest>) -> Result<HashSet<usize>, Error> {
        let mut found = HashSet::new();
        self.source.read(Tolerance::Unfinished, |line, _| {
            if let (Some((tree, place)), Some((_, result))) =
                ((self.locate)(&line), line.replacement())
                && !self.own[tree]
                && !found.contains(&tree)
                && !own_contents.contains(&result)
                && digest_at(&place, false).is_ok_and(|content| content == Some(result))
            {
                found.insert(tree);
            }
        })?;
        Ok(found)
    }
}
