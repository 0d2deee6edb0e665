//! A piece of the input, with some bytes before it.
//!
//! A file may change while it is read, and decoders rely on bytes that stay as they are. So a chunk
//! of a file is a copy, which belongs to the thread that converts it. Its history was read a second
//! time, and is good only for guessing until [`Chunk::resume`] has put it right.

use std::borrow::Cow;
use std::io;

use crate::files::LargeFile;

/// History for a guess; it also covers the longest sequence, a span.
pub(super) const HISTORY: usize = 16 << 10;
const PAGE: usize = 4 << 10;

/// Where a chunk lies in the input.
#[derive(Clone, Copy)]
pub(super) struct Cut {
    pub index: u64,
    /// The offset of the history; a multiple of four.
    pub base: u64,
    /// The offset of the chunk's own bytes.
    pub start: u64,
    pub end: u64,
    pub last: bool,
    /// No more input is at hand, so all that can be written should be.
    pub idle: bool,
}

pub(super) struct Chunk<'a> {
    pub cut: Cut,
    storage: Cow<'a, [u8]>,
    /// The place in `storage` of the byte at `cut.base`.
    origin: usize,
    /// The offset from which the history has been filled in.
    known: u64,
}

impl<'a> Chunk<'a> {
    /// `storage` opens with the history, and then has the chunk's own bytes.
    pub fn new(cut: Cut, storage: impl Into<Cow<'a, [u8]>>) -> Self {
        Self { cut, storage: storage.into(), origin: 0, known: cut.base }
    }

    /// Reads the chunk at `cut` into `buffer`, with only as much history as a guess needs.
    pub fn read(cut: Cut, file: &LargeFile, mut buffer: Vec<u8>) -> io::Result<Self> {
        let len = (cut.end - cut.base) as usize;
        if buffer.len() < len + PAGE {
            // Unlike `resize`, this gets memory that is already zero.
            buffer = vec![0; len + PAGE];
        }
        // On AMD's processors a copy takes twice as long if its target is a few bytes further into
        // a page than its source, which is just where an allocator puts a large buffer.
        let in_page = (file.offset_of(cut.base) % PAGE as u64) as usize;
        let origin = (in_page + PAGE / 2).wrapping_sub(buffer.as_ptr().addr()) % PAGE;
        let known = (cut.start.saturating_sub(HISTORY as u64) & !3).max(cut.base);
        file.read_at(&mut buffer[origin..][(known - cut.base) as usize..len], known)?;
        Ok(Self { cut, storage: buffer.into(), origin, known })
    }

    /// Makes the history end with `unread`, the bytes that the chunk before has left over, as that
    /// chunk saw them. Returns whether it did so already.
    pub fn resume(&mut self, unread: &[u8]) -> bool {
        let offset = self.cut.start - unread.len() as u64;
        assert!(offset >= self.cut.base, "a decoder has fallen behind the history");
        if offset >= self.known && self.from(offset).starts_with(unread) {
            return true;
        }
        let place = self.place_of(offset);
        self.storage.to_mut()[place..][..unread.len()].copy_from_slice(unread);
        self.known = self.known.min(offset);
        false
    }

    fn place_of(&self, offset: u64) -> usize {
        self.origin + (offset - self.cut.base) as usize
    }

    /// The bytes from `offset`, which the history must reach, to the end.
    pub fn from(&self, offset: u64) -> &[u8] {
        debug_assert!(offset >= self.known);
        &self.storage[self.place_of(offset)..self.place_of(self.cut.end)]
    }

    /// The end of the history and its offset, a multiple of four. It is no longer than `limit`, nor
    /// much longer than the chunk, so that guessing never costs more than converting.
    pub fn lead_in(&self, limit: usize) -> (u64, &[u8]) {
        let Cut { start, end, .. } = self.cut;
        let len = (end - start).max(64).min(limit as u64);
        let offset = (start.saturating_sub(len) & !3).max(self.known.next_multiple_of(4));
        (offset, &self.from(offset)[..(start - offset) as usize])
    }

    /// The chunk's memory, if it has its own, for another chunk to use.
    pub fn into_buffer(self) -> Option<Vec<u8>> {
        match self.storage {
            Cow::Owned(buffer) => Some(buffer),
            Cow::Borrowed(_) => None,
        }
    }
}
