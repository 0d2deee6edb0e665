//! Matching the files that are not where they were converted with those that no line accounts for.
//!
//! The hash must match. Where several files have one hash, their originals may still differ, as when a text
//! was there in two code pages; the ends of their paths then decide. What stays in doubt is not matched.

use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};
use std::ffi::OsStr;
use std::ops::Range;
use std::path::Path;

use super::lineage::{self, Conversion};
use crate::migrate::content::Digest;

/// The most parts of two paths that are compared, from their ends.
const LONGEST_SUFFIX: usize = 32;

/// A file that was converted at `path`, and is not there. A path may have had several in turn.
pub(super) struct Lost<'a> {
    pub path: &'a Path,
    /// The positions of its conversions among those that stand at the path.
    pub conversions: Range<usize>,
    /// What it may hold: the result of one of them, or their `original`.
    pub results: Vec<Digest>,
    pub original: Digest,
    /// Whether that original may be the result of a conversion at yet another path.
    may_continue: bool,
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
    /// The files that the `standing` conversions at `path` tell of, the latest first.
    pub fn all_at(path: &'a Path, mut standing: &[Conversion]) -> Vec<Self> {
        let mut files = Vec::new();
        while let Some(latest) = standing.last() {
            let chain = lineage::chain(standing, latest.after);
            let earliest = chain.last().expect("a conversion gave its own result");
            let start = lineage::count_remaining(standing, &chain, earliest.before, |_| false);
            files.push(Self {
                path,
                conversions: start..standing.len(),
                results: chain.iter().map(|conversion| conversion.after).collect(),
                original: earliest.before,
                may_continue: earliest.line.may_continue(),
                written: earliest.line.written(),
            });
            standing = &standing[..start];
        }
        files
    }
}

/// For each of `strays`, the positions in `lost` of the paths at which it was converted, the latest first.
pub(super) fn trace(lost: &[Lost], strays: &[Stray]) -> Vec<Vec<usize>> {
    let mut matching = Matching {
        lost,
        strays,
        first_originals: first_originals(lost),
        wanted: (0..lost.len()).collect(),
        contents: strays.iter().map(|stray| Some(stray.content)).collect(),
        trails: vec![Vec::new(); strays.len()],
    };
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

/// For each of `lost`, what it held before its first conversion at any of their paths.
fn first_originals(lost: &[Lost]) -> Vec<Digest> {
    let mut makers = HashMap::new();
    for file in lost {
        for result in &file.results {
            let earliest = makers.entry(result).or_insert(file);
            if file.written < earliest.written {
                *earliest = file;
            }
        }
    }
    let first_original = |file: &Lost| {
        let mut file = file;
        while let Some(&earlier) = makers.get(&file.original)
            && file.may_continue
            && earlier.written < file.written
        {
            file = earlier;
        }
        file.original
    };
    lost.iter().map(first_original).collect()
}

struct Matching<'a> {
    lost: &'a [Lost<'a>],
    strays: &'a [Stray<'a>],
    first_originals: Vec<Digest>,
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
    /// Matches those whose paths end in the same `len` parts. True if some group was in doubt.
    fn match_by_suffix(&mut self, len: usize) -> bool {
        let mut has_doubt = false;
        for mut group in self.groups(len) {
            group.lost.retain(|at| self.wanted.contains(at));
            let Some(&first) = group.lost.first() else { continue };
            let are_alike = group
                .lost
                .iter()
                .all(|&at| self.first_originals[at] == self.first_originals[first]);
            if !are_alike || group.strays.len() > group.lost.len() {
                has_doubt = true;
                continue;
            }
            // A run that was killed at one path is repeated at the next.
            group.lost.sort_by_key(|&at| Reverse(self.lost[at].written));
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
