//! What a person must look at after a run, since no converter can tell what it means.

use std::path::PathBuf;

use super::record::{Outcome, Record, Total};
use crate::kinds::declaration::as_browsers_read;
use crate::{Encoding, FileKind, Treatment};

/// Of each sort. It bounds the memory, and nobody would read more.
const MOST_FILES: usize = 1000;

#[derive(Default)]
pub(super) struct Review {
    naming_pages: Vec<(PathBuf, Vec<Encoding>)>,
    uneven: Vec<PathBuf>,
    warned_of: Vec<FileKind>,
}

impl Review {
    /// Returns a warning if this is the first file converted of a kind whose readers assume an encoding.
    pub fn add(&mut self, record: &Record) -> Option<String> {
        if !record.named_pages.is_empty() && self.naming_pages.len() < MOST_FILES {
            self.naming_pages.push((record.path.clone(), record.named_pages.clone()));
        }
        if record.outcome != Outcome::Converted {
            return None;
        }
        if record.has_lost_even_lines && self.uneven.len() < MOST_FILES {
            self.uneven.push(record.path.clone());
        }
        let kind = record.file_kind?;
        if kind.treatment() != Treatment::ByConvention || self.warned_of.contains(&kind) {
            return None;
        }
        self.warned_of.push(kind);
        Some(format!(
            "this and any other file of the kind {kind} is converted, but {}",
            kind.reason()
        ))
    }

    pub fn finish(self, totals: &[Total]) -> Vec<(PathBuf, String)> {
        let converted = totals.iter().filter(|total| total.outcome == Outcome::Converted);
        let sources: Vec<_> =
            converted.filter_map(|total| total.encoding.map(as_browsers_read)).collect();
        let mut all = Vec::new();
        for (path, pages) in self.naming_pages {
            if let Some(page) = pages
                .into_iter()
                .find(|&page| page != Encoding::ASCII && sources.contains(&as_browsers_read(page)))
            {
                all.push((path, format!("it still names {page}")));
            }
        }
        let why = "its lines all had one length in bytes, and no longer do";
        all.extend(self.uneven.into_iter().map(|path| (path, why.into())));
        all
    }
}
