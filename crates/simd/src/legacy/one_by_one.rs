//! Plain loops for what the vector kernels cannot parse: codes of three and four bytes, the rarer sets of
//! ISO-2022-JP, and HZ, whose shift codes can also be parts of other codes.
//!
//! Each takes a character at a time, straight from the tables. That is quicker than the reference, which
//! builds a step for each. The loops for long codes and rare sets hand back to the vectors once they have
//! met none for a while. Each decoder returns the bytes read and the units made. In GB18030:
//!
//! ```text
//! bytes   61      81 30 89 38               B0 A1
//! table   flat    rare, at 10000 + 58       flat
//! unit    0061    00DF                      554A
//! ```

use unishift_scalar::legacy::{Iso2022Jp, Layout, MultiByte, Table, TwoSets};
use unishift_scalar::{Decoder, Item, Progress, Step, first_char};

use crate::vector::{array_at, bounded};

/// Without a long code in the first so many bytes, the vector kernel is quicker.
const FIRST_PATIENCE: usize = 12;
/// After a long code or a rare set, a plain loop waits so many bytes or units for the next.
const PATIENCE: usize = 128;
const ESC: u8 = 0x1B;

/// Decodes GB18030, GBK, EUC-JP or EUC-TW while long codes keep coming. Also says whether it stopped at
/// something that only the reference can take, such as bad input.
pub(super) fn long_codes(
    codec: MultiByte,
    input: &[u8],
    units: &mut [u16],
) -> (usize, usize, bool) {
    match codec.0.layout() {
        Layout::EucJp => long_codes_in(Layout::EucJp, codec, input, units),
        Layout::EucTw => long_codes_in(Layout::EucTw, codec, input, units),
        _ => long_codes_in(Layout::Gb18030, codec, input, units),
    }
}

/// [`long_codes`] for one `layout`, which is a constant once this is inlined.
#[inline(always)]
fn long_codes_in(
    layout: Layout,
    mut codec: MultiByte,
    input: &[u8],
    units: &mut [u16],
) -> (usize, usize, bool) {
    let flat = codec.0.reading();
    let mut read = 0;
    let mut made = 0;
    let mut limit = FIRST_PATIENCE;
    // There must be room for a surrogate pair.
    while read < limit
        && made + 1 < units.len()
        && let Some(&bytes) = array_at::<u8, 4>(input, read)
    {
        if bytes[0] < 0x80 {
            // ASCII. It is tested first, since Latin text has a long code only every few words.
            units[made] = flat[usize::from(bytes[0])];
            if units[made] != 0 {
                read += 1;
                made += 1;
                continue;
            }
        } else if let Some((slot, len)) = MultiByte::long_code(layout, bytes) {
            // A code of three or four bytes, and any that follow it.
            if let Some(&value @ 1..=0xFFFF) = codec.0.rare_reading().get(slot) {
                units[made] = value as u16;
                read += len;
                made += 1;
                let (run_read, run_made) =
                    long_run(layout, codec.0, &input[read..], &mut units[made..]);
                read += run_read;
                made += run_made;
                limit = read + PATIENCE;
                continue;
            }
        } else {
            // Most likely a code of two bytes.
            units[made] = flat[usize::from(u16::from_be_bytes([bytes[0], bytes[1]]))];
            if units[made] != 0 {
                read += 2;
                made += 1;
                continue;
            }
        }
        // The tables have no unit for it: NUL, a character beyond the BMP, or bad input.
        let Some(Step { item: Item::Char(character), consumed, .. }) =
            codec.step(&input[read..], false)
        else {
            return (read, made, true);
        };
        limit = read + PATIENCE;
        read += consumed;
        made += character.encode_utf16(&mut units[made..]).len();
    }
    (read, made, false)
}

