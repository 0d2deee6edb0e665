//! Encodings, their names, and their codecs.
//!
//! An [`Encoding`] is a row of the [table](table) of Unicode formats, or a code page. Its [`Kind`] says
//! how to make a decoder or an encoder, which the rest of the crate sees only as [trait objects](codec).

pub(crate) mod codec;
mod locale;
pub(crate) mod memory;
mod names;
mod registered;
mod table;

use std::fmt;

pub use names::{SuffixedEncoding, UnknownEncoding};
use unishift_scalar::Form;
use unishift_scalar::legacy::{Layout, Page};

use codec::{Decode, Encode};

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
pub struct Encoding(Identity);

#[derive(Clone, Copy)]
enum Identity {
    Unicode(&'static Spec),
    Page(Page),
}

/// A row of the table of encodings.
struct Spec {
    name: &'static str,
    description: &'static str,
    kind: Kind,
}

#[derive(Clone, Copy)]
pub(crate) enum Kind {
    /// UTF-8, or UTF-16 or UTF-32 in a stated byte order.
    Form(Form),
    /// The input says which encoding it has. As a target this is the form given, with a mark.
    Sniffed(Scope, Option<Form>),
    /// UTF-8 that may open with a mark, and as a target does.
    Signed,
    Page(Page),
    /// Any other. The decoder is told whether the policy is salvage.
    Codec {
        family: Family,
        decoder: fn(bool) -> Box<dyn Decode>,
        encoder: fn() -> Box<dyn Encode>,
    },
}

/// The encodings that a source may turn out to have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scope {
    Any,
    Utf16,
    Utf32,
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
        table::ALL.iter().copied().chain(Page::all().map(|page| Self(Identity::Page(page))))
    }

    /// The usual name, in lower case.
    pub fn name(self) -> &'static str {
        match self.0 {
            Identity::Unicode(spec) => spec.name,
            Identity::Page(page) => page.name(),
        }
    }

    /// Every other name, the [common ones](Self::common_aliases) first.
    pub fn aliases(self) -> &'static [&'static str] {
        names::aliases(self)
    }

    /// The few other names that people are likely to know it by.
    pub fn common_aliases(self) -> &'static [&'static str] {
        let all = self.aliases();
        &all[..all.iter().take_while(|alias| names::is_common(alias)).count()]
    }

    /// A few words on what the encoding is.
    pub fn description(self) -> &'static str {
        match self.0 {
            Identity::Unicode(spec) => spec.description,
            Identity::Page(page) => page.description(),
        }
    }

    /// A heading to list it under, such as `Unicode`, `DOS` or `Japanese`.
    pub fn group(self) -> &'static str {
        self.page().map_or("Unicode", Page::group)
    }

    #[inline]
    pub(crate) fn kind(self) -> Kind {
        match self.0 {
            Identity::Unicode(spec) => spec.kind,
            Identity::Page(page) => Kind::Page(page),
        }
    }

    pub(crate) fn of_page(page: Page) -> Self {
        Self(Identity::Page(page))
    }

    pub(crate) fn page(self) -> Option<Page> {
        if let Identity::Page(page) = self.0 { Some(page) } else { None }
    }

    /// Whether a source consumes a leading mark, and a target writes one.
    pub(crate) fn is_marked(self) -> bool {
        matches!(self.kind(), Kind::Sniffed(..) | Kind::Signed)
    }

    /// Whether, as a source, this leaves it to the input to say which encoding it has.
    pub(crate) fn is_sniffed(self) -> bool {
        matches!(self.kind(), Kind::Sniffed(..))
    }

    pub(crate) fn family(self) -> Family {
        match self.kind() {
            Kind::Codec { family, .. } => family,
            Kind::Page(page) if page.extends_ascii() && page.layout() == Layout::SingleByte => {
                Family::SingleByte
            }
            Kind::Page(page) if page.extends_ascii() => Family::MultiByte,
            Kind::Form(Form::Utf8) | Kind::Signed => Family::MultiByte,
            Kind::Form(_) | Kind::Sniffed(..) | Kind::Page(_) => Family::Opaque,
        }
    }

    /// The form that is written for this target, if it is one.
    pub(crate) fn form(self) -> Option<Form> {
        match self.kind() {
            Kind::Form(form) => Some(form),
            Kind::Sniffed(_, form) => form,
            Kind::Signed => Some(Form::Utf8),
            Kind::Codec { .. } | Kind::Page(_) => None,
        }
    }

    /// The encoding that reads what is written for this target, a mark being text.
    pub(crate) fn as_written(self) -> Self {
        [
            (Self::UTF_16, Self::UTF_16LE),
            (Self::UTF_32, Self::UTF_32LE),
            (Self::UTF_8_SIG, Self::UTF_8),
        ]
        .into_iter()
        .find_map(|(marked, written)| (self == marked).then_some(written))
        .unwrap_or(self)
    }

    /// Whether later releases may write the same text with other bytes.
    pub(crate) fn may_be_respelled(self) -> bool {
        [Self::SCSU, Self::SCSU_LINES, Self::SCSU_NUL].contains(&self)
    }

    fn unicode_named(name: &str) -> Option<Self> {
        table::ALL.iter().copied().find(|encoding| encoding.name() == name)
    }

    /// The encoding whose usual name this is.
    pub(crate) fn named(name: &str) -> Option<Self> {
        Self::unicode_named(name)
            .or_else(|| Page::named(name).map(|page| Self(Identity::Page(page))))
    }
}

impl PartialEq for Encoding {
    fn eq(&self, other: &Self) -> bool {
        match (self.0, other.0) {
            (Identity::Unicode(a), Identity::Unicode(b)) => std::ptr::eq(a, b),
            (Identity::Page(a), Identity::Page(b)) => a == b,
            _ => false,
        }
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
