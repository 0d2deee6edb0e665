//! Manifests and kept originals that are damaged, and files that disagree with them.

use std::fs;

use serde_json::json;

use super::{BOTH_ENDS, CP1251, KOI8, KOI8_TO_CP1251, NEW, OLD, ours};
use crate::support::{MANIFEST, Sandbox};

const KEEPING: &str = "migrate --in-place --fallback cp1252 --newline lf";

fn edit(sandbox: &Sandbox, name: &str, change: impl FnOnce(String) -> String) {
    sandbox.write(name, change(String::from_utf8(sandbox.read(name)).unwrap()).as_bytes());
}

#[test]
fn a_line_that_is_still_json_is_not_passed_over() {
    let damages = [
        (r#""blake3_before":""#, r#""blake3_before":"0"#),
        ("blake3_before", "blake3_befora"),
        ("size_after", "size_aftes"),
        (r#":"converted""#, r#":"convertee""#),
    ];
    for (good, bad) in damages {
        let sandbox = Sandbox::with(&[("t/a", OLD), ("t/b", OLD)]);
        sandbox.run(&format!("{KEEPING} --manifest record t")).expect(0, "");
        edit(&sandbox, "record", |lines| lines.replacen(good, bad, 1));
        sandbox.run("verify record").expect(1, "record: line 1: ");
        sandbox.run("undo record").expect(1, "record: line 1: ");
    }
}

#[test]
fn a_lost_end_is_no_success_while_a_file_has_no_line() {
    let damages: [fn(&mut Vec<u8>); 2] = [
        |lines| lines.truncate(lines.len() - 20),
        |lines| {
            let second = lines.iter().position(|&byte| byte == b'\n').unwrap() + 1;
            lines[second..].fill(0);
        },
    ];
    for damage in damages {
        let sandbox = Sandbox::with(&[("t/a", OLD), ("t/b", b"\xE9")]);
        sandbox.run(&format!("{KEEPING} --manifest record t")).expect(0, "");
        let mut lines = sandbox.read("record");
        damage(&mut lines);
        sandbox.write("record", &lines);
        sandbox.run("verify record").expect(0, "warning: line 2 is cut or zeroed");
        for _ in 0..2 {
            sandbox.run("undo record").expect(1, "b: left: line 2 of a manifest is cut or zeroed");
            assert_eq!(sandbox.read("t/a"), OLD);
        }
    }
}

#[test]
fn joined_shards_may_have_cut_ends() {
    for (cut, tail) in
        [(0, r#"{"version":1,"root":"/"#), (0, r#"{"ver"#), (0, "{\"version\":1,\n"), (1, "")]
    {
        let sandbox = Sandbox::with(&[]);
        (0..9).for_each(|number| sandbox.write(format!("t/{number}"), OLD));
        let mut joined = Vec::new();
        for shard in 0..3 {
            sandbox.run(&format!("{KEEPING} --shard {shard}/3 t")).expect(0, "");
            joined.extend(sandbox.read(format!("t/.unishift-manifest.{shard}-of-3.jsonl")));
            joined.truncate(joined.len() - cut);
            joined.extend(tail.as_bytes());
        }
        sandbox.write("all", &joined);
        assert!(sandbox.run("verify all").expect(0, "").text().starts_with("Checked 9 files"));
        sandbox.run("undo all").expect(0, "");
        assert!(sandbox.tree("t").into_values().eq([OLD; 9]));
    }
}

#[test]
fn beside_a_damaged_manifest_a_file_without_a_line_is_doubted() {
    for (first, second) in [("t", "t/d"), ("t/d", "t")] {
        let sandbox = Sandbox::with(&[("t/d/a", KOI8), ("t/d/b", &KOI8.repeat(2))]);
        sandbox.run(&format!("{KOI8_TO_CP1251} {first}")).expect(0, "");
        edit(&sandbox, &format!("{first}/{MANIFEST}"), |lines| lines.replacen('{', "x", 1));
        let ended = sandbox
            .run(&format!("{KOI8_TO_CP1251} --json {second}"))
            .expect(1, "line 1 is damaged");
        let report = &ended.json()[0];
        assert_eq!(
            [&report["totals"][0]["outcome"], &report["totals"][1]["outcome"]],
            ["already-done", "doubtful"]
        );
        assert!(sandbox.tree("t").into_values().eq([CP1251.to_vec(), CP1251.repeat(2)]));
    }
}

#[test]
fn the_long_lines_of_release_1_1_0_are_read() {
    let sandbox = Sandbox::with(&[("t/a", OLD)]);
    sandbox.run(&format!("{KEEPING} --manifest record t")).expect(0, "");
    let line = format!(
        r#"{{"version":1,"root":"/t","path":"{}","outcome":"io-error","to":"utf-8","replacements":0,"in_place":true}}"#,
        "name ".repeat(300_000)
    );
    edit(&sandbox, "record", |lines| format!("{line}\n{lines}"));
    sandbox.run("undo record").expect(0, "");
    assert_eq!(sandbox.read("t/a"), OLD);
}

#[test]
fn a_damaged_original_is_a_mismatch_and_a_deleted_one_a_remark() {
    let sandbox = Sandbox::with(&[("t/a", BOTH_ENDS)]);
    sandbox.run(&format!("{KEEPING} t")).expect(0, "");
    let folder = sandbox.path(&ours(&sandbox, "t", false)[0]);
    fs::write(fs::read_dir(&folder).unwrap().next().unwrap().unwrap().path(), OLD).unwrap();
    let verify = |code| {
        sandbox.run(&format!("verify --json t/{MANIFEST}")).expect(code, "").json().remove(0)
    };
    assert_eq!(verify(1)["mismatches"][0]["kind"], "original-damaged");
    fs::remove_dir_all(folder).unwrap();
    assert_eq!(
        (&verify(0)["originals_absent"], &verify(0)["originals_checked"]),
        (&json!(1), &json!(0))
    );
    assert!(
        sandbox.run(&format!("verify t/{MANIFEST}")).text().contains("Deleted or out of reach")
    );
}

#[test]
fn kept_originals_are_neither_converted_nor_overwritten() {
    let sandbox = Sandbox::with(&[("t/a", BOTH_ENDS), ("other/a", OLD)]);
    sandbox.run(&format!("{KEEPING} t")).expect(0, "");
    let folder = &ours(&sandbox, "t", false)[0];
    sandbox.run(&format!("{KEEPING} {folder}")).expect(2, "originals that an undo needs");
    sandbox
        .run(&format!("migrate --overwrite -f latin1 other {folder}"))
        .expect(2, "originals that an undo needs");
}

#[test]
fn a_file_that_was_edited_between_two_runs_is_never_called_restored() {
    let sandbox = Sandbox::with(&[("t/a", OLD)]);
    sandbox.run(&format!("{KEEPING} t")).expect(0, "");
    let edited = [NEW, b"more\r\n"].concat();
    sandbox.write("t/a", &edited);
    sandbox.run(&format!("{KEEPING} t")).expect(0, "");
    for _ in 0..2 {
        sandbox.run(&format!("undo t/{MANIFEST}")).expect(1, "a: left: only its later conversions");
        assert_eq!(sandbox.read("t/a"), edited);
    }
}

#[test]
fn a_converted_file_from_a_backup_is_restored_again() {
    let sandbox = Sandbox::with(&[("t/a", OLD), ("t/b", OLD), ("t/kept", BOTH_ENDS)]);
    sandbox.run(&format!("{KEEPING} t")).expect(0, "");
    let backup = sandbox.read("t/kept");
    sandbox.run(&format!("undo t/{MANIFEST}")).expect(0, "");
    sandbox.write("t/a", NEW);
    sandbox.write("t/b", b"edited after the undo");
    assert!(
        sandbox
            .run(&format!("undo t/{MANIFEST}"))
            .expect(0, "")
            .text()
            .starts_with("Restored 1 file,")
    );
    assert_eq!(sandbox.read("t/a"), OLD);
    sandbox.write("t/kept", &backup);
    sandbox.run(&format!("undo t/{MANIFEST}")).expect(1, "kept: left: its original was kept");
}

#[test]
#[cfg(unix)]
fn a_stray_link_in_the_manifests_place_is_refused() {
    for (link, options, target) in
        [(MANIFEST, "", "nothing"), (MANIFEST, "", "empty"), ("m", "--manifest t/m", "nothing")]
    {
        let sandbox = Sandbox::with(&[("t/a", OLD), ("empty", b"")]);
        std::os::unix::fs::symlink(sandbox.path(target), sandbox.path("t").join(link)).unwrap();
        sandbox.run(&format!("{KEEPING} {options} t")).expect(3, "a symbolic link that leads");
        assert!(!sandbox.path("nothing").exists() && sandbox.read("empty").is_empty());
    }
}
