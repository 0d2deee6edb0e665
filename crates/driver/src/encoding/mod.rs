//! Encodings and their names.

mod table;

use std::fmt;
use std::str::FromStr;

use unishift_scalar::Form;

use crate::codec::{Decode, Encode};
use crate::sniff::Scope;

/// A text encoding. Those without a constant here are had by name:
///
/// ```
/// use unishift::Encoding;
///
/// let cyrillic: Encoding = "CP_1251".parse()?;
/// assert_eq!(cyrillic.name(), "windows-1251");
/// # Ok::<(), unishift::UnknownEncoding>(())
/// ```
#[derive(Clone, Copy)]
pub struct Encoding(&'static Spec);

/// A row of the table of encodings.
struct Spec {
    name: &'static str,
    aliases: &'static [&'static str],
    description: &'static str,
    kind: Kind,
}

#[derive(Clone, Copy)]
pub(crate) enum Kind {
    /// UTF-8, or UTF-16 or UTF-32 in a stated byte order.
    Form(Form),
    /// The input says which encoding it has. As a target this is the form given, with a mark.
    Sniffed(Scope, Option<Form>),
    /// Any other. The decoder is told whether the policy is salvage.
    Codec { family: Family, decoder: fn(bool) -> Box<dyn Decode>, encoder: fn() -> Box<dyn Encode> },
}

/// What bytes in an encoding look like to someone who does not know it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Family {
    /// ASCII, and one byte for any other character.
    SingleByte,
    /// ASCII, and several bytes for other characters.
    MultiByte,
    /// Even ASCII text may be spelled otherwise.
    Opaque,
}

impl Encoding {
    /// Every encoding, [`AUTO`](Self::AUTO) included.
    pub fn all() -> impl Iterator<Item = Self> {
        table::all()
    }

    /// The usual name, in lower case.
    pub fn name(self) -> &'static str {
        self.0.name
    }

    /// Other common names. WHATWG's labels are understood too.
    pub fn aliases(self) -> &'static [&'static str] {
        self.0.aliases
    }

    /// A few words on what the encoding is.
    pub fn description(self) -> &'static str {
        self.0.description
    }

    #[inline]
    pub(crate) fn kind(self) -> Kind {
        self.0.kind
    }

    /// Whether, as a source, this leaves it to the input to say which encoding it has.
    pub(crate) fn is_sniffed(self) -> bool {
        matches!(self.kind(), Kind::Sniffed(..))
    }

    pub(crate) fn family(self) -> Family {
        match self.kind() {
            Kind::Codec { family, .. } => family,
            Kind::Form(Form::Utf8) => Family::MultiByte,
            Kind::Form(_) | Kind::Sniffed(..) => Family::Opaque,
        }
    }

    /// The form that is written for this target, if it is one.
    pub(crate) fn form(self) -> Option<Form> {
        match self.kind() {
            Kind::Form(form) => Some(form),
            Kind::Sniffed(_, form) => form,
            Kind::Codec { .. } => None,
        }
    }

    /// The encoding that reads what is written for this target, a mark being text.
    pub(crate) fn as_written(self) -> Self {
        [(Self::UTF_16, Self::UTF_16LE), (Self::UTF_32, Self::UTF_32LE)]
            .into_iter()
            .find_map(|(marked, written)| (self == marked).then_some(written))
            .unwrap_or(self)
    }

    /// Whether later releases may write the same text with other bytes.
    pub(crate) fn may_be_respelled(self) -> bool {
        [Self::SCSU, Self::SCSU_LINES, Self::SCSU_NUL].contains(&self)
    }

    fn names(self) -> impl Iterator<Item = &'static str> {
        std::iter::once(self.name()).chain(self.aliases().iter().copied())
    }

    fn by_name(name: &str) -> Option<Self> {
        Self::all()
            .find(|encoding| encoding.names().any(|known| significant(known).eq(significant(name))))
    }

    pub(crate) fn from_whatwg(encoding: &'static encoding_rs::Encoding) -> Option<Self> {
        Self::by_name(encoding.name())
    }
}

/// The characters of a name that count.
fn significant(name: &str) -> impl Iterator<Item = u8> {
    name.bytes().filter(|byte| !b"-_".contains(byte)).map(|byte| byte.to_ascii_lowercase())
}

impl FromStr for Encoding {
    type Err = UnknownEncoding;

    /// Letter case, `-` and `_` do not matter.
    fn from_str(name: &str) -> Result<Self, UnknownEncoding> {
        let name = name.trim();
        let by_label =
            |label: String| Self::from_whatwg(encoding_rs::Encoding::for_label(label.as_bytes())?);
        Self::by_name(name)
            .or_else(|| {
                by_label(name.replace('_', "-")).or_else(|| by_label(name.replace('-', "_")))
            })
            .ok_or_else(|| UnknownEncoding(name.to_owned()))
    }
}

impl PartialEq for Encoding {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for Encoding {}

impl std::hash::Hash for Encoding {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.name().hash(state);
    }
}

impl fmt::Display for Encoding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl fmt::Debug for Encoding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// A name that no [`Encoding`] has. Its message suggests one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct UnknownEncoding(String);

impl UnknownEncoding {
    fn nearest(&self) -> Option<Encoding> {
        let squeeze = |name: &str| significant(name).map(char::from).collect::<String>();
        let given = squeeze(&self.0);
        let distance = |name: &str| strsim::osa_distance(&squeeze(name), &given);
        let distances = Encoding::all()
            .filter_map(|encoding| Some((encoding.names().map(distance).min()?, encoding)));
        distances
            .min_by_key(|&(distance, _)| distance)
            .filter(|&(distance, _)| distance <= 3)
            .map(|(_, nearest)| nearest)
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
        if encoding_rs::Encoding::for_label(name.as_bytes()).is_some() {
            return write!(f, "the encoding {name:?} is unsupported");
        }
        write!(f, "unknown encoding {name:?}")?;
        self.nearest().map_or(Ok(()), |nearest| write!(f, "; did you mean {nearest}?"))
    }
}

impl std::error::Error for UnknownEncoding {}
