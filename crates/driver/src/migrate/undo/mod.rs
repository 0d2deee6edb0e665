//! Taking a migration in place back.
//!
//! Each file is [restored](restore) beside itself and checked against the recorded hash. A batch is
//! made durable and renamed; only when that is durable too do its kept originals go, and its lines
//! into the manifest. A run that is killed therefore leaves each file wholly one or the other, and
//! the next tells which by its hash.

mod options;
mod record;
mod restore;
mod visits;

use std::cell::RefCell;
use std::collections::{BTreeSet, HashSet};
use std::fs;
use std::path::{Path, PathBuf};

pub use options::Undo;
pub use record::{Restoration, UndoRecord, UndoSummary};
use restore::{Restored, Restorer};
use visits::Visits;

use super::batches::{BATCH_BYTES, BATCH_FILES};
use super::claim::Claim;
use super::error::Error;
use super::folders::Folders;
use super::history::{self, History};
use super::leftovers::Leftovers;
use super::manifest::{self, Index, Line, Source, Tolerance, Writer};
use super::originals;
use super::part::{Part, Shard, key};
use super::staging::Stager;
use super::walk::Globs;
use super::workers::Workers;
use crate::files::durability::Durability;
use crate::options::Settings;
use crate::{Encoding, files};

impl Undo {
    /// Restores the files, or those that an earlier run left. `observer` hears of each file that the
    /// manifest has as converted, once its outcome is final.
    pub fn run(&self, mut observer: impl FnMut(&UndoRecord)) -> Result<UndoSummary, Error> {
        let globs = Globs::new(&self.include, &self.exclude)?;
        let path = &self.manifest;
        // Opening it for writing would make one.
        path.metadata().map_err(Error::at(path))?;
        let root = self.root.as_deref().or(manifest::tree_of(path).map(|_| files::folder_of(path)));
        let root = root.map(|root| root.canonicalize().map_err(Error::at(root))).transpose()?;

        let (mut roots, mut has_copy) = (BTreeSet::new(), false);
        let place = |line: &Line| {
            has_copy |= line.is_of_copy();
            if !line.is_of_copy() {
                roots.insert(root.clone().unwrap_or_else(|| line.root()));
            }
            Some(manifest::place(line, root.as_deref()))
        };
        if !self.dry_run && !path.is_file() {
            return Err(Error::Options(
                "an undo adds to the manifest, which must be a file".into(),
            ));
        }
        let mut writer = if self.dry_run { None } else { Some(Writer::open(path)?) };
        let source = writer.as_ref().map_or_else(|| Source::open(path), Writer::source)?;
        let mut index = Index::default();
        let remains = index.add(source, Tolerance::Unfinished, place)?;
        index.sort();
        writer.iter_mut().try_for_each(|writer| writer.mend(&remains))?;
        if has_copy && roots.is_empty() {
            return Err(Error::Options(
                "this manifest is of a copy; its originals were never changed".into(),
            ));
        }
        let tuning =
            Settings { threads: self.threads, ..Settings::new(Encoding::AUTO, Encoding::UTF_8) };
        let tuning = Settings { threads: tuning.thread_count(), ..tuning };
        let mut run = Run {
            undo: self,
            workers: Workers::new(tuning.threads),
            tuning,
            globs,
            index: &index,
            given_root: root.as_deref(),
            writer,
            summary: UndoSummary::default(),
            observer: &mut observer,
        };
        // One manifest may have served a folder and its parent, or several trees.
        let is_outermost =
            |root: &&PathBuf| !root.ancestors().skip(1).any(|above| roots.contains(above));
        roots.iter().filter(is_outermost).try_for_each(|root| run.tree(root))?;
        Ok(run.summary)
    }
}

struct Run<'a> {
    undo: &'a Undo,
    tuning: Settings,
    workers: Workers,
    globs: Globs,
    index: &'a Index,
    given_root: Option<&'a Path>,
    /// A dry run has none.
    writer: Option<Writer>,
    summary: UndoSummary,
    observer: &'a mut dyn FnMut(&UndoRecord),
}

