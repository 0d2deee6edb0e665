//! Deciding what to do with a file, given its past, the verdict on what it is, and its kind. Nothing here writes.

use std::path::Path;

use super::content::Content;
use super::decision::{Action, Decision};
use super::history::Past;
use super::options::Migration;
use super::record::{Left, Outcome};
use super::{manifest, treatment};
use crate::detect::HEAD;
use crate::detect::agreement::{self, Agreement};
use crate::detect::verdict::Verdict;
use crate::encoding::{Family, bom};
use crate::kinds::survey;
use crate::options::{DeclarationRule, Fallback, Settings};
use crate::{Bom, Detection, Encoding, Error, Evidence, Newline, Warning};

/// `path` is the file's within the tree.
pub(super) fn decide(
    migration: &Migration,
    path: &Path,
    content: &Content,
    past: Past,
) -> Result<Decision, Error> {
    let opening = content.head(survey::HEAD).map_err(Error::Read)?;
    let head = &opening[..opening.len().min(HEAD)];
    // A manifest under a name of the user's choice is some tree's only way back.
    if manifest::opens_with_line(head) {
        return Ok(Decision::new(Action::Keep(Outcome::Unchanged), Some(Encoding::UTF_8)));
    }
    let mut findings = content.survey(path, Encoding::AUTO, &opening).map_err(Error::Read)?;
    let mut converter = converter_after(migration, past);
    converter.declared = Some(findings.evidence().cloned().collect());
    let decision = by_encoding(migration, content, converter, past, head)?;
    // Without a BOM, the survey took it for narrow text.
    if let Some(encoding) = decision.encoding
        && encoding.family() == Family::Opaque
        && !findings.has_bom
    {
        findings = content.survey(path, encoding, &opening).map_err(Error::Read)?;
    }
    treatment::apply(migration, content, findings, decision)
}

/// What would be done with a file of no special kind.
fn by_encoding(
    migration: &Migration,
    content: &Content,
    converter: Settings,
    past: Past,
    head: &[u8],
) -> Result<Decision, Error> {
    let Settings { from, to, .. } = converter;
    if let Past::ConvertedTo(known, _) = past {
        return Ok(by_earlier_run(converter, known, head));
    }
    let decision = if from == Encoding::AUTO {
        by_detection(migration, content, converter)?
    } else {
        by_name(migration, content, converter, head)?
    };
    let would_convert = match &decision.action {
        Action::Convert(converter) => from == Encoding::AUTO || converter.from != to.as_written(),
        Action::Leave(left) => left.outcome == Outcome::Doubtful,
        Action::Keep(_) => false,
    };
    // Only Unicode forms show by themselves that a conversion has been done.
    let may_convert_twice = would_convert && to != Encoding::UTF_8;
    if let Some(doubt) = past.doubt()
        && may_convert_twice
        && !migration.converts_altered_files
    {
        let action = Action::Leave(Left::new(Outcome::Doubtful, doubt.into()));
        return Ok(Decision { action, encoding: None, ..decision });
    }
    Ok(decision)
}

/// The converter for a file with this past. What an earlier run has done is not done again.
fn converter_after(migration: &Migration, past: Past) -> Settings {
    let mut converter = migration.converter.clone();
    if converter.declarations == DeclarationRule::BySource {
        converter.declarations = DeclarationRule::Update;
    }
    if let Past::ConvertedTo(_, stages) = past {
        converter.require_bom = false;
        stages.leave_out_of(&mut converter);
    }
    converter
}

/// For a file that an earlier run converted to `known`.
fn by_earlier_run(converter: Settings, known: Encoding, head: &[u8]) -> Decision {
    let Settings { from, to, .. } = converter;
    let is_expected =
        known == to || from == Encoding::AUTO || from.as_written() == known.as_written();
    if !is_expected {
        let why = format!("an earlier run converted it to {known}");
        return Decision::leave(Outcome::Doubtful, why, known);
    }
    let action = if is_kept_as_is(&converter, known.as_written()) {
        Action::Keep(Outcome::AlreadyDone)
    } else if head.starts_with(bom::of(Encoding::UTF_16LE)) {
        // As sources, `utf-16` and `utf-32` consume the BOM that they wrote.
        Action::Convert(converter.reading(known))
    } else {
        Action::Convert(converter.reading(known.as_written()))
    };
    Decision::new(action, Some(known))
}

