//! Taking the files of a migration or an undo a batch at a time.
//!
//! In place, all the new files of a batch lie beside the old ones until the batch is committed. If the
//! disk has no room for that, the later ones are dropped and wait for the next batch, which is smaller.
//! A file is left for want of space only when it has failed in a batch of its own.

use std::collections::VecDeque;
use std::io;

use super::error::Error;
use super::preparing::{Prepared, Preparer};
use super::workers::Workers;

pub(super) const BATCH_FILES: usize = 4096;
/// A batch takes no more files once it has this many bytes.
const BATCH_BYTES: u64 = 256 << 20;

/// What became of a job. Dropping it removes its temporary file.
pub(super) trait Attempt: Send {
    /// Whether it failed for want of space that other files of its batch may be taking.
    fn lacks_space(&self) -> bool;
    /// The file that is to replace the old one, if there is any.
    fn prepared(&mut self) -> &mut Option<Prepared>;
    fn fail_to_replace(&mut self, error: io::Error);
}

/// What a migration or an undo does with each batch, in this order.
pub(super) trait Steps {
    type Job: Sync;
    type Attempt: Attempt;

    /// Readies the folders of these jobs.
    fn begin(&mut self, jobs: &[&Self::Job]) -> Result<(), Error>;

    /// What the threads call for each job, saying whether it has been tried before. It gives nothing once the run is
    /// interrupted.
    fn attempter(&self) -> impl Fn(&Self::Job, bool) -> Option<Self::Attempt> + Sync;

    /// Writes down what must be known before any file is replaced.
    fn announce(&mut self, _attempts: &[Option<Self::Attempt>]) -> Result<(), Error> {
        Ok(())
    }

    /// Puts the new files in their places, and reports them.
    fn commit(&mut self, batch: Vec<(Self::Job, Self::Attempt)>) -> Result<(), Error>;
}

/// Takes all the jobs that `next_job` gives, each with the space that it may need until it is committed. After an
/// interrupt, what was done of the batch is still committed.
pub(super) fn run<S: Steps>(
    steps: &mut S,
    workers: &Workers,
    mut next_job: impl FnMut(&mut S) -> Result<Option<(S::Job, u64)>, Error>,
) -> Result<(), Error> {
    let mut queue = Queue { waiting: VecDeque::new(), limit: BATCH_FILES };
    while queue.fill(|| next_job(steps))? {
        steps.begin(&queue.waiting.iter().map(|waiting| &waiting.job).collect::<Vec<_>>())?;
        let mut attempts = queue.attempt(workers, steps.attempter());
        // What is announced needs room too.
        while let Err(error) = steps.announce(&attempts) {
            let holds_space = attempts.iter_mut().flatten().any(|file| file.prepared().is_some());
            if !(error.lacks_space() && holds_space && attempts.len() > 1) {
                return Err(error);
            }
            let half = attempts.len() / 2;
            queue.shorten(&mut attempts, half);
        }
        let is_interrupted = attempts.iter().any(Option::is_none);
        let jobs = queue.take(attempts.len());
        steps.commit(jobs.zip(attempts).filter_map(|(job, done)| Some((job, done?))).collect())?;
        if is_interrupted {
            return Err(Error::Interrupted);
        }
    }
    Ok(())
}

/// Renames the prepared files of a batch over the old ones.
pub(super) fn replace_all<'a, A: Attempt + 'a>(
    preparer: &Preparer,
    workers: &Workers,
    batch: impl Iterator<Item = &'a mut A>,
) {
    workers.map(batch.collect(), |file| {
        if let Some(prepared) = file.prepared().take()
            && let Err(error) = preparer.replace(prepared)
        {
            file.fail_to_replace(error);
        }
    });
}

struct Waiting<J> {
    job: J,
    size: u64,
    was_tried: bool,
}

struct Queue<J> {
    waiting: VecDeque<Waiting<J>>,
    /// The most jobs in the next batch.
    limit: usize,
}

impl<J: Sync> Queue<J> {
    /// Takes jobs, each with the size of its file, until there is a batch. False if there are none left.
    fn fill(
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

    /// The attempts at the first jobs, as many as there is room for.
    fn attempt<A: Attempt>(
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
    fn shorten<A>(&mut self, attempts: &mut Vec<A>, len: usize) {
        assert!((1..attempts.len()).contains(&len));
        attempts.truncate(len);
        self.limit = len;
    }

    /// Takes out the first `count` jobs, which are over.
    fn take(&mut self, count: usize) -> impl Iterator<Item = J> {
        // The shortage may have come from one large file.
        self.limit = (self.limit + self.limit.div_ceil(2)).min(BATCH_FILES);
        self.waiting.drain(..count).map(|waiting| waiting.job)
    }
}
