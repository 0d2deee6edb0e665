//! The table of encodings. A new format needs one row here.

use std::sync::LazyLock;

use oem_cp::code_table as dos;
use unishift_scalar::Form;
use unishift_scalar::ace::Dude;
use unishift_scalar::bocu1::Bocu1;
use unishift_scalar::cesu8::Cesu8;
use unishift_scalar::legacy::{CodePage, Iso2022Jp, MultiByte, SingleByte};
use unishift_scalar::scsu::{Framing, ScsuDecoder, ScsuEncoder};
use unishift_scalar::span::{SpanDecoder, SpanEncoder};

use super::{Encoding, Family, Kind, Spec};
use crate::codec::boxed_decoder;
use crate::sniff::Scope;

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

/// A single-byte page, from a function that gives its upper half.
macro_rules! page {
    ($upper_half:expr) => {{
        static PAGE: LazyLock<Box<CodePage>> =
            LazyLock::new(|| Box::new(CodePage::new($upper_half)));
        codec!(SingleByte, SingleByte(&PAGE))
    }};
}

macro_rules! whatwg {
    ($name:ident) => {
        page!(|byte| CodePage::whatwg_char(encoding_rs::$name, byte))
    };
}

/// An ISO page that WHATWG replaces with a Windows one. They differ only where ISO has C1 controls.
macro_rules! iso_within {
    ($name:ident) => {
        page!(|byte| if byte < 0xA0 {
            Some(byte.into())
        } else {
            CodePage::whatwg_char(encoding_rs::$name, byte)
        })
    };
}

macro_rules! dos {
    ($table:ident) => {
        page!(|byte| dos::$table[usize::from(byte - 0x80)].into())
    };
}

macro_rules! multi_byte {
    ($name:ident) => {
        codec!(MultiByte, MultiByte(encoding_rs::$name))
    };
}

macro_rules! encodings {
    (
        constants { $($constant:ident: $name:literal $aliases:tt $description:literal $kind:expr;)* }
        by_name { $($other_name:literal $other_aliases:tt $other_description:literal $other_kind:expr;)* }
    ) => {
        $(static $constant: Spec = Spec { name: $name, aliases: &$aliases, description: $description, kind: $kind };)*

        impl Encoding {
            $(
                #[doc = concat!("`", $name, "`: ", $description, ".")]
                pub const $constant: Self = Self(&$constant);
            )*
        }

        pub(super) fn all() -> impl Iterator<Item = Encoding> {
            static BY_NAME: &[Spec] =
                &[$(Spec { name: $other_name, aliases: &$other_aliases, description: $other_description, kind: $other_kind }),*];
            [$(Encoding::$constant),*].into_iter().chain(BY_NAME.iter().map(Encoding))
        }
    };
}

