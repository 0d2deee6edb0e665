//! Binary formats that hold so much text that they pass for it.
//!
//! None has a magic number, so each is known by numbers that agree with one another. Every test takes the
//! first [`HEAD`] bytes of a file, or all of a shorter one, and turns plain text away at its first bytes.

use crate::bytes::{count, count_pairs, start_of};

/// A head that is shorter than this is the whole file.
pub(crate) const HEAD: usize = 4 << 10;

fn is_blank(bytes: &[u8]) -> bool {
    bytes.iter().all(|&byte| byte == 0)
}

/// The little-endian number of 16 bits at a place.
fn word(bytes: &[u8], at: usize) -> Option<usize> {
    Some(u16::from_le_bytes(*bytes.get(at..)?.first_chunk()?).into())
}

/// A table of dBase II to 7, FoxPro, Visual FoxPro or Clipper.
pub(crate) fn is_dbase_table(head: &[u8]) -> bool {
    const DBASE_II: u8 = 0x02;
    // FoxBASE has the version of dBase II and the layout of III.
    head.first() == Some(&DBASE_II) && is_dbase_ii_table(head)
        || opens_as_table(head) && [Layout::III, Layout::VII].iter().any(|it| it.fits(head))
}

/// Whether a table may start with these bytes, though they open with a line of text. In October the
/// month of its date is a line feed.
pub(crate) fn may_open_dbase_table(start: &[u8]) -> bool {
    const DECEMBER: u8 = 12;
    start.get(2).is_some_and(|&month| month <= DECEMBER) && opens_as_table(start)
}

/// A version, a date and a count of records, as far as `start` goes.
fn opens_as_table(start: &[u8]) -> bool {
    /// This goes for the month too, since some writers swap the two.
    const LAST_DAY: u8 = 31;
    /// The high byte of the count. It allows 134 million records, in a format that ends at 2 or 4 GB.
    const MOST_RECORDS: u8 = 0x07;
    let is_version = |byte: &u8| {
        matches!(
            byte,
            // Without a memo file, Visual FoxPro, and the tables of dBase IV's SQL.
            0x02..=0x07 | 0x30..=0x32 | 0x43 | 0x63
            // With a memo file of one sort or another.
            | 0x7B | 0x83..=0x87 | 0x8B | 0x8C | 0x8E | 0xB3 | 0xCB | 0xE5 | 0xE6 | 0xEB | 0xF5 | 0xF6 | 0xFB
        )
    };
    let is_at_most = |at: usize, most: u8| start.get(at).is_none_or(|&byte| byte <= most);
    start.first().is_some_and(is_version)
        && is_at_most(2, LAST_DAY)
        && is_at_most(3, LAST_DAY)
        && is_at_most(7, MOST_RECORDS)
}

/// Its header has a fixed size, and the length of a record is at byte 6.
fn is_dbase_ii_table(head: &[u8]) -> bool {
    const MOST_FIELDS: usize = 32;
    let (fields, record_len) = Layout::II.fields(head, MOST_FIELDS);
    fields > 0 && word(head, 6) == Some(record_len)
}

/// Where a table describes its fields. Each descriptor has a name, a letter for the type, and a width.
struct Layout {
    first: usize,
    size: usize,
    name_len: usize,
    width_at: usize,
}

impl Layout {
    const II: Self = Self { first: 8, size: 16, name_len: 11, width_at: 12 };
    const III: Self = Self { first: 32, size: 32, name_len: 11, width_at: 16 };
    const VII: Self = Self { first: 68, size: 48, name_len: 32, width_at: 33 };

    /// How many descriptors there are, and the length of a record with those fields.
    fn fields(&self, head: &[u8], most: usize) -> (usize, usize) {
        const TYPES: &[u8] = b"CNLDMFBGPYTIOVWQXZ@+=^0248";
        /// A record starts with a byte that says whether it is deleted.
        const FLAG_LEN: usize = 1;
        let is_field = |descriptor: &&[u8]| {
            let mut name = descriptor[..self.name_len].iter().take_while(|&&byte| byte != 0);
            descriptor[0] != 0
                && name.all(|&byte| byte >= b' ')
                && TYPES.contains(&descriptor[self.name_len].to_ascii_uppercase())
        };
        let descriptors = head.get(self.first..).unwrap_or_default().chunks_exact(self.size);
        descriptors.take(most).take_while(is_field).fold((0, FLAG_LEN), |(fields, len), field| {
            (fields + 1, len + usize::from(field[self.width_at]))
        })
    }

