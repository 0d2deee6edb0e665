//! The conversion command.

use std::fs::{File, Metadata};
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::time::Instant;

use clap::ValueHint;
use unishift::{Encoding, Error, OnError, OutputFile, Report, Session, Warning};

use crate::args::{Conversion, Tuning};
use crate::failure::{Failure, Outcome, Status, say};
use crate::progress::{Progress, Work};
use crate::text::{count, name_of};
use crate::{inputs, platform};

#[derive(clap::Args)]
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
    /// Print each input's name and encoding to standard error
    #[arg(long)]
    pub verbose: bool,
    /// Print errors only: no warnings, counts or progress
    #[arg(short, long, visible_alias = "silent", short_alias = 's')]
    pub quiet: bool,
    /// List the encodings
    #[arg(short, long)]
    pub list: bool,
    #[command(flatten)]
    pub tuning: Tuning,
}

enum Target {
    Stdout(File),
    File(OutputFile),
}

struct Output {
    target: Target,
    is_utf8: bool,
    written: u64,
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if let (Target::Stdout(file), 0, 0x1_0000..) = (&self.target, self.written, bytes.len()) {
            platform::widen_pipe(file);
        }
        let len = match &mut self.target {
            Target::File(file) => file.write(bytes)?,
            Target::Stdout(file) => loop {
                // Another process may have left the descriptor non-blocking.
                match platform::write_output(file, bytes, self.is_utf8) {
                    Err(error) if error.kind() == io::ErrorKind::WouldBlock => {
                        std::thread::sleep(std::time::Duration::from_millis(1))
                    }
                    result => break result?,
                }
            },
        };
        self.written += len as u64;
        Ok(len)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub fn run(args: &Convert) -> Outcome {
    let started = Instant::now();
    let paths = inputs::or_stdin(&args.files);
    let paths: Vec<&Path> = paths.iter().map(PathBuf::as_path).collect();
    let output_path = args.output.as_deref().filter(|path| *path != Path::new("-"));
    let cannot_write = |error| Failure::writing(output_path, error);
    let converter = args.tuning.apply(args.conversion.converter()?);
    let source = args.conversion.source();
    // Wrong options should be reported before any file is made, or any FIFO waited for.
    drop(converter.session(io::sink()).map_err(Failure::usage)?);

    let target = match output_path {
        Some(path) => platform::clean_up_on_signals()
            .and_then(|()| OutputFile::create(path))
            .map(Target::File),
        None => platform::unbuffered(io::stdout()).map(Target::Stdout),
    };
    let is_utf8 = [Encoding::UTF_8, Encoding::UTF_8_SIG].contains(&args.conversion.target());
    let output = Output { target: target.map_err(cannot_write)?, is_utf8, written: 0 };
    let shares_terminal = output_path.is_none() && io::stdout().is_terminal();
    let progress = Progress::new(args.quiet || shares_terminal, || {
        let size = |path: &&Path| Some(path.metadata().ok().filter(Metadata::is_file)?.len());
        Some(Work { files: 0, bytes: paths.iter().map(size).sum::<Option<u64>>()? })
    });
    let advance =
        |bytes| progress.iter().for_each(|progress| progress.advance(Work { files: 0, bytes }));
    let mut session = converter.session(output).map_err(Failure::usage)?.on_progress(advance);

    let (mut reports, mut salvaged) = (Vec::new(), None);
    let converted = paths.iter().try_for_each(|&path| {
        let input = open_for(&mut session, path)?;
        session.name_next_input(path);
        let outcome = session.append_file(&input);
        reports.extend(session.last_report().cloned());
        if let Some(Report { encoding, bytes_read, .. }) = reports.last()
            && args.verbose
        {
            let size = count(*bytes_read, "byte");
            Progress::suspend(progress.as_ref(), || {
                say(format_args!("{}: read {size} of {encoding}", name_of(path)))
            });
        }
        if let Some(report) = reports.last()
            && !args.quiet
        {
            Progress::suspend(progress.as_ref(), || remark(path, report, &args.conversion));
        }
        if let (Err(Error::Data(error)), OnError::Salvage) = (&outcome, args.conversion.policy()) {
            salvaged = Some(error.clone());
        }
        outcome.map(drop).map_err(|error| Failure::converting(path, output_path, source, error))
    });
    let finished = session
        .finish()
        .map_err(|error| Failure::converting(Path::new("-"), output_path, source, error));
    drop(progress);
    let Output { target, written, .. } = match finished {
        Ok(output) => output,
        Err(failure) => return converted.and(Err(failure)),
    };
    match (target, converted, salvaged) {
        (Target::File(mut file), Err(failure), Some(error)) => {
            let kept = note_unread(&mut file, &paths[reports.len()..])
                && file.commit_salvaged(&error).map_err(cannot_write)?;
            let hint = if kept {
                "the text before it was kept; --on-error replace would go on to the end"
            } else {
                "the output file was left as it was; salvage never replaces an input with a part of the text"
            };
            return Err(failure.with_hint(hint));
        }
        (_, Err(failure), _) => return Err(failure),
        (Target::File(file), Ok(()), _) => {
            let warning = file.commit_with_warning().map_err(cannot_write)?;
            if let (Some(warning), Some(path), false) = (warning, output_path, args.quiet) {
                say(format_args!("{}: warning: {warning}", name_of(path)));
            }
        }
        (Target::Stdout(_), Ok(()), _) => {}
    }
    if args.stats {
        print_stats(args, &reports, written, started.elapsed().as_secs_f64());
    }
    Ok(Status::Done)
}

/// Shows `output` the inputs that an error kept from being read. False if one cannot be examined.
fn note_unread(output: &mut OutputFile, paths: &[&Path]) -> bool {
    // Opening a FIFO would wait, and only a regular file can be replaced.
    let may_be_replaced = |path: &&&Path| match path.metadata() {
        _ if **path == Path::new("-") => true,
        Ok(metadata) => metadata.is_file(),
        Err(error) => error.kind() != io::ErrorKind::NotFound,
    };
    paths
        .iter()
        .filter(may_be_replaced)
        .all(|path| inputs::open(path).map(|input| output.reads_from(&input)).is_ok())
}

fn open_for(session: &mut Session<Output>, path: &Path) -> Result<File, Failure> {
    let input = inputs::open(path)?;
    match &mut session.writer_mut().target {
        Target::File(file) => file.reads_from(&input),
        Target::Stdout(file) if platform::is_same_regular_file(file, &input) => {
            let failure =
                Failure::usage(format_args!("{}: this is also the standard output", name_of(path)));
            return Err(failure.with_hint("-o converts a file onto itself safely"));
        }
        Target::Stdout(_) => {}
    }
    Ok(input)
}

/// Prints the doubts about an input, and what was repaired or replaced in it.
fn remark(path: &Path, report: &Report, conversion: &Conversion) {
    let is_news = |warning: &&Warning| !(**warning == Warning::TornLine && conversion.repairs());
    for warning in report.warnings.iter().filter(is_news) {
        let hint = conversion
            .source()
            .for_warning(*warning)
            .map(|hint| format!("; {hint}"))
            .unwrap_or_default();
        say(format_args!("{}: warning: {warning}{hint}", name_of(path)));
    }
    if let Some(line) = report.first_repair_line {
        let repairs = count(report.repairs, "character");
        say(format_args!("{}: repaired {repairs}; the first on line {line}", name_of(path)));
    }
    if let (Some(first), Some(verb)) = (report.errors.first(), conversion.loss()) {
        say(format_args!(
            "{}: {verb} {}; the first at {first}",
            name_of(path),
            count(report.error_count, "sequence")
        ));
    }
}

fn print_stats(args: &Convert, reports: &[Report], written: u64, seconds: f64) {
    let read: u64 = reports.iter().map(|report| report.bytes_read).sum();
    let errors: u64 = reports.iter().map(|report| report.error_count).sum();
    let mut sources: Vec<_> = reports.iter().map(|report| report.encoding.name()).collect();
    sources.sort_unstable();
    sources.dedup();
    say(format_args!(
        "read {} of {}, wrote {} of {}, {}, in {seconds:.3} s ({:.0} MB/s, back end {})",
        count(read, "byte"),
        sources.join(" and "),
        count(written, "byte"),
        args.conversion.target(),
        count(errors, "error"),
        read as f64 / seconds / 1e6,
        args.tuning.backend().name(),
    ));
}
