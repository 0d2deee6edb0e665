//! What is said about single files while a migration runs.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};
use unishift::migrate::{Event, Outcome, Record};
use unishift::{Confidence, FileKind};

use crate::failure::say;
use crate::progress::Progress;
use crate::text::{count, name_of, with_path};

/// A copy of other people's files has the same warning for each.
const SHOWN_WARNINGS: u64 = 50;

/// A dry run is for its summary, which these must not push out of sight.
const SHOWN_LEFT: u64 = 10;

/// A line of a file whose encoding is a guess.
pub struct Sample {
    pub path: PathBuf,
    pub line: String,
    pub confidence: Confidence,
}

#[derive(Default)]
pub struct Remarks {
    dry_run: bool,
    quiet: bool,
    json: bool,
    warning_count: u64,
    left_count: u64,
    /// For each guessed encoding, of its likeliest file.
    pub samples: BTreeMap<&'static str, Sample>,
    /// For the JSON report.
    pub left: Vec<Value>,
    pub protected: Vec<Value>,
    pub warnings: Vec<Value>,
}

fn tell(progress: Option<&Progress>, path: &Path, remark: impl Display) {
    Progress::suspend(progress, || say(format_args!("{}: {remark}", name_of(path))));
}

impl Remarks {
    pub fn new(dry_run: bool, quiet: bool, json: bool) -> Self {
        Self { dry_run, quiet, json, ..Self::default() }
    }

    pub fn hear(&mut self, event: Event, progress: Option<&Progress>) {
        if let Event::Finished(record) = event {
            self.note_sample(record);
            if self.json && record.outcome == Outcome::Protected {
                let fields = json!({"file_kind": record.file_kind.map(FileKind::name), "reason": record.protection});
                self.protected.push(with_path(&record.path, fields));
            }
        }
        match event {
            Event::Finished(record @ Record { path, outcome, detail, .. }) if outcome.is_done() => {
                if let Some(remark) = self.remark(record)
                    && !self.quiet
                {
                    tell(progress, path, remark);
                }
                detail.iter().for_each(|detail| self.warn(path, detail, progress));
            }
            Event::Finished(Record { path, outcome, detail, encoding, confidence, .. }) => {
                self.left_count += 1;
                if !self.abridges() || self.left_count <= SHOWN_LEFT {
                    tell(
                        progress,
                        path,
                        format_args!("left: {}", detail.as_deref().unwrap_or(outcome.name())),
                    );
                }
                if self.json {
                    let (encoding, confidence) = (
                        encoding.map(|encoding| encoding.name()),
                        confidence.map(Confidence::value),
                    );
                    self.left.push(with_path(path, json!({"outcome": outcome.name(), "detail": detail, "encoding": encoding, "confidence": confidence})));
                }
            }
            Event::Warning { path, message, .. } => self.warn(path, message, progress),
            _ => {}
        }
    }

    /// Whoever asks for nothing but the files that are left gets them all.
    fn abridges(&self) -> bool {
        self.dry_run && !self.quiet
    }

    fn note_sample(&mut self, record: &Record) {
        if let Record {
            path,
            encoding: Some(encoding),
            sample: Some(line),
            confidence: Some(confidence),
            ..
        } = record
            && self.samples.get(encoding.name()).is_none_or(|known| known.confidence < *confidence)
        {
            self.samples.insert(
                encoding.name(),
                Sample { path: path.clone(), line: line.clone(), confidence: *confidence },
            );
        }
    }

    fn remark(&self, record: &Record) -> Option<String> {
        let repairs = count(record.repairs, "character");
        let losses = count(record.replacements, "sequence");
        match (record.outcome, record.repairs, record.replacements) {
            (Outcome::Special, ..) => Some("passed over: not a regular file".into()),
            (Outcome::Protected, ..) if self.dry_run => {
                Some(format!("would be protected as {}", record.file_kind?))
            }
            (_, 1.., 1..) => Some(format!("repaired {repairs}, and replaced or skipped {losses}")),
            (_, 1.., _) if self.dry_run => Some(format!("would have {repairs} repaired")),
            (_, 1.., _) => Some(format!("repaired {repairs}")),
            (_, _, 1..) => Some(format!("replaced or skipped {losses}")),
            (Outcome::Converted, ..) if self.dry_run => {
                Some(format!("would be converted from {}", record.encoding?))
            }
            _ => None,
        }
    }

    fn warn(&mut self, path: &Path, message: &str, progress: Option<&Progress>) {
        self.warning_count += 1;
        if self.warning_count <= SHOWN_WARNINGS && !self.quiet {
            tell(progress, path, format_args!("warning: {message}"));
        }
        if self.json {
            self.warnings.push(with_path(path, json!({"message": message})));
        }
    }

    pub fn finish(&self) {
        if self.abridges() && self.left_count > SHOWN_LEFT {
            say(format_args!(
                "{} would be left; --quiet and --json list all",
                count(self.left_count - SHOWN_LEFT, "more file")
            ));
        }
        if self.warning_count > SHOWN_WARNINGS && !self.quiet {
            let more = count(self.warning_count - SHOWN_WARNINGS, "more warning");
            say(format_args!("{more}; the manifest has those about files, and --json all"));
        }
    }
}