    /// Whether the descriptors agree with the lengths of the header and of a record.
    fn fits(&self, head: &[u8]) -> bool {
        const TERMINATOR: u8 = 0x0D;
        let (Some(header_len), Some(record_len)) = (word(head, 8), word(head, 10)) else {
            return false;
        };
        let room = header_len.saturating_sub(self.first) / self.size;
        let (fields, sum) = self.fields(head, room);
        let end = self.first + fields * self.size;
        // More can follow the terminator, such as the path of Visual FoxPro's database.
        let ends_well = fields == room
            || head.len() >= HEAD && end + self.size > head.len()
            || head.get(end) == Some(&TERMINATOR);
        // The sum falls short if the head ends first, or with Clipper's fields of over 255 bytes. Then
        // the two reserved bytes must speak for it.
        fields > 0
            && ends_well
            && (sum == record_len || sum < record_len && word(head, 12) == Some(0))
    }
}

/// The size of a memo file's header, and of a block of dBase III.
const MEMO_HEADER: usize = 512;

/// A `.dbt` file of dBase III or IV, or a `.fpt` file of FoxPro. Each opens with the number of its next
/// free block.
pub(crate) fn is_dbase_memo(head: &[u8]) -> bool {
    let Some((header, body)) = head.split_first_chunk::<MEMO_HEADER>() else { return false };
    // With blocks of 512 bytes, a number that needed its fourth byte would lie beyond 8 GB.
    let is_dbt = header[3] == 0
        && !is_blank(&header[..3])
        && (is_dbase_iv_memo(header, head) || is_dbase_iii_memo(header, body));
    is_dbt || header[4..6] == [0, 0] && is_foxpro_memo(header, head)
}

/// The first memo follows the header, and ends with Ctrl-Z, or as a rule with two.
fn is_dbase_iii_memo(header: &[u8; MEMO_HEADER], body: &[u8]) -> bool {
    const VERSION_AT: usize = 16;
    let len = memchr::memchr2(0, 0x1A, body).unwrap_or(body.len());
    let rest = &body[len..];
    if is_blank(&header[4..]) || is_blank(&header[4..8]) && header[VERSION_AT] == 3 {
        // Text that is padded to 512 bytes would go on being padded.
        !body.is_empty() && rest.first() != Some(&0)
    } else {
        // dBase III itself leaves whatever was in memory in the rest of the header.
        header[2] == 0 && len > 0 && rest.starts_with(&[0x1A, 0x1A])
    }
}

/// The header has the size of a block, and each block that starts a memo has a marker.
fn is_dbase_iv_memo(header: &[u8; MEMO_HEADER], head: &[u8]) -> bool {
    const MARKER: &[u8] = b"\xFF\xFF\x08\0";
    const SIZE_AT: usize = 20;
    /// Sizes are set in these steps.
    const STEP: usize = 64;
    let stated = word(header, SIZE_AT).filter(|&size| size > 0 && size.is_multiple_of(STEP));
    // The first blocks may be free, or so large that the head ends before them.
    stated.is_some_and(|size| size.is_multiple_of(MEMO_HEADER))
        && is_blank(&header[4..8])
        && is_blank(&header[SIZE_AT + 4..])
        || head.chunks(stated.unwrap_or(MEMO_HEADER)).skip(1).any(|block| block.starts_with(MARKER))
}

/// Its numbers are big-endian. The header has the size of a block, and a memo has a type and a length.
fn is_foxpro_memo(header: &[u8; MEMO_HEADER], head: &[u8]) -> bool {
    const TEXT: u8 = 1;
    const OBJECT: u8 = 2;
    let &[a, b, c, d, _, _, high, low, ..] = header;
    let size = u16::from_be_bytes([high, low]);
    let end = u32::from_be_bytes([a, b, c, d]).checked_mul(size.into());
    let Some(end) = end.filter(|&end| end as usize > MEMO_HEADER) else { return false };
    match head.get(MEMO_HEADER.next_multiple_of(size.into())..) {
        Some(&[0, 0, 0, TEXT | OBJECT, a, b, c, d, ..]) => u32::from_be_bytes([a, b, c, d]) < end,
        // A picture has the type 0, and a large block starts beyond the head.
        block => is_blank(&header[8..]) && block.is_none_or(|it| it.is_empty() || !is_blank(it)),
    }
}

