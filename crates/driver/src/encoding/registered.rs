//! The names that documents know encodings by.

use super::Encoding;

impl Encoding {
    /// The name in IANA's registry of character sets; for a page that is not there, ours.
    /// `has_bom` says that the text opens with a byte order mark.
    pub(crate) fn registered_name(self, has_bom: bool) -> String {
        let name = self.name().trim_end_matches("-std");
        let number = name
            .strip_prefix("ibm")
            .or(name.strip_prefix("cp"))
            .and_then(|number| number.parse::<u32>().ok());
        let registered = match (name, number) {
            ("utf-8-sig", _) => "UTF-8",
            ("utf-16le" | "utf-16be", _) if has_bom => "UTF-16",
            ("utf-32le" | "utf-32be", _) if has_bom => "UTF-32",
            ("ascii", _) => "US-ASCII",
            ("shift_jis", _) => "Shift_JIS",
            ("big5" | "cp950", _) => "Big5",
            ("big5-hkscs", _) => "Big5-HKSCS",
            ("hz", _) => "HZ-GB-2312",
            ("kz1048", _) => "KZ-1048",
            ("ibm838", _) => "IBM-Thai",
            (_, Some(number @ (858 | 1140..=1149))) => return format!("IBM{number:05}"),
            (
                _,
                Some(
                    number @ (37
                    | 273..=500
                    | 775
                    | 850..=852
                    | 855
                    | 857
                    | 860..=866
                    | 868..=871
                    | 918
                    | 1026
                    | 1047),
                ),
            ) => return format!("IBM{number:03}"),
            _ if [
                "utf-", "iso-", "euc-jp", "euc-kr", "koi8-", "gb", "cesu", "bocu", "scsu", "ptcp",
            ]
            .iter()
            .any(|start| name.starts_with(start)) =>
            {
                return name.to_ascii_uppercase();
            }
            _ => name,
        };
        registered.into()
    }
}

#[cfg(test)]
mod tests {
    use super::Encoding;

    #[test]
    fn every_registered_name_leads_back_to_itself() {
        for encoding in Encoding::all() {
            let name = encoding.registered_name(false);
            // That name stands for the superset, as in browsers.
            let expected = if name == "GB2312" { "GBK" } else { &name };
            assert_eq!(name.parse::<Encoding>().unwrap().registered_name(false), expected);
        }
    }
}
