//! Files that say what encoding other files have. Only a person can tell which files they mean.

use super::head::Head;
use crate::Encoding;

const NAMES: &[&str] = &[
    "pom.xml",
    "build.xml",
    "web.xml",
    "server.xml",
    "encodings.xml",
    "build.gradle",
    "build.gradle.kts",
    "build.sbt",
    ".editorconfig",
    ".gitattributes",
    ".htaccess",
    "httpd.conf",
    "apache2.conf",
    "nginx.conf",
    "web.config",
    "php.ini",
    ".user.ini",
    "my.cnf",
    "my.ini",
    "Doxyfile",
    "settings.json",
    "org.eclipse.core.resources.prefs",
];
/// A line that names an encoding has one of these words too.
const KEYS: &[&str] =
    &["encoding", "charset", "character-set", "character_set", "set names", "iconv"];

pub(super) fn is_settings(head: &Head) -> bool {
    head.has_name(NAMES)
}

/// Adds the code pages that `line`, which is in lower case, names in a setting.
pub(super) fn add_named_pages(line: &[u8], pages: &mut Vec<Encoding>) {
    let Ok(line) = str::from_utf8(line.trim_ascii()) else { return };
    // An XML declaration is about its own file.
    if line.starts_with(['#', ';'])
        || line.starts_with("<?xml")
        || !KEYS.iter().any(|key| line.contains(key))
    {
        return;
    }
    let words = line
        .split(|character: char| !character.is_ascii_alphanumeric() && !"-_".contains(character));
    // Some aliases are everyday words or numbers, such as `greek` and `500`.
    let is_name = |word: &&str| {
        word.len() > 3 && word.contains(char::is_numeric) && word.contains(char::is_alphabetic)
            || ["gbk", "sjis", "shift_jis", "shift-jis", "euc-jp", "euc-kr", "euc-tw"]
                .contains(word)
    };
    for encoding in words.filter(is_name).filter_map(|word| word.parse::<Encoding>().ok()) {
        if encoding.page().is_some() && !pages.contains(&encoding) {
            pages.push(encoding);
        }
    }
}
