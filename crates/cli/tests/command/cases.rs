//! Command lines with their right answers, each through a pipe and from a file.

use serde::Deserialize;

use crate::support::Sandbox;

#[derive(Deserialize)]
struct Case {
    name: String,
    args: Vec<String>,
    stdin: String,
    stdout: String,
    exit: i32,
    #[serde(default)]
    stderr: Vec<String>,
}

fn bytes(hex: &str) -> Vec<u8> {
    (0..hex.len()).step_by(2).map(|at| u8::from_str_radix(&hex[at..at + 2], 16).unwrap()).collect()
}

#[test]
fn every_case_gives_its_answer() {
    let files = [
        include_str!("../cases/core.jsonl"),
        include_str!("../cases/formats.jsonl"),
        include_str!("../cases/everyday.jsonl"),
        include_str!("../cases/pages.jsonl"),
        include_str!("../cases/judging.jsonl"),
        include_str!("../cases/text.jsonl"),
    ];
    for line in files.into_iter().flat_map(str::lines) {
        let Case { name, args, stdin, stdout, exit, stderr } = serde_json::from_str(line).unwrap();
        let (sandbox, args) = (Sandbox::with(&[("input", &bytes(&stdin))]), args.join(" "));
        for ended in [sandbox.pipe(&args, &bytes(&stdin)), sandbox.run(&format!("{args} input"))] {
            assert_eq!(
                (ended.code, &ended.stdout),
                (Some(exit), &bytes(&stdout)),
                "{name}: {}",
                ended.stderr
            );
            assert!(
                stderr
                    .iter()
                    .all(|word| ended.stderr.to_lowercase().contains(&word.to_lowercase())),
                "{name}: {}",
                ended.stderr
            );
        }
    }
}

/// ICU reads past a reserved window index and swallows the letters after it; see docs/formats.md.
#[test]
fn a_reserved_window_index_is_an_error_where_icu_loses_text() {
    Sandbox::with(&[])
        .pipe("-f scsu", b"A\x1B\xB2AB")
        .expect(1, "byte 1: B2 is a reserved SCSU window index");
}
