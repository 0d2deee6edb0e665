//! Cutting input into chunks. The cuts are blind: each chunk comes with some bytes before it, which
//! hold the start of a sequence that the cut has split.

use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::time::{Duration, Instant};

use super::helpers::callers_code;
use crate::files;

/// How long a chunk waits for a pipe to fill it, at a time and in all.
const PAUSE: Duration = Duration::from_millis(1);
const FILLING: Duration = Duration::from_millis(10);

/// Where bytes come from.
pub(crate) enum Input<'a> {
    Slice(&'a [u8]),
    Mapped(&'a files::Mapping<'a>),
    /// A file that is not mapped, which can say whether reading it would block.
    File(&'a File),
    Reader(&'a mut (dyn Read + Send)),
}

pub(super) struct Chunk<'a> {
    pub index: u64,
    /// The history, then the chunk's own bytes.
    bytes: &'a [u8],
    /// The offset of `bytes[0]`; a multiple of four.
    base: u64,
    /// The offset of the chunk's own bytes.
    pub start: u64,
    pub last: bool,
    /// No more input is at hand, so all that can be written should be.
    pub idle: bool,
}

impl<'a> Chunk<'a> {
    pub fn end(&self) -> u64 {
        self.base + self.bytes.len() as u64
    }

    /// The bytes from `offset`, which the history must reach, to the end.
    pub fn from(&self, offset: u64) -> &'a [u8] {
        &self.bytes[(offset - self.base) as usize..]
    }

    /// The end of the history and its offset, a multiple of four. It is no longer than `limit`, nor
    /// much longer than the chunk, so that guessing never costs more than converting.
    pub fn lead_in(&self, limit: usize) -> (u64, &'a [u8]) {
        let len = (self.end() - self.start).max(64).min(limit as u64);
        let offset = (self.start.saturating_sub(len) & !3).max(self.base);
        (offset, &self.from(offset)[..(self.start - offset) as usize])
    }
}

pub(super) struct Source<'a> {
    input: Input<'a>,
    chunk_size: usize,
    history_len: usize,
    next_index: u64,
    offset: u64,
    ended: bool,
    idle: bool,
    /// Of a stream: the bytes just before `offset`.
    history: Vec<u8>,
}

impl<'a> Source<'a> {
    pub fn new(input: Input<'a>, chunk_size: usize, history_len: usize) -> Self {
        Self {
            input,
            chunk_size,
            history_len,
            next_index: 0,
            offset: 0,
            ended: false,
            idle: false,
            history: Vec::new(),
        }
    }

    pub fn next_index(&self) -> u64 {
        self.next_index
    }

    /// How many chunks are left, as far as is known.
    pub fn chunks_left(&self) -> usize {
        match self.memory() {
            _ if self.ended => 0,
            Some(bytes) => (bytes.len() - self.offset as usize).div_ceil(self.chunk_size),
            None if self.idle => 1,
            None => usize::MAX,
        }
    }

    fn memory(&self) -> Option<&'a [u8]> {
        match self.input {
            Input::Slice(bytes) => Some(bytes),
            Input::Mapped(mapping) => Some(mapping.bytes()),
            Input::File(_) | Input::Reader(_) => None,
        }
    }

    fn base_for(&self, offset: u64) -> u64 {
        offset.saturating_sub(self.history_len as u64) & !3
    }

    /// The next chunk, a stream's being read into `buffer`. Before a read that may block, `drain`
    /// waits for the earlier chunks and says whether to go on; else their error would have to wait
    /// for input that may never come.
    pub fn next<'b>(
        &mut self,
        buffer: &'b mut Vec<u8>,
        drain: impl FnOnce(u64) -> bool,
    ) -> io::Result<Option<Chunk<'b>>>
    where
        'a: 'b,
    {
        if self.ended || self.memory().is_some() {
            return Ok(self.next_in_memory());
        }
        let (base, kept) = (self.base_for(self.offset), self.history.len());
        buffer.resize(buffer.len().max(kept), 0);
        buffer[..kept].copy_from_slice(&self.history);
        if self.idle && !self.is_ready() && !drain(self.next_index) {
            return Ok(None);
        }
        let len = self.fill(buffer, kept).inspect_err(|_| self.ended = true)?;
        let next_base = self.base_for(base + len as u64);
        self.history.clear();
        self.history.extend(&buffer[(next_base - base) as usize..len]);
        Ok(Some(self.hand_out(&buffer[..len])))
    }

    /// The next chunk, if there is one and it needs no reading.
    pub fn next_in_memory(&mut self) -> Option<Chunk<'a>> {
        let bytes = self.memory().filter(|_| !self.ended)?;
        let end = bytes.len().min(self.offset as usize + self.chunk_size);
        self.ended = end == bytes.len();
        Some(self.hand_out(&bytes[self.base_for(self.offset) as usize..end]))
    }

    fn hand_out<'b>(&mut self, bytes: &'b [u8]) -> Chunk<'b> {
        let (start, base) = (self.offset, self.base_for(self.offset));
        let chunk =
            Chunk { index: self.next_index, bytes, base, start, last: self.ended, idle: self.idle };
        (self.next_index, self.offset) = (chunk.index + 1, chunk.end());
        chunk
    }

    fn is_ready(&self) -> bool {
        match self.input {
            Input::File(file) => files::is_readable(file, Some(PAUSE)).unwrap_or(!self.idle),
            _ => !self.idle,
        }
    }

    /// Reads a chunk into `buffer` after `len` bytes, and returns the new length.
    fn fill(&mut self, buffer: &mut Vec<u8>, mut len: usize) -> io::Result<usize> {
        let (full, started) = (len + self.chunk_size, Instant::now());
        // Blocking is in order only once all that came before has been written out.
        let mut may_block = self.idle || self.next_index == 0;
        while len < full {
            if !may_block && (!self.is_ready() || started.elapsed() > FILLING) {
                self.idle = true;
                return Ok(len);
            }
            // The buffer grows with the data, so a huge chunk size costs a small input nothing.
            if buffer.len() <= len {
                buffer.resize(full.min(2 * len + (16 << 10)), 0);
            }
            let end = buffer.len().min(full);
            let read = self.read(&mut buffer[len..end])?;
            if read == 0 {
                self.ended = true;
                break;
            }
            len += read;
            (may_block, self.idle) = (false, len < end);
        }
        self.idle = false;
        Ok(len)
    }

    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let result = match &mut self.input {
                Input::File(file) => file.read(buffer),
                Input::Reader(reader) => callers_code(|| reader.read(buffer)),
                Input::Slice(_) | Input::Mapped(_) => Ok(0),
            };
            match (result, &self.input) {
                (Err(error), _) if error.kind() == ErrorKind::Interrupted => {}
                // Another process may have left a shared descriptor non-blocking.
                (Err(error), Input::File(file))
                    if error.kind() == ErrorKind::WouldBlock
                        && files::is_readable(file, None).is_some() => {}
                (result, _) => return result,
            }
        }
    }
}