/// A `.res` file of 32-bit or 16-bit Windows.
pub(crate) fn is_compiled_resource(head: &[u8]) -> bool {
    /// The newer format opens with an empty resource, which tells it from the older.
    const EMPTY: &[u8] = b"\0\0\0\0\x20\0\0\0\xFF\xFF\0\0\xFF\xFF\0\0";
    if head.starts_with(EMPTY) {
        return true;
    }
    let Some((data, size)) = resource_16(head) else { return false };
    match data.get(size..) {
        Some(next) if head.len() < HEAD => is_blank(next) || resource_16(next).is_some(),
        Some(next) if next.len() >= LONGEST_RESOURCE_HEADER => resource_16(next).is_some(),
        // With no second header to bear it out, the first must have bytes that no list of words has.
        _ => head.len() >= HEAD && (head[0] == ORDINAL || size <= usize::from(u16::MAX)),
    }
}

/// In a 16-bit resource, this says that a number stands in the place of a name.
const ORDINAL: u8 = 0xFF;
/// Names are identifiers of a resource script, and seldom half as long as this.
const LONGEST_RESOURCE_NAME: usize = 64;
/// Two names, the flags and the size.
const LONGEST_RESOURCE_HEADER: usize = 2 * LONGEST_RESOURCE_NAME + 2 + 4;

/// What follows the header of a 16-bit resource, and how much of that is its data.
fn resource_16(bytes: &[u8]) -> Option<(&[u8], usize)> {
    /// These bits of the flags (movable, pure, discardable and so on) have no meaning.
    const NO_FLAGS: u16 = 0xE00F;
    let rest = after_resource_name(after_resource_name(bytes)?)?;
    // The size is under 16 MB, which is all the memory there was.
    let &[low, high, a, b, c, 0, ref data @ ..] = rest else { return None };
    let size = u32::from_le_bytes([a, b, c, 0]) as usize;
    (u16::from_le_bytes([low, high]) & NO_FLAGS == 0 && size > 0).then_some((data, size))
}

/// Skips a type or a name, which is a number or a word in capitals.
fn after_resource_name(bytes: &[u8]) -> Option<&[u8]> {
    match bytes {
        // That is a BOM.
        [ORDINAL, 0xFE, ..] => None,
        [ORDINAL, _, _, rest @ ..] => Some(rest),
        _ => {
            let is_past = |byte: &u8| !byte.is_ascii_graphic() || byte.is_ascii_lowercase();
            let len = start_of(bytes, LONGEST_RESOURCE_NAME).iter().position(is_past)?;
            // A single letter and a NUL are more likely UTF-16.
            bytes[len..].strip_prefix(&[0]).filter(|_| len > 1)
        }
    }
}

/// A `.nls` file of Windows for a code page, for case or for normalisation. The others, for locales and
/// sorting, are plainly data.
pub(crate) fn is_nls_table(head: &[u8]) -> bool {
    /// A code page's file starts with the size of its header, in words.
    const HEADER_WORDS: usize = 13;
    /// A table for normalisation starts with its own name in UTF-16, padded to this many bytes.
    const NAME_LEN: usize = 32;
    match head {
        // The page's number and its longest code. After the header comes the size of a table that has a
        // word for every byte.
        [0x0D, 0, _, _, 1..=4, 0, ..] => word(head, 2 * HEADER_WORDS).is_some_and(|len| len > 256),
        // A version, a size, and an index of 256 words whose first entry points just past it.
        [1, 0, _, _, 0, 1, ..] => word(head, 2).is_some_and(|len| len > 256),
        [b'n' | b'N', 0, b'o', 0, b'r', 0, b'm', 0, ..] => {
            memchr::memmem::find(start_of(head, NAME_LEN), b".\0n\0l\0p\0\0\0").is_some()
        }
        _ => false,
    }
}

/// The space of EBCDIC.
const SPACE: u8 = 0x40;
/// The digit 0 of EBCDIC.
const ZERO: u8 = 0xF0;

