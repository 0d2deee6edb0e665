//! `unishift detect`

use std::io::Write;
use std::path::PathBuf;

use serde_json::{Value, json};
use unishift::{Converter, DataError, Detection, Encoding, Evidence};

use crate::args::Candidates;
use crate::failure::{Failure, Outcome, Status};
use crate::hints::Source;
use crate::inputs;
use crate::text::{name_of, with_path, write_json};

#[derive(clap::Args)]
pub struct Args {
    /// Files or folders; none, or -, is standard input
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    candidates: Candidates,
    /// Print a JSON object for each file
    #[arg(long)]
    json: bool,
}

pub fn error_json(error: &DataError) -> Value {
    json!({"line": error.line(), "byte": error.offset(), "message": error.message()})
}

pub fn run(args: &Args, output: &mut impl Write) -> Outcome {
    let converter = args.candidates.apply(Converter::new(Encoding::AUTO, Encoding::UTF_8));
    drop(converter.incremental().map_err(Failure::usage)?);
    inputs::for_each_file(&args.paths, |path, file, _| {
        let (words, fields) = match converter.detect_file(&file) {
            Ok(detection) => describe(&detection),
            Err(error) => return Ok(Failure::converting(path, None, Source::Auto, error).report()),
        };
        match args.json {
            true => write_json(output, with_path(path, fields))?,
            false => writeln!(output, "{}: {words}", name_of(path))?,
        }
        Ok(Status::Done)
    })
}

fn describe(detection: &Detection) -> (String, Value) {
    match detection {
        Detection::Text { encoding, evidence, error, confidence, runners_up, .. } => {
            let others: Vec<_> =
                runners_up.iter().map(|(other, chance)| format!("{other} {chance}")).collect();
            let how = match evidence {
                Evidence::Mark => " (byte order mark)".into(),
                Evidence::Declared => " (declared)".into(),
                Evidence::Guess if others.is_empty() => {
                    format!(" (a guess), confidence {confidence}")
                }
                Evidence::Guess => {
                    format!(" (a guess), confidence {confidence}; else {}", others.join(", "))
                }
                _ => String::new(),
            };
            let runners_up: Vec<_> = runners_up.iter().map(|(other, chance)| json!({"encoding": other.name(), "confidence": chance.value()})).collect();
            let damage =
                error.as_ref().map(|error| format!(", damaged at {error}")).unwrap_or_default();
            let fields = json!({
                "kind": "text", "encoding": encoding.name(), "evidence": evidence.name(),
                "error": error.as_ref().map(error_json), "confidence": confidence.value(), "runners_up": runners_up,
            });
            (format!("{encoding}{how}{damage}"), fields)
        }
        Detection::Mixed { first, second, offset, .. } => (
            format!("mixed: changes from {first} to {second} near byte {offset}"),
            json!({"kind": "mixed", "encoding": first.name(), "changes_to": second.name(), "byte": offset}),
        ),
        _ => ("binary".into(), json!({"kind": "binary", "encoding": null})),
    }
}
