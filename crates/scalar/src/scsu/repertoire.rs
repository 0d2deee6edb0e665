//! Where the encoder looks for each character.
//!
//! Windows may overlap, but the encoder gives each character one *home*, so that its choices are easy
//! to follow. That is the multiple of 80 under it (U+0400 for `д`, U+0434), unless the standard has a
//! window that fits its script better (U+0370 for `α`, U+03B1).

use super::STATIC_WINDOWS;
use super::tag::SQ0;

/// Windows that suit a script better than the multiple of 80 under it: first, last and offset.
const FITTED_WINDOWS: [(u16, u16, u16); 6] = [
    (0x100, 0x13F, 0xC0),
    (0x250, 0x2CF, 0x250),
    (0x370, 0x3EF, 0x370),
    (0x530, 0x58F, 0x530),
    (0x3040, 0x309F, 0x3040),
    (0x30A0, 0x30FF, 0x30A0),
];

/// The home of each sixteen characters up to the last of [`FITTED_WINDOWS`].
static HOMES: [u16; 0x310] = {
    let mut homes = [0; 0x310];
    let mut row = 0;
    let mut fitted = 0;
    while row < homes.len() {
        let value = row as u16 * 16;
        if value > FITTED_WINDOWS[fitted].1 {
            fitted += 1;
        }
        let (first, _, offset) = FITTED_WINDOWS[fitted];
        homes[row] = if value >= first { offset } else { value & !0x7F };
        row += 1;
    }
    homes
};

/// The tag that quotes from each page of 128 characters that is a static window; else zero.
static STATIC_QUOTES: [u8; 0x61] = {
    let mut tags = [0; 0x61];
    let mut window = 0;
    while window < STATIC_WINDOWS.len() {
        tags[STATIC_WINDOWS[window] as usize / 0x80] = SQ0 + window as u8;
        window += 1;
    }
    tags
};

/// Whether single-byte mode writes `value` as itself.
#[inline]
pub const fn is_direct(value: u32) -> bool {
    matches!(value, 0x00 | 0x09 | 0x0A | 0x0D | 0x20..=0x7F)
}

/// Whether no window can hold `value`: Han and Hangul, mostly.
#[inline]
pub(super) const fn is_wide(value: u32) -> bool {
    matches!(value, 0x3400..=0xD7FF)
}

/// Whether the window at `offset` has `value`.
#[inline]
pub const fn holds(offset: u32, value: u32) -> bool {
    value.wrapping_sub(offset) < 0x80
}

/// The offset of the one window that the encoder would select or define for `value`.
#[inline]
pub fn home(value: u32) -> u32 {
    match HOMES.get(value as usize / 16) {
        Some(&home) => home.into(),
        // Half-width katakana.
        None if holds(0xFF60, value) => 0xFF60,
        None => value & !0x7F,
    }
}

/// The tag and byte that quote `value` from a static window.
#[inline]
pub fn static_quote(value: u32) -> Option<[u8; 2]> {
    let tag = *STATIC_QUOTES.get(value as usize / 0x80)?;
    (tag != 0).then_some([tag, value as u8 & 0x7F])
}
