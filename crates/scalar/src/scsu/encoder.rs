//! Writing SCSU.
//!
//! The standard leaves the choice of tags open. These rules look only a few characters ahead, so
//! that vector code can follow them, and spend a byte only where the next character pays it back,
//! so that no text grows by more than one byte (private-use quoting and restarts aside).
//!
//! From the initial state, a character that is not ASCII or in the active window is written so:
//!
//! | Text | Bytes | Why |
//! | --- | --- | --- |
//! | `да` | `12 B4 B0` | A dynamic window has it, so SC2 makes that active |
//! | `дé` | `03 B4 E9` | The same, but the next letter is elsewhere, so SQ2 quotes it |
//! | `αβ` | `1B FB C1 C2` | No window has it, and its script goes on, so SD3 defines one |
//! | `€` | `06 2C` | It stands alone, and a static window has it: SQ5 |
//! | `語a` | `0E 8A 9E 61` | No window can have it, and a single byte follows: SQU |
//! | `日本` | `0F 65 E5 67 2C` | The same, but no single byte follows: SCU |

use super::repertoire::{holds, home, is_direct, is_wide, static_quote};
use super::tag::{SC0, SCU, SD0, SDX, SQ0, SQU, UC0, UD0, UDX, UQU};
use super::{Framing, INITIAL_WINDOWS, SPECIAL_WINDOWS, Windows};
use crate::encoder::{find, rfind};
use crate::surrogates::is_low;
use crate::{Encoder, Output, first_char};

/// A choice of tag depends only on characters that start within this many units.
pub const LOOKAHEAD: usize = 16;

/// After every so many units of a string the encoder restores the initial windows, so that
/// threads can start there. The places depend on the text alone.
pub const SEGMENT: usize = 1 << 15;

/// When each window counts as last active at the start, which decides the order of redefining.
const INITIAL_USE: [u64; 8] = [7, 6, 3, 0, 1, 5, 4, 2];

/// Writes SCSU.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ScsuEncoder {
    /// Where the state is reset.
    pub framing: Framing,
    /// The mode and the windows.
    pub windows: Windows,
    /// Units until the next restart.
    pub segment_left: usize,
    last_active: [u64; 8],
    clock: u64,
}

/// The characters after the one being encoded, as far as a choice may depend on them: those that
/// start within [`LOOKAHEAD`] units of it, in the same segment, up to and including a terminator.
pub trait Ahead: Copy {
    /// The next character for which the choice of window matters: not ASCII, Han or Hangul.
    fn next_windowed(self) -> Option<u32>;
    /// Whether the next `count` characters, one or two, take a byte each in the window at `offset`.
    fn fits(self, count: usize, offset: u32) -> bool;
}

#[derive(Clone, Copy)]
struct Characters<'a> {
    text: &'a [u16],
    at: usize,
    horizon: usize,
    framing: Framing,
}

impl Iterator for Characters<'_> {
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

impl Ahead for Characters<'_> {
    #[inline]
    fn next_windowed(mut self) -> Option<u32> {
        self.find(|&value| value >= 0x80 && !is_wide(value))
    }

    #[inline]
    fn fits(mut self, count: usize, offset: u32) -> bool {
        (0..count)
            .all(|_| self.next().is_some_and(|value| is_direct(value) || holds(offset, value)))
    }
}

impl ScsuEncoder {
    /// An encoder at the start of its output.
    pub const fn new(framing: Framing) -> Self {
        Self {
            framing,
            windows: Windows::INITIAL,
            segment_left: SEGMENT,
            last_active: INITIAL_USE,
            clock: 8,
        }
    }

    /// The number of the dynamic window that starts at `offset`.
    #[inline(always)]
    pub fn window_at(&self, offset: u32) -> Option<u8> {
        let matches = self
            .windows
            .offsets
            .iter()
            .rfold(0u8, |bits, &start| bits << 1 | u8::from(start == offset));
        (matches != 0).then_some(matches.trailing_zeros() as u8)
    }

    #[inline]
    fn byte_in(&self, window: u8, value: u32) -> u8 {
        if value < 0x80 {
            value as u8
        } else {
            (value - self.windows.offsets[usize::from(window)]) as u8 | 0x80
        }
    }

    /// Makes `window` the active one and writes `value` in it.
    #[inline]
    fn switch(&mut self, window: u8, value: u32, output: &mut Output) {
        let tag = if self.windows.unicode { UC0 } else { SC0 };
        output.push(&[tag + window, self.byte_in(window, value)]);
        self.select(window);
    }

    #[inline]
    fn select(&mut self, window: u8) {
        self.windows.select(window);
        self.last_active[usize::from(window)] = self.clock;
        self.clock += 1;
    }

