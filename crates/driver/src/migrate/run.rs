//! The order of a migration's steps.
//!
//! Files are converted in parallel, a batch at a time. In place, a batch's new files and its manifest
//! lines are then made durable together, and only after that is any original replaced. So whenever
//! the run is killed, the manifest knows the hash of every file that is already new.

use std::collections::HashSet;
use std::io;
use std::path::{Path, PathBuf};

use super::apply::{Migrated, Worker};
use super::claim::Claim;
use super::error::Error;
use super::folders::{self, Folders, Warn};
use super::history::{self, History};
use super::leftovers::{self, Leftovers};
use super::manifest::{self, Line, Source, Target, Writer};
use super::options::Migration;
use super::originals;
use super::part::{Part, is_inside_tree, path_hash};
use super::record::{Event, Left, Outcome, Record, Summary};
use super::staging::Stager;
use super::walk::{Entry, Kind, Walk};
use super::workers::{BATCH_BYTES, BATCH_FILES, Workers};
use crate::files::durability::Durability;
use crate::files::{resolve, temporary};
use crate::options::Settings;
use crate::pipeline::Plan;

impl Migration {
    /// Counts the files and bytes that [`run`](Self::run) would go through, for a progress display.
    pub fn measure(&self) -> Result<(u64, u64), Error> {
        let root = self.source_folder();
        let files = Walk::new(self)?
            .take_while(|_| !self.converter.is_interrupted())
            .filter(|entry| matches!(entry.kind, Kind::File | Kind::Verbatim));
        Ok(files.fold((0, 0), |(files, bytes), entry| {
            (files + 1, bytes + size_of(&root.join(entry.path)))
        }))
    }

    /// Carries the migration out, or what an earlier run left of it. `observer` is called from
    /// several threads.
    ///
    /// While another migration or an undo is at work on any of the same files, this fails with an
    /// [`Error::Io`] of kind [`ResourceBusy`](io::ErrorKind::ResourceBusy).
    pub fn run(&self, observer: impl Fn(Event) + Sync) -> Result<Summary, Error> {
        run(self, &observer)
    }
}

fn size_of(path: &Path) -> u64 {
    path.symlink_metadata().map_or(0, |file| file.len())
}

fn run(given: &Migration, observer: &(dyn Fn(Event) + Sync)) -> Result<Summary, Error> {
    let root = &check(given)?;
    let threads = given.converter.thread_count();
    let migration =
        &Migration { converter: Settings { threads, ..given.converter.clone() }, ..given.clone() };
    let walk = Walk::new(migration)?;
    let part = migration
        .single_file()
        .map_or(Part::Shard(migration.shard), |name| Part::File(path_hash(name)));
    let warn = &|path: &Path, message: &str| observer(Event::Warning { path, message });
    if migration.dry_run {
        return carry_out(migration, root, walk, part, None, observer, warn);
    }
    let source = migration.destination.as_ref().map(|_| migration.source_folder());
    let mode = source
        .map(|source| folders::make_root(source, root, part, warn))
        .transpose()
        .map_err(Error::at(root))?;
    let _claim = Claim::stake(root, part)?;
    let mut folders = Folders::open(root, source, mode, part, warn).map_err(Error::at(root))?;
    let outcome = carry_out(migration, root, walk, part, Some(&mut folders), observer, warn);
    folders.finish();
    outcome
}

/// Checks the options, and returns the converted tree's real path.
fn check(migration: &Migration) -> Result<PathBuf, Error> {
    let refuse = |why: &str| Err(Error::Options(why.into()));
    Plan::new(&migration.converter).map_err(|error| Error::Options(error.to_string()))?;
    if migration.shard.index >= migration.shard.count {
        return refuse("shards are numbered from 0 to one less than their count");
    }
    let source = migration.source.canonicalize().map_err(Error::at(&migration.source))?;
    if !source.is_dir() && !source.is_file() {
        return Err(Error::at(&migration.source)(io::ErrorKind::NotADirectory.into()));
    }
    let Some(destination) = &migration.destination else {
        if migration.converter.is_lossy() && !migration.allow_lossy && !migration.dry_run {
            return refuse(
                "in place, replacing or skipping takes text out of the files; allow a lossy migration to go on",
            );
        }
        return resolve(migration.source_folder()).map_err(Error::at(&migration.source));
    };
    let real = resolve(destination).map_err(Error::at(destination))?;
    if real.starts_with(&source) {
        return refuse("the destination is inside the source");
    }
    let is_own_folder = source.parent() == Some(&real);
    if source.starts_with(&real) && (source.is_dir() || is_own_folder) {
        return refuse("the source is inside the destination");
    }
    folders::check_is_folder(&real).map_err(Error::at(destination))?;
    Ok(real)
}

