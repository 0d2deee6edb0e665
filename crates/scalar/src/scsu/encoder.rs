//! The standard leaves the choice of tags open. These rules look only a few characters ahead, so
//! that vector code can follow them, and spend a byte only where the next character pays it back,
//! so that no text grows by more than one byte (private-use quoting and restarts aside).

use super::tag::{SC0, SCU, SD0, SDX, SQ0, SQU, UC0, UD0, UDX, UQU};
use super::{Framing, INITIAL_WINDOWS, SPECIAL_WINDOWS, STATIC_WINDOWS, Windows};
use crate::encoder::{find, rfind};
use crate::surrogates::is_low;
use crate::{Encoder, Output, first_char};

/// A choice of tag depends only on characters that start within this many units.
pub const LOOKAHEAD: usize = 16;

/// After every so many units of a string the encoder restores the initial windows, so that
/// threads can start there. The places depend on the text alone.
pub const SEGMENT: usize = 1 << 15;

/// Window numbers, from the last to be redefined to the first.
const INITIAL_RECENCY: [u8; 8] = [0, 1, 5, 6, 2, 7, 4, 3];

/// Whether single-byte mode writes `value` as itself.
#[inline]
pub const fn is_direct(value: u32) -> bool {
    matches!(value, 0x00 | 0x09 | 0x0A | 0x0D | 0x20..=0x7F)
}

/// Whether no window can hold `value`: Han and Hangul, mostly.
#[inline]
pub const fn is_wide(value: u32) -> bool {
    matches!(value, 0x3400..=0xD7FF)
}

/// The offset of the one window that the encoder would use for `value`.
#[inline]
pub const fn home(value: u32) -> u32 {
    match value {
        0x100..=0x13F => 0xC0,
        0x250..=0x2CF => 0x250,
        0x370..=0x3EF => 0x370,
        0x530..=0x58F => 0x530,
        0x3040..=0x309F => 0x3040,
        0x30A0..=0x30FF => 0x30A0,
        0xFF60..=0xFFDF => 0xFF60,
        _ => value & !0x7F,
    }
}

#[inline]
const fn holds(offset: u32, value: u32) -> bool {
    value.wrapping_sub(offset) < 0x80
}

/// Writes SCSU.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ScsuEncoder {
    /// Where the state is reset.
    pub framing: Framing,
    /// The mode and the windows.
    pub windows: Windows,
    /// Units until the next restart.
    pub segment_left: usize,
    recency: [u8; 8],
}

/// The characters after the one being encoded, as far as a choice may depend on them.
#[derive(Clone, Copy)]
struct Ahead<'a> {
    text: &'a [u16],
    at: usize,
    horizon: usize,
    framing: Framing,
}

impl Iterator for Ahead<'_> {
    type Item = u32;

    #[inline]
    fn next(&mut self) -> Option<u32> {
        if self.at >= self.horizon {
            return None;
        }
        let (value, units) = first_char(&self.text[self.at..]);
        self.at = if self.framing.ends_at(value) { self.horizon } else { self.at + units };
        Some(value)
    }
}

impl Ahead<'_> {
    /// The next character for which the choice of window matters.
    #[inline]
    fn next_windowed(mut self) -> Option<u32> {
        self.find(|&value| !is_direct(value) && !is_wide(value))
    }

    /// Whether the next `count` characters take one byte each in the window at `offset`.
    #[inline]
    fn fits(mut self, count: usize, offset: u32) -> bool {
        (0..count)
            .all(|_| self.next().is_some_and(|value| is_direct(value) || holds(offset, value)))
    }
}

impl ScsuEncoder {
    /// An encoder at the start of its output.
    pub const fn new(framing: Framing) -> Self {
        Self { framing, windows: Windows::INITIAL, segment_left: SEGMENT, recency: INITIAL_RECENCY }
    }

    /// The number of the dynamic window that starts at `offset`.
    #[inline]
    pub fn window_at(&self, offset: u32) -> Option<u8> {
        self.windows.offsets.iter().position(|&start| start == offset).map(|window| window as u8)
    }

