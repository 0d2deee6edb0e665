//! Deciding what a file is, and whether it is safe to convert.

use std::borrow::Cow;

use super::content::Content;
use super::history::Past;
use super::manifest;
use super::options::Migration;
use super::record::Outcome;
use crate::api::detect::detect_with;
use crate::detect::{HEAD, content};
use crate::encoding::Family;
use crate::options::Settings;
use crate::{Bom, Detection, Encoding, Error, Evidence, Newline};

pub(super) enum Verdict {
    /// Read it in this encoding.
    Convert(Encoding),
    /// Keep its bytes.
    Keep(Outcome, Option<Encoding>),
    Leave(Outcome, Option<Encoding>, String),
}

/// The converter for a file with this past. What an earlier run has done is not done again, since a
/// second pass over line ends can change them further.
pub(super) fn converter_after(migration: &Migration, past: Past) -> Settings {
    let converter = migration.converter.clone();
    match past {
        Past::ConvertedTo(_, newline) if newline == converter.newline => {
            Settings { require_bom: false, newline: Newline::Keep, ..converter }
        }
        Past::ConvertedTo(..) => Settings { require_bom: false, ..converter },
        Past::Untouched | Past::Altered => converter,
    }
}

pub(super) fn decide(
    migration: &Migration,
    content: &Content,
    past: Past,
) -> Result<Verdict, Error> {
    let converter = &converter_after(migration, past);
    let Settings { from, to, .. } = *converter;
    // A manifest under a name of the user's choice is some tree's only way back.
    if manifest::opens_with_line(&head_of(content)?) {
        return Ok(Verdict::Keep(Outcome::Unchanged, Some(Encoding::UTF_8)));
    }
    if let Past::ConvertedTo(known, _) = past {
        let agrees =
            known == to || from == Encoding::AUTO || from.as_written() == known.as_written();
        return Ok(match agrees {
            true if is_kept_as_is(converter, known.as_written()) => {
                Verdict::Keep(Outcome::AlreadyDone, Some(known))
            }
            true if head_of(content)?.starts_with(b"\xFF\xFE") => Verdict::Convert(known),
            true => Verdict::Convert(known.as_written()),
            false => Verdict::Leave(
                Outcome::Doubtful,
                Some(known),
                format!("an earlier run converted it to {known}"),
            ),
        });
    }
    // A named code page stands in for the guess, which would be slow and beside the point.
    let fallback = match from.family() {
        _ if from == Encoding::AUTO => converter.fallback,
        Family::SingleByte | Family::MultiByte if from != Encoding::UTF_8 => Some(from),
        _ => Some(Encoding::ISO_8859_1),
    };
    let detection = detect_with(
        &Settings { fallback, ..converter.clone() },
        content.reader().map_err(Error::Read)?,
    )?;
    let verdict = if from == Encoding::AUTO {
        by_detection(migration, detection)
    } else {
        by_name(migration, content, detection)?
    };
    Ok(match verdict {
        // Only Unicode forms show by themselves that a conversion has been done.
        Verdict::Convert(read_as)
            if past == Past::Altered
                && !migration.accept_guess
                && to != Encoding::UTF_8
                && read_as != to.as_written() =>
        {
            Verdict::Leave(
                Outcome::Doubtful,
                None,
                "it has changed since an earlier run converted it".into(),
            )
        }
        verdict => verdict,
    })
}

/// Whether converting valid, unmarked text from `encoding` would give the same bytes.
fn is_kept_as_is(converter: &Settings, encoding: Encoding) -> bool {
    let same = encoding == converter.to
        || encoding == Encoding::ASCII
            && converter.to.family() != Family::Opaque
            && ![Encoding::MUTF_8, Encoding::UTF_8_SIG].contains(&converter.to);
    same && converter.bom == Bom::Auto
        && converter.newline == Newline::Keep
        && !converter.require_bom
}

fn leave_mixed(first: Encoding, second: Encoding, offset: u64) -> Verdict {
    Verdict::Leave(
        Outcome::Mixed,
        Some(first),
        format!("it starts in {first} and goes on in {second} near byte {offset}"),
    )
}

