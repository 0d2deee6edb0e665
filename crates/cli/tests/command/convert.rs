#[cfg(unix)]
use std::fs::{self, File, Permissions};
#[cfg(unix)]
use std::os::unix::fs::{FileTypeExt, PermissionsExt, symlink};

#[cfg(unix)]
use crate::support::Ended;
use crate::support::{Sandbox, utf16le};

#[test]
fn a_message_has_file_line_byte_and_a_flag() {
    let sandbox = Sandbox::with(&[("bad.txt", b"first line here\na\xFF"), ("out", b"old")]);
    let ended = sandbox.run("-f utf-8 bad.txt -o out").expect(1, "--on-error replace");
    assert!(
        ended
            .stderr
            .starts_with("unishift: bad.txt: line 2, byte 17: FF cannot start a UTF-8 character\n")
    );
    assert_eq!((sandbox.read("out"), sandbox.tree("").len()), (b"old".to_vec(), 2));
}

#[cfg(unix)]
#[test]
fn a_file_converts_onto_itself_and_keeps_its_mode_and_links() {
    let text = "größer\n".repeat(400_000);
    let sandbox = Sandbox::with(&[("real", text.as_bytes())]);
    fs::set_permissions(sandbox.path("real"), Permissions::from_mode(0o640)).unwrap();
    symlink("real", sandbox.path("link")).unwrap();
    sandbox.run("-t utf-16le link -o link").expect(0, "");
    assert!(sandbox.read("real") == utf16le(&text) && sandbox.path("link").is_symlink());
    assert_eq!(sandbox.path("real").metadata().unwrap().permissions().mode() & 0o777, 0o640);
}

#[cfg(unix)]
#[test]
fn a_fifo_and_a_descriptor_are_written_directly() {
    let sandbox = Sandbox::with(&[("in", b"hi"), ("log", b"kept ")]);
    assert!(sandbox.program("mkfifo", "fifo").status().unwrap().success());
    let writer = sandbox.command("in -o fifo").spawn().unwrap();
    assert_eq!(sandbox.read("fifo"), b"hi");
    Ended::from(writer.wait_with_output().unwrap()).expect(0, "");
    assert!(sandbox.path("fifo").metadata().unwrap().file_type().is_fifo());

    let log = || File::options().append(true).open(sandbox.path("log")).unwrap();
    assert!(sandbox.command("in -o /dev/stdout").stdout(log()).status().unwrap().success());
    Ended::from(sandbox.command("log").stdout(log()).output().unwrap())
        .expect(2, "also the standard output");
    assert_eq!(sandbox.read("log"), b"kept hi");
}

#[test]
fn salvage_keeps_what_came_before() {
    let sandbox = Sandbox::with(&[("in", b"a\xC0\xA0b\xFFc")]);
    sandbox
        .run("-f utf-8 --on-error salvage in -o out")
        .expect(1, "replaced 1 sequence")
        .expect(1, "byte 4");
    assert_eq!(sandbox.read("out"), "a\u{FFFD}b".as_bytes());
}

#[test]
fn several_inputs_get_one_mark_and_their_own_positions() {
    let sandbox = Sandbox::with(&[("a", b"\xEF\xBB\xBFa\n"), ("b", b"\xEF\xBB\xBFb\xFF")]);
    let ended = sandbox.pipe("-f utf-8 -t utf-16 a - b", b"-").expect(1, "b: line 1, byte 4");
    assert_eq!(ended.stdout, utf16le("\u{FEFF}a\n-b"));
    assert_eq!(sandbox.run("a missing").expect(3, "missing: cannot read").stdout, b"a\n");
}

#[test]
fn iconv_habits_work() {
    let sandbox = Sandbox::with(&[]);
    let ended =
        sandbox.pipe("--from-code=UTF8 --to-code=ISO_8859-1//IGNORE --stats", "é語".as_bytes());
    assert_eq!(
        ended
            .expect(0, "skipped 1 sequence")
            .expect(0, "read 5 bytes of utf-8, wrote 1 byte")
            .stdout,
        b"\xE9"
    );
    assert_eq!(sandbox.pipe("-c --quiet -f utf-8 -f ascii", b"\xFF").expect(0, "").stderr, "");
    assert_eq!(sandbox.run("-l").stdout, sandbox.run("list").stdout);
    sandbox.run("-t ascii//TRANSLITERATE").expect(2, "there are //TRANSLIT and //IGNORE");
}

#[test]
fn wrong_usage_is_exit_2_and_makes_no_file() {
    let sandbox = Sandbox::with(&[]);
    for (arguments, words) in [
        ("-f utf-61le", "did you mean utf-16le"),
        ("-f rcsu", "scsu-nul"),
        ("--chunk-size 63", "at least 64"),
        ("--backend avx512", "this CPU has"),
        ("-t auto", "target"),
        ("-f latin1 --mixed", "auto"),
        ("-t ascii --bom add", "no byte order mark"),
        ("--bogus", "--bogus"),
    ] {
        sandbox.run(&format!("{arguments} -o out")).expect(2, words);
    }
    assert!(sandbox.tree("").is_empty());
}

#[cfg(unix)]
#[test]
fn names_cannot_drive_the_terminal() {
    let name = "evil\x1B[2J\u{9B}\u{202E}";
    let sandbox = Sandbox::with(&[(&format!("tree/{name}"), b"caf\xE9 cr\xE8me\n")]);
    for arguments in [
        "-f utf-8 tree/NAME",
        "NAME",
        "-f NAME",
        "--NAME",
        "detect tree",
        "detect --json tree",
        "check -f utf-8 tree",
        "migrate tree copy",
        "migrate --json tree copy",
        "verify NAME",
        "ace encode --scheme dude",
        "inspect",
    ] {
        let ended = sandbox.pipe(&arguments.replace("NAME", name), name.as_bytes());
        let shown = ended.text() + &ended.stderr;
        assert!(
            !shown.is_empty() && !shown.contains(['\x1B', '\u{9B}', '\u{202E}']),
            "{arguments}: {shown:?}"
        );
    }
}

#[cfg(unix)]
#[test]
fn an_input_is_never_replaced_unread_or_appended_to() {
    let sandbox = Sandbox::with(&[("a", b"new\n\x80"), ("b", b"caf\xE9")]);
    let b = || File::options().read(true).append(true).open(sandbox.path("b")).unwrap();
    for (arguments, code, words) in [
        ("-f utf-8 --on-error salvage a b -o b", 1, "left as it was"),
        ("-f utf-8 --on-error salvage a - -o b", 1, "left as it was"),
        ("-f latin1 b -o /dev/stdout", 3, "also an input"),
    ] {
        Ended::from(
            sandbox
                .command(arguments)
                .stdin(b())
                .stdout(if code == 3 { b().into() } else { std::process::Stdio::null() })
                .output()
                .unwrap(),
        )
        .expect(code, words);
        assert_eq!(sandbox.read("b"), b"caf\xE9");
    }
    if cfg!(target_os = "linux") {
        sandbox.run("-f latin1 b -o /proc/self/cwd/b").expect(0, "");
        assert_eq!(sandbox.read("b"), "café".as_bytes());
    }
}
