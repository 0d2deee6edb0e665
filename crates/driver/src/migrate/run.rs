//! The order of a migration's steps.
//!
//! Files are converted in parallel, a batch at a time. In place, a batch's new files and its manifest
//! lines are then made durable together, and only after that is any original replaced. So whenever
//! the run is killed, the manifest knows the hash of every file that is already new.

use std::collections::HashSet;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use super::apply::{Migrated, Worker};
use super::batches::{self, Steps};
use super::error::Error;
use super::folders::{self, Folders, Warn};
use super::history::History;
use super::leftovers::{self, Leftovers};
use super::manifest::{self, Line, Source, Target, Writer};
use super::namesakes::Namesakes;
use super::options::Migration;
use super::part::{Part, path_hash};
use super::preparing::Preparer;
use super::record::{Event, Left, Outcome, Summary};
use super::tree_lock::TreeLock;
use super::walk::{Entry, Kind, Walk};
use super::workers::Workers;
use super::{originals, overlap};
use crate::files::durability::Durability;
use crate::files::{self, resolve, temporary};
use crate::options::Settings;
use crate::pipeline::Plan;

const KEPT_ORIGINALS: &str = "the files there are originals that an undo needs as they are";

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
    if !migration.is_in_place() {
        overlap::check_folders(migration, root, part)?;
    }
    let warn = &|path: &Path, message: &str| observer(Event::Warning { path, message });
    if migration.dry_run {
        return carry_out(migration, root, walk, part, None, observer, warn);
    }
    let source = migration.destination.as_ref().map(|_| migration.source_folder());
    let mode = source
        .map(|source| folders::make_root(source, root, part, warn))
        .transpose()
        .map_err(Error::at(root))?;
    let _lock = TreeLock::acquire(root, part)?;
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
        if originals::is_among(&source) {
            return refuse(KEPT_ORIGINALS);
        }
        return resolve(migration.source_folder()).map_err(Error::at(&migration.source));
    };
    let real = resolve(destination).map_err(Error::at(destination))?;
    if originals::is_among(&real) {
        return refuse(KEPT_ORIGINALS);
    }
    overlap::check_paths(&source, &real)?;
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
    // Whoever can write in the tree could have put a link there, to have any file written.
    if migration.manifest.is_none() && path.is_symlink() && !manifest::has_lines(&path) {
        let why = "a symbolic link that leads to no manifest is in the manifest's place";
        return Err(Error::at(&path)(io::Error::other(why)));
    }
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
    if migration.is_in_place() && manifest.as_ref().is_some_and(|manifest| !manifest.is_stored()) {
        let message = "the manifest is no file, so it is not made durable, and a later run cannot resume from it";
        warn(&path, message);
    }
    let keeps_originals = migration.keep_originals && migration.is_in_place() && !migration.dry_run;
    let may_overwrite = migration.overwrite && !migration.is_in_place();
    let namesakes = if may_overwrite { Namesakes::find(migration)? } else { Namesakes::default() };
    let worker = Worker {
        migration,
        source: migration.source_folder(),
        root,
        manifest: real_path,
        target: Target::new(real_path, root, migration.converter.to, migration.is_in_place()),
        originals: keeps_originals.then(|| migration.originals_path()),
        history,
        preparer: Preparer {
            tag: part.tag(),
            durability: migration.is_in_place().then(Durability::default),
        },
        observer,
        first_names: Default::default(),
        namesakes,
        written: Mutex::new(files::identity(real_path).into_iter().collect()),
    };
    let mut run = Run {
        workers: &Workers::new(migration.converter.threads),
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
    workers: &'a Workers,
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
                .or_else(|error| files::is_granted(Err(error)).map(drop))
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
        // Runs on single files lock no more than those.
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
            tidied => tidied.map_err(|error| Left::new(Outcome::IoError, error.to_string())),
        }
    }

    fn all_batches(&mut self, mut walk: Walk) -> Result<(), Error> {
        let workers = self.workers;
        let outcome = batches::run(self, workers, |run| Ok(run.next_job(&mut walk)));
        if matches!(outcome, Ok(()) | Err(Error::Interrupted)) {
            self.worker.preparer.sync().map_err(Error::at(self.worker.root))?;
        }
        outcome
    }

    /// With the space that it may take until it is committed. Folders are entered on the way.
    fn next_job(&mut self, walk: &mut Walk) -> Option<(Job, u64)> {
        loop {
            let Entry { path, kind } = walk.next()?;
            if !self.passed_over.is_empty()
                && path.ancestors().any(|path| self.passed_over.contains(path))
            {
                continue;
            }
            let left = match kind {
                Kind::File | Kind::Verbatim => {
                    let is_in_place = self.worker.migration.is_in_place();
                    let size =
                        if is_in_place { size_of(&self.worker.source.join(&path)) } else { 0 };
                    let is_verbatim = matches!(kind, Kind::Verbatim);
                    return Some((Job::Migrate { path, is_verbatim }, size));
                }
                Kind::Folder => {
                    let Err(left) = self.enter(&path) else { continue };
                    self.passed_over.insert(path.clone());
                    left
                }
                Kind::Unreadable(error) => error.into(),
            };
            return Some((Job::Leave { path, left }, 0));
        }
    }

    fn record<'m>(&mut self, batch: impl IntoIterator<Item = &'m Migrated>) -> Result<(), Error> {
        let Some(manifest) = &mut self.manifest else { return Ok(()) };
        let news = batch.into_iter().filter(|file| file.is_news);
        manifest.append(news.map(|file| Line::new(self.worker.target, &file.record)))
    }
}

enum Job {
    Migrate { path: PathBuf, is_verbatim: bool },
    Leave { path: PathBuf, left: Left },
}

impl Steps for Run<'_, '_> {
    type Job = Job;
    type Attempt = Migrated;

    fn begin(&mut self, _: &[&Job]) -> Result<(), Error> {
        if let Some(folders) = &mut self.folders {
            folders.share();
        }
        Ok(())
    }

    fn attempter(&self) -> impl Fn(&Job, bool) -> Option<Migrated> + Sync {
        let worker = &self.worker;
        let converter = &worker.migration.converter;
        |job, is_retry| match job {
            _ if converter.is_interrupted() => None,
            Job::Leave { path, left } => Some(worker.leave(path.clone(), left.clone())),
            Job::Migrate { path, is_verbatim } => {
                let file = worker.migrate(path.clone(), *is_verbatim, is_retry);
                // A file that the interrupt has cut short is not at fault.
                (file.record.outcome.is_done() || !converter.is_interrupted()).then_some(file)
            }
        }
    }

    fn announce(&mut self, attempts: &[Option<Migrated>]) -> Result<(), Error> {
        self.record(attempts.iter().flatten())
    }

    fn commit(&mut self, batch: Vec<(Job, Migrated)>) -> Result<(), Error> {
        let mut files: Vec<_> = batch.into_iter().map(|(_, file)| file).collect();
        if files.iter().any(|file| file.prepared.is_some()) {
            let preparer = &self.worker.preparer;
            self.manifest.iter_mut().try_for_each(Writer::sync)?;
            preparer.sync().map_err(Error::at(self.worker.root))?;
            // They have been announced, so only a failure is still news.
            files.iter_mut().for_each(|file| file.is_news = false);
            batches::replace_all(preparer, self.workers, files.iter_mut());
            self.record(&files)?;
        }
        for Migrated { record, .. } in &files {
            self.summary.add(record);
            (self.worker.observer)(Event::Finished(record));
        }
        Ok(())
    }
}
