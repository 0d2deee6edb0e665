//! Readying each folder of a tree once, before its first file is restored.

use std::collections::HashSet;
use std::path::Path;

use super::restore::Restorer;
use crate::migrate::error::Error;
use crate::migrate::folders::Folders;
use crate::migrate::leftovers::Leftovers;
use crate::migrate::manifest::{self, Writer};
use crate::migrate::part::{Key, Part, Shard, key};

pub(super) struct Visits<'a, 'f> {
    /// The manifest, free of links.
    pub own: &'a Path,
    pub shard: Shard,
    /// A dry run has none.
    pub folders: Option<&'a mut Folders<'f>>,
    pub visited: HashSet<Key>,
}

impl Visits<'_, '_> {
    pub fn lead_to<'p>(
        &mut self,
        restorer: &mut Restorer,
        paths: impl Iterator<Item = &'p Path>,
    ) -> Result<(), Error> {
        let mut new = Vec::new();
        for folder in paths.flat_map(|path| path.ancestors().skip(1)) {
            if self.visited.insert(key(folder)) && restorer.is_reachable(folder) {
                new.push(restorer.root.join(folder));
                // If this fails, so will its files, each with a message.
                self.folders.iter_mut().for_each(|folders| drop(folders.enter(folder)));
            }
        }
        self.folders.iter_mut().for_each(|folders| folders.share());
        new.iter().try_for_each(|folder| self.look_in(restorer, folder))
    }

    /// Heeds the manifests in `folder`, and within the tree removes what a killed run left. Only a
    /// rival is an error, since the recorded hashes guard the files in any case.
    pub fn look_in(&self, restorer: &mut Restorer, folder: &Path) -> Result<(), Error> {
        let found = Leftovers::in_folder(folder).unwrap_or_default();
        for other in &found.manifests {
            let is_own = other.canonicalize().is_ok_and(|real| real == self.own);
            if !is_own && !manifest::is_of_fellow(other, restorer.root, self.shard) {
                self.folders.iter().try_for_each(|_| Writer::check_idle(other))?;
                let _ = restorer.history.learn(other);
            }
        }
        restorer.history.sort();
        if self.folders.is_some() && folder.starts_with(restorer.root) {
            let _ = found.remove_temporaries(Part::Shard(self.shard));
        }
        Ok(())
    }
}
