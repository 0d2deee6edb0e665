use unishift::unilib::{Error, unicmprs, unircsu};
use unishift_conformance::samples::{for_all, text};

fn units(text: &str) -> Vec<u16> {
    text.encode_utf16().collect()
}

#[test]
fn span_operations_agree_with_the_format_and_each_other() {
    for_all(300, text(), |text| {
        let text = text.replace('\u{FFFF}', "");
        let words = crate::spell(&text, "unicmprs-be");
        let expected: Vec<u16> =
            words.chunks(2).map(|word| u16::from_be_bytes([word[0], word[1]])).collect();
        let text = units(&text);
        let (mut data, mut in_place, mut back) =
            (vec![0; expected.len()], text.clone(), vec![0; text.len()]);
        assert_eq!(unicmprs::compress(&text, &mut data), Ok(expected.len()));
        assert_eq!(unicmprs::compress_in_place(&mut in_place), Ok(expected.len()));
        assert_eq!((&data[..], &in_place[..data.len()]), (&expected[..], &expected[..]));
        assert_eq!(unicmprs::is_compressed(&data), data.len() < text.len());
        assert_eq!(
            (unicmprs::expanded_len(&data), unicmprs::expand(&data, &mut back)),
            (Ok(text.len()), Ok(text.len()))
        );
        assert_eq!(back, text);
    });
}

#[test]
fn span_errors_have_positions() {
    assert_eq!(unicmprs::compress_in_place(&mut [0x41, 0xFFFF]), Err(Error::IllegalCharacter(1)));
    assert_eq!(unicmprs::compress(&units("世Unicode"), &mut [0; 4]), Err(Error::BufferTooShort(1)));
    assert_eq!(
        unicmprs::expand(&[0x41, 0xFFFF, 8, 0x4142], &mut [0; 20]),
        Err(Error::IllegalData(1))
    );
    assert_eq!(
        unicmprs::expanded_len(&[0xFFFF, 0xFF06, 0, 0x00FF, 0]),
        Err(Error::IllegalCharacter(3))
    );
    assert_eq!(unicmprs::expand(&[0x41, 0x42], &mut [0]), Err(Error::BufferTooShort(1)));
}

#[test]
fn scsu_operations_round_trip() {
    for_all(300, text(), |text| {
        let text = units(&(text.replace(['\u{FFFE}', '\u{FFFF}'], "") + "\0"));
        let (mut data, mut back) = (vec![0; 3 * text.len() + 1], vec![0; text.len()]);
        let len = unircsu::compress_data(&text, &mut data).unwrap();
        assert_eq!((unircsu::expand_data(&data[..len], &mut back), &back), (Ok(text.len()), &text));

        let string_len = text.iter().position(|&unit| unit == 0).unwrap() + 1;
        let len = unircsu::compress_string(&text, &mut data).unwrap();
        assert_eq!((data[len - 1], unircsu::string_len(&data)), (0, Ok(string_len)));
        assert_eq!(
            (unircsu::expand_string(&data, &mut back), &back[..string_len]),
            (Ok(string_len), &text[..string_len])
        );
    });
}

#[test]
fn scsu_errors_have_positions() {
    let (data, text) = (&mut [0; 16], &mut [0; 16]);
    assert_eq!(unircsu::compress_data(&[0x41, 0xFFFE], data), Err(Error::IllegalCharacter(1)));
    assert_eq!(
        unircsu::compress_data(&units("ab語本"), &mut data[..6]),
        Err(Error::BufferTooShort(3))
    );
    assert_eq!(unircsu::compress_string(&[0x41], data), Err(Error::IllegalData(1)));
    assert_eq!(unircsu::expand_data(b"a\x0E\xFF\xFF", text), Err(Error::IllegalCharacter(1)));
    assert_eq!(unircsu::expand_data(b"ab\x0E\x4E", text), Err(Error::IllegalData(2)));
    assert_eq!(unircsu::expand_string(b"abc\0", &mut text[..2]), Err(Error::BufferTooShort(2)));
    assert_eq!(unircsu::string_len(b"abc"), Err(Error::IllegalData(3)));
}

#[test]
fn text_that_does_not_compress_grows_by_one_byte() {
    let text: Vec<u16> = (0..100_000u32)
        .map(|at| [0x4E00, 0x1200, 0x1780, 0xAC00][at as usize % 4] + (at % 90) as u16)
        .collect();
    assert_eq!(unircsu::compress_data(&text, &mut vec![0; 200_001]), Ok(200_001));
}
