use std::fs;

use serde_json::json;

use super::{BOTH_ENDS, NEW, OLD, ours, snapshot};
use crate::support::{MANIFEST, Sandbox, utf16le};

const TO_LF: &str = "migrate --in-place --fallback cp1252 --newline lf";

#[test]
fn several_runs_are_undone_at_once_and_leave_nothing_behind() {
    let large = [BOTH_ENDS, OLD].map(|line| line.repeat(100_000));
    let sandbox = Sandbox::with(&[
        ("t/a", OLD),
        ("t/d/b", BOTH_ENDS),
        ("t/d/kept", &large[0]),
        ("t/large", &large[1]),
        ("t/marks", &utf16le("\u{FEFF}\u{FEFF}two\r\n")),
    ]);
    let before = snapshot(&sandbox, "t");
    for options in ["-t utf-16", "-t scsu --bom add", "-t utf-8"] {
        sandbox.run(&format!("{TO_LF} {options} t")).expect(0, "");
    }
    let converted = snapshot(&sandbox, "t");
    let dry = sandbox
        .run(&format!("undo --dry-run --json t/{MANIFEST}"))
        .expect(0, "d/b: would be restored");
    assert!(dry.json()[0]["restored"] == 5 && snapshot(&sandbox, "t") == converted);
    for words in ["Restored 5 files", "nothing to undo"] {
        assert!(sandbox.run(&format!("undo t/{MANIFEST}")).expect(0, "").text().contains(words));
        assert!(snapshot(&sandbox, "t") == before && ours(&sandbox, "t", false).is_empty());
    }
    sandbox.run(&format!("verify t/{MANIFEST}")).expect(0, "");
}

#[test]
fn only_what_cannot_be_converted_back_is_kept() {
    let sandbox = Sandbox::with(&[
        ("t/both", BOTH_ENDS),
        ("t/crlf", b"caf\xE9\r\n"),
        ("t/lf", OLD),
        ("t/marked", b"\xEF\xBB\xBFa\r\n"),
        // A later release may spell SCSU otherwise.
        ("t/scsu", b"\x0E\xFE\xFFabc"),
        ("t/wide", b"\xFE\xFF\0a\0\r\0\n"),
    ]);
    let report = &sandbox.run(&format!("{TO_LF} --mixed --json t")).expect(0, "").json()[0];
    assert_eq!(
        (&report["kept_files"], &report["kept_bytes"]),
        (&json!(2), &json!(BOTH_ENDS.len() + 6))
    );

    fs::remove_dir_all(sandbox.path(report["kept_in"].as_str().unwrap())).unwrap();
    let report = &sandbox
        .run(&format!("undo --json t/{MANIFEST}"))
        .expect(1, "both: left: its original was kept")
        .json()[0];
    assert_eq!(
        (&report["restored"], &report["left"][0]["outcome"]),
        (&json!(5), &json!("no-original"))
    );
}

#[test]
fn without_originals_an_undo_goes_back_as_far_as_it_can() {
    let sandbox = Sandbox::with(&[("t/a", BOTH_ENDS), ("t/b", OLD)]);
    assert!(
        sandbox
            .run(&format!("{TO_LF} --no-undo t"))
            .expect(0, "")
            .text()
            .contains("1 file cannot be undone")
    );
    assert!(ours(&sandbox, "t", false).is_empty());
    sandbox.run("migrate --in-place -t utf-32 t").expect(0, "");
    for words in ["only its later conversions", "a: left: converting back does not give"] {
        sandbox.run(&format!("undo t/{MANIFEST}")).expect(1, words);
        assert_eq!(
            [sandbox.read("t/a"), sandbox.read("t/b")],
            ["café\nau\nlait\n".as_bytes(), OLD]
        );
    }
}

#[test]
fn a_damaged_original_is_not_put_back() {
    let sandbox = Sandbox::with(&[("t/a", BOTH_ENDS)]);
    sandbox.run(&format!("{TO_LF} t")).expect(0, "");
    let kept = fs::read_dir(sandbox.path(&ours(&sandbox, "t", false)[0]))
        .unwrap()
        .next()
        .unwrap()
        .unwrap();
    fs::write(kept.path(), BOTH_ENDS.to_ascii_uppercase()).unwrap();
    sandbox.run(&format!("undo t/{MANIFEST}")).expect(1, "gone or damaged");
    assert_eq!(sandbox.read("t/a"), "café\nau\nlait\n".as_bytes());
}

