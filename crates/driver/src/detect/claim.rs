//! Holding an encoding that someone has named against what the input seems to be. The name is trusted
//! unless the input is plainly something else.

use unishift_language::reads_as_language;

use super::scan::{self, FAULT};
use super::verdict::{Detection, Verdict};
use super::{binary, judge, signature};
use crate::encoding::Family;
use crate::{Encoding, Evidence};

pub(crate) enum Claim {
    Holds,
    Binary,
    /// It changes encoding midway, as the verdict says.
    Mixed,
    /// Its structure shows that it is valid text in this.
    Proven(Encoding),
    /// It looks like this.
    Doubtful(Encoding),
}

/// The fallback with which the input must be judged for [`weigh`].
pub(crate) fn stand_in(named: Encoding) -> Option<Encoding> {
    Some(named).filter(|named| named.page().is_some_and(|page| page.extends_ascii()))
}

pub(crate) fn weigh(named: Encoding, verdict: &Verdict, head: &[u8]) -> Claim {
    let is_wide = named.form().is_some_and(|form| form.unit() > 1);
    let is_ebcdic = named.page().is_some_and(|page| page.is_ebcdic());
    let extends_ascii = named.family() != Family::Opaque;
    let is_utf8_like = extends_ascii && named.page().is_none();
    // Compressed and escaped text can pass for ASCII, for binary data, or for wide text with no mark.
    let is_disguised = !extends_ascii && !is_wide && !is_ebcdic;
    let readings = || orders(named).into_iter();
    let is_language = || {
        readings().any(|encoding| {
            scan::is_valid(encoding, head, false)
                && reads_as_language(scan::read(encoding, head, false))
        })
    };
    match verdict.detection {
        Detection::Binary if extends_ascii || signature::certain(head).is_some() => Claim::Binary,
        Detection::Binary if is_disguised => Claim::Holds,
        Detection::Binary => {
            let is_text = |encoding| {
                let is_sound = !is_wide
                    || scan::read(encoding, head, false).all(|character| character != FAULT);
                is_sound && !binary::is_plain_data(&judge::as_ascii(encoding, head), false)
            };
            match (readings().any(is_text), is_language()) {
                (true, true) => Claim::Holds,
                (true, false) if is_ebcdic => Claim::Holds,
                _ => Claim::Binary,
            }
        }
        Detection::Mixed { first, .. }
            if extends_ascii && !is_utf8_like || is_wide && names(named, first) =>
        {
            Claim::Mixed
        }
        Detection::Mixed { first, .. } if (is_wide || is_ebcdic) && !is_language() => {
            Claim::Doubtful(first)
        }
        Detection::Mixed { .. } => Claim::Holds,
        Detection::Text { encoding, .. } if names(named, encoding) && verdict.rival.is_none() => {
            Claim::Holds
        }
        Detection::Text { encoding, evidence, ref error, confidence, .. } => {
            let doubt_if =
                |is_plain| if is_plain { Claim::Doubtful(encoding) } else { Claim::Holds };
            let proves_nothing = match encoding {
                _ if encoding == Encoding::ASCII => !is_wide && (!is_ebcdic || is_language()),
                _ if encoding == Encoding::UTF_8 => is_disguised && error.is_some() || is_utf8_like,
                _ if encoding == Encoding::CESU_8 => is_utf8_like,
                _ => {
                    is_disguised
                        && (evidence == Evidence::Content
                            || scan::read(named, head, false).next() == Some('\u{FEFF}'))
                }
            };
            match (evidence, verdict.rival) {
                (Evidence::Fallback, Some(rival)) => Claim::Doubtful(rival),
                (Evidence::Fallback, None) => Claim::Holds,
                (_, Some(rival)) if encoding == Encoding::ASCII => Claim::Doubtful(rival),
                (_, Some(_)) => Claim::Doubtful(encoding),
                (Evidence::Declared, None) => doubt_if(is_wide || is_ebcdic),
                (Evidence::Guess, _) if is_wide || is_ebcdic => {
                    doubt_if(confidence.value() >= 0.3 && !is_language())
                }
                // Of the guesses, only UTF-16 goes before a fallback.
                (Evidence::Guess, _) => doubt_if(
                    extends_ascii
                        && encoding.family() == Family::Opaque
                        && confidence.value() >= 0.5,
                ),
                _ if proves_nothing => Claim::Holds,
                _ if error.is_none() => Claim::Proven(encoding),
                _ => Claim::Doubtful(encoding),
            }
        }
    }
}

/// The encodings that `named` leaves open.
fn orders(named: Encoding) -> Vec<Encoding> {
    match named {
        _ if named == Encoding::UTF_16 => vec![Encoding::UTF_16LE, Encoding::UTF_16BE],
        _ if named == Encoding::UTF_32 => vec![Encoding::UTF_32LE, Encoding::UTF_32BE],
        _ => vec![named],
    }
}

fn names(named: Encoding, found: Encoding) -> bool {
    orders(named).contains(&found)
}
