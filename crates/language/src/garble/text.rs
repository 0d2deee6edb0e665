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

    /// Replaces the text by that of `units`. A lone surrogate becomes U+FFFD.
    pub fn read(&mut self, units: &[u16]) {
        self.clear();
        if units.iter().fold(true, |all, unit| all & (unit & 0xF800 != 0xD800)) {
            // No surrogates, so each unit is a character. A panic in this loop would keep it from running on
            // vectors, so it has the same rule as the loop below.
            let character =
                |&unit: &u16| char::from_u32(unit.into()).unwrap_or(char::REPLACEMENT_CHARACTER);
            self.characters.extend(units.iter().map(character));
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
