//! `unishift verify`

use std::io::{self, Write};
use std::path::PathBuf;

use serde_json::{Value, json};
use unishift::migrate::{Mismatch, Verification, verify};

use crate::failure::{Outcome, Status, say};
use crate::text::{
    count, json_of_paths, json_of_warnings, name_of, with_path, write_json, write_trees,
};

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

fn describe(mismatch: &Mismatch) -> String {
    match mismatch {
        Mismatch::Missing => "it is missing".into(),
        Mismatch::NotConverted => "it has its old content; run the migration again".into(),
        Mismatch::Changed => "its content has changed".into(),
        Mismatch::Unreadable(why) => why.clone(),
        Mismatch::OriginalDamaged(kept) => {
            format!("its kept original is damaged, so it cannot be undone: {}", name_of(kept))
        }
        other => other.name().into(),
    }
}

pub fn run(args: &Args, output: &mut impl Write) -> Outcome {
    let result = verify(&args.manifest, args.root.as_deref())?;
    for (path, message) in &result.warnings {
        say(format_args!("{}: warning: {message}", name_of(path)));
    }
    if args.json {
        write_json(output, to_json(&result))?;
    } else {
        print(&result, output)?;
    }
    let status = |(_, mismatch): &(PathBuf, Mismatch)| {
        if matches!(mismatch, Mismatch::Unreadable(_)) { Status::Io } else { Status::BadData }
    };
    Ok(result.mismatches.iter().map(status).max().unwrap_or_default())
}

fn to_json(result: &Verification) -> Value {
    let mismatch = |(path, mismatch): &(PathBuf, Mismatch)| {
        with_path(path, json!({"kind": mismatch.name(), "message": describe(mismatch)}))
    };
    json!({
        "checked": result.checked,
        "left": result.left,
        "mismatches": result.mismatches.iter().map(mismatch).collect::<Vec<_>>(),
        "originals_checked": result.originals_checked,
        "originals_absent": result.originals_absent,
        "trees": json_of_paths(&result.trees),
        "warnings": json_of_warnings(&result.warnings),
    })
}

fn print(result: &Verification, output: &mut impl Write) -> io::Result<()> {
    for (path, mismatch) in &result.mismatches {
        writeln!(output, "{}: {}", name_of(path), describe(mismatch))?;
    }
    write!(output, "Checked {}", count(result.checked, "file"))?;
    if result.originals_checked > 0 {
        write!(output, " and {}", count(result.originals_checked, "kept original"))?;
    }
    let different = result.mismatches.len();
    writeln!(
        output,
        ": {different} not matching. The migration left {} unconverted.",
        result.left
    )?;
    if result.originals_absent > 0 {
        let absent = count(result.originals_absent, "kept original");
        writeln!(output, "Deleted or out of reach, and so of no use to an undo: {absent}.")?;
    }
    write_trees(output, &result.trees)
}
