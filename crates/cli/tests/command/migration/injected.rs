//! Each call to the file system fails in its turn, and in its turn is the last before a kill.
//!
//! Whatever the call, every file must be wholly old or wholly new, exit 0 must mean that all is done,
//! and repeating the command must give what an undisturbed run gives.
#![cfg(target_os = "linux")]

use std::collections::BTreeMap;
use std::fs::{self, File, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::time::{Duration, UNIX_EPOCH};

use super::{KOI8, ours, snapshot};
use crate::support::{BINARY, Ended, MANIFEST, Sandbox};

const CALLS: &str = "openat,read,pread64,write,close,lseek,statx,newfstatat,getdents64,readlink,flock,fcntl,mkdir,rmdir,\
    unlink,rename,renameat2,fsync,syncfs,ftruncate,fallocate,fchmod,fchown,utimensat,flistxattr,fgetxattr,fsetxattr";
const OPTIONS: &str = "--threads 1 -f koi8-r -t cp1251 --newline lf";
/// With both kinds of line end, so that its original is kept.
const BOTH_ENDS: &[u8] = b"\xC4\xC1\r\n\xC9\n\xCE\xC5\xD4\r\n";

fn archive() -> Sandbox {
    let sandbox = Sandbox::with(&[("t/a", KOI8), ("t/d/both", BOTH_ENDS)]);
    let _ = xattr::set(sandbox.path("t/a"), "user.origin", b"tape");
    for (name, mode) in [("t/a", 0o640), ("t/d/both", 0o444), ("t/d", 0o750), ("t", 0o755)] {
        File::open(sandbox.path(name))
            .unwrap()
            .set_modified(UNIX_EPOCH + Duration::from_secs(1 << 29))
            .unwrap();
        fs::set_permissions(sandbox.path(name), Permissions::from_mode(mode)).unwrap();
    }
    sandbox
}

fn traced(sandbox: &Sandbox, options: &str, arguments: &str) -> Ended {
    sandbox
        .program("strace", &format!("-o trace {options}"))
        .arg(BINARY)
        .args(arguments.split(' '))
        .output()
        .unwrap()
        .into()
}

/// Each call and its number among those of its name, from the first that concerns the sandbox.
fn calls_of(sandbox: &Sandbox, arguments: &str) -> Vec<(String, usize)> {
    traced(sandbox, &format!("-e trace={CALLS}"), arguments).expect(0, "");
    let (trace, mut counts) = (String::from_utf8(sandbox.read("trace")).unwrap(), BTreeMap::new());
    let numbered = trace.lines().filter_map(|line| {
        let name = line.split_once('(')?.0.to_owned();
        let count = counts.entry(name.clone()).and_modify(|count| *count += 1).or_insert(1);
        Some((line, name, *count))
    });
    numbered
        .skip_while(|(line, ..)| !line.contains("\"t"))
        .map(|(_, name, count)| (name, count))
        .collect()
}

/// `prepare` comes before the command `arguments`, which changes `tree`; `undo` takes all back.
fn disturb(prepare: Option<&str>, arguments: &str, tree: &str, undo: Option<&str>) {
    let start = || {
        let sandbox = archive();
        prepare.iter().for_each(|prepare| drop(sandbox.run(prepare).expect(0, "")));
        sandbox
    };
    let files = |sandbox: &Sandbox, tree| {
        let mut states =
            if sandbox.path(tree).exists() { snapshot(sandbox, tree) } else { BTreeMap::new() };
        // A failure to set a folder's time is only a warning.
        states
            .values_mut()
            .filter(|state| state.content.is_none())
            .for_each(|folder| folder.modified = std::time::UNIX_EPOCH);
        // `-o` gives a file the time of its conversion.
        states
            .values_mut()
            .filter(|_| arguments.contains(" -o "))
            .for_each(|file| file.modified = std::time::UNIX_EPOCH);
        states
    };
    let (original, undisturbed) = (files(&archive(), "t"), start());
    let old = files(&undisturbed, tree);
    let calls = calls_of(&undisturbed, arguments);
    let (new, new_with_times) = (files(&undisturbed, tree), snapshot(&undisturbed, tree));
    assert!(calls.len() > 20 && old != new);

    for (call, number) in calls {
        let changes_nothing =
            ["statx", "newfstatat", "readlink", "read", "lseek", "getdents64", "fcntl", "close"]
                .contains(&&*call);
        for fault in
            ["error=EIO", "signal=KILL"].into_iter().take(if changes_nothing { 1 } else { 2 })
        {
            let sandbox = start();
            let ended = traced(
                &sandbox,
                &format!("-e trace={call} -e inject={call}:{fault}:when={number}"),
                arguments,
            );
            let context = format!("{call} {number} {fault}: {:?} {}", ended.code, ended.stderr);
            // The standard library itself panics if a folder cannot be closed.
            assert!(
                matches!(ended.code, None | Some(0..=3)) || ended.stderr.contains("closedir"),
                "{context}"
            );
            let now = files(&sandbox, tree);
            assert!(old.keys().all(|path| now.contains_key(path)), "{context}");
            assert!(
                now.iter()
                    .all(|(path, state)| [old.get(path), new.get(path)].contains(&Some(state))),
                "{context}"
            );
            assert!(ended.code != Some(0) || now == new, "{context}");
            if arguments.contains(" -o ") {
                continue;
            }
            let again = sandbox.run(arguments);
            assert!(
                again.code == Some(0) && files(&sandbox, tree) == new,
                "{context}{}",
                again.stderr
            );
            let is_left = |name: &String| {
                name.ends_with(".tmp")
                    || name.contains("folders")
                    || undo.is_none() && !ended.stderr.contains("cannot remove")
            };
            assert!(!ours(&sandbox, tree, false).iter().any(is_left), "{context}");
            assert_eq!(
                sandbox.run(&format!("verify {tree}/{MANIFEST}")).code,
                Some(0),
                "{context}"
            );
            if fault.ends_with("KILL") {
                // The top folder's time cannot be noted before the journal is made there, nor after it goes.
                assert!(
                    snapshot(&sandbox, tree).iter().skip(1).eq(new_with_times.iter().skip(1)),
                    "{context}"
                );
            }
            undo.iter().for_each(|undo| assert_eq!(sandbox.run(undo).code, Some(0), "{context}"));
            assert!(files(&sandbox, "t") == original, "{context}");
        }
    }
}

#[test]
#[ignore = "needs strace"]
fn a_migration_in_place() {
    disturb(
        None,
        &format!("migrate --in-place {OPTIONS} t"),
        "t",
        Some(&format!("undo t/{MANIFEST}")),
    );
}

#[test]
#[ignore = "needs strace"]
fn a_copy() {
    disturb(None, &format!("migrate {OPTIONS} t copy"), "copy", None);
}

#[test]
#[ignore = "needs strace"]
fn an_undo() {
    disturb(
        Some(&format!("migrate --in-place {OPTIONS} t")),
        &format!("undo --threads 1 t/{MANIFEST}"),
        "t",
        None,
    );
}

#[test]
#[ignore = "needs strace"]
fn a_file_converted_onto_itself() {
    disturb(None, &format!("{OPTIONS} t/a -o t/a"), "t", None);
}

#[test]
#[ignore = "needs strace"]
fn syncfs_uses_a_descriptor_from_before_the_writes() {
    let sandbox = archive();
    traced(&sandbox, "-e trace=openat,syncfs", &format!("migrate --in-place {OPTIONS} t"))
        .expect(0, "");
    let trace = String::from_utf8(sandbox.read("trace")).unwrap();
    let (before_sync, rest) = trace.split_once("syncfs(").unwrap();
    let opened = before_sync.rfind(&format!(" = {}\n", rest.split_once(')').unwrap().0)).unwrap();
    assert!(opened < before_sync.find(".tmp\"").unwrap(), "{trace}");
}
