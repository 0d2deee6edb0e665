//! The options that several commands share, and the converter that they describe.

use clap::{Args, ValueEnum};
use unishift::{Backend, Converter, Encoding, SuffixedEncoding};

use super::values;
use crate::failure::Failure;
use crate::hints::Source;

const ENCODINGS: &str = "Encodings";

#[derive(Args)]
pub struct Reading {
    /// The input's encoding; auto detects it
    #[arg(short, long, visible_alias = "from-code", value_name = "ENC", default_value = "auto", value_parser = values::suffixed_encoding, help_heading = ENCODINGS, display_order = 0)]
    from: SuffixedEncoding,
    /// With -f auto, read input that is not Unicode as this, instead of guessing
    #[arg(long, value_name = "ENC", value_parser = values::encoding, help_heading = ENCODINGS)]
    fallback: Option<Encoding>,
    #[command(flatten)]
    candidates: Candidates,
    /// With -f auto, choose between UTF-8, UTF-16 and a code page for each line
    #[arg(long, help_heading = ENCODINGS)]
    mixed: bool,
}

#[derive(Args)]
pub struct Candidates {
    /// Guess only among these code pages
    #[arg(long, value_name = "ENC,...", value_delimiter = ',', value_parser = values::encoding, help_heading = ENCODINGS)]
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

const ERRORS: &str = "Errors";
const TEXT: &str = "Changes to the text";

#[derive(Args)]
pub struct Conversion {
    /// The output's encoding; //TRANSLIT and //IGNORE may follow, as with iconv
    #[arg(short, long, visible_alias = "to-code", value_name = "ENC", default_value = "utf-8", value_parser = values::suffixed_encoding, help_heading = ENCODINGS, display_order = 1)]
    to: SuffixedEncoding,
    #[command(flatten)]
    reading: Reading,

    /// What to do with bad input, and with characters that the target lacks [default: strict]
    #[arg(long, value_name = "POLICY", ignore_case = true, help_heading = ERRORS)]
    on_error: Option<OnError>,
    /// Drop what cannot be converted; the same as --on-error skip
    #[arg(short = 'c', help_heading = ERRORS)]
    skip: bool,
    /// Refuse input that has no byte order mark
    #[arg(long, help_heading = ERRORS)]
    require_bom: bool,

    /// Undo UTF-8 that was once read as a code page: cafÃ© becomes café
    #[arg(long, help_heading = TEXT)]
    repair: bool,
    /// Bring the text into a Unicode normal form
    #[arg(long, value_name = "FORM", ignore_case = true, help_heading = TEXT)]
    normalize: Option<Normalization>,
    /// What to do with line ends
    #[arg(long, value_name = "RULE", default_value = "keep", ignore_case = true, help_heading = TEXT)]
    newline: Newline,
    /// With --newline, take a CR alone for a line end too
    #[arg(long, help_heading = TEXT)]
    lone_cr: bool,
    /// What to do about byte order marks; strip-all takes them from every line
    #[arg(long, value_name = "RULE", default_value = "auto", ignore_case = true, help_heading = TEXT)]
    bom: Bom,
    /// What to do when a document's declaration of its encoding would become false [default: update with
    /// -f auto and in migrate, else keep]
    #[arg(long, value_name = "RULE", ignore_case = true, help_heading = TEXT)]
    declarations: Option<Declarations>,
}

// Comments on the values would double the length of the help; the manual explains them.

#[derive(Clone, Copy, ValueEnum)]
enum Declarations {
    Update,
    Keep,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum OnError {
    Strict,
    Replace,
    Skip,
    Salvage,
    Translit,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Bom {
    Auto,
    Add,
    Strip,
    StripAll,
    Keep,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Newline {
    Keep,
    Lf,
    Crlf,
}

#[derive(Clone, Copy, ValueEnum)]
enum Normalization {
    Nfc,
    Nfd,
    Nfkc,
    Nfkd,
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
        match self.on_error {
            None | Some(OnError::Translit) if skip => unishift::OnError::Skip,
            None | Some(OnError::Strict | OnError::Translit) => unishift::OnError::Strict,
            Some(OnError::Replace) => unishift::OnError::Replace,
            Some(OnError::Skip) => unishift::OnError::Skip,
            Some(OnError::Salvage) => unishift::OnError::Salvage,
        }
    }

    pub fn repairs(&self) -> bool {
        self.repair
    }

    fn approximates(&self) -> bool {
        (self.to.translit || self.on_error == Some(OnError::Translit))
            && self.target().group() != "Unicode"
    }

    /// What is done to the sequences that a report counts as errors, if they do not stop the run.
    pub fn loss(&self) -> Option<&'static str> {
        Some(match (self.approximates(), self.policy()) {
            (false, unishift::OnError::Strict) => return None,
            (false, unishift::OnError::Skip) => "skipped",
            (false, _) => "replaced",
            (true, unishift::OnError::Strict) => "approximated",
            (true, unishift::OnError::Skip) => "approximated or skipped",
            (true, _) => "approximated or replaced",
        })
    }

    pub fn converter(&self) -> Result<Converter, Failure> {
        if self.skip && self.on_error.is_some_and(|policy| policy != OnError::Translit) {
            return Err(Failure::usage("-c cannot be used with --on-error, except with translit"));
        }
        if self.lone_cr && self.newline == Newline::Keep && self.bom != Bom::StripAll {
            let failure = Failure::usage("--lone-cr changes nothing by itself");
            return Err(failure.with_hint("give --newline lf or --newline crlf too"));
        }
        let bom = match self.bom {
            Bom::Auto => unishift::Bom::Auto,
            Bom::Add => unishift::Bom::Add,
            Bom::Strip => unishift::Bom::Strip,
            Bom::StripAll => unishift::Bom::StripAll,
            Bom::Keep => unishift::Bom::Keep,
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
        let normalization = self.normalize.map(|form| match form {
            Normalization::Nfc => unishift::Normalization::Nfc,
            Normalization::Nfd => unishift::Normalization::Nfd,
            Normalization::Nfkc => unishift::Normalization::Nfkc,
            Normalization::Nfkd => unishift::Normalization::Nfkd,
        });
        let converter = self.reading.converter(self.target());
        let converter = declarations.into_iter().fold(converter, Converter::declarations);
        Ok(normalization
            .into_iter()
            .fold(converter, Converter::normalize)
            .on_error(self.policy())
            .transliterate(self.approximates())
            .repair(self.repair)
            .bom(bom)
            .require_bom(self.require_bom)
            .newline(newline)
            .lone_cr(self.lone_cr))
    }
}
