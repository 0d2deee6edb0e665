//! Passing over text that has nothing to mend.
//!
//! Three tests follow each other, each slower than the last. Vectors pass over blocks in which no character
//! beyond ASCII touches another, as in `café crème`. A table then says whether two neighbours could start a
//! sequence in any page, which `éé` cannot in cp1252 and `Ã©` can. Only then is that sequence priced. A C1
//! control is always suspect.

use std::ops::Range;

use super::controls::is_c1_control;
use super::pages::{PAGE_COUNT, Pages, is_damaged_pair};
use super::{sequence, spans};

/// How many units, from a place on, say whether it is suspect. The two before it count too.
pub const SUSPECT_REACH: usize = 8;
/// Less gain than this is not worth a look at the line.
const LEAST_GAIN: f32 = 1.0;

/// The first place within `range` where mending may be called for.
///
/// # Panics
/// If `range` reaches beyond `text`.
pub fn first_suspect(text: &[u16], range: Range<usize>) -> Option<usize> {
    const BLOCK: usize = 32;
    // It has no branch, so that it runs on vectors. An accented letter among ASCII does not count.
    let may_be = |unit: u16, next: u16| {
        (unit >= 0x80) & (next >= 0x80) | is_c1_control(unit) | is_damaged_pair(unit, next)
    };
    let pages = Pages::get();
    range.clone().step_by(BLOCK).find_map(|start| {
        if let Some(block) = text[start..].first_chunk::<{ BLOCK + 1 }>()
            && (0..BLOCK).fold(0, |any, at| any | u16::from(may_be(block[at], block[at + 1]))) == 0
        {
            return None;
        }
        (start..range.end.min(start + BLOCK)).find(|&at| is_suspect_in(pages, text, at))
    })
}

#[inline]
fn is_suspect_in(pages: &Pages, text: &[u16], at: usize) -> bool {
    // After the last unit NUL stands in, which joins nothing.
    let joining = pages.joining(text[at], text.get(at + 1).copied().unwrap_or(0));
    is_c1_control(text[at]) || joining != 0 && gains(pages, joining, text, at)
}

/// Whether [`first_suspect`] would stop at the character that starts at byte `at`.
///
/// A caller can rule out most places by their bytes. A suspect is a C1 control, one of `Â` to `Å`, or a
/// character beyond ASCII before another.
///
/// # Panics
/// If `at` is not on a character boundary of `text`.
#[inline]
pub fn is_suspect(text: &str, at: usize) -> bool {
    let pages = Pages::get();
    let mut rest = text[at..].encode_utf16();
    let Some(first) = rest.next() else { return false };
    if is_c1_control(first) {
        return true;
    }
    let Some(second) = rest.next() else { return false };
    let joining = pages.joining(first, second);
    if joining == 0 {
        return false;
    }
    // The units around the place, with line feeds beyond the ends of the text.
    let mut near = [0x0A; 2 + SUSPECT_REACH];
    // A character beyond the BMP counts as two spaces, as its surrogates do in `gains`.
    let before = text[..at].chars().rev().flat_map(|character| match u16::try_from(character) {
        Ok(unit) => std::iter::repeat_n(unit, 1),
        Err(_) => std::iter::repeat_n(0x20, 2),
    });
    near[..2].iter_mut().rev().zip(before).for_each(|(place, unit)| *place = unit);
    near[2..].iter_mut().zip(text[at..].encode_utf16()).for_each(|(place, unit)| *place = unit);
    gains(pages, joining, &near, 2)
}

/// Whether decoding at `at` looks worthwhile in one of the pages that have a bit in `joining`.
#[inline(never)]
fn gains(pages: &Pages, joining: u8, text: &[u16], at: usize) -> bool {
    let mut near = ['\n'; 2 + SUSPECT_REACH];
    let units = text[at.saturating_sub(2)..].iter();
    for (character, &unit) in near[2 - at.min(2)..].iter_mut().zip(units) {
        // A surrogate counts as a space.
        *character = char::from_u32(unit.into()).unwrap_or(' ');
    }
    // What follows a line's end need not have arrived.
    let len = near[2..].iter().position(|&character| character == '\n').unwrap_or(SUSPECT_REACH);
    let (before, rest) = near[..2 + len].split_at(2);
    // These starts are suspect even if the rest of the sequence is damaged.
    let is_telling = rest.starts_with(&['â', '€']) || is_damaged_pair(text[at], text[at + 1]);
    (0..PAGE_COUNT).filter(|page| joining >> page & 1 != 0).any(|page| {
        let page = pages.page(page);
        let Some(first) = sequence::whole(page, rest) else { return is_telling };
        let (garbled, after) = rest.split_at(first.len());
        // Two sequences in a row are suspect without being priced.
        sequence::whole(page, after).is_some()
            || spans::gain(before, garbled, &[first], after) > LEAST_GAIN
    })
}
