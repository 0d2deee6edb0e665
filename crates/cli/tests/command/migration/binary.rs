//! Binary files that are mostly text.

use crate::support::{Sandbox, utf16le};

const NOTE: &[u8] = b"Le caf\xE9 de la gare est ferm\xE9, mais la cr\xEAperie reste ouverte. ";
/// `MARY JONES` in EBCDIC.
const NAME: &[u8] = b"\xD4\xC1\xD9\xE8\x40\xD1\xD6\xD5\xC5\xE2";

fn padded(bytes: &[u8], len: usize, with: u8) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    bytes.resize(len, with);
    bytes
}

/// No option makes `migrate` rewrite the file, and a conversion refuses it.
#[track_caller]
fn assert_is_binary(parts: &[&[u8]]) {
    let file = parts.concat();
    for options in [
        "--fallback cp1252",
        "--accept-guess",
        "-f cp1252",
        "-f ibm037 --accept-guess",
        "-f utf-16le --accept-guess",
    ] {
        let sandbox = Sandbox::with(&[("tree/file", &file)]);
        let ended = sandbox.run(&format!("migrate --json --in-place {options} tree")).expect(0, "");
        assert_eq!(ended.json()[0]["totals"][0]["outcome"], "binary", "{options}");
        assert!(sandbox.read("tree/file") == file, "{options}");
    }
    Sandbox::with(&[("file", &file)]).run("-f auto --fallback cp1252 file").expect(1, "binary");
}

#[test]
fn a_dbase_table_is_binary() {
    // The second is of Visual FoxPro, from an October, and so opens with a line of text.
    for version_and_date in [b"\x03\x63\x01\x01", b"0c\n\x1B"] {
        assert_is_binary(&[
            version_and_date,
            &padded(b"\xC8\0\0\0\x41\0\x65", 28, 0),
            &padded(b"NAME\0\0\0\0\0\0\0C\0\0\0\0\x64", 32, 0),
            b"\r",
            &[b" ", &*padded(NOTE, 100, b' ')].concat().repeat(200),
            b"\x1A",
        ]);
    }
}

#[test]
fn a_memo_file_is_binary() {
    let block = padded(&[NOTE, b"\x1A\x1A"].concat(), 512, b' ');
    assert_is_binary(&[&padded(b"\x05", 512, 0), &block.repeat(4)]);
}

#[test]
fn compiled_resources_are_binary() {
    assert_is_binary(&[
        &padded(b"\0\0\0\0\x20\0\0\0\xFF\xFF\0\0\xFF\xFF", 32, 0),
        &padded(b"\xA0\x05\0\0\x20\0\0\0\xFF\xFF\x06\0\xFF\xFF\x01", 32, 0),
        &utf16le(",The connection was refused by the other side").repeat(16),
    ]);
}

#[test]
fn ebcdic_with_packed_numbers_or_length_words_is_binary() {
    let name = padded(NAME, 76, 0x40);
    assert_is_binary(&[&[&*name, b"\0\x07\x91\x9C"].concat().repeat(200)]);
    assert_is_binary(&[&[b"\0\x50\0\0", &*name].concat().repeat(200)]);
}

#[test]
fn ebcdic_with_zoned_numbers_is_converted() {
    let record = [&*padded(NAME, 12, 0x40), b"\xF0\xF0\xF4\xD2"].concat();
    let sandbox = Sandbox::with(&[("tree/file", &record.repeat(200))]);
    sandbox.run("migrate --in-place -f ibm037 tree").expect(0, "");
    assert_eq!(sandbox.read("tree/file"), b"MARY JONES  004K".repeat(200));
}

#[test]
fn text_after_a_header_of_numbers_is_binary() {
    assert_is_binary(&[b"NOTEBOOK\x02\0\x11\0", &NOTE.repeat(90)]);
    assert_is_binary(&[b"\x02\0\0\0", &padded(NAME, 20, 0x40).repeat(300)]);
}

#[test]
fn samples_that_open_like_a_bom_are_binary() {
    let sample = |at: u16| (3000.0 * (f32::from(at) / 9.0).sin()) as i16 - 257;
    assert_is_binary(&[&(0..3000).map(sample).flat_map(i16::to_le_bytes).collect::<Vec<_>>()]);
}

#[test]
fn utf16_among_the_markers_of_a_table_is_binary() {
    let entry = utf16le("The connection was refused by the other side\0\u{FFFF}");
    assert_is_binary(&[&entry.repeat(20)]);
}