fn by_detection(migration: &Migration, detection: Detection) -> Verdict {
    match detection {
        Detection::Binary => Verdict::Keep(Outcome::Binary, None),
        Detection::Mixed { first, second, offset } => leave_mixed(first, second, offset),
        Detection::Text { encoding, evidence: Evidence::Guess, .. } if !migration.accept_guess => {
            Verdict::Leave(Outcome::Guessed, Some(encoding), format!("{encoding} is only a guess"))
        }
        Detection::Text { encoding, evidence: Evidence::Content, error: None }
            if is_kept_as_is(&migration.converter, encoding) =>
        {
            Verdict::Keep(Outcome::Unchanged, Some(encoding))
        }
        Detection::Text { .. } => Verdict::Convert(Encoding::AUTO),
    }
}

/// The name is trusted unless the file is plainly something else.
fn by_name(
    migration: &Migration,
    content: &Content,
    detection: Detection,
) -> Result<Verdict, Error> {
    let Settings { from, to, .. } = migration.converter;
    let is_wide = from.form().is_some_and(|form| form.unit() > 1);
    let extends_ascii = from.family() != Family::Opaque;
    let is_utf8_like =
        [Encoding::UTF_8, Encoding::UTF_8_SIG, Encoding::CESU_8, Encoding::MUTF_8].contains(&from);
    Ok(match detection {
        Detection::Binary if extends_ascii || content::has_binary_signature(&head_of(content)?) => {
            Verdict::Keep(Outcome::Binary, None)
        }
        Detection::Binary if is_wide && !decodes(&migration.converter, content)? => {
            Verdict::Keep(Outcome::Binary, None)
        }
        Detection::Mixed { first, second, offset }
            if extends_ascii && !is_utf8_like && !migration.accept_guess =>
        {
            leave_mixed(first, second, offset)
        }
        Detection::Text {
            encoding,
            evidence: evidence @ (Evidence::Mark | Evidence::Content),
            error,
        } => {
            // Compressed text can pass for ASCII, or for wide text with no mark.
            let compressed = !extends_ascii && !is_wide;
            let proves_nothing = match encoding {
                _ if encoding == Encoding::ASCII => !is_wide,
                _ if encoding == Encoding::UTF_8 => compressed && error.is_some() || is_utf8_like,
                _ => compressed && (evidence == Evidence::Content || has_same_mark(from, encoding)),
            };
            let is_target = encoding == to.as_written()
                || encoding == Encoding::ASCII && to.family() != Family::Opaque;
            if proves_nothing || names(from, encoding) {
                Verdict::Convert(from)
            } else if is_target && error.is_none() {
                Verdict::Convert(encoding)
            } else if migration.accept_guess {
                Verdict::Convert(from)
            } else {
                Verdict::Leave(
                    Outcome::Doubtful,
                    Some(encoding),
                    format!("it looks like {encoding}, not {from}"),
                )
            }
        }
        _ => Verdict::Convert(from),
    })
}

/// Whether `from` names `found`, with or without its byte order.
fn names(from: Encoding, found: Encoding) -> bool {
    let unit = |encoding: Encoding| encoding.form().map(|form| form.unit());
    from == found || from.is_sniffed() && unit(from) == unit(found)
}

fn has_same_mark(from: Encoding, found: Encoding) -> bool {
    let mark = |encoding| {
        crate::Converter::new(Encoding::UTF_8, encoding).convert("\u{FEFF}".as_bytes()).ok()
    };
    mark(from) == mark(found)
}

fn head_of<'a>(content: &'a Content) -> Result<Cow<'a, [u8]>, Error> {
    content.head(HEAD).map_err(Error::Read)
}

fn decodes(converter: &Settings, content: &Content) -> Result<bool, Error> {
    let strict =
        Settings { threads: converter.threads, ..Settings::new(converter.from, Encoding::UTF_8) };
    match content.convert(&strict, std::io::sink(), |_| {}) {
        Err(Error::Data(_)) => Ok(false),
        other => other.map(|_| true),
    }
}
