//! `unishift detect`

use std::io::Write;
use std::path::PathBuf;

use serde_json::{Value, json};
use unishift::{DataError, Detection, Evidence};

use crate::failure::{Failure, Outcome, Status};
use crate::inputs;
use crate::text::{name_of, with_path, write_json};

#[derive(clap::Args)]
pub struct Args {
    /// Files or folders; none, or -, is standard input
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Print a JSON object for each file
    #[arg(long)]
    json: bool,
}

pub fn evidence_name(evidence: Evidence) -> &'static str {
    match evidence {
        Evidence::Named => "named",
        Evidence::Mark => "mark",
        Evidence::Content => "content",
        Evidence::Fallback => "fallback",
        _ => "guess",
    }
}

pub fn error_json(error: &DataError) -> Value {
    json!({"line": error.line(), "byte": error.offset(), "message": error.message()})
}

pub fn run(args: &Args, output: &mut impl Write) -> Outcome {
    inputs::for_each_file(&args.paths, |path, file, _| {
        let (words, fields) = match unishift::detect(file) {
            Ok(detection) => describe(&detection),
            Err(error) => return Ok(Failure::converting(path, None, error).report()),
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
        Detection::Text { encoding, evidence, error, .. } => {
            let how = match evidence {
                Evidence::Mark => " (byte order mark)",
                Evidence::Guess => " (a guess)",
                _ => "",
            };
            let damage =
                error.as_ref().map(|error| format!(", damaged at {error}")).unwrap_or_default();
            let fields = json!({
                "kind": "text", "encoding": encoding.name(), "evidence": evidence_name(*evidence),
                "error": error.as_ref().map(error_json),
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
