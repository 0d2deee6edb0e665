//! SCSU to UTF-16, 64 bytes at a time.
//!
//! A block takes the cheapest of three ways:
//!
//! - With no tag, each byte from 80 up has the active window's offset added.
//! - With a lone change of window, or a tag that defines one, the same is done up to the tag, which is
//!   then followed by itself.
//! - Otherwise `parse.rs` gives each byte its role, and each lane finds its window: the one that quotes
//!   it, or the last that was selected. A shuffle gives the window's offset, and the tags are packed out.
//!
//! ```text
//! byte       61    12    B4    01    E9
//! role     char   SC2  char   SQ0  quoted
//! window      -     -     2     -     0
//! unit     0061     -  0434     -  00E9
//! ```

use unishift_scalar::Progress;
use unishift_scalar::scsu::tag::{SC0, SD0, SDX, UD0, UDX};
use unishift_scalar::scsu::{
    Framing, INITIAL_WINDOWS, STATIC_WINDOWS, ScsuDecoder, Windows, window_offset,
};

use super::parse::Roles;
use super::tags::is_tag;
use crate::pack::{pack_units, pack_with_surrogates, store_block, store_units};
use crate::supplementary::SupplementaryWindow;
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
    surrogate_low: u8x16<S>,
    surrogate_high: u8x16<S>,
}

impl<S: Isa> Tables<S> {
    #[inline(always)]
    fn new(s: S, offsets: &[u32; 8]) -> Self {
        let dynamic = u32x8::load_array_ref(s, offsets);
        let fixed = u32x8::load_array(s, STATIC_WINDOWS).to_bytes();
        let first = dynamic.simd_le(0xFFFF).select(dynamic, dynamic & 0x3FF | 0xDC00).to_bytes();
        let surrogate = ((dynamic >> 10) + 0xD7C0).to_bytes();
        let units =
            [s.narrow_values::<false>(first, fixed), s.narrow_values::<false>(surrogate, fixed)];
        let SplitUnits { low, high } = SplitUnits::of(s, units);
        let (low, surrogate_low) = low.split();
        let (high, surrogate_high) = high.split();
        Self { low, high, surrogate_low, surrogate_high }
    }
}

#[inline(always)]
pub(super) fn decode<S: Isa, const FRAMED: bool, const BE: bool>(
    s: S,
    decoder: &mut ScsuDecoder,
    input: &[u8],
    output: &mut [u8],
) -> Progress {
    let mut done = Progress::default();
    if decoder.is_inside_pair() {
        return done;
    }
    debug_assert_eq!(FRAMED, decoder.framing.terminator().is_some());
    let moved = decoder.windows.offsets != INITIAL_WINDOWS;
    let mut state = State::<FRAMED, BE> {
        framing: decoder.framing,
        windows: &mut decoder.windows,
        moved,
        stale: false,
    };
    let mut tables = Tables::new(s, &state.windows.offsets);
    loop {
        state.tag_free_blocks(s, input, output, &mut done);
        let (Some(bytes), Some(room)) =
            (array_at::<u8, 66>(input, done.read), room_at(output, done.written, BLOCK_ROOM))
        else {
            break;
        };
        let (step, at_tag) = match state.sparse_block(s, bytes, room) {
            Some(taken) => taken,
            None => {
                if std::mem::take(&mut state.stale) {
                    tables = Tables::new(s, &state.windows.offsets);
                }
                state.dense_block(s, &tables, bytes, room)
            }
        };
        done += step;
        if at_tag {
            let tag = [bytes[step.read], bytes[step.read + 1], bytes[step.read + 2]];
            let Some(step) = state.follow(tag, &mut room[step.written..]) else {
                break;
            };
            done += step;
        }
    }
    done
}

struct State<'a, const FRAMED: bool, const BE: bool> {
    framing: Framing,
    windows: &'a mut Windows,
    /// Whether a window has been defined since the last reset.
    moved: bool,
    /// Whether the windows have changed since the [`Tables`] were made.
    stale: bool,
}

/// What a block took, and whether it stopped at something that it leaves to [`State::follow`].
type Taken = (Progress, bool);

