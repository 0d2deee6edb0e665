"""No command destroys a file, widens its rights or hides a failure."""

import os
import signal
import subprocess
import time
from pathlib import Path

import pytest
from trees import MANIFEST, NEW, NOBODY, OLD, holds, ok, plant, put, set_acl, sh, start

pytestmark = pytest.mark.usefixtures("empty_folder")


def test_a_second_run_cannot_spoil_the_first():
    old, new = OLD * 5_000_000, NEW * 5_000_000
    for turn, other in enumerate(["--manifest m2", "--shard 0/1 --manifest m3", "--shard 0/2", "--shard 1/2"] * 3):
        sh("rm -rf t m2 m3")
        put("t/a", old)
        first = start("unishift migrate --in-place -f latin1 t")
        time.sleep(0.03 + 0.03 * turn)
        second = start(f"unishift migrate --in-place -f latin1 {other} t")
        status = first.wait()
        second.terminate()
        second.wait()
        holds("t/a", old, new)
        assert Path("t/a").stat().st_mode & 0o777 == 0o644, "the mode changed"
        assert status == 0, f"the first run ended with {status}"


def test_salvage_spares_a_later_input():
    put("a", b"new\n\x80 rest\n")
    put("b", b"the only copy\n")
    sh("unishift -f utf-8 --on-error salvage a b -o b")
    holds("b", b"the only copy\n")


def test_a_list_of_files_names_each_file():
    put("p/x", b"top " + OLD)
    put("p/p/x", b"inner " + OLD)
    ok("find p -type f -print0 | unishift migrate -f latin1 --files-from - p out")
    holds("out/x", b"top " + NEW)
    holds("out/p/x", b"inner " + NEW)


def test_rights_do_not_widen():
    plant({"a": OLD, "b": OLD})
    ok("chmod 640 t/a t/b")
    set_acl("t", "default", 6)
    ok("unishift migrate --in-place -f latin1 --include a t && unishift -f latin1 t/b -o t/b")
    assert sh(f"{NOBODY} cat t/a").returncode and sh(f"{NOBODY} cat t/b").returncode, "a stranger can read it now"


def test_attributes_survive_on_a_read_only_file():
    put("t/a", OLD)
    set_acl("t/a", "access", 4)
    os.setxattr("t/a", "user.origin", b"box 7")
    ok(f"chown -R 65534:65534 t && {NOBODY} unishift migrate --in-place -f latin1 t")
    assert "user.origin" in os.listxattr("t/a"), "an attribute is gone"


def test_a_file_of_another_user_is_not_taken_over():
    put("t/a", OLD)
    run = sh(f"chmod 777 t && chmod 444 t/a && {NOBODY} unishift migrate --in-place -f latin1 t")
    holds("t/a", OLD)
    assert run.returncode, "exit 0"


def test_a_closed_pipe_hides_no_failure():
    plant({f"a-rather-long-name-for-a-file-in-the-archive-{n}": OLD for n in range(2500)})
    ok("unishift migrate -f latin1 t out && rm out/a-*")
    for command in (f"verify out/{MANIFEST}", "check -f utf-8 t"):
        assert sh(f"unishift {command} | head -1").returncode, f"{command} | head: exit 0"


def test_verify_remembers_damage():
    put("t/a", OLD)
    sh("unishift migrate -f latin1 t out; : > out/a; unishift migrate -f latin1 t out")
    assert sh(f"unishift verify out/{MANIFEST}").returncode == 1, "verify passes an emptied file"


def test_names_like_ours_belong_to_the_user():
    files = {".unishift-notes.tmp": b"mine\n", ".unishift-2024010112000000.tmp": b"mine\n"}
    plant(files)
    ok("unishift migrate t out && unishift migrate --in-place t")
    for name, data in files.items():
        holds(f"out/{name}", data)
        holds(f"t/{name}", data)


def test_a_folder_and_then_its_parent_convert_once():
    text = "Привет, мир\n"
    put("t/sub/a", text.encode("cp1251"))
    ok("unishift migrate --in-place -f cp1251 -t koi8-r t/sub")
    sh("unishift migrate --in-place -f cp1251 -t koi8-r t")
    holds("t/sub/a", text.encode("koi8-r"))


def test_a_repeated_run_changes_nothing():
    put("t/a", b"a\r\r\nb\n")
    first = ok("unishift migrate -q --in-place --newline lf t && cat t/a")
    ok("unishift migrate --in-place --newline lf t")
    holds("t/a", first)


def test_a_repository_survives():
    put("t/a", OLD)
    ok("cd t && git init -q && git add a && git -c user.name=a -c user.email=a@example.org commit -qm a")
    ok("git -C t pack-refs --all")
    sh("unishift migrate --fallback cp1252 --bom add --newline crlf t out")
    sh("unishift migrate --in-place --fallback cp1252 --bom add --newline crlf t")
    ok("git --git-dir t/.git log && git --git-dir out/.git log")
    holds("t/a", b"\xef\xbb\xbf" + NEW.replace(b"\n", b"\r\n"))


def test_a_manifest_with_a_tail_of_zeros_can_be_resumed():
    plant(dict.fromkeys("abcd", OLD))
    ok(f"unishift migrate -f latin1 t out && truncate -s +300 out/{MANIFEST}")
    ok(f"unishift migrate --overwrite -f latin1 t out && unishift verify out/{MANIFEST}")


def test_a_signal_ends_a_run_whose_messages_are_not_read():
    plant({f"a-rather-long-name-for-a-file-in-the-archive-{n}": b"\x81\xff" + OLD for n in range(2500)})
    with subprocess.Popen(
        ["unishift", "migrate", "-f", "utf-8", "t", "out"], stderr=subprocess.PIPE, stdout=subprocess.DEVNULL
    ) as run:
        time.sleep(1.5)
        run.send_signal(signal.SIGTERM)
        time.sleep(2)
        alive = run.poll() is None
        run.kill()
    assert not alive, "still running two seconds after SIGTERM"


def test_verify_needs_no_spare_thread():
    plant({"a": OLD, "b": OLD})
    ok(f"unishift migrate -f latin1 t out && {NOBODY} prlimit --nproc=1 unishift verify out/{MANIFEST}")


def test_a_path_through_proc_is_replaced_like_any_other():
    put("f", OLD)
    ok("unishift -f latin1 f -o /proc/self/cwd/f")
    holds("f", NEW)


def test_folders_keep_their_modes():
    plant({"sub/a": OLD})
    ok("chmod 555 t && unishift migrate -f latin1 t out && unishift migrate -f latin1 t out")
    ok("mkdir -p d && mkdir -m 700 d/sub && unishift migrate -f latin1 t d")
    ok("mkdir -m 1777 open && cp t/sub/a open && unishift migrate -f latin1 open/a one")
    modes = ok("stat -c %a out d/sub one").split()
    assert modes[:2] == [b"555", b"700"] and modes[2] != b"1777", f"modes {modes}"


def test_holes_stay_holes():
    put("t/disk.img", b"\x7fELF")
    ok("truncate -s 64M t/disk.img && unishift migrate t out && cmp t/disk.img out/disk.img")
    assert Path("out/disk.img").stat().st_blocks < 4096, "the holes were filled"
