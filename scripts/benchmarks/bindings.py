"""The C library against glibc, and the Python package against Python's own codecs."""

import sys
import time
from collections.abc import Callable
from functools import partial
from importlib import import_module

from .common import ROOT, Run, corpus_text, is_installed, prose, ratio, shell, table

SIZE = 10_000_000
# Source, target and the text's language.
C_PAIRS = [
    ("UTF-8", "UTF-16LE", "russian"),
    ("UTF-16LE", "UTF-8", "russian"),
    ("CP1252", "UTF-8", "french"),
    ("CP1251", "UTF-8", "russian"),
    ("UTF-8", "CP1251", "russian"),
    ("GBK", "UTF-8", "chinese"),
    ("UTF-8", "GBK", "chinese"),
    ("CP932", "UTF-8", "japanese"),
]
PYTHON_PAGES = {"gbk": "chinese", "cp1251": "russian", "shift_jis": "japanese", "cp1252": "french"}


def sample(language: str, encodings: list[str], size: int) -> bytes:
    """In the first of `encodings`, without what any of them lacks."""
    text = prose(corpus_text(language))
    for encoding in encodings:
        text = text.encode(encoding, "ignore").decode(encoding)
    data = text.encode(encodings[0])
    return data * max(1, size // len(data))


def against_glibc(run: Run) -> str:
    shell("cargo build --quiet --release --locked --package unishift-c --target-dir target")
    sources, library = ROOT / "crates" / "c", ROOT / "target" / "release"
    shell(f"cc -O2 -I'{sources}/include' '{sources}/tests/race.c' -L'{library}' -lunishift -o race", run.folder)
    rows = []
    for source, target, language in C_PAIRS:
        size = (run.folder / "in").write_bytes(sample(language, [source, target], run.scaled(SIZE)))
        row = [f"{source} to {target}"]
        for piece in (65536, 32):
            times = shell(f"LD_LIBRARY_PATH='{library}' ./race {target} {source} in {piece}", run.folder)
            theirs, ours = map(float, times.split())
            row.append(f"{theirs / ours:.1f}× ({size / ours / 1e6:,.0f} MB/s)")
        rows.append(row)
    return table(["Against glibc", "Calls of 64 KiB", "Calls of 32 bytes"], rows)


def lead(ours: Callable[[], object], theirs: Callable[[], object]) -> float:
    if ours() != theirs():
        raise SystemExit("the results differ")
    best = [float("inf")] * 2
    for turn in range(30):
        start = time.perf_counter()
        (ours, theirs)[turn % 2]()
        best[turn % 2] = min(best[turn % 2], time.perf_counter() - start)
    return best[1] / best[0]


def to_utf8(data: bytes, encoding: str) -> bytes:
    return data.decode(encoding).encode()


def against_python(run: Run) -> str:
    install = f"'{sys.executable}' -m pip install --quiet --disable-pip-version-check --target '{run.folder}/python'"
    shell(f"CARGO_TARGET_DIR='{ROOT}/target' {install} ./crates/python")
    sys.path.insert(0, str(run.folder / "python"))
    unishift, rows = import_module("unishift"), []
    for encoding, language in PYTHON_PAGES.items():
        # Python's shift_jis is the standard, where ours is Microsoft's superset.
        page = "cp932" if encoding == "shift_jis" else encoding
        data = sample(language, [page], run.scaled(SIZE))
        converting = lead(partial(unishift.convert, data, page, "utf-8"), partial(to_utf8, data, page))
        decoding = lead(partial(unishift.decode, data, page), partial(data.decode, page))
        rows.append([encoding, ratio(converting), ratio(decoding)])
    return table(["From", "`convert` against `.decode().encode()`", "`decode` against `.decode()`"], rows)


def run(run: Run) -> dict[str, str]:
    return {"python": against_python(run)} | ({"c": against_glibc(run)} if is_installed("cc") else {})
