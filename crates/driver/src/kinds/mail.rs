//! Telling mail and news from a memo that only looks like them.
//!
//! Mail opens with a block in which every line is a header or its continuation. A memo can have such a block too,
//! so it takes a header that only programs write, or else an address in `From` and one more of mail's headers.

use super::head::{Head, is_one_of};

const OF_PROGRAMS: &[&str] = &[
    "Message-ID",
    "Received",
    "Return-Path",
    "MIME-Version",
    "Delivered-To",
    "Newsgroups",
    "Content-Transfer-Encoding",
    "X-Mailer",
];
const OF_ANY_LETTER: &[&str] = &["From", "To", "Cc", "Subject", "Date", "Content-Type", "Path"];
/// No header has a longer name, and so prose is told within this many bytes.
const LONGEST_NAME: usize = 64;

pub(super) fn is_mail(head: &Head) -> bool {
    // An mbox opens with its separator, and Apple's `.emlx` with a length.
    let has_envelope =
        head.text.trim_ascii_start().starts_with(b"From ") || head.has_extension(&["emlx"]);
    if !has_envelope && header(head.text).is_none() {
        return false;
    }
    let mut lines = head.lines().skip_while(|line| line.is_empty());
    let envelope = if has_envelope { lines.next() } else { None };
    // A separator has an address and a time of day.
    let mut has_sender = envelope.is_some_and(|line| line.contains(&b'@') && line.contains(&b':'));
    let mut of_any_letter = usize::from(has_sender);
    let mut of_programs = 0;
    for line in lines.take_while(|line| !line.is_empty()) {
        if matches!(line[0], b' ' | b'\t') {
            continue;
        }
        // Old gateways broke long lines; but a log whose text follows its fields is no mail.
        let Some((name, value)) = header(line) else {
            has_sender = false;
            break;
        };
        of_programs += usize::from(is_one_of(name, OF_PROGRAMS));
        of_any_letter += usize::from(is_one_of(name, OF_ANY_LETTER));
        has_sender |= is_one_of(name, &["From"]) && value.contains(&b'@');
        has_sender |= is_one_of(name, &["Content-Type"]) && value.contains(&b'/');
    }
    of_programs + of_any_letter >= 2 && (of_programs > 0 || has_sender)
}

/// The name and the value of the header that `line` starts with.
fn header(line: &[u8]) -> Option<(&[u8], &[u8])> {
    let is_of_name = |byte: &&u8| byte.is_ascii_alphanumeric() || b"-_.".contains(byte);
    let len = line.iter().take(LONGEST_NAME).take_while(is_of_name).count();
    (len > 0 && line.get(len) == Some(&b':')).then(|| (&line[..len], &line[len + 1..]))
}
