//! Reading one garbled character, whole or damaged.
//!
//! In cp1252, `â€™` is `E2 80 99`, which is `’` in UTF-8: a whole sequence. `”` is `E2 80 9D`, but cp1252 has
//! no character for 9D, so it often survives only as `â€?` or `â€`. For such a damaged sequence, each byte
//! that could have been lost is tried, and the likeliest character wins.

use super::pages::Page;
use crate::glyph::Glyph;

/// What has become of a byte.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Damage {
    None,
    /// A0 has become a space.
    Spaced,
    /// A byte that the page lacks has become U+FFFD or SUB.
    Replaced,
    /// Such a byte has become a question mark.
    Questioned,
    /// Such a byte has been left out.
    Dropped,
}

impl Damage {
    /// The cost of assuming it, rather than another damage.
    fn cost(self) -> f32 {
        match self {
            Self::None | Self::Replaced | Self::Questioned => 0.0,
            Self::Spaced => 2.0,
            Self::Dropped => 5.0,
        }
    }
}

/// Of the characters that a lost byte leaves open, these are by far the commonest.
const USUAL: [char; 2] = ['”', '\u{FE0F}'];

#[derive(Clone, Copy)]
pub struct Sequence {
    /// The likeliest, if a byte is lost.
    pub character: char,
    /// False if a lost byte leaves others open.
    pub is_known: bool,
    /// How many garbled characters stand for it.
    pub len: u8,
    /// How many of them, after the first, stand for their own bytes.
    pub intact: u8,
    pub damage: Damage,
}

impl Sequence {
    pub fn len(&self) -> usize {
        self.len.into()
    }

    pub fn is_damaged(&self) -> bool {
        self.damage != Damage::None
    }

    /// The cost of assuming its damage, rather than that the text is clean.
    pub fn handicap(&self) -> f32 {
        match self.damage {
            // A letter before U+FFFD is common in any damaged text, and so is weak evidence.
            Damage::Replaced if self.intact == 0 => 10.0,
            Damage::Replaced | Damage::Questioned => 2.0,
            other => other.cost(),
        }
    }

    /// What is written for it: U+FFFD if it is not known, since a letter is never made up.
    pub fn result(&self) -> char {
        if self.is_known { self.character } else { char::REPLACEMENT_CHARACTER }
    }

    /// The character whose cost counts for it. Azerbaijani, Uzbek and many languages of Africa have letters that
    /// no model knows, so each of those is priced as a similar one that is known.
    pub fn priced_as(&self) -> char {
        match self.character {
            'ə' | 'ɛ' | 'ɨ' | 'ɩ' => 'é',
            'ɔ' | 'ʉ' | 'ʊ' => 'ó',
            'ɓ' | 'ɖ' | 'ɗ' | 'ɣ' | 'ɲ' | 'ʋ' | 'ʒ' => 'č',
            'ʻ' | 'ʼ' => '’',
            other => other,
        }
    }
}

#[inline(always)]
fn decode(bytes: &[u8]) -> Option<char> {
    let lead = u32::from(bytes[0] & 0x7F >> bytes.len());
    let value = bytes[1..].iter().fold(lead, |value, byte| value << 6 | u32::from(byte & 0x3F));
    char::from_u32(value).filter(|character| character.len_utf8() == bytes.len())
}

fn is_continuation(byte: u8) -> bool {
    byte & 0xC0 == 0x80
}

/// The undamaged sequence that `text` starts with.
#[inline(always)]
pub fn whole(page: &Page, text: &[char]) -> Option<Sequence> {
    let next = |at: usize| Some(page.byte(*text.get(at)?)).filter(|&byte| is_continuation(byte));
    let (character, len) = match page.byte(*text.first()?) {
        lead @ 0xC2..=0xDF => (decode(&[lead, next(1)?])?, 2),
        lead @ 0xE0..=0xEF => (decode(&[lead, next(1)?, next(2)?])?, 3),
        lead @ 0xF0..=0xF4 => (decode(&[lead, next(1)?, next(2)?, next(3)?])?, 4),
        _ => return None,
    };
    Some(Sequence { character, is_known: true, len, intact: len - 1, damage: Damage::None })
}

/// The likeliest damaged sequence that `text` starts with. Unless `takes_spaces`, a space stands for A0
/// only in `à` and the no-break space.
pub fn damaged(page: &Page, text: &[char], takes_spaces: bool) -> Option<Sequence> {
    let lead = Some(page.byte(*text.first()?)).filter(|lead| matches!(lead, 0xC2..=0xF4))?;
    let takes_spaces = page.loses_a0 && (takes_spaces || lead <= 0xC3);
    let mut search = Search { page, text, takes_spaces, best: None, made_up: 0 };
    let start =
        Sequence { character: '\0', is_known: true, len: 1, intact: 0, damage: Damage::None };
    search.extend([lead, 0, 0, 0], 1, start, 0.0);
    let (best, _) = search.best?;
    let is_known = best.is_known || search.made_up == 1 || USUAL.contains(&best.character);
    Some(Sequence { is_known, ..best })
}

struct Search<'a> {
    page: &'a Page,
    text: &'a [char],
    takes_spaces: bool,
    best: Option<(Sequence, f32)>,
    /// How many readings fill in a lost byte.
    made_up: usize,
}

impl Search<'_> {
    /// Tries each way to go on from `filled` bytes, whose damage has cost `spent`.
    fn extend(&mut self, mut bytes: [u8; 4], filled: usize, so_far: Sequence, spent: f32) {
        if filled == bytes[0].leading_ones() as usize {
            return self.note(&bytes[..filled], so_far, spent);
        }
        let page = self.page;
        let takes_spaces = self.takes_spaces;
        // At the end of the text, a byte can only have been dropped. NUL matches no arm below.
        let next = self.text.get(so_far.len()).copied().unwrap_or('\0');
        let mut go_on = |options: &[u8], damage: Damage| {
            let sequence = Sequence {
                len: so_far.len + u8::from(damage != Damage::Dropped),
                intact: so_far.intact + u8::from(damage == Damage::None),
                is_known: so_far.is_known && matches!(damage, Damage::None | Damage::Spaced),
                damage: damage.max(so_far.damage),
                ..so_far
            };
            for &byte in options {
                bytes[filled] = byte;
                self.extend(bytes, filled + 1, sequence, spent + damage.cost());
            }
        };
        match (next, page.byte(next)) {
            (_, byte) if is_continuation(byte) => go_on(&[byte], Damage::None),
            (' ', _) if takes_spaces => go_on(&[0xA0], Damage::Spaced),
            (char::REPLACEMENT_CHARACTER | '\x1A', _) => {
                return go_on(&page.lost, Damage::Replaced);
            }
            ('?', _) => return go_on(&page.lost, Damage::Questioned),
            _ => {}
        }
        // Or a byte was dropped here. That is assumed only if no other has been lost.
        if so_far.is_known {
            go_on(&page.lost, Damage::Dropped);
        }
    }

    fn note(&mut self, bytes: &[u8], sequence: Sequence, spent: f32) {
        let Some(character) = decode(bytes) else { return };
        self.made_up += usize::from(!sequence.is_known);
        let glyph = Glyph::of(character);
        let usual = if USUAL.contains(&character) { -8.0 } else { 0.0 };
        let cost = glyph.cost + glyph.letter_cost() + spent + usual;
        if self.best.is_none_or(|(_, least)| cost < least) {
            self.best = Some((Sequence { character, ..sequence }, cost));
        }
    }
}
