//! Finding an encoding by any of its names.
//!
//! `scripts/generate_pages.py` writes `names.txt`: a line for each name, with the encoding that it
//! stands for (`-` for one that we lack) and a `*` if it is a common alias. The lines are sorted by the
//! characters that count, so that a look-up touches only a few.

use std::cmp::Ordering;
use std::fmt;
use std::str::FromStr;
use std::sync::OnceLock;

use super::{Encoding, locale};

const NAMES: &str = include_str!("names.txt");
/// Other forms of the prefixes that the list has.
const DATABASES: [(&str, &str); 3] =
    [("postgresql", "postgres"), ("pg", "postgres"), ("mariadb", "mysql")];

/// What iconv calls `WCHAR_T`.
const WIDE_CHARACTERS: &str = if cfg!(windows) {
    "utf-16le"
} else if cfg!(target_endian = "big") {
    "utf-32be"
} else {
    "utf-32le"
};

struct Line {
    name: &'static str,
    target: &'static str,
    is_common: bool,
}

impl Line {
    fn parse(line: &'static str) -> Self {
        let mut words = line.split(' ');
        let name = words.next().expect("a line has a name");
        let target = words.next().expect("a line has a target");
        Self { name, target, is_common: words.next().is_some() }
    }
}

/// The characters of a name that count.
fn significant(name: &str) -> impl Iterator<Item = u8> {
    name.bytes().filter(|byte| !b"-_".contains(byte)).map(|byte| byte.to_ascii_lowercase())
}

fn find(name: &str) -> Option<Line> {
    let mut lines = NAMES;
    while !lines.is_empty() {
        let start = lines[..lines.len() / 2].rfind('\n').map_or(0, |at| at + 1);
        let end = start + lines[start..].find('\n')?;
        let line = Line::parse(&lines[start..end]);
        match significant(name).cmp(significant(line.name)) {
            Ordering::Equal => return Some(line),
            Ordering::Less => lines = &lines[..start],
            Ordering::Greater => lines = &lines[end + 1..],
        }
    }
    None
}

impl Encoding {
    /// Every other name, the [common ones](Self::common_aliases) first.
    pub fn aliases(self) -> &'static [&'static str] {
        aliases(self)
    }

    /// The few other names that people are likely to know it by.
    pub fn common_aliases(self) -> &'static [&'static str] {
        let all = self.aliases();
        &all[..all.iter().take_while(|alias| is_common(alias)).count()]
    }
}

fn aliases(encoding: Encoding) -> &'static [&'static str] {
    static ALL: OnceLock<Vec<(Encoding, Vec<&'static str>)>> = OnceLock::new();
    let all = ALL.get_or_init(|| {
        let mut lines: Vec<_> =
            NAMES.lines().map(Line::parse).filter(|line| line.name != line.target).collect();
        lines.sort_by_key(|line| {
            (line.target, !line.is_common, !line.name.starts_with("cp"), line.name.contains(':'))
        });
        let of_one = |lines: &[Line]| {
            Some((Encoding::named(lines[0].target)?, lines.iter().map(|line| line.name).collect()))
        };
        lines.chunk_by(|a, b| a.target == b.target).filter_map(of_one).collect()
    });
    all.iter().find(|(known, _)| *known == encoding).map_or(&[], |(_, aliases)| aliases)
}

fn is_common(alias: &str) -> bool {
    find(alias).is_some_and(|line| line.is_common)
}

impl FromStr for Encoding {
    type Err = UnknownEncoding;

    /// Letter case, `-` and `_` do not matter. A database's name for an encoding may follow `mysql:`,
    /// `postgres:`, `oracle:` or `sybase:`. The empty name is the locale's encoding, and `WCHAR_T` that of
    /// C's wide characters. The error suggests a name that is near.
    fn from_str(name: &str) -> Result<Self, UnknownEncoding> {
        let name = match name.trim() {
            "" => &locale::encoding_name(),
            name if significant(name).eq(*b"wchart") => WIDE_CHARACTERS,
            name => name,
        };
        let with_usual_prefix = || {
            let (prefix, rest) = name.split_once(':')?;
            let (_, usual) =
                DATABASES.iter().find(|(known, _)| prefix.eq_ignore_ascii_case(known))?;
            find(&format!("{usual}:{rest}"))
        };
        let by_list = || Self::named(find(name).or_else(with_usual_prefix)?.target);
        Self::unicode_named(name).or_else(by_list).ok_or_else(|| UnknownEncoding(name.to_owned()))
    }
}

/// An encoding's name as iconv takes it.
///
/// ```
/// let target: unishift::SuffixedEncoding = "latin1//TRANSLIT".parse()?;
/// assert!(target.translit && !target.ignore);
/// # Ok::<(), unishift::UnknownEncoding>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SuffixedEncoding {
    /// What comes before the suffixes.
    pub encoding: Encoding,
    /// Whether it has `//IGNORE`.
    pub ignore: bool,
    /// Whether it has `//TRANSLIT`.
    pub translit: bool,
}

impl FromStr for SuffixedEncoding {
    type Err = UnknownEncoding;

    fn from_str(given: &str) -> Result<Self, UnknownEncoding> {
        let (name, suffixes) = given.split_once("//").unwrap_or((given, ""));
        let mut found = Self { encoding: name.parse()?, ignore: false, translit: false };
        for suffix in suffixes.split(['/', ',']).filter(|suffix| !suffix.is_empty()) {
            match &*suffix.trim().to_ascii_uppercase() {
                "IGNORE" => found.ignore = true,
                "TRANSLIT" => found.translit = true,
                _ => return Err(UnknownEncoding(format!("//{suffix}"))),
            }
        }
        Ok(found)
    }
}

/// A name that no [`Encoding`] has. Its message suggests one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct UnknownEncoding(String);

impl UnknownEncoding {
    /// A page with another number is another page, however near its name.
    fn nearest(&self) -> Option<Encoding> {
        let squeeze = |name: &str| significant(name).map(char::from).collect::<String>();
        let digits = |name: &str| {
            let mut digits: Vec<_> = name.bytes().filter(u8::is_ascii_digit).collect();
            digits.sort_unstable();
            digits
        };
        let (given, given_digits) = (squeeze(&self.0), digits(&self.0));
        let lines = NAMES.lines().map(Line::parse).filter(|line| digits(line.name) == given_digits);
        let distances = lines.filter_map(|line| {
            Some((
                strsim::osa_distance(&squeeze(line.name), &given),
                line.name != line.target,
                Encoding::named(line.target)?,
            ))
        });
        let (distance, _, nearest) =
            distances.min_by_key(|&(distance, is_alias, _)| (distance, is_alias))?;
        (distance <= (given.len() / 2).min(3)).then_some(nearest)
    }
}

impl fmt::Display for UnknownEncoding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = &self.0;
        if significant(name).eq(*b"rcsu") {
            return f.write_str(
                "the bytes of the Reuters scheme (RCSU) are undocumented, so compatibility with Sybase's is \
                 unverified; scsu-nul, its standardised successor, may read them",
            );
        }
        if let Some(suffix) = name.strip_prefix("//") {
            return write!(f, "unknown suffix {suffix:?}; there are //TRANSLIT and //IGNORE");
        }
        if find(name).is_some() {
            return write!(f, "the encoding {name:?} is unsupported");
        }
        write!(f, "unknown encoding {name:?}")?;
        self.nearest().map_or(Ok(()), |nearest| write!(f, "; did you mean {nearest}?"))
    }
}

impl std::error::Error for UnknownEncoding {}
