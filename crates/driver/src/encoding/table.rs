//! The table of the encodings that are not code pages. A new format needs one row here.

use unishift_scalar::Form;
use unishift_scalar::ace::Dude;
use unishift_scalar::bocu1::Bocu1;
use unishift_scalar::cesu8::Cesu8;
use unishift_scalar::legacy::Page;
use unishift_scalar::scsu::{Framing, ScsuDecoder, ScsuEncoder};
use unishift_scalar::span::{SpanDecoder, SpanEncoder};
use unishift_scalar::utf7::Utf7;

use super::codec::boxed_decoder;
use super::{Appending, Encoding, Facts, Family, Identity, Kind, Scope, Spec};

macro_rules! codec {
    ($family:ident, $both:expr) => {
        codec!($family, |_salvage| $both, $both)
    };
    ($family:ident, |$salvage:ident| $decoder:expr, $encoder:expr) => {
        Kind::Codec {
            family: Family::$family,
            decoder: |$salvage| boxed_decoder($decoder),
            encoder: || Box::new($encoder),
        }
    };
}

macro_rules! scsu {
    ($framing:ident) => {
        codec!(
            Opaque,
            |_salvage| ScsuDecoder::new(Framing::$framing),
            ScsuEncoder::new(Framing::$framing)
        )
    };
}

macro_rules! facts {
    () => {
        Facts::USUAL
    };
    ($facts:expr) => {
        $facts
    };
}

/// A row has a constant, a name, a description, a kind and, unless they are the usual ones, facts.
macro_rules! encodings {
    ($($constant:ident: $name:literal $description:literal $kind:expr $(, $facts:expr)?;)*) => {
        $(static $constant: Spec = Spec { name: $name, description: $description, kind: $kind, facts: facts!($($facts)?) };)*

        impl Encoding {
            $(
                #[doc = concat!("`", $name, "`: ", $description, ".")]
                pub const $constant: Self = Self(Identity::Unicode(&$constant));
            )*
        }

        static ALL: &[Encoding] = &[$(Encoding::$constant),*];
    };
}

const fn page(name: &str) -> Encoding {
    Encoding(Identity::Page(Page::named(name).expect("the generator has such a page")))
}

impl Encoding {
    /// `ascii`: 7-bit ASCII.
    pub const ASCII: Self = page("ascii");
    /// `iso-8859-1`: Western European (Latin-1).
    pub const ISO_8859_1: Self = page("iso-8859-1");
    /// `windows-1252`: Windows Western European.
    pub const WINDOWS_1252: Self = page("windows-1252");

    /// Every encoding, [`AUTO`](Self::AUTO) included.
    pub fn all() -> impl Iterator<Item = Self> {
        ALL.iter().copied().chain(Page::all().map(|page| Self(Identity::Page(page))))
    }

    pub(super) fn unicode_named(name: &str) -> Option<Self> {
        ALL.iter().copied().find(|encoding| encoding.name() == name)
    }

    /// The encoding whose usual name this is.
    pub(crate) fn named(name: &str) -> Option<Self> {
        Self::unicode_named(name)
            .or_else(|| Page::named(name).map(|page| Self(Identity::Page(page))))
    }
}

const CHANGES_ASCII: Facts = Facts { changes_ascii: true, ..Facts::USUAL };

/// The standard leaves the choice of windows and modes to the encoder.
const FRAMED_SCSU: Facts = Facts {
    is_compressed: true,
    looks_ahead_for_space: true,
    bytes_may_vary: true,
    ..Facts::USUAL
};

const WHOLE_SCSU: Facts = Facts {
    appending: Appending::Impossible(
        "scsu cannot be added to, since its bytes depend on all before them; scsu-lines can",
    ),
    ..FRAMED_SCSU
};

const BOCU: Facts =
    Facts { is_compressed: true, appending: Appending::After(b"\xFF"), ..Facts::USUAL };

/// They lack only U+FFFF, which opens a span.
const SPANS: Facts = Facts {
    is_compressed: true,
    looks_ahead_for_space: true,
    note_on_lack: " (the text may already be compressed)",
    ..Facts::USUAL
};

encodings! {
    AUTO: "auto" "whichever the input turns out to have; a source only" Kind::Sniffed(Scope::Any, None);
    UTF_8: "utf-8" "UTF-8" Kind::Form(Form::Utf8);
    UTF_8_SIG: "utf-8-sig" "UTF-8, read with or without a mark, written with one" Kind::Signed, CHANGES_ASCII;
    UTF_16: "utf-16" "UTF-16, read in either byte order, written little-endian with a mark"
        Kind::Sniffed(Scope::Utf16, Some(Form::Utf16Le));
    UTF_16LE: "utf-16le" "UTF-16, little-endian" Kind::Form(Form::Utf16Le);
    UTF_16BE: "utf-16be" "UTF-16, big-endian" Kind::Form(Form::Utf16Be);
    UTF_32: "utf-32" "UTF-32, read in either byte order, written little-endian with a mark"
        Kind::Sniffed(Scope::Utf32, Some(Form::Utf32Le));
    UTF_32LE: "utf-32le" "UTF-32, little-endian" Kind::Form(Form::Utf32Le);
    UTF_32BE: "utf-32be" "UTF-32, big-endian" Kind::Form(Form::Utf32Be);
    SCSU: "scsu" "the Standard Compression Scheme for Unicode" scsu!(Whole), WHOLE_SCSU;
    SCSU_LINES: "scsu-lines" "SCSU, each line compressed alone" scsu!(Lines), FRAMED_SCSU;
    SCSU_NUL: "scsu-nul" "SCSU, each NUL-terminated string compressed alone" scsu!(Nul), FRAMED_SCSU;
    BOCU_1: "bocu-1" "Binary Ordered Compression for Unicode" codec!(Opaque, Bocu1::default()), BOCU;
    UNICMPRS_LE: "unicmprs-le" "Sybase span compression, little-endian"
        codec!(Opaque, |_salvage| SpanDecoder::<false>::default(), SpanEncoder::<false>), SPANS;
    UNICMPRS_BE: "unicmprs-be" "Sybase span compression, big-endian"
        codec!(Opaque, |_salvage| SpanDecoder::<true>::default(), SpanEncoder::<true>), SPANS;
    DUDE: "dude" "DUDE domain labels, one a line" codec!(Opaque, Dude::new(false));
    LDUDE: "ldude" "DUDE with reordered characters, one label a line" codec!(Opaque, Dude::new(true));
    CESU_8: "cesu-8" "UTF-8 with each surrogate spelled alone (Oracle's UTF8)"
        codec!(MultiByte, |salvage| Cesu8 { java: false, salvage }, Cesu8 { java: false, salvage: false });
    MUTF_8: "mutf-8" "Java's modified UTF-8"
        codec!(MultiByte, |salvage| Cesu8 { java: true, salvage }, Cesu8 { java: true, salvage: false }),
        CHANGES_ASCII;
    UTF_7: "utf-7" "UTF-7, for mail" codec!(Opaque, Utf7::new(false));
    UTF_7_IMAP: "utf-7-imap" "UTF-7 as in the names of IMAP's folders" codec!(Opaque, Utf7::new(true));
}
