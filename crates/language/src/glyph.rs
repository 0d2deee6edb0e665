//! What a character is to the models.
//!
//! `scripts/languages/characters.py` decides that for the BMP, and stores four bytes for each character: a
//! key, a kind and a cost. A letter's key is its XOR with its folded form, so that many blocks of the file
//! are equal and stored once. `É` (U+00C9) is a Latin capital with the key 0020, and so folds to `é` (U+00E9).

use crate::model::{self, Script};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Case {
    None,
    Lower,
    Upper,
    /// Katakana of one byte.
    HalfWidth,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Letter(Script, Case),
    /// A combining vowel point, as in Hebrew and Arabic. It is optional, so spelling passes over.
    Combining(Script),
    /// A letter of a script without a model, or anything beyond the BMP.
    Unmodelled,
    /// A piece of a box. Each arm is 0 for none, 1 for a line, 2 for a double line or 3 for a block.
    Box {
        left: u8,
        right: u8,
    },
    Space,
    Digit,
    /// A control character of ASCII.
    Control,
    /// Bad input, a C1 control, or a character that is private or unassigned.
    Fault,
    /// With the number of its shape, which says what usually stands beside it.
    Sign(u8),
}

#[derive(Clone, Copy)]
pub struct Glyph {
    pub character: char,
    pub kind: Kind,
    /// A letter without its case or presentation form.
    pub folded: u16,
    /// Its cost before spelling and neighbours are counted.
    pub cost: f32,
}

impl Glyph {
    #[inline]
    pub fn of(character: char) -> Self {
        let Ok(unit) = u16::try_from(character) else {
            let (kind, cost) = match character {
                // Emoji.
                '\u{1F000}'..='\u{1FAFF}' => (Kind::Unmodelled, 5.0),
                // Historic and small scripts, and symbols.
                ..='\u{1FFFF}' => (Kind::Unmodelled, 5.5),
                // Rare Han characters, which a wrong page gives more often than real text does.
                '\u{20000}'..='\u{323AF}' => (Kind::Sign(0), 17.0),
                _ => (Kind::Fault, 18.0),
            };
            return Self { character, kind, folded: 0, cost };
        };
        let [low, high, kind, cost] = model::character(unit);
        // The numbers are those of the script that writes the file. A letter is its script × 4 + its case.
        let kind = match kind {
            ..32 => {
                let cases = [Case::None, Case::Lower, Case::Upper, Case::HalfWidth];
                Kind::Letter(Script(kind / 4), cases[usize::from(kind % 4)])
            }
            32 => Kind::Combining(Script(low)),
            33 => Kind::Unmodelled,
            34 => Kind::Box { left: low / 4, right: low % 4 },
            35 => Kind::Space,
            36 => Kind::Digit,
            37 => Kind::Control,
            38 => Kind::Fault,
            39.. => Kind::Sign(kind - 39),
        };
        let folded = unit ^ u16::from_le_bytes([low, high]);
        Self { character, kind, folded, cost: model::nats(cost) }
    }

    /// The cost of a letter by itself, in the language that has most use for it. Any other glyph
    /// has no such cost.
    #[inline]
    pub fn letter_cost(&self) -> f32 {
        let Kind::Letter(script, _) = self.kind else { return 0.0 };
        model::least_letter_cost(script, self.folded)
    }
}
