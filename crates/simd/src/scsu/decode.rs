//! SCSU to UTF-16: every byte gets the value it would have in its role, and the tags are packed out.

use unishift_scalar::scsu::{Framing, INITIAL_WINDOWS, STATIC_WINDOWS, ScsuDecoder};
use unishift_scalar::{self as scalar, Form, Progress};

use super::is_tag;
use super::parse::{Roles, bits};
use crate::pack::{pack_units, store_block};
use crate::vector::*;

/// A block of 64 bytes, each a surrogate pair.
const BLOCK_ROOM: usize = 256;

/// The sixteen windows, the dynamic ones first, as tables for byte shuffles.
#[derive(Clone, Copy)]
struct Tables<S: Isa> {
    /// The first unit in each window; for a supplementary one, the first low surrogate.
    low: u8x16<S>,
    high: u8x16<S>,
    /// The high surrogate of each supplementary window.
    lead_low: u8x16<S>,
    lead_high: u8x16<S>,
    initial: bool,
}

impl<S: Isa> Tables<S> {
    #[inline(always)]
    fn new(s: S, offsets: &[u32; 8]) -> Self {
        let dynamic = u32x8::load_array_ref(s, offsets);
        let fixed = u32x8::load_array(s, STATIC_WINDOWS).to_bytes();
        let first = dynamic.simd_le(0xFFFF).select(dynamic, dynamic & 0x3FF | 0xDC00).to_bytes();
        let lead = ((dynamic >> 10) + 0xD7C0).to_bytes();
        let units = [s.narrow_values::<false>(first, fixed), s.narrow_values::<false>(lead, fixed)];
        let Planes { low, high } = Planes::of(s, units);
        let ((low, lead_low), (high, lead_high)) = (low.split(), high.split());
        let initial = dynamic.simd_eq(u32x8::load_array(s, INITIAL_WINDOWS)).all_true();
        Self { low, high, lead_low, lead_high, initial }
    }
}

#[inline(always)]
pub(super) fn decode<S: Isa, const FRAMED: bool, const BE: bool>(
    s: S,
    decoder: &mut ScsuDecoder,
    input: &[u8],
    output: &mut [u8],
) -> Progress {
    let form = if BE { Form::Utf16Be } else { Form::Utf16Le };
    let mut done = Progress::default();
    while !decoder.is_inside_pair() {
        if !blocks::<S, FRAMED, BE>(s, decoder, input, output, &mut done) {
            break;
        }
        let rare =
            scalar::decode(decoder, &input[done.read..], 1, form, &mut output[done.written..]);
        done += rare;
        if rare.read == 0 {
            break;
        }
    }
    done
}

/// Decodes while the windows stay in place. Returns false if it ran out of input or room.
#[inline(always)]
fn blocks<S: Isa, const FRAMED: bool, const BE: bool>(
    s: S,
    decoder: &mut ScsuDecoder,
    input: &[u8],
    output: &mut [u8],
    done: &mut Progress,
) -> bool {
    let ScsuDecoder { framing, windows, .. } = decoder;
    let terminator = framing.terminator().unwrap_or_default();
    let tables = Tables::new(s, &windows.offsets);
    while let (Some(bytes), Some(room)) =
        (window::<u8, 64>(input, done.read), room(output, done.written, BLOCK_ROOM))
    {
        let block @ [a, b] = [load(s, bytes, 0), load(s, bytes, 32)];
        let tags = bits(is_tag(s, a), is_tag(s, b));
        let terminators =
            if FRAMED { bits(a.simd_eq(terminator), b.simd_eq(terminator)) } else { 0 };
        let offset = windows.active_offset();
        if windows.unicode {
            let units @ [c, d] = [words(a).swap_bytes(), words(b).swap_bytes()];
            // Surrogates, tags and the noncharacters that one framing refuses all lie up there.
            let special = c.max(d).simd_ge(0xD800);
            let ends = c.simd_eq(u16::from(terminator)) | d.simd_eq(u16::from(terminator));
            if !(if FRAMED { special | ends } else { special }).any_true() {
                store_block::<S, 2, BE>(s, units, room);
                *done += Progress { read: 64, written: 64 };
                continue;
            }
        } else if offset < 0xFF80 {
            let resets = if tables.initial && windows.active == 0 { 0 } else { terminators };
            let stops = tags | resets;
            if stops == 0 || FRAMED && resets & stops & stops.wrapping_neg() != 0 && !tables.initial
            {
                store_block::<S, 2, BE>(s, in_window(s, a, offset), room);
                store_block::<S, 2, BE>(s, in_window(s, b, offset), &mut room[64..]);
                if stops == 0 {
                    *done += Progress { read: 64, written: 128 };
                    continue;
                }
                let len = stops.trailing_zeros() as usize;
                *done += Progress { read: len, written: 2 * len };
                return true;
            }
        }

        let mut roles = Roles::of(block, tags, windows.unicode);
        // While no window has moved, a plain terminator does no more than SC0 would.
        let gentle_resets = if tables.initial { terminators & roles.singles } else { 0 };
        roles.selects |= gentle_resets;
        let middle_window = Roles::last_selected(roles.selects & below(32), bytes, windows.active);
        let first =
            Half::new(s, &tables, [splat(s, 0).slide::<31>(a), a], &roles, 0, windows.active);
        let second = Half::new(s, &tables, [load(s, bytes, 31), b], &roles, 32, middle_window);
        let characters = roles.singles | roles.quoted | roles.unit_ends;

        let mut stops = roles.rare;
        if FRAMED {
            stops |= bits(first.ends_string(*framing), second.ends_string(*framing))
                & characters
                & !gentle_resets;
        }
        let surrogates = bits(first.is_like(0xF8, 0xD8), second.is_like(0xF8, 0xD8)) & characters;
        let mut end = roles.end_before(stops);
        if surrogates != 0 {
            let spelled = surrogates & roles.unit_ends & below(end);
            let lows = spelled & bits(first.is_like(0xFC, 0xDC), second.is_like(0xFC, 0xDC));
            let highs = spelled ^ lows;
            let lone = highs & !(lows >> 2) | lows & !(highs << 2);
            // A pair that the block's end splits starts the next block.
            stops |= lone & below(56);
            end = roles.end_before(stops | lone);
        }
        let keep = characters & below(end);
        let supplementary = surrogates & keep & !roles.unit_ends;
        let mut written = 0;
        for (half, shift) in [(&first, 0), (&second, 32)].iter().copied() {
            let (keep, room) = ((keep >> shift) as u32, &mut room[written..]);
            written += if supplementary == 0 {
                pack_units::<S, 2, BE>(s, half.units, None, keep, room)
            } else {
                half.pack_with_leads::<BE>(s, &tables, keep, (supplementary >> shift) as u32, room)
            };
        }
        roles.advance(windows, bytes, end);
        *done += Progress { read: end, written };
        if stops != 0 {
            return true;
        }
    }
    false
}

