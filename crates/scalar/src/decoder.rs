//! What every decoder has in common.

use crate::{Fault, Form, Progress};

/// What a few bytes of input mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Item {
    /// One character.
    Char(char),
    /// Two characters that are read in one step, such as a CRLF between labels.
    Pair(char, char),
    /// Structure that yields no text, such as an SCSU tag, by name.
    Control(&'static str),
    /// Bad input.
    Bad(Fault),
}

/// One move of a decoder.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Step {
    /// What was found.
    pub item: Item,
    /// Bytes consumed. Zero only when the step changed the state, so decoding always advances.
    pub consumed: usize,
    /// Where the item's own bytes start, relative to the input given to the step. It is negative
    /// for a high surrogate from an earlier step that turns out to have no partner.
    pub start: i64,
    /// How many bytes encode the item.
    pub width: usize,
}

impl Step {
    /// An item that is encoded by exactly the `len` bytes it consumes.
    #[inline]
    pub const fn new(item: Item, len: usize) -> Self {
        Self { item, consumed: len, start: 0, width: len }
    }

    #[inline]
    pub(crate) const fn char(character: char, len: usize) -> Option<Self> {
        Some(Self::new(Item::Char(character), len))
    }

    #[inline]
    pub(crate) const fn bad(fault: Fault, len: usize) -> Option<Self> {
        Some(Self::new(Item::Bad(fault), len))
    }

    /// The character `value`, or the fault that keeps it from being one.
    #[inline]
    pub(crate) fn scalar(value: u32, len: usize) -> Option<Self> {
        match char::from_u32(value) {
            Some(character) => Self::char(character, len),
            None if value <= 0xFFFF => Self::bad(Fault::LoneSurrogate(value as u16), len),
            None => Self::bad(Fault::OutOfRange, len),
        }
    }

    /// `input` is only the start of `what`: wait for the rest, unless none will come.
    #[inline]
    pub(crate) fn incomplete(what: &'static str, input: &[u8], last: bool) -> Option<Self> {
        if last && !input.is_empty() {
            Self::bad(Fault::Truncated(what), input.len())
        } else {
            None
        }
    }
}

/// The state of a format's decoder.
pub trait Decoder: Copy + Eq + Send + Sync + 'static {
    /// Reads what `input` starts with. `None` leaves the state alone and asks for more input;
    /// when `last` says that there is no more, it means that decoding is over.
    fn step(&mut self, input: &[u8], last: bool) -> Option<Step>;

    /// The format's rule for cutting. `before` precedes a cut and starts at a multiple of four
    /// bytes. The result is a late place in it from which a fresh decoder is likely to reach the
    /// cut in the true state. The engine checks that guess, so a wrong one only costs time.
    fn resync(&self, before: &[u8]) -> usize;
}

/// Decodes into `form` up to the first fault, incomplete sequence or character that does not fit,
/// stopping early once `enough` bytes are read.
#[inline]
pub fn decode<D: Decoder>(
    decoder: &mut D,
    input: &[u8],
    enough: usize,
    form: Form,
    output: &mut [u8],
) -> Progress {
    let mut done = Progress::default();
    while done.read < enough {
        // The step is tried on a copy, so that the state stays if its item is not taken.
        let mut next = *decoder;
        let Some(step) = next.step(&input[done.read..], false) else { break };
        let room = &mut output[done.written..];
        let written = match step.item {
            Item::Char(character) => form.put(character, room),
            Item::Pair(first, second) => form
                .put(first, room)
                .and_then(|len| Some(len + form.put(second, &mut room[len..])?)),
            Item::Control(_) => Some(0),
            Item::Bad(_) => None,
        };
        let Some(written) = written else { break };
        *decoder = next;
        done += Progress { read: step.consumed, written };
    }
    done
}

/// The place after the last byte that `is_boundary` accepts, or else the start.
pub(crate) fn after_last(before: &[u8], is_boundary: impl Fn(u8) -> bool) -> usize {
    before.iter().rposition(|&byte| is_boundary(byte)).map_or(0, |at| at + 1)
}
