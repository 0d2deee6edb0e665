"""Trees are moved, copied, mounted twice and migrated again, and still nothing is lost or converted twice."""

import base64
import hashlib
import json
import os
import re
import subprocess
import threading
from pathlib import Path

import pytest
from trees import MANIFEST, NEW, NOBODY, OLD, holds, ok, plant, put, sh

pytestmark = pytest.mark.usefixtures("empty_folder")

UNEVEN = b"caf\xe9\r\nau lait\n"
KEEPING = "unishift migrate --in-place --fallback cp1252 --newline lf"
RUSSIAN = "Привет, как ваши дела? Это письмо лежало в архиве двадцать лет.\n"
RECODE = "unishift migrate --in-place --fallback koi8-r -t cp1251"


def test_a_rehearsal_on_a_copy_spares_the_real_undo():
    put("t/a", UNEVEN)
    ok(f"{KEEPING} t && cp -a t t2")
    sh(f"unishift undo --root t2 t/{MANIFEST}; rm -r t2")
    ok(f"unishift undo t/{MANIFEST}")
    holds("t/a", UNEVEN)


def test_two_trees_share_a_manifest():
    put("a/f", UNEVEN)
    put("b/f", UNEVEN)
    ok(f"{KEEPING} --manifest m a && {KEEPING} --manifest m b")
    sh("unishift undo --root a m; unishift undo m")
    holds("a/f", UNEVEN)
    holds("b/f", UNEVEN)


def test_a_copy_onto_the_same_folder_is_refused():
    put("t/a", NEW)
    run = sh(
        "mkdir o && unshare -m sh -c 'mount --bind t o && unishift migrate --overwrite -t ascii --on-error replace t o'"
    )
    holds("t/a", NEW)
    assert run.returncode == 2, f"exit {run.returncode}: {run.stderr[:80]!r}"


def test_a_manifest_in_a_pipe_does_not_give_up_originals():
    put("t/a", UNEVEN)
    sh(f"{KEEPING} -q --manifest >(cat > m) t; sleep 0.3; unishift undo m")
    holds("t/a", UNEVEN)


def test_a_renamed_folder_is_not_converted_twice():
    put("t/d/a", RUSSIAN.encode("koi8-r"))
    ok(f"{RECODE} t && mv t/d t/e")
    sh(f"{RECODE} t")
    holds("t/e/a", RUSSIAN.encode("cp1251"))


def test_a_damaged_manifest_above_does_not_allow_converting_twice():
    put("t/d/a", RUSSIAN.encode("koi8-r"))
    ok(f"{RECODE} t && sed -i '1i not json' t/{MANIFEST}")
    sh(f"{RECODE} t/d")
    holds("t/d/a", RUSSIAN.encode("cp1251"))


def test_a_repeated_repair_changes_nothing():
    put("t/a", b"cafA\xcc\x83\xc2\xa9 noir\n")
    first = ok("unishift migrate -q --in-place --repair --normalize nfc t && cat t/a")
    ok("unishift migrate --in-place --repair --normalize nfc t")
    holds("t/a", first)


def test_an_undo_that_stops_halfway_says_so():
    put("t/a", b"caf\xe9\r\n")
    ok(f"{KEEPING} t && printf 'more\\r\\n' >> t/a && {KEEPING} t")
    assert sh(f"unishift undo t/{MANIFEST}").returncode == 1, "exit 0, though the first conversion stands"


def test_an_undo_looks_at_the_files():
    put("t/a", OLD)
    ok("unishift migrate --in-place -f latin1 t && cp -a t/a converted")
    ok(f"unishift undo t/{MANIFEST} && cp -a converted t/a")
    if not sh(f"unishift undo t/{MANIFEST}").returncode:
        holds("t/a", OLD)


def test_an_undo_does_not_overlook_the_shards():
    files = {name: name.encode() + OLD for name in "abcdef"}
    plant(files)
    ok("for part in '--shard 0/2' '--shard 1/2' ''; do unishift migrate --in-place -f latin1 $part t; done")
    if not sh(f"unishift undo t/{MANIFEST}").returncode:
        holds("t/a", files["a"])