impl<const FRAMED: bool, const BE: bool> State<'_, FRAMED, BE> {
    /// The character that ends a string. Unframed text has none, and ignores whatever matches this.
    #[inline(always)]
    fn terminator(&self) -> u8 {
        match self.framing {
            Framing::Lines => b'\n',
            Framing::Nul | Framing::Whole => 0,
        }
    }

    #[inline(always)]
    fn terminators<S: Isa>(&self, [a, b]: [u8x32<S>; 2]) -> u64 {
        if FRAMED { bits(a.simd_eq(self.terminator()), b.simd_eq(self.terminator())) } else { 0 }
    }

    /// Follows a terminator or a change of window; the rest is for the reference.
    #[inline(always)]
    fn follow(&mut self, [first, second, third]: [u8; 3], output: &mut [u8]) -> Option<Progress> {
        let unicode = self.windows.unicode;
        let terminator = self.terminator();
        let ends_string = FRAMED
            && if unicode { [first, second] == [0, terminator] } else { first == terminator };
        if ends_string {
            output[..2].copy_from_slice(&if BE { [0, terminator] } else { [terminator, 0] });
            self.stale |= std::mem::take(&mut self.moved);
            *self.windows = Windows::INITIAL;
            return Some(Progress { read: 1 + usize::from(unicode), written: 2 });
        }
        // A window is moved beyond the BMP.
        let extended_tag = if unicode { UDX } else { SDX };
        if first == extended_tag {
            let index = u32::from(u16::from_be_bytes([second & 0x1F, third]));
            self.windows.define(second >> 5, 0x1_0000 + 0x80 * index);
            self.moved = true;
            self.stale = true;
            return Some(Progress { read: 3, written: 0 });
        }
        let read = match (unicode, first & 0xF8) {
            // A window is selected.
            (false, SC0) => 1,
            // A window is moved. A reserved index is for the reference.
            (false, SD0) | (true, UD0) => {
                self.windows.define(first & 7, window_offset(second)?);
                self.moved = true;
                self.stale = true;
                2
            }
            _ => return None,
        };
        self.windows.select(first & 7);
        Some(Progress { read, written: 0 })
    }

    /// The tags in single-byte mode, and the terminators that would change the state.
    #[inline(always)]
    fn tags_and_resets<S: Isa>(&self, s: S, block @ [a, b]: [u8x32<S>; 2]) -> (u64, u64) {
        let resets =
            if self.moved || self.windows.active != 0 { self.terminators(block) } else { 0 };
        (bits(is_tag(s, a), is_tag(s, b)), resets)
    }

    /// Takes whole blocks of single-byte mode. The fixed stride lets their loads run ahead.
    #[inline(always)]
    fn tag_free_blocks<S: Isa>(&self, s: S, input: &[u8], output: &mut [u8], done: &mut Progress) {
        let offset = self.windows.active_offset();
        // From FF80 up, a window has noncharacters that one framing refuses, or needs surrogates.
        if self.windows.unicode || offset >= 0xFF80 {
            return;
        }
        while let (Some(bytes), Some(room)) =
            (array_at::<u8, 64>(input, done.read), room_at(output, done.written, 128))
        {
            let block = [load(s, bytes, 0), load(s, bytes, 32)];
            if self.tags_and_resets(s, block) != (0, 0) {
                return;
            }
            store_in_window::<S, BE>(s, bytes, offset, room);
            *done += Progress { read: 64, written: 128 };
        }
    }

    /// Takes a block up to its first tag, if that is cheaper than a dense block: when the tag would end a
    /// dense block anyway, or is the only one and selects a window. Otherwise it gives `None`.
    #[inline(always)]
    fn sparse_block<S: Isa>(&self, s: S, bytes: &[u8; 66], output: &mut [u8]) -> Option<Taken> {
        let block @ [a, b] = [load(s, bytes, 0), load(s, bytes, 32)];
        if self.windows.unicode {
            // Unicode mode: the bytes are UTF-16BE up to the first stop.
            let units @ [c, d] = [words(a).swap_bytes(), words(b).swap_bytes()];
            store_block::<S, 2, BE>(s, units, output);
            let terminator = u16::from(self.terminator());
            let ends = narrow_mask(s, c.simd_eq(terminator), d.simd_eq(terminator)).to_bitmask();
            let ends = if FRAMED { ends } else { 0 };
            // From D800: surrogates and tags, up to F2FF. With NUL as the terminator the range goes on to
            // FFFF, to include the noncharacters that this framing refuses.
            let count = if FRAMED && terminator == 0 { 0x2800 } else { 0x1B00 };
            let stops = narrow_mask(s, in_range(c, 0xD800, count), in_range(d, 0xD800, count))
                .to_bitmask()
                | ends;
            if stops == 0 {
                return Some((Progress { read: 64, written: 64 }, false));
            }
            let len = 2 * stops.trailing_zeros() as usize;
            // If the first stop is no terminator, a dense block gets further.
            let is_terminator = ends & stops & stops.wrapping_neg() != 0;
            return is_terminator.then_some((Progress { read: len, written: len }, true));
        }
        let offset = self.windows.active_offset();
        // Single-byte mode: the bytes are in the active window up to the first tag or reset.
        let (tags, resets) = self.tags_and_resets(s, block);
        let len = (tags | resets).trailing_zeros() as usize;
        if len < 64 {
            let alone = tags & (tags.wrapping_sub(1)) == 0;
            let is_simple = match bytes[len] & 0xF8 {
                _ if resets >> len & 1 != 0 => self.moved | alone,
                kind => (kind == SD0) | (bytes[len] == SDX) | (kind == SC0) & alone,
            };
            if !is_simple {
                return None;
            }
        }
        let step = match offset {
            // A window of the BMP.
            ..0xFF80 => {
                store_in_window::<S, BE>(s, bytes, offset, output);
                Progress { read: len, written: 2 * len }
            }
            // This window has characters that one framing refuses.
            0xFF80..0x1_0000 => return None,
            // A window beyond the BMP.
            _ => SupplementaryWindow::at(offset).decode::<S, BE>(
                s,
                a,
                a.top_bit(),
                0x80,
                len.min(32),
                output,
            ),
        };
        Some((step, step.read == len && len < 64))
    }

    /// Takes a block with any number of quotes and of changes of mode and window.
    #[inline(always)]
    fn dense_block<S: Isa>(
        &mut self,
        s: S,
        tables: &Tables<S>,
        bytes: &[u8; 66],
        output: &mut [u8],
    ) -> Taken {
        let block @ [a, b] = [load(s, bytes, 0), load(s, bytes, 32)];
        let mut roles = Roles::of(block, bits(is_tag(s, a), is_tag(s, b)), self.windows.unicode);
        let plain_terminators = self.terminators(block) & roles.singles;
        // While no window has moved, a plain terminator does no more than SC0 would.
        let selecting_resets = if self.moved { 0 } else { plain_terminators };
        roles.selects |= selecting_resets;
        let active = self.windows.active;
        let middle_window = Roles::last_selected(roles.selects & below(32), bytes, active);
        let first = Half::new(s, tables, [splat(s, 0).slide::<31>(a), a], &roles, 0, active);
        let second = Half::new(s, tables, [load(s, bytes, 31), b], &roles, 32, middle_window);
        let characters = roles.singles | roles.quoted | roles.unit_ends;

        let mut stops = roles.rare;
        if FRAMED {
            stops |=
                bits(first.ends_string(self.terminator()), second.ends_string(self.terminator()))
                    & characters
                    & !selecting_resets;
        }
        let surrogates = bits(first.is_like(0xF8, 0xD8), second.is_like(0xF8, 0xD8)) & characters;
        let mut end = roles.end_before(stops);
        if surrogates != 0 {
            // Surrogates that came as units, and not from a window, must be in pairs side by side.
            let as_units = surrogates & roles.unit_ends & below(end);
            let lows = as_units & bits(first.is_like(0xFC, 0xDC), second.is_like(0xFC, 0xDC));
            let highs = as_units ^ lows;
            let lone = highs & !(lows >> 2) | lows & !(highs << 2);
            // A pair that the block's end splits starts the next block.
            stops |= lone & below(56);
            end = roles.end_before(stops | lone);
        }
        let keep = characters & below(end);
        let supplementary = surrogates & keep & !roles.unit_ends;
        let written = if supplementary == 0 {
            // One unit for each lane that is kept.
            let head = pack_units::<S, 2, BE>(s, first.units, None, keep as u32, output);
            head + pack_units::<S, 2, BE>(
                s,
                second.units,
                None,
                (keep >> 32) as u32,
                &mut output[head..],
            )
        } else {
            // Some bytes are in windows beyond the BMP, and give two units.
            let head = first.pack_with_surrogates::<BE>(
                s,
                tables,
                keep as u32,
                supplementary as u32,
                output,
            );
            head + second.pack_with_surrogates::<BE>(
                s,
                tables,
                (keep >> 32) as u32,
                (supplementary >> 32) as u32,
                &mut output[head..],
            )
        };
        roles.advance(self.windows, bytes, end);
        (Progress { read: end, written }, stops != 0)
    }
}

