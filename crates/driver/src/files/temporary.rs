//! Temporary files, which are listed so that a program that is told to stop can remove them.

use std::collections::BTreeSet;
use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError, RwLock};
use std::time::UNIX_EPOCH;

use super::names;
use crate::sync::lock;

static LISTED: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());
/// False once the program is ending. It is held for reading between making a file and listing it.
static ALLOWED: RwLock<bool> = RwLock::new(true);

/// Removes the temporary file of every unfinished [`OutputFile`](crate::OutputFile) and migration,
/// and makes later ones fail. It is for a program that is about to exit on a signal: call it from
/// a thread, not from the signal handler.
pub fn abandon_outputs() {
    *ALLOWED.write().unwrap_or_else(PoisonError::into_inner) = false;
    for path in std::mem::take(&mut *lock(&LISTED)) {
        // Nothing more can be done about one that will not go.
        let _ = remove(&path);
    }
}

/// Removes a temporary file, or a temporary folder, which is always empty.
pub(crate) fn remove(path: &Path) -> io::Result<()> {
    let removed = super::remove_file(path).or_else(|error| fs::remove_dir(path).map_err(|_| error));
    super::if_present(removed).map(drop)
}

/// The name of a temporary file. Dropping it removes the file.
#[derive(Debug)]
pub(crate) struct TemporaryPath {
    /// Empty once it has been renamed.
    path: PathBuf,
    /// The file as it was when it was closed.
    written: Option<Box<Metadata>>,
}

impl TemporaryPath {
    /// Makes something under a new name beside `target`. `make` must fail if that name is taken.
    pub fn make<T>(
        target: &Path,
        owner: Option<u64>,
        make: impl FnOnce(&Path) -> io::Result<T>,
    ) -> io::Result<(T, Self)> {
        Self::make_at(super::folder_of(target).join(names::temporary(owner)), make)
    }

    /// The same with a name from [`names::temporary`].
    pub fn make_at<T>(
        path: PathBuf,
        make: impl FnOnce(&Path) -> io::Result<T>,
    ) -> io::Result<(T, Self)> {
        let allowed = ALLOWED.read().unwrap_or_else(PoisonError::into_inner);
        if !*allowed {
            return Err(io::Error::other("the program is ending"));
        }
        let made = make(&path)?;
        lock(&LISTED).insert(path.clone());
        Ok((made, Self { path, written: None }))
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Its [`change_time`](super::change_time), or the present where files have none.
    pub fn time_of_writing(&self) -> i64 {
        let now = || UNIX_EPOCH.elapsed().map_or(0, |span| span.as_nanos() as i64);
        self.written.as_deref().and_then(super::change_time).unwrap_or_else(now)
    }

    /// Takes the place of `target`, whether or not that exists.
    pub fn replace(self, target: &Path) -> io::Result<()> {
        self.rename(|path| super::rename_over(path, target))
    }

    /// Becomes `target`, or fails with [`ErrorKind::AlreadyExists`].
    pub fn add(self, target: &Path) -> io::Result<()> {
        self.rename(|path| super::rename_new(path, target))
    }

    fn rename(mut self, rename: impl FnOnce(&Path) -> io::Result<()>) -> io::Result<()> {
        if let Some(written) = &self.written {
            let content = |file: &Metadata| (file.len(), file.modified().ok());
            let is_same = |now: Metadata| {
                super::may_be_same_file(written, &now) && content(written) == content(&now)
            };
            if !super::if_present(self.path.symlink_metadata())?.is_some_and(is_same) {
                return Err(io::Error::other("something else has touched its temporary file"));
            }
        }
        rename(&self.path)?;
        lock(&LISTED).remove(&std::mem::take(&mut self.path));
        Ok(())
    }
}

impl Drop for TemporaryPath {
    fn drop(&mut self) {
        if self.path != Path::new("") {
            // The error that led here matters more than this one.
            let _ = remove(&self.path);
            lock(&LISTED).remove(&self.path);
        }
    }
}

/// A temporary file being written.
#[derive(Debug)]
pub(crate) struct Temporary {
    file: File,
    path: TemporaryPath,
    written: u64,
    /// How far disk space has been asked for.
    reserved: u64,
    makes_holes: bool,
}

impl Temporary {
    /// If it stands for an `original`, only its owner can read it until it is given another mode.
    pub fn beside(
        target: &Path,
        owner: Option<u64>,
        original: Option<&Metadata>,
    ) -> io::Result<Self> {
        let (file, path) = TemporaryPath::make(target, owner, |path| match original {
            Some(original) => super::create_for(path, original),
            None => super::create_new(path, false),
        })?;
        Ok(Self { file, path, written: 0, reserved: 0, makes_holes: false })
    }

    pub fn file(&self) -> &File {
        &self.file
    }

    /// If the file that `original` describes has holes, blocks of zeros become holes from now on.
    pub fn keep_holes_of(&mut self, original: &Metadata) {
        self.makes_holes |= super::has_holes(original);
    }

    /// Ends the content: gives back the space that was reserved beyond it, or adds a final hole.
    pub fn end(&mut self) -> io::Result<()> {
        let has_spare = std::mem::take(&mut self.reserved) > self.written;
        if std::mem::take(&mut self.makes_holes) || has_spare {
            self.file.set_len(self.written)
        } else {
            Ok(())
        }
    }

    /// Closes it, after [`end`](Self::end). Only this very file can then be renamed.
    pub fn close(mut self) -> io::Result<TemporaryPath> {
        let written = self.file.metadata()?;
        if written.len() != self.written {
            return Err(io::Error::new(
                ErrorKind::UnexpectedEof,
                "its temporary file has the wrong length",
            ));
        }
        super::close(self.file)?;
        let written =
            if super::ACTS_ON_CLOSE { self.path.path.symlink_metadata()? } else { written };
        self.path.written = Some(written.into());
        Ok(self.path)
    }

    /// Writes or skips the first blocks of `bytes` that are alike in being zeros or not.
    fn write_with_holes(&mut self, bytes: &[u8]) -> io::Result<usize> {
        const BLOCK: usize = 4096;
        let is_zeros = |block: &[u8]| *block == [0; BLOCK][..block.len()];
        let (first, rest) = bytes.split_at(bytes.len().min(BLOCK - self.written as usize % BLOCK));
        let is_hole = is_zeros(first);
        let alike = rest.chunks(BLOCK).take_while(|block| is_zeros(block) == is_hole);
        let len = first.len() + alike.map(<[u8]>::len).sum::<usize>();
        if is_hole {
            self.file.seek(SeekFrom::Current(len as i64)).map(|_| len)
        } else {
            self.file.write(&bytes[..len])
        }
    }
}

impl Write for Temporary {
    /// Writing into space that is already allocated is about a third faster on ext4.
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let end = self.written + bytes.len() as u64;
        if end > self.reserved.max(1 << 20) && !self.makes_holes {
            self.reserved = end + end.min(64 << 20);
            super::reserve(&self.file, self.written..self.reserved);
        }
        let len = if self.makes_holes {
            self.write_with_holes(bytes)?
        } else {
            self.file.write(bytes)?
        };
        self.written += len as u64;
        Ok(len)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
