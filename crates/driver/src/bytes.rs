//! Small operations on bytes that several layers need.

pub fn start_of(bytes: &[u8], len: usize) -> &[u8] {
    &bytes[..bytes.len().min(len)]
}

pub fn contains(text: &[u8], word: &str) -> bool {
    memchr::memmem::find(text, word.as_bytes()).is_some()
}

/// Appends `bytes` to `recent`, of which only the last `len` are kept.
pub fn keep_last(recent: &mut Vec<u8>, bytes: &[u8], len: usize) {
    let excess = (recent.len() + bytes.len()).saturating_sub(len);
    recent.drain(..excess.min(recent.len()));
    recent.extend_from_slice(&bytes[bytes.len().saturating_sub(len)..]);
}

/// Counts are summed in a byte, which vectorises well. So many ones cannot overflow it, and they
/// fill whole vectors.
const SUMMED_AT_ONCE: usize = 192;

/// How many of `bytes` are `wanted`, which should have no branches.
pub fn count(bytes: &[u8], wanted: impl Fn(u8) -> bool) -> usize {
    let in_part = |part: &[u8]| part.iter().map(|&byte| u8::from(wanted(byte))).sum::<u8>();
    bytes.chunks(SUMMED_AT_ONCE).map(|part| usize::from(in_part(part))).sum()
}

/// Like [`count`], for a test of a byte and the one after it.
pub fn count_pairs(bytes: &[u8], wanted: impl Fn(u8, u8) -> bool) -> usize {
    let Some((_, following)) = bytes.split_first() else { return 0 };
    let in_part = |(part, following): (&[u8], &[u8])| {
        part.iter().zip(following).map(|(&byte, &next)| u8::from(wanted(byte, next))).sum::<u8>()
    };
    let parts = bytes.chunks(SUMMED_AT_ONCE).zip(following.chunks(SUMMED_AT_ONCE));
    parts.map(in_part).map(usize::from).sum()
}
