//! C1 controls that stand for the signs of cp1252, as they do once that has been read as Latin-1: U+0092
//! in the place of the apostrophe of `it’s`, for example.
//!
//! Other pages leave such controls too. So a line's controls are replaced only if every one of them stands
//! where its sign could.

use std::sync::OnceLock;

use unishift_scalar::legacy::Page;

/// Whether a character or a unit is a C1 control, from U+0080 to U+009F.
#[inline]
pub fn is_c1_control(value: impl Into<u32>) -> bool {
    (0x80..0xA0).contains(&value.into())
}

/// What cp1252 has at the byte of a C1 control. Any other character stays as it is.
fn sign_for(character: char) -> char {
    static UNITS: OnceLock<[u16; 256]> = OnceLock::new();
    if !is_c1_control(character) {
        return character;
    }
    let units = UNITS
        .get_or_init(|| Page::named("windows-1252").expect("it is listed").table().single_bytes());
    char::from_u32(units[character as usize].into()).expect("no page has a surrogate")
}

/// Replaces the controls in `text[start..]` by their signs, if all of them fit.
pub fn restore(text: &mut [char], start: usize) {
    let places = || (start..text.len()).filter(|&at| is_c1_control(text[at]));
    let has_other = || places().any(|at| text[at] != '\u{85}');
    if text.iter().fold(false, |any, &character| any | is_c1_control(character))
        && !is_crowded(&text[start..])
        && places().all(|at| fits(text, at, has_other))
    {
        text[start..].iter_mut().for_each(|character| *character = sign_for(*character));
    }
}

/// Whether a control stands in a run of over four characters of Latin-1's upper half, repeats aside. Western
/// words have no such runs, but text in another script that was read as Latin-1 does.
fn is_crowded(text: &[char]) -> bool {
    text.split(char::is_ascii).any(|run| {
        let latin = run.iter().filter(|&&character| character < 'Ā' && character != '\u{A0}');
        let repeats = run.windows(2).filter(|pair| pair[0] == pair[1]).count();
        // Repeats of characters that were not counted can outnumber those that were.
        latin.count().saturating_sub(repeats) > 4 && run.iter().copied().any(is_c1_control)
    })
}

/// Whether the sign for the control at `at` could stand between its neighbours. `has_other` says whether
/// the line has a control other than U+0085.
fn fits(text: &[char], at: usize, has_other: impl Fn() -> bool) -> bool {
    let near = |step: isize| {
        at.checked_add_signed(step).and_then(|at| text.get(at)).map_or('\n', |&near| sign_for(near))
    };
    let before = near(-1);
    let after = near(1);
    let ends_word = before.is_alphabetic();
    let starts_word = after.is_alphabetic();
    match sign_for(text[at]) {
        '’' | '‘' | '–' | '—' => true,
        // U+0085 is also NEL, a line end. Without other controls to go by, it is taken for that where a
        // new line could start after it, above all in text that has no line feed.
        '…' if has_other() => true,
        '…' if after.is_alphanumeric() => {
            let is_only_one = || text.iter().filter(|&&other| other == text[at]).count() == 1;
            matches!(before, '\n' | ' ' | '(' | '"')
                || !after.is_uppercase() && text.ends_with(&['\n']) && is_only_one()
        }
        '…' => text.ends_with(&['\n']) || after != '…' && [after, near(2)] != [' ', ' '],
        '‚' | '„' | '‹' => !ends_word && !after.is_whitespace() || before.is_whitespace(),
        // A terminal's commands start with U+009B.
        '›' => !after.is_ascii_alphanumeric() && after != '?',
        'Š' | 'Ž' | 'Œ' | 'Ÿ' => {
            !before.is_lowercase() && (ends_word || starts_word || after == '.')
        }
        'š' | 'ž' | 'œ' => ends_word || starts_word,
        '“' | '”' | '€' | '™' | '•' => !(before.is_lowercase() && after.is_lowercase()),
        '†' | '‡' | '‰' | 'ƒ' | 'ˆ' | '˜' => !(ends_word && starts_word),
        _ => false,
    }
}