/// Records in EBCDIC that have length words, or packed or binary numbers. Zoned numbers are text, also
/// with a sign in their last digit.
pub(crate) fn is_ebcdic_records(head: &[u8]) -> bool {
    let head = start_of(head, HEAD);
    if opens_as_ascii(head) {
        return false;
    }
    let filled = head.iter().rposition(|byte| !matches!(byte, 0x00 | 0x1A)).map_or(0, |at| at + 1);
    let filled = &head[..filled];
    has_length_words(head) && could_be_ebcdic(head)
        || has_ebcdic_fields(filled) && has_numbers(filled)
}

fn is_within(byte: u8, first: u8, last: u8) -> bool {
    byte.wrapping_sub(first) <= last - first
}

/// Whether the first bytes are ASCII, or have its spaces, and have no small numbers among them.
fn opens_as_ascii(head: &[u8]) -> bool {
    /// About a line, which is four vectors.
    const GLANCE: usize = 64;
    let start = start_of(head, GLANCE);
    let is_small_number = |byte| (byte < 0x08) | is_within(byte, 0x10, 0x19);
    let spaces = count(start, |byte| byte == SPACE);
    count(start, is_small_number) == 0
        && (count(start, |byte| (byte == b' ') | (byte == b'\n')) > spaces
            || spaces == 0 && start.is_ascii())
}

/// A to I, J to R, S to Z, and 0 to 9.
fn is_capital_or_digit(byte: u8) -> bool {
    (byte > 0xC0) & is_within(byte & 0x0F, 1, 9) & (byte != 0xE1) | (byte == ZERO)
}

/// The bytes that say something of the encoding, which those of the smallest numbers do not.
fn telling(head: &[u8]) -> usize {
    count(head, |byte| byte >= 0x10)
}

/// A loose test, for records whose length words have shown them to be no text in any case.
fn could_be_ebcdic(head: &[u8]) -> bool {
    2 * count(head, |byte| (byte == SPACE) | (byte > 0x80)) > telling(head)
        && count(head, |byte| (byte == SPACE) | (byte == ZERO)) > count(head, |byte| byte == b' ')
}

/// Whether most of `head` is EBCDIC, in fields that are filled up with spaces or zeros.
fn has_ebcdic_fields(head: &[u8]) -> bool {
    /// Fields end or are filled at least once in so many bytes. In other encodings those pairs are rare.
    const BYTES_PER_FILLING: usize = 32;
    /// So many bytes without one turn wide text away, at an eighth of the cost.
    const GLANCE: usize = 512;
    let is_filling = |byte, next| {
        (next == SPACE) & ((byte == SPACE) | is_capital_or_digit(byte))
            | (byte == ZERO) & (next == ZERO)
    };
    let Some(first) = memchr::memchr2(SPACE, ZERO, head) else { return false };
    if count_pairs(start_of(&head[first.saturating_sub(1)..], GLANCE), is_filling) == 0 {
        return false;
    }
    let fillings = count_pairs(head, is_filling);
    // A small letter is its capital less 40.
    let letters = count(head, |byte| (byte > 0x80) & is_capital_or_digit(byte | 0x40));
    let telling = telling(head);
    // Art in a DOS page can have rows of `@`, and lines that are letters in EBCDIC.
    let ascii_spaces = count(head, |byte| byte == b' ');
    letters > ascii_spaces
        && fillings > 1 + 2 * ascii_spaces
        && fillings * BYTES_PER_FILLING >= telling
        && 2 * (letters + count(head, |byte| byte == SPACE)) > telling
}

/// A control that text in EBCDIC does not have. It does have NUL, tab, the line and page ends, the shifts,
/// backspace, escape, bell, the separators, and two substitutes.
fn is_alien(byte: u8) -> bool {
    byte < SPACE
        && !matches!(
            byte,
            0x00 | 0x05 | 0x0A..=0x0F | 0x15 | 0x16 | 0x1A | 0x1C..=0x1F | 0x25 | 0x27 | 0x2F | 0x3F
        )
}

