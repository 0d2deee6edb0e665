//! Byte order marks.

use super::{Encoding, Scope};

/// The answer needs bytes that have not arrived. Deciding without them would make a pipe's result
/// depend on its timing.
#[derive(Debug, PartialEq)]
pub(crate) struct NeedMore;

/// UTF-32LE's comes first, since it starts with UTF-16LE's.
static BOMS: [(&[u8], Encoding, Scope); 8] = [
    (b"\xFF\xFE\0\0", Encoding::UTF_32LE, Scope::Utf32),
    (b"\0\0\xFE\xFF", Encoding::UTF_32BE, Scope::Utf32),
    (b"\xFF\xFE", Encoding::UTF_16LE, Scope::Utf16),
    (b"\xFE\xFF", Encoding::UTF_16BE, Scope::Utf16),
    (b"\xEF\xBB\xBF", Encoding::UTF_8, Scope::Any),
    (b"\xFB\xEE\x28", Encoding::BOCU_1, Scope::Any),
    (b"\x0E\xFE\xFF", Encoding::SCSU, Scope::Any),
    (b"\x0F\xFE\xFF", Encoding::SCSU, Scope::Any),
];

/// The encoding within `scope` whose BOM `input` opens with.
pub(crate) fn find(input: &[u8], last: bool, scope: Scope) -> Result<Option<Encoding>, NeedMore> {
    for &(bom, encoding, narrowest) in &BOMS {
        if scope != Scope::Any && scope != narrowest {
            continue;
        }
        if input.starts_with(bom) {
            return Ok(Some(encoding));
        }
        if bom.starts_with(input) && !last {
            return Err(NeedMore);
        }
    }
    // SCSU may also define any of its eight windows over U+FEFF.
    match input {
        _ if scope != Scope::Any => Ok(None),
        [0x18..=0x1F, 0xA5, 0xFF, ..] => Ok(Some(Encoding::SCSU)),
        [0x18..=0x1F] | [0x18..=0x1F, 0xA5] if !last => Err(NeedMore),
        _ => Ok(None),
    }
}

/// The BOM of a Unicode form in a stated byte order.
pub(crate) fn of(form: Encoding) -> &'static [u8] {
    BOMS.iter().find(|&&(_, encoding, _)| encoding == form).expect("every form has one").0
}
