//! `unishift verify`

use std::io::Write;
use std::path::PathBuf;

use serde_json::json;
use unishift::migrate::{Mismatch, verify};

use crate::failure::{Outcome, Status};
use crate::text::{count, name_of, with_path, write_json};

#[derive(clap::Args)]
pub struct Args {
    /// The manifest that `migrate` wrote, or several joined with cat
    manifest: PathBuf,
    /// The converted tree, if it has moved
    #[arg(long, value_name = "DIR")]
    root: Option<PathBuf>,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
}

fn describe(mismatch: &Mismatch) -> (&'static str, &str) {
    match mismatch {
        Mismatch::Missing => ("missing", "it is missing"),
        Mismatch::NotConverted => {
            ("not-converted", "it has its old content; run the migration again")
        }
        Mismatch::Unreadable(why) => ("unreadable", why),
        _ => ("changed", "its content has changed"),
    }
}

pub fn run(args: &Args, output: &mut impl Write) -> Outcome {
    let result = verify(&args.manifest, args.root.as_deref())?;
    let described = result.mismatches.iter().map(|(path, mismatch)| (path, describe(mismatch)));
    if args.json {
        let mismatches: Vec<_> = described
            .map(|(path, (kind, message))| {
                with_path(path, json!({"kind": kind, "message": message}))
            })
            .collect();
        write_json(
            output,
            json!({"checked": result.checked, "left": result.left, "mismatches": mismatches}),
        )?;
    } else {
        for (path, (_, message)) in described {
            writeln!(output, "{}: {message}", name_of(path))?;
        }
        let (checked, different) = (count(result.checked, "file"), result.mismatches.len());
        writeln!(
            output,
            "Checked {checked}: {different} not matching. The migration left {} unconverted.",
            result.left
        )?;
    }
    let status = |(_, mismatch): &(PathBuf, Mismatch)| {
        if matches!(mismatch, Mismatch::Unreadable(_)) { Status::Io } else { Status::BadData }
    };
    Ok(result.mismatches.iter().map(status).max().unwrap_or_default())
}
