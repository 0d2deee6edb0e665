//! Putting a file into the destination of a copy.

use std::fs::{self, Metadata};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use super::Worker;
use crate::files;
use crate::files::temporary::TemporaryPath;
use crate::migrate::content::digest_at;
use crate::migrate::preparing::{Original, Spool};
use crate::migrate::record::{Left, Outcome, Record};
use crate::sync::lock;

/// What the destination has in a file's place.
#[derive(Clone, Copy, PartialEq)]
enum Occupant {
    Nothing,
    /// What the copy would write.
    Same,
    /// Something that may be overwritten.
    Stale,
}

impl Worker<'_> {
    pub(super) fn copy_file(
        &self,
        record: &mut Record,
        original: &Original,
        spool: Spool,
        target: PathBuf,
    ) -> Result<(), Left> {
        if self.migration.shard.count > 1 {
            self.check_links(original)?;
        }
        let occupant = self.occupant(record, &target)?;
        if occupant == Occupant::Same && original.is_narrower_than(&target)? {
            record.warn(Some(
                "the destination has it already, but open to more users than the source is",
            ));
        }
        if self.migration.dry_run {
            return Ok(());
        }
        // The lock is held until the first name is in place, for the others to link to.
        let links = original.hard_links();
        let mut first_names = links.map(|(identity, _)| (identity, lock(&self.first_names)));
        let first = first_names.as_ref().and_then(|(identity, names)| names.get(identity));
        // Names of one file need not be treated alike: one may lie in a repository.
        match first.filter(|(_, content)| *content == record.after) {
            _ if occupant == Occupant::Same => {}
            Some((first, _)) => {
                let ((), link) = self.make(&target, |path| fs::hard_link(first, path))?;
                self.put(link, &target, occupant)?;
            }
            None => {
                let temporary = self.preparer.write_out(spool, original, &target)?;
                original.check_unchanged()?;
                let (temporary, lost) = self.preparer.finish(temporary, original)?;
                self.put(temporary, &target, occupant)?;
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
        let occupant = self.occupant(record, target)?;
        if occupant != Occupant::Same && !self.migration.dry_run {
            let (lost, temporary) =
                self.make(target, |path| files::copy_link(points_to, metadata, path))?;
            self.put(temporary, target, occupant)?;
            record.warn(lost.warning());
        }
        Ok(())
    }

    fn make<T>(
        &self,
        target: &Path,
        make: impl FnOnce(&Path) -> io::Result<T>,
    ) -> io::Result<(T, TemporaryPath)> {
        TemporaryPath::make(target, Some(self.preparer.tag), make)
    }

    /// A file that has appeared since the look is never replaced, nor one that this run has written. A
    /// destination can have ways of its own to take two names for one, such as the short names of FAT.
    fn put(&self, temporary: TemporaryPath, target: &Path, occupant: Occupant) -> io::Result<()> {
        if !self.migration.overwrite {
            return temporary.add(target);
        }
        let identity = |path: &Path| files::identity(path).filter(|_| !path.is_symlink());
        let new = identity(temporary.path());
        if occupant == Occupant::Nothing {
            lock(&self.written).extend(new);
            return temporary.add(target);
        }
        // The lock is held until the rename is done.
        let mut written = lock(&self.written);
        if identity(target).is_some_and(|old| written.contains(&old)) {
            let why = "this run has written another file here, under another name";
            return Err(io::Error::new(ErrorKind::AlreadyExists, why));
        }
        written.extend(new);
        temporary.replace(target)
    }

    /// Looks at the place of the file that `record` describes.
    fn occupant(&self, record: &mut Record, target: &Path) -> Result<Occupant, Left> {
        let conflict = |why: String| Err(Left::new(Outcome::Conflict, why));
        if target == self.manifest {
            return conflict("the destination has the manifest here".into());
        }
        let Some(found) = files::if_present(digest_at(target, record.outcome == Outcome::Link))?
        else {
            return Ok(Occupant::Nothing);
        };
        if found == record.after {
            if record.outcome == Outcome::Converted {
                record.outcome = Outcome::AlreadyDone;
            }
            return Ok(Occupant::Same);
        }
        if !self.migration.overwrite {
            return conflict("the destination has a different file here".into());
        }
        match self.namesakes.rival_of(&record.path, self.root)? {
            Some(rival) => conflict(format!(
                "the destination takes its name and {rival:?} for one; rename or exclude one of them"
            )),
            None => Ok(Occupant::Stale),
        }
    }
}
