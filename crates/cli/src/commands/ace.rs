//! `unishift ace`

use std::io::{BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};

use clap::ValueEnum;

use crate::failure::{Failure, Outcome, Status};
use crate::inputs;
use crate::text::{escape, name_of};

/// A line is held whole, so that a bad one writes nothing. Real labels have at most 63 bytes.
const MAX_LINE: usize = 1 << 20;

#[derive(clap::Args)]
#[command(
    after_help = "A line of code points reads `U+0050 u+006F`; a capital U is the upper-case flag."
)]
pub struct Args {
    /// From code points to labels, or back
    direction: Direction,
    /// The encoding of the labels
    #[arg(long, ignore_case = true)]
    scheme: Scheme,
    /// One label a line; none, or -, is standard input
    #[arg(value_name = "FILE")]
    file: Option<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Direction {
    Encode,
    Decode,
}

#[derive(Clone, Copy, ValueEnum)]
enum Scheme {
    Dude,
    Ldude,
}

/// Where in its line the fault is, and what it is.
type Fault = (u64, String);

pub fn run(args: &Args, output: &mut impl Write) -> Outcome {
    let path = args.file.as_deref().unwrap_or(Path::new("-"));
    let scheme = match args.scheme {
        Scheme::Dude => unishift::ace::Scheme::Dude,
        Scheme::Ldude => unishift::ace::Scheme::Ldude,
    };
    let mut reader = BufReader::new(inputs::open(path)?);
    let (mut line, mut offset) = (Vec::new(), 0);
    for number in 1u64.. {
        if reader.buffer().is_empty() {
            output.flush()?;
        }
        line.clear();
        let read = reader.by_ref().take(MAX_LINE as u64 + 1).read_until(b'\n', &mut line);
        if read.map_err(|error| Failure::reading(path, error))? == 0 {
            break;
        }
        let content = line.strip_suffix(b"\r\n").or(line.strip_suffix(b"\n")).unwrap_or(&line);
        let converted = match args.direction {
            _ if line.len() > MAX_LINE => Err((
                0,
                "the line is longer than the limit of 1 MiB; -f and -t stream labels of any length"
                    .into(),
            )),
            Direction::Encode => code_points(content).map(|characters| scheme.encode(characters)),
            Direction::Decode => scheme
                .decode(content)
                .map(|characters| format_code_points(&characters))
                .map_err(|error| (error.offset(), error.message())),
        };
        let converted = converted.map_err(|(at, why)| {
            Failure::new(
                Status::BadData,
                format_args!("{}: line {number}, byte {}: {why}", name_of(path), offset + at),
            )
        })?;
        output.write_all(converted.as_bytes())?;
        output.write_all(&line[content.len()..])?;
        offset += line.len() as u64;
    }
    Ok(Status::Done)
}

fn code_points(line: &[u8]) -> Result<Vec<(char, bool)>, Fault> {
    let mut characters = Vec::new();
    let mut at = 0;
    for word in line.split(|byte| matches!(byte, b' ' | b'\t')) {
        if !word.is_empty() {
            let shown = || escape(&word[..word.len().min(20)]);
            characters.push(code_point(word).ok_or_else(|| {
                (at, format!("expected a scalar value as u+XXXX, not '{}'", shown()))
            })?);
        }
        at += word.len() as u64 + 1;
    }
    Ok(characters)
}

fn code_point(word: &[u8]) -> Option<(char, bool)> {
    let [flag @ (b'u' | b'U'), b'+', digits @ ..] = word else { return None };
    let digits = str::from_utf8(digits).ok().filter(|digits| !digits.starts_with('+'))?;
    Some((char::from_u32(u32::from_str_radix(digits, 16).ok()?)?, *flag == b'U'))
}

fn format_code_points(characters: &[(char, bool)]) -> String {
    let word = |&(character, upper): &(char, bool)| {
        format!("{}+{:04X}", if upper { 'U' } else { 'u' }, u32::from(character))
    };
    characters.iter().map(word).collect::<Vec<_>>().join(" ")
}
