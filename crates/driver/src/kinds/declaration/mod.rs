//! Where a document says what encoding it has.
//!
//! The parsers see a document as ASCII, with a high byte for any other character, and each looks only where its
//! format does. At the opening, [`markup`] has XML and HTML and [`lines`] the rest; each gives up at the first thing
//! that its format does not open with, so that other text is not held up. [`statements`] can stand on any line of
//! some kinds of file, and a [`trailer`] at the end of any. [`labels`] has the names that each format knows.

mod labels;
mod lines;
mod markup;
pub(super) mod statements;
mod style;
pub(super) mod trailer;
mod words;

pub(crate) use labels::as_browsers_read;
pub(super) use statements::Syntax;
pub(crate) use style::{Correction, Declaration, Style};
use unishift_scalar::Item;
pub(super) use words::starts_with_any;

use crate::Encoding;
use crate::encoding::Family;
use crate::encoding::bom::{self, NeedMore};

/// The bytes within which a declaration at the opening must end.
pub(crate) const REACH: usize = 16 << 10;

/// The declarations of `input`, which is in `encoding` or in any that extends ASCII as that does. They are
/// in order, and their places are in bytes.
pub(crate) fn find(
    encoding: Encoding,
    input: &[u8],
    last: bool,
) -> Result<Vec<Declaration>, NeedMore> {
    let opening = &input[..input.len().min(REACH)];
    let is_all_there_is = last || input.len() >= REACH;
    let utf8_bom = bom::of(Encoding::UTF_8);
    let whole = last && input.len() < REACH;
    let (found, outcome) = match encoding.family() {
        Family::Opaque => parse_decoded(encoding, opening, whole),
        _ => parse(opening, if opening.starts_with(utf8_bom) { utf8_bom.len() } else { 0 }, whole),
    };
    let is_bom_cut = encoding.family() != Family::Opaque
        && (1..utf8_bom.len()).contains(&opening.len())
        && utf8_bom.starts_with(opening);
    if (outcome.is_err() || is_bom_cut) && !is_all_there_is { Err(NeedMore) } else { Ok(found) }
}

/// What was found, and whether more text could add to it.
type Parsed = (Vec<Declaration>, Result<(), NeedMore>);

fn parse(text: &[u8], start: usize, whole: bool) -> Parsed {
    let mut found = Vec::new();
    let outcome =
        markup::parse(text, start, &mut found).and(lines::parse(text, start, whole, &mut found));
    found.sort_by_key(|declaration| declaration.place.start);
    found.dedup_by(|later, earlier| {
        later.place.start < earlier.place.end.max(earlier.place.start + 1)
    });
    (found, outcome)
}

/// Decodes only as much as the parsers ask for, which for most text is a few characters.
fn parse_decoded(encoding: Encoding, input: &[u8], whole: bool) -> Parsed {
    let mut decoder = encoding.decoder(false);
    let mut text = Vec::new();
    let mut offsets = Vec::new();
    let mut read = 0;
    let mut wanted = 16;
    loop {
        let step = decoder.step(&input[read..], whole);
        let byte = step.and_then(|step| match step.item {
            Item::Control(_) => None,
            Item::Char('\u{FEFF}') if text.is_empty() => None,
            Item::Char('\u{85}') => Some(b'\n'),
            Item::Char(character) if character.is_ascii() => Some(character as u8),
            _ => Some(0xFF),
        });
        if let Some(byte) = byte {
            text.push(byte);
            offsets.push(read);
        }
        read += step.map_or(0, |step| step.consumed);
        if step.is_none() || text.len() >= wanted {
            let (mut found, outcome) = parse(&text, 0, whole && step.is_none());
            if outcome.is_ok() || step.is_none() {
                offsets.push(read);
                // Where characters share their bytes, one cannot be told from the next by its place.
                let is_apart = |at: usize| at == 0 || offsets[at - 1] < offsets[at];
                found.retain(|Declaration { place, .. }| {
                    is_apart(place.start) && is_apart(place.end)
                });
                found.iter_mut().for_each(|Declaration { place, .. }| {
                    *place = offsets[place.start]..offsets[place.end]
                });
                return (found, outcome);
            }
            wanted *= 4;
        }
    }
}
