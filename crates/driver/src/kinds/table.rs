//! The table of kinds. The first row that fits a file is its kind, so signs in the content come before names.

use std::fmt;
use std::str::FromStr;

use super::declaration::{Style, Syntax, starts_with_any};
use super::head::Head;
use super::row::Treatment::{self, *};
use super::row::{FileKind, Row, Undeclared};
use super::{binary, mail, settings, signs};
use crate::bytes::start_of;

const COUNTS_BYTES: &str = "its lengths count bytes";
const HOLDS_NUMBERS: &str = "it has numbers and fields of fixed size among its text";
pub(super) const HIDES_SHEBANG: &str = "a byte order mark hides its first line from the system";
pub(super) const REFUSE_BOM: &str = "many parsers refuse a byte order mark";
const IS_DECLARED: &str = "its reader goes by its declaration";

const fn row(
    name: &'static str,
    treatment: Treatment,
    description: &'static str,
    reason: &'static str,
) -> Row {
    Row {
        name,
        treatment,
        description,
        reason,
        extensions: &[],
        test: |_| false,
        syntax: None,
        undeclared: Undeclared::Harmless,
    }
}

impl Row {
    const fn by(self, test: fn(&Head) -> bool) -> Self {
        Self { test, ..self }
    }

    const fn named(self, extensions: &'static [&'static str]) -> Self {
        Self { extensions, ..self }
    }

    const fn with(self, syntax: Syntax) -> Self {
        Self { syntax: Some(syntax), ..self }
    }

    const fn undeclared(self, undeclared: Undeclared) -> Self {
        Self { undeclared, ..self }
    }
}

/// The bytes that detection shows to the same tests.
fn start<'a>(head: &Head<'a>) -> &'a [u8] {
    start_of(head.bytes, binary::HEAD)
}

const WINDOWS_SOURCES: &[&str] = &[
    "c",
    "cc",
    "cpp",
    "cxx",
    "h",
    "hh",
    "hpp",
    "hxx",
    "inl",
    "idl",
    "cs",
    "vb",
    "fs",
    "cshtml",
    "vbhtml",
    "sln",
    "csproj",
    "vbproj",
    "fsproj",
    "vcproj",
    "vcxproj",
    "filters",
    "props",
    "targets",
    "resx",
    "xaml",
    "pas",
    "dpr",
    "dpk",
    "dproj",
    "groupproj",
    "inc",
    "dfm",
    "fmx",
    "nsi",
    "nsh",
    "nlf",
    "iss",
    "isl",
    "ahk",
    "au3",
];

