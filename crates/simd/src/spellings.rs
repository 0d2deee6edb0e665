//! Encoding by a table of bytes that the caller fills as it meets characters. It serves where the page's
//! own kernel would stop at every few: text full of characters that are dropped, replaced or approximated.
//!
//! Each unit has an entry of eight bytes: what to write, its length, and flags. The whole entry is
//! stored, and the position moves on by the length. Vectors copy the ASCII in between. If `e` is the
//! substitute for `é`:
//!
//! ```text
//! entry for 00E9   65 00 00 00 00 00   01       03
//!                  the bytes           length   known, and a substitute
//! ```
//!
//! So `café` is three bytes copied and one entry, and counts one substitute.

use unishift_scalar::Progress;

use crate::Backend;
use crate::vector::*;

/// The most bytes that an entry holds.
const LONGEST: usize = 6;
/// With more units than this beyond ASCII, a block is looked up whole.
const FEW: u32 = 6;

/// The number of bytes that `entry` writes.
#[inline(always)]
fn len_of(entry: u64) -> usize {
    usize::from((entry >> 48) as u8)
}

/// 1 if `entry` is a substitute, and else 0.
#[inline(always)]
fn substitutes_in(entry: u64) -> u64 {
    entry >> 57
}

/// What is written for each unit, as far as that is known.
pub struct Spellings {
    /// The bytes; then their number; then 1, or 3 if they are a substitute. Zero if unknown.
    entries: Box<[u64; 0x1_0000]>,
    has_ascii: bool,
}

/// How far [`Spellings::write`] got.
#[derive(Clone, Copy, Default)]
pub struct Spelled {
    /// In units and bytes.
    pub done: Progress,
    /// How many characters were written as substitutes.
    pub substitutes: u64,
}

impl Spellings {
    /// `has_ascii` says that ASCII is encoded as itself.
    pub fn new(has_ascii: bool) -> Self {
        let entries = vec![0; 0x1_0000].try_into().expect("the length is right");
        let mut spellings = Self { entries, has_ascii };
        if has_ascii {
            for byte in 0..0x80 {
                spellings.learn(byte.into(), &[byte], false);
            }
        }
        spellings
    }

    /// Remembers the bytes for `character`, unless they are over six or it is beyond the BMP.
    pub fn learn(&mut self, character: char, bytes: &[u8], is_substitute: bool) {
        if bytes.len() <= LONGEST
            && let Some(entry) = self.entries.get_mut(character as usize)
        {
            let mut packed = [0, 0, 0, 0, 0, 0, bytes.len() as u8, 1 + 2 * u8::from(is_substitute)];
            packed[..bytes.len()].copy_from_slice(bytes);
            *entry = u64::from_le_bytes(packed);
        }
    }

    /// Writes `text` up to the first unit that is unknown or lacks eight bytes of room.
    pub fn write(&self, backend: Backend, text: &[u16], output: &mut [u8]) -> Spelled {
        let room = &mut *output;
        let mut total: Spelled = if self.has_ascii {
            vectorized!(backend, s => self.write_blocks(s, text, room))
        } else {
            Spelled::default()
        };
        self.write_each(&text[total.done.read..], output, &mut total);
        total
    }

    /// Writes some valid start of UTF-8, possibly none, for as long as that is mostly ASCII.
    pub fn write_utf8(&self, backend: Backend, input: &[u8], output: &mut [u8]) -> Spelled {
        if self.has_ascii {
            vectorized!(backend, s => self.write_utf8_blocks(s, input, output))
        } else {
            Spelled::default()
        }
    }

