//! Temporary files, which are listed so that a program that is told to stop can remove them.

use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError, RwLock};

use crate::files;
use crate::sync::lock;

const PREFIX: &str = ".unishift-";
const SUFFIX: &str = ".tmp";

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
        let _ = fs::remove_file(path);
    }
}

/// The tag, or the random part, if `name` is one that this module gives.
pub(crate) fn tag_of(name: &OsStr) -> Option<&str> {
    name.to_str()?.strip_prefix(PREFIX)?.strip_suffix(SUFFIX)
}

/// The temporary name with this `tag` beside `target`.
pub(crate) fn tagged_path(target: &Path, tag: &str) -> PathBuf {
    target.with_file_name(format!("{PREFIX}{tag}{SUFFIX}"))
}

/// The name of a temporary file. Dropping it removes the file.
#[derive(Debug)]
pub(crate) struct TemporaryPath(Option<PathBuf>);

impl TemporaryPath {
    /// Makes something under a new name beside `target`. With a `tag` the name is fixed, and what an
    /// earlier run left there is replaced.
    pub fn make<T>(
        target: &Path,
        tag: Option<&str>,
        make: impl Fn(&Path) -> io::Result<T>,
    ) -> io::Result<(T, Self)> {
        let allowed = ALLOWED.read().unwrap_or_else(PoisonError::into_inner);
        if !*allowed {
            return Err(io::Error::other("the program is ending"));
        }
        let (made, path) = if let Some(tag) = tag {
            let path = tagged_path(target, tag);
            let made = make(&path).or_else(|error| match error.kind() {
                io::ErrorKind::AlreadyExists => fs::remove_file(&path).and_then(|()| make(&path)),
                _ => Err(error),
            })?;
            (made, path)
        } else {
            let folder = target.parent().unwrap_or(Path::new(""));
            tempfile::Builder::new().prefix(PREFIX).suffix(SUFFIX).make_in(folder, make)?.keep()?
        };
        lock(&LISTED).insert(path.clone());
        Ok((made, Self(Some(path))))
    }

    pub fn path(&self) -> &Path {
        self.0.as_deref().unwrap_or(Path::new(""))
    }

    pub fn rename(mut self, target: &Path) -> io::Result<()> {
        fs::rename(self.path(), target)?;
        lock(&LISTED).remove(&self.0.take().unwrap_or_default());
        Ok(())
    }
}

impl Drop for TemporaryPath {
    fn drop(&mut self) {
        if let Some(path) = &self.0 {
            // The error that led here matters more than this one.
            let _ = fs::remove_file(path);
            lock(&LISTED).remove(path);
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
}

impl Temporary {
    /// If `private`, only its owner can read it until it is given another mode.
    pub fn beside(target: &Path, private: bool) -> io::Result<Self> {
        Self::tagged(target, None, private)
    }

    /// See [`TemporaryPath::make`] for `tag`.
    pub fn tagged(target: &Path, tag: Option<&str>, private: bool) -> io::Result<Self> {
        let (file, path) =
            TemporaryPath::make(target, tag, |path| files::create_new(path, private))?;
        Ok(Self { file, path, written: 0, reserved: 0 })
    }

    pub fn file(&self) -> &File {
        &self.file
    }

    /// Gives back the space that was reserved beyond the end.
    pub fn trim(&mut self) -> io::Result<()> {
        if std::mem::take(&mut self.reserved) > self.written {
            self.file.set_len(self.written)
        } else {
            Ok(())
        }
    }

    pub fn close(self) -> io::Result<TemporaryPath> {
        files::close(self.file).map(|()| self.path)
    }

    pub fn rename(self, target: &Path) -> io::Result<()> {
        self.close()?.rename(target)
    }
}

impl Write for Temporary {
    /// Writing into space that is already allocated is about a third faster on ext4.
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let end = self.written + bytes.len() as u64;
        if end > self.reserved.max(1 << 20) {
            self.reserved = end + end.min(64 << 20);
            files::reserve(&self.file, self.written..self.reserved);
        }
        self.file.write(bytes).inspect(|&len| self.written += len as u64)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
