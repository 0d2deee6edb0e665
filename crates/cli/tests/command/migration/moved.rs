//! Trees and files that are copied, moved and renamed between runs.

use std::fs;

use serde_json::json;

use super::{BOTH_ENDS, CP1251, KOI8, KOI8_TO_CP1251, NEW, OLD, copy_tree, ours};
use crate::support::{MANIFEST, Sandbox};

const KEEPING: &str = "migrate --in-place --fallback cp1252 --newline lf";

fn rename(sandbox: &Sandbox, from: &str, to: &str) {
    fs::rename(sandbox.path(from), sandbox.path(to)).unwrap();
}

#[test]
fn a_file_is_converted_once_wherever_it_goes() {
    let first_runs: [&[&str]; 4] =
        [&["t"], &["t/z"], &["--shard 0/2 t", "--shard 1/2 t"], &["t/z/a"]];
    for places in first_runs {
        let sandbox = Sandbox::with(&[("t/z/a", KOI8)]);
        for place in places {
            sandbox.run(&format!("{KOI8_TO_CP1251} {place}")).expect(0, "");
        }
        for (step, place) in ["t", "--shard 0/2 t", "--shard 1/2 t"].into_iter().enumerate() {
            let converted = sandbox.tree("t").into_keys().next().unwrap();
            rename(&sandbox, &format!("t/{}", converted.display()), &format!("t/{step}"));
            sandbox.write(format!("t/copy-{step}"), CP1251);
            sandbox.run(&format!("{KOI8_TO_CP1251} --accept-guess {place}")).expect(0, "");
            assert!(
                sandbox.tree("t").values().all(|content| content == CP1251),
                "{places:?} {place}"
            );
        }
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_file_that_was_there_before_is_no_copy_of_a_result() {
    // A file system whose change times are trusted, as that of the temporary folder may not be.
    let sandbox = Sandbox::in_folder("/dev/shm", &[("t/a", b"\xC1"), ("t/b", b"\xE0")]);
    // Change times advance in ticks of up to 10 ms.
    std::thread::sleep(std::time::Duration::from_millis(30));
    for name in ["a", "b"] {
        sandbox.run(&format!("{KOI8_TO_CP1251} --accept-guess --include {name} t")).expect(0, "");
    }
    assert_eq!([sandbox.read("t/a"), sandbox.read("t/b")], [b"\xE0", b"\xDE"]);
}

#[test]
fn an_undo_follows_files_through_renames_and_further_runs() {
    let other = b"cr\xE8me\n";
    let sandbox = Sandbox::with(&[("t/d/a", BOTH_ENDS), ("t/x", OLD), ("t/y", other)]);
    sandbox.run(&format!("{KEEPING} t")).expect(0, "");
    rename(&sandbox, "t/d", "t/e");
    sandbox.run("migrate --in-place -t utf-16 t").expect(0, "");
    rename(&sandbox, "t/e/a", "t/b");
    for (from, to) in [("t/x", "t/swap"), ("t/y", "t/x"), ("t/swap", "t/y")] {
        rename(&sandbox, from, to);
    }
    for dry_run in ["--dry-run", ""] {
        let ended = sandbox.run(&format!("undo --json {dry_run} t/{MANIFEST}")).expect(0, "");
        let report = &ended.json()[0];
        assert_eq!((&report["restored"], &report["moved"]), (&json!(3), &json!(3)));
    }
    assert!(sandbox.tree("t").into_values().eq([BOTH_ENDS, other, OLD]));
    assert!(
        sandbox.run(&format!("undo t/{MANIFEST}")).expect(0, "").text().contains("nothing to undo")
    );
    sandbox.run(&format!("verify t/{MANIFEST}")).expect(0, "");
}

#[test]
fn one_text_in_two_pages_goes_back_by_its_path() {
    let sandbox = Sandbox::with(&[("t/old/koi/doc/a", KOI8), ("t/old/win/doc/a", CP1251)]);
    for (folder, page) in [("koi", "koi8-r"), ("win", "cp1251")] {
        sandbox
            .run(&format!("migrate --in-place -f {page} --accept-guess --include {folder} t"))
            .expect(0, "");
    }
    rename(&sandbox, "t/old", "t/new");
    copy_tree(&sandbox, "t", "unclear");
    sandbox.run(&format!("undo t/{MANIFEST}")).expect(0, "");
    assert!(sandbox.tree("t").into_values().eq([KOI8, CP1251]));

    rename(&sandbox, "unclear/new/koi", "unclear/new/1");
    rename(&sandbox, "unclear/new/win", "unclear/new/2");
    sandbox.run(&format!("undo unclear/{MANIFEST}")).expect(1, "no longer there");
    assert!(sandbox.tree("unclear").into_values().eq(["мир\n".as_bytes(); 2]));
}

#[test]
fn a_file_is_not_taken_for_its_twin_nor_settled_by_an_editors_backup() {
    let sandbox = Sandbox::with(&[
        ("t/deleted", OLD),
        ("t/edited", b"\xE9t\xE9"),
        ("t/twin", NEW),
        ("t/fellow", OLD),
    ]);
    sandbox.run("migrate --in-place -f latin1 t").expect(0, "");
    fs::remove_file(sandbox.path("t/deleted")).unwrap();
    rename(&sandbox, "t/edited", "t/edited~");
    sandbox.write("t/edited", b"new");
    for _ in 0..2 {
        let report = &sandbox.run(&format!("undo --json t/{MANIFEST}")).expect(1, "").json()[0];
        assert_eq!(
            [&report["left"][0]["outcome"], &report["left"][1]["outcome"]],
            ["missing", "edited"]
        );
        assert!(sandbox.tree("t").into_values().eq([&b"new"[..], b"\xE9t\xE9", OLD, NEW]));
    }
}

#[test]
fn an_undo_of_a_copy_only_reads_the_real_manifest() {
    for manifest in [&format!("t/{MANIFEST}"), "t/record", "record"] {
        let sandbox = Sandbox::with(&[("t/a", BOTH_ENDS), ("t/d/b", OLD)]);
        sandbox.run(&format!("{KEEPING} --manifest {manifest} t/d")).expect(0, "");
        sandbox.run(&format!("{KEEPING} --manifest {manifest} t")).expect(0, "");
        let lines = sandbox.read(manifest);
        copy_tree(&sandbox, "t", "copy");
        let ended =
            sandbox.run(&format!("undo --root copy {manifest}")).expect(0, "stay as they are");
        assert!(ended.text().ends_with("/copy\n") && sandbox.read(manifest) == lines);
        assert_eq!([sandbox.read("copy/a"), sandbox.read("copy/d/b")], [BOTH_ENDS, OLD]);

        let ended = sandbox.run(&format!("verify {manifest}")).expect(0, "");
        assert!(ended.text().contains("1 kept original:") && ended.text().ends_with("/t\n"));
        sandbox.run(&format!("undo --root t {manifest}")).expect(0, "");
        assert!(sandbox.read("t/a") == BOTH_ENDS && ours(&sandbox, "t", false).is_empty());
    }
}

#[test]
fn a_copy_of_a_tree_that_has_moved_spares_its_originals() {
    let sandbox = Sandbox::with(&[("t/a", BOTH_ENDS)]);
    sandbox.run(&format!("{KEEPING} --manifest record t")).expect(0, "");
    rename(&sandbox, "t", "moved");
    copy_tree(&sandbox, "moved", "copy");
    sandbox.run("undo record").expect(3, "if the tree has moved");
    sandbox.run("undo --root copy record").expect(0, "these kept originals stay");
    sandbox.run("undo --root moved record").expect(0, "");
    assert_eq!([sandbox.read("copy/a"), sandbox.read("moved/a")], [BOTH_ENDS; 2]);
}

#[test]
fn trees_that_share_a_manifest_are_undone_apart() {
    let sandbox =
        Sandbox::with(&[("a/f", BOTH_ENDS), ("a/twin", OLD), ("a/own", OLD), ("b/twin", NEW)]);
    sandbox.run(&format!("{KEEPING} --manifest record b")).expect(0, "");
    sandbox.run(&format!("{KEEPING} --manifest record a")).expect(0, "");
    copy_tree(&sandbox, "a", "heir");
    sandbox.run("migrate --in-place -t utf-16 --manifest record heir").expect(0, "");
    for tree in ["b", "a", "heir"] {
        sandbox.run(&format!("verify --root {tree} record")).expect(0, "");
        sandbox.run(&format!("undo --root {tree} record")).expect(0, "");
    }
    assert_eq!(sandbox.read("b/twin"), NEW);
    assert!(sandbox.tree("a") == sandbox.tree("heir") && sandbox.read("a/f") == BOTH_ENDS);
}

#[test]
fn the_manifest_of_a_tree_stands_for_its_shards() {
    for runs in [
        &["--shard 0/2", "--shard 1/2"][..],
        &["--shard 0/2 -t utf-16", "-t utf-32", "--shard 1/3"],
    ] {
        let sandbox = Sandbox::with(&[]);
        (0..9).for_each(|number| sandbox.write(format!("t/{number}"), BOTH_ENDS));
        for options in runs {
            sandbox.run(&format!("{KEEPING} {options} t")).expect(0, "");
        }
        let verify = || sandbox.run(&format!("verify t/{MANIFEST}")).expect(0, "").text();
        assert!(verify().starts_with("Checked 9 files and 9 kept originals"));
        assert!(
            sandbox
                .run(&format!("undo t/{MANIFEST}"))
                .expect(0, "")
                .text()
                .starts_with("Restored 9")
        );
        assert!(
            sandbox.tree("t").into_values().eq([BOTH_ENDS; 9])
                && verify().starts_with("Checked 9 files:")
        );
    }
}

#[test]
fn an_undo_names_the_manifest_whose_work_stays() {
    let sandbox = Sandbox::with(&[("t/d/a", OLD), ("t/b", OLD)]);
    for place in ["t/d", "t"] {
        sandbox.run(&format!("{KEEPING} {place}")).expect(0, "");
    }
    sandbox
        .run(&format!("undo t/{MANIFEST}"))
        .expect(0, &format!("t/d/{MANIFEST}: warning: 1 file stays converted"));
    assert!(sandbox.tree("t").into_values().eq([OLD, NEW]));
}
