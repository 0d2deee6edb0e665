"""The C library, as installed from the folder that has UNISHIFT: beside glibc, and under git and xmllint."""

import os
import random
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
PAGES = {
    "CP1251": "russian",
    "KOI8-R": "russian",
    "ISO-8859-1": "french",
    "ISO-8859-7": "greek",
    "IBM037": "german",
    "CP932": "japanese",
    "EUC-JP": "japanese",
    "GBK": "chinese",
    "GB18030": "supplementary",
    "CP949": "korean",
    "UTF-16LE": "supplementary",
    "UTF-16BE": "hindi",
    "UTF-32BE": "supplementary",
    "UTF-16": "supplementary",
    "UTF-8": "vietnamese",
}


def run(*command, **options):
    ended = subprocess.run(command, capture_output=True, **options)
    assert ended.returncode == 0, (ended.stdout + ended.stderr).decode(errors="replace")
    return ended


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    prefix = tmp_path_factory.mktemp("prefix")
    built = Path(os.environ["UNISHIFT"]).resolve().parent
    run("make", "-C", ROOT / "crates/c", "install", f"PREFIX={prefix}", f"BUILT={built}")
    return prefix


@pytest.fixture(scope="module")
def build(prefix):
    found = {**os.environ, "PKG_CONFIG_PATH": f"{prefix}/lib/pkgconfig"}

    def compile(name, *flags, static=False):
        wanted = ["--static"] * static + ["--cflags", "--libs", "unishift"]
        library = run("pkg-config", *wanted, env=found, text=True).stdout
        library = library.replace("-lunishift", "-l:libunishift.a" if static else "-lunishift").split()
        source, strict = ROOT / f"crates/c/tests/{name}.c", "-std=gnu11 -g -Wall -Wextra -Werror".split()
        run("cc", *strict, *flags, source, "-o", prefix / name, *library, f"-Wl,-rpath,{prefix}/lib")
        return prefix / name

    return compile


@pytest.fixture(scope="module")
def against_glibc(build):
    return build("against_glibc", "-fsanitize=address,undefined")


@pytest.fixture(scope="module")
def preloaded(build):
    return {**os.environ, "LD_PRELOAD": str(build("shim", "-shared", "-fPIC")), "GIT_CONFIG_GLOBAL": os.devnull}


def text_in(encoding, language):
    command = ["iconv", "-c", "-f", "UTF-8", "-t", encoding, ROOT / f"corpus/text/{language}.txt"]
    return subprocess.run(command, capture_output=True).stdout


@pytest.mark.parametrize("static", [False, True])
def test_the_contract(build, static):
    version = run(build("contract", "-fsanitize=address", static=static), text=True).stdout.strip()
    assert version in run(os.environ["UNISHIFT"], "--version", text=True).stdout


def test_the_licences_and_notices_are_installed(prefix):
    installed = {path.name: path.read_bytes() for path in (prefix / "share/doc/unishift").iterdir()}
    assert installed == {
        "LICENSE-MIT": (ROOT / "LICENSE-MIT").read_bytes(),
        "LICENSE-APACHE": (ROOT / "LICENSE-APACHE").read_bytes(),
        "NOTICE-models": (ROOT / "crates/language/src/data/NOTICE").read_bytes(),
        "NOTICE-code-pages": (ROOT / "crates/scalar/src/legacy/data/NOTICE").read_bytes(),
    }


def test_the_benchmark_builds(build):
    assert build("race").exists()


@pytest.mark.parametrize("encoding", PAGES)
def test_call_by_call_as_glibc(encoding, against_glibc, tmp_path):
    data, file = text_in(encoding, PAGES[encoding]), tmp_path / "input"
    file.write_bytes(data)
    # Passing over a lacking character puts double bytes out of step, into codes that only one side has.
    narrow = [] if PAGES[encoding] in ("japanese", "chinese", "korean") else ["ISO-8859-1", "KOI8-R"]
    for target in ("UTF-8", "UTF-16BE", "UTF-32LE", *narrow):
        run(against_glibc, target, encoding, file, "5")
    # Damage, and characters that the target lacks.
    utf8 = bytearray(run("iconv", "-f", encoding, "-t", "UTF-8", file).stdout + "ก\U0001f648 ".encode())
    file.write_bytes(utf8)
    run(against_glibc, encoding, "UTF-8", file, "20")
    for at in random.Random(1).sample(range(len(utf8)), 30):
        # Not F0 80, in which glibc sees the start of a character.
        utf8[at] = b"\xffx\x80"[at % (3 if utf8[at - 1] < 0x80 else 2)]
    file.write_bytes(utf8)
    run(against_glibc, encoding, "UTF-8", file, "20")


@pytest.mark.parametrize("encoding", ["UTF-16", "UTF-16LE", "SHIFT-JIS", "ISO-2022-JP", "SCSU"])
def test_under_git(encoding, preloaded, tmp_path):
    text = "昨日は雨でした。\nsecond line\n" * 3000
    data = run(os.environ["UNISHIFT"], "-f", "utf-8", "-t", encoding, input=text.encode()).stdout
    (tmp_path / ".gitattributes").write_text(f"*.txt working-tree-encoding={encoding}\n")
    (tmp_path / "f.txt").write_bytes(data)

    def git(*arguments):
        return run("git", *arguments, cwd=tmp_path, env=preloaded)

    git("init")
    assert b"shim: " in git("add", ".").stderr
    assert git("cat-file", "blob", ":f.txt").stdout == text.encode()
    (tmp_path / "f.txt").unlink()
    git("checkout", "f.txt")
    assert run(os.environ["UNISHIFT"], "-f", encoding, tmp_path / "f.txt").stdout == text.encode()


@pytest.mark.parametrize("encoding", ["KOI8-R", "EUC-JP", "GB18030", "ISO-2022-JP"])
def test_under_xmllint(encoding, preloaded, tmp_path):
    original, recoded = tmp_path / "a.xml", tmp_path / "b.xml"
    original.write_text('<?xml version="1.0" encoding="UTF-8"?>\n<a>' + "<b>Москва 東京 🙈</b>" * 5000 + "</a>\n")
    ours = run("xmllint", "--encode", encoding, original, env=preloaded)
    assert b"shim: " in ours.stderr and ours.stdout == run("xmllint", "--encode", encoding, original).stdout
    recoded.write_bytes(ours.stdout)
    assert run("xmllint", "--encode", "UTF-8", recoded, env=preloaded).stdout == original.read_bytes()
