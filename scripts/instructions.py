#!/usr/bin/env python3
"""Count the instructions of each kernel and of whole commands under valgrind, and fail if any has grown.

The counts are compared with the committed baseline. That holds only for one compiler and CPU level; elsewhere the
revision that last changed the baseline is built and counted instead.
"""

import argparse
import json
import os
import platform
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import TypedDict

ROOT = Path(__file__).resolve().parent.parent
BASELINE = ROOT / "benches" / "instructions.json"
TOLERANCE = 0.03
SAMPLES = ("amharic", "english", "french", "japanese", "russian", "supplementary")
# Each runs on one thread, in a folder with the files that `write_inputs` makes.
COMMANDS = [
    "--version",
    "-t utf-16 french",
    "-t scsu russian",
    "russian.cp1251",
    "japanese.shift_jis",
    "--fallback cp1252 --mixed mixed",
    "--newline crlf french",
    "--repair french",
    "--repair garbled",
    "--normalize nfc french",
    "--normalize nfd russian",
    "-t ascii -c french",
    "-t ascii//TRANSLIT russian",
    "-f utf-8 --on-error replace mixed",
    "detect japanese.shift_jis",
    "detect tree",
    "check french",
    "migrate -f cp1252 tree copy",
    "migrate --in-place --fallback cp1252 tree",
    "undo tree/.unishift-manifest.jsonl",
]


class Counts(TypedDict):
    version: int
    setup: dict[str, str]
    counts: dict[str, int]


def output_of(*command: str | Path, folder: Path = ROOT, env: dict[str, str] | None = None) -> str:
    return subprocess.run(command, cwd=folder, env=env, check=True, stdout=subprocess.PIPE, text=True).stdout


def build(checkout: Path, arguments: str) -> str:
    """Returns the program's path."""
    command = f"cargo build --release --locked --message-format json {arguments}".split()
    messages = map(json.loads, output_of(*command, "--manifest-path", checkout / "Cargo.toml").splitlines())
    return str([message["executable"] for message in messages if message.get("executable")][-1])


def total(path: Path) -> int:
    return int(re.findall(r"^totals: (\d+)", path.read_text(), re.M)[0])


def count_kernels(checkout: Path, folder: Path) -> dict[str, int]:
    is_member = "tools = " in (checkout / "benches" / "Cargo.toml").read_text()
    binary = build(
        checkout / "benches", f"--bin instructions {'--features tools' if is_member else '--no-default-features'}"
    )
    # Early revisions read their own corpus, and later ones the folder that they are told.
    corpus = folder / "corpus" if checkout == ROOT else checkout / "corpus" / "text"
    shutil.rmtree(corpus, ignore_errors=True)
    corpus.mkdir()
    for name in SAMPLES:
        shutil.copy(ROOT / "corpus" / "text" / f"{name}.txt", corpus)
    callgrind = (
        f"valgrind -q --tool=callgrind --toggle-collect=counted --dump-after=counted --callgrind-out-file={folder}/part"
    )
    names = output_of(*callgrind.split(), binary, env={**os.environ, "UNISHIFT_CORPUS": str(corpus)}).splitlines()
    return {name: total(folder / f"part.{number}") for number, name in enumerate(names, 1)}


