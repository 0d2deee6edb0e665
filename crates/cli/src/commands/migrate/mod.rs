//! `unishift migrate`

use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use serde_json::json;
use unishift::OnError;
use unishift::migrate::{Event, Migration, Outcome as FileOutcome, Record, Summary};

use crate::args::{Conversion, Tuning};
use crate::failure::{Failure, Outcome, Status, say};
use crate::progress::{Progress, Work};
use crate::text::{count, name_of, with_path, write_json};
use crate::{inputs, platform};

const EXAMPLES: &str = "\
Examples:
  unishift migrate --dry-run archive/ archive-utf8/
  unishift migrate --fallback cp1252 --exclude .git archive/ archive-utf8/
  unishift migrate --in-place -f latin1 --include '*.txt' archive/

Exit status: 0 nothing is left to do, 1 some files were left, 2 wrong usage, 3 input or output failed.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The tree to convert
    #[arg(value_name = "SRC")]
    source: PathBuf,
    /// Where to make the converted copy
    #[arg(value_name = "DEST", required_unless_present = "in_place")]
    destination: Option<PathBuf>,
    /// Replace the files in SRC; safe to kill and to run again
    #[arg(long, conflicts_with = "destination")]
    in_place: bool,
    /// Report what would happen, and write nothing
    #[arg(short = 'n', long)]
    dry_run: bool,
    #[command(flatten)]
    conversion: Conversion,
    /// Take only files that match; a glob with / is matched against the path in SRC
    #[arg(long, value_name = "GLOB")]
    include: Vec<String>,
    /// Pass over files and folders that match
    #[arg(long, value_name = "GLOB")]
    exclude: Vec<String>,
    /// Take the paths in this list, one a line or separated by NULs; - is standard input
    #[arg(long, value_name = "FILE")]
    files_from: Option<PathBuf>,
    /// Convert files whose encoding is only a guess, or that look unlike the one named by -f
    #[arg(long)]
    accept_guess: bool,
    /// Allow replacing or skipping in place
    #[arg(long)]
    allow_lossy: bool,
    /// Replace different files that DEST already has
    #[arg(long, conflicts_with = "in_place")]
    overwrite: bool,
    /// Convert hard-linked files even where their names will be separated
    #[arg(long)]
    split_hard_links: bool,
    /// The record of the migration [default: .unishift-manifest.jsonl in the converted tree]
    #[arg(long, value_name = "FILE")]
    manifest: Option<PathBuf>,
    /// Take only part I of N, counted from 0
    #[arg(long, value_name = "I/N", value_parser = shard)]
    shard: Option<(u32, u32)>,
    /// Print the summary, and the files that were left, as JSON
    #[arg(long)]
    json: bool,
    /// Print only the files that were left
    #[arg(short, long)]
    quiet: bool,
    #[command(flatten)]
    tuning: Tuning,
}

fn shard(given: &str) -> Result<(u32, u32), &'static str> {
    let numbers = given
        .split_once('/')
        .and_then(|(index, count)| Some((index.parse().ok()?, count.parse().ok()?)));
    numbers
        .filter(|(index, count)| index < count)
        .ok_or("expected I/N with I from 0 to N-1, such as 0/8")
}

fn read_list(path: &Path) -> Result<Vec<PathBuf>, Failure> {
    let mut list = Vec::new();
    inputs::open(path)?.read_to_end(&mut list).map_err(|error| Failure::reading(path, error))?;
    let paths: Vec<&[u8]> = if list.contains(&0) {
        list.split(|&byte| byte == 0).collect()
    } else {
        let list = list.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(&list);
        list.split(|&byte| byte == b'\n')
            .map(|line| line.strip_suffix(b"\r").unwrap_or(line))
            .collect()
    };
    Ok(paths.into_iter().filter(|path| !path.is_empty()).map(platform::path_from_bytes).collect())
}

fn migration(args: &Args) -> Result<Migration, Failure> {
    if args.in_place
        && args.conversion.policy() != OnError::Strict
        && !args.allow_lossy
        && !args.dry_run
    {
        let failure =
            Failure::usage("in place, replacing or skipping destroys the only copy of those bytes");
        return Err(failure.with_hint("give --allow-lossy to do it anyway, or migrate to a copy"));
    }
    let converter = args.tuning.apply(args.conversion.converter());
    let mut migration = match &args.destination {
        Some(destination) => Migration::copy(converter, &args.source, destination),
        None => Migration::in_place(converter, &args.source),
    };
    migration = args.include.iter().fold(migration, Migration::include);
    migration = args.exclude.iter().fold(migration, Migration::exclude);
    migration = args.manifest.iter().fold(migration, Migration::manifest);
    migration = args
        .files_from
        .as_deref()
        .map(read_list)
        .transpose()?
        .into_iter()
        .fold(migration, Migration::files);
    let (index, count) = args.shard.unwrap_or((0, 1));
    Ok(migration
        .shard(index, count)
        .dry_run(args.dry_run)
        .accept_guess(args.accept_guess)
        .allow_lossy(args.allow_lossy)
        .overwrite(args.overwrite)
        .split_hard_links(args.split_hard_links))
}

