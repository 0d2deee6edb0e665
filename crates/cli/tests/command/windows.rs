//! What only Windows makes hard.

use std::fs::{self, File};
use std::io::Write;
use std::os::windows::ffi::OsStrExt;
use std::os::windows::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};
use std::ptr::null_mut;

use windows_sys::Win32::Security::Authorization::{
    ConvertSecurityDescriptorToStringSecurityDescriptorW,
    ConvertStringSecurityDescriptorToSecurityDescriptorW, SDDL_REVISION_1,
};
use windows_sys::Win32::Security::{DACL_SECURITY_INFORMATION, GetFileSecurityW, SetFileSecurityW};

use crate::support::{Ended, MANIFEST, Sandbox, wait_until};

const OLD: &[u8] = b"caf\xE9 au lait\r\n";
const NEW: &[u8] = "café au lait\r\n".as_bytes();

/// How an entry for everyone ends, in the text form of an access list.
const EVERYONE: &str = ";WD)";

fn wide(text: impl AsRef<Path>) -> Vec<u16> {
    text.as_ref().as_os_str().encode_wide().chain([0]).collect()
}

/// The access list of `path`, in its text form.
fn access_list(path: &Path) -> String {
    let (mut descriptor, mut needed) = ([0u32; 1024], 0);
    let (mut text, mut len) = (null_mut(), 0);
    let (what, descriptor) = (DACL_SECURITY_INFORMATION, descriptor.as_mut_ptr().cast());
    // SAFETY: the path ends in NUL, the buffer has that length, and each call is known to have
    // succeeded before its result is used. The text is leaked.
    let units = unsafe {
        assert_ne!(GetFileSecurityW(wide(path).as_ptr(), what, descriptor, 4096, &mut needed), 0);
        let convert = ConvertSecurityDescriptorToStringSecurityDescriptorW;
        assert_ne!(convert(descriptor, SDDL_REVISION_1, what, &mut text, &mut len), 0);
        std::slice::from_raw_parts(text, len as usize)
    };
    String::from_utf16_lossy(units).trim_end_matches('\0').into()
}

/// Gives all rights to the owner of `path`, and those in `entries` to others.
fn set_access_list(path: &Path, entries: &str) {
    let flags = if path.is_dir() { "OICI" } else { "" };
    // Wine takes the rights of a file's owner from those of the groups that the user is in.
    let text = wide(format!("D:P(A;{flags};FA;;;S-1-3-4)(A;{flags};FA;;;BA){entries}"));
    let mut descriptor = null_mut();
    // SAFETY: the strings end in NUL, and the descriptor is used only if it was made. It is leaked.
    unsafe {
        let convert = ConvertStringSecurityDescriptorToSecurityDescriptorW;
        assert_ne!(convert(text.as_ptr(), SDDL_REVISION_1, &mut descriptor, null_mut()), 0);
        assert_ne!(SetFileSecurityW(wide(path).as_ptr(), DACL_SECURITY_INFORMATION, descriptor), 0);
    }
}

/// The first thing in `folder` whose name starts so.
fn find(folder: &Path, start: &str) -> Option<PathBuf> {
    let mut entries = fs::read_dir(folder).unwrap().map(Result::unwrap);
    let found = entries.find(|entry| entry.file_name().to_string_lossy().starts_with(start));
    found.map(|entry| entry.path())
}

#[test]
fn kept_originals_are_private_in_a_tree_that_is_not() {
    // Converting back cannot tell which of these lines had a CR.
    let mixed_ends = b"caf\xE9\r\nau lait\n";
    let sandbox = Sandbox::with(&[("t/f", mixed_ends)]);
    set_access_list(&sandbox.path("t"), "(A;OICI;FRFX;;;WD)");
    set_access_list(&sandbox.path("t/f"), "(A;;FR;;;WD)");
    let before = access_list(&sandbox.path("t/f"));
    assert!(before.contains(EVERYONE), "{before}");

    assert_eq!(sandbox.run("migrate -f latin1 --newline lf --in-place t").expect(0, "").stderr, "");
    assert_eq!(access_list(&sandbox.path("t/f")), before);
    let folder = find(&sandbox.path("t"), ".unishift-originals").unwrap();
    let kept = find(&folder, "").unwrap();
    assert_eq!(fs::read(&kept).unwrap(), mixed_ends);
    for list in [access_list(&folder), access_list(&kept)] {
        assert!(list.contains(";FA;") && !list.contains(EVERYONE), "{list}");
    }

    assert_eq!(sandbox.run(&format!("undo t/{MANIFEST}")).expect(0, "").stderr, "");
    assert_eq!(
        (sandbox.read("t/f"), access_list(&sandbox.path("t/f"))),
        (mixed_ends.into(), before)
    );
}

