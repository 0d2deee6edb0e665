//! Approximating the characters that the target lacks, by `any_ascii`'s tables and so alike in every locale.

use unicode_normalization::char::is_combining_mark;
use unishift_scalar::{Fate, first_char};

use crate::encoding::codec::Encode;

/// The ASCII that stands for `character`, as `ss` does for `ß`. That is empty for one that is invisible or silent, such
/// as a soft hyphen or an accent, and `?` for any other that the tables lack.
pub(crate) fn approximation(character: char) -> &'static str {
    let is_invisible = matches!(
        character,
        '\u{AD}' | '\u{61C}' | '\u{180E}' | '\u{200B}'..='\u{200F}' | '\u{202A}'..='\u{202E}' | '\u{2060}'..='\u{206F}' | '\u{FEFF}' | '\u{E0001}'..='\u{E007F}'
    );
    // The tables have every letter of the BMP, and so mean it when they give none, as for Arabic's alif.
    let is_silent_letter = character.is_alphabetic() && character.len_utf16() == 1;
    match any_ascii::any_ascii_char(character) {
        "" if !(is_invisible || is_silent_letter || is_combining_mark(character)) => "?",
        ascii => ascii,
    }
}

/// Whether `composed` serves the target better than `loose`, the same letter with its accents apart.
pub(super) fn composing_helps(target: &dyn Encode, loose: &[u16], composed: &[u16]) -> bool {
    let has_letter = |text: &[u16]| target.first_lacking(&text[..first_char(text).1]).is_none();
    let shares_code = || match *loose {
        [letter, combining] => char::from_u32(combining.into())
            .is_some_and(|combining| target.fate(letter, combining) == Fate::Joined),
        _ => false,
    };
    // A letter that the target has is not given up for the sake of its accent.
    target.first_lacking(loose).is_some()
        && !shares_code()
        && (has_letter(composed) || !has_letter(loose))
}
