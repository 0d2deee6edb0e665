//! The formats that have their own names for encodings.

use crate::Encoding;

/// Each label with one of our names. The first label of an encoding is the one that is written.
type Labels = &'static [(&'static str, &'static str)];

pub(super) const LATEX: Labels = &[
    ("utf8", "utf-8"),
    ("utf8x", "utf-8"),
    ("utf-8", "utf-8"),
    ("ascii", "ascii"),
    ("latin1", "iso-8859-1"),
    ("latin2", "iso-8859-2"),
    ("latin3", "iso-8859-3"),
    ("latin4", "iso-8859-4"),
    ("latin5", "iso-8859-9"),
    ("latin9", "iso-8859-15"),
    ("latin10", "iso-8859-16"),
    ("iso88595", "iso-8859-5"),
    ("iso-8859-7", "iso-8859-7"),
    ("cp437", "cp437"),
    ("cp437de", "cp437"),
    ("cp850", "cp850"),
    ("cp852", "cp852"),
    ("cp855", "cp855"),
    ("cp858", "cp858"),
    ("cp865", "cp865"),
    ("cp866", "cp866"),
    ("cp1250", "cp1250"),
    ("cp1251", "cp1251"),
    ("cp1252", "cp1252"),
    ("ansinew", "cp1252"),
    ("cp1257", "cp1257"),
    ("koi8-r", "koi8-r"),
    ("koi8-u", "koi8-u"),
    ("applemac", "macintosh"),
    ("macce", "mac-centraleurope"),
    ("maccyr", "mac-cyrillic"),
];

pub(super) const GEDCOM: Labels = &[
    ("UTF-8", "utf-8"),
    ("UNICODE", "utf-16"),
    ("ASCII", "ascii"),
    ("ANSI", "cp1252"),
    ("IBMPC", "cp437"),
    ("MACINTOSH", "macintosh"),
];

/// The numbers that Windows has for encodings which extend ASCII.
const CODE_PAGES: [u16; 44] = [
    65001, 1250, 1251, 1252, 1253, 1254, 1255, 1256, 1257, 1258, 874, 932, 936, 949, 950, 437, 737,
    775, 850, 852, 855, 857, 858, 860, 861, 862, 863, 865, 866, 869, 20127, 20866, 21866, 28591,
    28592, 28593, 28594, 28595, 28596, 28597, 28598, 28599, 28605, 54936,
];

pub(super) fn meaning(labels: Labels, label: &str) -> Option<&'static str> {
    labels.iter().find(|(known, _)| known.eq_ignore_ascii_case(label)).map(|&(_, name)| name)
}

pub(super) fn first_for(labels: Labels, encoding: Encoding) -> Option<String> {
    labels.iter().find(|(_, name)| name.parse() == Ok(encoding)).map(|&(label, _)| label.into())
}

pub(super) fn code_page_number(encoding: Encoding) -> Option<String> {
    let is_its = |number: &&u16| format!("cp{number}").parse() == Ok(encoding);
    CODE_PAGES.iter().find(is_its).map(u16::to_string)
}

pub(super) fn of_database(prefix: &str, encoding: Encoding) -> Option<String> {
    // MySQL's `utf8` lacks the characters beyond the BMP.
    if encoding == Encoding::UTF_8 {
        return Some(if prefix == "mysql:" { "utf8mb4" } else { "UTF8" }.into());
    }
    encoding.aliases().iter().find_map(|alias| alias.strip_prefix(prefix)).map(str::to_owned)
}

/// Browsers take some ISO pages for their Windows supersets.
pub(crate) fn as_browsers_read(named: Encoding) -> Encoding {
    let superset = match named.name() {
        "ascii" | "iso-8859-1" => "windows-1252",
        "iso-8859-9" => "windows-1254",
        "iso-8859-11" => "windows-874",
        _ => return named,
    };
    Encoding::named(superset).expect("the generator has such a page")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_label_stands_for_an_encoding() {
        for (_, name) in LATEX.iter().chain(GEDCOM) {
            assert!(name.parse::<Encoding>().is_ok(), "{name}");
        }
        for number in CODE_PAGES {
            assert!(format!("cp{number}").parse::<Encoding>().is_ok(), "{number}");
        }
    }
}