/// Writes the characters of 64 tag-free bytes, the active window being in the BMP.
#[inline(always)]
fn store_in_window<S: Isa, const BE: bool>(s: S, bytes: &[u8], offset: u32, output: &mut [u8]) {
    for at in 0..4 {
        let half = u8x16::from_slice(s, &bytes[16 * at..][..16]);
        let units = widen(s, half.combine(half))[0];
        store_units::<S, 2, BE>(
            s,
            units + (units >> 7) * (offset as u16).wrapping_sub(0x80),
            &mut output[32 * at..],
        );
    }
}

/// The values of 32 bytes.
#[derive(Clone, Copy)]
struct Half<S: Isa> {
    units: SplitUnits<S>,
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
        let active = if roles.selects == 0 {
            splat(s, active)
        } else {
            active_windows(s, bytes, roles.selects >> shift, active)
        };
        let dynamic = quoted.select(quoted_window, active);
        // A byte under 80 is in a static window: the quoted one, or else the first, which is ASCII.
        let window = bytes.top_bit().select(dynamic, quoted_window | 8);
        let base = window.look_up(tables.low);
        let low = base + (bytes & 0x7F);
        // The carry into the high byte. What was added is under 80, so the low byte has wrapped if its
        // top bit went from set to clear.
        let high = window.look_up(tables.high) - ones((base & !low).top_bit());
        Self {
            units: SplitUnits {
                low: is_unit.select(bytes, low),
                high: is_unit.select(previous, high),
            },
            window,
        }
    }

    #[inline(always)]
    fn is_like(&self, mask: u8, high: u8) -> mask8x32<S> {
        (self.units.high & mask).simd_eq(high)
    }

    /// The terminators, and the characters that the framing refuses.
    #[inline(always)]
    fn ends_string(&self, terminator: u8) -> mask8x32<S> {
        let SplitUnits { low, high } = self.units;
        let refused = (high & (low | 1)).simd_eq(0xFF);
        (high | low ^ terminator).simd_eq(0) | refused
    }

    /// Like [`pack_units`], with a high surrogate before each of `supplementary`.
    #[inline(always)]
    fn pack_with_surrogates<const BE: bool>(
        &self,
        s: S,
        tables: &Tables<S>,
        keep: u32,
        supplementary: u32,
        output: &mut [u8],
    ) -> usize {
        let surrogates = SplitUnits {
            low: self.window.look_up(tables.surrogate_low),
            high: self.window.look_up(tables.surrogate_high),
        };
        pack_with_surrogates::<S, BE>(s, [surrogates, self.units], keep, supplementary, output)
    }
}

