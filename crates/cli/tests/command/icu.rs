//! The shared corpus, against ICU's `uconv` and through every format.

use crate::support::{Sandbox, feed, shared};

fn corpus() -> impl Iterator<Item = (String, Vec<u8>)> {
    let entries = walkdir::WalkDir::new(shared("corpus")).into_iter().map(Result::unwrap);
    let files: Vec<_> = entries.filter(|entry| entry.file_type().is_file()).collect();
    assert!(!files.is_empty());
    files
        .into_iter()
        .map(|file| (format!("{:?}", file.file_name()), std::fs::read(file.path()).unwrap()))
}

#[test]
#[ignore = "needs the shared corpus and uconv"]
fn the_corpus_agrees_with_icu_in_both_directions() {
    let sandbox = Sandbox::with(&[]);
    let convert = |program: &str, from: &str, to: &str, input: &[u8]| {
        feed(sandbox.program(program, &format!("-f {from} -t {to}")), input).expect(0, "").stdout
    };
    let ours = crate::support::BINARY;
    for (file, text) in corpus() {
        for name in ["utf-16le", "utf-16be", "utf-32le", "utf-32be", "bocu-1", "cesu-8", "scsu"] {
            let (by_us, by_icu) =
                (convert(ours, "utf-8", name, &text), convert("uconv", "utf-8", name, &text));
            assert!(convert(ours, name, "utf-8", &by_icu) == text, "{file} from {name}");
            if name == "scsu" {
                assert!(convert("uconv", name, "utf-8", &by_us) == text, "{file}");
                assert!(by_us.len() * 100 <= by_icu.len() * 101, "{file}");
            } else {
                assert!(by_us == by_icu, "{file} to {name}");
            }
        }
    }
}

#[test]
#[ignore = "needs uconv"]
fn every_scalar_value_agrees_with_icu() {
    let sandbox = Sandbox::with(&[]);
    let text: String =
        ('\0'..=char::MAX)
            .chain((0..100_000u32).filter_map(|at| {
                char::from_u32(0x1F300 + at.wrapping_mul(2_654_435_761) / 0x60_0000)
            }))
            .chain(
                (0..400_000u32)
                    .filter_map(|at| char::from_u32(at.wrapping_mul(2_654_435_761) % 0x11_0000)),
            )
            .collect();
    let icu = |arguments, input: &[u8]| {
        feed(sandbox.program("uconv", arguments), input).expect(0, "").stdout
    };
    assert!(
        sandbox.pipe("-f utf-8 -t bocu-1", text.as_bytes()).stdout
            == icu("-f utf-8 -t bocu-1", text.as_bytes())
    );
    assert!(
        icu("-f scsu -t utf-8", &sandbox.pipe("-f utf-8 -t scsu", text.as_bytes()).stdout)
            == text.as_bytes()
    );
}

#[test]
#[ignore = "needs the shared corpus"]
fn the_corpus_round_trips_through_every_format_and_is_detected() {
    let sandbox = Sandbox::with(&[]);
    for (file, text) in corpus() {
        for name in [
            "scsu",
            "scsu-lines",
            "scsu-nul",
            "bocu-1",
            "unicmprs-le",
            "unicmprs-be",
            "dude",
            "ldude",
            "mutf-8",
            "gb18030",
        ] {
            let encoded = sandbox
                .pipe(&format!("-f utf-8 -t {name} --chunk-size 10K"), &text)
                .expect(0, "")
                .stdout;
            assert!(
                sandbox.pipe(&format!("-f {name} --chunk-size 10K"), &encoded).stdout == text,
                "{file} through {name}"
            );
        }
        for name in ["utf-8", "utf-16le", "utf-16be", "utf-32le", "utf-32be"] {
            let found = sandbox
                .pipe(
                    "detect --json",
                    &sandbox.pipe(&format!("-f utf-8 -t {name} --bom strip"), &text).stdout,
                )
                .json();
            assert_eq!(
                found[0]["encoding"],
                if text.is_ascii() && name == "utf-8" { "ascii" } else { name },
                "{file}"
            );
        }
    }
}
