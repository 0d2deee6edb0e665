//! Reading SCSU.
//!
//! A step reads one tag or one character, chosen by the mode and the first byte. It works on a copy of
//! the windows, which is kept only if the step stands. Surrogates are read as units and then paired.
//!
//! `12 B4 0F 8A 9E` takes four steps: SC2, `д` (U+0400 + 34), SCU, and `語` (U+8A9E).

use super::tag::{SC0, SCU, SD0, SDX, SQ0, SQU, UC0, UD0, UDX, UQU};
use super::{Framing, STATIC_WINDOWS, Windows, window_offset};
use crate::pairing::{Waiting, pair_up};
use crate::{Decoder, Fault, Item, Step};

const SC: [&str; 8] = ["SC0", "SC1", "SC2", "SC3", "SC4", "SC5", "SC6", "SC7"];
const SD: [&str; 8] = ["SD0", "SD1", "SD2", "SD3", "SD4", "SD5", "SD6", "SD7"];
const SQ: [&str; 8] = ["SQ0", "SQ1", "SQ2", "SQ3", "SQ4", "SQ5", "SQ6", "SQ7"];
const UC: [&str; 8] = ["UC0", "UC1", "UC2", "UC3", "UC4", "UC5", "UC6", "UC7"];
const UD: [&str; 8] = ["UD0", "UD1", "UD2", "UD3", "UD4", "UD5", "UD6", "UD7"];

/// Reads SCSU.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ScsuDecoder {
    /// Where the state is reset.
    pub framing: Framing,
    /// The mode and the windows.
    pub windows: Windows,
    waiting: Option<Waiting>,
}

impl ScsuDecoder {
    /// A decoder at the start of its input.
    pub const fn new(framing: Framing) -> Self {
        Self { framing, windows: Windows::INITIAL, waiting: None }
    }

    /// Whether half of a surrogate pair has been read.
    #[inline]
    pub const fn is_inside_pair(&self) -> bool {
        self.waiting.is_some()
    }

    /// The name of the tag, if `byte` is one that quotes the character after it.
    pub fn quote_name(&self, byte: u8) -> Option<&'static str> {
        match (self.windows.unicode, byte) {
            (false, SQ0..=0x08) => Some(SQ[usize::from(byte - SQ0)]),
            (false, SQU) => Some("SQU"),
            (true, UQU) => Some("UQU"),
            _ => None,
        }
    }
}

impl Decoder for ScsuDecoder {
    #[inline]
    fn step(&mut self, input: &[u8], last: bool) -> Option<Step> {
        let mut windows = self.windows;
        let step =
            windows.read(input).or_else(|| Step::incomplete("an SCSU sequence", input, last));
        if step.is_none() && !last {
            return None;
        }
        let mut step = match pair_up(&mut self.waiting, step) {
            Ok(step) => step?,
            Err(lone) => return Some(lone),
        };
        match step.item {
            Item::Char(character) if self.framing.ends_at(character.into()) => {
                windows = Windows::INITIAL;
            }
            Item::Char(character @ ('\u{FFFE}' | '\u{FFFF}')) if self.framing == Framing::Nul => {
                step.item = Item::Bad(Fault::Forbidden(character as u16));
            }
            _ => {}
        }
        self.windows = windows;
        Some(step)
    }

    /// A terminator's byte also occurs inside other sequences. Starting several candidates back
    /// lets a true one put right a false start.
    fn resync(&self, before: &[u8]) -> usize {
        let Some(terminator) = self.framing.terminator() else { return 0 };
        let candidates = before.iter().enumerate().rev().filter(|&(_, &byte)| byte == terminator);
        // With fewer than eight candidates, the start of `before` is the best place.
        candidates.map(|(at, _)| at + 1).nth(7).unwrap_or(0)
    }
}

impl Windows {
    /// Reads one tag or character. Surrogates come back as lone ones.
    #[inline]
    fn read(&mut self, input: &[u8]) -> Option<Step> {
        let unit_at = |at: usize| {
            crate::utf16::word::<true>(input, at).and_then(|unit| Step::scalar(unit.into(), at + 2))
        };
        let first = *input.first()?;
        match (self.unicode, first) {
            // ASCII, but for the controls that are tags.
            (false, 0x00 | 0x09 | 0x0A | 0x0D | 0x20..=0x7F) => Step::char(first.into(), 1),
            // A character of the active window.
            (false, 0x80..) => Step::scalar(self.active_offset() + u32::from(first - 0x80), 1),
            (false, SQ0..=0x08) => {
                let window = usize::from(first - SQ0);
                let byte = *input.get(1)?;
                let offsets = if byte < 0x80 { &STATIC_WINDOWS } else { &self.offsets };
                Step::scalar(offsets[window] + u32::from(byte & 0x7F), 2)
            }
            (false, SQU) | (true, UQU) => unit_at(1),
            (false, SCU) => {
                self.unicode = true;
                Some(Step::new(Item::Control("SCU"), 1))
            }
            (false, SC0..=0x17) | (true, UC0..=0xE7) => {
                let names = if self.unicode { &UC } else { &SC };
                self.select(first & 7);
                Some(Step::new(Item::Control(names[usize::from(first & 7)]), 1))
            }
            (false, SD0..=0x1F) | (true, UD0..=0xEF) => {
                let names = if self.unicode { &UD } else { &SD };
                let index = *input.get(1)?;
                let Some(offset) = window_offset(index) else {
                    return Step::bad(Fault::ReservedWindow(index), 2);
                };
                self.define(first & 7, offset);
                Some(Step::new(Item::Control(names[usize::from(first & 7)]), 2))
            }
            (false, SDX) | (true, UDX) => {
                let name = if self.unicode { "UDX" } else { "SDX" };
                let argument = crate::utf16::word::<true>(input, 1)?;
                self.define((argument >> 13) as u8, 0x10000 + u32::from(argument & 0x1FFF) * 0x80);
                Some(Step::new(Item::Control(name), 3))
            }
            (false, 0x0C) | (true, 0xF2) => Step::bad(Fault::ReservedTag(first), 1),
            // The high byte of a unit.
            (true, _) => unit_at(0),
        }
    }
}
