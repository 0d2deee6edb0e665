"""Taking one case through its reader, `migrate` and `undo`."""

import contextlib
import json
import os
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from itertools import zip_longest
from pathlib import Path

from readers.cases import Case
from readers.tools import PATIENCE, Missing, Refused, run

MANIFEST = ".unishift-manifest.jsonl"


def faults(case: Case, binary: Path, keep: Path | None) -> list[str]:
    found: list[str] = []
    kept = keep and keep.resolve() / case.name
    with tempfile.TemporaryDirectory() as folder:
        try:
            with case.reader.server():
                for fault in judge(case, binary, Path(folder), kept):
                    found.append(fault)
        except (Missing, Refused, subprocess.TimeoutExpired) as error:
            found.append(str(error))
    return found


def judge(case: Case, binary: Path, tree: Path, kept: Path | None) -> Iterator[str]:
    with elsewhere():
        case.write(tree)
    original = contents(tree)
    if kept:
        shutil.copytree(tree, kept, dirs_exist_ok=True)
    before = answer(case, tree)
    if case.says not in before:
        yield f"the case is at fault: for the original, the reader should say {case.says!r} but says {before[:600]!r}"
        return

    yield from migrate(case, binary, tree, original)
    try:
        after = answer(case, tree)
    except Exception as error:  # Each library has its own.
        yield f"the reader now fails: {error if isinstance(error, Refused) else repr(error)[:600]}"
    else:
        if after != before:
            yield f"the reader's answer differs {difference(before, after)}"

    run(str(binary), "undo", tree / MANIFEST)
    if names := changed(original, contents(tree)):
        yield f"undo does not restore {names}"


def migrate(case: Case, binary: Path, tree: Path, original: dict[str, bytes]) -> Iterator[str]:
    command: list[str | Path] = [binary, "migrate", "--json", "--in-place", "--fallback", "cp1252", tree]
    done = subprocess.run(command, capture_output=True, timeout=PATIENCE)
    if done.returncode not in (0, 1):
        raise Refused(f"migrate exits with {done.returncode}: {done.stderr.decode(errors='backslashreplace')}")
    summary = json.loads(done.stdout)
    if done.returncode:
        yield f"migrate exits with 1, leaving {summary['left']}"

    outcomes = {total["outcome"] for total in summary["totals"]}
    if not outcomes or not outcomes <= case.outcomes:
        yield f"the outcome is {' and '.join(sorted(outcomes))}, not {' or '.join(sorted(case.outcomes))}"
    migrated = contents(tree)
    if outcomes == {"converted"}:
        if names := ", ".join(name for name, data in migrated.items() if data.decode(errors="ignore").encode() != data):
            yield f"converted, but not UTF-8: {names}"
    elif "converted" not in outcomes and (names := changed(original, migrated)):
        yield f"not converted, but changed: {names}"


@contextlib.contextmanager
def elsewhere() -> Iterator[None]:
    """An empty working directory, so that no program writes into the tree or finds what an earlier one wrote."""
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        yield


def answer(case: Case, tree: Path) -> str:
    with elsewhere():
        return case.reader.read(tree)


def contents(tree: Path) -> dict[str, bytes]:
    return {path.name: path.read_bytes() for path in tree.iterdir() if not path.name.startswith(".unishift")}


def changed(before: dict[str, bytes], after: dict[str, bytes]) -> str:
    return ", ".join(name for name in sorted(before | after) if before.get(name) != after.get(name))


def difference(before: str, after: str) -> str:
    """Shows the first line that differs, from shortly before the place."""
    pairs = enumerate(zip_longest(before.splitlines(True), after.splitlines(True), fillvalue=""), 1)
    number, old, new = next((number, old, new) for number, (old, new) in pairs if old != new)
    start = max(0, len(os.path.commonprefix([old, new])) - 30)
    return f"in line {number}:\n  before: {old[start : start + 90]!r}\n  after:  {new[start : start + 90]!r}"
