//! Deciding what to do with a file, given the verdict on what it is.

use std::borrow::Cow;

use super::content::Content;
use super::history::Past;
use super::manifest;
use super::options::Migration;
use super::record::{Left, Outcome, Record};
use super::sample;
use crate::detect::HEAD;
use crate::detect::agreement::{self, Agreement};
use crate::detect::verdict::Verdict;
use crate::encoding::Family;
use crate::options::{DeclarationRule, Fallback, Settings};
use crate::{Bom, Detection, Encoding, Error, Evidence, Newline, Warning};

pub(super) enum Action {
    Convert(Settings),
    /// Keep its bytes.
    Keep(Outcome),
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

/// Notes in `record` what the file seems to be, also if it is left.
pub(super) fn decide(
    migration: &Migration,
    content: &Content,
    past: Past,
    record: &mut Record,
) -> Result<Action, Left> {
    let converter = converter_after(migration, past);
    let Settings { from, to, .. } = converter;
    let head = content.head(HEAD).map_err(Error::Read)?;
    // A manifest under a name of the user's choice is some tree's only way back.
    if manifest::opens_with_line(&head) {
        record.encoding = Some(Encoding::UTF_8);
        return Ok(Action::Keep(Outcome::Unchanged));
    }
    if let Past::ConvertedTo(known, _) = past {
        record.encoding = Some(known);
        return match known == to
            || from == Encoding::AUTO
            || from.as_written() == known.as_written()
        {
            true if is_kept_as_is(&converter, known.as_written()) => {
                Ok(Action::Keep(Outcome::AlreadyDone))
            }
            true if head.starts_with(b"\xFF\xFE") => Ok(Action::Convert(converter.reading(known))),
            true => Ok(Action::Convert(converter.reading(known.as_written()))),
            false => {
                Err(Left::new(Outcome::Doubtful, format!("an earlier run converted it to {known}")))
            }
        };
    }
    let mut case = Case { migration, content, head, converter, record, stays_ascii: false };
    let action = if from == Encoding::AUTO { case.by_detection() } else { case.by_name() };
    // Only Unicode forms show by themselves that a conversion has been done.
    let doubt = past.doubt().filter(|_| !migration.accept_guess && to != Encoding::UTF_8);
    let would_convert = match &action {
        Ok(Action::Convert(converter)) => {
            from == Encoding::AUTO || converter.from != to.as_written()
        }
        other => matches!(other, Err(Left { outcome: Outcome::Doubtful, .. })),
    };
    if let Some(doubt) = doubt
        && would_convert
    {
        record.encoding = None;
        return Err(Left::new(Outcome::Doubtful, doubt.into()));
    }
    action
}

/// Whether converting valid, unmarked text from `encoding` would give the same bytes.
fn is_kept_as_is(converter: &Settings, encoding: Encoding) -> bool {
    let same = encoding == converter.to
        || encoding == Encoding::ASCII
            && converter.to.family() != Family::Opaque
            && ![Encoding::MUTF_8, Encoding::UTF_8_SIG].contains(&converter.to);
    let may_be_rewritten =
        encoding != Encoding::ASCII && (converter.repair || converter.normalization.is_some());
    same && !may_be_rewritten
        && converter.bom == Bom::Auto
        && converter.newline == Newline::Keep
        && !converter.require_bom
}

struct Case<'a> {
    migration: &'a Migration,
    content: &'a Content,
    head: Cow<'a, [u8]>,
    converter: Settings,
    record: &'a mut Record,
    /// Whether it is ASCII before and after, so that any declaration is as true as it was.
    stays_ascii: bool,
}

