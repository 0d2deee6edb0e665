//! Recognising ISO 2022 by its escapes.

use super::NeedMore;
use super::scan::{self, FAULT};
use crate::Encoding;

pub const ESC: u8 = 0x1B;

/// Whether `input` starts with an escape that only ISO 2022 has. Terminals use `ESC ( B` too.
pub fn designates(input: &[u8], last: bool) -> Result<bool, NeedMore> {
    match input {
        [ESC, b'$', b'@' | b'A' | b'B', ..]
        | [ESC, b'$', b'(', b'C' | b'D' | b'O' | b'P' | b'Q', ..]
        | [ESC, b'$', b')', b'C', ..]
        | [ESC, b'(', b'I', ..]
        | [ESC, b'.', b'A' | b'F', ..] => Ok(true),
        [ESC] | [ESC, b'$' | b'(' | b'.'] | [ESC, b'$', b'(' | b')'] if !last => Err(NeedMore),
        _ => Ok(false),
    }
}

/// The kind of ISO 2022 that has the fewest faults in `window`, and of those the commonest.
pub fn iso_2022(window: &[u8], whole: bool) -> Encoding {
    let kinds = [
        "iso-2022-jp",
        "iso-2022-kr",
        "iso-2022-jp-2",
        "iso-2022-jp-2004",
        "iso-2022-jp-3",
        "iso-2022-jp-ext",
    ];
    let kinds =
        kinds.into_iter().map(|name| Encoding::named(name).expect("it is among the code pages"));
    let faults = |&kind: &Encoding| {
        scan::read(kind, window, whole).filter(|&character| character == FAULT).count()
    };
    kinds
        .clone()
        .find(|&kind| scan::is_valid(kind, window, whole))
        .or_else(|| kinds.min_by_key(faults))
        .expect("there are some kinds")
}
