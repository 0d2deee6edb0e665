//! What every encoder has in common.

use crate::Progress;

/// No call of [`Encoder::write`] gives more bytes.
const LONGEST_WRITE: usize = 512;

/// A byte buffer that counts what does not fit instead of failing, so encoders need no checks.
pub struct Output<'a> {
    buffer: &'a mut [u8],
    len: usize,
}

impl<'a> Output<'a> {
    /// Writes from the start of `buffer`.
    #[inline]
    pub fn new(buffer: &'a mut [u8]) -> Self {
        Self { buffer, len: 0 }
    }

    /// Appends `bytes`.
    #[inline]
    pub fn push(&mut self, bytes: &[u8]) {
        if let Some(room) = self.buffer.get_mut(self.len..self.len + bytes.len()) {
            room.copy_from_slice(bytes);
        }
        self.len += bytes.len();
    }

    /// The bytes written, if they all fitted.
    #[inline]
    pub fn written(&self) -> Option<usize> {
        (self.len <= self.buffer.len()).then_some(self.len)
    }
}

/// What becomes of a character that has no code of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fate {
    /// It cannot be written.
    Lacking,
    /// It is written, but reads back as this.
    LookAlike(char),
    /// It shares a code with the character before it.
    Joined,
}

/// The state of a format's encoder.
///
/// Text is well-formed UTF-16 that ends between characters and holds none whose fate is
/// [`Fate::Lacking`].
pub trait Encoder: Copy + Send + Sync + 'static {
    /// Where the first character is that has no code of its own.
    fn first_lacking(&self, _text: &[u16]) -> Option<usize> {
        None
    }

    /// What becomes of such a character after the unit `previous`.
    fn fate(&self, _previous: u16, _character: char) -> Fate {
        Fate::Lacking
    }

    /// Whether `unit` can share a code with the one after it.
    fn starts_pair(&self, _unit: u16) -> bool {
        false
    }

    /// Whether `character` can share a code with the unit before it.
    fn ends_pair(&self, _character: char) -> bool {
        false
    }

    /// Encodes the start of `text`, which is not empty, and returns the units consumed. `None`
    /// leaves the state alone and asks to see further; it is never the answer when `last` is set.
    ///
    /// # Panics
    /// If `text` is empty. It may also panic if `text` is not as the trait requires.
    fn write(&mut self, text: &[u16], last: bool, output: &mut Output) -> Option<usize>;

    /// Writes what must follow the last character.
    fn finish(&mut self, _output: &mut Output) {}

    /// The format's rule for encoding in parallel: a late place in `text` and the state there,
    /// found without encoding. The text before it encodes the same whatever follows.
    fn cut(&self, text: &[u16]) -> Option<(usize, Self)>;
}

/// Encodes until the text ends, the encoder must see further or the output is full, stopping
/// early once `enough` units are read.
///
/// # Panics
/// It may panic if `text` is not as [`Encoder`] requires.
#[inline]
pub fn encode<E: Encoder>(
    encoder: &mut E,
    text: &[u16],
    enough: usize,
    last: bool,
    output: &mut [u8],
) -> Progress {
    let mut done = Progress::default();
    while done.read < enough.min(text.len()) {
        let mut room = Output::new(&mut output[done.written..]);
        // A write that does not fit is undone. Copying the state costs time, so it is saved only
        // near the end of the output.
        let before = if room.buffer.len() < LONGEST_WRITE { Some(*encoder) } else { None };
        let Some(read) = encoder.write(&text[done.read..], last, &mut room) else { break };
        let Some(written) = room.written() else {
            *encoder = before.expect("no write is longer than LONGEST_WRITE");
            break;
        };
        done += Progress { read, written };
    }
    done
}

/// The scalar value that `text` starts with, and its length in units.
///
/// # Panics
/// If `text` is empty.
#[inline]
pub fn first_char(text: &[u16]) -> (u32, usize) {
    match *text {
        [high @ 0xD800..=0xDBFF, low, ..] => (crate::surrogates::join(high, low), 2),
        _ => (text[0].into(), 1),
    }
}

/// Where the last character of `text`, which is not empty, starts.
pub(crate) fn last_char_start(text: &[u16]) -> usize {
    let last = text.len() - 1;
    if crate::surrogates::is_low(text[last]) {
        last.checked_sub(1).expect("a low surrogate follows a high one")
    } else {
        last
    }
}

const SEARCH_BLOCK: usize = 128;

/// Tests a whole block without branching, which compilers vectorise.
#[inline]
fn block_has(block: &[u16], wanted: impl Fn(u16) -> bool) -> bool {
    block.iter().fold(0, |found, &unit| found | u16::from(wanted(unit))) != 0
}

/// Where the first unit is that `wanted` accepts; quick when that is far.
#[inline]
pub(crate) fn find(text: &[u16], wanted: impl Fn(u16) -> bool) -> Option<usize> {
    let start =
        SEARCH_BLOCK * text.chunks(SEARCH_BLOCK).position(|block| block_has(block, &wanted))?;
    Some(start + text[start..].iter().position(|&unit| wanted(unit))?)
}

/// Where the last unit is that `wanted` accepts; quick when that is far.
#[inline]
pub(crate) fn rfind(text: &[u16], wanted: impl Fn(u16) -> bool) -> Option<usize> {
    let block = text.chunks(SEARCH_BLOCK).rposition(|block| block_has(block, &wanted))?;
    let end = text.len().min((block + 1) * SEARCH_BLOCK);
    text[..end].iter().rposition(|&unit| wanted(unit))
}
