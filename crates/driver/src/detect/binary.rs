//! Bytes that are no text, though they have no signature.
//!
//! Text has control bytes too, but few kinds of them: padding, a separator, a bell, a last Ctrl-Z. Data
//! has many kinds. What lies between is left to the language models.

use std::fmt;

use super::scan::{self, Share, count};
use super::trace::counted;
use super::utf8;
use crate::Encoding;

/// The bytes that decide whether text has turned into data.
pub const STRETCH: usize = 256;
/// Text has fewer controls than this, unless it is wide or padded. Random bytes have one in ten.
const MANY_CONTROLS: Share = Share(1, 50);
/// With more controls than this, even a few kinds of them are too many for separators.
const DENSE_CONTROLS: Share = Share(1, 4);
/// Text is allowed this many kinds of control besides NUL, such as a field and a record separator.
const USUAL_KINDS: u32 = 2;
/// Padded records have words between their NULs, while numbers have fewer bytes than this on average.
const SHORTEST_FIELD: usize = 3;

/// A control byte that text does not usually have. It does have backspace, tab, line feed, form feed,
/// carriage return and escape. There are no branches, so that counts vectorise.
pub fn is_control(byte: u8) -> bool {
    (byte < 0x20) & (byte.wrapping_sub(0x08) > 2) & (byte & !1 != 0x0C) & (byte != 0x1B)
}

/// A control byte that does not even serve as padding, as a separator or on terminals.
pub fn is_alien(byte: u8) -> bool {
    (byte.wrapping_sub(0x04) < 3) | (byte.wrapping_sub(0x10) < 10)
}

pub fn has_many_controls(bytes: &[u8]) -> bool {
    MANY_CONTROLS.is_exceeded(count(bytes, is_control), bytes.len())
}

/// Old systems filled a text file's last sector with NUL or Ctrl-Z.
fn unpadded(bytes: &[u8]) -> &[u8] {
    &bytes[..bytes.iter().rposition(|byte| !matches!(byte, 0x00 | 0x1A)).map_or(0, |at| at + 1)]
}

/// The control bytes of some bytes.
pub struct Census {
    pub nuls: usize,
    /// The other control bytes, and how many kinds they are of.
    pub others: usize,
    pub kinds: u32,
}

impl Census {
    pub fn of(bytes: &[u8]) -> Self {
        Self::with_total(bytes, count(bytes, is_control))
    }

    fn with_total(bytes: &[u8], controls: usize) -> Self {
        let nuls = count(bytes, |byte| byte == 0);
        let others = controls - nuls;
        // This search is the slow part, so it ends at the last control.
        let found = bytes.iter().filter(|&&byte| byte != 0 && is_control(byte)).take(others);
        let kinds = found.fold(0u32, |seen, byte| seen | 1 << byte).count_ones();
        Self { nuls, others, kinds }
    }
}

impl fmt::Display for Census {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let nuls = counted(self.nuls, "NUL");
        let kinds = counted(self.kinds as usize, "kind");
        match (self.nuls, self.others) {
            (_, 0) => f.write_str(&nuls),
            (0, others) => write!(f, "{} of {kinds}", counted(others, "control byte")),
            (_, others) => {
                write!(f, "{nuls} and {} of {kinds}", counted(others, "other control byte"))
            }
        }
    }
}

/// Whether the control bytes alone show that `bytes`, which are not wide text, are data.
pub fn is_plain_data(bytes: &[u8], whole: bool) -> bool {
    let text = unpadded(bytes);
    if text.is_empty() {
        // One Ctrl-Z or NUL is how some programs write an empty text.
        return bytes.len() > 1;
    }
    let controls = count(text, is_control);
    if !MANY_CONTROLS.is_exceeded(controls, text.len()) {
        return false;
    }
    let Census { nuls, kinds, .. } = Census::with_total(text, controls);
    let has_nul_pair = memchr::memmem::find(bytes, &[0, 0]).is_some();
    let fields = text.split(|&byte| byte == 0).filter(|field| !field.is_empty()).count();
    if has_nul_pair && text.len() - controls < SHORTEST_FIELD * fields {
        return true;
    }
    // Data is seldom valid UTF-8, so what is valid needs more against it.
    if utf8::is_valid(text, whole) {
        return kinds > USUAL_KINDS
            && (has_nul_pair || DENSE_CONTROLS.is_exceeded(controls, text.len()));
    }
    // The more kinds there are, the fewer NULs it takes.
    kinds > USUAL_KINDS + 1
        || kinds > USUAL_KINDS && nuls > 0
        || kinds == USUAL_KINDS && DENSE_CONTROLS.is_exceeded(nuls, text.len())
}

