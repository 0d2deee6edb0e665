//! Guessing the position at which a chunk starts before the chunk ahead of it is done.

use unishift_simd::Backend;

use super::chunk::Chunk;
use super::turnstile::Turnstile;
use crate::encoding::memory::Memory;
use crate::pipeline::{Buffer, Front, Plan, Position, Scratch, Tally};

/// Starts afresh where the format says so, shortly before the chunk, and runs up to it.
pub(super) fn by_run_up(
    plan: &Plan,
    like: &Position,
    chunk: &Chunk,
    scratch: &mut Scratch,
    output: &mut Buffer,
) -> Position {
    /// Enough to get in step with any sequence and to show the filter a whole character.
    const RUN_UP: usize = 16;
    let (offset, lead_in) = chunk.lead_in(usize::MAX);
    let mut before = &lead_in[..lead_in.len().saturating_sub(RUN_UP)];
    if plan.sees_ahead() {
        // Those stages start afresh with each line, and in clean text soon forget what came before.
        let line_start =
            memchr::memrchr(b'\n', before).unwrap_or(before.len().saturating_sub(4 << 10));
        before = &before[..line_start.saturating_sub(RUN_UP)];
    }
    let start = like.decoder.resync(before);
    let mut position = like.restarted_at(offset + start as u64);
    Front::new(plan, &mut position, scratch, output, &mut Tally::default())
        .run_up(&lead_in[start..]);
    position
}

/// For a format with a [`Memory`]: each chunk is skimmed for its effect, and the effects are chained.
pub(super) struct Forecast {
    backend: Backend,
    /// With placeholders only.
    blank: Box<dyn Memory>,
    /// The true memory at an offset.
    chain: Turnstile<(u64, Box<dyn Memory>)>,
}

impl Forecast {
    /// A forecast from chunk `index` on, if the input's format needs one.
    pub fn new(backend: Backend, index: u64, position: &Position) -> Option<Self> {
        let mut blank = position.decoder.restarted().decoder()?.memory()?;
        blank.forget();
        let chain = Turnstile::new(index, (position.offset, position.decoder.decoder()?.memory()?));
        Some(Self { backend, blank, chain })
    }

    pub fn close(&self) {
        self.chain.close();
    }

    fn skim(&self, offset: u64, memory: &dyn Memory, bytes: &[u8]) -> (u64, Box<dyn Memory>) {
        let mut memory = memory.duplicate();
        (offset + memory.skim(self.backend, bytes) as u64, memory)
    }

    pub fn guess(&self, like: &Position, chunk: &Chunk) -> Option<Position> {
        let (offset, lead_in) = chunk.lead_in(8 << 10);
        let (start, mut assumed) = self.skim(offset, &*self.blank, lead_in);
        assumed.forget();
        let mut end = self.skim(start, &*assumed, chunk.from(start));

        let mut chain = self.chain.enter(chunk.cut.index)?;
        if chain.0 != start || !end.1.inherit(&*assumed, &*chain.1) {
            end = self.skim(chain.0, &*chain.1, chunk.from(chain.0));
        }
        let (offset, known) = std::mem::replace(&mut *chain, end);
        drop(chain);

        let mut position = like.restarted_at(offset);
        position.decoder.decoder_mut()?.recall(&*known);
        Some(position)
    }
}
