//! Encoding by a table of bytes that the caller fills as it meets characters. It serves where the page's own
//! kernel would stop at every few: text full of characters that are dropped, replaced or approximated.

use unishift_scalar::Progress;

use crate::Backend;
use crate::vector::*;

/// The most bytes of a spelling.
const LONGEST: usize = 6;
/// With more units than this beyond ASCII, a block is looked up whole.
const FEW: u32 = 6;

/// What is written for each unit, as far as that is known.
pub struct Spellings {
    /// The bytes; then their number; then 1, or 3 if the spelling is a substitute. Zero if unknown.
    entries: Box<[u64; 0x1_0000]>,
    has_ascii: bool,
}

/// How far [`Spellings::write`] got.
#[derive(Clone, Copy, Default)]
pub struct Spelled {
    /// In units and bytes.
    pub done: Progress,
    /// How many of the spellings were substitutes.
    pub substitutes: u64,
}

impl Spellings {
    /// `has_ascii` says that ASCII is spelled as itself.
    pub fn new(has_ascii: bool) -> Self {
        let entries = vec![0; 0x1_0000].try_into().expect("the length is right");
        let mut spellings = Self { entries, has_ascii };
        (0..0x80)
            .filter(|_| has_ascii)
            .for_each(|byte| spellings.learn(byte.into(), &[byte], false));
        spellings
    }

    /// Remembers a spelling, unless it is long or the character is beyond the BMP.
    pub fn learn(&mut self, character: char, bytes: &[u8], is_substitute: bool) {
        if let (Some(entry), ..=LONGEST) = (self.entries.get_mut(character as usize), bytes.len()) {
            let mut packed = [0, 0, 0, 0, 0, 0, bytes.len() as u8, 1 + 2 * u8::from(is_substitute)];
            packed[..bytes.len()].copy_from_slice(bytes);
            *entry = u64::from_le_bytes(packed);
        }
    }

    /// Writes `text` up to the first unit that is unknown or lacks eight bytes of room.
    pub fn write(&self, backend: Backend, text: &[u16], output: &mut [u8]) -> Spelled {
        let room = &mut *output;
        let mut spelled: Spelled = match self.has_ascii {
            true => vectorized!(backend, s => self.write_blocks(s, text, room)),
            false => Spelled::default(),
        };
        self.write_each(&text[spelled.done.read..], output, &mut spelled);
        spelled
    }

    /// Writes some valid start of UTF-8, possibly none, for as long as that is mostly ASCII.
    pub fn write_utf8(&self, backend: Backend, input: &[u8], output: &mut [u8]) -> Spelled {
        match self.has_ascii {
            true => vectorized!(backend, s => self.write_utf8_blocks(s, input, output)),
            false => Spelled::default(),
        }
    }

    /// A block is copied whole, and then again from after each character that is spelled otherwise.
    #[inline(always)]
    fn write_utf8_blocks<S: Isa>(&self, s: S, input: &[u8], output: &mut [u8]) -> Spelled {
        let mut spelled = Spelled::default();
        while let (Some(block), Some(room)) = (
            array_at::<u8, 132>(input, spelled.done.read),
            room_at(output, spelled.done.written, 384),
        ) {
            let mut others = load(s, block, 0).top_bit().to_bitmask()
                | load(s, block, 32).top_bit().to_bitmask() << 32;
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
                if (lead.wrapping_sub(0xC0) >= 0x30)
                    | (second | last >= 0x40)
                    | (value < least)
                    | (entry == 0)
                {
                    spelled.done += done;
                    return spelled;
                }
                room[bounded::<256>(done.written)..][..8].copy_from_slice(&entry.to_le_bytes());
                done += Progress {
                    read: 2 + usize::from(is_long),
                    written: (entry >> 48) as u8 as usize,
                };
                room[bounded::<256>(done.written)..][..64]
                    .copy_from_slice(&block[at + 2 + usize::from(is_long)..][..64]);
                spelled.substitutes += entry >> 57;
                others &= !((3 + 4 * u64::from(is_long)) << at);
            }
            // The rest of the block is ASCII, unless its last character reached beyond it.
            let ascii = 64usize.saturating_sub(done.read);
            spelled.done += Progress { read: done.read + ascii, written: done.written + ascii };
        }
        spelled
    }

    /// False if it stopped early.
    #[inline(always)]
    fn write_each(&self, units: &[u16], output: &mut [u8], spelled: &mut Spelled) -> bool {
        for &unit in units {
            let entry = self.entries[usize::from(unit)];
            let (Some(room), 1..) = (room_at(output, spelled.done.written, 8), entry) else {
                return false;
            };
            room.copy_from_slice(&entry.to_le_bytes());
            spelled.done += Progress { read: 1, written: (entry >> 48) as u8 as usize };
            spelled.substitutes += entry >> 57;
        }
        true
    }

    #[inline(always)]
    fn write_blocks<S: Isa>(&self, s: S, text: &[u16], output: &mut [u8]) -> Spelled {
        let mut spelled = Spelled::default();
        while let (Some(block), Some(room)) = (
            array_at::<u16, 32>(text, spelled.done.read),
            room_at(output, spelled.done.written, 32),
        ) {
            let units @ [a, b] = load_text(s, block);
            store(SplitUnits::of(s, units).low, room, 0);
            let others =
                !narrow_mask(s, in_range(a, 0, 0x80), in_range(b, 0, 0x80)).to_bitmask() as u32;
            if others == 0 {
                spelled.done += Progress { read: 32, written: 32 };
                continue;
            }
            let ascii = others.trailing_zeros() as usize;
            spelled.done += Progress { read: ascii, written: ascii };
            let is_known = match others.count_ones() {
                ..=FEW => self.write_each(&block[ascii..=ascii], output, &mut spelled),
                _ => self.write_each(&block[ascii..], output, &mut spelled),
            };
            if !is_known {
                break;
            }
        }
        spelled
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
            let (spellings, units, room) = (&spellings, &text, &mut output);
            let spelled: Spelled =
                vectorized!(backend, s => spellings.write_blocks(s, units, room));
            assert!(spelled.done.read + 32 > text.len(), "{}", backend.name());
        }
    }
}
