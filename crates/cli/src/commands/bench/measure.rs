//! Timing a conversion.

use std::io;
use std::time::{Duration, Instant};

use unishift::{Converter, Error};

/// `text` repeated until there is enough for every thread to have many chunks.
pub fn lengthen(text: &[u8]) -> Vec<u8> {
    const ENOUGH: usize = 8 << 20;
    text.repeat(ENOUGH.div_ceil(text.len()))
}

/// The seconds of the fastest of at least three runs. Other work on the machine only ever adds time.
pub fn best_time(converter: &Converter, input: &[u8], budget: Duration) -> Result<f64, Error> {
    let started = Instant::now();
    let mut best = Duration::MAX;
    for run in 0.. {
        if run >= 3 && started.elapsed() >= budget {
            break;
        }
        let mut session = converter.session(io::sink())?;
        let start = Instant::now();
        session.append(input)?;
        session.finish()?;
        best = best.min(start.elapsed());
    }
    Ok(best.as_secs_f64())
}