pub fn run(args: &Args, output: &mut impl Write) -> Outcome {
    let migration = migration(args)?;
    platform::clean_up_on_signals().map_err(|error| Failure::new(Status::Io, error))?;
    let left = Mutex::new(Vec::new());
    let progress = Progress::new(args.quiet, || {
        migration.measure().ok().map(|(files, bytes)| Work { files, bytes })
    });
    let summary = migration.run(|event| match (event, &progress) {
        (Event::Progress { files, bytes, .. }, Some(progress)) => {
            progress.advance(Work { files, bytes })
        }
        (Event::Finished(record), _) => {
            if let Some(remark) = remark(args, record) {
                Progress::suspend(progress.as_ref(), || {
                    say(format_args!("{}: {remark}", name_of(&record.path)))
                });
            }
            if let (true, false, Ok(mut left)) = (args.json, record.outcome.is_done(), left.lock())
            {
                left.push(with_path(
                    &record.path,
                    json!({"outcome": record.outcome.name(), "detail": record.detail}),
                ));
            }
        }
        _ => {}
    })?;
    drop(progress);
    let printed = if args.json {
        let fields = json!({
            "complete": summary.is_complete(), "dry_run": args.dry_run, "totals": totals_json(&summary),
            "left": left.into_inner().unwrap_or_default(),
        });
        write_json(output, fields)
    } else if args.quiet {
        Ok(())
    } else {
        print_summary(args, &migration, &summary, output)
    };
    let had_io_error = summary.totals.iter().any(|total| total.outcome == FileOutcome::IoError);
    let status = if had_io_error {
        Status::Io
    } else if summary.is_complete() {
        Status::Done
    } else {
        Status::BadData
    };
    Ok(printed.map_or_else(|error| status.max(Failure::from(error).report()), |()| status))
}

/// What to say about a file as it finishes, if anything.
fn remark(args: &Args, record: &Record) -> Option<String> {
    let detail = record.detail.as_deref();
    match record.outcome {
        outcome if !outcome.is_done() => {
            Some(format!("left: {}", detail.unwrap_or(outcome.name())))
        }
        _ if args.quiet => None,
        FileOutcome::Special => Some("passed over: not a regular file".into()),
        _ if record.replacements > 0 => {
            Some(format!("replaced or skipped {}", count(record.replacements, "sequence")))
        }
        FileOutcome::Converted if args.dry_run => {
            Some(format!("would be converted from {}", record.encoding?))
        }
        _ => detail.map(|detail| format!("warning: {detail}")),
    }
}

fn totals_json(summary: &Summary) -> Vec<serde_json::Value> {
    let row = |total: &unishift::migrate::Total| {
        json!({
            "outcome": total.outcome.name(), "encoding": total.encoding.map(|encoding| encoding.name()),
            "files": total.files, "bytes": total.bytes, "replacements": total.replacements,
        })
    };
    summary.totals.iter().map(row).collect()
}

fn print_summary(
    args: &Args,
    migration: &Migration,
    summary: &Summary,
    output: &mut impl Write,
) -> std::io::Result<()> {
    writeln!(output, "{:13} {:15} {:>9} {:>15}", "outcome", "encoding", "files", "bytes")?;
    for total in &summary.totals {
        let encoding = total.encoding.map_or("-", |encoding| encoding.name());
        writeln!(
            output,
            "{:13} {encoding:15} {:>9} {:>15}",
            total.outcome.name(),
            total.files,
            total.bytes
        )?;
    }
    let mut left: Vec<_> = summary.totals.iter().filter(|total| !total.outcome.is_done()).collect();
    match left.iter().map(|total| total.files).sum() {
        0 if args.dry_run => writeln!(output, "No file would be left.")?,
        0 => writeln!(output, "Nothing is left to do.")?,
        files => writeln!(output, "{} left.", count(files, "file"))?,
    }
    left.dedup_by_key(|total| total.outcome);
    for total in left {
        writeln!(output, "  {}: {}", total.outcome.name(), advice(total.outcome))?;
    }
    match args.dry_run {
        true => writeln!(output, "This was a dry run; nothing was written."),
        false => writeln!(output, "Manifest: {}", name_of(&migration.manifest_path())),
    }
}

fn advice(outcome: FileOutcome) -> &'static str {
    match outcome {
        FileOutcome::Guessed => "name the encoding with --fallback ENC, or give --accept-guess",
        FileOutcome::Doubtful => "leave out -f, or insist on it with --accept-guess",
        FileOutcome::Mixed => {
            "--fallback ENC --mixed reads lines in two encodings; a UTF-16 part must be split off"
        }
        FileOutcome::HardLinked => "give --split-hard-links, or migrate to a copy without --shard",
        FileOutcome::Conflict => "give --overwrite to replace what DEST has",
        FileOutcome::BadData => {
            "`unishift check` lists the errors; --on-error replace goes past them"
        }
        _ => "mend the cause and run again",
    }
}