impl Run<'_> {
    fn tree(&mut self, recorded_root: &Path) -> Result<(), Error> {
        let root = &recorded_root.canonicalize().map_err(Error::at(recorded_root))?;
        let manifest = &self.undo.manifest;
        let own = &manifest.canonicalize().unwrap_or_default();
        let shard = manifest.file_name().and_then(manifest::shard_of).unwrap_or(Shard::WHOLE);
        let part = Part::Shard(shard);
        let restorer = &mut Restorer {
            undo: self.undo,
            tuning: self.tuning.clone(),
            root,
            recorded_root,
            stager: Stager { tag: part.tag(), durability: Some(Durability::default()) },
            history: History::beside(root, [own.clone()]),
        };
        let visited = HashSet::from([key(Path::new(""))]);
        if self.undo.dry_run {
            return self.all_batches(restorer, Visits { own, shard, folders: None, visited });
        }
        let _claim = Claim::stake(root, part)?;
        let warnings = RefCell::new(Vec::new());
        let warn = |path: &Path, message: &str| {
            warnings.borrow_mut().push((path.to_owned(), message.to_owned()))
        };
        let mut folders = Folders::open(root, None, None, part, &warn).map_err(Error::at(root))?;
        let outcome =
            self.all_batches(restorer, Visits { own, shard, folders: Some(&mut folders), visited });
        // The folder goes only if it is empty.
        let originals = originals::folder_for(manifest);
        let _ = Leftovers::in_folder(&originals).and_then(|found| found.remove_temporaries(part));
        let _ = fs::remove_dir(originals);
        folders.finish();
        self.summary.warnings.extend(warnings.into_inner());
        outcome
    }

    fn all_batches(&mut self, restorer: &mut Restorer, mut visits: Visits) -> Result<(), Error> {
        restorer.root.ancestors().try_for_each(|folder| visits.look_in(restorer, folder))?;
        let mut stories = self.index.stories();
        loop {
            let (mut jobs, mut bytes) = (Vec::new(), 0u64);
            while jobs.len() < BATCH_FILES && bytes < BATCH_BYTES {
                let Some(story) = stories.next() else { break };
                let lines = story.lines().map_err(Error::at(&self.undo.manifest))?;
                let Some(line) =
                    history::standing(&lines).into_iter().rfind(|line| line.replaces())
                else {
                    continue;
                };
                let place = manifest::place(line, self.given_root);
                if let Some(path) = place
                    .strip_prefix(restorer.recorded_root)
                    .ok()
                    .filter(|path| self.globs.takes(path))
                {
                    bytes = bytes.saturating_add(line.before().map_or(0, |before| before.size));
                    jobs.push((path.to_owned(), lines));
                }
            }
            if jobs.is_empty() {
                return Ok(());
            }
            visits.lead_to(restorer, jobs.iter().map(|(path, _)| &**path))?;
            let batch = self.workers.map(jobs, |(path, lines)| {
                (!restorer.undo.interrupt.is_requested()).then(|| restorer.restore(path, &lines))
            });
            let is_whole = batch.iter().all(Option::is_some);
            self.commit(restorer, batch.into_iter().flatten().collect())?;
            if !is_whole {
                return Err(Error::Interrupted);
            }
        }
    }

    fn commit(&mut self, restorer: &Restorer, mut batch: Vec<Restored>) -> Result<(), Error> {
        if let Some(writer) = &mut self.writer {
            let sync = || restorer.stager.sync().map_err(Error::at(restorer.root));
            sync()?;
            self.workers.map(batch.iter_mut().collect(), |file| {
                if let Some(error) =
                    file.staged.take().and_then(|staged| restorer.stager.replace(staged).err())
                {
                    *file = Restored::left(std::mem::take(&mut file.record.path), error.into());
                }
            });
            sync()?;
            let mut emptied = HashSet::new();
            for path in batch.iter().flat_map(|file| &file.needless) {
                if let Err(error) = files::if_present(fs::remove_file(path)) {
                    self.summary
                        .warnings
                        .push((path.clone(), format!("cannot remove this kept original: {error}")));
                }
                emptied.insert(files::folder_of(path));
            }
            emptied.into_iter().for_each(|folder| drop(fs::remove_dir(folder)));
            writer.append(batch.iter_mut().filter_map(|file| file.line.take()))?;
            writer.sync()?;
        }
        for Restored { record, .. } in batch {
            (self.observer)(&record);
            self.summary.add(record);
        }
        Ok(())
    }
}
