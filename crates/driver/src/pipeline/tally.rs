use super::stages::line_ends::Seen;
use super::{Plan, Position};
use crate::detect::Finding;
use crate::detect::verdict::Verdict;
use crate::{DataError, DataErrorKind, Encoding, Evidence, LookAlikes, Report, Warning};

/// What happened in a stretch of input. Lines count from the stretch's start.
#[derive(Default)]
pub(crate) struct Tally {
    pub line_feeds: u64,
    pub error_count: u64,
    pub errors: Vec<DataError>,
    /// The error that ends the conversion.
    pub fatal: Option<DataError>,
    pub foreign_bom: Option<Encoding>,
    pub look_alikes: LookAlikes,
    pub false_declaration: Option<Warning>,
    pub repairs: u64,
    /// Its line.
    pub first_repair: Option<u64>,
    pub cut_a_run: bool,
    pub seen: Seen,
}

impl Tally {
    /// Appends the tally of the next stretch.
    pub fn absorb(&mut self, plan: &Plan, next: Self) {
        self.foreign_bom = self.foreign_bom.or(next.foreign_bom);
        self.false_declaration = self.false_declaration.or(next.false_declaration);
        let lines_before = self.line_feeds;
        let foreign_bom = self.foreign_bom;
        let place =
            |error: DataError| DataError { line: error.line + lines_before, foreign_bom, ..error };
        let wanted = plan.options.recorded_errors.saturating_sub(self.errors.len());
        self.errors.extend(next.errors.into_iter().take(wanted).map(place));
        self.fatal = next.fatal.map(place);
        self.look_alikes.absorb(next.look_alikes);
        self.repairs += next.repairs;
        self.first_repair = self.first_repair.or(next.first_repair.map(|line| line + lines_before));
        self.cut_a_run |= next.cut_a_run;
        self.seen.cr |= next.seen.cr;
        self.seen.line_end |= next.seen.line_end;
        self.error_count += next.error_count;
        self.line_feeds += next.line_feeds;
    }

    /// The report of a whole input, which was read up to `end`.
    pub fn report(&self, plan: &Plan, end: &Position) -> Report {
        let named = Finding::new(plan.options.from, Evidence::Named);
        let Finding { encoding, evidence, saw_utf8, saw_torn_line, .. } =
            end.decoder.finding().unwrap_or(named);
        let is_whole = self.fatal.is_none();
        let may_warn = is_whole && !plan.options.purpose.is_judging();
        let hidden = if may_warn { end.decoder.hidden_encoding() } else { None };
        // The stages run ahead of the encoder, by a stretch that depends on the cuts.
        let ran_ahead = self
            .fatal
            .as_ref()
            .is_some_and(|error| matches!(error.kind(), DataErrorKind::Unmappable(_)));
        let has_only_crs = self.seen.cr && !self.seen.line_end && is_whole;
        let warnings = [
            (evidence == Evidence::Guess).then_some(Warning::Guessed(encoding)),
            saw_utf8.then_some(Warning::SomeLinesAreUtf8),
            saw_torn_line.then_some(Warning::TornLine),
            (has_only_crs && !plan.options.lone_cr).then_some(Warning::OnlyLoneCrs),
            (self.cut_a_run && !ran_ahead).then_some(Warning::LongRunOfMarks),
            hidden.map(|(encoding, _)| Warning::MayBe(encoding)),
            self.false_declaration,
            (self.look_alikes.count() > 0).then_some(Warning::LookAlikes(self.look_alikes)),
            // A fatal error's message names the BOM already.
            if is_whole { self.foreign_bom.map(Warning::ForeignMark) } else { None },
        ];
        Report {
            encoding,
            evidence,
            bytes_read: self.fatal.as_ref().map_or(end.offset, DataError::offset),
            error_count: self.error_count,
            errors: self.errors.clone(),
            warnings: warnings.into_iter().flatten().collect(),
            file_kind: None,
            repairs: if ran_ahead { 0 } else { self.repairs },
            first_repair_line: if ran_ahead { None } else { self.first_repair },
        }
    }

    /// The verdict on that input, if the run was for one.
    pub fn verdict(&self, plan: &Plan, end: &Position) -> Option<Verdict> {
        if !plan.options.purpose.is_judging() {
            return None;
        }
        end.decoder.verdict(self.fatal.as_ref())
    }
}
