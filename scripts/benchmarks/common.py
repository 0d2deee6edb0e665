"""Paths, timing and tables."""

import json
import os
import platform
import re
import shlex
import shutil
import subprocess
import time
from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared" / "corpus"
CORPUS = Path(os.environ.get("UNISHIFT_CORPUS", SHARED if SHARED.is_dir() else ROOT / "corpus" / "text"))
BINARY = ROOT / "target" / "release" / "unishift"
UNISHIFT = shlex.quote(str(BINARY))


class Run(NamedTuple):
    folder: Path
    scale: float

    def scaled(self, size: int) -> int:
        return max(1, round(size * self.scale))


@cache
def is_installed(program: str) -> bool:
    found = shutil.which(program) is not None
    if not found:
        print(f"{program} is not installed, so what needs it is left out")
    return found


def corpus_files() -> list[Path]:
    files = sorted(path for path in CORPUS.rglob("*") if path.is_file())
    if not files:
        raise SystemExit(f"no corpus at {CORPUS}")
    return files


def in_languages(*languages: str) -> list[Path]:
    """The corpus's files whose names start with these, or else the project's own."""
    found = [file for file in corpus_files() if file.name.lower().startswith(languages)]
    return found or [file for file in sorted((ROOT / "corpus" / "text").iterdir()) if file.stem in languages]


def corpus_text(*languages: str) -> str:
    return "".join(file.read_text() for file in (in_languages(*languages) if languages else corpus_files()))


def prose(text: str) -> str:
    """The paragraphs of a Markdown page, without links' targets, tables and lists of sources."""
    if "](" not in text:
        return text
    text = re.sub(r"\]\((?:\\.|[^()\\])*\)", "", text)
    paragraphs = (re.sub(r"\s+", " ", re.sub(r"[][*_!\\]", "", part)).strip() for part in re.split(r"\n\s*\n", text))
    return "".join(f"{part}\n" for part in paragraphs if len(part) > 80 and "|" not in part and not part[0].isdigit())


def write_repeated(path: Path, piece: bytes, size: int, start: bytes = b"") -> None:
    piece *= max(1, 1_000_000 // len(piece))
    with path.open("wb") as file:
        file.write(start)
        for _ in range(-(-size // len(piece))):
            file.write(piece)


def tool(name: str, *arguments: str | Path) -> list[Any]:
    """Runs a program of the benchmarks' crate, and returns its JSON Lines."""
    features = "tools,simdutf" if is_installed("c++") else "tools"
    command = f"cargo run -q --release --locked -p unishift-benches --features {features} --bin {name}".split()
    return list(map(json.loads, subprocess.check_output([*command, *arguments], cwd=ROOT).splitlines()))


def shell(command: str, folder: Path = ROOT) -> str:
    return subprocess.run(command, shell=True, cwd=folder, check=True, stdout=subprocess.PIPE, text=True).stdout.strip()


def machine() -> str:
    cpu = dict(re.findall(r"(?m)^(model name|cpu family)\s*: (.*)$", Path("/proc/cpuinfo").read_text()))
    return (
        f"{cpu.get('model name', platform.machine())} (family {cpu.get('cpu family', '?')}), {os.cpu_count()} cores; "
        f"Linux {platform.release().split('-')[0]}; {shell('rustc --version').split(' (')[0]}"
    )


def peer_version(crate: str) -> str:
    return str(re.findall(rf'name = "{crate}"\nversion = "(.*)"', (ROOT / "Cargo.lock").read_text())[0])


def seconds(command: str, folder: Path) -> float:
    start = time.perf_counter()
    shell(command, folder)
    return time.perf_counter() - start


def race(
    commands: Sequence[str], folder: Path, rounds: int, prepare: str = "rm -f out", repeats: int = 1
) -> list[float]:
    """The best seconds of each command. They take turns, so all see the same machine.

    A virtual machine is slow to touch memory that has been free for a while, which would burden whichever
    command follows a slow one. So a command that fills the page cache should have `repeats` in a row.
    """
    best = [float("inf")] * len(commands)
    for _ in range(rounds):
        for index, command in enumerate(commands):
            for _ in range(repeats):
                shell(prepare, folder)
                best[index] = min(best[index], seconds(command, folder))
    return best


def with_peak_memory(command: str) -> str:
    """`command`, noting its peak for `peak`."""
    return f"env time -f %M -o peak {command}" if is_installed("time") else command


def peak(folder: Path) -> str:
    return f"{int((folder / 'peak').read_text()) / 1024:.0f} MiB" if is_installed("time") else "unknown memory"


def ratio(value: float) -> str:
    return f"{value:.2f}×"


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, ["---"] * len(header), *rows])


def replace_section(page: Path, name: str, text: str) -> None:
    before, after = re.split(rf"(?s)<!-- {name} -->.*?<!-- end -->", page.read_text())
    page.write_text(f"{before}<!-- {name} -->\n{text}\n<!-- end -->{after}")
