//! What a migration owes to other runs: it keeps clear of those that are at work, learns from the manifests of
//! earlier ones, and removes what killed ones have left.

use std::collections::HashSet;
use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};

use super::error::Error;
use super::folders::Warn;
use super::history::History;
use super::leftovers::{self, Leftovers};
use super::manifest::{self, Writer};
use super::options::Migration;
use super::part::Part;
use super::walk::Walk;
use crate::files::{self, temporary};

pub(super) struct OtherRuns<'a> {
    pub migration: &'a Migration,
    /// The converted tree and this run's manifest, free of links.
    pub root: &'a Path,
    pub manifest: &'a Path,
    pub part: Part,
    pub warn: Warn<'a>,
    /// Whether a manifest shows that some run has been here before.
    pub follows_a_run: bool,
    /// Temporary files of release 1.0.0, whose names do not show that they are ours.
    pub old_temporaries: HashSet<PathBuf>,
}

impl OtherRuns<'_> {
    /// Reads the manifests above the tree, and in place those within it. Then tidies its top.
    pub fn look_around(&mut self, history: &mut History) -> Result<(), Error> {
        for folder in self.root.ancestors() {
            for path in leftovers::manifests_in(folder) {
                self.check_idle(&path)?;
                self.learn(history, &path);
            }
        }
        // A file may have been moved out of a folder that comes later, and whose manifest knows it.
        if self.migration.is_in_place() {
            for folder in Walk::new(self.migration)?.folders() {
                for path in leftovers::manifests_in(&self.root.join(folder)) {
                    self.learn(history, &path);
                }
            }
        }
        self.tidy(history, Path::new(""))
    }

    /// Removes the temporary files among the kept originals, unless those are closed to this user.
    pub fn tidy_originals(&self, folder: &Path) -> Result<(), Error> {
        let removed =
            Leftovers::in_folder(folder).and_then(|found| found.remove_temporaries(self.part));
        files::is_granted(removed).map(drop).map_err(Error::at(folder))
    }

    /// Deals with what other runs have left in a folder of the converted tree.
    pub fn tidy(&mut self, history: &mut History, folder: &Path) -> Result<(), Error> {
        let place = &self.root.join(folder);
        let found = Leftovers::in_folder(place).map_err(Error::at(place))?;
        if folder == Path::new("") && found.manifests.iter().any(|path| path != self.manifest) {
            self.follows_a_run = true;
        }
        for path in &found.manifests {
            self.check_idle(path)?;
            self.learn(history, path);
        }
        history.sort();
        if !self.migration.dry_run {
            found.remove_temporaries(self.part).map_err(Error::at(place))?;
        }
        if !found.old_names.is_empty() && self.follows_a_run {
            self.remove_old_temporaries(history, folder, found.old_names)
                .map_err(Error::at(place))?;
        }
        Ok(())
    }

    /// Release 1.0.0 named a temporary file by the hash of its target's path, and never recorded it.
    fn remove_old_temporaries(
        &mut self,
        history: &History,
        folder: &Path,
        names: Vec<(OsString, u64)>,
    ) -> io::Result<()> {
        let source = self.migration.source_folder();
        let hashes = leftovers::old_hashes(source, folder)?;
        for (name, hash) in names {
            let path = folder.join(name);
            let is_copied =
                !self.migration.is_in_place() && source.join(&path).symlink_metadata().is_ok();
            let is_unrecorded = history.lines_about(&path).is_ok_and(|lines| lines.is_empty());
            if hashes.contains(&hash) && !is_copied && is_unrecorded {
                if !self.migration.dry_run && self.part.may_remove(hash) {
                    temporary::remove(&self.root.join(&path))?;
                }
                self.old_temporaries.insert(path);
            }
        }
        Ok(())
    }

    /// Takes another run's manifest into account. A copy needs none, since its source has not been touched.
    fn learn(&self, history: &mut History, path: &Path) {
        if self.migration.is_in_place()
            && let Err(flaw) = history.learn(path)
        {
            let message =
                format!("{flaw}, so some files that its run converted may not be recognised");
            (self.warn)(path, &message);
        }
    }

    /// Fails if a run that may take the same files is writing the manifest at `path`.
    fn check_idle(&self, path: &Path) -> Result<(), Error> {
        // Runs on single files lock no more than those.
        let may_overlap = matches!(self.part, Part::Shard(_))
            && !manifest::is_of_fellow(path, self.root, self.migration.shard)
            && !path.canonicalize().is_ok_and(|real| real == self.manifest);
        if may_overlap && !self.migration.dry_run { Writer::check_idle(path) } else { Ok(()) }
    }
}
