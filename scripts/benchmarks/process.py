"""The whole command between pipes, its scaling, and its start."""

import os
import shutil
import statistics
import time
from pathlib import Path

from .common import (
    BINARY,
    UNISHIFT,
    Run,
    corpus_text,
    is_installed,
    peak,
    race,
    ratio,
    shell,
    table,
    with_peak_memory,
    write_repeated,
)

SIZE = 200_000_000
ROUNDS, REPEATS = 2, 3
PAIRS = [("utf-8", "utf-16le"), ("utf-16le", "utf-8"), ("scsu-lines", "utf-16le"), ("scsu", "utf-16le")]


def pipes(folder: Path) -> str:
    rows = []
    for source, target in PAIRS[:2]:
        ours = f"{UNISHIFT} --threads 2 -f {source} -t {target}"
        commands = ["cat utf-16le | cat | cat > out", f"cat {source} | {ours} | cat > out"]
        cat, own = race(commands, folder, ROUNDS, repeats=REPEATS)
        rows.append([f"{source} to {target}", ratio(cat / own)])
    return table(["Between two pipes", "Against `cat` on the UTF-16"], rows)


def threads(folder: Path) -> str:
    rows = []
    for source, target in [*PAIRS, ("utf-8", "scsu"), ("utf-8", "unicmprs-le")]:
        ours = f"{UNISHIFT} -f {source} -t {target} {source} --threads"
        one, two, written = race(
            [f"{ours} 1 > /dev/null", f"{ours} 2 > /dev/null", f"{ours} 1 -o out"], folder, ROUNDS, repeats=REPEATS
        )
        speedup = ratio(one / two)
        speed = f"{(folder / source).stat().st_size / two / 1e9:.1f}"
        rows.append([f"{source} to {target}", speed, speedup, f"{1 - one / written:.0%}"])
    return table(
        ["Conversion", "Two threads, GB/s", "Two threads against one", "Writing's share of one thread's time"], rows
    )


def growth(run: Run, text: bytes) -> str:
    folder, size = run.folder, run.scaled(SIZE)
    inputs = [
        ("The corpus", "-f utf-8", b"", text, size),
        ("Every byte an error", "-f utf-8 --on-error replace -q", b"", b"\xff", size // 20),
        ("A tag on every other byte", "-f scsu", b"", b"\x12\xc2\x10\xe9", size // 10),
        ("A window defined at every character", "-f scsu", b"", b"\x18\x08\xc2", size // 10),
        ("Every candidate line feed false", "-f scsu-lines", b"\x0f", b"\x4e\x0a", size // 10),
    ]
    rows = []
    for name, options, start, piece, size in inputs:
        row = [name]
        for length in (size, 10 * size):
            write_repeated(folder / "in", piece, length, start)
            command = with_peak_memory(f"{UNISHIFT} --threads 2 {options} -t utf-16le in > /dev/null")
            row.append(f"{length // 10**6} MB: {race([command], folder, 2, 'true')[0]:.2f} s, {peak(folder)}")
        rows.append(row)
    (folder / "in").unlink()
    return table(["Input", "Time and peak memory", "At ten times the size"], rows)


def start_up(folder: Path, text: bytes) -> str:
    if not is_installed("iconv"):
        return ""
    (folder / "small").write_bytes(text[:1000].decode(errors="ignore").encode())
    arguments = ["-f", "utf-8", "-t", "utf-16le", str(folder / "small")]
    discard = [(os.POSIX_SPAWN_OPEN, 1, os.devnull, os.O_WRONLY, 0)]
    rows = []
    for name, more in (("Standard output", []), ("`-o`", ["-o", str(folder / "out")])):
        times: dict[str, list[float]] = {str(BINARY): [], shutil.which("iconv") or "iconv": []}
        for _ in range(1000):
            for program, own in times.items():
                start = time.perf_counter()
                status = os.waitpid(
                    os.posix_spawn(program, [program, *arguments, *more], os.environ, file_actions=discard), 0
                )[1]
                own.append(time.perf_counter() - start)
                if status:
                    raise SystemExit(f"{program} failed")
        ours, iconv = map(statistics.median, times.values())
        rows.append([name, f"{ours * 1e3:.2f}", f"{iconv * 1e3:.2f}", ratio(iconv / ours)])
    return table(["1 KB to", "unishift, ms", "iconv, ms", "Speed ratio"], rows)


def run(run: Run) -> dict[str, str]:
    folder, text = run.folder, corpus_text().encode()
    write_repeated(folder / "utf-8", text, run.scaled(SIZE))
    for name in ("utf-16le", "scsu", "scsu-lines"):
        shell(f"{UNISHIFT} -f utf-8 -t {name} utf-8 -o {name} && sync", folder)
    return {
        "pipes": pipes(folder),
        "threads": threads(folder),
        "start": start_up(folder, text),
        "growth": growth(run, text),
    }
