//! Text that remembers where each of its characters came from.

use std::ops::Range;

/// Text that is being mended.
#[derive(Default)]
pub struct Text {
    pub characters: Vec<char>,
    /// For each, the first of the given units that it comes from.
    pub sources: Vec<u32>,
}

impl Text {
    pub fn clear(&mut self) {
        self.characters.clear();
        self.sources.clear();
    }

    pub fn read(&mut self, units: &[u16]) {
        self.clear();
        if units.iter().fold(true, |all, unit| all & (unit & 0xF800 != 0xD800)) {
            self.characters
                .extend(units.iter().map(|&unit| char::from_u32(unit.into()).unwrap_or_default()));
            self.sources.extend(0..units.len() as u32);
            return;
        }
        let mut source = 0;
        for character in char::decode_utf16(units.iter().copied()) {
            let character = character.unwrap_or(char::REPLACEMENT_CHARACTER);
            self.push(character, source);
            source += character.len_utf16() as u32;
        }
    }

    pub fn push(&mut self, character: char, source: u32) {
        self.characters.push(character);
        self.sources.push(source);
    }

    pub fn extend_from(&mut self, other: &Self, range: Range<usize>) {
        self.characters.extend_from_slice(&other.characters[range.clone()]);
        self.sources.extend_from_slice(&other.sources[range]);
    }
}
