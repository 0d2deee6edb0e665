//! Cutting input into chunks. The cuts are blind: each chunk comes with some bytes before it, which
//! hold the start of a sequence that the cut has split.

use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::time::{Duration, Instant};

use super::chunk::{Chunk, Cut};
use super::helpers::callers_code;
use crate::files;

/// How long a chunk waits for a pipe to fill it, at a time and in all.
const PAUSE: Duration = Duration::from_millis(1);
const FILLING: Duration = Duration::from_millis(10);

/// Where bytes come from.
pub(crate) enum Input<'a> {
    Slice(&'a [u8]),
    Large(&'a files::LargeFile<'a>),
    /// Any other file or a pipe, which can say whether reading it would block.
    File(&'a File),
    Reader(&'a mut (dyn Read + Send)),
}

impl Input<'_> {
    /// The length, unless this is a stream.
    pub(super) fn len(&self) -> Option<u64> {
        match self {
            Self::Slice(bytes) => Some(bytes.len() as u64),
            Self::Large(file) => Some(file.len()),
            Self::File(_) | Self::Reader(_) => None,
        }
    }
}

/// The next chunk, or what it takes to read it once the source is free for other threads.
pub(super) enum Next<'a> {
    Ready(Chunk<'a>),
    ToRead(Cut, &'a files::LargeFile<'a>),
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
        match self.input.len() {
            _ if self.ended => 0,
            Some(len) => {
                let chunks = (len - self.offset).div_ceil(self.chunk_size as u64);
                usize::try_from(chunks).unwrap_or(usize::MAX)
            }
            None if self.idle => 1,
            None => usize::MAX,
        }
    }

    fn base_for(&self, offset: u64) -> u64 {
        offset.saturating_sub(self.history_len as u64) & !3
    }

    /// The next chunk, a stream's being read into `buffer`, which it then takes. Before a read that
    /// may block, `drain` waits for the earlier chunks and says whether to go on; else their error
    /// would have to wait for input that may never come.
    pub fn next(
        &mut self,
        buffer: &mut Vec<u8>,
        drain: impl FnOnce(u64) -> bool,
    ) -> io::Result<Option<Next<'a>>> {
        if self.ended {
            return Ok(None);
        }
        match self.input {
            Input::Slice(bytes) => {
                let cut = self.next_cut(bytes.len() as u64);
                Ok(Some(Next::Ready(Chunk::new(cut, &bytes[cut.base as usize..cut.end as usize]))))
            }
            Input::Large(file) => Ok(Some(Next::ToRead(self.next_cut(file.len()), file))),
            Input::File(_) | Input::Reader(_) => {
                Ok(self.next_of_stream(buffer, drain)?.map(Next::Ready))
            }
        }
    }

    fn next_of_stream(
        &mut self,
        buffer: &mut Vec<u8>,
        drain: impl FnOnce(u64) -> bool,
    ) -> io::Result<Option<Chunk<'a>>> {
        let kept = self.history.len();
        buffer.resize(buffer.len().max(kept), 0);
        buffer[..kept].copy_from_slice(&self.history);
        if self.idle && !self.is_ready() && !drain(self.next_index) {
            return Ok(None);
        }
        let len = self.fill(buffer, kept).inspect_err(|_| self.ended = true)?;
        let cut = self.cut_at(self.offset + (len - kept) as u64);
        let chunk = Chunk::new(cut, std::mem::take(buffer));
        self.history.clear();
        self.history.extend(chunk.from(self.base_for(cut.end)));
        Ok(Some(chunk))
    }

    /// The place of the next chunk in an input of `len` bytes.
    fn next_cut(&mut self, len: u64) -> Cut {
        let end = len.min(self.offset + self.chunk_size as u64);
        self.ended = end == len;
        self.cut_at(end)
    }

    fn cut_at(&mut self, end: u64) -> Cut {
        let cut = Cut {
            index: self.next_index,
            base: self.base_for(self.offset),
            start: self.offset,
            end,
            last: self.ended,
            idle: self.idle,
        };
        self.next_index += 1;
        self.offset = end;
        cut
    }

    fn is_ready(&self) -> bool {
        match self.input {
            Input::File(file) => files::is_readable(file, Some(PAUSE)).unwrap_or(!self.idle),
            _ => !self.idle,
        }
    }

    /// Reads a chunk into `buffer` after `len` bytes, and returns the new length.
    fn fill(&mut self, buffer: &mut Vec<u8>, mut len: usize) -> io::Result<usize> {
        let full = len + self.chunk_size;
        let started = Instant::now();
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
            may_block = false;
            self.idle = len < end;
        }
        self.idle = false;
        Ok(len)
    }

    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let result = match &mut self.input {
                Input::File(file) => file.read(buffer),
                Input::Reader(reader) => callers_code(|| reader.read(buffer)),
                Input::Slice(_) | Input::Large(_) => unreachable!("only a stream is read in turn"),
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