fn by_detection(
    migration: &Migration,
    content: &Content,
    mut converter: Settings,
) -> Result<Decision, Error> {
    let as_one_text = Settings { mixed: false, ..converter.clone() };
    let mut verdict = content.judge(&as_one_text, Fallback::Checked)?;
    let rival = verdict.better_page();
    // Read line by line, all text counts as UTF-8, even if no line is.
    let page_of_all = match verdict.detection {
        Detection::Text { encoding, error: None, .. } if encoding.page().is_some() => {
            Some(encoding)
        }
        _ => None,
    };
    if is_settled(&verdict.detection) {
        converter.mixed = false;
    } else if converter.mixed {
        verdict = content.judge(&converter, Fallback::Checked)?;
    }
    let stays_ascii = stays_ascii(&converter, &verdict);
    let Detection::Text { encoding, evidence, error, confidence, .. } = verdict.detection else {
        return Ok(not_one_text(&converter, verdict.detection));
    };
    let guess = (evidence == Evidence::Guess).then_some((encoding, confidence));
    if guess.is_some() && !migration.takes_guess(confidence) {
        let why = format!("{encoding} is only a guess, with confidence {confidence}");
        return Ok(Decision { guess, ..Decision::leave(Outcome::Guessed, why, encoding) });
    }
    if stays_ascii {
        converter.declarations = DeclarationRule::Ignore;
    }
    let has_nothing_to_say =
        stays_ascii || converter.declared.as_ref().is_none_or(|found| found.is_empty());
    let mut warnings = Vec::new();
    // The verdict ends at an error, so detection must keep watch over the rest.
    let action = if converter.mixed || evidence == Evidence::Mark || error.is_some() {
        Action::Convert(converter)
    } else if evidence == Evidence::Content
        && has_nothing_to_say
        && is_kept_as_is(&converter, encoding)
    {
        Action::Keep(Outcome::Unchanged)
    } else {
        // The conversion is told the encoding, and so will not warn by itself.
        warnings.extend(guess.map(|_| Warning::Guessed(encoding)));
        Action::Convert(converter.reading(encoding))
    };
    Ok(Decision { guess, rival, warnings, ..Decision::new(action, page_of_all.or(Some(encoding))) })
}

/// Whether reading it line by line could find nothing else.
fn is_settled(detection: &Detection) -> bool {
    match detection {
        Detection::Text { encoding, evidence, error, .. } => {
            let is_proven = matches!(evidence, Evidence::Mark | Evidence::Content);
            error.is_none() && (is_proven || encoding.family() == Family::Opaque)
        }
        Detection::Mixed { .. } => false,
        Detection::Binary => true,
    }
}

fn not_one_text(converter: &Settings, detection: Detection) -> Decision {
    let Detection::Mixed { first, second, offset } = detection else { return Decision::binary() };
    let why = if converter.mixed {
        format!(
            "a line has both UTF-8 and {second}, or the encoding changes within one, near byte {offset}"
        )
    } else {
        format!("it starts in {first} and goes on in {second} near byte {offset}")
    };
    Decision::leave(Outcome::Mixed, why, first)
}

fn by_name(
    migration: &Migration,
    content: &Content,
    mut converter: Settings,
    head: &[u8],
) -> Result<Decision, Error> {
    let Settings { from, to, .. } = converter;
    let insists = migration.insists_on_named_source;
    // Whoever insists on a named encoding need not hear of a rival.
    let fallback_is = if insists { Fallback::Trusted } else { Fallback::Checked };
    let options =
        Settings { fallback: agreement::stand_in(from), mixed: false, ..converter.clone() };
    let verdict = content.judge(&options, fallback_is)?;
    let is_target = |found: Encoding| {
        found == to.as_written() || found == Encoding::ASCII && to.family() != Family::Opaque
    };
    let read_as = match agreement::weigh(from, &verdict, head) {
        Agreement::Binary => return Ok(Decision::binary()),
        Agreement::Proven(found) if is_target(found) => found,
        Agreement::Holds => from,
        _ if insists => from,
        Agreement::Mixed => return Ok(not_one_text(&converter, verdict.detection)),
        Agreement::Proven(found) | Agreement::Doubtful(found) => {
            let why = format!("it looks like {found}, not {from}");
            return Ok(Decision::leave(Outcome::Doubtful, why, found));
        }
    };
    if stays_ascii(&converter, &verdict) && read_as.family() != Family::Opaque {
        converter.declarations = DeclarationRule::Ignore;
    }
    Ok(Decision::new(Action::Convert(converter.reading(read_as)), Some(read_as)))
}

/// Whether the file is ASCII before and after, so that any declaration is as true as it was.
fn stays_ascii(converter: &Settings, verdict: &Verdict) -> bool {
    let Settings { to, bom, .. } = *converter;
    let gets_bom = bom == Bom::Add || bom == Bom::Auto && to.uses_bom();
    let is_ascii = matches!(verdict.detection, Detection::Text { encoding, .. } if encoding == Encoding::ASCII);
    is_ascii && to.family() != Family::Opaque && !gets_bom
}

/// Whether converting valid text with no BOM from `encoding` would give the same bytes.
fn is_kept_as_is(converter: &Settings, encoding: Encoding) -> bool {
    let same = encoding == converter.to
        || encoding == Encoding::ASCII
            && converter.to.family() != Family::Opaque
            && !converter.to.facts().changes_ascii;
    let may_be_rewritten =
        encoding != Encoding::ASCII && (converter.repair || converter.normalization.is_some());
    same && !may_be_rewritten
        && converter.bom == Bom::Auto
        && converter.newline == Newline::Keep
        && !converter.require_bom
}