encodings! {
    constants {
        AUTO: "auto" [] "whichever the input turns out to have; a source only" Kind::Sniffed(Scope::Any, None);
        UTF_8: "utf-8" ["cp65001"] "UTF-8" Kind::Form(Form::Utf8);
        UTF_16: "utf-16" ["unicode", "ucs-2", "csunicode", "iso-10646-ucs-2"] "UTF-16, read in either byte order, written little-endian with a mark"
            Kind::Sniffed(Scope::Utf16, Some(Form::Utf16Le));
        UTF_16LE: "utf-16le" ["ucs-2le"] "UTF-16, little-endian" Kind::Form(Form::Utf16Le);
        UTF_16BE: "utf-16be" ["ucs-2be"] "UTF-16, big-endian" Kind::Form(Form::Utf16Be);
        UTF_32: "utf-32" [] "UTF-32, read in either byte order, written little-endian with a mark"
            Kind::Sniffed(Scope::Utf32, Some(Form::Utf32Le));
        UTF_32LE: "utf-32le" ["ucs-4le"] "UTF-32, little-endian" Kind::Form(Form::Utf32Le);
        UTF_32BE: "utf-32be" ["ucs-4be"] "UTF-32, big-endian" Kind::Form(Form::Utf32Be);
        SCSU: "scsu" [] "the Standard Compression Scheme for Unicode" scsu!(Whole);
        SCSU_LINES: "scsu-lines" [] "SCSU, each line compressed alone" scsu!(Lines);
        SCSU_NUL: "scsu-nul" [] "SCSU, each NUL-terminated string compressed alone" scsu!(Nul);
        BOCU_1: "bocu-1" [] "Binary Ordered Compression for Unicode" codec!(Opaque, Bocu1::default());
        UNICMPRS_LE: "unicmprs-le" [] "Sybase span compression, little-endian"
            codec!(Opaque, |_salvage| SpanDecoder::<false>::default(), SpanEncoder::<false>);
        UNICMPRS_BE: "unicmprs-be" [] "Sybase span compression, big-endian"
            codec!(Opaque, |_salvage| SpanDecoder::<true>::default(), SpanEncoder::<true>);
        DUDE: "dude" [] "DUDE domain labels, one a line" codec!(Opaque, Dude::new(false));
        LDUDE: "ldude" [] "DUDE with reordered characters, one label a line" codec!(Opaque, Dude::new(true));
        CESU_8: "cesu-8" [] "UTF-8 with each surrogate spelled alone (Oracle's UTF8)"
            codec!(MultiByte, |salvage| Cesu8 { java: false, salvage }, Cesu8 { java: false, salvage: false });
        MUTF_8: "mutf-8" ["modified-utf-8"] "Java's modified UTF-8"
            codec!(MultiByte, |salvage| Cesu8 { java: true, salvage }, Cesu8 { java: true, salvage: false });
        ASCII: "ascii" ["us-ascii", "ansi_x3.4-1968", "iso646-us"] "7-bit ASCII" page!(|_| None);
        ISO_8859_1: "iso-8859-1" ["latin1", "l1", "cp819", "ibm819", "iso-ir-100", "csisolatin1", "iso_8859-1:1987"]
            "Western European (Latin-1)" page!(|byte| Some(byte.into()));
        WINDOWS_1252: "windows-1252" ["cp1252"] "Windows Western European" whatwg!(WINDOWS_1252);
    }
    by_name {
        "iso-8859-2" ["latin2"] "Central European" whatwg!(ISO_8859_2);
        "iso-8859-3" ["latin3"] "South European" whatwg!(ISO_8859_3);
        "iso-8859-4" ["latin4"] "North European" whatwg!(ISO_8859_4);
        "iso-8859-5" ["cyrillic"] "Cyrillic" whatwg!(ISO_8859_5);
        "iso-8859-6" ["arabic"] "Arabic" whatwg!(ISO_8859_6);
        "iso-8859-7" ["greek"] "Greek" whatwg!(ISO_8859_7);
        "iso-8859-8" ["hebrew", "iso-8859-8-i"] "Hebrew" whatwg!(ISO_8859_8);
        "iso-8859-9" ["latin5", "l5", "iso-ir-148", "csisolatin5", "iso_8859-9:1989"] "Turkish" iso_within!(WINDOWS_1254);
        "iso-8859-10" ["latin6"] "Nordic" whatwg!(ISO_8859_10);
        "iso-8859-11" ["tis-620"] "Thai" iso_within!(WINDOWS_874);
        "iso-8859-13" ["latin7"] "Baltic" whatwg!(ISO_8859_13);
        "iso-8859-14" ["latin8"] "Celtic" whatwg!(ISO_8859_14);
        "iso-8859-15" ["latin9"] "Western European with the euro sign" whatwg!(ISO_8859_15);
        "iso-8859-16" ["latin10"] "South-Eastern European" whatwg!(ISO_8859_16);
        "windows-874" ["cp874"] "Windows Thai" whatwg!(WINDOWS_874);
        "windows-1250" ["cp1250"] "Windows Central European" whatwg!(WINDOWS_1250);
        "windows-1251" ["cp1251"] "Windows Cyrillic" whatwg!(WINDOWS_1251);
        "windows-1253" ["cp1253"] "Windows Greek" whatwg!(WINDOWS_1253);
        "windows-1254" ["cp1254"] "Windows Turkish" whatwg!(WINDOWS_1254);
        "windows-1255" ["cp1255"] "Windows Hebrew" whatwg!(WINDOWS_1255);
        "windows-1256" ["cp1256"] "Windows Arabic" whatwg!(WINDOWS_1256);
        "windows-1257" ["cp1257"] "Windows Baltic" whatwg!(WINDOWS_1257);
        "windows-1258" ["cp1258"] "Windows Vietnamese" whatwg!(WINDOWS_1258);
        "koi8-r" [] "Russian" whatwg!(KOI8_R);
        "koi8-u" [] "Ukrainian" whatwg!(KOI8_U);
        "macintosh" ["mac-roman"] "Mac OS Roman" whatwg!(MACINTOSH);
        "x-mac-cyrillic" ["mac-cyrillic"] "Mac OS Cyrillic" whatwg!(X_MAC_CYRILLIC);
        "x-user-defined" [] "ASCII, and private-use characters for the other bytes" whatwg!(X_USER_DEFINED);
        "cp437" ["ibm437", "437"] "DOS United States" dos!(DECODING_TABLE_CP437);
        "cp720" ["ibm720", "720"] "DOS Arabic" dos!(DECODING_TABLE_CP720);
        "cp737" ["ibm737", "737"] "DOS Greek" dos!(DECODING_TABLE_CP737);
        "cp775" ["ibm775", "775"] "DOS Baltic" dos!(DECODING_TABLE_CP775);
        "cp850" ["ibm850", "850"] "DOS Western European" dos!(DECODING_TABLE_CP850);
        "cp852" ["ibm852", "852"] "DOS Central European" dos!(DECODING_TABLE_CP852);
        "cp855" ["ibm855", "855"] "DOS Cyrillic" dos!(DECODING_TABLE_CP855);
        "cp857" ["ibm857", "857"] "DOS Turkish" dos!(DECODING_TABLE_CP857);
        "cp858" ["ibm858", "858"] "DOS Western European with the euro sign" dos!(DECODING_TABLE_CP858);
        "cp860" ["ibm860", "860"] "DOS Portuguese" dos!(DECODING_TABLE_CP860);
        "cp861" ["ibm861", "861"] "DOS Icelandic" dos!(DECODING_TABLE_CP861);
        "cp862" ["ibm862", "862"] "DOS Hebrew" dos!(DECODING_TABLE_CP862);
        "cp863" ["ibm863", "863"] "DOS Canadian French" dos!(DECODING_TABLE_CP863);
        "cp865" ["ibm865", "865"] "DOS Nordic" dos!(DECODING_TABLE_CP865);
        "cp866" ["ibm866", "866"] "DOS Russian" dos!(DECODING_TABLE_CP866);
        "cp869" ["ibm869", "869"] "DOS Modern Greek" dos!(DECODING_TABLE_CP869);
        "shift_jis" ["sjis", "cp932", "windows-31j"] "Japanese, with Microsoft's additions" multi_byte!(SHIFT_JIS);
        "euc-jp" [] "Japanese" multi_byte!(EUC_JP);
        "iso-2022-jp" [] "Japanese, 7-bit" codec!(Opaque, Iso2022Jp::default());
        "gbk" ["gb2312", "cp936", "euc-cn"] "Simplified Chinese" multi_byte!(GBK);
        "gb18030" [] "Chinese national standard" multi_byte!(GB18030);
        "big5" ["cp950", "big5-hkscs"] "Traditional Chinese" multi_byte!(BIG5);
        "euc-kr" ["cp949", "uhc"] "Korean, with Microsoft's additions" multi_byte!(EUC_KR);
    }
}
