//! Counting lines, which error messages need and no pipe lets us do afterwards; and changing their ends.
//!
//! To count, each vector is compared with line feeds. A match is all ones, or -1, so subtracting the
//! result counts in every byte lane. The lanes are summed before they can overflow.
//!
//! To change line ends, a block of 32 bytes is copied whole. The part from each line end on is then
//! copied again: a unit further to make room for a CR, or a unit nearer to drop one. To CRLF:
//!
//! ```text
//! input          61 0A 62
//! first copy     61 0A 62
//! CR, and again  61 0D 0A 62
//! ```

use unishift_scalar::{Form, Progress};

use crate::Backend;
use crate::vector::*;

/// A vector's worth of one ASCII character.
#[inline]
fn repeated(form: Form, ascii: u8) -> [u8; 32] {
    let four = match form {
        Form::Utf8 => [ascii; 4],
        Form::Utf16Le => [ascii, 0, ascii, 0],
        Form::Utf16Be => [0, ascii, 0, ascii],
        Form::Utf32Le => [ascii, 0, 0, 0],
        Form::Utf32Be => [0, 0, 0, ascii],
    };
    bytemuck::cast([four; 8])
}

/// All ones in the units that are equal.
#[inline(always)]
fn equal_units<S: Isa, const UNIT: usize>(v: u8x32<S>, pattern: u8x32<S>) -> u8x32<S> {
    match UNIT {
        1 => ones(v.simd_eq(pattern)),
        2 => word_ones(words(v).simd_eq(words(pattern))).bitcast(),
        _ => v.bitcast::<u32x8<S>>().simd_eq(pattern.bitcast::<u32x8<S>>()).to_vector().bitcast(),
    }
}

/// The number of U+000A in `text`, which is well-formed `form`.
pub fn count_line_feeds(backend: Backend, form: Form, text: &[u8]) -> u64 {
    let pattern = repeated(form, b'\n');
    let (count, read) = match form.unit() {
        1 => vectorized!(backend, s => count_units::<_, 1>(s, &pattern, text)),
        2 => vectorized!(backend, s => count_units::<_, 2>(s, &pattern, text)),
        _ => vectorized!(backend, s => count_units::<_, 4>(s, &pattern, text)),
    };
    let is_line_feed = |unit: &&[u8]| unit.iter().eq(&pattern[..form.unit()]);
    count + text[read..].chunks_exact(form.unit()).filter(is_line_feed).count() as u64
}

/// Counts in the whole vectors of `text`. Returns the count and the bytes read.
#[inline(always)]
fn count_units<S: Isa, const UNIT: usize>(s: S, pattern: &[u8; 32], text: &[u8]) -> (u64, usize) {
    let pattern = load(s, pattern, 0);
    let (vectors, rest) = text.as_chunks::<32>();
    let mut matching_bytes = 0;
    // A byte lane can count to 255 at most.
    for batch in vectors.chunks(248) {
        let mut counts = splat(s, 0);
        for vector in batch {
            counts -= equal_units::<S, UNIT>(load(s, vector, 0), pattern);
        }
        let [low, high] = widen(s, counts);
        matching_bytes += u64::from((low + high).reduce_sum());
    }
    (matching_bytes / UNIT as u64, text.len() - rest.len())
}

/// Copies some start of `text` and changes its line ends: if `to_crlf`, each LF that follows no CR becomes
/// CRLF, and otherwise each CRLF becomes LF. It leaves the end of `text` to the caller. The unit before
/// `text` must not be a CR.
pub fn change_line_ends(
    backend: Backend,
    form: Form,
    to_crlf: bool,
    text: &[u8],
    output: &mut [u8],
) -> Progress {
    match form.unit() {
        1 => vectorized!(backend, s => change_ends::<_, 1>(s, form, to_crlf, text, output)),
        2 => vectorized!(backend, s => change_ends::<_, 2>(s, form, to_crlf, text, output)),
        _ => vectorized!(backend, s => change_ends::<_, 4>(s, form, to_crlf, text, output)),
    }
}

/// The inner loop runs once even for a block with no line end, since a branch on that would mostly be
/// mispredicted. It then writes beyond the block, where nothing counts.
#[inline(always)]
fn change_ends<S: Isa, const UNIT: usize>(
    s: S,
    form: Form,
    to_crlf: bool,
    text: &[u8],
    output: &mut [u8],
) -> Progress {
    let (cr, lf) = (repeated(form, b'\r'), repeated(form, b'\n'));
    let mut done = Progress::default();
    // 1 if the block before ended in a CR.
    let mut after_cr = 0;
    while let (Some(block), Some(room)) =
        (array_at::<u8, 68>(text, done.read), room_at(output, done.written, 160))
    {
        let crs = places::<S, UNIT>(s, block, &cr);
        let mut ends = if to_crlf {
            // Each LF that has no CR before it.
            places::<S, UNIT>(s, block, &lf) & !(crs << UNIT | after_cr)
        } else {
            // Each CR that has an LF after it.
            crs & places::<S, UNIT>(s, &block[UNIT..], &lf)
        };
        after_cr = crs >> (32 - UNIT);
        store(load(s, block, 0), room, 0);
        let mut moved = 0;
        loop {
            let at = ends.trailing_zeros() as usize;
            if to_crlf {
                room[bounded::<128>(at + moved)..][..UNIT].copy_from_slice(&cr[..UNIT]);
                store(load(s, block, at), room, bounded::<128>(at + moved + UNIT));
            } else {
                store(load(s, block, at + UNIT), room, bounded::<128>(at - moved));
            }
            moved += UNIT * usize::from(ends != 0);
            ends &= ends.wrapping_sub(1);
            if ends == 0 {
                break;
            }
        }
        done += Progress { read: 32, written: if to_crlf { 32 + moved } else { 32 - moved } };
    }
    done
}

/// A bit for the first byte of each of a vector's units that is as in `pattern`.
#[inline(always)]
fn places<S: Isa, const UNIT: usize>(s: S, bytes: &[u8], pattern: &[u8; 32]) -> u32 {
    let equal = equal_units::<S, UNIT>(load(s, bytes, 0), load(s, pattern, 0));
    // The quotient has every bit set, or every second, or every fourth.
    equal.top_bit().to_bitmask() as u32 & (u32::MAX / ((1 << UNIT) - 1))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_counting_kernel_takes_every_whole_vector() {
        fn check<const UNIT: usize>(backend: Backend, form: Form) {
            let pattern = &repeated(form, b'\n');
            let text = &pattern.repeat(10);
            let counted: (u64, usize) =
                vectorized!(backend, s => count_units::<_, UNIT>(s, pattern, text));
            assert_eq!(counted, (320 / UNIT as u64, 320), "{form:?} on {}", backend.name());
        }
        for backend in Backend::vectors() {
            check::<1>(backend, Form::Utf8);
            check::<2>(backend, Form::Utf16Le);
            check::<4>(backend, Form::Utf32Be);
        }
    }
}