/// The active window at each byte. A tag that selects gets the key `place << 3 | window`, so the last
/// such tag has the greatest, and a running maximum spreads it over the lanes after it.
#[inline(always)]
fn active_windows<S: Isa>(s: S, bytes: u8x32<S>, selects: u64, active: u8) -> u8x32<S> {
    // By the low nibble. LF, as a terminator, selects window 0.
    const CHOICE: [u8; 16] = [0, 1, 2, 3, 4, 5, 6, 7, 0, 0, 0, 0, 0, 0, 0, 0];
    let zero = splat(s, 0);
    let places = load(s, &COUNTING, 0);
    let chosen = (bytes & 0x0F).look_up(u8x16::load_array(s, CHOICE));
    let inherited = ones(places.simd_eq(0)) & active;
    let mut keys = mask8x32::from_bitmask(s, selects).select(places << 3 | chosen, inherited);
    keys = keys.max(zero.slide_within_blocks::<15>(keys));
    keys = keys.max(zero.slide_within_blocks::<14>(keys));
    keys = keys.max(zero.slide_within_blocks::<12>(keys));
    keys = keys.max(zero.slide_within_blocks::<8>(keys));
    keys.max(zero.slide::<16>(keys.swizzle_dyn_within_blocks(splat(s, 15)))) & 7
}
