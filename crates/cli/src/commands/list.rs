//! `unishift list`

use std::io::Write;

use serde_json::json;
use unishift::Encoding;

use crate::failure::{Failure, Outcome, Status};
use crate::text::write_json;

#[derive(clap::Args, Default)]
pub struct Args {
    /// Show only the encodings with this in a name, their group or their description
    filter: Option<String>,
    /// Print a JSON object for each, with all its aliases
    #[arg(long)]
    json: bool,
}

fn matches(encoding: Encoding, filter: &str) -> bool {
    let squeeze = |text: &str| text.to_lowercase().replace(['-', '_'], "");
    let words = [encoding.name(), encoding.group(), encoding.description()];
    words.iter().chain(encoding.aliases()).any(|word| squeeze(word).contains(&squeeze(filter)))
}

pub fn run(args: &Args, output: &mut impl Write) -> Outcome {
    let chosen: Vec<_> = Encoding::all()
        .filter(|&encoding| args.filter.as_ref().is_none_or(|filter| matches(encoding, filter)))
        .collect();
    if chosen.is_empty() {
        return Err(Failure::new(Status::BadData, "no encoding matches")
            .with_hint("`unishift list` shows them all"));
    }
    for (at, &encoding) in chosen.iter().enumerate() {
        let (name, group, description) =
            (encoding.name(), encoding.group(), encoding.description());
        if args.json {
            write_json(
                output,
                json!({"name": name, "aliases": encoding.aliases(), "group": group, "description": description}),
            )?;
            continue;
        }
        if at == 0 || chosen[at - 1].group() != group {
            writeln!(output, "{}{group}", if at == 0 { "" } else { "\n" })?;
        }
        match encoding.common_aliases() {
            [] => writeln!(output, "  {name:17} {description}")?,
            aliases => writeln!(output, "  {name:17} {description} (also {})", aliases.join(", "))?,
        }
    }
    Ok(Status::Done)
}