def test_a_damaged_manifest_passes_nothing():
    put("t/a", OLD)
    ok("unishift migrate --in-place -f latin1 --manifest m t")
    good = Path("m").read_bytes()
    put("m", re.sub(rb'("blake3_before": ?").', rb"\1x", good))
    assert sh("unishift undo m").returncode, "a bad hash is passed over"
    put("m", bytes(len(good)))
    assert sh("unishift verify m").returncode and sh("unishift undo m").returncode, "a manifest of zeros passes"


def test_verify_looks_at_the_kept_originals():
    put("t/a", UNEVEN)
    kept = Path(json.loads(ok(f"{KEEPING} --json t"))["kept_in"])
    for path in kept.rglob("*"):
        if path.is_file():
            path.write_bytes(b"damaged")
    assert sh(f"unishift verify t/{MANIFEST}").returncode == 1, "the way back is gone, and verify passes"


def test_kept_originals_are_never_converted():
    put("t/a", UNEVEN)
    ok(f"{KEEPING} t")
    sh("find t/.unishift-originals-* -type f -exec unishift migrate --in-place --manifest m -f cp1252 {} ';'")
    ok(f"unishift undo t/{MANIFEST}")
    holds("t/a", UNEVEN)


def test_a_long_entry_does_not_spoil_the_manifest():
    put("t/a", OLD)
    put("list", b"a\n" + b"some-name " * 120_000 + b"\n")
    sh(f"unishift migrate --in-place -f latin1 --files-from list t; unishift undo t/{MANIFEST}")
    holds("t/a", OLD)


def test_a_nearly_full_disk_is_enough():
    put("seed", OLD * 7000)
    fill = "mount -t tmpfs -o size=12m none t && for n in $(seq 80); do cp seed t/$n; done"
    ok(f"mkdir t && unshare -m sh -c '{fill} && unishift migrate --in-place -f latin1 t && unishift check -f utf-8 t'")


def test_a_killed_run_leaves_no_private_name_readable():
    plant({f"private/secret-plans-{n // 50}/{n}": OLD for n in range(20_000)})
    ok("chmod 700 t/private")
    with subprocess.Popen("unishift migrate -q --in-place -f latin1 --manifest m t".split()) as run:
        while run.poll() is None and not (os.path.exists("m") and os.path.getsize("m")):
            pass
        run.kill()
    assert not sh(f"{NOBODY} grep -rl secret-plans t").stdout, "a stranger can read the names of private folders"


def test_a_mark_does_not_contradict_a_declaration():
    put("t/a.py", b"# coding: cp1251\nx = 1\n")
    ok("unishift migrate --in-place --bom add t && python3 t/a.py")


def test_a_file_that_is_being_rewritten_gives_an_error_or_valid_text():
    text = "Вчера 東京 😀 abc\n".encode() * 80_000
    put("f", text)
    over = threading.Event()

    def rewrite():
        with open("f", "r+b") as file:
            while not over.is_set():
                os.pwrite(file.fileno(), text[:-3], 3)
                os.pwrite(file.fileno(), text, 0)

    (writer := threading.Thread(target=rewrite)).start()
    try:
        for stage in ["", "--repair", "--normalize nfd"] * 15:
            run = sh(f"unishift -q -f utf-8 --on-error replace {stage} f")
            assert run.returncode in (0, 3), f"{stage}: exit {run.returncode}"
            assert run.returncode or run.stdout.decode(errors="ignore").encode() == run.stdout, (
                "invalid UTF-8 with exit 0"
            )
    finally:
        over.set()
        writer.join()


def test_hashes_and_keys_are_not_utf_7():
    digests = (base64.b64encode(hashlib.sha256(b"%d" % n).digest()) for n in range(2000))
    files = {str(n): b"example.org/pkg v1.0.0 h1:" + digest + b"\n" for n, digest in enumerate(digests)}
    files["key"] = b'{"key": "mxn5q4FlmKCAnkr9XWCADy2++cu5sDrSznZrPCN7"}\n'
    plant(files)
    run = sh("unishift migrate --in-place --accept-guess t")
    changed = [name for name, data in files.items() if Path("t", name).read_bytes() != data]
    assert not changed and not run.returncode, f"{len(changed)} ASCII files were rewritten; exit {run.returncode}"
