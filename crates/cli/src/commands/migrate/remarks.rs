//! What is said about single files while a migration runs.

use std::fmt::Display;
use std::path::Path;

use serde_json::{Value, json};
use unishift::migrate::{Event, Outcome, Record};

use crate::failure::say;
use crate::progress::Progress;
use crate::text::{count, name_of, with_path};

/// A copy of other people's files has the same warning for each.
const SHOWN_WARNINGS: u64 = 50;

#[derive(Default)]
pub struct Remarks {
    dry_run: bool,
    quiet: bool,
    json: bool,
    warning_count: u64,
    /// For the JSON report.
    pub left: Vec<Value>,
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
        match event {
            Event::Finished(record @ Record { path, outcome, detail, .. }) if outcome.is_done() => {
                if let Some(remark) = self.remark(record).filter(|_| !self.quiet) {
                    tell(progress, path, remark);
                }
                detail.iter().for_each(|detail| self.warn(path, detail, progress));
            }
            Event::Finished(Record { path, outcome, detail, .. }) => {
                tell(
                    progress,
                    path,
                    format_args!("left: {}", detail.as_deref().unwrap_or(outcome.name())),
                );
                if self.json {
                    self.left.push(with_path(
                        path,
                        json!({"outcome": outcome.name(), "detail": detail}),
                    ));
                }
            }
            Event::Warning { path, message, .. } => self.warn(path, message, progress),
            _ => {}
        }
    }

    fn remark(&self, record: &Record) -> Option<String> {
        match record.outcome {
            Outcome::Special => Some("passed over: not a regular file".into()),
            _ if record.replacements > 0 => {
                Some(format!("replaced or skipped {}", count(record.replacements, "sequence")))
            }
            Outcome::Converted if self.dry_run => {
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
        if self.warning_count > SHOWN_WARNINGS && !self.quiet {
            let more = count(self.warning_count - SHOWN_WARNINGS, "more warning");
            say(format_args!("{more}; the manifest has those about files, and --json all"));
        }
    }
}
