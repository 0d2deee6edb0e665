//! `unishift check`

use std::fs::File;
use std::io::{self, Seek, Write};
use std::path::{Path, PathBuf};

use serde_json::json;
use unishift::{Converter, Detection, Encoding, Error, OnError, Warning};

use super::detect::error_json;
use crate::args::{Reading, Tuning};
use crate::failure::{Failure, Outcome, Status};
use crate::inputs;
use crate::stdout::Lenient;
use crate::text::{count, name_of, with_path, write_json};

#[derive(clap::Args)]
pub struct Args {
    /// Files or folders; none, or -, is standard input. Binary files in folders are passed over
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    reading: Reading,
    /// List at most this many errors in each file; all are counted
    #[arg(long, value_name = "N", default_value_t = 100)]
    limit: usize,
    /// Print a JSON object for each file
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    tuning: Tuning,
}

pub fn run(args: &Args, output: &mut Lenient<impl Write>) -> Outcome {
    let converter = args
        .tuning
        .apply(args.reading.converter(Encoding::UTF_8))
        .on_error(OnError::Skip)
        .repair(true)
        .record_errors(args.limit);
    inputs::for_each_file(&args.paths, |path, file, in_tree| {
        match check(args, &converter, path, &file, in_tree, output)? {
            // The verdict is known, and nobody is reading the details.
            status if status != Status::Done && output.is_closed() => Err(Failure::silent(status)),
            status => Ok(status),
        }
    })
}

fn check(
    args: &Args,
    converter: &Converter,
    path: &Path,
    mut file: &File,
    in_tree: bool,
    output: &mut impl Write,
) -> Outcome {
    let mut session = converter.session(io::sink()).map_err(Failure::usage)?;
    let refusal = match session.append_file(file) {
        Ok(_) => None,
        Err(Error::Data(error)) => Some(error),
        Err(error) => {
            return Ok(Failure::converting(path, None, args.reading.source(), error).report());
        }
    };
    let Some(report) = session.last_report() else { return Ok(Status::Done) };
    let total = report.error_count + u64::from(refusal.is_some());
    // Detection takes these for binary, so among them damage must not be excused as that.
    let compressed = [
        Encoding::SCSU,
        Encoding::SCSU_LINES,
        Encoding::SCSU_NUL,
        Encoding::BOCU_1,
        Encoding::UNICMPRS_LE,
        Encoding::UNICMPRS_BE,
    ];
    let may_be_binary = in_tree && total > 0 && !compressed.contains(&args.reading.encoding());
    let is_binary = may_be_binary
        && file.rewind().is_ok()
        && matches!(unishift::detect(file), Ok(Detection::Binary));
    let errors: Vec<_> = report.errors.iter().chain(&refusal).filter(|_| !is_binary).collect();
    let (total, name) = (if is_binary { 0 } else { total }, name_of(path));
    // There is no output whose declaration could be false.
    let doubts = report
        .warnings
        .iter()
        .filter(|warning| !matches!(warning, Warning::FalseDeclaration { .. }));
    let garbling = report.first_repair_line.map(|line| {
        let verb = if report.repairs == 1 { "is" } else { "are" };
        format!(
            "{} {verb} garbled, the first on line {line}; --repair mends that",
            count(report.repairs, "character")
        )
    });
    let mut warnings = doubts.map(ToString::to_string).chain(garbling).filter(|_| !is_binary);
    if args.json {
        let fields = json!({
            "binary": is_binary,
            "encoding": (!is_binary).then(|| report.encoding.name()),
            "evidence": (!is_binary).then(|| report.evidence.name()),
            "error_count": total,
            "errors": errors.iter().map(|error| error_json(error)).collect::<Vec<_>>(),
            "garbled": if is_binary { 0 } else { report.repairs },
            "warnings": warnings.collect::<Vec<_>>(),
        });
        write_json(output, with_path(path, fields))?;
    } else if !is_binary {
        warnings.try_for_each(|warning| writeln!(output, "{name}: warning: {warning}"))?;
        errors.iter().try_for_each(|error| writeln!(output, "{name}: {error}"))?;
        if total > errors.len() as u64 {
            writeln!(output, "{name}: {} in all; --limit shows more", count(total, "error"))?;
        }
    }
    Ok(if total > 0 { Status::BadData } else { Status::Done })
}