/// Decodes long codes that stand for one unit each, and the spaces between words of them. Scripts that
/// have only long codes stay in this loop, which has fewer tests than its caller's.
#[inline(always)]
fn long_run(layout: Layout, table: &Table, input: &[u8], units: &mut [u16]) -> (usize, usize) {
    let flat = table.reading();
    // A constant length spares the loop a register.
    let rare: &[u32; 0x11_0000] = table.rare_reading().first_chunk().expect("it has so many slots");
    let mut rest = input;
    let mut made = 0;
    for unit in units {
        let Some(&bytes) = rest.first_chunk::<4>() else { break };
        if let Some((slot, len)) = MultiByte::long_code(layout, bytes) {
            let Some(&value @ 1..=0xFFFF) = rare.get(slot) else { break };
            *unit = value as u16;
            rest = &rest[len..];
        } else if bytes[0] < 0x80 && bytes[1] | bytes[2] >= 0x80 && flat[usize::from(bytes[0])] != 0
        {
            // ASCII, with something else close behind it.
            *unit = flat[usize::from(bytes[0])];
            rest = &rest[1..];
        } else {
            break;
        }
        made += 1;
    }
    (input.len() - rest.len(), made)
}

/// A run of characters beyond the BMP, to GB18030. `long_codes` has the few that do not follow its rule.
pub(super) fn to_supplementary(long_codes: &[u32], text: &[u16], output: &mut [u8]) -> Progress {
    let mut done = Progress::default();
    while let (Some(pair @ [0xD800..0xDC00, _]), Some(room)) =
        (text[done.read..].first_chunk::<2>(), output[done.written..].first_chunk_mut())
        && let (value, _) = first_char(pair)
        && long_codes[value as usize] == 0
    {
        *room = MultiByte::supplementary_code(value);
        done += Progress { read: 2, written: 4 };
    }
    done
}

/// Decodes ISO-2022-JP while sets other than ASCII and JIS X 0208 keep coming.
pub(super) fn other_sets(codec: &mut Iso2022Jp, input: &[u8], units: &mut [u16]) -> (usize, usize) {
    let table = codec.table;
    let flat = table.reading();
    // This table is built only for a code that needs it.
    let mut rare = None;
    let mut read = 0;
    let mut made = 0;
    let mut limit = PATIENCE;
    // The last escape of four bytes that the reference accepted, and its set.
    let mut known = None;
    while read < limit
        && let (Some(&pair), Some(unit)) = (input[read..].first_chunk::<2>(), units.get_mut(made))
    {
        // An escape that needs no search: one of the two common ones, or the known one.
        if pair[0] == ESC
            && let Some(&escape) = input[read..].first_chunk::<4>()
        {
            let change = match escape {
                [_, kind @ (b'(' | b'$'), b'B', _] => Some(((0, kind == b'$'), 3)),
                _ => known.filter(|&(bytes, _)| bytes == escape).map(|(_, set)| (set, 4)),
            };
            if let Some((set, len)) = change {
                codec.set = set;
                read += len;
                continue;
            }
        }
        let code = usize::from(u16::from_be_bytes(pair));
        *unit = match (pair, codec.set) {
            // ASCII.
            ([b' '..=b'~', _], (0, false)) => flat[code >> 8],
            // JIS X 0208.
            ([b'!'..=b'~', b'!'..=b'~'], (0, true)) => flat[code],
            // Another set of double bytes.
            ([b'!'..=b'~', b'!'..=b'~'], (set, true)) => {
                limit = read + PATIENCE;
                let rare = rare.get_or_insert_with(|| table.rare_reading());
                match rare[usize::from(set) << 16 | code] {
                    value @ ..=0xFFFF => value as u16,
                    // Two characters, or one beyond the BMP, which are for the reference.
                    _ => 0,
                }
            }
            _ => 0,
        };
        if *unit != 0 {
            read += 1 + usize::from(codec.set.1);
            made += 1;
            continue;
        }
        // Any other escape, a control or a rare character: one step of the reference.
        let mut next = *codec;
        let Some(Step { item, consumed, .. }) = next.step(&input[read..], false) else { break };
        match item {
            Item::Control(_) if consumed == 4 => {
                known = input[read..].first_chunk().map(|&bytes| (bytes, next.set))
            }
            Item::Control(_) => {}
            Item::Char(character @ ..='\u{FFFF}') => {
                *unit = character as u16;
                made += 1;
            }
            _ => break,
        }
        *codec = next;
        read += consumed;
    }
    (read, made)
}

