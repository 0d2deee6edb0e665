//! The paths that a first pass could not settle, and the moves that explain some of them.

use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::path::{Path, PathBuf};

use super::lineage::Lineage;
use super::moved::{self, Lost, Stray};
use super::record::{Restoration, UndoRecord};
use super::restore::Restorer;
use super::search;
use crate::migrate::content::Digest;
use crate::migrate::error::Error;
use crate::migrate::manifest::Story;

/// A path whose outcome a move may change, or that is to be told in order with those.
pub(super) struct Pending<'a> {
    pub story: Story<'a>,
    pub record: UndoRecord,
    pub is_news: bool,
    /// How many conversions at the path still stand.
    pub remaining: usize,
    /// What the file holds, if that is the result of a conversion which is not known at its path.
    pub unexplained: Option<Digest>,
}

/// A file that was converted at other paths.
pub(super) struct Move<'a> {
    pub path: PathBuf,
    /// The latest first.
    trail: Vec<Stay<'a>>,
}

/// A file's time at one path; see [`Lineage::limited_to`].
struct Stay<'a> {
    story: Story<'a>,
    conversions: Range<usize>,
    is_settled_by_undo: bool,
}

impl Move<'_> {
    pub fn lineages(&self, restorer: &Restorer) -> Result<Vec<Lineage>, Error> {
        let lineage = |stay: &Stay| {
            let whole = restorer.lineage_of(stay.story)?.expect("a pending path is in this tree");
            Ok(whole.limited_to(stay.conversions.clone(), stay.is_settled_by_undo))
        };
        self.trail.iter().map(lineage).collect()
    }
}

/// Finds the files of the pending paths elsewhere. What those moves will report is then no news of `pending`.
pub(super) fn find_moves<'a>(
    restorer: &mut Restorer,
    pending: &mut [Pending<'a>],
) -> Result<Vec<Move<'a>>, Error> {
    let lost = lost_files(restorer, pending)?;
    if lost.is_empty() {
        return Ok(Vec::new());
    }
    let by_path: HashMap<&Path, &Pending> =
        pending.iter().map(|file| (&*file.record.path, file)).collect();
    let found = search::strays(restorer, &lost)?;
    let unexplained =
        pending.iter().filter_map(|file| Some((&*file.record.path, file.unexplained?)));
    let unrecorded = found
        .iter()
        .map(|(path, content)| (&**path, *content))
        .filter(|(path, _)| by_path.get(path).is_none_or(|file| file.unexplained.is_none()));
    let strays: Vec<_> =
        unexplained.chain(unrecorded).map(|(path, content)| Stray { path, content }).collect();
    let mut traced: Vec<_> = strays.iter().zip(moved::trace(&lost, &strays)).collect();
    traced.retain(|(_, trail)| !trail.is_empty());

    let arrivals: HashSet<PathBuf> =
        traced.iter().map(|(stray, _)| stray.path.to_owned()).collect();
    let mut settled = HashSet::new();
    let mut moves = Vec::new();
    for (stray, places) in traced {
        let mut trail = Vec::new();
        // In a dry run the conversions at its present path have not really been undone.
        if let Some(file) = by_path.get(stray.path)
            && file.unexplained.is_some()
            && restorer.rebuilder.undo.dry_run
        {
            trail.push(Stay {
                story: file.story,
                conversions: 0..usize::MAX,
                is_settled_by_undo: true,
            });
        }
        for Lost { path, conversions, .. } in places.into_iter().map(|at| &lost[at]) {
            let file = by_path[path];
            // An editor moves a file aside and writes a new one, which is still converted. So a path that is
            // occupied is settled only if its occupant has come from elsewhere too.
            let is_vacated =
                file.record.outcome == Restoration::Missing || arrivals.contains(*path);
            // A line can only say that the latest conversions are undone.
            let is_settled_by_undo = is_vacated && conversions.end == file.remaining;
            if is_settled_by_undo && conversions.start == 0 {
                settled.insert(path.to_path_buf());
            }
            trail.push(Stay {
                story: file.story,
                conversions: conversions.clone(),
                is_settled_by_undo,
            });
        }
        moves.push(Move { path: stray.path.to_owned(), trail });
    }

    for file in pending {
        let has_arrived = arrivals.contains(&file.record.path);
        if has_arrived {
            file.unexplained = None;
        }
        if settled.contains(&file.record.path) || has_arrived && file.record.outcome.is_done() {
            file.is_news = false;
        }
    }
    Ok(moves)
}

fn lost_files<'p>(restorer: &Restorer, pending: &'p [Pending]) -> Result<Vec<Lost<'p>>, Error> {
    let mut lost = Vec::new();
    for file in pending {
        if matches!(file.record.outcome, Restoration::Missing | Restoration::Edited) {
            let lineage = restorer.lineage_of(file.story)?.expect("a pending path is in this tree");
            lost.extend(Lost::all_at(&file.record.path, &lineage.standing()[..file.remaining]));
        }
    }
    Ok(lost)
}
