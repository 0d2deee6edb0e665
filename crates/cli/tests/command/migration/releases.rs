//! What earlier releases stored. The fixtures were written by those releases' own binaries.

use std::path::Path;

use super::{BOTH_ENDS, copy_tree, ours};
use crate::support::{MANIFEST, Sandbox};

/// Release 1.0.0 wrote the fixture, with `migrate --in-place --fallback cp1252 --newline lf`.
#[test]
fn a_manifest_of_the_first_release_resumes_verifies_and_undoes() {
    let files: [(&str, &[u8], &str); 5] = [
        ("t/both-line-ends", BOTH_ENDS, "café\nau\nlait\n"),
        ("t/latin", b"caf\xE9\r\nau lait\r\n", "café\nau lait\n"),
        ("t/marked", b"\xEF\xBB\xBFcaf\xC3\xA9\n", "café\n"),
        ("t/plain", b"plain\n", "plain\n"),
        ("t/wide", b"\xFE\xFF\0\xE9\0t\0\xE9\0\r\0\n", "été\n"),
    ];
    let sandbox = Sandbox::with(&files.map(|(name, _, new)| (name, new.as_bytes())));
    sandbox.write(format!("t/{MANIFEST}"), include_bytes!("../../fixtures/manifest-1.0.0.jsonl"));
    sandbox.run(&format!("verify t/{MANIFEST}")).expect(0, "");

    // As if it had been killed before its last rename.
    sandbox.write("t/wide", files[4].1);
    sandbox.write("t/.unishift-2faa6bc1f2a60fb2.tmp", files[4].2.as_bytes());
    assert!(
        sandbox
            .run(&format!("verify t/{MANIFEST}"))
            .expect(1, "")
            .text()
            .contains("wide: it has its old content")
    );
    sandbox.run("migrate --in-place --fallback cp1252 --newline lf t").expect(0, "");
    assert!(sandbox.tree("t").into_values().eq(files.map(|(_, _, new)| new.as_bytes())));

    sandbox.run(&format!("undo t/{MANIFEST}")).expect(1, "both-line-ends: left");
    files[1..].iter().for_each(|(name, old, _)| assert_eq!(sandbox.read(name), *old));
    assert_eq!(sandbox.read(files[0].0), files[0].2.as_bytes());
}

fn with_fixture(name: &str) -> Sandbox {
    let sandbox = Sandbox::with(&[]);
    let fixture = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures").join(name);
    // Built on Linux for Wine, that path lacks a drive, and would get the sandbox's.
    let fixture = std::path::absolute(fixture).unwrap();
    copy_tree(&sandbox, fixture.to_str().unwrap(), "");
    sandbox
}

fn undo_all(sandbox: &Sandbox) {
    for manifest in ours(sandbox, "after", true) {
        sandbox.run(&format!("verify {manifest}")).expect(0, "");
    }
    for manifest in ours(sandbox, "after", true) {
        sandbox.run(&format!("undo {manifest}")).expect(0, "");
    }
    let (restored, originals) = (sandbox.tree("after"), sandbox.tree("before"));
    assert_eq!(originals.len(), 96);
    for (path, original) in &originals {
        assert!(restored.get(path) == Some(original), "{path:?} differs");
    }
    assert_eq!(restored.len(), originals.len(), "kept originals are left");
}

#[test]
fn every_recipe_of_release_1_1_0_undoes() {
    undo_all(&with_fixture("release-1.1.0"));
}

#[test]
fn trees_of_release_1_1_0_can_be_migrated_further_and_undone() {
    let sandbox = with_fixture("release-1.1.0");
    let converted = sandbox.tree("after/to-cp1251");
    sandbox.run("migrate --in-place --fallback koi8-r -t cp1251 after/to-cp1251").expect(0, "");
    assert_eq!(sandbox.tree("after/to-cp1251"), converted);
    for tree in ["declared", "lines", "named", "to-cp1251", "to-ebcdic", "twice"] {
        sandbox.run(&format!("migrate --in-place -t utf-32 after/{tree}")).expect(0, "");
    }
    undo_all(&sandbox);
}
