//! `unishift bench`

mod baseline;
mod measure;

use std::io::{Read, Write};
use std::path::PathBuf;
use std::time::Duration;

use baseline::{Baseline, Measurement};
use serde_json::json;
use unishift::{Backend, Converter, Encoding};

use crate::args::{self, Reading};
use crate::failure::{Failure, Outcome, Status, say};
use crate::inputs;
use crate::text::{name_of, write_json};

/// Of a longer file only this much is measured, to bound time and memory.
const MAX_SAMPLE: u64 = 16 << 20;
const BUILT_IN: &str = include_str!("sample.txt");

#[derive(clap::Args)]
pub struct Args {
    /// Text to measure, of which the first 16 MiB count [default: a built-in sample in many scripts]
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    reading: Reading,
    /// Encodings to convert UTF-8 to and from
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = args::encoding,
          default_value = "utf-16le,utf-32le,scsu,scsu-lines,bocu-1,unicmprs-le")]
    encodings: Vec<Encoding>,
    /// Back ends [default: the fastest and scalar]
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = args::backend)]
    backend: Vec<Backend>,
    /// Thread counts [default: 1 and one for each core]
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = clap::value_parser!(u16).range(1..))]
    threads: Vec<u16>,
    /// Time to spend on each figure, in milliseconds
    #[arg(long, value_name = "MS", default_value_t = 100)]
    time: u32,
    /// Print the results as JSON, which --baseline reads
    #[arg(long)]
    json: bool,
    /// Print the results for github-action-benchmark's customBiggerIsBetter
    #[arg(long, conflicts_with = "json")]
    github_action: bool,
    /// Compare with earlier --json output, and exit with 1 if anything is slower or larger
    #[arg(long, value_name = "FILE")]
    baseline: Option<PathBuf>,
    /// How much slower or larger is still accepted, in percent
    #[arg(long, value_name = "PCT", default_value = "10", requires = "baseline", value_parser = percent)]
    tolerance: f64,
}

fn percent(given: &str) -> Result<f64, &'static str> {
    let number = given.trim_end_matches('%').parse().ok();
    number
        .filter(|number| (0.0..=100.0).contains(number))
        .ok_or("expected a percentage from 0 to 100")
}

/// Each input's name and its text in UTF-8.
fn samples(args: &Args) -> Result<Vec<(String, Vec<u8>)>, Failure> {
    if args.files.is_empty() {
        return Ok(vec![("built-in".into(), BUILT_IN.into())]);
    }
    let sample = |path: &PathBuf| {
        let (mut bytes, mut text) = (Vec::new(), Vec::new());
        inputs::open(path)?
            .take(MAX_SAMPLE)
            .read_to_end(&mut bytes)
            .map_err(|error| Failure::reading(path, error))?;
        let decoded =
            args.reading.converter(Encoding::UTF_8).incremental().and_then(|mut decoder| {
                decoder.push(&bytes, &mut text)?;
                // A sample that was cut may end inside a character.
                if (bytes.len() as u64) < MAX_SAMPLE {
                    decoder.finish(&mut text).map(drop)
                } else {
                    Ok(())
                }
            });
        decoded
            .map_err(|error| Failure::converting(path, None, crate::hints::Source::Named, error))?;
        if text.is_empty() {
            return Err(Failure::new(
                Status::BadData,
                format_args!("{}: there is no text to measure", name_of(path)),
            ));
        }
        Ok((name_of(path), text))
    };
    args.files.iter().map(sample).collect()
}

fn settings(args: &Args) -> Vec<(Backend, usize)> {
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let default_backends = [Backend::default()].into_iter().chain(Backend::available().last());
    let mut backends =
        if args.backend.is_empty() { default_backends.collect() } else { args.backend.clone() };
    let mut threads = if args.threads.is_empty() {
        vec![1, cores]
    } else {
        args.threads.iter().map(|&count| count.into()).collect()
    };
    backends.dedup();
    threads.dedup();
    backends
        .into_iter()
        .flat_map(|backend| threads.iter().map(move |&count| (backend, count)))
        .collect()
}

pub fn run(args: &Args, output: &mut impl Write) -> Outcome {
    let baseline = args.baseline.as_deref().map(Baseline::read).transpose()?;
    let is_table = !args.json && !args.github_action;
    let mut results = Vec::new();
    for (file, text) in samples(args)? {
        if is_table {
            writeln!(
                output,
                "{file}: {} bytes of UTF-8; speeds are MB of that a second, in memory",
                text.len()
            )?;
            writeln!(
                output,
                "{:13} {:>10} {:>6}  {:8} {:>7} {:>11} {:>9}",
                "encoding", "bytes", "size", "back end", "threads", "from UTF-8", "to UTF-8"
            )?;
        }
        let long_text = measure::lengthen(&text);
        for &encoding in &args.encodings {
            let encode = |text| Converter::new(Encoding::UTF_8, encoding).convert(text);
            let (size, long_encoded) =
                match encode(&text).and_then(|encoded| Ok((encoded.len(), encode(&long_text)?))) {
                    Ok(encoded) => encoded,
                    Err(error) => {
                        say(format_args!("{file}: passing over {encoding}: {error}"));
                        continue;
                    }
                };
            for (backend, threads) in settings(args) {
                let mut speed = |from, to, input: &[u8]| -> Result<f64, Failure> {
                    let converter = Converter::new(from, to).backend(backend).threads(threads);
                    let seconds = measure::best_time(
                        &converter,
                        input,
                        Duration::from_millis(args.time.into()),
                    );
                    let mb_per_s = long_text.len() as f64
                        / seconds.map_err(|error| Failure::new(Status::BadData, error))?
                        / 1e6;
                    let output_bytes = if to == encoding { size } else { text.len() } as u64;
                    let (file, from, to, backend) =
                        (file.clone(), from.to_string(), to.to_string(), backend.name().into());
                    results.push(Measurement {
                        file,
                        from,
                        to,
                        backend,
                        threads,
                        output_bytes,
                        mb_per_s,
                    });
                    Ok(mb_per_s)
                };
                let (there, back) = (
                    speed(Encoding::UTF_8, encoding, &long_text)?,
                    speed(encoding, Encoding::UTF_8, &long_encoded)?,
                );
                if is_table {
                    let share = 100.0 * size as f64 / text.len() as f64;
                    writeln!(
                        output,
                        "{encoding:13} {size:>10} {share:>5.0}%  {:8} {threads:>7} {there:>11.0} {back:>9.0}",
                        backend.name()
                    )?;
                    output.flush()?;
                }
            }
        }
    }
    if args.json {
        write_json(output, json!({"unishift": env!("CARGO_PKG_VERSION"), "results": results}))?;
    } else if args.github_action {
        write_json(output, results.iter().map(|result| json!({"name": result.name(), "unit": "MB/s", "value": result.mb_per_s})).collect())?;
    }
    baseline.map_or(Ok(Status::Done), |baseline| baseline.compare(&results, args.tolerance))
}