#[test]
fn files_and_folders_keep_their_rights_under_a_more_open_folder() {
    let sandbox = Sandbox::with(&[("t/closed/f", OLD), ("t/secret", OLD), ("t/public", OLD)]);
    set_access_list(&sandbox.path(""), "(A;OICI;FRFX;;;WD)");
    set_access_list(&sandbox.path("t"), "(A;OICI;FRFX;;;WD)");
    set_access_list(&sandbox.path("t/public"), "(A;;FR;;;WD)");
    for name in ["t/closed/f", "t/closed", "t/secret"] {
        set_access_list(&sandbox.path(name), "");
    }
    let lists = |tree| {
        ["", "public", "secret", "closed", "closed/f"]
            .map(|name| access_list(&sandbox.path(tree).join(name)))
    };
    let before = lists("t");
    let are_open = before.each_ref().map(|list| list.contains(EVERYONE));
    assert_eq!(are_open, [true, true, false, false, false]);

    for command in
        ["migrate -f latin1 t copy", "migrate -f latin1 --in-place t", "t/secret -o t/secret"]
    {
        assert_eq!(sandbox.run(command).expect(0, "").stderr, "", "{command}");
        assert_eq!([lists("t"), lists("copy")], [before.clone(), before.clone()], "{command}");
    }
    assert_eq!([sandbox.read("t/secret"), sandbox.read("copy/closed/f")], [NEW, NEW]);
}

#[test]
fn a_replacement_is_private_while_it_is_written() {
    let sandbox = Sandbox::with(&[("d/f", b"old")]);
    set_access_list(&sandbox.path("d"), "(A;OICI;FRFX;;;WD)");
    set_access_list(&sandbox.path("d/f"), "(A;;FR;;;WD)");
    let mut child = sandbox.command("-f latin1 -o d/f").spawn().unwrap();
    wait_until(|| sandbox.has_temporary_file("d"));
    let temporary = find(&sandbox.path("d"), ".unishift").unwrap();
    assert!(!access_list(&temporary).contains(EVERYONE));
    assert!(File::open(&temporary).is_err());

    child.stdin.take().unwrap().write_all(OLD).unwrap();
    assert_eq!(Ended::from(child.wait_with_output().unwrap()).expect(0, "").stderr, "");
    assert_eq!(sandbox.read("d/f"), NEW);
    assert!(access_list(&sandbox.path("d/f")).contains(EVERYONE));
}

#[test]
fn a_file_converts_onto_itself_and_onto_a_device() {
    let sandbox = Sandbox::with(&[("f", OLD)]);
    sandbox.run("-f latin1 f -o F").expect(0, "");
    sandbox.run("f -o NUL").expect(0, "");
    assert_eq!(sandbox.tree("").into_values().collect::<Vec<_>>(), [NEW]);
    let appending = File::options().read(true).append(true).open(sandbox.path("f")).unwrap();
    Ended::from(sandbox.command("f").stdout(appending).output().unwrap())
        .expect(2, "also the standard output");
}

#[test]
fn a_read_only_file_is_migrated_and_undone_and_stays_so() {
    let sandbox = Sandbox::with(&[("t/d/f", OLD)]);
    let permissions = |name| sandbox.path(name).metadata().unwrap().permissions();
    let mut protected = permissions("t/d/f");
    protected.set_readonly(true);
    fs::set_permissions(sandbox.path("t/d/f"), protected).unwrap();
    let state = |name| (sandbox.read(name), permissions(name).readonly());
    assert_eq!(sandbox.run(r"migrate -f latin1 t copy").expect(0, "").stderr, "");
    assert_eq!(sandbox.run(r"migrate -f latin1 --in-place t\d").expect(0, "").stderr, "");
    assert_eq!([state("t/d/f"), state("copy/d/f")], [(NEW.into(), true), (NEW.into(), true)]);
    sandbox.run(&format!(r"undo t\d\{MANIFEST}")).expect(0, "");
    assert_eq!(state("t/d/f"), (OLD.into(), true));
}

#[test]
fn a_file_that_another_program_holds_is_left_whole() {
    let sandbox = Sandbox::with(&[("t/held", OLD), ("t/free", OLD)]);
    let (read, write) = (1, 2);
    let holder =
        File::options().read(true).share_mode(read | write).open(sandbox.path("t/held")).unwrap();
    sandbox.run("-f latin1 t/held -o t/held").expect(3, "another program may have it open");
    sandbox.run("migrate -f latin1 --in-place t").expect(3, "held: left: another program");
    assert_eq!(sandbox.tree("t").into_values().collect::<Vec<_>>(), [NEW, OLD]);
    drop(holder);
    sandbox.run("migrate -f latin1 --in-place t").expect(0, "");
    sandbox.run(&format!("verify t/{MANIFEST}")).expect(0, "");
    assert_eq!(sandbox.read("t/held"), NEW);
}

#[test]
fn wildcards_name_files() {
    let sandbox = Sandbox::with(&[("[d]/a.txt", b"a"), ("[d]/b.TXT", b"b"), ("[d]/c.bin", b"c")]);
    assert_eq!(sandbox.run(r"[d]\*.txt [d]/?.bin").expect(0, "").stdout, b"abc");
    assert_eq!(sandbox.run(r"detect *\*.txt").expect(0, "").text().lines().count(), 2);
    sandbox.run("*.none").expect(3, "*.none: cannot read");
}

#[test]
fn a_manifest_elsewhere_finds_a_long_path_again() {
    let name = format!("t/{}/Москва.txt", ["a folder with a long name"; 12].join("/"));
    let sandbox = Sandbox::with(&[(&name, OLD)]);
    sandbox.run("migrate -f latin1 --in-place --manifest m.jsonl t").expect(0, "");
    assert_eq!(sandbox.read(&name), NEW);
    sandbox.run("verify m.jsonl").expect(0, "");
    sandbox.run("undo m.jsonl").expect(0, "");
    assert_eq!(sandbox.read(&name), OLD);
}
