//! The tests that recognise kinds of text. Each looks where its format puts its sign, so prose that quotes one is
//! prose, and each gives up within a few bytes on a file that is not its own.
//!
//! The kinds that have statements go only by the name, the first line and the first line of code, since the
//! [updater](super::updater) must know them as the text passes.

use super::declaration::starts_with_any;
use super::head::{Head, is_one_of};

fn digits(text: &[u8]) -> usize {
    text.iter().take_while(|byte| byte.is_ascii_digit()).count()
}

/// What follows `opening` and a number at the start of `text`.
fn after_number<'a>(text: &'a [u8], opening: &str) -> Option<&'a [u8]> {
    let number = text.strip_prefix(opening.as_bytes())?;
    (digits(number) > 0).then(|| &number[digits(number)..])
}

fn words(line: &[u8]) -> impl Iterator<Item = &[u8]> {
    line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty())
}

/// `a:1:{`, `s:4:"` or `O:3:"`; in a session's file, after a name and `|`.
pub(super) fn is_serialized(head: &Head) -> bool {
    const LONGEST_NAME: usize = 40;
    let is_value = |text: &[u8]| {
        matches!(text, [b'a' | b's' | b'O' | b'C', b':', ..])
            && matches!(after_number(&text[1..], ":"), Some([b':', b'{' | b'"', ..]))
    };
    let is_of_name = |byte: &&u8| byte.is_ascii_alphanumeric() || **byte == b'_';
    let name = head.text.iter().take(LONGEST_NAME).take_while(is_of_name).count();
    let is_session =
        matches!(&head.text[name..], [b'|', b'a' | b's' | b'O' | b'i' | b'b', b':', ..])
            && head.text.split(|&byte| byte == b'|').skip(1).any(is_value);
    is_value(head.text) || is_session
}

/// Protocols 0 and 1 have no signature, but memoise their first object at once.
pub(super) fn is_pickle(head: &Head) -> bool {
    match head.text {
        [0x80, 2..=5, ..] | [b'}' | b']', b'q', 0 | 1, ..] => true,
        [b'(', b'd' | b'l', b'p', b'0' | b'1', b'\n', ..] => true,
        [b'(' | b'c' | b'V' | b'S', ..] => {
            head.lines().take(4).any(|line| matches!(line, b"p0" | b"p1" | b"tp0" | b"tp1"))
        }
        _ => false,
    }
}

/// The leader of ISO 2709: the record's length, and later the base of its data and the sizes in its directory.
pub(super) fn is_marc(head: &Head) -> bool {
    head.text.get(..24).is_some_and(|leader| {
        digits(leader) == 5 && digits(&leader[10..]) >= 7 && leader[20..22] == *b"45"
    })
}

pub(super) fn is_warc(head: &Head) -> bool {
    let is_response = head.opens_with(&["HTTP/1.0 ", "HTTP/1.1 "]) && head.contains("\r\n\r\n");
    after_number(head.text, "WARC/").is_some() || head.opens_with(&["filedesc://"]) || is_response
}

pub(super) fn is_vcs_dump(head: &Head) -> bool {
    let is_fast_export =
        head.opens_with(&["blob\n", "commit refs/", "reset refs/", "feature ", "progress "])
            && head.lines().any(|line| after_number(line, "data ") == Some(b""));
    let is_rcs = head.opens_with(&["head\t", "head "])
        && head.lines().next().is_some_and(|line| line.ends_with(b";"))
        && head.lines().take(3).any(|line| line.starts_with(b"access"));
    let is_sccs = after_number(head.text, "\x01h").is_some();
    head.opens_with(&["SVN-fs-dump-format-version: "]) || is_fast_export || is_rcs || is_sccs
}

pub(super) fn is_bencoded(head: &Head) -> bool {
    head.opens_with(&[
        "d8:announce",
        "d13:announce-list",
        "d4:infod",
        "d10:created by",
        "d7:comment",
    ])
}

pub(super) fn is_info(head: &Head) -> bool {
    head.opens_with(&["This is "]) && head.contains("\x1F\nFile: ")
}

/// A shell archive checks the length of each file that it unpacks, and yEnc is binary data in lines.
pub(super) fn is_packed(head: &Head) -> bool {
    let is_shar = head.opens_with(&["#!", "# This is a shell archive"])
        && head.lines().take(4).any(|line| line.starts_with(b"# This is a shell archive"));
    is_shar || head.opens_with(&["=ybegin "])
}

/// Group code 0 and `SECTION`, after any comments, which have the code 999.
pub(super) fn is_dxf(head: &Head) -> bool {
    if !matches!(head.code, b"0" | b"999") {
        return false;
    }
    let mut lines = head.lines().map(<[u8]>::trim_ascii);
    loop {
        match (lines.next(), lines.next()) {
            (Some(b"999"), Some(_)) => {}
            (code, value) => return code == Some(b"0") && value == Some(b"SECTION"),
        }
    }
}

pub(super) fn is_edi(head: &Head) -> bool {
    let text = head.text.strip_prefix(b"\x0B").unwrap_or(head.text);
    match text {
        // Six separators, of which the first is no letter.
        [b'U', b'N', b'A', first, _, _, _, _, _, rest @ ..] => {
            first.is_ascii_punctuation() && rest.trim_ascii_start().starts_with(b"UN")
        }
        _ => starts_with_any(text, &["UNB+UNO", "UNB+IATA", "MSH|^~", "FHS|^~", "BHS|^~", "ISA*0"]),
    }
}

