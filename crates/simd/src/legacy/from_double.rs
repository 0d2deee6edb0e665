//! Codes of one and two bytes to UTF-8 and UTF-16.
//!
//! The input is taken in pieces, each in two passes. The first finds where codes start, 64 bytes at a
//! time, and packs a 16-bit key for each. The second looks the keys up and writes the units. In Shift_JIS,
//! where 9F could be a lead but is here a second byte:
//!
//! ```text
//! byte           61   82   A0   88   9F   62
//! could lead      0    1    0    1    1    0
//! starts          1    1    0    1    0    1
//! key          0061 82A0      889F      0062
//! unit         0061 3042      4E9C      0062
//! ```
//!
//! The second pass stops at a key with no entry, and otherwise before the last, whose code may not be
//! whole. Either way the masks of the first pass say at which byte that key began. With shift codes, every
//! byte could lead while double bytes are in force, and the shift codes themselves give no keys.

use core::ops::RangeInclusive;

use unishift_scalar::Progress;
use unishift_scalar::legacy::{Flat, Shift};

use super::flat::{found_len, is_ascii, look_up_flat};
use crate::pack::{pack_units, store_ascii, store_block};
use crate::utf::{UTF8_BLOCK_ROOM, bmp_to_utf8};
use crate::vector::*;

/// Blocks in a piece. The first piece is short, since the input may be one that stops often.
const PIECE: RangeInclusive<usize> = 2..=16;
/// A block, and the most that its last character or shift code can reach beyond it.
const REACH: usize = 66;
/// Under this many bytes, setting up a piece costs more than it saves.
const SHORTEST_INPUT: usize = 16;

/// What a block has.
pub(super) struct Parsed<S: Isa> {
    /// The bytes at which a code starts.
    starts: u64,
    /// Whether the code that starts in a lane has two bytes. In other lanes it means nothing.
    is_lead: [mask8x32<S>; 2],
    /// Where double bytes are in force.
    shifted: u64,
}

/// Finds the codes in block after block.
pub(super) trait Parser: Copy {
    /// Nothing if the block is ASCII, each byte a code.
    fn parse<S: Isa>(&mut self, s: S, bytes: &[u8; REACH]) -> Option<Parsed<S>>;
    /// Starts again at a code.
    fn restart(&mut self, is_shifted: bool);
}

/// The second bytes of codes, given the bytes that could be first ones. In a run of those, first and
/// second bytes alternate. So what counts is whether the run starts at an even place, and an addition
/// spreads that over the run. `carried` is 1 if the block starts with a second byte, and is set for the
/// next block.
#[inline(always)]
pub(super) fn trails(could_lead: u64, carried: &mut u64) -> u64 {
    const EVEN: u64 = 0x5555_5555_5555_5555;
    let runs = could_lead & !*carried;
    let in_odd_runs = runs.wrapping_add(runs & !(runs << 1) & EVEN);
    let leads = runs & (in_odd_runs ^ EVEN);
    let trails = leads << 1 | *carried;
    *carried = leads >> 63;
    trails
}

/// For encodings in which a byte's value says whether it leads.
#[derive(Clone, Copy)]
pub(super) struct Leads {
    ranges: [(u8, u8); 2],
    carried: u64,
}

impl Leads {
    pub fn new(ranges: [RangeInclusive<u8>; 2]) -> Self {
        Self { ranges: ranges.map(RangeInclusive::into_inner), carried: 0 }
    }

    #[inline(always)]
    fn could_lead<S: Isa>(&self, bytes: u8x32<S>) -> mask8x32<S> {
        let [first, second] = self.ranges;
        bytes.within(first.0, first.1) | bytes.within(second.0, second.1)
    }
}

impl Parser for Leads {
    #[inline(always)]
    fn parse<S: Isa>(&mut self, s: S, bytes: &[u8; REACH]) -> Option<Parsed<S>> {
        let (first, second) = (load(s, bytes, 0), load(s, bytes, 32));
        if (first | second).top_bit().to_bitmask() | self.carried == 0 {
            return None;
        }
        let is_lead = [self.could_lead(first), self.could_lead(second)];
        Some(Parsed {
            starts: !trails(bits(is_lead[0], is_lead[1]), &mut self.carried),
            is_lead,
            shifted: 0,
        })
    }

    #[inline(always)]
    fn restart(&mut self, _: bool) {
        self.carried = 0;
    }
}

/// For encodings with shift codes of `WIDTH` bytes. Any other escape becomes a key with no entry.
#[derive(Clone, Copy)]
pub(super) struct ShiftCodes<const WIDTH: usize> {
    to_double: [u8; WIDTH],
    to_single: [u8; WIDTH],
    is_shifted: bool,
    /// The bytes at the start of the next block that belong to a shift code.
    spilled: u64,
    carried: u64,
}

