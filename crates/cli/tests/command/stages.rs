//! Repair, normalisation, transliteration and line ends, from the command line.

use crate::support::{MANIFEST, Sandbox};

#[test]
fn iconvs_names_and_suffixes_work_in_any_order() {
    let sandbox = Sandbox::with(&[]);
    for to in [
        "ascii//IGNORE//TRANSLIT",
        "ASCII//translit,ignore",
        "ascii//TRANSLIT -c",
        "ascii --on-error translit -c",
    ] {
        let ended = sandbox.pipe(&format!("-f utf-8 -t {to}"), b"\xC3\xA9\xFFb");
        assert_eq!(ended.expect(0, "approximated or skipped 2 sequences").stdout, b"eb");
    }
    sandbox.run("-c --on-error replace").expect(2, "-c cannot");
    let wide = &0x61u32.to_ne_bytes()[..if cfg!(windows) { 2 } else { 4 }];
    assert_eq!(sandbox.pipe("-f utf-8 -t WCHAR_T", b"a").stdout, wide);
    let mut in_locale = sandbox.command("-f utf-8 -t //TRANSLIT");
    in_locale.env("LC_ALL", "de_DE.ISO-8859-1");
    assert_eq!(crate::support::feed(in_locale, "é€".as_bytes()).stdout, b"\xE9EUR");
    sandbox.pipe("--verbose -f latin1", b"\xE9").expect(0, "read 1 byte of iso-8859-1");
}

#[test]
fn messages_name_the_flag_that_helps() {
    let sandbox = Sandbox::with(&[("garbled", "fine\ncafÃ©\n".as_bytes())]);
    sandbox.pipe("-t latin1", "e\u{301}".as_bytes()).expect(1, "--normalize nfc");
    sandbox.pipe("-t latin1", "ő".as_bytes()).expect(1, "--on-error translit");
    sandbox.pipe("--newline lf", b"a\rb\r").expect(0, "--lone-cr");
    sandbox.run("--lone-cr").expect(2, "--newline");
    sandbox.run("--repair garbled").expect(0, "repaired 1 character; the first on line 2");
    assert!(sandbox.run("check garbled").expect(0, "").text().contains("line 2; --repair"));
    assert_eq!(sandbox.run("check --json garbled").json()[0]["garbled"], 1);
}

#[test]
fn every_stage_can_be_undone_in_place() {
    let cases: [(&str, &[u8], &[u8]); 8] = [
        ("--repair", "cafÃ©\n".as_bytes(), "café\n".as_bytes()),
        (
            "--fallback cp1252 --mixed --repair",
            b"d\xC3\xA9j\xC3\xA0 l\xC3\xA0, cr\xE8me\n",
            "déjà là, crème\n".as_bytes(),
        ),
        ("--normalize nfkc", "ﬁance\u{301}\n".as_bytes(), "fiancé\n".as_bytes()),
        ("-t ascii//TRANSLIT --allow-lossy", "café\n".as_bytes(), b"cafe\n"),
        ("-t latin1//TRANSLIT --allow-lossy", "cafe\u{301}\n".as_bytes(), b"caf\xE9\n"),
        ("--newline lf --lone-cr", b"one\rtwo\r", b"one\ntwo\n"),
        ("-f ibm037 --newline lf", b"\xA3\x88\x85\x40\x85\x95\x84\x15", b"the end\n"),
        ("--bom keep", b"\xFF\xFEa\0b\0", b"\xEF\xBB\xBFab"),
    ];
    for (options, before, after) in cases {
        let sandbox = Sandbox::with(&[("t/file", before)]);
        for _ in 0..2 {
            sandbox.run(&format!("migrate --in-place {options} t")).expect(0, "");
            assert_eq!(sandbox.read("t/file"), after, "{options}");
        }
        sandbox.run(&format!("undo t/{MANIFEST}")).expect(0, "");
        assert_eq!(sandbox.read("t/file"), before, "{options}");
    }
}

#[test]
fn a_later_run_in_place_adds_a_stage() {
    let sandbox = Sandbox::with(&[("t/file", b"caf\xC3\x83\xC2\xA9\r\nau\rlait")]);
    sandbox.run("migrate --in-place -t ascii//TRANSLIT t").expect(2, "--allow-lossy");
    sandbox.run("migrate --in-place -t utf-8//TRANSLIT --newline lf t").expect(0, "");
    sandbox.run("migrate --in-place --newline lf --lone-cr t").expect(0, "");
    let report =
        &sandbox.run("migrate --in-place --repair --json t").expect(0, "repaired 1").json()[0];
    assert_eq!(report["totals"][0]["repairs"], 1);
    assert_eq!(sandbox.read("t/file"), "café\nau\nlait".as_bytes());
}