/// Whether there are packed or binary numbers among fields of EBCDIC.
fn has_numbers(head: &[u8]) -> bool {
    /// One number in a long head may be a stray control; a field of numbers comes again with each record.
    const LONGEST_RECORD: usize = HEAD / 2;
    /// Separators and stray controls are of fewer kinds than this.
    const KINDS_WITH_NULS: u32 = 3;
    /// Without NULs it takes more, since the quotes and dashes of windows-1252 arrive as controls.
    const KINDS_WITHOUT_NULS: u32 = 10;
    /// A file that opens with NUL and has less than a byte of text in so many is a record of low values.
    const SPARSE: usize = 16;

    if count(head, |byte| byte < SPACE) == 0 {
        return false;
    }
    let nuls = count(head, |byte| byte == 0);
    let aliens = head.iter().filter(|&&byte| is_alien(byte));
    let kinds = aliens.fold(0u64, |seen, byte| seen | 1 << byte).count_ones();
    let binary = count_pairs(head, |byte, next| byte == 0 && is_alien(next));
    kinds >= if nuls > 0 { KINDS_WITH_NULS } else { KINDS_WITHOUT_NULS }
        || head.first() == Some(&0) && (head.len() - nuls) * SPARSE < head.len()
        || binary.max(packed_numbers(head)) * LONGEST_RECORD >= head.len()
}

/// Counts the packed numbers that could not be text. One has two digits in each byte, but for a sign in
/// the second half of its last.
fn packed_numbers(mut rest: &[u8]) -> usize {
    let is_digits = |byte: u8| byte >> 4 <= 9 && byte & 0x0F <= 9;
    let mut found = 0;
    while let Some(start) = rest.iter().position(|&byte| byte == 0 || is_alien(byte)) {
        rest = &rest[start..];
        let len = rest.iter().take_while(|&&byte| is_digits(byte)).count();
        let (digits, after) = rest.split_at(len);
        let is_number = match *after {
            // This sign is a carriage return.
            [0x0D, 0x0A | 0x15 | 0x25, ..] => false,
            // Text after padding or a separator can be such digits too, and `*` or `(` such a sign.
            [sign @ ..=0x9F, ..] if len > 0 && matches!(sign & 0x0F, 0x0C | 0x0D | 0x0F) => {
                !is_within(sign, SPACE, 0x7F) || digits[1..].iter().any(|&byte| is_alien(byte))
            }
            _ => false,
        };
        found += usize::from(is_number);
        rest = &rest[len.max(1)..];
    }
    found
}

/// Whether each record or block opens with its length, which leads to the next.
fn has_length_words(head: &[u8]) -> bool {
    /// A word of z/OS has the length, which segment of a record this is, and a zero.
    fn descriptor(bytes: &[u8]) -> Option<usize> {
        let &[high @ ..0x80, low, 0..=3, 0, ..] = bytes else { return None };
        Some(u16::from_be_bytes([high, low]).into())
    }
    /// Some programs unload short records with a length alone.
    fn bare(bytes: &[u8]) -> Option<usize> {
        let &[0, len, ..] = bytes else { return None };
        Some(len.into())
    }
    /// A bare length is only a NUL and any byte, so it takes this many to be sure.
    const FEWEST_BARE: usize = 3;

    let Some(&first) = head.first() else { return false };
    // A record may be longer than the head. Its length must then be no text.
    let fewest = if first < SPACE { 1 } else { 2 };
    // So may a block, whose own word comes before that of its first record. On tape it can have 31 bits.
    let is_block = descriptor(head).is_some_and(|len| len > 0) || first == 0x80;
    let in_block = head.get(4..).filter(|_| is_block).unwrap_or_default();
    // z/OS counts the word in the length, and some programs on other systems do not.
    [true, false].into_iter().any(|counts_itself| {
        chain(head, 4, counts_itself, descriptor) >= fewest
            || chain(head, 2, counts_itself, bare) >= FEWEST_BARE
    }) || head.len() == HEAD && chain_within(in_block, 4, true, descriptor).0 > 0
}

/// How many length words of a `size` lead from the start of `head` to its end, or 0 if they do not.
fn chain(head: &[u8], size: usize, counts_itself: bool, read: fn(&[u8]) -> Option<usize>) -> usize {
    let (words, ends_with_record) = chain_within(head, size, counts_itself, read);
    if ends_with_record || head.len() == HEAD { words } else { 0 }
}

