//! Minding the [kind of file](crate::kinds) in a plain conversion, which sees its input only once.

use std::io::{self, Write};

use super::Plan;
use crate::encoding::Family;
use crate::kinds::declaration::Correction;
use crate::kinds::survey::{Findings, Following};
use crate::kinds::updater::Updater;
use crate::options::{DeclarationRule, Purpose};
use crate::{Encoding, Report, Warning};

/// It is shown the input, and the output goes through it. The two halves can be borrowed apart.
pub(crate) struct Minder {
    pub input: Option<Following>,
    pub output: Output,
}

pub(crate) struct Output(Option<Updater>);

impl Output {
    pub fn write(&mut self, bytes: &[u8], writer: &mut dyn Write) -> io::Result<()> {
        match &mut self.0 {
            Some(updater) => updater.write(bytes, writer),
            None => writer.write_all(bytes),
        }
    }
}

impl Minder {
    /// For one input. Nothing is surveyed unless somebody `wants_report`.
    pub fn new(plan: &Plan, wants_report: bool) -> Self {
        let options = &plan.options;
        let is_plain = options.purpose == Purpose::Convert
            && !matches!(options.declarations, DeclarationRule::Ignore | DeclarationRule::Edit(_));
        let updates = is_plain && options.updates_declarations() && can_update(plan);
        Self {
            input: (is_plain && wants_report)
                .then(|| Following::new(options.name.clone(), options.from)),
            output: Output(updates.then(|| {
                Updater::new(options.name.clone(), options.to, plan.boms.adds, mends_dumps(plan))
            })),
        }
    }

    /// Writes what was held back, and adds to `report`. `whole` unless an error has ended the input.
    pub fn finish(
        self,
        plan: &Plan,
        whole: bool,
        report: &mut Report,
        writer: &mut dyn Write,
    ) -> io::Result<()> {
        let mended = match self.output.0 {
            Some(updater) => updater.finish(whole, writer)?,
            None => 0,
        };
        // How much of a broken input has been seen depends on the cuts.
        if let Some(input) = self.input
            && whole
        {
            let (findings, is_ascii) = input.finish(true);
            report.file_kind = findings.kind;
            add_warnings(plan, &findings, is_ascii, mended, report);
        }
        Ok(())
    }
}

/// The updater sees the output as ASCII, and an input's end there only if no encoder holds text back.
fn can_update(plan: &Plan) -> bool {
    plan.options.to.family() != Family::Opaque && !plan.has_back()
}

/// Only its end shows whether a dump has binary values, and by then its start is written. So it is made to say that
/// all of it is in the target only on request.
fn mends_dumps(plan: &Plan) -> bool {
    plan.options.declarations == DeclarationRule::Update
}

fn add_warnings(
    plan: &Plan,
    findings: &Findings,
    is_ascii: bool,
    mended: usize,
    report: &mut Report,
) {
    let to = plan.options.to;
    let is_narrow = |encoding: Encoding| encoding.family() != Family::Opaque;
    let stays_ascii = (is_ascii || report.encoding == Encoding::ASCII)
        && is_narrow(report.encoding)
        && is_narrow(to);
    let is_recoded = report.encoding.as_written() != to.as_written() && !stays_ascii;
    let warnings = &mut report.warnings;
    if let Some(why) = findings.against_bom
        && plan.boms.adds
        && is_narrow(to)
    {
        warnings.push(Warning::UnwantedMark(why));
    }
    let Some(kind) = findings.kind else { return };
    if !is_recoded {
        return;
    }
    let updates = plan.options.updates_declarations();
    // Those at the opening are the front's.
    let mut false_ones =
        findings.beyond_opening().filter_map(|found| match found.correction(to, plan.boms.adds) {
            Correction::Nothing => None,
            Correction::Text(_) => Some((found.style, !mends_dumps(plan) && can_update(plan))),
            Correction::Impossible => Some((found.style, false)),
        });
    if let Some((style, can_be_updated)) = false_ones.nth(mended)
        && !warnings.iter().any(|warning| matches!(warning, Warning::FalseDeclaration { .. }))
    {
        warnings.push(Warning::FalseDeclaration { place: style.name(), can_be_updated });
    }
    let flaw = if updates { findings.flaw() } else { None };
    if let Some(reason) = findings.obstacle().or(flaw) {
        warnings.push(Warning::Protected { kind, reason });
    }
    let is_page = findings.is_server_page() || findings.is_bare_page();
    let has_bom = plan.boms.adds || plan.boms.keeps && findings.has_bom;
    if updates && is_page && findings.evidence().next().is_none() && !has_bom {
        warnings.push(Warning::Undeclared);
    }
}
