//! The options that several commands share, and the converter that they describe.

use clap::{Args, ValueEnum};
use unishift::{Backend, Converter, Encoding};

use super::values::{self, Suffixed};
use crate::hints::Source;

#[derive(Args)]
pub struct Reading {
    /// The input's encoding; auto detects it
    #[arg(short, long, visible_alias = "from-code", value_name = "ENC", default_value = "auto", value_parser = values::suffixed_encoding)]
    from: Suffixed,
    /// With -f auto, read input that is not Unicode as this, instead of guessing
    #[arg(long, value_name = "ENC", value_parser = values::encoding)]
    fallback: Option<Encoding>,
    #[command(flatten)]
    candidates: Candidates,
    /// With -f auto, choose between UTF-8, UTF-16 and a code page for each line
    #[arg(long)]
    mixed: bool,
}

#[derive(Args)]
pub struct Candidates {
    /// Guess only among these code pages
    #[arg(long, value_name = "ENC,...", value_delimiter = ',', value_parser = values::encoding)]
    candidates: Vec<Encoding>,
}

#[derive(Args)]
#[command(next_help_heading = "Tuning (never changes the output)")]
pub struct Tuning {
    /// Threads to use [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
    /// Bytes that a thread takes at a time, 64 and up [default: 256K]
    #[arg(long, value_name = "BYTES", value_parser = values::chunk_size)]
    chunk_size: Option<usize>,
    /// auto, scalar, or a CPU level: avx2, sse4.2, neon
    #[arg(long, value_name = "NAME", value_parser = values::backend)]
    backend: Option<Backend>,
}

#[derive(Args)]
pub struct Conversion {
    #[command(flatten)]
    reading: Reading,
    /// The output's encoding
    #[arg(short, long, visible_alias = "to-code", value_name = "ENC", default_value = "utf-8", value_parser = values::suffixed_encoding)]
    to: Suffixed,

    /// What to do with bad input, and with characters that the target lacks [default: strict]
    #[arg(long, value_name = "POLICY", ignore_case = true)]
    on_error: Option<OnError>,
    /// Drop what cannot be converted; the same as --on-error skip
    #[arg(short = 'c', conflicts_with = "on_error")]
    skip: bool,
    /// What to do about byte order marks
    #[arg(long, value_name = "RULE", default_value = "auto", ignore_case = true)]
    bom: Bom,
    /// Refuse input that has no byte order mark
    #[arg(long)]
    require_bom: bool,
    /// What to do with line ends
    #[arg(long, value_name = "RULE", default_value = "keep", ignore_case = true)]
    newline: Newline,
    /// What to do when a document's declaration of its encoding would become false [default: update with
    /// -f auto and in migrate, else keep]
    #[arg(long, value_name = "RULE", ignore_case = true)]
    declarations: Option<Declarations>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Declarations {
    /// Make it name the target
    Update,
    /// Leave it, and warn
    Keep,
}

#[derive(Clone, Copy, ValueEnum)]
enum OnError {
    /// Stop there
    Strict,
    /// Write U+FFFD, or ? where the target lacks that
    Replace,
    /// Drop it
    Skip,
    /// Replace bad values, stop at broken structure, and keep the output so far
    Salvage,
}

#[derive(Clone, Copy, ValueEnum)]
enum Bom {
    /// auto, utf-16 and utf-32 consume a mark; utf-16 and utf-32 write one
    Auto,
    /// Start the output with exactly one
    Add,
    /// Start the output with none
    Strip,
    /// Start no line with one
    StripAll,
}

#[derive(Clone, Copy, ValueEnum)]
enum Newline {
    Keep,
    Lf,
    Crlf,
}

impl Candidates {
    pub fn apply(&self, converter: Converter) -> Converter {
        if self.candidates.is_empty() {
            converter
        } else {
            converter.candidates(self.candidates.iter().copied())
        }
    }
}

impl Reading {
    pub fn source(&self) -> Source {
        match self.fallback.is_some() || self.mixed || !self.candidates.candidates.is_empty() {
            true => Source::Guided,
            false if self.encoding() == Encoding::AUTO => Source::Auto,
            false => Source::Named,
        }
    }

    pub fn encoding(&self) -> Encoding {
        self.from.encoding
    }

    pub fn converter(&self, to: Encoding) -> Converter {
        let converter =
            self.candidates.apply(Converter::new(self.encoding(), to)).mixed(self.mixed);
        self.fallback.into_iter().fold(converter, Converter::fallback)
    }
}

impl Tuning {
    pub fn backend(&self) -> Backend {
        self.backend.unwrap_or_default()
    }

    pub fn apply(&self, converter: Converter) -> Converter {
        let converter = converter.threads(self.threads.unwrap_or(0)).backend(self.backend());
        self.chunk_size.into_iter().fold(converter, Converter::chunk_size)
    }
}

impl Conversion {
    pub fn source(&self) -> Source {
        self.reading.source()
    }

    pub fn target(&self) -> Encoding {
        self.to.encoding
    }

    pub fn policy(&self) -> unishift::OnError {
        let skip = self.skip || self.to.ignore || self.reading.from.ignore;
        match self.on_error.unwrap_or(if skip { OnError::Skip } else { OnError::Strict }) {
            OnError::Strict => unishift::OnError::Strict,
            OnError::Replace => unishift::OnError::Replace,
            OnError::Skip => unishift::OnError::Skip,
            OnError::Salvage => unishift::OnError::Salvage,
        }
    }

    pub fn converter(&self) -> Converter {
        let bom = match self.bom {
            Bom::Auto => unishift::Bom::Auto,
            Bom::Add => unishift::Bom::Add,
            Bom::Strip => unishift::Bom::Strip,
            Bom::StripAll => unishift::Bom::StripAll,
        };
        let newline = match self.newline {
            Newline::Keep => unishift::Newline::Keep,
            Newline::Lf => unishift::Newline::Lf,
            Newline::Crlf => unishift::Newline::CrLf,
        };
        let declarations = self.declarations.map(|rule| match rule {
            Declarations::Update => unishift::Declarations::Update,
            Declarations::Keep => unishift::Declarations::Keep,
        });
        declarations
            .into_iter()
            .fold(self.reading.converter(self.target()), Converter::declarations)
            .on_error(self.policy())
            .bom(bom)
            .require_bom(self.require_bom)
            .newline(newline)
    }
}
