//! One module for each command.

pub mod ace;
pub mod bench;
pub mod check;
mod convert;
pub mod detect;
pub mod inspect;
pub mod list;
mod manual;
pub mod migrate;
pub mod undo;
pub mod verify;

use std::io::{self, BufWriter, Write};

use crate::args::{Cli, Command};
use crate::failure::Outcome;
use crate::stdout::Lenient;

pub fn run(cli: Cli) -> Outcome {
    let command = match cli.command {
        None if cli.convert.list => Command::List(list::Args::default()),
        None => return convert::run(&cli.convert),
        Some(command) => command,
    };
    let output = &mut BufWriter::new(io::stdout().lock());
    let outcome = match command {
        Command::Migrate(args) => migrate::run(&args, &mut Lenient::new(&mut *output)),
        Command::Undo(args) => undo::run(&args, &mut Lenient::new(&mut *output)),
        Command::Verify(args) => verify::run(&args, &mut Lenient::new(&mut *output)),
        Command::Check(args) => check::run(&args, &mut Lenient::new(&mut *output)),
        Command::Detect(args) => detect::run(&args, output),
        Command::Inspect(args) => inspect::run(&args, output),
        Command::List(args) => list::run(&args, output),
        Command::Bench(args) => bench::run(&args, &mut Lenient::new(&mut *output)),
        Command::Ace(args) => ace::run(&args, output),
        Command::Completions { shell } => manual::completions(shell, output),
        Command::Man => manual::man_page(output),
    };
    // A closed pipe must not turn a bad status into a good one.
    match output.flush() {
        Err(error) if outcome.is_ok() && error.kind() != io::ErrorKind::BrokenPipe => {
            Err(error.into())
        }
        _ => outcome,
    }
}
