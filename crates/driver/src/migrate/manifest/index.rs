//! Finding the lines about a file, with 32 bytes of memory for each line.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use super::line::Line;
use super::reader::{self, Remains};
use crate::migrate::error::Error;
use crate::migrate::part::{Key, key};
use crate::sync::lock;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Entry {
    place: Key,
    offset: u64,
    len: u32,
}

enum Store {
    Open(Mutex<File>),
    /// Opened for each look, since a tree may hold more manifests than a process can have open.
    Closed,
    /// A pipe can be read only once.
    InMemory(Vec<u8>),
}

pub(in crate::migrate) struct Index {
    path: PathBuf,
    store: Store,
    /// Sorted.
    entries: Vec<Entry>,
}

/// The lines about one file, yet to be read.
#[derive(Clone, Copy)]
pub(in crate::migrate) struct Story<'a> {
    index: &'a Index,
    entries: &'a [Entry],
}

impl Index {
    /// Files each line of the manifest under the paths that `places` gives for it.
    pub fn open<P: IntoIterator<Item = PathBuf>>(
        path: &Path,
        places: impl FnMut(&Line) -> P,
    ) -> Result<Self, Error> {
        let file = File::open(path).map_err(Error::at(path))?;
        Ok(Self::of(path, file, false, places)?.0)
    }

    pub(super) fn of<P: IntoIterator<Item = PathBuf>>(
        path: &Path,
        mut file: File,
        allows_gaps: bool,
        mut places: impl FnMut(&Line) -> P,
    ) -> Result<(Self, Remains), Error> {
        let mut entries = Vec::new();
        let note = |line: Line, bytes: std::ops::Range<u64>| {
            let (offset, len) = (bytes.start, (bytes.end - bytes.start) as u32);
            entries.extend(places(&line).into_iter().map(|place| Entry {
                place: key(&place),
                offset,
                len,
            }));
        };
        let (remains, store) = if file.metadata().map_err(Error::at(path))?.is_file() {
            let remains =
                reader::read(path, BufReader::with_capacity(64 << 10, &file), allows_gaps, note)?;
            (remains, Store::Open(file.into()))
        } else {
            let mut bytes = Vec::new();
            // One line shows whether it is a manifest at all, before all of a device is read.
            file.by_ref().take(1 << 16).read_to_end(&mut bytes).map_err(Error::at(path))?;
            if bytes.trim_ascii_start().starts_with(b"{") {
                file.read_to_end(&mut bytes).map_err(Error::at(path))?;
            }
            (reader::read(path, &bytes[..], allows_gaps, note)?, Store::InMemory(bytes))
        };
        entries.sort_unstable();
        entries.dedup();
        Ok((Self { path: path.to_owned(), store, entries }, remains))
    }

    pub fn empty() -> Self {
        Self { path: PathBuf::new(), store: Store::Closed, entries: Vec::new() }
    }

    /// Gives up the descriptor.
    pub fn closed(self) -> Self {
        Self { store: Store::Closed, ..self }
    }

    pub fn lines_about(&self, place: &Path) -> io::Result<Vec<Line>> {
        if self.entries.is_empty() {
            return Ok(Vec::new());
        }
        self.story_at(self.first_entry_of(key(place))).lines()
    }

    fn first_entry_of(&self, place: Key) -> Option<usize> {
        let at = self.entries.partition_point(|entry| entry.place < place);
        self.entries.get(at).filter(|entry| entry.place == place).and(Some(at))
    }

    fn story_at(&self, first: Option<usize>) -> Story<'_> {
        let entries =
            first.and_then(|at| self.entries[at..].chunk_by(|a, b| a.place == b.place).next());
        Story { index: self, entries: entries.unwrap_or_default() }
    }

    /// Every file's story, in the order of their first lines, which is kind to the disk.
    pub fn stories(&self) -> impl Iterator<Item = Story<'_>> {
        let is_first =
            |&at: &usize| at == 0 || self.entries[at - 1].place != self.entries[at].place;
        let mut firsts: Vec<_> = (0..self.entries.len()).filter(is_first).collect();
        firsts.sort_unstable_by_key(|&at| self.entries[at].offset);
        firsts.into_iter().map(|at| self.story_at(Some(at)))
    }

    fn bytes_of(&self, Entry { offset, len, .. }: Entry) -> io::Result<Vec<u8>> {
        let mut bytes = vec![0; len as usize];
        let mut read = |mut file: &File| {
            file.seek(SeekFrom::Start(offset)).and_then(|_| file.read_exact(&mut bytes))
        };
        match &self.store {
            Store::Open(file) => read(&lock(file))?,
            Store::Closed => read(&File::open(&self.path)?)?,
            Store::InMemory(all) => bytes.copy_from_slice(&all[offset as usize..][..len as usize]),
        }
        Ok(bytes)
    }
}

impl Story<'_> {
    /// In the order in which they were written.
    pub fn lines(self) -> io::Result<Vec<Line>> {
        let line = |&entry: &Entry| {
            Line::parse(&self.index.bytes_of(entry)?)
                .map_err(|_| io::Error::other("a manifest changed while it was in use"))
        };
        self.entries.iter().map(line).collect()
    }
}
