//! What only Windows makes hard.

use std::fs::{self, File};
use std::os::windows::fs::OpenOptionsExt;

use crate::support::{Ended, MANIFEST, Sandbox};

const OLD: &[u8] = b"caf\xE9 au lait\r\n";
const NEW: &[u8] = "café au lait\r\n".as_bytes();

#[test]
fn a_file_converts_onto_itself_and_onto_a_device() {
    let sandbox = Sandbox::with(&[("f", OLD)]);
    sandbox.run("-f latin1 f -o F").expect(0, "");
    sandbox.run("f -o NUL").expect(0, "");
    assert_eq!(sandbox.tree("").into_values().collect::<Vec<_>>(), [NEW]);
    let appending = File::options().read(true).append(true).open(sandbox.path("f")).unwrap();
    Ended::from(sandbox.command("f").stdout(appending).output().unwrap())
        .expect(2, "also the standard output");
}

#[test]
fn a_read_only_file_is_migrated_and_undone_and_stays_so() {
    let sandbox = Sandbox::with(&[("t/d/f", OLD)]);
    let permissions = |name| sandbox.path(name).metadata().unwrap().permissions();
    let mut protected = permissions("t/d/f");
    protected.set_readonly(true);
    fs::set_permissions(sandbox.path("t/d/f"), protected).unwrap();
    let state = |name| (sandbox.read(name), permissions(name).readonly());
    assert_eq!(sandbox.run(r"migrate -f latin1 t copy").expect(0, "").stderr, "");
    assert_eq!(sandbox.run(r"migrate -f latin1 --in-place t\d").expect(0, "").stderr, "");
    assert_eq!([state("t/d/f"), state("copy/d/f")], [(NEW.into(), true), (NEW.into(), true)]);
    sandbox.run(&format!(r"undo t\d\{MANIFEST}")).expect(0, "");
    assert_eq!(state("t/d/f"), (OLD.into(), true));
}

#[test]
fn a_file_that_another_program_holds_is_left_whole() {
    let sandbox = Sandbox::with(&[("t/held", OLD), ("t/free", OLD)]);
    let (read, write) = (1, 2);
    let holder =
        File::options().read(true).share_mode(read | write).open(sandbox.path("t/held")).unwrap();
    sandbox.run("-f latin1 t/held -o t/held").expect(3, "another program may have it open");
    sandbox.run("migrate -f latin1 --in-place t").expect(3, "held: left: another program");
    assert_eq!(sandbox.tree("t").into_values().collect::<Vec<_>>(), [NEW, OLD]);
    drop(holder);
    sandbox.run("migrate -f latin1 --in-place t").expect(0, "");
    sandbox.run(&format!("verify t/{MANIFEST}")).expect(0, "");
    assert_eq!(sandbox.read("t/held"), NEW);
}

#[test]
fn wildcards_name_files() {
    let sandbox = Sandbox::with(&[("[d]/a.txt", b"a"), ("[d]/b.TXT", b"b"), ("[d]/c.bin", b"c")]);
    assert_eq!(sandbox.run(r"[d]\*.txt [d]/?.bin").expect(0, "").stdout, b"abc");
    assert_eq!(sandbox.run(r"detect *\*.txt").expect(0, "").text().lines().count(), 2);
    sandbox.run("*.none").expect(3, "*.none: cannot read");
}

#[test]
fn a_manifest_elsewhere_finds_a_long_path_again() {
    let name = format!("t/{}/Москва.txt", ["a folder with a long name"; 12].join("/"));
    let sandbox = Sandbox::with(&[(&name, OLD)]);
    sandbox.run("migrate -f latin1 --in-place --manifest m.jsonl t").expect(0, "");
    assert_eq!(sandbox.read(&name), NEW);
    sandbox.run("verify m.jsonl").expect(0, "");
    sandbox.run("undo m.jsonl").expect(0, "");
    assert_eq!(sandbox.read(&name), OLD);
}
