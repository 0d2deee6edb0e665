//! Ways of looking at bytes that all kinds of evidence share.

use unishift_scalar::Item;

use super::{NeedMore, WINDOW};
use crate::Encoding;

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

pub fn start_of(bytes: &[u8], len: usize) -> &[u8] {
    &bytes[..bytes.len().min(len)]
}

pub fn after_last_line_feed(bytes: &[u8]) -> usize {
    memchr::memrchr(b'\n', bytes).map_or(0, |at| at + 1)
}

pub fn count(bytes: &[u8], wanted: impl Fn(u8) -> bool) -> usize {
    // Sums in bytes, over blocks short enough for that, vectorise well.
    let in_block = |block: &[u8]| block.iter().map(|&byte| u8::from(wanted(byte))).sum::<u8>();
    bytes.chunks(192).map(|block| usize::from(in_block(block))).sum()
}

/// The first place that `is_it`, or the length. `may_be` sees a byte and the next, and has no branches,
/// so that it passes over whole blocks as vectors. The last byte has only `is_it` to pass.
#[inline]
pub fn first(
    bytes: &[u8],
    may_be: impl Fn(u8, u8) -> bool,
    is_it: impl Fn(usize) -> bool,
) -> usize {
    const BLOCK: usize = 64;
    let is_found =
        |&at: &usize| bytes.get(at + 1).is_none_or(|&next| may_be(bytes[at], next)) && is_it(at);
    let mut start = 0;
    while let Some(block) = bytes[start..].first_chunk::<{ BLOCK + 1 }>() {
        if (0..BLOCK).fold(false, |any, at| any | may_be(block[at], block[at + 1]))
            && let Some(at) = (start..start + BLOCK).find(is_found)
        {
            return at;
        }
        start += BLOCK;
    }
    (start..bytes.len()).find(is_found).unwrap_or(bytes.len())
}

/// Stands for bad input in what [`read`] gives.
pub const FAULT: char = char::REPLACEMENT_CHARACTER;

/// `bytes` as `encoding` has them.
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

/// By how many nats the first `bytes` are likelier as `one` than as `other`.
pub fn lead(bytes: &[u8], one: Encoding, other: Encoding) -> f32 {
    let likelihood =
        |encoding| unishift_language::log_likelihood(read(encoding, start_of(bytes, 512), false));
    likelihood(one) - likelihood(other)
}
