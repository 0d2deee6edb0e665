//! Counting lines, which error messages need and no pipe lets us do afterwards.

use unishift_scalar::Form;

use crate::Backend;
use crate::vector::*;

/// The number of U+000A in `text`, which is well-formed `form`.
pub fn count_line_feeds(backend: Backend, form: Form, text: &[u8]) -> u64 {
    let mut pattern = [0; 32];
    for unit in pattern.chunks_exact_mut(form.unit()) {
        form.put('\n', unit);
    }
    let (count, read) = match form.unit() {
        1 => vectorized!(backend, s => count_units::<_, 1>(s, &pattern, text)),
        2 => vectorized!(backend, s => count_units::<_, 2>(s, &pattern, text)),
        _ => vectorized!(backend, s => count_units::<_, 4>(s, &pattern, text)),
    };
    let is_line_feed = |unit: &&[u8]| unit.iter().eq(&pattern[..form.unit()]);
    count + text[read..].chunks_exact(form.unit()).filter(is_line_feed).count() as u64
}

#[inline(always)]
fn count_units<S: Isa, const UNIT: usize>(s: S, pattern: &[u8; 32], text: &[u8]) -> (u64, usize) {
    let pattern = load(s, pattern, 0);
    let (vectors, rest) = text.as_chunks::<32>();
    let mut matching_bytes = 0;
    // A byte lane counts to 255.
    for batch in vectors.chunks(248) {
        let mut counts = splat(s, 0);
        for vector in batch {
            let v = load(s, vector, 0);
            counts -= match UNIT {
                1 => ones(v.simd_eq(pattern)),
                2 => word_ones(words(v).simd_eq(words(pattern))).bitcast(),
                _ => v
                    .bitcast::<u32x8<S>>()
                    .simd_eq(pattern.bitcast::<u32x8<S>>())
                    .to_vector()
                    .bitcast(),
            };
        }
        let [low, high] = widen(s, counts);
        matching_bytes += u64::from((low + high).reduce_sum());
    }
    (matching_bytes / UNIT as u64, text.len() - rest.len())
}