/// Whether `head`, which is not wide text, opens with binary numbers and goes on without them. A small
/// number is a control byte beside a NUL, which neither padding nor a stray control makes by itself.
pub fn opens_with_numbers(head: &[u8]) -> bool {
    /// The bytes in which the numbers are sought. At least as many must follow.
    const HEADER: usize = 64;
    /// One number is enough within so many bytes of the start, where a length or a version would be.
    const FIRST_FIELDS: usize = 8;
    /// A control that goes on being this common is a separator, or a line end in EBCDIC.
    const SEPARATORS: Share = Share(1, 256);

    let Some((header, rest)) = unpadded(head).split_at_checked(HEADER) else { return false };
    if rest.len() < HEADER || count(header, |byte| byte == 0) < 2 {
        return false;
    }
    let is_number = |pair: &&[u8]| {
        let (&[0, value] | &[value, 0]) = *pair else { return false };
        // Terminals were sent NULs to give them time after a bell or a shift.
        is_control(value)
            && !matches!(value, 0x00 | 0x07 | 0x0E | 0x0F | 0x1A)
            && !SEPARATORS.is_reached(count(rest, |byte| byte == value), rest.len())
    };
    // A control between two NULs is in two pairs, but is one number.
    let mut numbers = header.windows(2).enumerate().filter(|(_, pair)| is_number(pair));
    let place = |(at, pair): (usize, &[u8])| at + usize::from(pair[0] == 0);
    let Some(first) = numbers.next().map(place) else { return false };
    first < FIRST_FIELDS || numbers.map(place).any(|other| other != first)
}

/// Like [`is_plain_data`], for the characters that `head` has in `encoding`.
pub fn is_plain_data_in(encoding: Encoding, head: &[u8]) -> bool {
    // One byte stands for each character. EBCDIC's line end is NEL, and its other C1 controls count as
    // ten kinds of alien ones.
    let stand_in = |character| match character {
        ..'\u{80}' => character as u8,
        '\u{85}' => b'\n',
        '\u{80}'..='\u{9F}' => 0x10 + character as u8 % 10,
        _ => 0xFF,
    };
    let bytes: Vec<u8> = scan::read(encoding, head, false).map(stand_in).collect();
    is_plain_data(&bytes, false)
}

/// Whether `bytes`, which are not UTF-8, are odd enough that they count as text only if they read as
/// language.
pub fn is_suspect(bytes: &[u8]) -> bool {
    /// So few bytes are more likely one record than a padded text, and too few to miss spaces in.
    const SHORT: usize = 64;
    /// Text with many controls is a dump or a terminal's log, and those are mostly ASCII.
    const PRINTABLE: Share = Share(6, 10);
    /// Samples of sound or pixels have at least so many bytes beyond ASCII.
    const HIGH_BYTES: Share = Share(1, 4);
    /// Even Chinese has this much white space, in its line ends.
    const SPACES: Share = Share(1, 1024);

    let text = unpadded(bytes);
    let spaces = || count(text, |byte| byte.is_ascii_whitespace());
    let is_short_and_padded = text.len() < bytes.len() && bytes.len() <= SHORT;
    if has_many_controls(text) || is_short_and_padded {
        let printable =
            count(text, |byte| (0x20..0x7F).contains(&byte) | byte.is_ascii_whitespace());
        let nuls = count(text, |byte| byte == 0);
        return spaces() == 0 || !PRINTABLE.is_reached(printable, text.len() - nuls);
    }
    // Samples can avoid the control bytes, but then they avoid spaces too. One byte over and over is
    // a letter, unless it is 80 (silence) or FF (white, or erased memory).
    let is_one_letter = || text.iter().all(|&byte| byte == text[0] && !matches!(byte, 0x80 | 0xFF));
    text.len() >= SHORT
        && HIGH_BYTES.is_reached(count(text, |byte| byte >= 0x80), text.len())
        && !SPACES.is_reached(spaces(), text.len())
        && !is_one_letter()
}

/// Whether a [`STRETCH`] in the midst of text is data.
pub fn is_noise(stretch: &[u8]) -> bool {
    // Random bytes have about 25 controls of 16 kinds in a stretch. These are about half of that.
    const LEAST_CONTROLS: usize = 14;
    const LEAST_KINDS: u32 = 8;
    let Census { others, kinds, .. } = Census::of(stretch);
    kinds >= LEAST_KINDS && others >= LEAST_CONTROLS && !utf8::is_valid(stretch, false)
}
