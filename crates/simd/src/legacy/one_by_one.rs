//! Plain loops for what the vector kernels cannot parse: codes of three and four bytes, the rarer sets of ISO-2022-JP, and HZ, whose marks can
//! also be parts of codes. Each decoder returns the bytes read and the units made.

use unishift_scalar::legacy::{Iso2022Jp, Layout, MultiByte, Table, TwoSets};
use unishift_scalar::{Decoder, Item, Progress, Step, first_char};

/// Without a long code in so many bytes, the vector kernel is quicker: at first, and after one.
const PATIENCE: (usize, usize) = (12, 128);
const ESC: u8 = 0x1B;

/// Also says whether it stopped at bad input.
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

#[inline(always)]
fn long_codes_in(
    layout: Layout,
    mut codec: MultiByte,
    input: &[u8],
    units: &mut [u16],
) -> (usize, usize, bool) {
    let flat = codec.0.reading();
    let (mut read, mut made, mut limit) = (0, 0, PATIENCE.0);
    while read < limit
        && let (Some(&bytes), Some(_)) = (input[read..].first_chunk::<4>(), units.get(made + 1))
    {
        if MultiByte::long_code(layout, bytes).is_some() {
            let run = long_run(layout, codec.0, &input[read..], &mut units[made..]);
            (read, made, limit) = (read + run.0, made + run.1, read + run.0 + PATIENCE.1);
            if run.0 > 0 {
                continue;
            }
        }
        let (room, len) = (&mut units[made..], 1 + usize::from(bytes[0] >= 0x80));
        room[0] = flat[usize::from(u16::from_be_bytes([bytes[0], bytes[1]]) >> (16 - 8 * len))];
        if room[0] != 0 {
            (read, made) = (read + len, made + 1);
            continue;
        }
        let Some(Step { item: Item::Char(character), consumed, .. }) =
            codec.step(&input[read..], false)
        else {
            return (read, made, true);
        };
        (read, made, limit) =
            (read + consumed, made + character.encode_utf16(room).len(), read + PATIENCE.1);
    }
    (read, made, false)
}

