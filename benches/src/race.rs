//! Two routines take turns on the same buffers and the best time of each counts, so both see the same
//! machine. Their outputs are compared first.

use std::hint::black_box;
use std::time::{Duration, Instant};

use unishift::{Converter, Encoding};

use crate::{Aligned, Routine};

const BUDGET: Duration = Duration::from_millis(60);

/// A routine, its input, and the encoding of its output.
pub struct Side(pub Routine, pub Vec<u8>, pub Encoding);

/// Each side's speed in GB of input a second.
pub fn race(sides: &[Side; 2]) -> [f64; 2] {
    let inputs = sides.each_ref().map(|side| Aligned::new(&side.1));
    let mut output = Aligned::zeroed(4 * inputs[0].len().next_multiple_of(64) + 4096);
    let texts = [0, 1].map(|side| {
        let len = sides[side].0(&inputs[side], &mut output);
        Converter::new(sides[side].2, Encoding::UTF_8)
            .convert(&output[..len])
            .expect("valid output")
    });
    assert!(texts[0] == texts[1] && !texts[0].is_empty(), "the contenders disagree");
    let (started, mut rounds, mut best) = (Instant::now(), 0, [Duration::MAX; 2]);
    while rounds < 7 || started.elapsed() < BUDGET {
        for side in [0, 1] {
            let start = Instant::now();
            black_box(sides[side].0(black_box(&inputs[side]), &mut output));
            best[side] = best[side].min(start.elapsed());
        }
        rounds += 1;
    }
    [0, 1].map(|side| inputs[side].len() as f64 / best[side].as_secs_f64() / 1e9)
}