impl Case<'_> {
    fn judge(&mut self, fallback: Option<Encoding>, mixed: bool) -> Result<Verdict, Error> {
        // Whoever insists on a named encoding need not hear of a rival.
        let is_insisted_on = self.converter.from != Encoding::AUTO && self.migration.accept_guess;
        let fallback_is = if is_insisted_on { Fallback::Trusted } else { Fallback::Checked };
        let options = Settings { fallback, mixed, ..self.converter.clone() };
        let verdict = self.content.judge(&options, fallback_is)?;
        if let Detection::Text { encoding, .. } = verdict.detection {
            let Settings { to, bom, .. } = self.converter;
            let gets_bom = bom == Bom::Add || bom == Bom::Auto && to.is_marked();
            self.stays_ascii =
                encoding == Encoding::ASCII && to.family() != Family::Opaque && !gets_bom;
        }
        Ok(verdict)
    }

    fn converter(&self) -> Settings {
        let mut converter = self.converter.clone();
        if self.stays_ascii {
            converter.declarations = DeclarationRule::Ignore;
        }
        converter
    }

    fn by_detection(&mut self) -> Result<Action, Left> {
        let Settings { fallback, mixed, .. } = self.converter;
        let mut verdict = self.judge(fallback, false)?;
        let is_settled = match verdict.detection {
            Detection::Text { encoding, evidence, ref error, .. } => {
                error.is_none()
                    && (matches!(evidence, Evidence::Mark | Evidence::Content)
                        || encoding.family() == Family::Opaque)
            }
            Detection::Mixed { .. } => false,
            Detection::Binary => true,
        };
        let rival = verdict.rival.filter(|_| {
            matches!(verdict.detection, Detection::Text { evidence: Evidence::Fallback, .. })
        });
        self.converter.mixed &= !is_settled;
        if mixed && !is_settled {
            verdict = self.judge(fallback, true)?;
        }
        let Detection::Text { encoding, evidence, error, confidence, .. } = verdict.detection
        else {
            return self.not_one_text(verdict.detection);
        };
        self.record.encoding = Some(encoding);
        if evidence == Evidence::Guess {
            self.record.confidence = Some(confidence);
            if self.migration.dry_run {
                self.record.sample =
                    sample::line_of(self.content, encoding).map_err(Error::Read)?;
            }
            if !self
                .migration
                .min_confidence
                .map_or(self.migration.accept_guess, |least| confidence.value() >= least)
            {
                return Err(Left::new(
                    Outcome::Guessed,
                    format!("{encoding} is only a guess, with confidence {confidence}"),
                ));
            }
        }
        self.record.rival = rival;
        self.record
            .warn(rival.map(|rival| format!("it reads as {rival} rather than as the fallback")));
        let has_nothing_to_say = !verdict.has_declaration || self.stays_ascii;
        Ok(match evidence {
            // The verdict ends at an error, so detection must keep watch over the rest.
            _ if self.converter.mixed || evidence == Evidence::Mark || error.is_some() => {
                Action::Convert(self.converter())
            }
            Evidence::Content if has_nothing_to_say && is_kept_as_is(&self.converter, encoding) => {
                Action::Keep(Outcome::Unchanged)
            }
            _ => {
                self.record
                    .warn((evidence == Evidence::Guess).then_some(Warning::Guessed(encoding)));
                Action::Convert(self.converter().reading(encoding))
            }
        })
    }

    fn not_one_text(&mut self, detection: Detection) -> Result<Action, Left> {
        let Detection::Mixed { first, second, offset } = detection else {
            return Ok(Action::Keep(Outcome::Binary));
        };
        self.record.encoding = Some(first);
        let detail = match self.converter.mixed {
            true => format!(
                "a line has both UTF-8 and {second}, or the encoding changes within one, near byte {offset}"
            ),
            false => format!("it starts in {first} and goes on in {second} near byte {offset}"),
        };
        Err(Left::new(Outcome::Mixed, detail))
    }

    fn by_name(&mut self) -> Result<Action, Left> {
        let Settings { from, to, .. } = self.converter;
        let verdict = self.judge(agreement::stand_in(from), false)?;
        let is_target = |found: Encoding| {
            found == to.as_written() || found == Encoding::ASCII && to.family() != Family::Opaque
        };
        let read_as = match agreement::weigh(from, &verdict, &self.head) {
            Agreement::Binary => return Ok(Action::Keep(Outcome::Binary)),
            Agreement::Proven(found) if is_target(found) => found,
            Agreement::Holds => from,
            _ if self.migration.accept_guess => from,
            Agreement::Mixed => return self.not_one_text(verdict.detection),
            Agreement::Proven(found) | Agreement::Doubtful(found) => {
                self.record.encoding = Some(found);
                return Err(Left::new(
                    Outcome::Doubtful,
                    format!("it looks like {found}, not {from}"),
                ));
            }
        };
        self.stays_ascii &= read_as.family() != Family::Opaque;
        self.record.encoding = Some(read_as);
        Ok(Action::Convert(self.converter().reading(read_as)))
    }
}
