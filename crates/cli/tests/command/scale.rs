//! Gigabytes.

use std::fs::File;
use std::io::{Seek, SeekFrom, Write};
use std::process::Stdio;

use crate::support::{BINARY, Ended, Sandbox};

#[test]
#[ignore = "reads 9 GB"]
fn offsets_and_lines_go_beyond_32_bits() {
    let sandbox = Sandbox::with(&[]);
    let mut sparse = File::create(sandbox.path("in")).unwrap();
    sparse.seek(SeekFrom::Start(4_300_000_000)).and_then(|_| sparse.write_all(b"\xFF")).unwrap();
    sandbox.run("-f utf-8 in -o /dev/null").expect(1, "line 1, byte 4300000000:");

    let mut child = sandbox.command("-f utf-8").stdout(Stdio::null()).spawn().unwrap();
    let (mut stdin, lines) = (child.stdin.take().unwrap(), vec![b'\n'; 1_000_000]);
    (0..4300)
        .try_for_each(|_| stdin.write_all(&lines))
        .and_then(|()| stdin.write_all(b"\xFF"))
        .unwrap();
    drop(stdin);
    Ended::from(child.wait_with_output().unwrap()).expect(1, "line 4300000001, byte 4300000000:");
}

#[test]
#[ignore = "writes 1 GB, and needs GNU time"]
fn a_gigabyte_with_no_line_feed_takes_at_most_64_mib() {
    let sandbox = Sandbox::with(&[]);
    let (mut file, piece) = (
        File::create(sandbox.path("in")).unwrap(),
        "Plain text, and a little that is nôt. ".repeat(25_650),
    );
    (0..1000).try_for_each(|_| file.write_all(piece.as_bytes())).unwrap();
    for (before, arguments) in [
        ("", "-t utf-32le in"),
        ("cat in |", "-t utf-32le"),
        ("", "--repair --normalize nfd -t ascii//TRANSLIT -q in"),
        ("", "-f scsu-lines -t utf-16le in"),
        ("cat in |", "-f scsu -t scsu-lines"),
    ] {
        let script = format!("{before} env time -f %M \"$0\" --threads 2 {arguments} > /dev/null");
        let ended =
            Ended::from(sandbox.program("sh", "-c").args([&script, BINARY]).output().unwrap())
                .expect(0, "");
        assert!(
            ended.stderr.trim().parse::<u32>().unwrap() <= 64 << 10,
            "{script}: {} KiB",
            ended.stderr
        );
    }
}
