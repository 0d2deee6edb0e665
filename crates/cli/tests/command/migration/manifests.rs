//! What manifests remember: across folders and power cuts.

use super::{BOTH_ENDS, CP1251, KOI8, KOI8_TO_CP1251, OLD, ours};
use crate::support::{MANIFEST, Sandbox};

#[test]
fn a_folder_its_parent_and_its_file_convert_once_in_any_order() {
    let places = ["t", "t/d", "t/d/a"];
    for manifest in ["", "--manifest record", "--manifest t/.unishift-manifest.jsonl"] {
        for first in 0..3 {
            let sandbox = Sandbox::with(&[("t/a", &KOI8.repeat(2)), ("t/d/a", KOI8)]);
            for place in places.iter().cycle().skip(first).take(4) {
                sandbox.run(&format!("{KOI8_TO_CP1251} {manifest} {place}")).expect(0, "");
            }
            assert!(
                sandbox.tree("t").into_values().eq([CP1251.repeat(2), CP1251.into()]),
                "{manifest} {first}"
            );
            for manifest in ours(&sandbox, "t", true)
                .into_iter()
                .chain(sandbox.path("record").exists().then(|| "record".into()))
            {
                sandbox.run(&format!("verify {manifest}")).expect(0, "");
            }
        }
    }
}

#[test]
fn line_ends_and_marks_are_dealt_with_once() {
    let sandbox = Sandbox::with(&[("t/a", b"\xEF\xBB\xBFa\r\r\r\nb\n")]);
    for options in
        ["--newline lf --require-bom", "--newline lf --require-bom", "-t utf-16", "--newline lf"]
    {
        sandbox.run(&format!("migrate --in-place {options} t")).expect(0, "");
    }
    assert_eq!(sandbox.read("t/a"), b"a\r\r\nb\n");
}

#[test]
fn a_repair_is_repeated_only_with_other_options() {
    let sandbox = Sandbox::with(&[("t/a", "cafA\u{303}© noir".as_bytes())]);
    for options in ["--repair --normalize nfc", "-t utf-16", "--repair --normalize nfc"] {
        sandbox.run(&format!("migrate --in-place {options} t")).expect(0, "");
    }
    assert_eq!(sandbox.read("t/a"), "cafÃ© noir".as_bytes());
    sandbox.run("migrate --in-place --repair t").expect(0, "");
    assert_eq!(sandbox.read("t/a"), "café noir".as_bytes());
}

#[test]
fn a_declaration_agrees_with_a_new_mark() {
    for options in ["--bom add", "-t utf-8-sig", "-f cp1251 --bom add"] {
        let sandbox =
            Sandbox::with(&[("t/a", b"# coding: cp1251\n"), ("t/b", b"# coding: utf8\n")]);
        let before = sandbox.tree("t");
        sandbox.run(&format!("migrate --in-place {options} t")).expect(0, "");
        assert!(sandbox.tree("t").into_values().eq(["\u{FEFF}# coding: utf-8\n".as_bytes(); 2]));
        sandbox.run(&format!("undo t/{MANIFEST}")).expect(0, "");
        assert_eq!(sandbox.tree("t"), before);
    }
}

#[test]
fn a_run_that_leaves_a_damaged_file_does_not_vouch_for_it() {
    for (place, tree) in [("t copy", "copy"), ("--in-place t", "t")] {
        let sandbox = Sandbox::with(&[("t/a", b"\xFF\xFEa\0")]);
        sandbox.run(&format!("migrate {place}")).expect(0, "");
        sandbox.write(format!("{tree}/a"), b"\xFF\xFEa");
        sandbox.run(&format!("migrate {place}")).expect(1, "a: left");
        assert!(
            sandbox
                .run(&format!("verify {tree}/{MANIFEST}"))
                .expect(1, "")
                .text()
                .contains("has changed")
        );
    }
}

#[test]
fn zeros_from_a_power_cut_do_not_block_the_recovery() {
    for zeroed in [0..5000, 0..100, 500..900, 700..5000, 5000..3 << 20] {
        let sandbox = Sandbox::with(&["t/a", "t/b", "t/c", "t/d"].map(|name| (name, OLD)));
        sandbox.run("migrate -f latin1 t copy").expect(0, "");
        let mut manifest = sandbox.read(format!("copy/{MANIFEST}"));
        manifest.resize(manifest.len().max(zeroed.end), 0);
        manifest[zeroed.clone()].fill(0);
        sandbox.write(format!("copy/{MANIFEST}"), &manifest);
        sandbox.write("copy/b", b"");
        if zeroed.end < 5000 {
            sandbox.run(&format!("verify copy/{MANIFEST}")).expect(1, "lines are lost here");
        }
        sandbox.run("migrate -f latin1 --overwrite t copy").expect(0, "");
        assert!(
            sandbox
                .run(&format!("verify copy/{MANIFEST}"))
                .expect(0, "")
                .text()
                .starts_with("Checked 4 files")
        );
    }
}

#[test]
fn a_file_that_is_no_manifest_is_never_mended() {
    for content in
        [&b"\0\0\0\0\x01CD001\0\0"[..], b"\0\0text\n", b"{\"version\":1,\"other\":2}", b"notes\0"]
    {
        let sandbox = Sandbox::with(&[("t/a", OLD), ("image", content)]);
        sandbox.run("migrate -f latin1 --manifest image t copy").expect(1, "not a manifest");
        assert_eq!(sandbox.read("image"), content);
    }
}

#[test]
fn another_runs_manifest_and_originals_are_not_converted() {
    let sandbox = Sandbox::with(&[("t/a", BOTH_ENDS)]);
    sandbox.run("migrate --in-place -f latin1 --newline lf --manifest t/record t").expect(0, "");
    sandbox.run("migrate --in-place --fallback latin1 -t utf-16 t").expect(0, "");
    sandbox.run(&format!("undo t/{MANIFEST}")).expect(0, "");
    sandbox.run("undo t/record").expect(0, "");
    assert_eq!(sandbox.read("t/a"), BOTH_ENDS);
}

#[test]
#[cfg(target_os = "linux")]
#[cfg(unix)]
fn a_manifest_may_be_a_pipe_or_a_device() {
    let sandbox = Sandbox::with(&[("t/a", OLD)]);
    sandbox.run("migrate -f latin1 t copy").expect(0, "");
    let manifest = sandbox.read(format!("copy/{MANIFEST}"));
    assert!(
        sandbox
            .pipe("verify /dev/stdin", &manifest)
            .expect(0, "")
            .text()
            .starts_with("Checked 1 file")
    );
    sandbox.run("migrate --in-place -f latin1 --manifest /dev/null t").expect(0, "");
    assert_eq!(sandbox.read("t/a"), super::NEW);
}