#[rustfmt::skip]
static ROWS: &[Row] = &[
    row("dbase", Binary, "dBase and FoxPro tables, and their memo files", HOLDS_NUMBERS)
        .by(|head| binary::is_dbase_table(start(head)) || binary::is_dbase_memo(start(head))),
    row("resources", Binary, "Compiled Windows resources", HOLDS_NUMBERS)
        .by(|head| binary::is_compiled_resource(start(head))),
    row("nls", Binary, "Windows' tables of code pages", HOLDS_NUMBERS)
        .by(|head| binary::is_nls_table(start(head))),
    row("ebcdic-records", Binary, "EBCDIC records with packed numbers or length words", HOLDS_NUMBERS)
        .by(|head| binary::is_ebcdic_records(start(head))),

    row("serialized", Protected, "PHP's serialized values and sessions", COUNTS_BYTES).by(signs::is_serialized),
    row("pickle", Protected, "Python's pickles", COUNTS_BYTES).by(signs::is_pickle),
    row("marc", Protected, "Library records in ISO 2709", COUNTS_BYTES).by(signs::is_marc),
    row("warc", Protected, "Web archives, and saved HTTP responses", COUNTS_BYTES).by(signs::is_warc),
    row("vcs-dump", Protected, "Subversion dumps, git fast-export streams, RCS and SCCS files", COUNTS_BYTES)
        .by(signs::is_vcs_dump),
    row("torrent", Protected, "BitTorrent's files", COUNTS_BYTES).by(signs::is_bencoded),
    row("info", Protected, "GNU Info manuals", "its table of nodes counts bytes").by(signs::is_info),
    row("packed", Protected, "Shell archives and yEnc", "it checks the lengths of the files in it").by(signs::is_packed),
    row("signed", Protected, "Text with a PGP signature", "its signature is of these very bytes")
        .by(|head| head.opens_with(&["-----BEGIN PGP SIGNED MESSAGE-----"])),
    row("mail", Protected, "Messages, news, mbox and Maildir", "each of its parts names its own encoding")
        .by(mail::is_mail),
    row("rtf", Protected, "Rich Text Format", "each of its fonts has its own encoding")
        .by(|head| head.opens_with(&["{\\rtf"])),
    row("postscript", Protected, "PostScript", "its bytes are places in its fonts")
        .by(|head| head.opens_with(&["%!PS", "\x04%!"])),
    row("dxf", Protected, "AutoCAD's drawings", "its version and its header fix its encoding").by(signs::is_dxf),
    row("ofx", Protected, "Bank statements in OFX 1", "its header fixes its encoding")
        .by(|head| head.code.starts_with(b"OFXHEADER:")),
    row("edi", Protected, "EDIFACT, X12 and HL7 messages", "its header fixes its encoding").by(signs::is_edi),
    row("vcard", Protected, "vCard 2.1 and vCalendar 1.0", "each of its fields names its own encoding")
        .by(signs::is_vcard),
    row("hunspell", Protected, "An .aff with its .dic; hyphenation patterns and thesauri",
        "its flags are bytes, and one file names the encoding of another").by(signs::is_hunspell),
    row("registry", Protected, "Exports of the Windows registry", "its first line fixes its encoding")
        .by(|head| head.opens_with(&["REGEDIT4", "Windows Registry Editor Version "])),

    row("properties", ByConvention, "Java's .properties", "Java's Properties.load reads Latin-1").named(&["properties"]),
    row("batch", ByConvention, ".bat and .cmd", "cmd.exe reads the console's code page").named(&["bat", "cmd"]),
    row("vba", ByConvention, "Exported modules of Visual Basic, and .vbs", "Visual Basic reads the system's code page")
        .named(&["vbs"]).by(signs::is_vba),
    row("inf", ByConvention, "Windows' setup information", "Windows reads UTF-16 or the system's code page")
        .by(signs::is_inf),

    row("powershell", NeedsMark, ".ps1, .psm1 and .psd1, but for those that open with #!",
        "without a byte order mark, Windows PowerShell reads the system's code page")
        .by(|head| head.has_extension(&["ps1", "psm1", "psd1"]) && (head.has_bom || !head.opens_with(&["#!"]))),

    row("windows-source", KeepsMark, "Sources and projects of Visual Studio, Delphi and installers, by their extensions",
        "without its byte order mark, the compiler reads the system's code page")
        .by(|head| head.has_bom && head.has_extension(WINDOWS_SOURCES)),

    row("settings", Settings, "pom.xml, .editorconfig, .htaccess and the like", "it may name the encoding of other files")
        .by(settings::is_settings),

    row("rc", Declared, "Resource scripts: #pragma code_page", IS_DECLARED)
        .by(signs::is_resource_script).with(Syntax::Resources).undeclared(Undeclared::Protected),
    row("sql", Declared, "SQL dumps: SET NAMES, character_set_client, client_encoding", IS_DECLARED)
        .named(&["sql"]).by(signs::is_sql).with(Syntax::Sql),
    row("gedcom", Declared, "Family trees: CHAR", IS_DECLARED)
        .by(|head| head.code == b"0 HEAD").with(Syntax::Gedcom),
    row("jsp", Declared, "JSP: pageEncoding, contentType, meta", IS_DECLARED)
        .named(&["jsp", "jspf", "jspx", "tagx"]).by(signs::is_jsp).with(Syntax::ServerPage).undeclared(Undeclared::Doubtful),
    row("asp", Declared, "ASP: CodePage, Charset, meta", IS_DECLARED)
        .named(&["asp", "asa", "aspx", "ascx"]).by(|head| head.code.starts_with(b"<%@"))
        .with(Syntax::ServerPage).undeclared(Undeclared::Doubtful),
    row("php", Declared, "PHP: header, default_charset, meta", IS_DECLARED)
        .named(&["php", "php3", "php4", "php5", "phtml"]).by(signs::is_php)
        .with(Syntax::ServerPage),
    row("latex", Declared, "LaTeX: inputenc", IS_DECLARED)
        .named(&["tex", "ltx", "sty", "cls"]).with(Syntax::Latex)
        .by(|head| starts_with_any(head.code, &["\\documentclass", "\\usepackage", "\\RequirePackage"])),
    row("pod", Declared, "Perl: =encoding", IS_DECLARED)
        .named(&["pod", "pm", "pl"]).by(signs::is_perl).with(Syntax::Pod),
    row("vim", Declared, "Vim scripts: scriptencoding", IS_DECLARED)
        .named(&["vim"]).by(signs::is_vim_script).with(Syntax::Vim),

    row("html", Declared, "HTML: meta", IS_DECLARED)
        .by(|head| head.declares(&[Style::Html, Style::BareHtml]) || starts_with_any(head.code, &["<!DOCTYPE html", "<!DOCTYPE HTML", "<!doctype html", "<html", "<HTML"]))
        .with(Syntax::Html),
    row("xml", Declared, "XML: its declaration", IS_DECLARED).by(|head| head.declares(&[Style::Xml, Style::BareXml])),
    row("css", Declared, "Style sheets: @charset", IS_DECLARED).by(|head| head.declares(&[Style::Css])),
    row("gettext", Declared, "gettext's catalogues: the header", IS_DECLARED).by(|head| head.declares(&[Style::Gettext])),
    row("coding-line", Declared, "Any text with a coding line of Python, Ruby, Emacs, Vim or TeX", IS_DECLARED)
        .by(|head| head.declares(&[Style::CodingLine])),

    row("script", TakesNoMark, "Scripts that open with #!", HIDES_SHEBANG)
        .by(|head| head.opens_with(&["#!"])),
    row("json", TakesNoMark, "JSON", REFUSE_BOM).named(&["json"]).by(signs::is_json),
];

impl FileKind {
    /// Every kind, in the order in which they are tried. Later releases may add more.
    pub fn all() -> impl Iterator<Item = Self> {
        ROWS.iter().map(Self)
    }

    pub(super) fn of(head: &Head) -> Option<Self> {
        Self::all().find(|kind| (kind.0.test)(head) || head.has_extension(kind.0.extensions))
    }

    /// The kind of a file whose only sign is a coding line at its end.
    pub(super) fn with_coding_line() -> Self {
        "coding-line".parse().expect("the table has it")
    }
}

/// A name that no [`FileKind`] has.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct UnknownKind(String);

impl fmt::Display for UnknownKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "unknown kind of file {:?}", self.0)
    }
}

impl std::error::Error for UnknownKind {}

impl FromStr for FileKind {
    type Err = UnknownKind;

    /// Letter case does not matter.
    fn from_str(name: &str) -> Result<Self, UnknownKind> {
        let found = Self::all().find(|kind| kind.name().eq_ignore_ascii_case(name));
        found.ok_or_else(|| UnknownKind(name.into()))
    }
}
