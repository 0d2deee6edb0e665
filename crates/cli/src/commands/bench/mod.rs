//! `unishift bench`

mod baseline;
mod measure;
mod peers;
mod samples;

use std::io::Write;
use std::path::PathBuf;
use std::time::Duration;

use baseline::{Baseline, Measurement};
use samples::Sample;
use serde_json::json;
use unishift::{Backend, Converter, Encoding, Error};

use crate::args::{self, Reading};
use crate::failure::{Failure, Outcome, Status, say};
use crate::text::write_json;

#[derive(clap::Args)]
pub struct Args {
    /// Text to measure, of which the first 16 MiB count [default: a built-in sample in many scripts]
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    reading: Reading,
    /// Measure between the text's own encoding, or -f, and this, instead of between UTF-8 and --encodings
    #[arg(short, long, value_name = "ENC", value_parser = args::encoding, conflicts_with = "encodings")]
    to: Option<Encoding>,
    /// Time iconv and uconv too, where they are installed
    #[arg(long)]
    peers: bool,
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

/// A run of the command.
struct Bench<'a, W> {
    args: &'a Args,
    peers: Vec<&'static str>,
    /// Unless the results are wanted as JSON.
    table: Option<&'a mut W>,
    results: Vec<Measurement>,
    /// These name a program where ours name a back end.
    peer_results: Vec<Measurement>,
}

pub fn run(args: &Args, output: &mut impl Write) -> Outcome {
    let baseline = args.baseline.as_deref().map(Baseline::read).transpose()?;
    let mut bench = Bench {
        args,
        peers: if args.peers { peers::installed() } else { Vec::new() },
        table: if args.json || args.github_action { None } else { Some(&mut *output) },
        results: Vec::new(),
        peer_results: Vec::new(),
    };
    for sample in samples::read(&args.files, &args.reading)? {
        bench.measure(&sample)?;
    }
    let Bench { results, peer_results, .. } = bench;
    if args.json {
        write_json(
            output,
            json!({"unishift": env!("CARGO_PKG_VERSION"), "results": results, "peers": peer_results}),
        )?;
    } else if args.github_action {
        write_json(output, results.iter().map(|result| json!({"name": result.name(), "unit": "MB/s", "value": result.mb_per_s})).collect())?;
    }
    baseline.map_or(Ok(Status::Done), |baseline| baseline.compare(&results, args.tolerance))
}

impl<W: Write> Bench<'_, W> {
    fn measure(&mut self, sample: &Sample) -> Result<(), Failure> {
        let file = &sample.name;
        let (base, others, text) = match self.args.to {
            Some(to) => (sample.encoding, vec![to], sample.shared_with(to)?),
            None => (Encoding::UTF_8, self.args.encodings.clone(), sample.text.clone()),
        };
        if let Some(table) = &mut self.table {
            let base = base.name().replace("utf-8", "UTF-8");
            writeln!(
                table,
                "{file}: {} bytes of UTF-8; speeds are MB of that a second, in memory",
                text.len()
            )?;
            let [from, to] = ["from", "to"].map(|way| format!("{way} {base}"));
            writeln!(
                table,
                "{:13} {:>10} {:>6}  {:8} {:>7} {from:>17} {to:>15}",
                "encoding", "bytes", "size", "back end", "threads"
            )?;
        }
        let long_text = measure::lengthen(&text);
        for other in others {
            let encode = |encoding| {
                let converter = Converter::new(Encoding::UTF_8, encoding);
                Ok::<_, Error>(Encoded {
                    encoding,
                    size: converter.convert(&text)?.len(),
                    long: converter.convert(&long_text)?,
                })
            };
            match encode(base).and_then(|base| Ok([base, encode(other)?])) {
                Ok(both) => self.both_ways(file, &both, long_text.len())?,
                Err(error) => say(format_args!("{file}: passing over {other}: {error}")),
            }
        }
        Ok(())
    }

    /// `text_len` is that of the long text as UTF-8.
    fn both_ways(
        &mut self,
        file: &str,
        [base, other]: &[Encoded; 2],
        text_len: usize,
    ) -> Result<(), Failure> {
        let budget = Duration::from_millis(self.args.time.into());
        let ours = settings(self.args)
            .into_iter()
            .map(|(backend, threads)| (backend.name(), Some(backend), threads));
        for (name, backend, threads) in
            ours.chain(self.peers.iter().map(|&program| (program, None, 1)))
        {
            let mut cells = Vec::new();
            for (from, to) in [(base, other), (other, base)] {
                let seconds = match backend {
                    Some(backend) => {
                        let converter = Converter::new(from.encoding, to.encoding)
                            .backend(backend)
                            .threads(threads);
                        Some(
                            measure::best_time(&converter, &from.long, budget)
                                .map_err(|error| Failure::new(Status::BadData, error))?,
                        )
                    }
                    None => {
                        peers::best_time(name, [from.encoding, to.encoding], &from.long, budget)
                            .map_err(|error| {
                                Failure::new(
                                    Status::Io,
                                    format_args!("cannot time {name}: {error}"),
                                )
                            })?
                    }
                };
                let speed = seconds.map(|seconds| text_len as f64 / seconds / 1e6);
                cells.push(speed.map_or("cannot".into(), |speed| format!("{speed:.0}")));
                let list =
                    if backend.is_some() { &mut self.results } else { &mut self.peer_results };
                list.extend(speed.map(|mb_per_s| Measurement {
                    file: file.into(),
                    from: from.encoding.to_string(),
                    to: to.encoding.to_string(),
                    backend: name.into(),
                    threads,
                    output_bytes: to.size as u64,
                    mb_per_s,
                }));
            }
            if let Some(table) = &mut self.table {
                let share = 100.0 * other.size as f64 / base.size as f64;
                writeln!(
                    table,
                    "{:13} {:>10} {share:>5.0}%  {name:8} {threads:>7} {:>17} {:>15}",
                    other.encoding, other.size, cells[0], cells[1]
                )?;
                table.flush()?;
            }
        }
        Ok(())
    }
}

/// A text in one encoding.
struct Encoded {
    encoding: Encoding,
    size: usize,
    /// It is repeated here, to be timed.
    long: Vec<u8>,
}