/// A dry run has no `folders`.
fn carry_out<'a>(
    migration: &'a Migration,
    root: &'a Path,
    walk: Walk,
    part: Part,
    folders: Option<&mut Folders<'a>>,
    observer: &'a (dyn Fn(Event) + Sync),
    warn: Warn<'a>,
) -> Result<Summary, Error> {
    let path = migration.manifest_path();
    let real_path = &resolve(&path).map_err(Error::at(&path))?;
    let existed = path.is_file();
    let mut manifest = if migration.dry_run { None } else { Some(Writer::open(&path)?) };
    let source = match &manifest {
        Some(manifest) => manifest.source()?,
        None if existed && migration.is_in_place() => Source::open(&path)?,
        None => Source::empty(&path),
    };
    let (history, remains) =
        History::of_migration(root, source, real_path, migration.is_in_place())?;
    if let Some(manifest) = &mut manifest {
        manifest.mend(&remains)?;
    }
    let keeps_originals =
        migration.keep_originals && manifest.as_ref().is_some_and(Writer::is_stored);
    let worker = Worker {
        migration,
        source: migration.source_folder(),
        root,
        manifest: real_path,
        target: Target::new(real_path, root, migration.converter.to, migration.is_in_place()),
        originals: keeps_originals.then(|| originals::folder_for(&path)),
        history,
        stager: Stager {
            tag: part.tag(),
            durability: migration.is_in_place().then(Durability::default),
        },
        observer,
        first_names: Default::default(),
    };
    let mut run = Run {
        workers: Workers::new(migration.converter.threads),
        worker,
        part,
        folders,
        manifest,
        warn,
        follows_a_run: existed,
        passed_over: HashSet::new(),
        summary: Summary::default(),
    };
    run.look_around()?;
    run.all_batches(walk).map(|()| run.summary)
}

struct Run<'a, 'f> {
    worker: Worker<'a>,
    workers: Workers,
    part: Part,
    folders: Option<&'a mut Folders<'f>>,
    manifest: Option<Writer>,
    warn: Warn<'a>,
    /// Whether a manifest shows that some run has been here before.
    follows_a_run: bool,
    /// Folders that could not be entered, and temporary files of release 1.0.0.
    passed_over: HashSet<PathBuf>,
    summary: Summary,
}

impl Run<'_, '_> {
    /// Learns of other runs, and tidies the top of the tree.
    fn look_around(&mut self) -> Result<(), Error> {
        let Worker { migration, root, .. } = self.worker;
        for folder in root.ancestors() {
            for path in leftovers::manifests_in(folder) {
                self.check_idle(&path)?;
                self.learn(&path);
            }
        }
        // A file may have been moved out of a folder that comes later, and whose manifest knows it.
        if migration.is_in_place() {
            for folder in Walk::new(migration)?.folders() {
                leftovers::manifests_in(&root.join(folder))
                    .iter()
                    .for_each(|path| self.learn(path));
            }
        }
        if let Some(folder) = &self.worker.originals {
            let swept =
                Leftovers::in_folder(folder).and_then(|found| found.remove_temporaries(self.part));
            swept
                .or_else(|error| crate::files::is_granted(Err(error)).map(drop))
                .map_err(Error::at(folder))?;
        }
        self.tidy(Path::new(""))
    }

    /// Takes another run's manifest into account.
    fn learn(&mut self, path: &Path) {
        if self.worker.migration.is_in_place()
            && let Err(flaw) = self.worker.history.learn(path)
        {
            (self.warn)(
                path,
                &format!("{flaw}, so some files that its run converted may not be recognised"),
            );
        }
    }

    /// Fails if a run that may take the same files is writing the manifest at `path`.
    fn check_idle(&self, path: &Path) -> Result<(), Error> {
        let Worker { migration, root, manifest, .. } = self.worker;
        // Runs on single files claim no more than those.
        let may_overlap = matches!(self.part, Part::Shard(_))
            && !manifest::is_of_fellow(path, root, migration.shard)
            && !path.canonicalize().is_ok_and(|real| real == manifest);
        if may_overlap && !migration.dry_run { Writer::check_idle(path) } else { Ok(()) }
    }

    /// Deals with what other runs have left in a folder of the converted tree.
    fn tidy(&mut self, folder: &Path) -> Result<(), Error> {
        let Worker { migration, source, root, manifest, .. } = self.worker;
        let place = &root.join(folder);
        let found = Leftovers::in_folder(place).map_err(Error::at(place))?;
        self.follows_a_run |=
            folder == Path::new("") && found.manifests.iter().any(|path| path != manifest);
        for path in &found.manifests {
            self.check_idle(path)?;
            self.learn(path);
        }
        self.worker.history.sort();
        if !migration.dry_run {
            found.remove_temporaries(self.part).map_err(Error::at(place))?;
        }
        if found.old_names.is_empty() || !self.follows_a_run {
            return Ok(());
        }
        // Release 1.0.0 named a temporary file by the hash of its target's path, and never recorded it.
        let hashes = leftovers::old_hashes(source, folder).map_err(Error::at(place))?;
        for (name, hash) in found.old_names {
            let path = folder.join(name);
            let is_copied =
                !migration.is_in_place() && source.join(&path).symlink_metadata().is_ok();
            let is_unrecorded =
                self.worker.history.lines_about(&path).is_ok_and(|lines| lines.is_empty());
            if hashes.contains(&hash) && !is_copied && is_unrecorded {
                if !migration.dry_run && self.part.may_remove(hash) {
                    temporary::remove(&root.join(&path)).map_err(Error::at(place))?;
                }
                self.passed_over.insert(path);
            }
        }
        Ok(())
    }