/// Later versions are always UTF-8, but some programs give them a `CHARSET` all the same.
pub(super) fn is_vcard(head: &Head) -> bool {
    is_one_of(head.code, &["BEGIN:VCARD", "BEGIN:VCALENDAR"])
        && (head.has_line_starting(&["VERSION:2.1", "VERSION:1.0"]) || head.contains(";CHARSET="))
}

/// A word list opens with its count; hyphenation patterns and thesauri with the name of their encoding.
pub(super) fn is_hunspell(head: &Head) -> bool {
    let first = || head.lines().next().and_then(|line| words(line).next()).unwrap_or(b"");
    let names_encoding =
        || starts_with_any(first(), &["ISO8859-", "KOI8-", "microsoft-cp", "TIS620"]);
    let has_affixes = || head.has_line_starting(&["TRY ", "SFX ", "PFX ", "SET "]);
    if head.has_extension(&["dic"]) {
        !first().is_empty() && digits(first()) == first().len() || names_encoding()
    } else if head.has_extension(&["aff"]) {
        has_affixes()
    } else {
        head.has_extension(&["dat", "idx"]) && names_encoding()
    }
}

/// An exported module, class or form.
pub(super) fn is_vba(head: &Head) -> bool {
    head.opens_with(&[
        "Attribute VB_Name",
        "VERSION 1.0 CLASS",
        "VERSION 5.00\r\n",
        "VERSION 4.00\r\n",
    ])
}

pub(super) fn is_inf(head: &Head) -> bool {
    head.has_extension(&["inf"])
        && head.lines().any(|line| is_one_of(line.trim_ascii(), &["[Version]"]))
}

/// Many programs call their settings `.rc`, so the name needs a statement of a resource script with it.
pub(super) fn is_resource_script(head: &Head) -> bool {
    const STATEMENTS: &[&str] = &[
        "LANGUAGE",
        "STRINGTABLE",
        "VERSIONINFO",
        "DIALOG",
        "DIALOGEX",
        "MENU",
        "MENUEX",
        "ICON",
        "BITMAP",
        "CURSOR",
        "ACCELERATORS",
        "RCDATA",
        "TEXTINCLUDE",
        "RT_MANIFEST",
        "24",
        "TYPELIB",
        "TOOLBAR",
    ];
    if head.code.starts_with(b"#") || head.code.starts_with(b"LANGUAGE LANG_") {
        return true;
    }
    // Definitions can fill the whole head.
    let has_only_directives =
        || head.code.is_empty() && head.has_line_starting(&["#define ", "#include "]);
    head.has_extension(&["rc", "rc2", "dlg"])
        && (words(head.code).take(2).any(|word| is_one_of(word, STATEMENTS))
            || has_only_directives())
}

pub(super) fn is_sql(head: &Head) -> bool {
    const OF_DUMPS: &[&str] = &[
        "/*!",
        "\\restrict ",
        "\\connect ",
        "\\encoding ",
        "CREATE TABLE ",
        "CREATE DATABASE ",
        "DROP TABLE ",
        "DROP DATABASE ",
        "INSERT INTO ",
        "LOCK TABLES ",
        "START TRANSACTION;",
        "BEGIN;",
        "SELECT pg_",
    ];
    // Batch files and prose open with these words too, but do not end the line so.
    let is_setting =
        starts_with_any(head.code, &["SET ", "USE ", "set names "]) && head.code.ends_with(b";");
    // Other languages put documentation and licences in `/*! */`, but not a version of MySQL.
    let is_comment = head.code.starts_with(b"/*!") && after_number(head.code, "/*!").is_none();
    starts_with_any(head.code, OF_DUMPS) && !is_comment || is_setting
}

pub(super) fn is_perl(head: &Head) -> bool {
    let has_shebang = head.opens_with(&["#!"])
        && head.lines().next().is_some_and(|line| line.windows(4).any(|word| word == b"perl"));
    // Java's packages are in lower case.
    let is_package = head
        .code
        .strip_prefix(b"package ")
        .is_some_and(|name| name.first().is_some_and(u8::is_ascii_uppercase));
    let openings = ["=encoding ", "=head1 ", "=pod", "use strict", "use warnings"];
    has_shebang || is_package || starts_with_any(head.code, &openings)
}

pub(super) fn is_vim_script(head: &Head) -> bool {
    head.has_name(&[".vimrc", "_vimrc", "vimrc", ".gvimrc", "_gvimrc"])
        || starts_with_any(head.code, &["scriptencoding ", "if exists(", "let g:", "let s:"])
}

/// A page may also have its code further in. A plain conversion sees that too late, and can only warn.
pub(super) fn is_php(head: &Head) -> bool {
    head.code.starts_with(b"<") && head.contains("<?php")
}

pub(super) fn is_jsp(head: &Head) -> bool {
    starts_with_any(head.code, &["<%@ page ", "<%@page ", "<%@ taglib ", "<%@taglib "])
}

pub(super) fn is_json(head: &Head) -> bool {
    match head.text.trim_ascii_start() {
        [b'{', rest @ ..] => rest.trim_ascii_start().starts_with(b"\""),
        [b'[', rest @ ..] => matches!(rest.trim_ascii_start(), [b'{' | b'"', ..]),
        _ => false,
    }
}
