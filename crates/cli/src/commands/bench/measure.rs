//! Timing a conversion.

use std::io;
use std::time::{Duration, Instant};

use unishift::{Converter, Error};

/// `text` repeated until there is enough for every thread to have many chunks.
pub fn lengthen(text: &[u8]) -> Vec<u8> {
    const ENOUGH: usize = 8 << 20;
    text.repeat(ENOUGH.div_ceil(text.len()))
}

/// The seconds of the fastest of at least `fewest` runs, unless one gives no time. Other work on the machine only
/// ever adds time.
pub fn best_of<E>(
    fewest: usize,
    budget: Duration,
    mut run: impl FnMut() -> Result<Option<Duration>, E>,
) -> Result<Option<f64>, E> {
    let (started, mut best) = (Instant::now(), Duration::MAX);
    for _ in (0..).take_while(|&done| done < fewest || started.elapsed() < budget) {
        let Some(time) = run()? else { return Ok(None) };
        best = best.min(time);
    }
    Ok(Some(best.as_secs_f64()))
}

pub fn best_time(converter: &Converter, input: &[u8], budget: Duration) -> Result<f64, Error> {
    let run = || {
        let mut session = converter.session(io::sink())?;
        let start = Instant::now();
        session.append(input)?;
        session.finish().map(|_| Some(start.elapsed()))
    };
    best_of(3, budget, run).map(|seconds| seconds.expect("every run gives a time"))
}
