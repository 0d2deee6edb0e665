//! Finding the role of each of 64 bytes of SCSU with bit arithmetic.
//!
//! A byte that looks like a tag is one unless an earlier tag *hides* it, as its argument or inside
//! Unicode mode. So the tags depend on each other. The method guesses which are real, works out what
//! those hide, and takes the look-alikes that are not hidden as the next guess. Each round is right for
//! at least one more tag from the left, and nearly always the first or second is right for all.
//!
//! ```text
//! byte         0E  0F  0F  61  0F  8A  9E  E0  62
//! look-alike    1   1   1   0   1   0   0   0   0
//! hidden        0   1   1   0   0   1   1   1   0
//! meaning     SQU  U+0F0F   a SCU  U+8A9E UC0   b
//! ```

use unishift_scalar::scsu::Windows;
use unishift_scalar::scsu::tag::{SC0, SCU, SQ0, SQU, UC0};

use super::tags::is_tag;
use crate::vector::*;

const EVEN: u64 = 0x5555_5555_5555_5555;

/// One bit for each byte of a block.
#[derive(Clone, Copy)]
pub(super) struct Roles {
    /// Bytes at which a tag or a character starts.
    pub starts: u64,
    /// Those of them that are read in Unicode mode.
    pub unicode_starts: u64,
    /// Characters of one byte.
    pub singles: u64,
    /// Arguments of SQn.
    pub quoted: u64,
    /// Second bytes of UTF-16 units.
    pub unit_ends: u64,
    /// SCn and UCn.
    pub selects: u64,
    /// Tags that are left to the reference. What follows the first of them means nothing.
    pub rare: u64,
}

/// The place of the highest set bit, or any place if there is none. `ilog2` compiles to `bsr`, which is
/// slow on AMD's processors.
#[inline(always)]
fn highest_bit(bits: u64) -> usize {
    63u32.wrapping_sub(bits.leading_zeros()) as usize % 64
}

/// Each of `seeds` and what follows it, up to and including the next of `ends`.
#[inline(always)]
fn stretches(seeds: u64, ends: u64) -> u64 {
    ((!ends).wrapping_add(seeds & !ends) ^ !ends) | seeds
}

/// The bytes that are not read in single-byte mode. The parts are as in [`Roles`].
struct Hidden {
    all: u64,
    unicode_starts: u64,
    quoted: u64,
    unit_ends: u64,
}

impl Hidden {
    /// What these SQn, SQU and SCU tags hide, if they are real. `unicode` is the mode at the start of the
    /// block, and `unicode_tags` has the bytes that would be tags in Unicode mode.
    #[inline(always)]
    fn by([sq, squ, scu]: [u64; 3], unicode: bool, unicode_tags: u64) -> Self {
        // Unicode mode has its high bytes and its closing tag all at even places or all at odd.
        let seeds = scu << 1 | u64::from(unicode);
        let even = stretches(seeds & EVEN, unicode_tags & EVEN);
        let odd = stretches(seeds & !EVEN, unicode_tags & !EVEN);
        let unicode_starts = even & EVEN | odd & !EVEN;
        Self {
            all: even | odd | (sq | squ) << 1 | squ << 2,
            unicode_starts,
            quoted: sq << 1,
            unit_ends: (even | odd) ^ unicode_starts | squ << 2,
        }
    }
}

