//! The output of a single conversion.

use std::fs::{self, File, Metadata, OpenOptions};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use super::temporary::Temporary;
use crate::error::{DataError, DataErrorKind};
use crate::report::{Attributes, Warning};

/// A file that takes its place only when it is complete.
///
/// Bytes go to a temporary file beside the target, which [`commit`](Self::commit) renames over it
/// and dropping removes. The target's owner, rights and extended attributes are kept where that is
/// allowed, and its rights never widen; its other hard links keep the old content. A symbolic link is
/// followed. A device, a FIFO or a descriptor such as `/dev/stdout` is written directly.
#[derive(Debug)]
pub struct OutputFile {
    destination: Destination,
    is_an_input: bool,
}

#[derive(Debug)]
enum Destination {
    Direct(File),
    Temporary { temporary: Temporary, target: PathBuf, old: Option<Box<(File, Metadata)>> },
}

impl OutputFile {
    /// Starts the file that will be at `path`.
    ///
    /// # Errors
    ///
    /// If a file that is there may not be written, or no file can be made beside it.
    pub fn create(path: impl AsRef<Path>) -> io::Result<Self> {
        let path = path.as_ref();
        let target = follow_links(path)?;
        // Renaming needs no permission on the file itself, but a write-protected one is meant to stay.
        let old = super::if_present(OpenOptions::new().append(true).open(path))?;
        let metadata = old.as_ref().map(super::regular_file).transpose()?.flatten();
        let destination = match target {
            Some(target) if old.is_some() == metadata.is_some() => Destination::Temporary {
                temporary: Temporary::beside(&target, None, metadata.as_ref())?,
                target,
                old: old.zip(metadata).map(Box::new),
            },
            _ => Destination::Direct(old.ok_or(ErrorKind::NotFound)?),
        };
        Ok(Self { destination, is_an_input: false })
    }

    /// Notes that the output is made from `input`, or would have been but for an error. If that is the
    /// very file to be replaced, the commit waits for the disk, and fails if the file has changed
    /// meanwhile. If it is a file that is written directly, writing fails.
    pub fn reads_from(&mut self, input: &File) {
        let input = input.metadata();
        let is_input = |output: &Metadata| {
            super::is_storage(output)
                && input.as_ref().map_or(true, |input| super::may_be_same_file(input, output))
        };
        self.is_an_input |= match &mut self.destination {
            Destination::Direct(file) => file.metadata().is_ok_and(|file| is_input(&file)),
            Destination::Temporary { temporary, old, .. } => {
                input.iter().for_each(|input| temporary.keep_holes_of(input));
                old.as_ref().is_some_and(|old| is_input(&old.1))
            }
        };
    }

    /// Puts the file in its place. As with `cp`, it may not be on the disk yet. On Windows, close an input that it
    /// replaces first.
    ///
    /// # Errors
    ///
    /// If the file cannot be finished or renamed, or replaces an input that has changed meanwhile. What was at the path
    /// then stays.
    pub fn commit(self) -> io::Result<()> {
        self.commit_with_warning().map(drop)
    }

    /// Like [`commit`](Self::commit), and tells which attributes of the old file the new one lacks.
    ///
    /// # Errors
    ///
    /// Those of [`commit`](Self::commit).
    pub fn commit_with_warning(self) -> io::Result<Option<Warning>> {
        let Destination::Temporary { mut temporary, target, old } = self.destination else {
            return Ok(None);
        };
        temporary.end()?;
        let mut lost = Attributes::default();
        if let Some((file, metadata)) = old.as_deref() {
            lost = super::copy_attributes(file, metadata, temporary.file())?;
            if self.is_an_input {
                temporary.file().sync_all()?;
                if !super::is_unchanged(metadata, &fs::metadata(&target)?) {
                    return Err(io::Error::other("the file changed while it was being converted"));
                }
            }
        }
        // Windows does not replace a file that is open.
        drop(old);
        temporary.close()?.replace(&target).map(|()| lost.warning())
    }

    /// Commits the text that was salvaged before `error`, and says whether it did. It does not if
    /// the input was refused unread, or if a part of the inputs would replace one of them; so give
    /// the inputs that were not reached to [`reads_from`](Self::reads_from) first.
    ///
    /// # Errors
    ///
    /// Those of [`commit`](Self::commit).
    pub fn commit_salvaged(self, error: &DataError) -> io::Result<bool> {
        let was_read =
            matches!(error.kind(), DataErrorKind::Malformed | DataErrorKind::EncodingChanges);
        if was_read && !self.is_an_input { self.commit().map(|()| true) } else { Ok(false) }
    }
}

impl Write for OutputFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match &mut self.destination {
            Destination::Direct(_) if self.is_an_input => Err(io::Error::other(
                "this is also an input, and cannot be replaced under this name",
            )),
            Destination::Direct(file) => file.write(bytes),
            Destination::Temporary { temporary, .. } => temporary.write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// The name that `path` leads to, whether or not it exists; or nothing if it names an open
/// descriptor, as `/dev/stdout` does, whose file is not ours to replace.
fn follow_links(path: &Path) -> io::Result<Option<PathBuf>> {
    let mut path = path.to_owned();
    for _ in 0..40 {
        // A path may also pass through `/proc` and out again, as `/proc/self/cwd/f` does.
        let folder = super::folder_of(&path);
        if folder
            .canonicalize()
            .is_ok_and(|real| real.starts_with("/proc") || real == Path::new("/dev/fd"))
        {
            return Ok(None);
        }
        match fs::read_link(&path) {
            Ok(target) => path = folder.join(target),
            Err(error)
                if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::InvalidInput)
                    || cfg!(not(unix)) =>
            {
                return Ok(Some(path));
            }
            Err(error) => return Err(error),
        }
    }
    Err(io::Error::other("too many levels of symbolic links"))
}