/// Encodes ISO-2022-JP while characters of its other double-byte sets keep coming.
pub(super) fn to_other_sets(codec: &mut Iso2022Jp, text: &[u16], output: &mut [u8]) -> Progress {
    let flat = codec.table.writing();
    let mut done = Progress::default();
    let mut limit = PATIENCE;
    // This loop does not look at the next unit, as a page with pairs must.
    if codec.table.has_pairs() {
        return done;
    }
    let Some(long_codes) = codec.table.long_codes() else { return done };
    // By set and width: the escape and its length, or zero until it is looked up.
    let mut escapes = [([ESC; 4], 0); 32];
    while done.read < limit
        && let (Some(&unit), Some(room)) =
            (text.get(done.read), output[done.written..].first_chunk_mut::<6>())
    {
        let (set, bytes) =
            match (flat[usize::from(unit)], long_codes[usize::from(unit)].to_be_bytes()) {
                // No code, or one in another set of single bytes.
                (0, [_, 0, ..] | [_, _, 0, _]) => break,
                // Another set of double bytes.
                (0, [_, set, lead, trail]) => {
                    limit = done.read + PATIENCE;
                    ((set, true), [lead, trail])
                }
                // ASCII or JIS X 0208.
                (code, _) => ((0, code > 0xFF), code.to_le_bytes()),
            };
        let (escape, len) =
            &mut escapes[bounded::<32>(2 * usize::from(set.0) + usize::from(set.1))];
        if *len == 0 {
            let Some(designation) = Iso2022Jp::designation(set) else { break };
            *len = 1 + designation.len();
            escape[1..*len].copy_from_slice(designation);
        }
        // The escape is always stored, and counts only if the set changes. That needs no branch.
        let len = *len * usize::from(codec.set != set);
        codec.set = set;
        room[..4].copy_from_slice(escape);
        room[len..][..2].copy_from_slice(&bytes);
        done += Progress { read: 1, written: len + 1 + usize::from(set.1) };
    }
    done
}

/// Decodes HZ, up to an escaped tilde, a line continuation or a fault.
pub(super) fn hz(codec: &mut TwoSets, input: &[u8], units: &mut [u16]) -> (usize, usize) {
    let flat = codec.table.reading();
    let mut read = 0;
    let mut made = 0;
    while let (Some(&pair), Some(unit)) = (input[read..].first_chunk::<2>(), units.get_mut(made)) {
        let code = match pair {
            // A shift code.
            [b'~', next @ (b'{' | b'}')] => {
                codec.is_double = next == b'{';
                read += 2;
                continue;
            }
            [b'~', _] => break,
            [byte, _] if !codec.is_double => byte.into(),
            [b'!'..=b'}', b'!'..=b'~'] => u16::from_be_bytes(pair),
            _ => break,
        };
        *unit = flat[usize::from(code)];
        if *unit == 0 {
            break;
        }
        read += 1 + usize::from(codec.is_double);
        made += 1;
    }
    (read, made)
}

/// Encodes HZ, up to a tilde or a unit with no entry.
pub(super) fn to_hz(codec: &mut TwoSets, text: &[u16], output: &mut [u8]) -> Progress {
    let flat = codec.table.writing();
    let mut done = Progress::default();
    while let (Some(&unit), Some(room)) =
        (text.get(done.read), output[done.written..].first_chunk_mut::<4>())
    {
        let code = flat[usize::from(unit)];
        if code == 0 || code == b'~'.into() {
            break;
        }
        let is_double = code > 0xFF;
        // The shift code is always stored, and counts only if the width changes.
        let shift_len = 2 * usize::from(codec.is_double != is_double);
        codec.is_double = is_double;
        room[..2].copy_from_slice(if is_double { b"~{" } else { b"~}" });
        room[shift_len..][..2].copy_from_slice(&code.to_le_bytes());
        done += Progress { read: 1, written: shift_len + 1 + usize::from(is_double) };
    }
    done
}