/// Long codes, and the ASCII between such words.
#[inline(always)]
fn long_run(layout: Layout, table: &Table, input: &[u8], units: &mut [u16]) -> (usize, usize) {
    let (flat, rare, mut rest, mut made) = (table.reading(), table.rare_reading(), input, 0);
    while let (Some(&bytes), Some(unit)) = (rest.first_chunk::<4>(), units.get_mut(made)) {
        let len;
        (*unit, len) =
            match MultiByte::long_code(layout, bytes).map(|(slot, len)| (rare.get(slot), len)) {
                Some((Some(&value @ 1..=0xFFFF), len)) => (value as u16, len),
                None if bytes[0] < 0x80
                    && bytes[1] | bytes[2] >= 0x80
                    && flat[usize::from(bytes[0])] != 0 =>
                {
                    (flat[usize::from(bytes[0])], 1)
                }
                _ => break,
            };
        (rest, made) = (&rest[len..], made + 1);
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

pub(super) fn other_sets(codec: &mut Iso2022Jp, input: &[u8], units: &mut [u16]) -> (usize, usize) {
    let (table, mut rare) = (codec.table, None);
    let (flat, mut read, mut made, mut limit) = (table.reading(), 0, 0, PATIENCE.1);
    // The last escape of four bytes, and its set.
    let mut known = None;
    while read < limit
        && let (Some(&pair), Some(unit)) = (input[read..].first_chunk::<2>(), units.get_mut(made))
    {
        if pair[0] == ESC
            && let Some(&escape) = input[read..].first_chunk::<4>()
        {
            let change = match escape {
                [_, kind @ (b'(' | b'$'), b'B', _] => Some(((0, kind == b'$'), 3)),
                _ => known.filter(|&(bytes, _)| bytes == escape).map(|(_, set)| (set, 4)),
            };
            if let Some((set, len)) = change {
                (codec.set, read) = (set, read + len);
                continue;
            }
        }
        let code = usize::from(u16::from_be_bytes(pair));
        *unit = match (pair, codec.set) {
            ([b' '..=b'~', _], (0, false)) => flat[code >> 8],
            ([b'!'..=b'~', b'!'..=b'~'], (0, true)) => flat[code],
            ([b'!'..=b'~', b'!'..=b'~'], (set, true)) => {
                limit = read + PATIENCE.1;
                rare.get_or_insert_with(|| table.rare_reading())[usize::from(set) << 16 | code]
                    .try_into()
                    .unwrap_or(0)
            }
            _ => 0,
        };
        if *unit != 0 {
            (read, made) = (read + 1 + usize::from(codec.set.1), made + 1);
            continue;
        }
        let mut next = *codec;
        let Some(Step { item, consumed, .. }) = next.step(&input[read..], false) else { break };
        match item {
            Item::Control(_) if consumed == 4 => {
                known = input[read..].first_chunk().map(|&bytes| (bytes, next.set))
            }
            Item::Control(_) => {}
            Item::Char(character @ ..='\u{FFFF}') => (*unit, made) = (character as u16, made + 1),
            _ => break,
        }
        (*codec, read) = (next, read + consumed);
    }
    (read, made)
}

pub(super) fn to_other_sets(codec: &mut Iso2022Jp, text: &[u16], output: &mut [u8]) -> Progress {
    let (flat, mut done, mut limit) = (codec.table.writing(), Progress::default(), PATIENCE.1);
    let Some(long_codes) = codec.table.long_codes().filter(|_| !codec.table.has_pairs()) else {
        return done;
    };
    // By set and width: the escape and its length, or zero until it is looked up.
    let mut escapes = [([ESC; 4], 0); 32];
    while done.read < limit
        && let (Some(&unit), Some(room)) =
            (text.get(done.read), output[done.written..].first_chunk_mut::<6>())
    {
        let (set, bytes) =
            match (flat[usize::from(unit)], long_codes[usize::from(unit)].to_be_bytes()) {
                (0, [_, 0, ..] | [_, _, 0, _]) => break,
                (0, [_, set, lead, trail]) => {
                    limit = done.read + PATIENCE.1;
                    ((set, true), [lead, trail])
                }
                (code, _) => ((0, code > 0xFF), code.to_le_bytes()),
            };
        let (escape, len) = &mut escapes[(2 * usize::from(set.0) + usize::from(set.1)) % 32];
        if *len == 0 {
            let Some(designation) = Iso2022Jp::designation(set) else { break };
            *len = 1 + designation.len();
            escape[1..*len].copy_from_slice(designation);
        }
        let len = *len * usize::from(std::mem::replace(&mut codec.set, set) != set);
        room[..4].copy_from_slice(escape);
        room[len..][..2].copy_from_slice(&bytes);
        done += Progress { read: 1, written: len + 1 + usize::from(set.1) };
    }
    done
}

pub(super) fn hz(codec: &mut TwoSets, input: &[u8], units: &mut [u16]) -> (usize, usize) {
    let (flat, mut read, mut made) = (codec.table.reading(), 0, 0);
    while let (Some(&pair), Some(unit)) = (input[read..].first_chunk::<2>(), units.get_mut(made)) {
        let code = match pair {
            [b'~', next @ (b'{' | b'}')] => {
                (codec.is_double, read) = (next == b'{', read + 2);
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
        (read, made) = (read + 1 + usize::from(codec.is_double), made + 1);
    }
    (read, made)
}

pub(super) fn to_hz(codec: &mut TwoSets, text: &[u16], output: &mut [u8]) -> Progress {
    let (flat, mut done) = (codec.table.writing(), Progress::default());
    while let (Some(&unit), Some(room)) =
        (text.get(done.read), output[done.written..].first_chunk_mut::<4>())
    {
        let code = flat[usize::from(unit)];
        if code == 0 || code == b'~'.into() {
            break;
        }
        let is_double = code > 0xFF;
        let shift_len =
            2 * usize::from(std::mem::replace(&mut codec.is_double, is_double) != is_double);
        room[..2].copy_from_slice(if is_double { b"~{" } else { b"~}" });
        room[shift_len..][..2].copy_from_slice(&code.to_le_bytes());
        done += Progress { read: 1, written: shift_len + 1 + usize::from(is_double) };
    }
    done
}
