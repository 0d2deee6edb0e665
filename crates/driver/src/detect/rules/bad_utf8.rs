//! The rules for the first bad sequence in UTF-8, which tell a change of encoding from damage. Only a
//! verdict asks them: a conversion leaves a bad sequence to its error policy.

use super::page;
use super::rule::{Answer, Given, Rule, Why, first_decision};
use crate::detect::binary::{self, Census};
use crate::detect::finding::Refusal;
use crate::detect::scan::{peek, peek_line, start_of};
use crate::detect::trace::{Lazy, Trace};
use crate::detect::watch::Line;
use crate::detect::{HEAD, Halt, WINDOW, utf8, width_change};

/// Refuses the bad sequence that `input` starts with, unless it is damage. It is in `line`.
pub fn refuse_change(
    given: Given,
    line: Line,
    input: &[u8],
    last: bool,
    trace: &mut Trace,
) -> Result<(), Halt> {
    let (window, whole) = peek(input, WINDOW, last)?;
    let (rest_of_line, _) = peek_line(input, last)?;
    let bad = BadUtf8 { given, line, rest_of_line, window, whole };
    first_decision(BadUtf8::RULES, &bad, given.hints, trace)?;
    Ok(())
}

pub(super) struct BadUtf8<'a> {
    given: Given<'a>,
    line: Line,
    rest_of_line: &'a [u8],
    window: &'a [u8],
    whole: bool,
}

impl<'a> BadUtf8<'a> {
    pub const RULES: &'a [Rule<Self, ()>] = &[
        Rule::new("utf16-after-utf8", Self::utf16_after_utf8),
        Rule::new("data-after-utf8", Self::data_after_utf8),
        Rule::new("page-line", Self::page_line),
    ];

    fn utf16_after_utf8(&self, why: Why) -> Answer<()> {
        match width_change::unaligned(start_of(self.window, HEAD)) {
            Some(order) => why.refuse(
                Refusal::ChangesTo(order),
                format_args!("what follows the valid UTF-8 reads as text in {order}"),
            ),
            None => why.no("what follows the valid UTF-8 is not UTF-16"),
        }
    }

    fn data_after_utf8(&self, why: Why) -> Answer<()> {
        /// Fewer bytes than this, at the end of a text, are damage whatever they are.
        const SHORTEST_DATA: usize = 32;
        let head = start_of(self.window, HEAD);
        if head.len() >= SHORTEST_DATA && binary::is_plain_data(head, self.whole) {
            let reason = || {
                format!(
                    "where the valid UTF-8 ends, {} bytes have {}, which text does not",
                    head.len(),
                    Census::of(head)
                )
            };
            why.refuse(Refusal::Binary, Lazy(reason))
        } else {
            why.no("what follows the valid UTF-8 is not binary data")
        }
    }

    fn page_line(&self, why: Why) -> Answer<()> {
        /// A line in a code page has at least so many bad sequences for each that is valid by chance.
        const BAD_PER_VALID: usize = 2;
        let (valid, bad) = utf8::tally(self.rest_of_line);
        if !self.line.is_ascii || bad < BAD_PER_VALID * valid {
            return why.no(
                "the line with the first bad bytes has good UTF-8 too, so they count as damage",
            );
        }
        if utf8::is_valid(self.window, false) {
            return why.no("only the very last character is cut short, which counts as damage");
        }
        let encoding = page::of_lines(self.given, self.window, self.whole, why.trace)?.encoding;
        if self.line.is_all_ascii
            && encoding.page().is_some()
            && let Some(ahead) = first_utf8_line(self.window)
        {
            return why.refuse(
                Refusal::StartsInPage { page: encoding, ahead },
                format_args!("later lines are UTF-8, but the first with bytes beyond ASCII is not, so it is taken to be in {encoding}"),
            );
        }
        why.refuse(
            Refusal::LineIn { encoding, read: self.line.len },
            format_args!(
                "a line has bad bytes and hardly any good UTF-8, so it is taken to be in {encoding}"
            ),
        )
    }
}

/// Where the first line starts that is mostly UTF-8 beyond ASCII. A window that is so has such a line.
fn first_utf8_line(window: &[u8]) -> Option<usize> {
    let mut start = 0;
    for line in window.split_inclusive(|&byte| byte == b'\n') {
        if !line.is_ascii() && utf8::is_prevalent(line) {
            return Some(start);
        }
        start += line.len();
    }
    None
}