    /// The tag and byte that quote `value` from a static window.
    #[inline]
    pub fn static_quote(value: u32) -> Option<[u8; 2]> {
        let window = STATIC_WINDOWS.iter().position(|&start| start == value & !0x7F)?;
        Some([SQ0 + window as u8, value as u8 & 0x7F])
    }

    #[inline]
    fn byte_in(&self, window: u8, value: u32) -> u8 {
        (value - self.windows.offsets[usize::from(window)]) as u8 | 0x80
    }

    /// Makes `window` the active one and writes `value` in it.
    #[inline]
    fn switch(&mut self, window: u8, value: u32, output: &mut Output) {
        let tag = if self.windows.unicode { UC0 } else { SC0 };
        let byte = if is_direct(value) { value as u8 } else { self.byte_in(window, value) };
        output.push(&[tag + window, byte]);
        self.select(window);
    }

    #[inline]
    fn select(&mut self, window: u8) {
        self.windows.select(window);
        let mut carried = window;
        for slot in &mut self.recency {
            carried = core::mem::replace(slot, carried);
            if carried == window {
                break;
            }
        }
    }

    /// Moves the least recently active window to the home of `value`, and writes `value` in it.
    fn define_for(&mut self, value: u32, output: &mut Output) {
        let window = self.recency[7];
        self.define(window, home(value), output);
        output.push(&[self.byte_in(window, value)]);
    }

    fn define(&mut self, window: u8, offset: u32, output: &mut Output) {
        let (short, extended) = if self.windows.unicode { (UD0, UDX) } else { (SD0, SDX) };
        let special = SPECIAL_WINDOWS.iter().position(|&special| special == offset);
        match (special, offset) {
            (Some(index), _) => output.push(&[short + window, 0xF9 + index as u8]),
            (_, ..0x3400) => output.push(&[short + window, (offset / 0x80) as u8]),
            (_, ..0x10000) => output.push(&[short + window, ((offset - 0xAC00) / 0x80) as u8]),
            _ => {
                let page = (offset - 0x10000) / 0x80;
                output.push(&[extended, window << 5 | (page >> 8) as u8, page as u8]);
            }
        }
        self.windows.offsets[usize::from(window)] = offset;
        self.select(window);
    }

    /// Writes a character that is neither direct nor in the active window.
    #[inline]
    fn write_in_single_byte_mode(&mut self, value: u32, ahead: Ahead, output: &mut Output) {
        let [.., high, low] = value.to_be_bytes();
        if value == 0xFEFF {
            return output.push(&[SQU, high, low]);
        }
        if !is_wide(value) {
            let (home, next) = (home(value), ahead.next_windowed());
            if let Some(window) = self.window_at(home) {
                return match next {
                    Some(next) if !holds(home, next) => {
                        output.push(&[SQ0 + window, self.byte_in(window, value)]);
                    }
                    _ => self.switch(window, value, output),
                };
            }
            let comes_again = value >= 0x80 && next.is_some_and(|next| holds(home, next));
            if value > 0xFFFF || comes_again && ahead.fits(1, home) {
                return self.define_for(value, output);
            }
            if let Some(quote) = Self::static_quote(value) {
                return output.push(&quote);
            }
        }
        if ahead.fits(1, self.windows.active_offset()) {
            return output.push(&[SQU, high, low]);
        }
        output.push(&[SCU]);
        self.windows.unicode = true;
        write_unit(value as u16, output);
    }