def write_inputs(folder: Path) -> None:
    texts = {name: (ROOT / "corpus" / "text" / f"{name}.txt").read_text() for name in SAMPLES}
    lines = texts["french"].splitlines(keepends=True)
    files = {
        "french": texts["french"].encode(),
        "russian": texts["russian"].encode(),
        "russian.cp1251": texts["russian"].encode("cp1251"),
        "japanese.shift_jis": texts["japanese"].encode("shift_jis", "ignore"),
        "mixed": b"".join(line.encode("cp1252" if at % 2 else "utf-8") for at, line in enumerate(lines)),
        "garbled": texts["french"].encode().decode("latin-1").encode(),
    }
    for name, data in files.items():
        (folder / name).write_bytes(data * (2_000_000 // len(data)))
    (folder / "tree").mkdir()
    for at in range(100):
        (folder / "tree" / f"{at}.txt").write_bytes("".join(lines[at % len(lines) :]).encode("cp1252"))


def count_commands(checkout: Path, folder: Path) -> dict[str, int]:
    """A command that an old revision lacks is left out."""
    binary, counts = build(checkout, "--package unishift-cli"), {}
    write_inputs(folder)
    # On one core the commands that have no --threads start none either.
    core = min(os.sched_getaffinity(0))
    callgrind = f"taskset -c {core} valgrind -q --tool=callgrind --callgrind-out-file=counted".split()
    for command in COMMANDS:
        ended = subprocess.run(
            [*callgrind, binary, *command.split()], cwd=folder, env={"PATH": os.environ["PATH"]}, capture_output=True
        )
        if ended.returncode == 0:
            counts[f"command: {command}"] = total(folder / "counted")
        elif checkout == ROOT:
            sys.exit(f"unishift {command} failed: {ended.stderr.decode()}")
    return counts


def measure(checkout: Path) -> Counts:
    with tempfile.TemporaryDirectory() as folder:
        kernels = count_kernels(checkout, Path(folder))
        counts = kernels | count_commands(checkout, Path(folder))
    if not kernels or not all(counts.values()):
        sys.exit("valgrind counted nothing")
    levels = " ".join(sorted({name.split(":")[0] for name in kernels}))
    setup = {
        "compiler": output_of("rustc", "--version").strip(),
        "cpu": f"{platform.machine()} {levels}",
        "libc": " ".join(platform.libc_ver()),
    }
    return {"version": 1, "setup": setup, "counts": counts}


def measure_revision(revision: str) -> Counts:
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.run(["git", "archive", "--end-of-options", revision], cwd=ROOT, stdout=subprocess.PIPE)
        if archive.returncode != 0:
            sys.exit(f"there is no revision {revision!r} to compare with")
        # With new times, so that cargo takes nothing for built.
        subprocess.run(["tar", "--extract", "--touch"], cwd=folder, input=archive.stdout, check=True)
        return measure(Path(folder))


def baseline_for(now: Counts) -> Counts:
    stored: Counts = json.loads(BASELINE.read_text())
    if stored["setup"] == now["setup"]:
        return stored
    revision = output_of("git", "log", "-1", "--format=%H", "--", BASELINE).strip()
    print(f"The baseline is of {stored['setup']}, so its revision {revision[:10]} is counted again.")
    return measure_revision(revision)


def compare(baseline: Counts, now: Counts, may_add: bool = False) -> tuple[bool, list[str]]:
    """Whether the gate passes, and what to say. Unless it `may_add`, a count that only one side has fails too."""
    old, new = baseline["counts"], now["counts"]
    faults = [f"only one side has it: {name}" for name in sorted(old.keys() ^ new.keys()) if not may_add]
    changes = {name: new[name] / old[name] - 1 for name in old if name in new}
    faults += [f"{change:+.1%} {name}" for name, change in changes.items() if change > TOLERANCE]
    gains = sum(change < -TOLERANCE for change in changes.values())
    summary = f"{len(changes)} counts compared: {len(faults)} worse, {gains} better by over 3%"
    return bool(changes) and not faults, [*faults, summary]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument("--renew", action="store_true", help="write the baseline instead of comparing")
    choice.add_argument("--against", metavar="REVISION", help="build this revision, and compare with its counts")
    arguments = parser.parse_args()
    now = measure(ROOT)
    if arguments.renew:
        BASELINE.write_text(json.dumps(now, indent=1) + "\n")
        return 0
    baseline = measure_revision(arguments.against) if arguments.against else baseline_for(now)
    passed, lines = compare(baseline, now, may_add=bool(arguments.against))
    print(*lines, sep="\n")
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
