//! Bytes that are no text, though they have no signature.
//!
//! Text has control bytes too, but few kinds of them: padding, a separator, a bell, a last Ctrl-Z. Data
//! has many kinds. What lies between is left to the language models.

use super::scan::count;
use super::utf8;

/// The bytes that decide whether text has turned into data.
pub const STRETCH: usize = 256;

/// A control byte that text does not usually have. It does have backspace, form feed and escape.
pub fn is_control(byte: u8) -> bool {
    (byte < 0x20) & (byte.wrapping_sub(0x08) > 2) & (byte & !1 != 0x0C) & (byte != 0x1B)
}

/// A control byte that does not even serve as padding, as a separator or on terminals.
pub fn is_alien(byte: u8) -> bool {
    (byte.wrapping_sub(0x04) < 3) | (byte.wrapping_sub(0x10) < 10)
}

/// Whether more than one byte in fifty is a control.
pub fn has_many_controls(bytes: &[u8]) -> bool {
    count(bytes, is_control) * 50 > bytes.len()
}

/// Old systems filled a text file's last block with NUL or Ctrl-Z.
fn unpadded(bytes: &[u8]) -> &[u8] {
    &bytes[..bytes.iter().rposition(|byte| !matches!(byte, 0x00 | 0x1A)).map_or(0, |at| at + 1)]
}

struct Census {
    nuls: usize,
    /// The other control bytes, and how many kinds they are of.
    controls: usize,
    kinds: u32,
}

impl Census {
    fn of(bytes: &[u8]) -> Self {
        let (all, nuls) = (count(bytes, is_control), count(bytes, |byte| byte == 0));
        let others = bytes.iter().filter(|&&byte| byte != 0 && is_control(byte)).take(all - nuls);
        Self {
            nuls,
            controls: all - nuls,
            kinds: others.fold(0u32, |seen, byte| seen | 1 << byte).count_ones(),
        }
    }
}

/// Whether the control bytes alone show that `bytes`, which are not wide text, are data.
pub fn is_plain_data(bytes: &[u8], whole: bool) -> bool {
    let text = unpadded(bytes);
    if text.is_empty() {
        return bytes.len() > 1;
    }
    if !has_many_controls(text) {
        return false;
    }
    let Census { nuls, controls, kinds } = Census::of(text);
    let has_nul_pair = memchr::memmem::find(bytes, &[0, 0]).is_some();
    let fields = text.split(|&byte| byte == 0).filter(|field| !field.is_empty()).count();
    // Padded records have words between the NULs, and numbers have single bytes.
    let is_sparse = has_nul_pair && text.len() - nuls - controls < 3 * fields;
    match utf8::is_valid(text, whole) {
        true => is_sparse || kinds >= 3 && (has_nul_pair || (nuls + controls) * 4 > text.len()),
        false => {
            is_sparse || kinds >= 4 || kinds == 3 && nuls > 0 || kinds == 2 && nuls * 4 > text.len()
        }
    }
}

/// Whether `bytes`, which are not UTF-8, are odd enough that they count as text only if they read as
/// language.
pub fn is_suspect(bytes: &[u8]) -> bool {
    let text = unpadded(bytes);
    let spaces = || count(text, |byte| byte.is_ascii_whitespace());
    if has_many_controls(text) || text.len() < bytes.len() && bytes.len() <= 64 {
        let printable =
            count(text, |byte| (0x20..0x7F).contains(&byte) | byte.is_ascii_whitespace());
        return spaces() == 0 || printable * 10 < (text.len() - count(text, |byte| byte == 0)) * 6;
    }
    // Samples of sound or pixels can avoid the control bytes, but then they avoid spaces too.
    let is_one_letter = || text.iter().all(|&byte| byte == text[0] && !matches!(byte, 0x80 | 0xFF));
    text.len() >= 64
        && count(text, |byte| byte >= 0x80) * 4 >= text.len()
        && spaces() * 1024 < text.len()
        && !is_one_letter()
}

/// Whether a [`STRETCH`] in the midst of text is data.
pub fn is_noise(stretch: &[u8]) -> bool {
    let Census { controls, kinds, .. } = Census::of(stretch);
    kinds >= 8 && controls >= 14 && !utf8::is_valid(stretch, false)
}
