//! The error policy: what follows from bad input, and from a character that the target lacks.

use super::{Front, Stopped};
use crate::error::Problem;
use crate::pipeline::stages::transliteration::approximation;
use crate::{DataError, OnError};

impl Front<'_> {
    /// Stops at `problem`, or writes what stands for it.
    pub(super) fn handle(&mut self, problem: Problem, offset: u64) -> Result<(), Stopped> {
        let is_fatal = match (problem, self.plan.options.on_error) {
            _ if self.is_run_up => false,
            (Problem::Fault(_), OnError::Strict) => true,
            (Problem::Fault(fault), OnError::Salvage) => fault.is_hard(),
            (Problem::Fault(_), OnError::Replace | OnError::Skip) => false,
            _ => self.stops_at_lack(),
        };
        if is_fatal {
            return self.stop(problem, offset);
        }
        if self.is_recording() {
            self.tally.errors.push(self.error(problem, offset));
        }
        self.substitute(problem);
        Ok(())
    }

    /// Whether a character that the target lacks ends the run.
    pub(super) fn stops_at_lack(&self) -> bool {
        !self.plan.options.is_lossy() && !self.is_run_up
    }

    /// Whether the next error is to be listed, with its place.
    pub(super) fn is_recording(&self) -> bool {
        self.tally.errors.len() < self.plan.options.recorded_errors && !self.is_run_up
    }

    /// Whether a fault needs nothing but its substitute, since no error stops the run or needs a place.
    pub(super) fn passes_faults(&self) -> bool {
        matches!(self.plan.options.on_error, OnError::Replace | OnError::Skip)
            && !self.is_recording()
    }

    pub(super) fn substitute(&mut self, problem: Problem) {
        self.tally.error_count += 1;
        if let Problem::Lacks(character, _) = problem
            && self.plan.options.approximates()
        {
            for ascii in approximation(character).chars() {
                let is_lacking = self.plan.first_lacking(&[ascii as u16]).is_some();
                self.write(if is_lacking { '?' } else { ascii });
            }
        } else if let Some(substitute) = self.plan.substitute {
            self.write(substitute);
        }
    }

    pub(super) fn stop<T>(&mut self, problem: Problem, offset: u64) -> Result<T, Stopped> {
        self.tally.fatal = Some(self.error(problem, offset));
        Err(Stopped)
    }

    fn error(&self, problem: Problem, offset: u64) -> DataError {
        DataError { offset, line: self.tally.line_feeds + 1, problem, foreign_bom: None }
    }
}
