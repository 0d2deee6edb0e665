//! The order of a migration's steps.
//!
//! Files are converted in parallel, a batch at a time. In place, a batch's new files and its manifest
//! lines are then made durable together, and only after that is any original replaced. So whenever
//! the run is killed, the manifest knows the hash of every file that is already new.

use std::fs::{self, File};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::file::{Staged, Worker, check_unchanged};
use super::folders::Folders;
use super::history::History;
use super::manifest::{self, Line, Writer};
use super::walk::{Entry, Kind, Walk, is_inside_tree};
use super::{Error, Event, Migration, Outcome, Record, Summary};
use crate::files::resolve;
use crate::pipeline::Plan;
use crate::{OnError, files};

const BATCH_FILES: usize = 4096;
/// In place, a batch needs about this much free space beyond its largest file.
const BATCH_BYTES: u64 = 256 << 20;

pub(super) fn run(given: &Migration, observer: &(dyn Fn(Event) + Sync)) -> Result<Summary, Error> {
    let root = check(given)?;
    let threads = given.converter.thread_count();
    let migration = &Migration {
        converter: given.converter.clone().threads(threads),
        destination: given.destination.as_ref().map(|_| root.clone()),
        ..given.clone()
    };
    let walk = Walk::new(migration)?;
    let mut folders = Folders::new(migration);
    folders.enter(Path::new("")).map_err(Error::at(&root))?;
    let (history, manifest) = open_manifests(migration, &root)?;
    let source = migration.source_folder();
    let worker = Worker {
        migration,
        source,
        root: &root,
        history: &history,
        durability: Default::default(),
        observer,
        first_names: Default::default(),
    };
    let mut run =
        Run { worker, folders, manifest, summary: Summary::default(), blocked: Vec::new() };
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    let outcome = match pool {
        Ok(pool) => pool.install(|| run.all_batches(walk)),
        Err(error) => Err(Error::at(source)(std::io::Error::other(error))),
    };
    run.folders.finish();
    outcome.map(|()| run.summary)
}

/// Checks the options, and returns the converted tree's real path.
fn check(migration: &Migration) -> Result<PathBuf, Error> {
    let refuse = |why: &str| Err(Error::Options(why.into()));
    Plan::new(&migration.converter).map_err(|error| Error::Options(error.to_string()))?;
    if migration.shard.0 >= migration.shard.1 {
        return refuse("shards are numbered from 0 to one less than their count");
    }
    let source = migration.source.canonicalize().map_err(Error::at(&migration.source))?;
    let Some(destination) = &migration.destination else {
        if migration.converter.on_error != OnError::Strict
            && !migration.allow_lossy
            && !migration.dry_run
        {
            return refuse(
                "in place, replacing or skipping destroys the only copy; allow a lossy migration to go on",
            );
        }
        return resolve(migration.source_folder()).map_err(Error::at(&migration.source));
    };
    let destination = resolve(destination).map_err(Error::at(destination))?;
    if destination.starts_with(&source) {
        return refuse("the destination is inside the source");
    }
    let is_own_folder = source.parent() == Some(&destination);
    if source.starts_with(&destination) && (source.is_dir() || is_own_folder) {
        return refuse("the source is inside the destination");
    }
    Ok(destination)
}

/// Reads this run's manifest, and any in the default place, which runs with other shards left.
fn open_manifests(migration: &Migration, root: &Path) -> Result<(History, Option<Writer>), Error> {
    let mut history = History::default();
    let mut learn = |line: Line, own: bool| {
        let path = line.path();
        if migration.owns(&path) {
            if migration.destination.is_none() {
                history.learn(&line, &path);
            }
            if own && line.root() == root {
                history.note_own(&line, &path);
            }
        }
    };
    let own = migration.manifest_path();
    let real_own = resolve(&own).map_err(Error::at(&own))?;
    let neighbours = fs::read_dir(root)
        .into_iter()
        .flatten()
        .flatten()
        .filter(|entry| manifest::is_default_name(&entry.file_name()));
    let mut others: Vec<_> =
        neighbours.map(|entry| entry.path()).filter(|path| *path != real_own).collect();
    others.extend((migration.dry_run && own.is_file()).then(|| own.clone()));
    for path in others.iter().filter(|_| migration.destination.is_none()) {
        manifest::read(path, &File::open(path).map_err(Error::at(path))?, |line| {
            learn(line, false)
        })?;
    }
    let writer = (!migration.dry_run)
        .then(|| Writer::open(&own, root, migration.converter.to, |line| learn(line, true)))
        .transpose()?;
    Ok((history, writer))
}

