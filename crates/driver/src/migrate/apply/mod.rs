//! Migrating one file: converting it as `plan` decides, and bringing the result to a [`copy`] of the
//! tree or staging it [`in_place`].

mod copy;
mod in_place;

use std::collections::{HashMap, HashSet};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use super::batches::Attempt;
use super::content::{Digest, digest_of_link};
use super::history::{self, History, Past};
use super::manifest::{Line, Target};
use super::namesakes::Namesakes;
use super::options::Migration;
use super::part::is_inside_tree;
use super::plan::{self, Action};
use super::preparing::{Original, Prepared, Preparer, Spool};
use super::record::{Event, Left, Outcome, Record};
use crate::Warning;
use crate::engine::callers_code;
use crate::options::{LookAlikeRule, Settings};

/// No file has a longer path. An entry of a list may, and would make a line that release 1.1.0 cannot read.
const LONGEST_RECORDED_PATH: usize = 128 << 10;

/// Where the first name of each hard-linked file went, and with what content.
type FirstNames = HashMap<(u64, u64), (PathBuf, Option<Digest>)>;

pub(super) struct Worker<'a> {
    pub migration: &'a Migration,
    pub source: &'a Path,
    /// The converted tree.
    pub root: &'a Path,
    /// The manifest, free of links.
    pub manifest: &'a Path,
    pub target: Target<'a>,
    /// The folder for originals, unless none are to be kept.
    pub originals: Option<PathBuf>,
    pub history: History,
    pub preparer: Preparer,
    pub observer: &'a (dyn Fn(Event) + Sync),
    pub first_names: Mutex<FirstNames>,
    /// If a copy may overwrite, what it must not: the copies of these, and the files that it has written itself.
    pub namesakes: Namesakes,
    pub written: Mutex<HashSet<(u64, u64)>>,
}

/// What has been done about one file so far.
pub(super) struct Migrated {
    pub record: Record,
    /// Whether the manifest needs a line about it.
    pub is_news: bool,
    pub prepared: Option<Prepared>,
    lacks_space: bool,
}

impl Attempt for Migrated {
    fn lacks_space(&self) -> bool {
        self.lacks_space
    }

    fn prepared(&mut self) -> &mut Option<Prepared> {
        &mut self.prepared
    }

    fn fail_to_replace(&mut self, error: io::Error) {
        self.record.leave(error.into());
        self.is_news = true;
    }
}

/// One file on its way.
struct Job {
    record: Record,
    /// What the manifests say about its path.
    lines: Vec<Line>,
    /// Whether it is version control's.
    is_verbatim: bool,
    /// The bytes that the observer has been told of.
    reported: u64,
    /// If so, it has been told of all.
    is_retry: bool,
}