    /// A block is copied whole, and then again from after each character beyond ASCII.
    #[inline(always)]
    fn write_utf8_blocks<S: Isa>(&self, s: S, input: &[u8], output: &mut [u8]) -> Spelled {
        let mut total = Spelled::default();
        while let (Some(block), Some(room)) =
            (array_at::<u8, 132>(input, total.done.read), room_at(output, total.done.written, 384))
        {
            let mut others = load(s, block, 0).top_bit().to_bitmask()
                | load(s, block, 32).top_bit().to_bitmask() << 32;
            // Mostly not ASCII: decoding to UTF-16 first is quicker.
            if others.count_ones() > 40 {
                break;
            }
            room[..64].copy_from_slice(&block[..64]);
            let mut done = Progress::default();
            while others != 0 {
                let at = others.trailing_zeros() as usize;
                done += Progress { read: at - done.read, written: at - done.read };
                let [lead, second, third] =
                    [block[at], block[at + 1] ^ 0x80, block[at + 2] ^ 0x80].map(usize::from);
                let is_long = lead >= 0xE0;
                let short = (lead & 0x1F) << 6 | second;
                let (value, last, least) = if is_long {
                    (short << 6 | third, third, 0x800)
                } else {
                    (short, second, 0x80)
                };
                // Surrogates have no entries.
                let entry = self.entries[value & 0xFFFF];
                // No lead of two or three bytes, a bad continuation, an overlong sequence, or an unknown
                // character. One branch tests them all.
                if (lead.wrapping_sub(0xC0) >= 0x30)
                    | (second | last >= 0x40)
                    | (value < least)
                    | (entry == 0)
                {
                    total.done += done;
                    return total;
                }
                room[bounded::<256>(done.written)..][..8].copy_from_slice(&entry.to_le_bytes());
                done += Progress { read: 2 + usize::from(is_long), written: len_of(entry) };
                room[bounded::<256>(done.written)..][..64]
                    .copy_from_slice(&block[at + 2 + usize::from(is_long)..][..64]);
                total.substitutes += substitutes_in(entry);
                // Clears the two or three bits of this character.
                others &= !((3 + 4 * u64::from(is_long)) << at);
            }
            // The rest of the block is ASCII, unless its last character reached beyond it.
            let ascii = 64usize.saturating_sub(done.read);
            total.done += Progress { read: done.read + ascii, written: done.written + ascii };
        }
        total
    }

    /// Writes `units` by the table alone. False if one was unknown or did not fit.
    #[inline(always)]
    fn write_each(&self, units: &[u16], output: &mut [u8], total: &mut Spelled) -> bool {
        for &unit in units {
            let entry = self.entries[usize::from(unit)];
            let Some(room) = room_at(output, total.done.written, 8) else { return false };
            if entry == 0 {
                return false;
            }
            room.copy_from_slice(&entry.to_le_bytes());
            total.done += Progress { read: 1, written: len_of(entry) };
            total.substitutes += substitutes_in(entry);
        }
        true
    }

    #[inline(always)]
    fn write_blocks<S: Isa>(&self, s: S, text: &[u16], output: &mut [u8]) -> Spelled {
        let mut total = Spelled::default();
        while let (Some(block), Some(room)) =
            (array_at::<u16, 32>(text, total.done.read), room_at(output, total.done.written, 32))
        {
            let units @ [a, b] = load_text(s, block);
            store(SplitUnits::of(s, units).low, room, 0);
            let others =
                !narrow_mask(s, in_range(a, 0, 0x80), in_range(b, 0, 0x80)).to_bitmask() as u32;
            // Only ASCII.
            if others == 0 {
                total.done += Progress { read: 32, written: 32 };
                continue;
            }
            let ascii = others.trailing_zeros() as usize;
            total.done += Progress { read: ascii, written: ascii };
            let is_known = match others.count_ones() {
                // Mostly ASCII: one character, and then vectors again.
                ..=FEW => self.write_each(&block[ascii..=ascii], output, &mut total),
                // Another script: the rest of the block.
                _ => self.write_each(&block[ascii..], output, &mut total),
            };
            if !is_known {
                break;
            }
        }
        total
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_kernel_from_utf16_leaves_less_than_a_block() {
        let mut spellings = Spellings::new(true);
        spellings.learn('é', b"e", true);
        let text: Vec<u16> = "un café au lait, ".repeat(60).encode_utf16().collect();
        let mut output = [0; 2000];
        for backend in Backend::vectors() {
            let spellings = &spellings;
            let units = &text;
            let room = &mut output;
            let total: Spelled = vectorized!(backend, s => spellings.write_blocks(s, units, room));
            assert!(total.done.read + 32 > text.len(), "{}", backend.name());
        }
    }
}
