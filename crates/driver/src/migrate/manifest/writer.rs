//! Appending to a manifest.

use std::fs::{File, OpenOptions, TryLockError};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use super::index::Index;
use super::line::Line;
use super::reader::Remains;
use crate::files::{self, durability, locks};
use crate::migrate::claim;
use crate::migrate::error::Error;

/// A manifest that is open for appending, and locked against other runs.
pub(in crate::migrate) struct Writer {
    path: PathBuf,
    file: File,
    /// If not, it is a device or a pipe, which remembers nothing.
    is_stored: bool,
    is_name_durable: bool,
}

impl Writer {
    /// Opens or creates a manifest, indexes it as [`Index::open`] does, and mends its end. Lines that
    /// were lost from its midst are an error unless `allows_gaps`.
    pub fn open<P: IntoIterator<Item = PathBuf>>(
        path: &Path,
        allows_gaps: bool,
        places: impl FnMut(&Line) -> P,
    ) -> Result<(Self, Index), Error> {
        let file = OpenOptions::new()
            .read(true)
            .append(true)
            .create(true)
            .open(path)
            .map_err(Error::at(path))?;
        let is_stored = files::regular_file(&file).map_err(Error::at(path))?.is_some();
        let mut writer = Self { path: path.to_owned(), file, is_stored, is_name_durable: false };
        if !is_stored {
            return Ok((writer, Index::empty()));
        }
        claim::patiently(|| is_free(locks::try_lock(&writer.file)))
            .ok_or_else(|| claim::in_use(path))?;
        let (index, remains) = Index::of(
            path,
            writer.file.try_clone().map_err(Error::at(path))?,
            allows_gaps,
            places,
        )?;
        writer.mend(&remains).map_err(Error::at(path))?;
        Ok((writer, index))
    }

    /// Fails if a run is writing the manifest at `path`.
    pub fn check_idle(path: &Path) -> Result<(), Error> {
        let Ok(file) = File::open(path) else { return Ok(()) };
        claim::patiently(|| is_free(locks::try_lock_shared(&file)))
            .ok_or_else(|| claim::in_use(path))
    }

    pub fn is_stored(&self) -> bool {
        self.is_stored
    }

    fn mend(&mut self, Remains { end, gaps }: &Remains) -> io::Result<()> {
        for gap in gaps {
            let mut file = OpenOptions::new().write(true).open(&self.path)?;
            file.seek(SeekFrom::Start(gap.start))?;
            io::copy(&mut io::repeat(b'\n').take(gap.end - gap.start), &mut file)?;
        }
        if self.file.metadata()?.len() > *end {
            // On Windows a file that is open for appending cannot be cut.
            OpenOptions::new().write(true).open(&self.path)?.set_len(*end)?;
        }
        let mut last = *b"\n";
        if let Some(before_end) = end.checked_sub(1) {
            self.file.seek(SeekFrom::Start(before_end))?;
            self.file.read_exact(&mut last)?;
        }
        if last == *b"\n" { Ok(()) } else { self.file.write_all(b"\n") }
    }

    pub fn append(&mut self, lines: impl IntoIterator<Item = Line>) -> Result<(), Error> {
        let mut bytes = Vec::new();
        for line in lines {
            serde_json::to_writer(&mut bytes, &line)
                .map_err(|error| Error::at(&self.path)(error.into()))?;
            bytes.push(b'\n');
        }
        self.file.write_all(&bytes).map_err(Error::at(&self.path))
    }

    /// Makes the lines, and the manifest's own name, durable.
    pub fn sync(&mut self) -> Result<(), Error> {
        if self.is_stored {
            self.file.sync_all().map_err(Error::at(&self.path))?;
            if !std::mem::replace(&mut self.is_name_durable, true) {
                durability::sync_folder(files::folder_of(&self.path))
                    .map_err(Error::at(&self.path))?;
            }
        }
        Ok(())
    }
}

/// Some network file systems have no locks; that is no reason to refuse them.
fn is_free(locking: Result<(), TryLockError>) -> Option<()> {
    (!matches!(locking, Err(TryLockError::WouldBlock))).then_some(())
}
