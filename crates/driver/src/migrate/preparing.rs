//! A file of the tree, and the new one that is to take its place or to be its copy.

use std::cell::OnceCell;
use std::fs::{File, Metadata};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::content::{Content, Digest};
use crate::files;
use crate::files::durability::Durability;
use crate::files::temporary::{Temporary, TemporaryPath};
use crate::report::Attributes;

/// A regular file that has been opened.
pub(super) struct Original {
    pub path: PathBuf,
    /// From before it was opened, so that any change since then shows.
    pub metadata: Metadata,
    pub content: Content,
    file: File,
    digest: OnceCell<Digest>,
}

fn check_unchanged(path: &Path, original: &Metadata) -> io::Result<()> {
    if files::is_unchanged(original, &path.symlink_metadata()?) {
        Ok(())
    } else {
        Err(io::Error::other("it changed while it was being converted"))
    }
}

impl Original {
    pub fn open(path: PathBuf, metadata: Metadata) -> io::Result<Self> {
        let file = files::open_in_tree(&path)?;
        let content = Content::of(&file, metadata.len())?;
        Ok(Self { path, metadata, content, file, digest: OnceCell::new() })
    }

    pub fn digest(&self) -> io::Result<Digest> {
        if let Some(&known) = self.digest.get() {
            return Ok(known);
        }
        let digest = self.content.digest()?;
        Ok(*self.digest.get_or_init(|| digest))
    }

    pub fn check_unchanged(&self) -> io::Result<()> {
        check_unchanged(&self.path, &self.metadata)
    }

    /// Whether the file at `path` lets somebody in whom this one keeps out.
    pub fn is_narrower_than(&self, path: &Path) -> io::Result<bool> {
        files::is_wider(&files::open_in_tree(path)?, &self.file)
    }

    /// Its identity and the number of its names, if it has several.
    pub fn hard_links(&self) -> Option<((u64, u64), u64)> {
        files::hard_links(&self.file, &self.metadata)
    }

    /// Says why, if replacing the file would separate it from other names.
    pub fn separation(&self) -> Option<String> {
        self.hard_links()
            .map(|(_, names)| format!("it has {names} names, which would be separated"))
    }
}

/// New bytes that have not found their place yet.
pub(super) enum Spool {
    InMemory(Vec<u8>),
    OnDisk(Temporary),
    Discarded,
}

impl Write for Spool {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self {
            Self::InMemory(all) => all.write(bytes),
            Self::OnDisk(temporary) => temporary.write(bytes),
            Self::Discarded => Ok(bytes.len()),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// A checked file that is to replace its original once it is durable.
pub(super) struct Prepared {
    pub temporary: TemporaryPath,
    pub target: PathBuf,
    pub original: Metadata,
}

/// Makes the new files of a run.
pub(super) struct Preparer {
    /// See [`Part::tag`](super::part::Part::tag).
    pub tag: u64,
    /// For files that replace the only copy.
    pub durability: Option<Durability>,
}

impl Preparer {
    /// A private file beside `target`. `beside` describes the original that it stands for.
    pub fn temporary(&self, target: &Path, beside: &Metadata) -> io::Result<Temporary> {
        self.watch(target, beside)?;
        let mut temporary = Temporary::beside(target, Some(self.tag), Some(beside))?;
        temporary.keep_holes_of(beside);
        Ok(temporary)
    }

    /// Has the next sync cover the folder of `target`.
    pub fn watch(&self, target: &Path, beside: &Metadata) -> io::Result<()> {
        self.durability
            .iter()
            .try_for_each(|durability| durability.watch(files::folder_of(target), beside))
    }

    /// A place for what `original` is converted to. Many small ones turn out not to be needed.
    pub fn spool(&self, original: &Original, target: &Path) -> io::Result<Spool> {
        Ok(match &original.content {
            Content::Small(bytes) => Spool::InMemory(Vec::with_capacity(2 * bytes.len())),
            Content::Large(..) => Spool::OnDisk(self.temporary(target, &original.metadata)?),
        })
    }

    /// Puts `spool` on the disk; or, if that was discarded, a copy of `original`.
    pub fn write_out(
        &self,
        spool: Spool,
        original: &Original,
        target: &Path,
    ) -> io::Result<Temporary> {
        let copy = |content: &Content| {
            let mut temporary = self.temporary(target, &original.metadata)?;
            content.copy_to(&mut temporary).map(|()| temporary)
        };
        let mut temporary = match spool {
            Spool::OnDisk(temporary) => temporary,
            Spool::InMemory(bytes) => copy(&Content::Small(bytes))?,
            Spool::Discarded => copy(&original.content)?,
        };
        temporary.end().map(|()| temporary)
    }

    /// Gives `temporary` the attributes and times of `original` and closes it. Also returns those that
    /// it could not be given.
    pub fn finish(
        &self,
        temporary: Temporary,
        original: &Original,
    ) -> io::Result<(TemporaryPath, Attributes)> {
        let lost = files::copy_attributes(&original.file, &original.metadata, temporary.file())?
            | files::copy_times(&original.metadata, temporary.file())?;
        Ok((self.close(temporary, &original.metadata)?, lost))
    }

    /// `beside` is what it was made with.
    pub fn close(&self, temporary: Temporary, beside: &Metadata) -> io::Result<TemporaryPath> {
        if let Some(durability) = &self.durability {
            durability.settle(temporary.file(), beside)?;
        }
        temporary.close()
    }

    /// Makes the files that have been closed, and the replacements so far, durable.
    pub fn sync(&self) -> io::Result<()> {
        self.durability.iter().try_for_each(Durability::sync)
    }

    pub fn replace(&self, Prepared { temporary, target, original }: Prepared) -> io::Result<()> {
        self.watch(&target, &original)?;
        check_unchanged(&target, &original)?;
        temporary.replace(&target)
    }
}
