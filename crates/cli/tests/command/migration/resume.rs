//! Real kills. KOI8-R to windows-1251 is the hard case: nothing in a file shows which it is in.

use std::fs::File;
use std::io::Write;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::support::{MANIFEST, Sandbox, wait_until};

const FILES: usize = 600;
/// Options, and a word before and after.
const CONVERSIONS: [(&str, &[u8], &[u8]); 2] = [
    ("-f koi8-r -t cp1251", b"\xCD\xC9\xD2\n", b"\xEC\xE8\xF0\n"),
    ("-f latin1", b"caf\xE9\n", b"caf\xC3\xA9\n"),
];

fn tree_of(word: &[u8]) -> Sandbox {
    let sandbox = Sandbox::with(&[]);
    (0..FILES).for_each(|number| sandbox.write(format!("src/{number:03}"), &word.repeat(200)));
    sandbox
}

/// Checks that every file is whole, and returns how many are new.
fn count_new(sandbox: &Sandbox, old: &[u8], new: &[u8]) -> usize {
    let contents: Vec<_> =
        (0..FILES).map(|number| sandbox.read(format!("src/{number:03}"))).collect();
    assert!(
        contents.iter().all(|content| *content == old.repeat(200) || *content == new.repeat(200))
    );
    contents.iter().filter(|content| content.starts_with(new)).count()
}

fn finish(sandbox: &Sandbox, options: &str, old: &[u8], new: &[u8]) {
    for _ in 0..2 {
        sandbox.run(&format!("migrate --in-place {options} src")).expect(0, "");
        assert_eq!((count_new(sandbox, old, new), sandbox.tree("src").len()), (FILES, FILES));
    }
    sandbox.run(&format!("verify src/{MANIFEST}")).expect(0, "");
}

#[test]
fn a_kill_at_each_stage_loses_nothing_and_converts_nothing_twice() {
    for (options, old, new) in CONVERSIONS {
        let sandbox = tree_of(old);
        let stages: [&dyn Fn() -> bool; 3] = [
            &|| sandbox.has_temporary_file("src"),
            &|| {
                sandbox
                    .path("src")
                    .join(MANIFEST)
                    .metadata()
                    .is_ok_and(|manifest| manifest.len() > 0)
            },
            &|| sandbox.read("src/000").starts_with(new),
        ];
        for reached in stages {
            let mut child =
                sandbox.command(&format!("migrate --in-place {options} src")).spawn().unwrap();
            wait_until(reached);
            child.kill().unwrap();
            child.wait().unwrap();
            count_new(&sandbox, old, new);
        }
        finish(&sandbox, options, old, new);
    }
}

#[cfg(unix)]
#[test]
#[ignore = "needs strace"]
fn a_kill_in_the_midst_of_the_renames() {
    for (options, old, new) in CONVERSIONS {
        let sandbox = tree_of(old);
        let mut strace = sandbox.program(
            "strace",
            "-f -o /dev/null -e inject=rename,renameat,renameat2:signal=KILL:when=100",
        );
        strace
            .arg(crate::support::BINARY)
            .args(format!("migrate --in-place --threads 1 {options} src").split(' '))
            .output()
            .unwrap();
        assert!(
            (1..FILES).contains(&count_new(&sandbox, old, new))
                && sandbox.has_temporary_file("src")
        );
        assert!(
            sandbox
                .run(&format!("verify src/{MANIFEST}"))
                .expect(1, "")
                .text()
                .contains("run the migration again")
        );
        finish(&sandbox, options, old, new);
    }
}

#[test]
fn a_cut_manifest_line_and_other_shards_do_no_harm() {
    let (options, old, new) = CONVERSIONS[0];
    let sandbox = tree_of(old);
    sandbox.run(&format!("migrate --in-place {options} --shard 1/3 src")).expect(0, "");
    sandbox.run(&format!("migrate --in-place {options} --include 1* src")).expect(0, "");
    File::options()
        .append(true)
        .open(sandbox.path("src").join(MANIFEST))
        .unwrap()
        .write_all(br#"{"version":1,"root":"/"#)
        .unwrap();
    finish(&sandbox, options, old, new);

    sandbox.write("src/000", &new.repeat(201));
    sandbox
        .run(&format!("migrate --in-place {options} src"))
        .expect(1, "000: left: it has changed since");
}

#[test]
fn a_killed_copy_is_finished_and_cleaned() {
    let (options, old, new) = CONVERSIONS[1];
    let sandbox = tree_of(old);
    let mut child = sandbox.command(&format!("migrate {options} src dest")).spawn().unwrap();
    wait_until(|| sandbox.path("dest/000").exists());
    child.kill().and_then(|()| child.wait()).unwrap();
    sandbox.run(&format!("migrate {options} src dest")).expect(0, "");
    assert!(sandbox.tree("dest").into_values().eq(vec![new.repeat(200); FILES]));
    assert!(
        sandbox
            .run(&format!("verify dest/{MANIFEST}"))
            .expect(0, "")
            .text()
            .starts_with("Checked 600 files")
    );
}

#[test]
fn two_runs_cannot_share_a_manifest() {
    let sandbox = Sandbox::with(&[("src/a", b"a")]);
    let held = File::create(sandbox.path("src").join(MANIFEST)).unwrap();
    held.lock().unwrap();
    sandbox.run("migrate --in-place src").expect(3, "another migration");
}

#[test]
fn a_file_that_is_being_written_is_not_replaced() {
    let (sandbox, done) =
        (Sandbox::with(&[("src/log", &b"caf\xE9\n".repeat(4 << 20))]), AtomicBool::new(false));
    let mut log = File::options().append(true).open(sandbox.path("src/log")).unwrap();
    let ended = std::thread::scope(|scope| {
        scope.spawn(|| {
            wait_until(|| log.write_all(b"more\n").is_ok() && done.load(Ordering::Relaxed))
        });
        let ended = sandbox.run("migrate --in-place -f latin1 src");
        done.store(true, Ordering::Relaxed);
        ended
    });
    ended.expect(3, "log: left: it changed while");
    assert!(sandbox.read("src/log").starts_with(b"caf\xE9") && !sandbox.has_temporary_file("src"));
}
