//! Judging decoded text, on model-written samples.

use unishift_language::{log_likelihood, reads_as_language};

const TEXTS: &[&str] = &[
    "The meeting was moved to Thursday because of the storm.",
    "id,name,amount\r\n1,Ann,12.50\r\n2,Bob,7.25\r\n3,Eve,100.00\r\n",
    "2021-03-04 12:00:01 WARN [pool-3] 0x7ffe3a10 retry=5 key=QmFzZTY0Zm9vYmFy",
    "for (i = 0; i < n; ++i) { s += a[i] * b[i]; }",
    "Вчера вечером мы долго гуляли по старому парку.",
    "昨天下雨，所以我们在家里看了一整天的书。",
    "昨日は雨が降っていたので、家でゆっくり本を読みました。",
    "어제는 비가 와서 집에서 하루 종일 책을 읽었습니다.",
    "Hôm nay trời rất đẹp, chúng tôi đi học về muộn.",
    "कल शाम हम देर तक पुराने बाग़ में घूमते रहे।",
    "გუშინ საღამოს დიდხანს ვსეირნობდით ძველ პარკში.",
    "ትናንት ማታ በአሮጌው መናፈሻ ውስጥ ተጓዝን።",
    "ང་ཚོ་ཁ་སང་ཁྲོམ་ལ་ཕྱིན་པ་ཡིན།",
    "بىز تۈنۈگۈن كەچتە باغچىدا ئۇزۇن ئايلاندۇق.",
    "Well done 🎉🎉 see you soon 😀🚀",
];

fn units(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> impl Iterator<Item = char> {
    let units = bytes.as_chunks().0.iter().map(move |&pair| unit(pair));
    char::decode_utf16(units).map(|found| found.unwrap_or('\u{FFFD}'))
}

#[test]
fn real_text_reads_as_language() {
    for text in TEXTS.iter().chain(&["", "ok", "é", "你好", "Да"]) {
        assert!(reads_as_language(text.chars()), "{text}");
        assert!(reads_as_language(text.chars().chain([' ']).cycle()), "{text}, repeated");
    }
}

#[test]
fn numbers_do_not() {
    for range in [300..500, 1001..1100, 0x905..0x939, 0x4E00..0x4F00, 0..32] {
        assert!(!reads_as_language(range.clone().filter_map(char::from_u32)), "{range:?}");
    }
    for (middle, swing) in [(0.0, 20.0), (0.0, 9000.0), (1070.0, 40.0), (512.0, 300.0)] {
        let sample = |at| ((middle + swing * (f64::from(at) / 5.0).sin()) as i16).to_le_bytes();
        let bytes: Vec<_> = (0..400).flat_map(sample).collect();
        assert!(!reads_as_language(units(&bytes, u16::from_le_bytes)), "{middle} ± {swing}");
    }
}

#[test]
fn narrow_text_misread_as_utf16_does_not() {
    for text in &TEXTS[..4] {
        for unit in [u16::from_le_bytes, u16::from_be_bytes] {
            assert!(!reads_as_language(units(text.as_bytes(), unit)), "{text}");
        }
    }
}

#[test]
fn the_right_reading_of_bytes_is_the_likeliest() {
    for text in TEXTS {
        let own = log_likelihood(text.chars());
        let wide: Vec<_> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        assert!(own > log_likelihood(units(&wide, u16::from_be_bytes)), "{text}");
        assert!(own > log_likelihood(wide.iter().map(|&byte| char::from(byte))), "{text}");
        assert!(own > log_likelihood(units(text.as_bytes(), u16::from_le_bytes)), "{text}");
    }
}

#[test]
fn any_character_has_a_likelihood() {
    let all: Vec<_> = ('\0'..='\u{10FFFF}')
        .filter(|&c| c < '\u{11000}' || (c as u32).is_multiple_of(97))
        .collect();
    for stretch in all.chunks(200) {
        let likelihood = log_likelihood(stretch.iter().copied());
        assert!(likelihood.is_finite() && likelihood < 0.0);
    }
}
