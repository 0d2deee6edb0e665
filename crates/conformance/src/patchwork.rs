//! Input of the kinds that detection must tell apart, made from a recipe of random bytes, since random
//! bytes themselves are only ever binary data.

const TEXTS: [&str; 10] = [
    "plain words",
    "Le café était fermé, hélas",
    "Я объясняю это письмо",
    "あのてがみはどこにありますか",
    "上海的档案里存着信件",
    "ok",
    "",
    "Déjà l'+AOk-t+AOk- ~{<:Ky2;S{~}",
    "═══════",
    "1,René\0\0\0\0,x",
];

const SCRAPS: [&[u8]; 30] = [
    b"\n",
    b"\r\n",
    b"\0",
    b"\0\0",
    b"\xFF\xFE",
    b"\xFE\xFF",
    b"\xEF\xBB\xBF",
    b"\xE9",
    b"\xC3",
    b"\x07",
    b"\x1A",
    b"\x1B$B$\"$$\x1B(B",
    b"\x1B[1m",
    b"\xED\xA0\xBD\xED\xB8\x80",
    b"\x8C\xBE\x82\xA4\x82\xB1\x82\xC6",
    b"\x04\x05\x06\x10\x11\x12\x13\x14\x15\x16\x17\x18\x19\x01\x02\x90",
    b"<?xml version=\"1.0\" encoding=\"ISO-8859-15\"?>",
    b"<?xml version='1.0'?>",
    b"<html><head>",
    b"<meta charset=koi8-r>",
    b"<meta http-equiv='Content-Type' content='text/html; charset=utf-8'>",
    b"<!--",
    b"-->",
    b"<script>",
    b"# -*- coding: latin-1-unix -*-\n",
    b"@charset \"cp1250\";",
    b"msgid \"\"\nmsgstr \"\"\n\"Content-Type: text/plain; charset=GBK\\n\"\n",
    b"SET NAMES latin1;\n",
    b"From: a\nContent-Type: text/plain;\n charset=big5\n",
    b"\xE3\xC8\xC5\x40\xD9\xC5\xD7\xD6\xD9\xE3\x40\xC9\xE2\x40\xC4\xE4\xC5\x25",
];

/// Lengths about which detection's reach ends.
const LENGTHS: [usize; 8] = [60, 250, 506, 4090, 16_380, 32_760, 65_530, 100_000];

/// Each two bytes of `recipe` give a piece: a line in some encoding, a scrap, or a very long word.
pub fn patchwork(recipe: &[u8]) -> Vec<u8> {
    patchwork_up_to(usize::MAX, recipe)
}

/// The same with no piece much beyond `longest` bytes.
pub fn patchwork_up_to(longest: usize, recipe: &[u8]) -> Vec<u8> {
    let mut bytes = Vec::new();
    for &[kind, choice] in recipe.as_chunks().0 {
        let choice = usize::from(choice);
        let line = TEXTS[choice % TEXTS.len()].to_owned() + ["\n", "\r\n", " ", "\n"][choice / 64];
        let long = if bytes.len() < 200_000 { LENGTHS[choice % 8] + choice / 8 % 12 } else { 1 };
        let long = long.min(longest.saturating_sub(bytes.len()));
        match kind % 16 {
            0..=2 => bytes.extend(line.bytes()),
            3..=5 => {
                bytes.extend(line.chars().map(|character| (u32::from(character) % 0x350) as u8))
            }
            6..=7 => bytes.extend(line.encode_utf16().flat_map(u16::to_le_bytes)),
            8 => bytes.extend(line.encode_utf16().flat_map(u16::to_be_bytes)),
            9 => bytes.extend(std::iter::repeat_n(b'a', long)),
            10 => bytes = bytes.repeat((long / bytes.len().max(1)).max(1)),
            11 => bytes.push(choice as u8),
            _ => bytes.extend(SCRAPS[choice % SCRAPS.len()]),
        }
    }
    bytes
}
