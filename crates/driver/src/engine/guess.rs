//! Guessing the position at which a chunk starts before the chunk ahead of it is done.

use unishift_scalar::scsu::{Framing, ScsuDecoder, Windows};
use unishift_simd::{Backend, skim_scsu};

use super::source::Chunk;
use super::turnstile::Turnstile;
use crate::pipeline::{Buffer, Front, Plan, Position, Scratch};

/// Starts afresh where the format says so, shortly before the chunk, and runs up to it.
pub(super) fn by_rehearsal(
    plan: &Plan,
    like: &Position,
    chunk: &Chunk,
    scratch: &mut Scratch,
    output: &mut Buffer,
) -> Position {
    /// Enough to get in step with any sequence and to show the filter a whole character.
    const RUN_UP: usize = 16;
    let (offset, lead_in) = chunk.lead_in(usize::MAX);
    let start = like.decoder.resync(&lead_in[..lead_in.len().saturating_sub(RUN_UP)]);
    let mut position = like.restarted_at(offset + start as u64);
    Front::new(plan, &mut position, scratch, output).rehearse(&lead_in[start..]);
    position
}

/// Unframed SCSU never forgets its windows, so no rehearsal finds them. But what a chunk does to
/// them can be found without knowing them, and those effects are chained here.
pub(super) struct ScsuForecast {
    backend: Backend,
    chain: Turnstile<Forecast>,
}

#[derive(Clone, Copy)]
struct Forecast {
    offset: u64,
    windows: Windows,
}

/// Values that no tag sets: what still has them afterwards was inherited.
const INHERITED: Windows = Windows { unicode: false, active: 8, offsets: [1; 8] };

impl ScsuForecast {
    /// A forecast from chunk `index` on, if the input is unframed SCSU.
    pub fn new(backend: Backend, index: u64, position: &mut Position) -> Option<Self> {
        let windows =
            position.decoder.scsu().filter(|scsu| scsu.framing == Framing::Whole)?.windows;
        Some(Self {
            backend,
            chain: Turnstile::new(index, Forecast { offset: position.offset, windows }),
        })
    }

    pub fn close(&self) {
        self.chain.close();
    }

    fn skim(&self, from: Forecast, bytes: &[u8]) -> Forecast {
        let mut decoder = ScsuDecoder::new(Framing::Whole);
        decoder.windows = from.windows;
        let read = skim_scsu(self.backend, &mut decoder, bytes);
        Forecast { offset: from.offset + read as u64, windows: decoder.windows }
    }

    pub fn guess(&self, like: &Position, chunk: &Chunk) -> Option<Position> {
        // The mode, unlike the windows, comes right by itself after some text.
        let (offset, lead_in) = chunk.lead_in(8 << 10);
        let mut start = self.skim(Forecast { offset, windows: INHERITED }, lead_in);
        start.windows = Windows { unicode: start.windows.unicode, ..INHERITED };
        let mut end = self.skim(start, chunk.from(start.offset));

        let mut chain = self.chain.enter(chunk.index)?;
        let known = *chain;
        if (known.offset, known.windows.unicode) == (start.offset, start.windows.unicode) {
            end.windows = inherit(end.windows, known.windows);
        } else {
            end = self.skim(known, chunk.from(known.offset));
        }
        *chain = end;
        drop(chain);

        let mut position = like.restarted_at(known.offset);
        position.decoder.scsu()?.windows = known.windows;
        Some(position)
    }
}

fn inherit(mut effect: Windows, before: Windows) -> Windows {
    if effect.active == INHERITED.active {
        effect.active = before.active;
    }
    for (offset, before) in effect.offsets.iter_mut().zip(before.offsets) {
        if *offset == INHERITED.offsets[0] {
            *offset = before;
        }
    }
    effect
}
