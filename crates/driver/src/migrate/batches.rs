//! Taking the files of a migration or an undo a batch at a time.
//!
//! In place, all the new files of a batch lie beside the old ones until the batch is committed. If the
//! disk has no room for that, the later ones are dropped and wait for the next batch, which is smaller.
//! A file is left for want of space only when it has failed in a batch of its own.

use std::collections::VecDeque;

use super::error::Error;
use super::workers::Workers;

pub(super) const BATCH_FILES: usize = 4096;
/// A batch takes no more files once it has this many bytes.
const BATCH_BYTES: u64 = 256 << 20;

/// What became of a job. Dropping it removes its temporary file.
pub(super) trait Attempt: Send {
    /// Whether it failed for want of space that other files of its batch may be taking.
    fn lacks_space(&self) -> bool;
}

struct Waiting<J> {
    job: J,
    size: u64,
    was_tried: bool,
}

pub(super) struct Batches<J> {
    waiting: VecDeque<Waiting<J>>,
    /// The most jobs in the next batch.
    limit: usize,
}

impl<J: Sync> Batches<J> {
    pub fn new() -> Self {
        Self { waiting: VecDeque::new(), limit: BATCH_FILES }
    }

    /// Takes jobs, each with the size of its file, until there is a batch. False if there are none left.
    pub fn fill(
        &mut self,
        mut next: impl FnMut() -> Result<Option<(J, u64)>, Error>,
    ) -> Result<bool, Error> {
        let mut bytes = self.waiting.iter().fold(0u64, |sum, job| sum.saturating_add(job.size));
        while self.waiting.len() < self.limit && bytes < BATCH_BYTES {
            let Some((job, size)) = next()? else { break };
            bytes = bytes.saturating_add(size);
            self.waiting.push_back(Waiting { job, size, was_tried: false });
        }
        Ok(!self.waiting.is_empty())
    }

    pub fn jobs(&self) -> impl Iterator<Item = &J> {
        self.waiting.iter().map(|waiting| &waiting.job)
    }

    /// The attempts at the first jobs, as many as there is room for. `attempt` is told whether it has seen
    /// the job before, and gives nothing once the run is interrupted.
    pub fn attempt<A: Attempt>(
        &mut self,
        workers: &Workers,
        attempt: impl Fn(&J, bool) -> Option<A> + Sync,
    ) -> Vec<Option<A>> {
        loop {
            let batch = self.waiting.iter().take(self.limit).collect();
            let mut attempts = workers.map(batch, |next| attempt(&next.job, next.was_tried));
            self.waiting.iter_mut().take(self.limit).for_each(|tried| tried.was_tried = true);
            let first_failure =
                attempts.iter().position(|attempt| attempt.as_ref().is_some_and(A::lacks_space));
            match first_failure {
                Some(0) if attempts.len() > 1 => self.limit = 1,
                Some(fitting @ 1..) => {
                    self.shorten(&mut attempts, fitting);
                    return attempts;
                }
                Some(0) | None => return attempts,
            }
        }
    }

    /// Drops all but the first `len` attempts. Their jobs will come again.
    pub fn shorten<A>(&mut self, attempts: &mut Vec<A>, len: usize) {
        assert!((1..attempts.len()).contains(&len));
        attempts.truncate(len);
        self.limit = len;
    }

    /// Says that the first `count` jobs are over.
    pub fn finish(&mut self, count: usize) {
        self.waiting.drain(..count);
        // The shortage may have come from one large file.
        self.limit = (self.limit + self.limit.div_ceil(2)).min(BATCH_FILES);
    }
}
