//! Adding an undo's lines to its manifests.

use std::path::PathBuf;

use crate::migrate::error::Error;
use crate::migrate::manifest::{Line, Remains, Writer};

pub(super) struct Appender<'a> {
    /// The first manifest stays locked. There may be more shards than a process can have files open.
    first: Writer,
    paths: &'a [PathBuf],
    /// For each manifest, until it is mended.
    remains: Vec<Option<&'a Remains>>,
}

impl<'a> Appender<'a> {
    pub fn new(first: Writer, paths: &'a [PathBuf], remains: &'a [Remains]) -> Self {
        Self { first, paths, remains: remains.iter().map(Some).collect() }
    }

    /// Appends each line to the manifest whose number it has, durably.
    pub fn append(&mut self, mut lines: Vec<Line>) -> Result<(), Error> {
        lines.sort_by_key(|line| line.manifest);
        for lines in lines.chunk_by(|a, b| a.manifest == b.manifest) {
            let number = lines[0].manifest;
            let mut opened;
            let writer = if number == 0 {
                &mut self.first
            } else {
                opened = Writer::open(&self.paths[number])?;
                &mut opened
            };
            if let Some(remains) = self.remains[number].take() {
                writer.mend(remains)?;
            }
            writer.append(lines.iter().cloned())?;
            writer.sync()?;
        }
        Ok(())
    }
}
