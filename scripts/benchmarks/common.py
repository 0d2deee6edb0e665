"""Paths, timing and tables."""

import os
import platform
import re
import shlex
import subprocess
import time
from collections.abc import Iterable, Sequence
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
CORPUS = Path(os.environ.get("UNISHIFT_CORPUS", ROOT.parent / "shared" / "corpus"))
BINARY = ROOT / "target" / "release" / "unishift"
UNISHIFT = shlex.quote(str(BINARY))


def corpus_files() -> list[Path]:
    files = sorted(path for path in CORPUS.rglob("*") if path.is_file())
    if not files:
        raise SystemExit(f"no corpus at {CORPUS}")
    return files


def shell(command: str, folder: Path = ROOT) -> str:
    return subprocess.run(command, shell=True, cwd=folder, check=True, stdout=subprocess.PIPE, text=True).stdout.strip()


def machine() -> str:
    cpu = dict(re.findall(r"(?m)^(model name|cpu family)\s*: (.*)$", Path("/proc/cpuinfo").read_text()))
    return (
        f"{cpu.get('model name', platform.machine())} (family {cpu.get('cpu family', '?')}), {os.cpu_count()} cores; "
        f"Linux {platform.release().split('-')[0]}; {shell('rustc --version').split(' (')[0]}"
    )


def peer_version(crate: str) -> str:
    return str(re.findall(rf'name = "{crate}"\nversion = "(.*)"', (ROOT / "benches" / "Cargo.lock").read_text())[0])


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
    """`command`, noting its peak for `peak_mib`."""
    return f"env time -f %M -o peak {command}"


def peak_mib(folder: Path) -> float:
    return int((folder / "peak").read_text()) / 1024


def against(value: float, target: float | None, at_most: bool = False) -> str:
    """A ratio, and its target with a miss in bold."""
    if target is None:
        return f"{value:.2f}×"
    met = round(value, 2) <= target if at_most else round(value, 2) >= target
    return f"{value:.2f}× (target {target:g})" if met else f"**{value:.2f}× (misses {target:g})**"


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, ["---"] * len(header), *rows])


def replace_section(page: Path, name: str, text: str) -> None:
    before, after = re.split(rf"(?s)<!-- {name} -->.*?<!-- end -->", page.read_text())
    page.write_text(f"{before}<!-- {name} -->\n{text}\n<!-- end -->{after}")
