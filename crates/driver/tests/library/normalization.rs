use proptest::collection::vec;
use proptest::sample::select;
use unicode_normalization::UnicodeNormalization;
use unishift::Normalization::{self, Nfc, Nfd, Nfkc, Nfkd};
use unishift::{Converter, Encoding, Warning};
use unishift_conformance::samples::for_all;

pub const FORMS: [Normalization; 4] = [Nfc, Nfd, Nfkc, Nfkd];
/// Letters, marks of several classes, jamo, and characters that compose or come apart in unusual ways.
pub const TELLING: &[char] = &[
    'a',
    'e',
    ' ',
    '\n',
    'é',
    'ệ',
    '\u{301}',
    '\u{323}',
    '\u{302}',
    '\u{334}',
    '\u{344}',
    '\u{5B4}',
    '\u{1112}',
    '\u{1161}',
    '\u{11AB}',
    '하',
    '한',
    'ハ',
    '\u{3099}',
    'ﾊ',
    'ﾞ',
    'ﬁ',
    '\u{212B}',
    '\u{958}',
    '\u{F73}',
    '\u{CC6}',
    '\u{CC2}',
    '\u{CD5}',
    '\u{11099}',
    '\u{110BA}',
    '\u{1D15E}',
    '\u{1D165}',
    '\u{2F800}',
    '\u{FDFA}',
];

fn normalizing(form: Normalization) -> Converter {
    Converter::new(Encoding::UTF_8, Encoding::UTF_8).normalize(form)
}

fn at_once(form: Normalization, text: &str) -> Vec<u8> {
    let normal: String = match form {
        Nfc => text.nfc().collect(),
        Nfd => text.nfd().collect(),
        Nfkc => text.nfkc().collect(),
        _ => text.nfkd().collect(),
    };
    normal.into_bytes()
}

#[test]
fn segments_give_what_the_whole_text_does() {
    for_all(1500, (vec(select(TELLING), 0..120), select(&FORMS[..])), |(characters, form)| {
        let text = String::from_iter(characters);
        assert_eq!(
            normalizing(form).chunk_size(64).convert(text.as_bytes()).unwrap(),
            at_once(form, &text)
        );
    });
}

#[test]
fn a_million_marks_are_put_in_order_in_the_smallest_chunks() {
    let text = format!("xa{}b", "\u{301}\u{323}".repeat(500_000));
    assert!(
        normalizing(Nfc).chunk_size(64).convert(text.as_bytes()).unwrap() == at_once(Nfc, &text)
    );
}

#[test]
fn a_longer_run_is_cut_at_one_place_with_a_warning() {
    let text = format!("a{}", "\u{301}\u{323}".repeat(600_000));
    let [one, other] = [5000, 1 << 30].map(|size| {
        let mut output = Vec::new();
        let report =
            normalizing(Nfd).chunk_size(size).convert_stream(text.as_bytes(), &mut output).unwrap();
        assert_eq!((report.warnings, output.len()), (vec![Warning::LongRunOfMarks], text.len()));
        output
    });
    assert!(one == other);
}

#[test]
#[ignore = "needs Debian's unicode-data, and bzip2"]
fn the_standards_own_cases_pass() {
    let path = "/usr/share/unicode/NormalizationTest.txt.bz2";
    let unpacked = std::process::Command::new("bzcat").arg(path).output().unwrap().stdout;
    let (mut columns, mut listed) =
        ([const { String::new() }; 5], std::collections::HashSet::new());
    let cases =
        str::from_utf8(&unpacked).unwrap().lines().filter(|line| !line.starts_with(['#', '@']));
    for case in cases {
        for (column, field) in columns.iter_mut().zip(case.split(';')) {
            let characters = field
                .split(' ')
                .map(|hex| char::from_u32(u32::from_str_radix(hex, 16).unwrap()).unwrap());
            column.extend(characters.chain(['\n']));
        }
        listed.insert(case.split(';').next().unwrap());
    }
    assert!(listed.len() > 18_000, "{path} is missing or short");
    for (form, answers) in
        [(Nfc, [1, 1, 1, 3, 3]), (Nfd, [2, 2, 2, 4, 4]), (Nfkc, [3; 5]), (Nfkd, [4; 5])]
    {
        for (column, answer) in columns.iter().zip(answers) {
            let normal = normalizing(form).chunk_size(1001).convert(column.as_bytes()).unwrap();
            assert!(normal == columns[answer].as_bytes(), "{form:?}");
        }
        // Any other character that this version has is left as it is.
        let assigned = std::fs::read_to_string("/usr/share/unicode/UnicodeData.txt").unwrap();
        let codes = assigned
            .lines()
            .filter_map(|line| line.split(';').next())
            .filter(|code| !listed.contains(code));
        let others: String = codes
            .filter_map(|hex| char::from_u32(u32::from_str_radix(hex, 16).unwrap()))
            .flat_map(|other| [other, '\n'])
            .collect();
        assert!(
            normalizing(form).convert(others.as_bytes()).unwrap() == others.as_bytes(),
            "{form:?}"
        );
    }
}