impl Roles {
    /// `tags` has the bytes that would be tags in single-byte mode.
    #[inline(always)]
    pub fn of<S: Isa>([a, b]: [u8x32<S>; 2], tags: u64, unicode: bool) -> Self {
        let sq = bits(a.within(SQ0, SQ0 + 7), b.within(SQ0, SQ0 + 7));
        let squ = bits(a.simd_eq(SQU), b.simd_eq(SQU));
        let scu = bits(a.simd_eq(SCU), b.simd_eq(SCU));
        let sc = bits((a & 0xF8).simd_eq(SC0), (b & 0xF8).simd_eq(SC0));
        let uc = bits((a & 0xF8).simd_eq(UC0), (b & 0xF8).simd_eq(UC0));
        let unicode_tags = bits(a.within(UC0, 0xF2), b.within(UC0, 0xF2));

        let hiders = sq | squ | scu;
        let hidden_by =
            |real: u64| Hidden::by([real & sq, real & squ, real & scu], unicode, unicode_tags);
        // The first guess leaves out only the argument of the first SQn in a row. Unicode mode nearly
        // always hides a look-alike, so one round is made without a test, which would be mispredicted.
        let mut real = hiders & !hidden_by(hiders & !((sq & !(sq << 1)) << 1)).all;
        let Hidden { all: hidden, unicode_starts, quoted, unit_ends } = loop {
            let hidden = hidden_by(real);
            let next = hiders & !hidden.all;
            if next == real {
                break hidden;
            }
            real = next;
        };
        Self {
            starts: !hidden | unicode_starts,
            unicode_starts,
            singles: !hidden & !tags,
            quoted,
            unit_ends,
            selects: sc & !hidden | uc & unicode_starts,
            rare: tags & !(hidden | hiders | sc) | unicode_tags & !uc & unicode_starts,
        }
    }

    /// Where the sequence starts that holds the first of `stops`. With no stops it is the block's last
    /// sequence, since that one may go on beyond the block.
    #[inline(always)]
    pub fn end_before(&self, stops: u64) -> usize {
        debug_assert!(self.starts & 1 != 0, "a block starts with a sequence");
        highest_bit(self.starts & (stops ^ stops.wrapping_sub(1)))
    }

    /// The window that the last of `selects` in `bytes` chooses, or else `active`.
    #[inline(always)]
    pub fn last_selected(selects: u64, bytes: &[u8], active: u8) -> u8 {
        let byte = bytes[highest_bit(selects)];
        // A terminator among `selects` chooses window 0; no tag has bit 3 set as LF has.
        let window = if byte & 8 == 0 { byte & 7 } else { 0 };
        std::hint::select_unpredictable(selects == 0, active, window)
    }

    /// Moves `windows` on to the start at `end`.
    #[inline(always)]
    pub fn advance(&self, windows: &mut Windows, bytes: &[u8], end: usize) {
        windows.unicode = self.unicode_starts >> end & 1 != 0;
        windows.active = Self::last_selected(self.selects & below(end), bytes, windows.active);
    }
}

/// Follows `windows` through `input` up to a rare tag or the last block, and returns the bytes read.
#[inline(always)]
pub(super) fn skim<S: Isa>(s: S, windows: &mut Windows, input: &[u8]) -> usize {
    let mut read = 0;
    while let Some(bytes) = array_at::<u8, 64>(input, read) {
        let block @ [a, b] = [load(s, bytes, 0), load(s, bytes, 32)];
        let tags = bits(is_tag(s, a), is_tag(s, b));
        // No tags, so nothing changes.
        if tags == 0 && !windows.unicode {
            read += 64;
            continue;
        }
        let roles = Roles::of(block, tags, windows.unicode);
        let end = roles.end_before(roles.rare);
        roles.advance(windows, bytes, end);
        read += end;
        if roles.rare != 0 {
            break;
        }
    }
    read
}

#[cfg(test)]
mod tests {
    use unishift_scalar::scsu::{Framing, ScsuDecoder};

    use super::*;
    use crate::Backend;

    #[test]
    fn skimming_leaves_less_than_a_block() {
        // "Москва", "Öl" and "語", with the tags that change between their windows and modes.
        let input = b"\x12\x9C\xBE\xC1\xBA\xB2\xB0 \x10\xD6l \x0F\x8A\x9E\xE0 ".repeat(60);
        for backend in Backend::vectors() {
            let windows = &mut ScsuDecoder::new(Framing::Whole).windows;
            let bytes = &input;
            let read: usize = vectorized!(backend, s => skim(s, windows, bytes));
            assert!(read + 64 > input.len(), "{}", backend.name());
        }
    }
}
