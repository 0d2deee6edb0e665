//! Ways of looking at bytes that all kinds of evidence share.

use unishift_scalar::Item;

use super::{NeedMore, WINDOW};
use crate::Encoding;
pub use crate::bytes::{count, count_pairs, start_of};

/// The first `len` bytes, or all there will be, and whether the input ends within them.
pub fn peek(input: &[u8], len: usize, last: bool) -> Result<(&[u8], bool), NeedMore> {
    match input.get(..len) {
        Some(bytes) => Ok((bytes, false)),
        None if last => Ok((input, true)),
        None => Err(NeedMore),
    }
}

/// Like [`peek`] with [`WINDOW`], but up to the end of the line.
pub fn peek_line(input: &[u8], last: bool) -> Result<(&[u8], bool), NeedMore> {
    match memchr::memchr(b'\n', start_of(input, WINDOW)) {
        Some(at) => Ok((&input[..=at], true)),
        None => peek(input, WINDOW, last),
    }
}

pub fn after_last_line_feed(bytes: &[u8]) -> usize {
    memchr::memrchr(b'\n', bytes).map_or(0, |at| at + 1)
}

/// The first place that `is_it`, or else the length.
///
/// `may_be` is a quick test of a byte and the next. It should have no branches, so that it compiles to
/// vectors. The last byte has no next one, and so is put to `is_it` alone.
#[inline]
pub fn first(
    bytes: &[u8],
    may_be: impl Fn(u8, u8) -> bool,
    is_it: impl Fn(usize) -> bool,
) -> usize {
    const STRIDE: usize = 64;
    let is_found =
        |&at: &usize| bytes.get(at + 1).is_none_or(|&next| may_be(bytes[at], next)) && is_it(at);
    let mut start = 0;
    while let Some(part) = bytes[start..].first_chunk::<{ STRIDE + 1 }>() {
        if (0..STRIDE).fold(false, |any, at| any | may_be(part[at], part[at + 1]))
            && let Some(at) = (start..start + STRIDE).find(is_found)
        {
            return at;
        }
        start += STRIDE;
    }
    (start..bytes.len()).find(is_found).unwrap_or(bytes.len())
}

/// Stands for bad input in what [`read`] gives.
pub const FAULT: char = char::REPLACEMENT_CHARACTER;

/// The characters of `bytes` in `encoding`, one for each code. Unless `whole`, a cut one at the end is
/// left out.
pub fn read(encoding: Encoding, mut bytes: &[u8], whole: bool) -> impl Iterator<Item = char> {
    let mut decoder = encoding.decoder(false);
    let steps = std::iter::from_fn(move || {
        let step = decoder.step(bytes, whole)?;
        bytes = &bytes[step.consumed..];
        Some(step.item)
    });
    steps.filter_map(|item| match item {
        Item::Char(character) | Item::Pair(character, _) => Some(character),
        Item::Bad(_) => Some(FAULT),
        Item::Control(_) => None,
    })
}

pub fn is_valid(encoding: Encoding, bytes: &[u8], whole: bool) -> bool {
    read(encoding, bytes, whole).all(|character| character != FAULT)
}

/// Whether `encoding` is a code page that reads ASCII as ASCII.
pub fn is_ascii_page(encoding: Encoding) -> bool {
    encoding.page().is_some_and(|page| page.extends_ascii())
}

/// By how many nats the start of `bytes` is likelier as `one` than as `other`.
pub fn lead(bytes: &[u8], one: Encoding, other: Encoding) -> f32 {
    /// The models price 512 characters at most, and both readings must cover the same bytes.
    const COMPARED: usize = 512;
    let start = start_of(bytes, COMPARED);
    let likelihood = |encoding| unishift_language::log_likelihood(read(encoding, start, false));
    likelihood(one) - likelihood(other)
}

/// A threshold that is a part of a whole, such as 9 in 10. It is compared exactly.
#[derive(Clone, Copy)]
pub struct Share(pub usize, pub usize);

impl Share {
    /// Whether `part` is at least this share of `whole`.
    pub fn is_reached(self, part: usize, whole: usize) -> bool {
        part * self.1 >= whole * self.0
    }

    /// Whether `part` is more than this share of `whole`.
    pub fn is_exceeded(self, part: usize, whole: usize) -> bool {
        part * self.1 > whole * self.0
    }
}
