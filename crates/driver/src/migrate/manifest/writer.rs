//! Appending to a manifest.

use std::fs::{File, OpenOptions, TryLockError};
use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use super::line::Line;
use super::reader::Remains;
use super::source::Source;
use crate::files::{self, durability, locks};
use crate::migrate::error::Error;
use crate::migrate::tree_lock;

/// A manifest that is open for appending, and locked against other runs.
pub(in crate::migrate) struct Writer {
    path: PathBuf,
    file: File,
    /// If not, it is a device or a pipe, which remembers nothing.
    is_stored: bool,
    is_name_durable: bool,
}

/// Makes the file only if nothing at all has its name, since a dangling link could lead anywhere.
fn open_or_create(path: &Path) -> io::Result<File> {
    let mut options = OpenOptions::new();
    options.read(true).append(true);
    match options.clone().create_new(true).open(path) {
        Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
        created => return created,
    }
    if path.is_symlink() && !path.try_exists()? {
        return Err(io::Error::other(
            "a symbolic link that leads nowhere is in the manifest's place",
        ));
    }
    // Holding a pipe's other end too would hide that its reader has gone.
    options.read(path.is_file()).open(path)
}

impl Writer {
    /// Opens or creates a manifest. It must be read and [mended](Self::mend) before it is added to.
    pub fn open(path: &Path) -> Result<Self, Error> {
        let file = open_or_create(path).map_err(Error::at(path))?;
        let is_stored = files::regular_file(&file).map_err(Error::at(path))?.is_some();
        if is_stored {
            tree_lock::patiently(|| is_free(locks::try_lock(&file)))
                .ok_or_else(|| tree_lock::in_use(path))?;
        }
        Ok(Self { path: path.to_owned(), file, is_stored, is_name_durable: false })
    }

    pub fn source(&self) -> Result<Source, Error> {
        if !self.is_stored {
            return Ok(Source::empty(&self.path));
        }
        let source = self.file.try_clone().and_then(|file| Source::of(&self.path, file));
        source.map_err(Error::at(&self.path))
    }

    /// Fails if a run is writing the manifest at `path`.
    pub fn check_idle(path: &Path) -> Result<(), Error> {
        let Ok(file) = File::open(path) else { return Ok(()) };
        tree_lock::patiently(|| is_free(locks::try_lock_shared(&file)))
            .ok_or_else(|| tree_lock::in_use(path))
    }

    pub fn is_stored(&self) -> bool {
        self.is_stored
    }

    /// Takes away what reading the manifest passed over at its end, and fills its gaps with blank lines.
    pub fn mend(&mut self, remains: &Remains) -> Result<(), Error> {
        if !self.is_stored {
            return Ok(());
        }
        self.try_mend(remains).map_err(Error::at(&self.path))
    }

    fn try_mend(&mut self, remains: &Remains) -> io::Result<()> {
        if self.file.metadata()?.len() != remains.len {
            return Err(io::Error::other("the manifest changed while it was in use"));
        }
        for gap in &remains.gaps {
            let mut file = OpenOptions::new().write(true).open(&self.path)?;
            file.seek(SeekFrom::Start(gap.start))?;
            io::copy(&mut io::repeat(b'\n').take(gap.end - gap.start), &mut file)?;
        }
        if remains.len > remains.end {
            self.truncate(remains.end)?;
        }
        let mut last = *b"\n";
        if let Some(before_end) = remains.end.checked_sub(1) {
            self.file.seek(SeekFrom::Start(before_end))?;
            self.file.read_exact(&mut last)?;
        }
        if last == *b"\n" { Ok(()) } else { self.file.write_all(b"\n") }
    }

    fn truncate(&self, len: u64) -> io::Result<()> {
        // On Windows a file that is open for appending cannot be cut.
        OpenOptions::new().write(true).open(&self.path)?.set_len(len)
    }

    /// After a failure the manifest has none of the lines, if it can be cut.
    pub fn append(&mut self, lines: impl IntoIterator<Item = Line>) -> Result<(), Error> {
        let mut bytes = Vec::new();
        for line in lines {
            serde_json::to_writer(&mut bytes, &line).expect("a line is only strings and numbers");
            bytes.push(b'\n');
        }
        self.append_whole(&bytes).map_err(Error::at(&self.path))
    }

    fn append_whole(&mut self, bytes: &[u8]) -> io::Result<()> {
        if !self.is_stored || bytes.is_empty() {
            return self.file.write_all(bytes);
        }
        let len = self.file.metadata()?.len();
        self.file.write_all(bytes).or_else(|error| self.truncate(len).and(Err(error)))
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
