use std::fs::{self, File, Metadata, OpenOptions};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use crate::files::temporary::Temporary;
use crate::{DataError, DataErrorKind, files};

/// A file that takes its place only when it is complete.
///
/// Bytes go to a temporary file beside the target, which [`commit`](Self::commit) renames over it
/// and dropping removes. The target's mode is kept, and its owner and extended attributes where that
/// is allowed; its other hard links keep the old content. A symbolic link is followed. A device or a
/// FIFO is written directly.
#[derive(Debug)]
pub struct OutputFile(Destination);

#[derive(Debug)]
enum Destination {
    Direct(File),
    Staged {
        temporary: Temporary,
        target: PathBuf,
        old: Option<Box<(File, Metadata)>>,
        replaces_input: bool,
    },
}

impl OutputFile {
    /// Starts the file that will be at `path`.
    pub fn create(path: impl AsRef<Path>) -> io::Result<Self> {
        let path = path.as_ref();
        let target = follow_links(path)?;
        // Renaming needs no permission on the file itself, but a write-protected one is meant to stay.
        let old = match OpenOptions::new().append(true).open(path) {
            Ok(file) => Some(file.metadata().map(|metadata| Box::new((file, metadata)))?),
            Err(error) if error.kind() == ErrorKind::NotFound => None,
            Err(error) => return Err(error),
        };
        Ok(Self(match (target, old) {
            (Some(target), old) if old.as_ref().is_none_or(|old| old.1.is_file()) => {
                let temporary = Temporary::beside(&target, old.is_some())?;
                Destination::Staged { temporary, target, old, replaces_input: false }
            }
            (_, old) => Destination::Direct(old.ok_or(ErrorKind::NotFound)?.0),
        }))
    }

    /// Notes that the output is made from `input`. If that is the very file to be replaced, the
    /// commit waits for the disk, and fails if the file has changed meanwhile.
    pub fn reads_from(&mut self, input: &File) {
        if let Destination::Staged { old: Some(old), replaces_input, .. } = &mut self.0 {
            *replaces_input |=
                input.metadata().map_or(true, |input| files::may_be_same_file(&input, &old.1));
        }
    }

    /// Puts the file in its place. As with `cp`, it may not be on the disk yet.
    pub fn commit(self) -> io::Result<()> {
        let Destination::Staged { mut temporary, target, old, replaces_input } = self.0 else {
            return Ok(());
        };
        temporary.trim()?;
        if let Some((file, metadata)) = old.as_deref() {
            files::copy_attributes(file, metadata, temporary.file())?;
            if replaces_input {
                temporary.file().sync_all()?;
                if !files::is_unchanged(metadata, &fs::metadata(&target)?) {
                    return Err(io::Error::other("the file changed while it was being converted"));
                }
            }
        }
        temporary.rename(&target)
    }

    /// Commits the text that was salvaged before `error`, and says whether it did. It does not if
    /// the input was refused unread, or if a part of the input would replace the whole.
    pub fn commit_salvaged(self, error: &DataError) -> io::Result<bool> {
        let replaces_input = matches!(self.0, Destination::Staged { replaces_input: true, .. });
        let was_read =
            matches!(error.kind(), DataErrorKind::Malformed | DataErrorKind::EncodingChanges);
        if was_read && !replaces_input { self.commit().map(|()| true) } else { Ok(false) }
    }

    fn writer(&mut self) -> &mut dyn Write {
        match &mut self.0 {
            Destination::Direct(file) => file,
            Destination::Staged { temporary, .. } => temporary,
        }
    }
}

impl Write for OutputFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer().flush()
    }
}

/// The name that `path` leads to, whether or not it exists; or nothing if it names an open
/// descriptor, as `/dev/stdout` does, whose file is not ours to replace.
fn follow_links(path: &Path) -> io::Result<Option<PathBuf>> {
    let mut path = path.to_owned();
    for _ in 0..40 {
        if path.starts_with("/dev/fd") || path.starts_with("/proc") {
            return Ok(None);
        }
        match fs::read_link(&path) {
            Ok(target) => path = path.parent().unwrap_or(Path::new("")).join(target),
            Err(_) => return Ok(Some(path)),
        }
    }
    Err(io::Error::other("too many levels of symbolic links"))
}
