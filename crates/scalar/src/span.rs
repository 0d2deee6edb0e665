//! Sybase's span compression (`unicmprs`).
//!
//! The data is UTF-16, except that a run of 6 to 255 units with the same high byte becomes a *span*:
//! the word FFFF, a header word (that byte, and the count), and the low bytes, two to a word. An odd
//! count is padded with a zero. U+0000 joins no run. In big-endian order, `Unicode` is:
//!
//! ```text
//! FF FF   00 07   55 6E  69 63  6F 64  65 00
//!         header  U  n   i  c   o  d   e  pad
//! ```

use crate::encoder::{find, rfind};
use crate::pairing::{Waiting, pair_up};
use crate::utf16::word;
use crate::{Decoder, Encoder, Fault, Item, Output, Step};

/// The word that opens a span.
pub const SENTINEL: u16 = 0xFFFF;
/// The fewest units in a span.
pub const MIN_SPAN: usize = 6;
/// The most units in a span.
pub const MAX_SPAN: usize = 255;

/// Bytes in a span of `count` units, sentinel and header included.
#[inline]
pub const fn span_bytes(count: usize) -> usize {
    4 + count.next_multiple_of(2)
}

#[inline]
const fn joins_run(first: u16, unit: u16) -> bool {
    unit >> 8 == first >> 8 && unit != 0
}

/// Reads span-compressed words, big-endian if `BE`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct SpanDecoder<const BE: bool> {
    span: OpenSpan,
    waiting: Option<Waiting>,
}

/// What is left of the span being read; all zero between spans.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct OpenSpan {
    left: u8,
    high: u8,
    in_second_half: bool,
}

impl<const BE: bool> SpanDecoder<BE> {
    /// Whether neither a span nor a surrogate pair is open.
    #[inline]
    pub fn is_at_rest(&self) -> bool {
        *self == Self::default()
    }

    /// Like [`Decoder::step`], but every surrogate comes back as a lone one.
    #[inline]
    pub fn step_unit(&mut self, input: &[u8], last: bool) -> Option<Step> {
        let Some(first) = word::<BE>(input, 0) else {
            return Step::incomplete("a word", input, last);
        };
        if self.span.left > 0 {
            return self.step_in_span(first);
        }
        if first != SENTINEL {
            return Step::scalar(first.into(), 2);
        }
        let Some(header) = word::<BE>(input, 2) else {
            return Step::incomplete("a span", input, last);
        };
        let [high, count] = header.to_be_bytes();
        if usize::from(count) < MIN_SPAN {
            return Step::bad(Fault::ShortSpan(count), 4);
        }
        // A span is opened only once all of it has come, so that a cut one is a single fault.
        if input.len() < span_bytes(count.into()) {
            return Step::incomplete("a span", input, last);
        }
        self.span = OpenSpan { left: count, high, in_second_half: false };
        Some(Step::new(Item::Control("span header"), 4))
    }

    #[inline]
    fn step_in_span(&mut self, word: u16) -> Option<Step> {
        let OpenSpan { left, high, in_second_half } = self.span;
        let unit = u16::from_be_bytes([high, word.to_be_bytes()[usize::from(in_second_half)]]);
        self.span = match left {
            1 => OpenSpan::default(),
            _ => OpenSpan { left: left - 1, high, in_second_half: !in_second_half },
        };
        let item = match unit {
            SENTINEL => Item::Bad(Fault::Forbidden(unit)),
            _ => Step::scalar(unit.into(), 0)?.item,
        };
        // A word holds two units, and is consumed with the second.
        let consumed = if self.span.in_second_half { 0 } else { 2 };
        Some(Step { item, consumed, start: (in_second_half == BE).into(), width: 1 })
    }
}

impl<const BE: bool> Decoder for SpanDecoder<BE> {
    #[inline]
    fn step(&mut self, input: &[u8], last: bool) -> Option<Step> {
        let span = self.span;
        let step = self.step_unit(input, last);
        if step.is_none() && !last {
            return None;
        }
        pair_up(&mut self.waiting, step).unwrap_or_else(|lone| {
            self.span = span;
            Some(lone)
        })
    }

    /// A start inside a span reads its bytes as plain words and is in step again at its end,
    /// unless FFFF occurs in it.
    fn resync(&self, before: &[u8]) -> usize {
        before.len().saturating_sub(3 * span_bytes(MAX_SPAN)) & !1
    }
}

/// Writes span-compressed words, big-endian if `BE`. It takes any units but FFFF.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct SpanEncoder<const BE: bool>;

impl<const BE: bool> Encoder for SpanEncoder<BE> {
    fn first_lacking(&self, text: &[u16]) -> Option<usize> {
        find(text, |unit| unit == SENTINEL)
    }

    #[inline]
    fn write(&mut self, text: &[u16], last: bool, output: &mut Output) -> Option<usize> {
        let mut push =
            |word: u16| output.push(&if BE { word.to_be_bytes() } else { word.to_le_bytes() });
        let first = text[0];
        let run = text.iter().take(MAX_SPAN).take_while(|&&unit| joins_run(first, unit)).count();
        // The run may go on in text that has not come yet.
        if run == text.len() && run < MAX_SPAN && !last {
            return None;
        }
        if run < MIN_SPAN {
            text[..run.max(1)].iter().copied().for_each(push);
            return Some(run.max(1));
        }
        push(SENTINEL);
        push(first & 0xFF00 | run as u16);
        for pair in text[..run].chunks(2) {
            push(pair[0] << 8 | pair.get(1).map_or(0, |second| second & 0xFF));
        }
        Some(run)
    }

    fn cut(&self, text: &[u16]) -> Option<(usize, Self)> {
        let last = *text.last()?;
        let run_start = rfind(text, |unit| !joins_run(last, unit)).map_or(0, |at| at + 1);
        Some((text.len() - (text.len() - run_start) % MAX_SPAN, Self))
    }
}
