//! `unishift inspect`

use std::io::Write;
use std::path::PathBuf;

use serde_json::json;
use unishift::{Encoding, Evidence, Meaning, Row};

use crate::args::{self, Reading};
use crate::failure::{Failure, Outcome, Status, say};
use crate::inputs;
use crate::text::{hex, is_unprintable, name_of, with_path, write_json};

#[derive(clap::Args)]
pub struct Args {
    /// Files; none, or -, is standard input
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    reading: Reading,
    /// Start at the sequence that holds this byte
    #[arg(long, value_name = "BYTE", default_value = "0", value_parser = args::size)]
    offset: u64,
    /// Show at most this many rows of each file
    #[arg(long, value_name = "ROWS")]
    limit: Option<usize>,
    /// Print a JSON object for each row
    #[arg(long)]
    json: bool,
}

pub fn run(args: &Args, output: &mut impl Write) -> Outcome {
    let paths = inputs::or_stdin(&args.files);
    for path in &paths {
        let mut rows = args
            .reading
            .converter(Encoding::UTF_8)
            .inspect(inputs::open(path)?, args.offset)
            .map_err(Failure::usage)?;
        if !args.json {
            if paths.len() > 1 {
                writeln!(output, "{}:", name_of(path))?;
            }
            writeln!(
                output,
                "{:>10} {:>3}  {:17}  {:10} glyph",
                "offset", "len", "bytes", "code point"
            )?;
        }
        for row in rows.by_ref().take(args.limit.unwrap_or(usize::MAX)) {
            let row =
                row.map_err(|error| Failure::converting(path, None, args.reading.source(), error))?;
            if args.json {
                write_json(output, with_path(path, row_json(&row)))?
            } else {
                writeln!(output, "{}", row_text(&row))?
            }
        }
        if let Some((encoding, Evidence::Guess)) = rows.detected() {
            say(format_args!(
                "{}: warning: {encoding} is only a guess; name the encoding with -f",
                name_of(path)
            ));
        }
    }
    Ok(Status::Done)
}

fn code_point(character: char) -> String {
    format!("U+{:04X}", u32::from(character))
}

fn glyph(character: char) -> String {
    match character {
        ' ' => "' '".into(),
        _ if is_unprintable(character) => character.escape_default().collect(),
        // A combining mark gets a dotted circle to sit on.
        _ if !character.is_ascii() && character.escape_debug().count() > 1 => {
            format!("\u{25CC}{character}")
        }
        _ => character.into(),
    }
}

fn row_text(row: &Row) -> String {
    let meaning = match &row.meaning {
        Meaning::Character(character) => {
            format!("{:10} {}", code_point(*character), glyph(*character))
        }
        Meaning::Structure(name) => format!("<{name}>"),
        Meaning::Invalid(why) => format!("<invalid>  {why}"),
        other => unimplemented!("the command has no form for {other:?}"),
    };
    format!("{:>10} {:>3}  {:17}  {meaning}", row.offset, row.bytes.len(), hex(&row.bytes, " "))
}

fn row_json(row: &Row) -> serde_json::Value {
    let mut fields = match &row.meaning {
        Meaning::Character(character) => {
            json!({"kind": "character", "code_point": code_point(*character), "glyph": glyph(*character)})
        }
        Meaning::Structure(name) => json!({"kind": "structure", "name": name}),
        Meaning::Invalid(why) => json!({"kind": "invalid", "message": why}),
        other => unimplemented!("the command has no form for {other:?}"),
    };
    fields["offset"] = json!(row.offset);
    fields["line"] = json!(row.line);
    fields["length"] = json!(row.bytes.len());
    fields["bytes"] = json!(hex(&row.bytes, ""));
    fields
}
