//! Encodings of seven bits, which pass for ASCII.

use super::scan::{self, FAULT};
use super::{Hints, NeedMore};
use crate::{Confidence, Encoding};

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
pub fn iso_2022(window: &[u8], whole: bool) -> Option<Encoding> {
    let kinds = [
        "iso-2022-jp",
        "iso-2022-kr",
        "iso-2022-jp-2",
        "iso-2022-jp-2004",
        "iso-2022-jp-3",
        "iso-2022-jp-ext",
    ];
    let kinds = kinds.into_iter().filter_map(Encoding::named);
    let faults = |&kind: &Encoding| {
        scan::read(kind, window, whole).filter(|&character| character == FAULT).count()
    };
    kinds
        .clone()
        .find(|&kind| scan::is_valid(kind, window, whole))
        .or_else(|| kinds.min_by_key(faults))
}

/// The encoding in which `ascii` reads better than it does as it is, and how likely that is.
pub fn hidden_in(ascii: &[u8], whole: bool, hints: &Hints) -> Option<(Encoding, Confidence)> {
    /// How rare such files are among ASCII, in nats.
    const RARITY: f32 = 8.0;
    let reading = |(name, shift, least): (&str, &[u8], usize)| {
        let shifts = memchr::memmem::find_iter(ascii, shift);
        let first = shifts.into_iter().find(|&at| ascii.get(at + 1) != Some(&b'-'))?;
        let encoding = Encoding::named(name).filter(|encoding| {
            hints.candidates.as_ref().is_none_or(|all| all.contains(encoding))
        })?;
        let line_start = scan::after_last_line_feed(&ascii[..first]);
        let sample = &ascii[line_start..];
        let sample = if first - line_start > 64 { &ascii[first..] } else { sample };
        let is_sound = scan::is_valid(encoding, ascii, whole)
            && scan::read(encoding, sample, false)
                .take(256)
                .filter(|character| !character.is_ascii())
                .count()
                >= least
            && unishift_language::reads_as_language(scan::read(encoding, sample, false));
        let lead = is_sound.then(|| scan::lead(sample, encoding, Encoding::ASCII) - RARITY)?;
        (lead > 0.0).then(|| (encoding, Confidence::new(0.999 / (1.0 + (-lead / 2.0).exp()))))
    };
    // Any two letters spell a character of HZ.
    [("hz", &b"~{"[..], 2), ("utf-7", b"+", 1)].into_iter().find_map(reading)
}