impl Worker<'_> {
    pub fn migrate(&self, path: PathBuf, is_verbatim: bool, is_retry: bool) -> Migrated {
        let record = Record::new(path, Outcome::Special);
        let mut job = Job { record, lines: Vec::new(), is_verbatim, reported: 0, is_retry };
        let outcome = self.try_migrate(&mut job);
        let Job { mut record, lines, reported, .. } = job;
        let is_in_place = self.migration.is_in_place();
        let lacks_space = is_in_place && outcome.as_ref().is_err_and(|left| left.lacks_space);
        let prepared = outcome.unwrap_or_else(|left| {
            record.leave(left);
            if is_in_place && record.outcome != Outcome::IoError {
                record.after = record.before;
            }
            None
        });
        if !is_retry {
            self.advance(1, record.before.map_or(0, |before| before.size).saturating_sub(reported));
        }
        let is_news = history::is_news(&lines, self.target.root, &record);
        Migrated { record, is_news, prepared, lacks_space }
    }

    /// For a folder that cannot be entered, or a name that leads nowhere.
    pub fn leave(&self, path: PathBuf, left: Left) -> Migrated {
        let can_be_recorded =
            is_inside_tree(&path) && path.as_os_str().len() <= LONGEST_RECORDED_PATH;
        let mut record = Record::new(path, left.outcome);
        record.leave(left);
        let is_told = self
            .history
            .lines_about(&record.path)
            .is_ok_and(|lines| !history::is_news(&lines, self.target.root, &record));
        Migrated {
            record,
            is_news: can_be_recorded && !is_told,
            prepared: None,
            lacks_space: false,
        }
    }

    fn advance(&self, files: u64, bytes: u64) {
        callers_code(|| (self.observer)(Event::Progress { files, bytes }));
    }

    fn try_migrate(&self, job: &mut Job) -> Result<Option<Prepared>, Left> {
        let (source, target) =
            (self.source.join(&job.record.path), self.root.join(&job.record.path));
        job.lines = self.history.lines_about(&job.record.path)?;
        let is_in_place = self.migration.is_in_place();
        if job.is_verbatim && is_in_place {
            // It changes with every commit, so its hash would only make `verify` fail.
            job.record.outcome = Outcome::VersionControl;
            return Ok(None);
        }
        let metadata = source.symlink_metadata()?;
        if metadata.is_symlink() {
            let (points_to, record) = (source.read_link()?, &mut job.record);
            let digest = Some(digest_of_link(&points_to));
            (record.outcome, record.before, record.after) = (Outcome::Link, digest, digest);
            if !is_in_place {
                self.copy_link(record, &points_to, &metadata, &target)?;
            }
            return Ok(None);
        }
        if !metadata.is_file() {
            return Ok(None);
        }
        let original = Original::open(source, metadata)?;
        let converted = self.convert(job, &original, &target)?;
        match converted {
            Some((spool, converter)) if is_in_place && job.record.outcome == Outcome::Converted => {
                self.stage(&mut job.record, original, spool, &converter, target)
            }
            _ if is_in_place => Ok(None),
            _ => {
                let spool = converted.map_or(Spool::Discarded, |(spool, _)| spool);
                self.copy_file(&mut job.record, &original, spool, target).map(|()| None)
            }
        }
    }

    /// Decides, converts if that is called for, and fills in the record.
    fn convert(
        &self,
        job: &mut Job,
        original: &Original,
        target: &Path,
    ) -> Result<Option<(Spool, Settings)>, Left> {
        let Job { record, lines, is_verbatim, reported, is_retry } = job;
        let past = if self.migration.is_in_place() {
            self.history.past(&record.path, lines, original)?
        } else {
            Past::Untouched
        };
        if let Past::ConvertedTo(_, stages) = past {
            record.stages = stages;
        }
        let action = match is_verbatim {
            true => Ok(Action::Keep(Outcome::VersionControl)),
            false => plan::decide(self.migration, &original.content, past, record),
        };
        let before = original.digest()?;
        (record.before, record.after) = (Some(before), Some(before));
        let mut converter = match action? {
            Action::Convert(converter) => converter,
            Action::Keep(outcome) => {
                record.outcome = outcome;
                return Ok(None);
            }
        };
        if !converter.is_lossy() && !self.migration.allow_lossy {
            converter.look_alikes = LookAlikeRule::Refuse;
        }
        let mut spool = if self.migration.dry_run {
            Spool::Discarded
        } else {
            self.preparer.spool(original, target)?
        };
        let (report, after) = original.content.convert(&converter, &mut spool, |bytes| {
            *reported += bytes;
            if !*is_retry {
                self.advance(0, bytes);
            }
        })?;
        record.outcome = match past {
            _ if after != before => Outcome::Converted,
            Past::ConvertedTo(..) => Outcome::AlreadyDone,
            _ => Outcome::Unchanged,
        };
        (record.encoding, record.replacements, record.after) =
            (Some(report.encoding), report.error_count, Some(after));
        record.stages.add(&self.migration.converter);
        record.continues = after != before && matches!(past, Past::ConvertedTo(..));
        record.repairs = report.repairs;
        for warning in report.warnings {
            if let Warning::LookAlikes(look_alikes) = warning {
                record.replacements += look_alikes.count();
            }
            record.warn(Some(warning));
        }
        Ok(Some((spool, converter)))
    }

    fn check_links(&self, original: &Original) -> Result<(), Left> {
        match original.separation().filter(|_| !self.migration.split_hard_links) {
            Some(why) => Err(Left::new(Outcome::HardLinked, why)),
            None => Ok(()),
        }
    }
}
