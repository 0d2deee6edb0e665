//! Which files are the user's to convert, and which are not.

use super::{NEW, OLD};
use crate::support::{MANIFEST, Sandbox};

#[test]
fn a_list_is_read_in_one_style() {
    for (list, copied) in
        [("p/x\n", "x"), ("p/x\np/y\n", "x y"), ("p/x\ny\n", "p/x y"), ("./p/x\n./x\n", "p/x x")]
    {
        let sandbox = Sandbox::with(&[("p/x", OLD), ("p/y", OLD), ("p/p/x", OLD)]);
        sandbox.pipe("migrate -f latin1 --files-from - p copy", list.as_bytes()).expect(0, "");
        let names: Vec<_> = sandbox
            .tree("copy")
            .into_keys()
            .map(|name| crate::support::with_slashes(&name))
            .collect();
        assert_eq!(names.join(" "), copied);
        sandbox
            .pipe("migrate -n -f latin1 --files-from - p other", b"p/x\ny\np/y\n")
            .expect(3, "either of two");
        sandbox.pipe("migrate -n --files-from - p other", b"").expect(0, "names no file");
    }
}

#[test]
fn names_like_ours_are_converted_and_copied() {
    let names = [
        "t/.unishift-0123456789abcdef.tmp",
        // What release 1.0.0 would have called the temporary file of `wide`.
        "t/.unishift-2faa6bc1f2a60fb2.tmp",
        "t/.unishift-0-0123456789abcdef0123456789ab.tmp",
        "t/.unishift-manifest.notes.jsonl",
        "t/.unishift-originals-0123456789abcdef/a",
        "t/d/.unishift-manifest.jsonl",
        "t/wide",
    ];
    let sandbox = Sandbox::with(&names.map(|name| (name, OLD)));
    for place in ["t copy", "t copy", "--in-place t", "--in-place t"] {
        sandbox.run(&format!("migrate -f latin1 {place}")).expect(0, "");
    }
    for name in names {
        assert_eq!(
            [sandbox.read(name), sandbox.read(name.replacen("t", "copy", 1))],
            [NEW, NEW],
            "{name}"
        );
    }
}

#[test]
fn a_file_is_not_copied_over_the_manifest() {
    let sandbox = Sandbox::with(&[("t/record", OLD)]);
    sandbox
        .run("migrate -f latin1 --overwrite --manifest copy/record t copy")
        .expect(1, "has the manifest here");
}

#[test]
fn version_control_keeps_its_bytes() {
    let names = [
        "t/.hg/store/fncache",
        "t/a/.svn/entries",
        "t/a/.bzr/README",
        "t/module/.git",
        "t/bare/HEAD",
        "t/bare/objects/info/packs",
        "t/bare/refs/heads/main",
        "t/server/format",
        "t/server/db/fs-type",
    ];
    let sandbox = Sandbox::with(&names.map(|name| (name, OLD)));
    sandbox.write("t/a/.gitignore", OLD);
    std::fs::hard_link(sandbox.path(names[0]), sandbox.path("t/linked")).unwrap();
    for place in [
        "t copy",
        "--in-place t/.hg/store",
        "--in-place t/bare/HEAD",
        "--in-place --exclude linked t",
    ] {
        sandbox.run(&format!("migrate -f latin1 {place}")).expect(0, "");
    }
    sandbox
        .pipe("migrate -f latin1 --in-place --files-from - t", names.join("\n").as_bytes())
        .expect(0, "");
    for name in names {
        assert_eq!(
            [sandbox.read(name), sandbox.read(name.replacen("t", "copy", 1))],
            [OLD, OLD],
            "{name}"
        );
    }
    assert_eq!(
        ["t/a/.gitignore", "copy/a/.gitignore", "copy/linked"].map(|name| sandbox.read(name)),
        [NEW; 3]
    );
    sandbox.write(names[0], b"a new commit");
    sandbox.run(&format!("verify t/{MANIFEST}")).expect(0, "");
}

#[test]
fn utf7_is_a_guess_that_a_fallback_rules_out() {
    let (utf7, text) = (b"D+AOk-j+AOA l'+AOk-t+AOk\n", "Déjà l'été\n");
    let sandbox = Sandbox::with(&[("t/f", utf7)]);
    sandbox.run("migrate --in-place t").expect(1, "utf-7 is only a guess");
    sandbox.run("migrate --in-place -f cp1252 t").expect(1, "it looks like utf-7");
    sandbox.run("migrate --in-place --fallback cp1252 --accept-guess t").expect(0, "");
    assert_eq!(sandbox.read("t/f"), utf7);
    sandbox.run("migrate --in-place --accept-guess t").expect(0, "");
    assert_eq!(sandbox.read("t/f"), text.as_bytes());
}