impl<const WIDTH: usize> ShiftCodes<WIDTH> {
    pub fn new(shift: Shift) -> Self {
        debug_assert!(shift.to_double.len() == WIDTH && shift.to_single.len() == WIDTH);
        let [to_double, to_single] =
            [shift.to_double, shift.to_single].map(|code| core::array::from_fn(|at| code[at]));
        Self { to_double, to_single, is_shifted: shift.is_double, spilled: 0, carried: 0 }
    }

    #[inline(always)]
    fn find<S: Isa>(s: S, bytes: &[u8; REACH], code: [u8; WIDTH]) -> u64 {
        let mut found = [load(s, bytes, 0).simd_eq(code[0]), load(s, bytes, 32).simd_eq(code[0])];
        for (at, &byte) in code.iter().enumerate().skip(1) {
            found = [
                found[0] & load(s, bytes, at).simd_eq(byte),
                found[1] & load(s, bytes, 32 + at).simd_eq(byte),
            ];
        }
        bits(found[0], found[1])
    }
}

impl<const WIDTH: usize> Parser for ShiftCodes<WIDTH> {
    #[inline(always)]
    fn parse<S: Isa>(&mut self, s: S, bytes: &[u8; REACH]) -> Option<Parsed<S>> {
        let (on, off) =
            (Self::find(s, bytes, self.to_double), Self::find(s, bytes, self.to_single));
        // A carry runs from each shift to double bytes up to the next shift back.
        let shifted = (!(!off).wrapping_add(on | u64::from(self.is_shifted)) | on) & !off;
        // The product sets a bit for every byte of each shift code.
        let spread = u128::from(on | off) * ((1 << WIDTH) - 1);
        let shifts = spread as u64 | self.spilled;
        self.spilled = (spread >> 64) as u64;
        self.is_shifted = shifted >> 63 != 0;
        let starts = !trails(shifted & !shifts, &mut self.carried) & !shifts;
        let is_lead =
            [mask8x32::from_bitmask(s, shifted), mask8x32::from_bitmask(s, shifted >> 32)];
        Some(Parsed { starts, is_lead, shifted })
    }

    #[inline(always)]
    fn restart(&mut self, is_shifted: bool) {
        self.is_shifted = is_shifted;
        self.spilled = 0;
        self.carried = 0;
    }
}

/// The keys of a piece, and where they came from.
struct Piece {
    keys: [u16; 64 * *PIECE.end() + 32],
    count: usize,
    /// For each block, [`Parsed::starts`] and [`Parsed::shifted`].
    masks: [(u64, u64); *PIECE.end()],
    blocks: usize,
}

impl Piece {
    /// The first pass: finds the keys in up to `most_blocks` blocks.
    #[inline(always)]
    fn fill<S: Isa>(&mut self, s: S, parser: &mut impl Parser, input: &[u8], most_blocks: usize) {
        let mut written = 0;
        let mut blocks = 0;
        let mut padded;
        let keys: &mut [u8] = bytemuck::cast_slice_mut(&mut self.keys);
        for masks in &mut self.masks[..most_blocks] {
            let (bytes, real) =
                match (array_at::<u8, REACH>(input, 64 * blocks), input.get(64 * blocks..)) {
                    (Some(bytes), _) => (bytes, u64::MAX),
                    // The end of the input, padded with zeros.
                    (None, Some(rest @ [_, ..])) => {
                        padded = [0; REACH];
                        padded[..rest.len()].copy_from_slice(rest);
                        (&padded, below(rest.len()))
                    }
                    _ => break,
                };
            let room = room_at(keys, written, 128).expect("each block has room for 64 keys");
            *masks = match parser.parse(s, bytes) {
                // Only ASCII, so each byte is a key.
                None => {
                    store_ascii::<S, 2, false>(s, &bytes[..64], room);
                    (real, 0)
                }
                Some(Parsed { starts, is_lead, shifted }) => {
                    let head = pack_keys(s, bytes, is_lead[0], starts as u32, room);
                    let room = room_at(room, head, 64).expect("each half has room for 32 keys");
                    pack_keys(s, &bytes[32..], is_lead[1], (starts >> 32) as u32, room);
                    (starts & real, shifted)
                }
            };
            written += 2 * masks.0.count_ones() as usize;
            blocks += 1;
        }
        self.count = written / 2;
        self.blocks = blocks;
    }