    /// Moves the least recently active window to the home of `value`, and writes `value` in it.
    fn define_for(&mut self, value: u32, output: &mut Output) {
        let window = (0..8)
            .min_by_key(|&window| self.last_active[usize::from(window)])
            .expect("there are eight");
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

    /// Writes `value`, leaving the ends of strings and segments to the caller.
    ///
    /// `value` must be a scalar value.
    #[inline(always)]
    pub fn write_char(&mut self, value: u32, ahead: impl Ahead, output: &mut Output) {
        if self.windows.unicode {
            self.write_in_unicode_mode(value, ahead, output);
        } else if self.is_plain(value) {
            output.push(&[self.byte_in(self.windows.active, value)]);
        } else {
            self.write_with_tag(value, ahead, output);
        }
    }

    /// Whether single-byte mode needs no tag for `value`.
    #[inline(always)]
    pub fn is_plain(&self, value: u32) -> bool {
        is_direct(value) | holds(self.windows.active_offset(), value)
    }

    #[inline(always)]
    fn write_with_tag(&mut self, value: u32, ahead: impl Ahead, output: &mut Output) {
        let [.., high, low] = value.to_be_bytes();
        // The standard recommends these bytes for a BOM, so that it can serve as a signature.
        if value == 0xFEFF {
            return output.push(&[SQU, high, low]);
        }
        if !is_wide(value) {
            // A supplementary character is never quoted: ICU misreads what follows one that falls at
            // the end of its buffer.
            let next = if value > 0xFFFF { None } else { ahead.next_windowed() };
            let home = home(value);
            // A dynamic window has it.
            if let Some(window) = self.window_at(home) {
                return match next {
                    Some(next) if !holds(home, next) => {
                        output.push(&[SQ0 + window, self.byte_in(window, value)]);
                    }
                    _ => self.switch(window, value, output),
                };
            }
            // No dynamic window has it. One is defined if the next such character shares it.
            let comes_again = value >= 0x80 && next.is_some_and(|next| holds(home, next));
            if value > 0xFFFF || comes_again && ahead.fits(1, home) {
                return self.define_for(value, output);
            }
            if let Some(quote) = static_quote(value) {
                return output.push(&quote);
            }
            // A window takes no more bytes than a quote, and the two characters pay for leaving it.
            if ahead.fits(2, self.windows.active_offset()) {
                return self.define_for(value, output);
            }
        }
        // It is written as a unit: quoted if a single byte follows, else in Unicode mode.
        if ahead.fits(1, self.windows.active_offset()) {
            return output.push(&[SQU, high, low]);
        }
        output.push(&[SCU]);
        self.windows.unicode = true;
        write_unit(value as u16, output);
    }

    #[inline(always)]
    fn write_in_unicode_mode(&mut self, value: u32, ahead: impl Ahead, output: &mut Output) {
        if !is_wide(value) {
            let home = home(value);
            let window =
                if self.is_plain(value) { Some(self.windows.active) } else { self.window_at(home) };
            match window {
                // Leaving Unicode mode pays if the next character also takes one byte, and always
                // for a character that would take four.
                Some(window) => {
                    if value > 0xFFFF || ahead.fits(1, self.windows.offsets[usize::from(window)]) {
                        return self.switch(window, value, output);
                    }
                }
                // Defining a window takes one byte more, and so needs one more character to pay.
                None => {
                    let comes_again = ahead.next_windowed().is_some_and(|next| holds(home, next));
                    if value >= 0x80
                        && comes_again
                        && ahead.fits(if value > 0xFFFF { 1 } else { 2 }, home)
                    {
                        return self.define_for(value, output);
                    }
                }
            }
        }
        if value > 0xFFFF {
            write_unit(0xD7C0 + (value >> 10) as u16, output);
            return write_unit(0xDC00 | value as u16 & 0x3FF, output);
        }
        write_unit(value as u16, output);
    }

    /// The state in which a segment starts, given the last unit of the one before. `overhang` is 1
    /// if a surrogate pair lay across the boundary, and else 0.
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
    // The high byte of these units would be read as a tag.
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
        let needs_no_choice = ends_string || !self.windows.unicode && self.is_plain(value);
        let horizon = if needs_no_choice { 0 } else { LOOKAHEAD.min(self.segment_left) };
        let ends_in_sight = || text.iter().any(|&unit| self.framing.ends_at(unit.into()));
        if text.len() < horizon && !last && !ends_in_sight() {
            return None;
        }
        let ahead =
            Characters { text, at: units, horizon: horizon.min(text.len()), framing: self.framing };
        self.write_char(value, ahead, output);
        if ends_string {
            *self = Self::new(self.framing);
        } else if units >= self.segment_left {
            self.restart(self.at_restart(text[units - 1], units - self.segment_left), output);
        } else {
            self.segment_left -= units;
        }
        Some(units)
    }

    /// The state is known after a terminator and at each restart.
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
