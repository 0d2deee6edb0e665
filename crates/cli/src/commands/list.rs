//! `unishift list`

use std::io::Write;

use serde_json::json;
use unishift::{Encoding, FileKind};

use crate::failure::{Failure, Outcome, Status};
use crate::text::write_json;

#[derive(clap::Args, Default)]
pub struct Args {
    /// Show only the encodings with this in a name, their group or their description
    filter: Option<String>,
    /// List the kinds of file that migrate treats specially, instead of the encodings
    #[arg(long)]
    kinds: bool,
    /// Print a JSON object for each, with all its aliases
    #[arg(long)]
    json: bool,
}

fn matches(encoding: Encoding, filter: &str) -> bool {
    let squeeze = |text: &str| text.to_lowercase().replace(['-', '_'], "");
    let words = [encoding.name(), encoding.group(), encoding.description()];
    words.iter().chain(encoding.aliases()).any(|word| squeeze(word).contains(&squeeze(filter)))
}

fn list_kinds(args: &Args, output: &mut impl Write) -> Outcome {
    let filter = args.filter.as_deref().unwrap_or("").to_lowercase();
    let matches = |kind: &FileKind| {
        [kind.name(), kind.treatment().name(), kind.description()]
            .iter()
            .any(|word| word.to_lowercase().contains(&filter))
    };
    let chosen: Vec<_> = FileKind::all().filter(matches).collect();
    if chosen.is_empty() {
        return Err(Failure::new(Status::BadData, "no kind matches")
            .with_hint("`unishift list --kinds` shows them all"));
    }
    for kind in chosen {
        let treatment = kind.treatment().name();
        if args.json {
            let fields = json!({
                "name": kind.name(), "treatment": treatment, "description": kind.description(), "reason": kind.reason(),
            });
            write_json(output, fields)?;
        } else {
            writeln!(output, "{kind:15} {treatment:14} {}; {}", kind.description(), kind.reason())?;
        }
    }
    Ok(Status::Done)
}

pub fn run(args: &Args, output: &mut impl Write) -> Outcome {
    if args.kinds {
        return list_kinds(args, output);
    }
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
