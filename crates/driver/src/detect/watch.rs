//! Noticing lines of UTF-8 in input that is being read in a code page, as when a log changes its
//! encoding after years.

use super::{NeedMore, after_last_line_feed, content, peek_line};
use crate::encoding::Family;

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Utf8Watch {
    /// Whether the current line has had only ASCII.
    line_is_open: bool,
}

impl Utf8Watch {
    pub const AT_LINE_START: Self = Self { line_is_open: true };

    /// How much of `input` has no character that [`Self::sees_utf8`] could answer for.
    pub fn safe_len(self, input: &[u8]) -> usize {
        let start =
            if self.line_is_open { 0 } else { memchr::memchr(b'\n', input).unwrap_or(input.len()) };
        let clear: usize = (start..input.len())
            .step_by(192)
            .map(|at| &input[at..input.len().min(at + 193)])
            .take_while(|block| content::continued_leads(block) == 0)
            .count();
        let could_start = |&at: &usize| {
            input[at] >= 0xC0 && input.get(at + 1).is_none_or(|next| next & 0xC0 == 0x80)
        };
        ((start + 192 * clear).min(input.len().saturating_sub(1))..input.len())
            .find(could_start)
            .unwrap_or(input.len())
    }

    /// Whether the line goes on, at the start of `input`, as convincing UTF-8.
    pub fn sees_utf8(self, family: Family, input: &[u8], last: bool) -> Result<bool, NeedMore> {
        if !self.line_is_open || input.first().is_none_or(u8::is_ascii) {
            return Ok(false);
        }
        let (line, whole) = peek_line(input, last)?;
        Ok(content::is_utf8(line, whole)
            && content::multi_byte_chars(line) >= content::convincing_utf8_chars(family))
    }

    pub fn pass(&mut self, consumed: &[u8]) {
        let line_start = after_last_line_feed(consumed);
        self.line_is_open =
            (self.line_is_open || line_start > 0) && consumed[line_start..].is_ascii();
    }
}
