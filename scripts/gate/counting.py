"""Building a revision, and counting the instructions of its kernels and of whole commands under valgrind."""

import hashlib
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

ROOT = Path(__file__).resolve().parents[2]
SAMPLES = ("amharic", "english", "french", "japanese", "russian", "supplementary")
# Each runs on one thread, in a folder with the files of `command_inputs`.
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


def sample_texts() -> dict[str, str]:
    return {name: (ROOT / "corpus" / "text" / f"{name}.txt").read_text() for name in SAMPLES}


def command_inputs() -> dict[str, bytes]:
    texts = sample_texts()
    lines = texts["french"].splitlines(keepends=True)
    files = {
        "french": texts["french"].encode(),
        "russian": texts["russian"].encode(),
        "russian.cp1251": texts["russian"].encode("cp1251"),
        "japanese.shift_jis": texts["japanese"].encode("shift_jis", "ignore"),
        "mixed": b"".join(line.encode("cp1252" if at % 2 else "utf-8") for at, line in enumerate(lines)),
        "garbled": texts["french"].encode().decode("latin-1").encode(),
    }
    large = {name: data * (2_000_000 // len(data)) for name, data in files.items()}
    tree = {f"tree/{at}.txt": "".join(lines[at % len(lines) :]).encode("cp1252") for at in range(100)}
    return large | tree


def inputs_digest() -> str:
    """Shorter inputs would hide a slowdown, so counts are compared only if this is the same."""
    digest = hashlib.sha256()
    for text in sample_texts().values():
        digest.update(text.encode())
    for data in command_inputs().values():
        digest.update(data)
    return digest.hexdigest()[:16]


def count_commands(checkout: Path, folder: Path) -> dict[str, int]:
    """A command that an old revision lacks is left out."""
    binary, counts = build(checkout, "--package unishift-cli"), {}
    (folder / "tree").mkdir()
    for name, data in command_inputs().items():
        (folder / name).write_bytes(data)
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
    # The processor's model is not among these: valgrind shows a program a processor of its own, of the same level.
    setup = {
        "compiler": output_of("rustc", "--version").strip(),
        "cpu": f"{platform.machine()} {levels}",
        "libc": " ".join(platform.libc_ver()),
        "inputs": inputs_digest(),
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