/// Like [`chain`], but the last record may be cut. It also says whether that is whole.
fn chain_within(
    bytes: &[u8],
    size: usize,
    counts_itself: bool,
    read: fn(&[u8]) -> Option<usize>,
) -> (usize, bool) {
    let (mut at, mut words) = (0, 0);
    while at + size <= bytes.len() {
        // An empty record is allowed, but a file that opens with NULs has no length there.
        let len = read(&bytes[at..]).filter(|&len| len > 0 || words > 0);
        match len.map(|len| if counts_itself { len } else { len + size }) {
            Some(len) if len >= size => at += len,
            _ => return (0, false),
        }
        words += 1;
    }
    (words, at == bytes.len())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Converter, Encoding};

    type Test = fn(&[u8]) -> bool;

    const KINDS: [(&str, Test); 5] = [
        ("table", is_dbase_table),
        ("memo", is_dbase_memo),
        ("resource", is_compiled_resource),
        ("nls", is_nls_table),
        ("records", is_ebcdic_records),
    ];
    const NOTE: &[u8] = b"Le caf\xE9 de la gare est ferm\xE9.";

    fn spell(text: &str, name: &str) -> Vec<u8> {
        Converter::new(Encoding::UTF_8, name.parse().unwrap()).convert(text.as_bytes()).unwrap()
    }

    fn padded(bytes: &[u8], len: usize, with: u8) -> Vec<u8> {
        let mut bytes = bytes.to_vec();
        bytes.resize(len, with);
        bytes
    }

    /// `extra` bytes of header follow the terminator.
    fn table(version: u8, layout: &Layout, fields: u16, extra: usize) -> Vec<u8> {
        let mut field = padded(b"NAME", layout.size, 0);
        (field[layout.name_len], field[layout.width_at]) = (b'C', 40);
        let header_len = layout.first + usize::from(fields) * layout.size + 1 + extra;
        let lengths = [header_len as u16, 40 * fields + 1].map(u16::to_le_bytes).concat();
        let start =
            padded(&[&[version, 99, 10, 27, 9, 0, 0, 0], &*lengths].concat(), layout.first, 0);
        let header = [start, field.repeat(fields.into()), vec![0x0D]].concat();
        [padded(&header, header_len, 0), padded(NOTE, 41, b' ').repeat(9)].concat()
    }

    fn memo(header: &[u8], block: &[&[u8]]) -> Vec<u8> {
        [padded(header, 512, 0), padded(&block.concat(), 512, 0).repeat(4)].concat()
    }

    /// Records of a name in EBCDIC, with something before and after it.
    fn records(before: &[u8], after: impl Fn(u8) -> Vec<u8>) -> Vec<u8> {
        let name = spell(&format!("{:76}", "0042 MARY JONES, Baker Street"), "ibm037");
        (0..100).flat_map(|number| [before, &name, &after(number)].concat()).collect()
    }

    #[rustfmt::skip]
    fn examples() -> Vec<(&'static str, Vec<u8>)> {
        let ending = |bytes: &[u8]| records(b"", |_| bytes.into());
        let opening = |bytes: &[u8]| records(bytes, |_| Vec::new());
        let strings = |header: &[u8]| [header, b"\x30\x10\x1D\0\0\0", NOTE].concat();
        let mut all = vec![
            ("table", table(0x03, &Layout::III, 1, 0)),
            ("table", table(0x83, &Layout::III, 3, 1)),
            ("table", table(0x30, &Layout::III, 2, 263)),
            ("table", table(0xF5, &Layout::III, 255, 0)),
            ("table", table(0x8C, &Layout::VII, 2, 600)),
            ("table", [&padded(b"\x02\x01\0\x0A\x02\x53\x1E\0NAME\0\0\0\0\0\0\0C\x1D\0\0\0\r", 521, 0), &b" "[..], NOTE].concat()),
            ("memo", memo(b"\x05", &[NOTE, b"\x1A\x1A"])),
            ("memo", memo(b"\x05\0\0\0left over in memory", &[NOTE, b"\x1A\x1A"])),
            ("memo", [padded(b"\x0D", 512, 0), NOTE.repeat(200)].concat()),
            ("memo", memo(b"\x05\0\0\0\0\0\0\0NOTES\0\0\0\0\0\x02\x01\0\x02", &[b"\xFF\xFF\x08\0\x25\0\0\0", NOTE])),
            ("memo", memo(b"\0\0\0\x28\0\0\0\x40", &[b"\0\0\0\x01\0\0\0\x1D", NOTE])),
            ("memo", memo(b"\0\0\0\x28\0\0\0\x40", &[b"\0\0\0\0\0\0\0\x1D", NOTE])),
            ("resource", padded(b"\0\0\0\0\x20\0\0\0\xFF\xFF\0\0\xFF\xFF", 32, 0)),
            ("resource", strings(b"\xFF\x06\0\xFF\x01\0")),
            ("resource", strings(b"TEXT\0ABOUT\0").repeat(200)),
            ("resource", [&b"\xFF\x0A\0HELP\0\x30\0\xA8\x16\0\0"[..], &NOTE.repeat(200)].concat()),
            ("nls", [padded(b"\x0D\0\xE4\x04\x01\0?\0?\0?\0?\0", 26, 0), vec![3, 1, 0, 0, 1, 0]].concat()),
            ("nls", b"\x01\0\x95\x05\0\x01\x10\x01".into()),
            ("nls", padded(&spell("normnfc.nlp", "utf-16le"), 40, 0)),
            ("records", ending(b"\x12\x34\x5C")),
            ("records", ending(b"\0\0\x0C")),
            ("records", ending(b"\0\x99\x9D")),
            ("records", ending(b"\0\x01\x5F")[..79].into()),
            ("records", records(b"", |number| vec![0, number])),
            ("records", opening(b"\0\x50\0\0")),
            ("records", opening(b"\0\x4C\0\0")),
            ("records", opening(b"\0\x4C")),
            ("records", opening(b"\0\x50\0\0")[..80].into()),
            ("records", opening(b"\0\x54\0\0\0\x50\0\0")),
            ("records", [b"\x6D\x14\0\0".into(), opening(b"\0\x50\0\0")].concat()),
            ("records", [vec![0; 300], spell("00000100", "ibm037")].concat()),
            ("", ending(b"")),
            ("", ending(&spell("0001234{0000056R", "ibm037"))),
            ("", ending(b"\x15")),
            ("", ending(b"\0\0\0\x0D\x25")),
            ("", ending(b"\x01\xC1\x1F\xC2\x1E")),
            ("", ending(b"\x0E\x45\x62\x45\x66\x0F")),
            ("", records(b"\x5C", |_| vec![0; 3])),
            ("", records(b"", |number| if number == 7 { vec![0x03] } else { vec![0x25] })),
            ("", padded(b"abc", 2048, 0)),
            ("", padded(b"abc", 512, 0).repeat(4)),
            ("", [vec![0; 512], NOTE.repeat(99)].concat()),
            ("", b"README\0LICENSE\0 \0abc\0".repeat(300)),
            ("", b"12\n\n13\n".repeat(99)),
            ("", b"@@@@@@@@ \x01\x02\x03\0 \xC4\xC4\xC4\xD9 @@  \r\n".repeat(99)),
        ];
        for text in ["1\nnormal words\n", "\rИмя Фамилия\n", "שלום עולם\n", "1.档案：信件，发票", "한 글 A"] {
            for name in ["utf-8", "utf-16le", "utf-16be", "utf-32le", "utf-32be", "gb18030"] {
                all.extend([1, 500].map(|times| ("", spell(&text.repeat(times), name))));
            }
        }
        all
    }

    fn kinds_of(file: &[u8]) -> String {
        let found = KINDS.iter().filter(|(_, is_kind)| is_kind(start_of(file, HEAD)));
        found.map(|&(name, _)| name).collect()
    }

    #[test]
    fn each_example_is_of_its_kind_alone() {
        let examples = examples();
        let found =
            examples.iter().enumerate().map(|(at, (kind, file))| (at, *kind, kinds_of(file)));
        let wrong: Vec<_> = found.filter(|(_, kind, found)| kind != found).collect();
        assert!(wrong.is_empty(), "{wrong:?}");
    }

    #[test]
    fn cut_and_damaged_headers_cause_no_panic() {
        for (_, file) in examples().iter().filter(|(kind, _)| !kind.is_empty()) {
            for len in (0..130).chain(510..530) {
                kinds_of(start_of(file, len));
            }
            for (at, byte) in (0..file.len().min(24)).flat_map(|at| [(at, 0), (at, 0xFF)]) {
                let mut damaged = file.clone();
                damaged[at] = byte;
                kinds_of(&damaged);
            }
        }
    }

    #[test]
    fn a_short_line_waits_only_while_it_could_be_a_date() {
        assert!(may_open_dbase_table(b"0c\n") && may_open_dbase_table(b"0c\n\x1B\x09\0\0\0"));
        for start in [&b"12\n13"[..], b"12\r\n", b"ab\n", b"1\n", b"12\n\nwords"] {
            assert!(!may_open_dbase_table(start));
        }
    }
}