    fn enter(&mut self, folder: &Path) -> Result<(), Left> {
        let is_new = match &mut self.folders {
            Some(folders) => folders.enter(folder)?,
            None => folders::check_is_folder(&self.worker.root.join(folder)).map(|()| false)?,
        };
        match if is_new { Ok(()) } else { self.tidy(folder) } {
            Err(Error::Io { error, .. }) => Err(error.into()),
            tidied => tidied.map_err(|error| Left(Outcome::IoError, error.to_string())),
        }
    }

    fn all_batches(&mut self, mut walk: Walk) -> Result<(), Error> {
        loop {
            let jobs = self.next_batch(&mut walk);
            if jobs.is_empty() {
                return self.worker.stager.sync().map_err(Error::at(self.worker.root));
            }
            self.folders.iter_mut().for_each(|folders| folders.share());
            let worker = &self.worker;
            let is_interrupted = || worker.migration.converter.is_interrupted();
            let batch = self.workers.map(jobs, |(path, job)| match job {
                _ if is_interrupted() => None,
                // A file that the interrupt has cut short is not at fault.
                Job::Migrate { is_verbatim } => Some(worker.migrate(path, is_verbatim))
                    .filter(|file| file.record.outcome.is_done() || !is_interrupted()),
                Job::Report(left) => {
                    let mut record = Record::new(path, Outcome::IoError);
                    record.leave(left);
                    let lines = worker.history.lines_about(&record.path).unwrap_or_default();
                    let is_news = history::is_news(&lines, worker.target.root, &record);
                    Some(Migrated {
                        is_news: is_news && is_inside_tree(&record.path),
                        record,
                        staged: None,
                    })
                }
            });
            let is_whole = batch.iter().all(Option::is_some);
            self.commit(batch.into_iter().flatten().collect())?;
            if !is_whole {
                self.worker.stager.sync().map_err(Error::at(self.worker.root))?;
                return Err(Error::Interrupted);
            }
        }
    }

    fn next_batch(&mut self, walk: &mut Walk) -> Vec<(PathBuf, Job)> {
        let (mut jobs, mut bytes) = (Vec::new(), 0);
        while jobs.len() < BATCH_FILES && bytes < BATCH_BYTES {
            let Some(Entry { path, kind }) = walk.next() else { break };
            if !self.passed_over.is_empty()
                && path.ancestors().any(|path| self.passed_over.contains(path))
            {
                continue;
            }
            let job = match kind {
                Kind::File | Kind::Verbatim => {
                    if self.worker.migration.is_in_place() {
                        bytes += size_of(&self.worker.source.join(&path));
                    }
                    Job::Migrate { is_verbatim: matches!(kind, Kind::Verbatim) }
                }
                Kind::Folder => {
                    let Err(left) = self.enter(&path) else { continue };
                    self.passed_over.insert(path.clone());
                    Job::Report(left)
                }
                Kind::Unreadable(error) => Job::Report(error.into()),
            };
            jobs.push((path, job));
        }
        jobs
    }

    fn commit(&mut self, mut batch: Vec<Migrated>) -> Result<(), Error> {
        self.record(&batch)?;
        if batch.iter().any(|file| file.staged.is_some()) {
            let stager = &self.worker.stager;
            self.manifest.iter_mut().try_for_each(Writer::sync)?;
            stager.sync().map_err(Error::at(self.worker.root))?;
            self.workers.map(batch.iter_mut().collect(), |file| {
                let failure = file.staged.take().and_then(|staged| stager.replace(staged).err());
                file.is_news = failure.map(|error| file.record.leave(error.into())).is_some();
            });
            self.record(&batch)?;
        }
        for Migrated { record, .. } in &batch {
            self.summary.add(record);
            (self.worker.observer)(Event::Finished(record));
        }
        Ok(())
    }

    fn record(&mut self, batch: &[Migrated]) -> Result<(), Error> {
        let target = self.worker.target;
        let lines =
            batch.iter().filter(|file| file.is_news).map(|file| Line::new(target, &file.record));
        self.manifest.as_mut().map_or(Ok(()), |manifest| manifest.append(lines))
    }
}

enum Job {
    Migrate { is_verbatim: bool },
    Report(Left),
}
