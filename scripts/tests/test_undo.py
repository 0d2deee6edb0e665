"""A migration in place can be taken back."""

import pytest
from trees import MANIFEST, NEW, OLD, holds, intact, ok, plant, put, sh

pytestmark = pytest.mark.usefixtures("empty_folder")


def test_every_byte_comes_back():
    files = {
        "latin": OLD,
        "wrong page": "Привет, мир, и всё\r\n".encode("cp1251"),
        "both line ends": b"caf\xe9\r\nau\nlait\r\n",
        "marked": b"\xef\xbb\xbf" + NEW,
        "wide": "\ufeffété\r\n".encode("utf-16-be"),
        "damaged": "\ufeffété ".encode("utf-16-le") + b"\x00\xd8a\x00",
        "scsu, oddly spelled": b"\x0e\xfe\xff\x0e\x00\x41\x0f\x00\x42",
    }
    plant(files)
    ok("touch -d 2001-02-03 t/* && chmod 640 t/* && stat -c '%a %Y' t/* > before")
    ok("unishift migrate --in-place --fallback cp1252 --newline lf --on-error replace --allow-lossy t")
    holds("t/latin", NEW)
    ok(f"unishift undo t/{MANIFEST} && stat -c '%a %Y' t/* | cmp - before")
    intact(files)


def test_a_reversible_conversion_keeps_no_copy():
    put("t/a", OLD.replace(b"\n", b"\r\n") * 500_000)
    ok("unishift migrate --in-place -f cp1252 --newline lf t")
    assert int(ok("du -sb t").split()[0]) < len(NEW) * 500_000 + 100_000, "a copy was kept"
    ok(f"unishift undo t/{MANIFEST}")
    holds("t/a", OLD.replace(b"\n", b"\r\n") * 500_000)


def test_a_wrong_page_is_put_right():
    text = "Привет, мир\n"
    plant({"ru/a": text.encode("cp1251"), "fr/a": OLD})
    ok(f"unishift migrate --in-place --fallback cp1252 t && unishift undo --include 'ru/**' t/{MANIFEST}")
    ok(f"unishift migrate --in-place --fallback cp1251 t && unishift verify t/{MANIFEST}")
    intact({"ru/a": text.encode(), "fr/a": NEW})


def test_later_edits_are_not_undone():
    plant({"a": OLD, "b": OLD})
    ok("unishift migrate --in-place -f latin1 t && echo more >> t/a")
    assert sh(f"unishift undo t/{MANIFEST}").returncode == 1, "it did not say that a file was left"
    intact({"a": NEW + b"more\n", "b": OLD})