/// The characters of tag-free bytes, the active window being in the BMP.
#[inline(always)]
fn in_window<S: Isa>(s: S, bytes: u8x32<S>, offset: u32) -> [u16x16<S>; 2] {
    let mut units = widen(s, bytes);
    for half in &mut units {
        let windowed = half.bitcast::<i16x16<S>>().simd_gt(0x7F);
        *half += word_ones(windowed) & (offset as u16).wrapping_sub(0x80);
    }
    units
}

/// The values of 32 bytes.
#[derive(Clone, Copy)]
struct Half<S: Isa> {
    units: Planes<S>,
    /// Each lane's place in [`Tables`].
    window: u8x32<S>,
}

impl<S: Isa> Half<S> {
    #[inline(always)]
    fn new(
        s: S,
        tables: &Tables<S>,
        [previous, bytes]: [u8x32<S>; 2],
        roles: &Roles,
        shift: u32,
        active: u8,
    ) -> Self {
        let quoted = mask8x32::from_bitmask(s, roles.quoted >> shift);
        let is_unit = mask8x32::from_bitmask(s, roles.unit_ends >> shift);
        let quoted_window = (previous - 1) & ones(quoted);
        let dynamic =
            quoted.select(quoted_window, active_windows(s, bytes, roles.selects >> shift, active));
        let window = bytes.top_bit().select(dynamic, quoted_window | 8);
        let base = window.look_up(tables.low);
        let low = base + (bytes & 0x7F);
        // Under 80 was added, so it wrapped if the top bit went from set to clear.
        let high = window.look_up(tables.high) - ones((base & !low).top_bit());
        Self {
            units: Planes { low: is_unit.select(bytes, low), high: is_unit.select(previous, high) },
            window,
        }
    }

    #[inline(always)]
    fn is_like(&self, mask: u8, high: u8) -> mask8x32<S> {
        (self.units.high & mask).simd_eq(high)
    }

    /// The terminators, and the characters that the framing refuses.
    #[inline(always)]
    fn ends_string(&self, framing: Framing) -> mask8x32<S> {
        let Planes { low, high } = self.units;
        let refused = (high & (low | 1)).simd_eq(0xFF);
        (high | low ^ framing.terminator().unwrap_or_default()).simd_eq(0) | refused
    }

    /// Like [`pack_units`], with a high surrogate before each of `supplementary`.
    #[inline(always)]
    fn pack_with_leads<const BE: bool>(
        &self,
        s: S,
        tables: &Tables<S>,
        keep: u32,
        supplementary: u32,
        output: &mut [u8],
    ) -> usize {
        let low = self.window.look_up(tables.lead_low).interleave(self.units.low);
        let high = self.window.look_up(tables.lead_high).interleave(self.units.high);
        let keep = mask8x32::from_bitmask(s, keep.into());
        let keep = ones(mask8x32::from_bitmask(s, supplementary.into())).interleave(ones(keep));
        let mut written = 0;
        for (low, high, keep) in [(low.0, high.0, keep.0), (low.1, high.1, keep.1)] {
            let keep = keep.top_bit().to_bitmask() as u32;
            written +=
                pack_units::<S, 2, BE>(s, Planes { low, high }, None, keep, &mut output[written..]);
        }
        written
    }
}

/// The active window at each byte: a running maximum of the tags, each keyed by its place.
#[inline(always)]
fn active_windows<S: Isa>(s: S, bytes: u8x32<S>, selects: u64, active: u8) -> u8x32<S> {
    const CHOICE: [u8; 16] = [0, 1, 2, 3, 4, 5, 6, 7, 0, 0, 0, 0, 0, 0, 0, 0];
    let (zero, places) = (splat(s, 0), load(s, &COUNTING, 0));
    let chosen = (bytes & 0x0F).look_up(u8x16::load_array(s, CHOICE));
    let inherited = ones(places.simd_eq(0)) & active;
    let mut keys = mask8x32::from_bitmask(s, selects).select(places << 3 | chosen, inherited);
    keys = keys.max(zero.slide_within_blocks::<15>(keys));
    keys = keys.max(zero.slide_within_blocks::<14>(keys));
    keys = keys.max(zero.slide_within_blocks::<12>(keys));
    keys = keys.max(zero.slide_within_blocks::<8>(keys));
    keys.max(zero.slide::<16>(keys.swizzle_dyn_within_blocks(splat(s, 15)))) & 7
}
