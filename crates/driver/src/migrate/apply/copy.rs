//! Putting a file into the destination of a copy.

use std::fs::{self, Metadata};
use std::io;
use std::path::{Path, PathBuf};

use super::Worker;
use crate::files;
use crate::files::temporary::TemporaryPath;
use crate::migrate::content::digest_at;
use crate::migrate::record::{Left, Outcome, Record};
use crate::migrate::staging::{Draft, Original};
use crate::sync::lock;

impl Worker<'_> {
    pub(super) fn copy_file(
        &self,
        record: &mut Record,
        original: &Original,
        draft: Draft,
        target: PathBuf,
    ) -> Result<(), Left> {
        if self.migration.shard.count > 1 {
            self.check_links(original)?;
        }
        let is_needed = self.is_needed(record, &target)?;
        if self.migration.dry_run {
            return Ok(());
        }
        // The lock is held until the first name is in place, for the others to link to.
        let links = original.hard_links();
        let mut first_names = links.map(|(identity, _)| (identity, lock(&self.first_names)));
        let first = first_names.as_ref().and_then(|(identity, names)| names.get(identity));
        // Names of one file need not be treated alike: one may lie in a repository.
        match first.filter(|(_, content)| *content == record.after) {
            _ if !is_needed => {}
            Some((first, _)) => {
                self.put(self.make(&target, |path| fs::hard_link(first, path))?.1, &target)?
            }
            None => {
                let temporary = self.stager.write_out(draft, original, &target)?;
                original.check_unchanged()?;
                let (temporary, lost) = self.stager.finish(temporary, original)?;
                self.put(temporary, &target)?;
                record.warn(lost.warning());
            }
        }
        if let Some((identity, names)) = &mut first_names {
            names.entry(*identity).or_insert((target, record.after));
        }
        Ok(())
    }

    pub(super) fn copy_link(
        &self,
        record: &mut Record,
        points_to: &Path,
        metadata: &Metadata,
        target: &Path,
    ) -> Result<(), Left> {
        if self.is_needed(record, target)? && !self.migration.dry_run {
            let (lost, temporary) =
                self.make(target, |path| files::copy_link(points_to, metadata, path))?;
            self.put(temporary, target)?;
            record.warn(lost.warning());
        }
        Ok(())
    }

    fn make<T>(
        &self,
        target: &Path,
        make: impl FnOnce(&Path) -> io::Result<T>,
    ) -> io::Result<(T, TemporaryPath)> {
        TemporaryPath::make(target, Some(self.stager.tag), make)
    }

    /// Something may have appeared since the look, such as a name that differs only in letter case.
    fn put(&self, temporary: TemporaryPath, target: &Path) -> io::Result<()> {
        if self.migration.overwrite { temporary.replace(target) } else { temporary.add(target) }
    }

    /// Whether the destination still lacks what `record` describes.
    fn is_needed(&self, record: &mut Record, target: &Path) -> Result<bool, Left> {
        let conflict = |why: &str| Err(Left::new(Outcome::Conflict, why.into()));
        if target == self.manifest {
            return conflict("the destination has the manifest here");
        }
        match files::if_present(digest_at(target, record.outcome == Outcome::Link))? {
            None => Ok(true),
            Some(found) if found == record.after => {
                if record.outcome == Outcome::Converted {
                    record.outcome = Outcome::AlreadyDone;
                }
                Ok(false)
            }
            Some(_) if self.migration.overwrite => Ok(true),
            Some(_) => conflict("the destination has a different file here"),
        }
    }
}
