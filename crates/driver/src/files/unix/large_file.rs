//! A file that several threads read at once, each into memory of its own.

use std::fs::File;
use std::io::{self, ErrorKind, Seek, SeekFrom};
use std::ops::Range;
use std::os::unix::fs::FileExt;

use crate::files::rewriting::shrank;

/// A smaller file has too few chunks to gain from it.
const MIN_LEN: u64 = 1 << 20;

/// The rest of a regular file, up to the length that it had at first.
pub(crate) struct LargeFile<'a> {
    file: &'a File,
    extent: Range<u64>,
}

impl<'a> LargeFile<'a> {
    /// Takes `file` from its position and moves that to the end; or does nothing, if the file is
    /// small or does not end at `file_len`.
    pub fn new(mut file: &'a File, file_len: u64) -> Option<Self> {
        if file_len < MIN_LEN {
            return None;
        }
        let position = file.stream_position().ok().filter(|&position| position < file_len)?;
        // Some file systems only estimate a file's length.
        if file.read_at(&mut [0; 2], file_len - 1).ok()? != 1 {
            return None;
        }
        file.seek(SeekFrom::Start(file_len)).ok()?;
        Some(Self { file, extent: position..file_len })
    }

    pub fn len(&self) -> u64 {
        self.extent.end - self.extent.start
    }

    /// The offset in the whole file of the byte at `offset` in this part.
    pub fn offset_of(&self, offset: u64) -> u64 {
        self.extent.start + offset
    }

    /// Fills `buffer` with the bytes at `offset` in this part.
    pub fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<()> {
        match self.file.read_exact_at(buffer, self.offset_of(offset)) {
            Err(error) if error.kind() == ErrorKind::UnexpectedEof => Err(shrank()),
            outcome => outcome,
        }
    }
}