enum Job {
    Migrate(PathBuf),
    Report(Box<Record>),
}

struct Run<'a> {
    worker: Worker<'a>,
    folders: Folders<'a>,
    manifest: Option<Writer>,
    summary: Summary,
    /// Folders that could not be made, and whose contents are passed over.
    blocked: Vec<PathBuf>,
}

impl Run<'_> {
    fn all_batches(&mut self, mut walk: Walk) -> Result<(), Error> {
        loop {
            let jobs = self.next_batch(&mut walk);
            if jobs.is_empty() {
                return self.sync();
            }
            let results = jobs.into_par_iter().map(|job| match job {
                Job::Migrate(path) => self.worker.migrate(path),
                Job::Report(record) => (*record, None),
            });
            let (records, staged) = results.unzip();
            self.commit(records, staged)?;
        }
    }

    fn next_batch(&mut self, walk: &mut Walk) -> Vec<Job> {
        let Migration { destination, dry_run, .. } = self.worker.migration;
        let (mut jobs, mut bytes) = (Vec::new(), 0);
        while jobs.len() < BATCH_FILES && bytes < BATCH_BYTES {
            let Some(Entry { path, kind }) = walk.next() else { break };
            if self.blocked.iter().any(|folder| path.starts_with(folder)) {
                continue;
            }
            let error = match kind {
                Kind::File => {
                    if destination.is_none() {
                        bytes += self
                            .worker
                            .source
                            .join(&path)
                            .symlink_metadata()
                            .map_or(0, |file| file.len());
                    }
                    jobs.push(Job::Migrate(path));
                    continue;
                }
                Kind::Folder => {
                    self.folders.enter(&path).inspect_err(|_| self.blocked.push(path.clone())).err()
                }
                Kind::Leftover if destination.is_none() && !dry_run => {
                    fs::remove_file(self.worker.root.join(&path)).err()
                }
                Kind::Leftover => None,
                Kind::Unreadable(error) => Some(error),
            };
            if let Some(error) = error {
                let outcome = if error.kind() == ErrorKind::AlreadyExists {
                    Outcome::Conflict
                } else {
                    Outcome::IoError
                };
                jobs.push(Job::Report(Box::new(Record {
                    detail: Some(error.to_string()),
                    ..Record::new(path, outcome)
                })));
            }
        }
        jobs
    }

    fn commit(
        &mut self,
        mut records: Vec<Record>,
        staged: Vec<Option<Staged>>,
    ) -> Result<(), Error> {
        let history = self.worker.history;
        self.record(
            records
                .iter()
                .filter(|record| is_inside_tree(&record.path) && !history.is_recorded(record)),
        )?;
        if staged.iter().any(Option::is_some) {
            self.manifest.iter().try_for_each(Writer::sync)?;
            self.sync()?;
            let (root, durability) = (self.worker.root, &self.worker.durability);
            let replace = |(record, staged): (&mut Record, Option<Staged>)| {
                let (Staged { temporary, original }, target) = (staged?, root.join(&record.path));
                Some(
                    match check_unchanged(&target, &original)
                        .and_then(|()| durability.watch(files::folder_of(&target), &original))
                        .and_then(|()| temporary.replace(&target))
                    {
                        Ok(()) => return None,
                        Err(error) => {
                            record.leave(Outcome::IoError, error);
                            record.clone()
                        }
                    },
                )
            };
            let failed: Vec<_> = records.par_iter_mut().zip(staged).filter_map(replace).collect();
            self.record(failed.iter())?;
        }
        for record in &records {
            self.summary.add(record);
            (self.worker.observer)(Event::Finished(record));
        }
        Ok(())
    }

    fn record<'r>(&mut self, records: impl Iterator<Item = &'r Record>) -> Result<(), Error> {
        self.manifest.as_mut().map_or(Ok(()), |manifest| manifest.append(records))
    }

    /// Makes the new files, and the renames before them, durable.
    fn sync(&self) -> Result<(), Error> {
        self.worker.durability.sync().map_err(Error::at(self.worker.root))
    }
}
