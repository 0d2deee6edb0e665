//! A file's bytes: in memory if they are few, else read again for each pass.

use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::path::Path;

use super::record::Digest;
use crate::{Converter, Error, Report, files};

const SMALL: u64 = 1 << 20;

pub(super) enum Content<'a> {
    Small(Vec<u8>),
    Large(&'a File),
}

impl<'a> Content<'a> {
    /// `size` is what the file claims, which some do wrongly.
    pub fn of(mut file: &'a File, size: u64) -> io::Result<Self> {
        if size < SMALL {
            let mut bytes = Vec::with_capacity(size as usize + 1);
            if Read::take(&mut file, SMALL).read_to_end(&mut bytes)? < SMALL as usize {
                return Ok(Self::Small(bytes));
            }
        }
        Ok(Self::Large(file))
    }

    pub fn reader(&self) -> io::Result<Box<dyn Read + Send + '_>> {
        Ok(match *self {
            Self::Small(ref bytes) => Box::new(&bytes[..]),
            Self::Large(mut file) => Box::new(file.rewind().map(|()| file)?),
        })
    }

    pub fn copy_to(&self, writer: &mut impl Write) -> io::Result<()> {
        match self {
            Self::Small(bytes) => writer.write_all(bytes),
            Self::Large(_) => {
                io::copy(&mut io::BufReader::with_capacity(1 << 18, self.reader()?), writer)
                    .map(drop)
            }
        }
    }

    pub fn digest(&self) -> io::Result<Digest> {
        let mut hashing = Hashing::new(io::sink());
        self.copy_to(&mut hashing).map(|()| hashing.digest())
    }

    /// Converts into `writer`, and digests what was written.
    pub fn convert(
        &self,
        converter: &Converter,
        writer: impl Write + Send,
        progress: impl FnMut(u64) + Send,
    ) -> Result<(Report, Digest), Error> {
        let mut session = converter.session(Hashing::new(writer))?.ours().on_progress(progress);
        let report = match *self {
            Self::Small(ref bytes) => session.append(bytes)?,
            Self::Large(mut file) => {
                file.rewind().map_err(Error::Read).and_then(|()| session.append_file(file))?
            }
        };
        Ok((report, session.finish()?.digest()))
    }
}

pub(super) fn digest_of_link(target: &Path) -> Digest {
    let bytes = files::path_to_bytes(target);
    Digest { size: bytes.len() as u64, hash: blake3::hash(&bytes) }
}

/// The digest of what is at `path`, which must be a link if `is_link` and else a regular file.
pub(super) fn digest_at(path: &Path, is_link: bool) -> io::Result<Option<Digest>> {
    let metadata = path.symlink_metadata()?;
    match (is_link, metadata.is_symlink(), metadata.is_file()) {
        (true, true, _) => Ok(Some(digest_of_link(&path.read_link()?))),
        (false, _, true) => {
            Content::of(&files::open_in_tree(path)?, metadata.len())?.digest().map(Some)
        }
        _ => Ok(None),
    }
}

struct Hashing<W> {
    writer: W,
    hasher: blake3::Hasher,
}

impl<W> Hashing<W> {
    fn new(writer: W) -> Self {
        Self { writer, hasher: blake3::Hasher::new() }
    }

    fn digest(&self) -> Digest {
        Digest { size: self.hasher.count(), hash: self.hasher.finalize() }
    }
}

impl<W: Write> Write for Hashing<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let len = self.writer.write(bytes)?;
        self.hasher.update(&bytes[..len]);
        Ok(len)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()
    }
}
