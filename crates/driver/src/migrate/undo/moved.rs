//! Matching the files that are not where they were converted with those that no line accounts for.
//!
//! The hash must match. Where several files have one hash, their originals may still differ, as when a text
//! was there in two code pages; the ends of their paths then decide. What stays in doubt is not matched.

use std::collections::{HashMap, HashSet};
use std::ffi::OsStr;
use std::path::Path;

use super::lineage::{self, Conversion};
use crate::migrate::content::Digest;

/// The most parts of two paths that are compared, from their ends.
const LONGEST_SUFFIX: usize = 32;

/// A path whose standing conversions do not explain what is there.
pub(super) struct Lost<'a> {
    pub path: &'a Path,
    /// Whether some other file, or an edited one, is there.
    pub is_occupied: bool,
    /// What its file may hold: the result of one of its latest conversions, or their `original`.
    pub results: Vec<Digest>,
    pub original: Digest,
    /// Whether that original may be the result of a conversion at yet another path.
    may_continue: bool,
    /// Whether the path has had no other file before.
    pub is_only_file: bool,
    /// When the first of `results` was written.
    pub written: Option<i64>,
}

/// A file whose content no line about its path accounts for.
#[derive(Clone, Copy)]
pub(super) struct Stray<'a> {
    pub path: &'a Path,
    pub content: Digest,
}

impl<'a> Lost<'a> {
    pub fn new(path: &'a Path, standing: &[Conversion], is_occupied: bool) -> Option<Self> {
        let chain = lineage::chain(standing, standing.last()?.after);
        let earliest = chain.last().expect("the last conversion gave its own result");
        Some(Self {
            path,
            is_occupied,
            results: chain.iter().map(|conversion| conversion.after).collect(),
            original: earliest.before,
            may_continue: earliest.line.may_continue(),
            is_only_file: lineage::count_remaining(standing, &chain, earliest.before, |_| false)
                == 0,
            written: earliest.line.written(),
        })
    }
}

/// For each of `strays`, the positions in `lost` of the paths at which it was converted, the latest first.
pub(super) fn trace(lost: &[Lost], strays: &[Stray]) -> Vec<Vec<usize>> {
    let mut wanted: HashSet<usize> = (0..lost.len()).collect();
    loop {
        let trails = Matching::run(lost, strays, wanted.clone());
        // An editor moves a file aside and writes a new one. So a path that is occupied has lost its file
        // only if the occupant has come from elsewhere too.
        let traced = strays.iter().zip(&trails).filter(|(_, trail)| !trail.is_empty());
        let arrivals: HashSet<_> = traced.map(|(stray, _)| stray.path).collect();
        let is_edited = |&&at: &&usize| lost[at].is_occupied && !arrivals.contains(lost[at].path);
        let edited: Vec<_> = trails.iter().flatten().filter(is_edited).collect();
        if edited.is_empty() {
            return trails;
        }
        for at in edited {
            wanted.remove(at);
        }
    }
}

struct Matching<'a> {
    lost: &'a [Lost<'a>],
    strays: &'a [Stray<'a>],
    wanted: HashSet<usize>,
    /// What each stray held before its trail so far, unless that trail has ended.
    contents: Vec<Option<Digest>>,
    trails: Vec<Vec<usize>>,
}

/// The positions of the lost and of the strays that share a content and the end of their paths.
#[derive(Default)]
struct Group {
    lost: Vec<usize>,
    strays: Vec<usize>,
    has_traced_stray: bool,
}

impl<'a> Matching<'a> {
    fn run(lost: &'a [Lost], strays: &'a [Stray], wanted: HashSet<usize>) -> Vec<Vec<usize>> {
        let contents = strays.iter().map(|stray| Some(stray.content)).collect();
        let trails = vec![Vec::new(); strays.len()];
        let mut matching = Self { lost, strays, wanted, contents, trails };
        loop {
            let wanted_before = matching.wanted.len();
            // Most files keep their names when they move.
            matching.match_by_suffix(1);
            if matching.match_by_suffix(0) {
                for len in 2..=LONGEST_SUFFIX {
                    if !matching.match_by_suffix(len) {
                        break;
                    }
                }
            }
            if matching.wanted.len() == wanted_before {
                return matching.trails;
            }
        }
    }

    /// Matches those whose paths end in the same `len` parts. True if some group was in doubt.
    fn match_by_suffix(&mut self, len: usize) -> bool {
        let mut has_doubt = false;
        for mut group in self.groups(len) {
            group.lost.retain(|at| self.wanted.contains(at));
            let Some(&first) = group.lost.first() else { continue };
            let are_alike =
                group.lost.iter().all(|&at| self.lost[at].original == self.lost[first].original);
            if !are_alike || group.strays.len() > group.lost.len() {
                has_doubt = true;
                continue;
            }
            for (stray, at) in group.strays.into_iter().zip(group.lost) {
                let lost = &self.lost[at];
                self.wanted.remove(&at);
                self.trails[stray].push(at);
                self.contents[stray] = lost.may_continue.then_some(lost.original);
            }
        }
        has_doubt
    }

    fn groups(&self, len: usize) -> Vec<Group> {
        let suffix = |path: &'a Path| -> Vec<&'a OsStr> { path.iter().rev().take(len).collect() };
        let mut groups: HashMap<_, Group> = HashMap::new();
        for (at, content) in self.contents.iter().enumerate() {
            let Some(content) = *content else { continue };
            let path =
                self.trails[at].last().map_or(self.strays[at].path, |&last| self.lost[last].path);
            let group = groups.entry((content, suffix(path))).or_default();
            group.strays.push(at);
            group.has_traced_stray |= !self.trails[at].is_empty();
        }
        for (at, lost) in self.lost.iter().enumerate().filter(|(at, _)| self.wanted.contains(at)) {
            for &content in lost.results.iter().chain([&lost.original]) {
                let Some(group) = groups.get_mut(&(content, suffix(lost.path))) else { continue };
                // Having the original proves nothing of a file that got it from a conversion just traced.
                let may_match = lost.results.contains(&content) || !group.has_traced_stray;
                if may_match && group.lost.last() != Some(&at) {
                    group.lost.push(at);
                }
            }
        }
        let mut groups: Vec<_> = groups.into_values().collect();
        groups.sort_by_key(|group| group.strays[0]);
        groups
    }
}
