//! Span compression: finding runs, packing their low bytes, and widening them again.
//!
//! Both directions copy a block of 32 units as if all were plain, look for the first span in it, and
//! write that over the rest. The decoder looks for FFFF. The encoder notes each unit that has the same
//! high byte as the next; five such in a row start a run of six.
//!
//! ```text
//! text         世 U  n  i  c  o  d  e  界
//! high byte    4E 00 00 00 00 00 00 00 75
//! joins next    0  1  1  1  1  1  1  0  0
//! six           0  1  1  0  0  0  0  0  0
//! ```
//!
//! So one unit is plain, and a span starts at `U`.

use unishift_scalar::span::{MAX_SPAN, MIN_SPAN, SENTINEL, SpanDecoder, SpanEncoder, span_bytes};
use unishift_scalar::utf16::word;
use unishift_scalar::{Form, Progress};

use crate::pack::store_block;
use crate::vector::*;
use crate::{Backend, FastDecoder, FastEncoder};

/// A block of plain units and the longest span after it, in whole vectors.
const REACH: usize = 32 + MAX_SPAN + 1;

impl<const BE: bool> FastDecoder for SpanDecoder<BE> {
    fn decode_kernel(
        &mut self,
        backend: Backend,
        form: Form,
        input: &[u8],
        output: &mut [u8],
    ) -> Progress {
        match form {
            _ if !self.is_at_rest() => Progress::default(),
            Form::Utf16Le => vectorized!(backend, s => expand::<_, BE, false>(s, input, output)),
            Form::Utf16Be => vectorized!(backend, s => expand::<_, BE, true>(s, input, output)),
            _ => Progress::default(),
        }
    }
}

#[inline(always)]
fn expand<S: Isa, const FROM_BE: bool, const BE: bool>(
    s: S,
    input: &[u8],
    output: &mut [u8],
) -> Progress {
    let mut done = Progress::default();
    while let (Some(bytes), Some(room)) = (
        array_at::<u8, { 64 + 4 + 256 }>(input, done.read),
        room_at(output, done.written, 2 * REACH),
    ) {
        let units @ [a, b] =
            [load_units::<S, FROM_BE>(s, bytes, 0), load_units::<S, FROM_BE>(s, bytes, 32)];
        store_block::<S, 2, BE>(s, units, room);
        let sentinels = narrow_mask(s, a.simd_eq(SENTINEL), b.simd_eq(SENTINEL)).to_bitmask();
        let mut plain = (sentinels as u32).trailing_zeros() as usize;
        // Plain units count only up to a surrogate whose partner is not beside it.
        if has_surrogate(units) {
            let high = SplitUnits::of(s, units).high & 0xFC;
            plain = crate::utf::paired_len(
                high.simd_eq(0xD8).to_bitmask(),
                high.simd_eq(0xDC).to_bitmask(),
                plain,
            );
        }
        // Only plain units.
        if sentinels == 0 && plain == 32 {
            done += Progress { read: 64, written: 64 };
            continue;
        }
        done += Progress { read: 2 * plain, written: 2 * plain };
        // A surrogate ended them. The next block may show its partner, or else the reference takes it.
        if sentinels >> plain & 1 == 0 {
            if plain == 0 {
                break;
            }
            continue;
        }
        // A span follows the plain units.
        let span = &bytes[2 * plain..];
        let room = &mut room[2 * plain..];
        let [high, count] =
            word::<FROM_BE>(span, 2).expect("the header is within reach").to_be_bytes();
        let count = usize::from(count);
        // A bad header, or a span of surrogates.
        if count < MIN_SPAN || high & 0xF8 == 0xD8 {
            break;
        }
        for at in (0..count).step_by(32) {
            let low = words(load(s, span, 4 + at));
            // The first unit of each word is in its high byte.
            let low = if FROM_BE { low } else { low.swap_bytes() };
            let low = low.to_bytes();
            // The span holds U+FFFF, which is forbidden.
            if high == 0xFF && low.simd_eq(0xFF).to_bitmask() & below(count - at) != 0 {
                return done;
            }
            let [a, b] = widen(s, low);
            let high = u16::from(high) << 8;
            store_block::<S, 2, BE>(s, [a | high, b | high], &mut room[2 * at..]);
        }
        done += Progress { read: span_bytes(count), written: 2 * count };
    }
    done
}

impl<const BE: bool> FastEncoder for SpanEncoder<BE> {
    fn encode_kernel(&mut self, backend: Backend, text: &[u16], output: &mut [u8]) -> Progress {
        vectorized!(backend, s => compress::<_, BE>(s, text, output))
    }
}

#[inline(always)]
fn compress<S: Isa, const BE: bool>(s: S, text: &[u16], output: &mut [u8]) -> Progress {
    /// A run that starts before this lane shows whether it is long enough within the block.
    const DECIDED: usize = 32 - MIN_SPAN + 1;
    let mut done = Progress::default();
    while let (Some(text), Some(room)) =
        (array_at::<u16, REACH>(text, done.read), room_at(output, done.written, 64 + 4 + 256))
    {
        let units = load_text(s, text);
        store_block::<S, 2, BE>(s, units, room);
        let SplitUnits { low, high } = SplitUnits::of(s, units);
        let non_zero = !(low | high).simd_eq(0).to_bitmask() & below(32);
        let joins_next =
            high.simd_eq(high.slide::<1>(high)).to_bitmask() & non_zero & non_zero >> 1;
        let three = joins_next & joins_next >> 1;
        let six = three & three >> 2 & joins_next >> 4;
        // No run starts in the lanes that can tell.
        if six == 0 {
            done += Progress { read: DECIDED, written: 2 * DECIDED };
            continue;
        }
        let plain = (six as u32).trailing_zeros() as usize;
        // A run follows the plain units. Its low bytes are stored while its end is looked for.
        let run = &text[plain..];
        let room = &mut room[2 * plain..];
        let shared = (run[0] >> 8) as u8;
        let mut count = 0;
        for at in (0..MAX_SPAN).step_by(32) {
            let SplitUnits { low, high } = SplitUnits::of(s, load_text(s, &run[at..]));
            store(if BE { words(low) } else { words(low).swap_bytes() }, room, 4 + at);
            let joined = (high.simd_eq(shared) & !(low | high).simd_eq(0)).to_bitmask() as u32;
            count = at + joined.trailing_ones() as usize;
            if joined != u32::MAX {
                break;
            }
        }
        let count = count.min(MAX_SPAN);
        let header = [shared, count as u8];
        room[..4].copy_from_slice(&[0xFF, 0xFF, header[usize::from(!BE)], header[usize::from(BE)]]);
        // The pad of an odd count; after an even one this lands beyond the span.
        room[4 + (count ^ usize::from(!BE))] = 0;
        done += Progress { read: plain + count, written: 2 * plain + span_bytes(count) };
    }
    done
}
