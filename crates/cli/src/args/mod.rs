//! The command line.

mod conversion;
mod values;

use std::path::PathBuf;

use clap::{Args, CommandFactory, FromArgMatches, Parser, Subcommand, ValueHint};
pub use conversion::{Conversion, Reading, Tuning};
pub use values::{backend, encoding, size};

use crate::commands::{ace, bench, check, detect, inspect, list, migrate, undo, verify};

const EXAMPLES: &str = "\
Examples:
  unishift export.csv -o export-utf8.csv         detect the encoding, write UTF-8
  unishift -f scsu-lines -t utf-16le a.scsu -o a.txt
  unishift -f utf-8 -t ascii --on-error replace notes.txt
  unishift --fallback cp1252 --mixed --newline lf log.txt
  unishift migrate --dry-run archive/ archive-utf8/
  unishift inspect -f utf-8 --offset 81234567 --limit 20 dump.txt

Exit status: 0 done, 1 bad data, 2 wrong usage, 3 input or output failed.";

/// Convert text between Unicode forms and legacy encodings
#[derive(Parser)]
#[command(name = "unishift", args_conflicts_with_subcommands = true, args_override_self = true, after_help = EXAMPLES)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub convert: Convert,
}

#[derive(Args)]
pub struct Convert {
    /// Files to convert into one output; none, or -, is standard input
    #[arg(value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub files: Vec<PathBuf>,
    /// Write here, replacing the file only once all has gone well; it may be the input
    #[arg(short, long, value_name = "OUT", value_hint = ValueHint::FilePath)]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    pub conversion: Conversion,
    /// Print sizes, time and speed to standard error
    #[arg(long)]
    pub stats: bool,
    /// Print errors only: no warnings, counts or progress
    #[arg(short, long, visible_alias = "silent", short_alias = 's')]
    pub quiet: bool,
    /// List the encodings
    #[arg(short, long)]
    pub list: bool,
    #[command(flatten)]
    pub tuning: Tuning,
}

#[derive(Subcommand)]
pub enum Command {
    /// Convert a tree of files, into a copy or in place
    Migrate(migrate::Args),
    /// Check a tree against the manifest of its migration
    Verify(verify::Args),
    /// Give the files of a migration in place their original bytes again
    Undo(undo::Args),
    /// List the errors in files or trees, with line and byte
    Check(check::Args),
    /// Tell the encoding of files or trees
    Detect(detect::Args),
    /// Show what each byte of a file means
    Inspect(inspect::Args),
    /// List the encodings
    List(list::Args),
    /// Measure speed and encoded size on your own files
    Bench(bench::Args),
    /// Encode or decode domain labels given as code points
    Ace(ace::Args),
    /// Print a shell's completion script
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Print the manual page, in roff
    Man,
}

pub fn command() -> clap::Command {
    let version = format!(
        "{} (back end: {})",
        env!("CARGO_PKG_VERSION"),
        unishift::Backend::default().name()
    );
    Cli::command().version(&*version.leak())
}

pub fn parse() -> Cli {
    // Building every subcommand takes longer than converting a small file, so it is put off until
    // the line turns out to be more than a conversion.
    let first = std::env::args_os().nth(1).unwrap_or_default();
    if !first.to_str().is_some_and(|word| word == "help" || Command::has_subcommand(word))
        && let Ok(mut matches) =
            Convert::augment_args(clap::Command::new("unishift")).try_get_matches()
        && let Ok(convert) = Convert::from_arg_matches_mut(&mut matches)
    {
        return Cli { command: None, convert };
    }
    let parsed =
        command().try_get_matches().and_then(|mut matches| Cli::from_arg_matches_mut(&mut matches));
    parsed.unwrap_or_else(|mut error| {
        escape_quoted_arguments(&mut error);
        error.exit()
    })
}

/// Usage errors quote the argument at fault, which may be a file's name.
fn escape_quoted_arguments(error: &mut clap::Error) {
    use clap::error::{ContextKind, ContextValue};
    for kind in [ContextKind::InvalidArg, ContextKind::InvalidValue, ContextKind::InvalidSubcommand]
    {
        if let Some(ContextValue::String(given)) = error.get(kind)
            && given.chars().any(crate::text::is_unprintable)
        {
            error.insert(kind, ContextValue::String(crate::text::escape(given.as_bytes())));
            error.remove(ContextKind::Suggested);
        }
    }
}
