//! One declaration: what it means, and what would make it true of another encoding.

use std::ops::Range;

use super::labels;
use crate::Encoding;
use crate::encoding::Family;

/// How a `meta` that is given to a page opens and closes. So closed, it is well-formed XHTML too.
const NEW_META: [&str; 2] = ["<meta charset=\"", "\"/>"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Style {
    Xml,
    /// An XML declaration without an encoding, and so of UTF-8 or UTF-16 with a BOM.
    BareXml,
    Html,
    /// The place for a `meta`, in a whole page that has none.
    BareHtml,
    Css,
    CodingLine,
    Gettext,
    Mail,
    /// What a server page tells the browser.
    Header,
    /// What a server page tells the server.
    Directive,
    /// The number of a Windows code page.
    CodePage,
    MySql,
    Postgres,
    Latex,
    Pod,
    VimScript,
    Gedcom,
}

impl Style {
    pub fn name(self) -> &'static str {
        match self {
            Self::Xml | Self::BareXml => "XML declaration",
            Self::Html | Self::BareHtml => "meta element",
            Self::Css => "@charset rule",
            Self::CodingLine => "coding line",
            Self::Gettext => "gettext header",
            Self::Mail | Self::Header => "Content-Type header",
            Self::Directive => "page directive",
            Self::CodePage => "code page directive",
            Self::MySql => "SET NAMES statement",
            Self::Postgres => "client_encoding statement",
            Self::Latex => "inputenc option",
            Self::Pod => "=encoding command",
            Self::VimScript => "scriptencoding command",
            Self::Gedcom => "CHAR line",
        }
    }

    /// Mail can hold parts in other encodings, or binary ones, which a new name would not mend.
    pub fn can_be_updated(self) -> bool {
        self != Self::Mail
    }

    /// Whether it only marks a place where the document could say something.
    pub fn is_bare(self) -> bool {
        matches!(self, Self::BareXml | Self::BareHtml)
    }

    /// Whether it has its own list of names, so that an unknown one is an encoding that we lack and no placeholder.
    pub fn has_own_names(self) -> bool {
        matches!(self, Self::CodePage | Self::MySql | Self::Postgres | Self::Latex | Self::Gedcom)
    }

    /// Whether it is part of a program, which may say another encoding than its file has on purpose.
    pub fn is_statement(self) -> bool {
        self.has_own_names()
            || matches!(self, Self::Header | Self::Directive | Self::Pod | Self::VimScript)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Declaration {
    pub style: Style,
    /// The encoding's name as it is written, and where.
    pub label: String,
    pub place: Range<usize>,
}

/// What a declaration needs in order to be true of a target.
#[derive(PartialEq)]
pub(crate) enum Correction {
    Nothing,
    /// This in its place.
    Text(String),
    /// Its format has no name for the target.
    Impossible,
}

impl Declaration {
    /// The encoding that the label names, if it is known.
    pub fn named(&self) -> Option<Encoding> {
        let label = &self.label.to_ascii_lowercase();
        let name = match (self.style, label.as_str()) {
            (Style::BareXml, _) => "utf-8",
            (Style::MySql, _) => &format!("mysql:{label}"),
            (Style::Postgres, _) => &format!("postgres:{label}"),
            (Style::CodePage, _) => &format!("cp{label}"),
            (Style::Latex, _) => labels::meaning(labels::LATEX, label)?,
            (Style::Gedcom, _) => labels::meaning(labels::GEDCOM, label).unwrap_or(label),
            (Style::CodingLine, "euc-japan" | "japanese-iso-8bit") => "euc-jp",
            (Style::CodingLine, "chinese-iso-8bit") => "gbk",
            (Style::CodingLine, label) => {
                label.strip_prefix("iso-").filter(|rest| rest.starts_with("latin")).unwrap_or(label)
            }
            _ => label,
        };
        // The empty name would be the locale's.
        if name.is_empty() {
            return None;
        }
        name.parse().ok().filter(|&encoding| encoding != Encoding::AUTO)
    }

    /// The encoding that the document's readers take the label to mean.
    pub fn meant(&self) -> Option<Encoding> {
        let named = self.named()?;
        if !matches!(self.style, Style::Html | Style::Header) {
            return Some(named);
        }
        Some(labels::as_browsers_read(named))
    }

    /// The code page that this speaks for, if it counts as evidence.
    pub fn evidence(&self) -> Option<Encoding> {
        self.meant().filter(|encoding| self.style.can_be_updated() && encoding.page().is_some())
    }

    /// `has_bom` says that the text will open with one.
    pub fn correction(&self, target: Encoding, has_bom: bool) -> Correction {
        let registered = target.registered_name(has_bom);
        let is_true = |declared: Encoding| {
            let is_unicode_subset = target == Encoding::ASCII && declared == Encoding::UTF_8;
            declared == target || is_unicode_subset || declared.registered_name(false) == registered
        };
        let name = match (self.style, self.named()) {
            (Style::BareHtml, _) => return Correction::Nothing,
            _ if self.label.eq_ignore_ascii_case(&registered) => return Correction::Nothing,
            (Style::BareXml, _) if ["UTF-8", "US-ASCII", "UTF-16"].contains(&&*registered) => {
                return Correction::Nothing;
            }
            (Style::BareXml, _) => Some(format!(" encoding=\"{registered}\"")),
            // After a BOM, Python takes no other name for it.
            (Style::CodingLine, Some(_)) if has_bom && registered == "UTF-8" => {
                Some("utf-8".into())
            }
            (_, Some(named)) if is_true(named) || self.meant().is_some_and(is_true) => {
                return Correction::Nothing;
            }
            (style, None) if style.has_own_names() => None,
            // Elsewhere an unknown name is a placeholder, or means something to one program.
            (style, None) if style != Style::Xml => return Correction::Nothing,
            (Style::Gedcom, _) if registered == "UTF-16" => Some("UNICODE".into()),
            // Their readers look for them in ASCII.
            (style, _) if style.is_statement() && target.family() == Family::Opaque => None,
            (Style::MySql, _) => labels::of_database("mysql:", target.as_written()),
            (Style::Postgres, _) => labels::of_database("postgres:", target.as_written()),
            (Style::CodePage, _) => labels::code_page_number(target.as_written()),
            (Style::Latex, _) => labels::first_for(labels::LATEX, target.as_written()),
            (Style::Gedcom, _) => labels::first_for(labels::GEDCOM, target.as_written()),
            (Style::CodingLine | Style::VimScript, _) => Some(registered.to_ascii_lowercase()),
            _ => Some(registered),
        };
        name.map_or(Correction::Impossible, Correction::Text)
    }

    /// The `meta` for a page that has none.
    pub fn new_meta(target: Encoding) -> String {
        [NEW_META[0], &target.registered_name(false), NEW_META[1]].concat()
    }

    /// The place of this whole `meta`, if it is a [new one](Self::new_meta) in narrow text.
    pub fn place_of_new_meta(&self) -> Range<usize> {
        self.place.start.saturating_sub(NEW_META[0].len())..self.place.end + NEW_META[1].len()
    }
}
