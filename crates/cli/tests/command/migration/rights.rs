//! Nobody gains access, and what cannot be kept is told. These need root, to act as other users.
#![cfg(target_os = "linux")]

use super::{BOTH_ENDS, NEW, OLD};
use crate::support::{BINARY, Ended, Sandbox};

/// Runs `script` in a mount namespace, with the command as `$u` and `$nobody` to drop privileges.
fn as_root(sandbox: &Sandbox, script: &str) -> Ended {
    let preamble = r#"set -e; umask 022; chmod 755 .; cp "$0" u; u=$PWD/u
        nobody="setpriv --reuid=65534 --regid=65534 --clear-groups""#;
    let script = format!("{preamble}\n{script}");
    Ended::from(
        sandbox.program("unshare", "--mount sh -c").args([&script, BINARY]).output().unwrap(),
    )
}

#[test]
#[ignore = "needs root and setfacl"]
fn a_lost_list_leaves_the_group_no_more_than_it_had() {
    let sandbox = Sandbox::with(&[("t/d/a", OLD)]);
    let script = "chmod 600 t/d/a; chmod 700 t/d; setfacl -m u:nobody:rwx t/d t/d/a
        mkdir plain; mount -t ramfs none plain; $u migrate -q --json -f latin1 t plain/copy > report
        $u migrate -f latin1 t plain/again > /dev/null; stat -c %a plain/copy/d plain/copy/d/a";
    let ended = as_root(&sandbox, script)
        .expect(0, "d/a: warning: could not keep its mode, access control list");
    assert_eq!(ended.text(), "700\n600\n");
    assert_eq!(
        serde_json::from_slice::<serde_json::Value>(&sandbox.read("report")).unwrap()["warnings"]
            [1]["path"],
        "d/a"
    );
}

#[test]
#[ignore = "needs root and setfacl"]
fn a_default_list_is_not_inherited_by_a_copy_or_an_undo() {
    let sandbox = Sandbox::with(&[("t/d/a", BOTH_ENDS)]);
    let script = r#"chmod 640 t/d/a; getfacl -cR t/d > before; mkdir copy; setfacl -dm u:nobody:rwx copy
        $u migrate -q -f latin1 t copy; getfacl -cR copy/d | cmp - before
        setfacl -dm u:nobody:rwx t t/d; getfacl -cR t/d > before
        $u migrate -q --in-place -f latin1 --newline lf t; $nobody grep -rl caf t || true
        $u undo -q t/.unishift-manifest.jsonl; getfacl -cR t/d | cmp - before"#;
    assert_eq!(as_root(&sandbox, script).expect(0, "").text(), "");
}

#[test]
#[ignore = "needs root"]
fn a_group_that_cannot_be_kept_passes_its_rights_to_no_other() {
    let sandbox = Sandbox::with(&[("t/a", OLD), ("t/b", OLD), ("t/theirs", OLD)]);
    let script = "chown 65534:7 t t/a t/b; chmod 2664 t/a t/b; chmod 666 t/theirs
        $nobody $u -f latin1 t/b -o t/b; $nobody $u migrate --in-place -f latin1 t > /dev/null; stat -c '%a %g' t/*";
    let ended = as_root(&sandbox, script)
        .expect(0, "t/b: warning: could not keep its group, mode")
        .expect(0, " a: warning: could not keep its group, mode")
        .expect(0, "theirs: warning: could not keep its owner, group");
    assert_eq!(
        (ended.text(), sandbox.read("t/a")),
        ("644 65534\n644 65534\n666 65534\n".into(), NEW.into())
    );
}

#[test]
#[ignore = "needs root"]
fn read_only_folders_are_copied_in_shards_and_again() {
    let sandbox = Sandbox::with(&[
        ("t/d/a", OLD),
        ("t/d/b", OLD),
        ("t/private/a", OLD),
        ("copy/private/b", OLD),
    ]);
    let script = "chown -R 65534:65534 .; chmod 555 t t/d; chmod 700 t/private
        for shard in 0/2 1/2 0/1; do $nobody $u migrate -q -f latin1 --shard $shard t new; done
        $nobody $u migrate -q -f latin1 t copy; stat -c %a new new/d copy copy/private; cat new/d/*";
    assert_eq!(
        as_root(&sandbox, script).expect(0, "").stdout,
        [b"555\n555\n755\n700\n", NEW, NEW].concat()
    );
}

#[test]
#[ignore = "needs root"]
fn no_command_needs_a_second_thread() {
    let sandbox = Sandbox::with(&[("t/a", &OLD.repeat(200_000))]);
    let script = r#"chown -R 65534 t; alone="$nobody prlimit --nproc=1 $u"; cp t/a before
        $alone -f latin1 t/a -o t/b; $alone migrate -q --in-place -f latin1 t; cmp t/a t/b
        $alone verify t/.unishift-manifest.jsonl; $alone undo t/.unishift-manifest.jsonl; cmp t/a before"#;
    as_root(&sandbox, script).expect(0, "");
}

#[test]
fn text_with_holes_keeps_them() {
    use std::os::unix::fs::{FileExt, MetadataExt};
    let sandbox = Sandbox::with(&[("t/log", &OLD.repeat(1000))]);
    let file = std::fs::File::options().write(true).open(sandbox.path("t/log")).unwrap();
    file.write_all_at(OLD, 4 << 20).and_then(|()| file.set_len(8 << 20)).unwrap();
    let expected = sandbox.run("-f latin1 t/log").expect(0, "").stdout;
    sandbox.run("-f latin1 t/log -o single").expect(0, "");
    sandbox.run("migrate -f latin1 t copy").expect(0, "");
    let blocks = |name| sandbox.path(name).metadata().unwrap().blocks();
    assert!(sandbox.read("single") == expected);
    assert!(blocks("single").max(blocks("copy/log")) < blocks("t/log") + 100);
}
