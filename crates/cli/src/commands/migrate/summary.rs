//! What is said at the end of a migration.

use std::io::{self, Write};

use serde_json::{Value, json};
use unishift::migrate::{Migration, Protected, Summary, Total};

use super::Args;
use super::remarks::{Remarks, Sample};
use crate::text::{count, escape, json_of_warnings, name_of, with_path};

pub fn to_json(migration: &Migration, summary: &Summary, dry_run: bool, remarks: Remarks) -> Value {
    let row = |total: &Total| {
        json!({
            "outcome": total.outcome.name(), "encoding": total.encoding.map(|encoding| encoding.name()),
            "files": total.files, "bytes": total.bytes, "replacements": total.replacements,
            "repairs": total.repairs,
        })
    };
    let rival = |(encoding, files): &(unishift::Encoding, u64)| json!({"encoding": encoding.name(), "files": files});
    let sample = |(encoding, Sample { path, line, confidence }): (&&str, &Sample)| {
        with_path(
            path,
            json!({"encoding": encoding, "confidence": confidence.value(), "line": line}),
        )
    };
    json!({
        "samples": remarks.samples.iter().map(sample).collect::<Vec<_>>(),
        "not_like_fallback": summary.rivals.iter().map(rival).collect::<Vec<_>>(),
        "complete": summary.is_complete(), "dry_run": dry_run,
        "totals": summary.totals.iter().map(row).collect::<Vec<_>>(),
        "left": remarks.left, "warnings": remarks.warnings,
        "kept_files": summary.kept_files, "kept_bytes": summary.kept_bytes,
        "kept_in": (summary.kept_files > 0).then(|| migration.originals_path().to_string_lossy().into_owned()),
        "irreversible_files": summary.irreversible_files,
        "protected": remarks.protected, "to_review": json_of_warnings(&summary.to_review),
    })
}

/// What was protected, and what a person must look at.
fn print_kinds(summary: &Summary, output: &mut impl Write) -> io::Result<()> {
    /// The summary must not be pushed out of sight.
    const SHOWN: usize = 20;
    if !summary.protected.is_empty() {
        writeln!(
            output,
            "Protected, since their readers would not take them converted; --convert KIND converts them anyway:"
        )?;
    }
    for Protected { kind, reason, files, .. } in &summary.protected {
        writeln!(output, "  {kind}: {}; {reason}", count(*files, "file"))?;
    }
    if !summary.to_review.is_empty() {
        writeln!(output, "Look at these yourself:")?;
    }
    for (path, why) in summary.to_review.iter().take(SHOWN) {
        writeln!(output, "  {}: {why}", name_of(path))?;
    }
    if summary.to_review.len() > SHOWN {
        writeln!(output, "  and {} more, which --json lists", summary.to_review.len() - SHOWN)?;
    }
    Ok(())
}

pub fn print(
    migration: &Migration,
    summary: &Summary,
    args: &Args,
    remarks: &Remarks,
    output: &mut impl Write,
) -> io::Result<()> {
    let dry_run = args.dry_run;
    writeln!(output, "{:15} {:15} {:>9} {:>15}", "outcome", "encoding", "files", "bytes")?;
    for total in &summary.totals {
        let encoding = total.encoding.map_or("-", |encoding| encoding.name());
        writeln!(
            output,
            "{:15} {encoding:15} {:>9} {:>15}",
            total.outcome.name(),
            total.files,
            total.bytes
        )?;
    }
    if !remarks.samples.is_empty() {
        writeln!(output, "Check the guesses:")?;
    }
    for (encoding, Sample { path, line, confidence }) in &remarks.samples {
        writeln!(
            output,
            "  {encoding} ({confidence}), {}: {}",
            name_of(path),
            escape(line.as_bytes())
        )?;
    }
    for (rival, files) in &summary.rivals {
        writeln!(
            output,
            "{} taken in the fallback would read better as {rival}.",
            count(*files, "file")
        )?;
    }
    print_kinds(summary, output)?;
    let mut left: Vec<_> = summary.totals.iter().filter(|total| !total.outcome.is_done()).collect();
    match left.iter().map(|total| total.files).sum() {
        0 if dry_run => writeln!(output, "No file would be left.")?,
        0 => writeln!(output, "Nothing is left to do.")?,
        files => writeln!(output, "{} left.", count(files, "file"))?,
    }
    left.dedup_by_key(|total| total.outcome);
    for total in left {
        writeln!(
            output,
            "  {}: {}",
            total.outcome.name(),
            args.conversion.source().for_outcome(total.outcome, args.in_place)
        )?;
    }
    if dry_run {
        return writeln!(output, "This was a dry run; nothing was written.");
    }
    if summary.kept_files > 0 {
        writeln!(
            output,
            "Kept {} ({}) that converting back would not restore, in {}\n  \
             Delete that folder to free the space, once you are sure that you will not undo them.",
            count(summary.kept_files, "original"),
            count(summary.kept_bytes, "byte"),
            name_of(&migration.originals_path()),
        )?;
    }
    if summary.irreversible_files > 0 {
        writeln!(
            output,
            "{} cannot be undone, since no originals were kept.",
            count(summary.irreversible_files, "file")
        )?;
    }
    writeln!(output, "Manifest: {}", name_of(&migration.manifest_path()))
}