    /// The byte at which the key at `index` starts, and whether double bytes are in force there.
    #[inline(always)]
    fn start_of(&self, index: usize) -> (usize, bool) {
        debug_assert!(index < self.count);
        let mut later = self.count - 1 - index;
        for (block, &(mut starts, shifted)) in self.masks[..self.blocks].iter().enumerate().rev() {
            if let Some(fewer) = later.checked_sub(starts.count_ones() as usize) {
                later = fewer;
                continue;
            }
            for _ in 0..later {
                starts ^= 1 << starts.ilog2();
            }
            let at = starts.ilog2();
            return (64 * block + at as usize, shifted >> at & 1 != 0);
        }
        unreachable!("each key has a bit among the starts")
    }
}

/// Writes the keys of the codes that start in 32 bytes. A lead of 00 is made 01, which has no entries,
/// since its key would otherwise be that of a single byte.
#[inline(always)]
fn pack_keys<S: Isa>(
    s: S,
    bytes: &[u8],
    is_lead: mask8x32<S>,
    starts: u32,
    output: &mut [u8],
) -> usize {
    let (first, second) = (load(s, bytes, 0), load(s, bytes, 1));
    let keys = SplitUnits {
        low: is_lead.select(second, first),
        high: first.max(splat(s, 1)) & ones(is_lead),
    };
    pack_units::<S, 2, false>(s, keys, None, starts, output)
}

/// Decodes some valid start of `input`. Also returns whether double bytes are in force where it stopped,
/// which means nothing if it read nothing. `has_ascii` says that ASCII keys stand for themselves.
#[inline(always)]
pub(super) fn decode<S: Isa, P: Parser, const UNIT: usize, const BE: bool>(
    s: S,
    flat: &Flat,
    has_ascii: bool,
    mut parser: P,
    input: &[u8],
    output: &mut [u8],
) -> (Progress, bool) {
    let mut done = Progress::default();
    let mut is_shifted = false;
    let mut blocks = *PIECE.start();
    if input.len() < SHORTEST_INPUT {
        return (done, is_shifted);
    }
    let mut piece = Piece { keys: [0; _], count: 0, masks: [(0, 0); _], blocks: 0 };
    loop {
        piece.fill(s, &mut parser, &input[done.read..], blocks);
        let Some(whole) = piece.count.checked_sub(1) else { return (done, is_shifted) };
        piece.keys[whole..whole + 32].fill(0);
        let decoded = decode_keys::<S, UNIT, BE>(
            s,
            flat,
            has_ascii,
            &piece.keys,
            whole,
            &mut output[done.written..],
        );
        let (read, is_shifted_there) = piece.start_of(decoded.read);
        is_shifted = is_shifted_there;
        done += Progress { read, written: decoded.written };
        // A key with no entry or a full output; the end of the input; or a piece with only one key.
        if decoded.read < whole || piece.blocks < blocks || read == 0 {
            return (done, is_shifted);
        }
        parser.restart(is_shifted);
        blocks = (2 * blocks).min(*PIECE.end());
    }
}

/// The second pass: looks up and writes up to `count` keys, after which `keys` has zeros. The result's
/// `read` counts keys, not bytes.
#[inline(always)]
fn decode_keys<S: Isa, const UNIT: usize, const BE: bool>(
    s: S,
    flat: &Flat,
    has_ascii: bool,
    keys: &[u16],
    count: usize,
    output: &mut [u8],
) -> Progress {
    let mut done = Progress::default();
    while done.read < count
        && let (Some(group), Some(room)) =
            (array_at::<u16, 32>(keys, done.read), room_at(output, done.written, UTF8_BLOCK_ROOM))
    {
        let mut units = load_text(s, group);
        let mut len = 32;
        // Keys that are all ASCII are their own units.
        if !(has_ascii && is_ascii(s, units)) {
            let found = look_up_flat(s, flat, group);
            len = found_len(s, units, found);
            units = found;
            // A key with no entry: the lanes from there on are cleared, so that their length is known.
            if len < 32 {
                let is_before = u8x32::load_array(s, COUNTING).signed().simd_lt(len as i8);
                let [first, second] =
                    SplitUnits { low: ones(is_before), high: ones(is_before) }.units();
                units = [units[0] & first, units[1] & second];
            }
        }
        let written = if UNIT == 1 {
            bmp_to_utf8(s, units, room).expect("a flat table has no surrogates")
        } else {
            store_block::<S, 2, BE>(s, units, room);
            64
        };
        let left = count - done.read;
        if len < 32 || left < 32 {
            // The lanes beyond were zeros, which took a unit each.
            let len = len.min(left);
            done += Progress { read: len, written: written - UNIT * (32 - len) };
            break;
        }
        done += Progress { read: 32, written };
    }
    done
}
