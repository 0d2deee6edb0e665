//! C1 controls that stand for the signs of cp1252, as they do once that has been read as Latin-1.
//!
//! Other pages leave such controls too. So they are replaced only if each of the line's would stand where
//! its sign can.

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

/// Whether a control stands among more characters beyond ASCII than Western words have in a row.
fn is_crowded(text: &[char]) -> bool {
    text.split(char::is_ascii).any(|run| {
        let latin = run.iter().filter(|&&character| character < 'Ā' && character != '\u{A0}');
        let repeats = run.windows(2).filter(|pair| pair[0] == pair[1]).count();
        latin.count().saturating_sub(repeats) > 4 && run.iter().copied().any(is_c1_control)
    })
}

fn fits(text: &[char], at: usize, has_other: impl Fn() -> bool) -> bool {
    let near = |step: isize| {
        at.checked_add_signed(step).and_then(|at| text.get(at)).map_or('\n', |&near| sign_for(near))
    };
    let (before, after) = (near(-1), near(1));
    let (ends_word, starts_word) = (before.is_alphabetic(), after.is_alphabetic());
    match sign_for(text[at]) {
        '’' | '‘' | '–' | '—' => true,
        // U+0085 is also a line end. Then a word or an indent follows it, in text with few line feeds.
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