    #[inline]
    fn write_in_unicode_mode(&mut self, units: &[u16], ahead: Ahead, output: &mut Output) {
        let (value, _) = first_char(units);
        if !is_wide(value) {
            let home = home(value);
            let plain = is_direct(value) || holds(self.windows.active_offset(), value);
            let window = if plain { Some(self.windows.active) } else { self.window_at(home) };
            match window {
                Some(window) => {
                    if value > 0xFFFF || ahead.fits(1, self.windows.offsets[usize::from(window)]) {
                        return self.switch(window, value, output);
                    }
                }
                None => {
                    let comes_again = ahead.next_windowed().is_some_and(|next| holds(home, next));
                    if value >= 0x80 && comes_again && ahead.fits(3 - units.len(), home) {
                        return self.define_for(value, output);
                    }
                }
            }
        }
        for &unit in units {
            write_unit(unit, output);
        }
    }

    /// The state in which a segment starts, given the last unit and the overhang of the one before.
    fn at_restart(&self, last_unit: u16, overhang: usize) -> Self {
        let windows = Windows { unicode: is_wide(last_unit.into()), ..Windows::INITIAL };
        Self { windows, segment_left: SEGMENT - overhang, ..Self::new(self.framing) }
    }

    /// Writes the tags that take a decoder to the state of `fresh`.
    #[cold]
    fn restart(&mut self, fresh: Self, output: &mut Output) {
        for (window, offset) in (0..).zip(INITIAL_WINDOWS) {
            if self.windows.offsets[usize::from(window)] != offset {
                self.define(window, offset, output);
            }
        }
        match (self.windows.unicode, fresh.windows.unicode) {
            (false, true) => output.push(&[SCU]),
            (true, false) => output.push(&[UC0]),
            (false, false) if self.windows.active != 0 => output.push(&[SC0]),
            _ => {}
        }
        *self = fresh;
    }
}

#[inline]
fn write_unit(unit: u16, output: &mut Output) {
    if matches!(unit, 0xE000..=0xF2FF) {
        output.push(&[UQU]);
    }
    output.push(&unit.to_be_bytes());
}

impl Encoder for ScsuEncoder {
    fn first_lacking(&self, text: &[u16]) -> Option<usize> {
        if self.framing == Framing::Nul { find(text, |unit| unit >= 0xFFFE) } else { None }
    }

    #[inline]
    fn write(&mut self, text: &[u16], last: bool, output: &mut Output) -> Option<usize> {
        let (value, units) = first_char(text);
        let ends_string = self.framing.ends_at(value);
        if !self.windows.unicode && is_direct(value) {
            output.push(&[value as u8]);
        } else if !self.windows.unicode && holds(self.windows.active_offset(), value) {
            output.push(&[self.byte_in(self.windows.active, value)]);
        } else {
            let horizon = if ends_string { 0 } else { LOOKAHEAD.min(self.segment_left) };
            let ends_in_sight = || text.iter().any(|&unit| self.framing.ends_at(unit.into()));
            if text.len() < horizon && !last && !ends_in_sight() {
                return None;
            }
            let horizon = horizon.min(text.len());
            let ahead = Ahead { text, at: units, horizon, framing: self.framing };
            if self.windows.unicode {
                self.write_in_unicode_mode(&text[..units], ahead, output);
            } else {
                self.write_in_single_byte_mode(value, ahead, output);
            }
        }
        if ends_string {
            *self = Self::new(self.framing);
        } else if units >= self.segment_left {
            self.restart(self.at_restart(text[units - 1], units - self.segment_left), output);
        } else {
            self.segment_left -= units;
        }
        Some(units)
    }

    fn cut(&self, text: &[u16]) -> Option<(usize, Self)> {
        let string_start = self
            .framing
            .terminator()
            .and_then(|terminator| rfind(text, |unit| unit == terminator.into()).map(|at| at + 1));
        let first_restart = string_start.map_or(self.segment_left, |start| start + SEGMENT);
        let Some(beyond) = text.len().checked_sub(first_restart) else {
            return Some((string_start?, Self::new(self.framing)));
        };
        let restart = text.len() - beyond % SEGMENT;
        let overhang = usize::from(text.get(restart).is_some_and(|&unit| is_low(unit)));
        Some((restart + overhang, self.at_restart(text[restart - 1], overhang)))
    }
}
