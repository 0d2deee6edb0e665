//! `unishift list`

use std::io::Write;

use serde_json::json;
use unishift::Encoding;

use crate::failure::{Outcome, Status};
use crate::text::write_json;

pub fn run(json: bool, output: &mut impl Write) -> Outcome {
    for encoding in Encoding::all() {
        let (name, aliases, description) =
            (encoding.name(), encoding.aliases(), encoding.description());
        match aliases {
            _ if json => write_json(
                output,
                json!({"name": name, "aliases": aliases, "description": description}),
            )?,
            [] => writeln!(output, "{name:15} {description}")?,
            _ => writeln!(
                output,
                "{name:15} {description} (also {})",
                aliases[..aliases.len().min(3)].join(", ")
            )?,
        }
    }
    Ok(Status::Done)
}