#[cfg(unix)]
#[test]
fn what_has_changed_since_is_left_with_its_original() {
    let sandbox = Sandbox::with(&[
        ("t/edited", BOTH_ENDS),
        ("t/gone", OLD),
        ("t/linked", OLD),
        ("t/d/a", OLD),
    ]);
    sandbox.run(&format!("{TO_LF} t")).expect(0, "");
    sandbox.write("t/edited", b"new");
    fs::remove_file(sandbox.path("t/gone")).unwrap();
    fs::hard_link(sandbox.path("t/linked"), sandbox.path("snapshot")).unwrap();
    fs::rename(sandbox.path("t/d"), sandbox.path("outside")).unwrap();
    std::os::unix::fs::symlink("../outside", sandbox.path("t/d")).unwrap();
    let report = &sandbox
        .run(&format!("undo --json t/{MANIFEST}"))
        .expect(1, "its original is kept as")
        .json()[0];
    let outcomes: Vec<_> =
        report["left"].as_array().unwrap().iter().map(|file| &file["outcome"]).collect();
    assert_eq!(outcomes, ["missing", "edited", "missing", "hard-linked"]);
    assert_eq!(sandbox.read(report["left"][1]["kept"].as_str().unwrap()), BOTH_ENDS);
    sandbox
        .run(&format!(
            "undo --split-hard-links --exclude d --exclude *e* --include nothing t/{MANIFEST}"
        ))
        .expect(0, "");
    sandbox.run(&format!("undo --split-hard-links --include linked t/{MANIFEST}")).expect(0, "");
    assert_eq!(
        ["t/linked", "snapshot", "outside/a"].map(|name| sandbox.read(name)),
        [OLD, NEW, NEW]
    );
}

#[test]
fn a_tree_can_be_undone_after_a_move_and_from_joined_manifests() {
    let sandbox = Sandbox::with(&[]);
    (0..12).for_each(|number| sandbox.write(format!("t/{number}"), BOTH_ENDS));
    for shard in 0..3 {
        sandbox.run(&format!("{TO_LF} --shard {shard}/3 t")).expect(0, "");
    }
    fs::rename(sandbox.path("t"), sandbox.path("moved")).unwrap();
    let manifests = ours(&sandbox, "moved", true);
    sandbox.write(
        "all",
        &manifests[1..].iter().flat_map(|name| sandbox.read(name)).collect::<Vec<_>>(),
    );
    sandbox.run("undo all").expect(3, "(os error 2)");
    sandbox.run("undo --root moved all").expect(0, "");
    sandbox.run(&format!("undo {}", manifests[0])).expect(0, "");
    assert!(sandbox.tree("moved").into_values().eq([BOTH_ENDS; 12]));
}

#[test]
fn runs_with_different_manifests_are_undone_in_turn() {
    let sandbox = Sandbox::with(&[("t/d/a", b"a\r\n")]);
    sandbox.run("migrate --in-place --newline lf t/d").expect(0, "");
    sandbox.run("migrate --in-place --newline crlf t").expect(0, "");
    sandbox.run(&format!("undo t/d/{MANIFEST}")).expect(1, "undo that one first");
    sandbox.run("migrate --in-place -t utf-16 t/d").expect(0, "");
    for (tree, content) in [("t/d", "a\r\n"), ("t", "a\n"), ("t/d", "a\r\n")] {
        sandbox.run(&format!("undo {tree}/{MANIFEST}")).expect(0, "");
        assert_eq!(sandbox.read("t/d/a"), content.as_bytes());
    }
}

#[test]
fn a_copy_has_nothing_to_undo() {
    let sandbox = Sandbox::with(&[("t/a", OLD)]);
    sandbox.run("migrate -f latin1 t copy").expect(0, "");
    sandbox.run(&format!("undo copy/{MANIFEST}")).expect(2, "of a copy");
    sandbox.run("migrate --in-place -t utf-16 copy").expect(0, "");
    sandbox.run(&format!("undo copy/{MANIFEST}")).expect(0, "");
    sandbox.run("undo missing").expect(3, "(os error 2)");
    assert!(sandbox.read("copy/a") == NEW && !sandbox.path("missing").exists());
}

#[test]
fn a_recipe_has_the_edits_that_give_each_declaration_its_name_back() {
    let page = b"<?xml version=\"1.0\" encoding=\"ISO-8859-1\"?>\n<html><meta charset=\"latin1\"/>caf\xE9</html>";
    let sandbox = Sandbox::with(&[("t/a", page)]);
    sandbox.run("migrate --in-place t").expect(0, "");
    let line: serde_json::Value =
        serde_json::from_slice(&sandbox.read(format!("t/{MANIFEST}"))).unwrap();
    assert_eq!(
        line["undo"]["edits"],
        json!([{"start": 30, "end": 35, "text": "ISO-8859-1"}, {"start": 60, "end": 65, "text": "latin1"}])
    );
    sandbox.run(&format!("undo t/{MANIFEST}")).expect(0, "");
    assert_eq!(sandbox.read("t/a"), page);
}
