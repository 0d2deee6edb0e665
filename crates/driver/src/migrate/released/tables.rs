//! The tables that a name in a manifest has stood for.
//!
//! Correcting a table would leave the files that were converted with it without a way back. So the old
//! table stays, under another name, and gets a row here. An undo tries each, and the hash decides.

use crate::Encoding;

/// A name, and today's name of a table that it once had.
const FORMER: [(&str, &str); 1] = [("koi8-u", "koi8-ru")];

/// `encoding`, and then the tables that earlier releases had under its name.
pub(in crate::migrate) fn through_the_releases(encoding: Encoding) -> Vec<Encoding> {
    let former = FORMER
        .into_iter()
        .filter(|&(name, _)| name == encoding.name())
        .map(|(_, table)| Encoding::named(table).expect("a former table is never removed"));
    std::iter::once(encoding).chain(former).collect()
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;
    use crate::{Converter, OnError};

    const DIGESTS: &str = include_str!("digests.txt");

    /// Characters alone on their lines, then side by side, then in the pairs that some pages join.
    fn text() -> String {
        let characters =
            ('\0'..'\u{32400}').chain('\u{E0000}'..'\u{E0200}').chain('\u{10FF00}'..=char::MAX);
        let mut text: String = characters.flat_map(|character| [character, '\n']).collect();
        text.extend('\0'..='\u{FFFF}');
        let combining =
            "\u{2E5}\u{2E9}\u{300}\u{301}\u{303}\u{304}\u{309}\u{30C}\u{323}\u{5BC}\u{309A}";
        for base in ('A'..'\u{2F0}').chain('\u{5D0}'..'\u{5EB}').chain('\u{3041}'..'\u{3200}') {
            text.extend(combining.chars().flat_map(|second| [base, second, '\n']));
        }
        text
    }

    /// Of what `encoding` writes for `text`, and of what it reads that as.
    fn digests(encoding: Encoding, text: &str) -> String {
        let writer = Converter::new(Encoding::UTF_8, encoding).on_error(OnError::Skip);
        let written = writer.convert(text.as_bytes()).unwrap();
        let read = Converter::new(encoding, Encoding::UTF_8).convert(&written).unwrap();
        format!("{:.16} {:.16}", blake3::hash(&written).to_hex(), blake3::hash(&read).to_hex())
    }

    #[test]
    fn every_released_table_is_still_there() {
        let text = text();
        let mut pinned = HashSet::new();
        for line in DIGESTS.lines().filter(|line| !line.starts_with('#')) {
            let (name, expected) = line.split_once(' ').unwrap();
            let encoding: Encoding = name.parse().unwrap();
            let tables = through_the_releases(encoding);
            assert!(
                tables.into_iter().any(|table| digests(table, &text) == expected),
                "{name} has changed: keep its old table, and name that in FORMER"
            );
            pinned.insert(encoding);
        }
        for encoding in Encoding::all() {
            let is_exempt = encoding == Encoding::AUTO || encoding.facts().bytes_may_vary;
            assert!(
                is_exempt || pinned.contains(&encoding),
                "add this line to digests.txt: {encoding} {}",
                digests(encoding, &text)
            );
        }
    }
}
