use crate::{Decoder, Encoder, Fault, Output, Step};

/// No code page takes its characters from more blocks of 256 than this, the empty block included.
const MAX_BLOCKS: usize = 12;

/// A code page whose lower half is ASCII.
#[derive(Debug, PartialEq, Eq)]
pub struct CodePage {
    /// The character of each byte, or [`Self::UNASSIGNED`].
    pub units: [u16; 256],
    block_of_high_byte: [u8; 256],
    /// The byte of each character, or zero.
    blocks: [[u8; 256]; MAX_BLOCKS],
}

impl CodePage {
    /// Stands for a byte that has no character.
    pub const UNASSIGNED: u16 = 0xFFFF;

    /// The page in which `upper_half` gives the characters of bytes 80 to FF.
    pub fn new(upper_half: impl Fn(u8) -> Option<char>) -> Self {
        let mut page = Self {
            units: [Self::UNASSIGNED; 256],
            block_of_high_byte: [0; 256],
            blocks: [[0; 256]; MAX_BLOCKS],
        };
        let mut blocks_used = 0;
        for byte in 0..=u8::MAX {
            let character = if byte.is_ascii() { Some(byte.into()) } else { upper_half(byte) };
            let Some(unit) = character.and_then(|character| u16::try_from(character).ok()) else {
                continue;
            };
            page.units[usize::from(byte)] = unit;
            let block = &mut page.block_of_high_byte[usize::from(unit >> 8)];
            if *block == 0 {
                blocks_used += 1;
                *block = blocks_used;
            }
            page.blocks[usize::from(*block)][usize::from(unit & 0xFF)] = byte;
        }
        page
    }

    /// The character of `byte` in one of WHATWG's single-byte encodings.
    pub fn whatwg_char(encoding: &'static encoding_rs::Encoding, byte: u8) -> Option<char> {
        match super::MultiByte(encoding).step(&[byte], true)?.item {
            crate::Item::Char(character) => Some(character),
            _ => None,
        }
    }

    /// The byte of `unit`; zero, too, if it has none.
    #[inline]
    fn byte(&self, unit: u16) -> u8 {
        let block = self.block_of_high_byte[usize::from(unit >> 8)];
        self.blocks[usize::from(block)][usize::from(unit & 0xFF)]
    }
}

/// Reads and writes a [`CodePage`].
#[derive(Clone, Copy, Debug, Eq)]
pub struct SingleByte(pub &'static CodePage);

impl PartialEq for SingleByte {
    fn eq(&self, other: &Self) -> bool {
        core::ptr::eq(self.0, other.0)
    }
}

impl Decoder for SingleByte {
    #[inline]
    fn step(&mut self, input: &[u8], _last: bool) -> Option<Step> {
        match self.0.units[usize::from(*input.first()?)] {
            CodePage::UNASSIGNED => Step::bad(Fault::Unassigned, 1),
            unit => Step::scalar(unit.into(), 1),
        }
    }

    fn resync(&self, before: &[u8]) -> usize {
        before.len()
    }
}

impl Encoder for SingleByte {
    fn first_lacking(&self, text: &[u16]) -> Option<usize> {
        text.iter().position(|&unit| self.0.byte(unit) == 0 && unit != 0)
    }

    #[inline]
    fn write(&mut self, text: &[u16], _last: bool, output: &mut Output) -> Option<usize> {
        output.push(&[self.0.byte(text[0])]);
        Some(1)
    }

    fn cut(&self, text: &[u16]) -> Option<(usize, Self)> {
        Some((text.len(), *self))
    }
}
