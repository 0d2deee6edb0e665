"""The whole command against cp, iconv and uconv; its scaling; and its start."""

import os
import shutil
import statistics
import time
from pathlib import Path

from .common import BINARY, UNISHIFT, against, corpus_files, peak_mib, race, shell, table, with_peak_memory

SIZE = 400_000_000
ROUNDS, REPEATS = 3, 3
PAIRS = [
    ("utf-8", "utf-16le", 0.9),
    ("utf-16le", "utf-8", 0.9),
    ("scsu-lines", "utf-16le", 0.75),
    ("scsu", "utf-16le", 0.7),
]


def write_repeated(path: Path, piece: bytes, size: int, start: bytes = b"") -> None:
    piece *= max(1, 1_000_000 // len(piece))
    with path.open("wb") as file:
        file.write(start)
        for _ in range(-(-size // len(piece))):
            file.write(piece)


def against_cp(folder: Path) -> str:
    rows = []
    for source, target, goal in PAIRS:
        larger = max(source, target, key=lambda name: (folder / name).stat().st_size)
        ours = f"{UNISHIFT} --threads 2 -f {source} -t {target}"
        commands = [f"cp --reflink=never {larger} out", f"{ours} {source} -o out", f"cat {source} | {ours} | cat > out"]
        cp, file, pipe = race(commands, folder, ROUNDS, repeats=REPEATS)
        others = []
        for tool, knows in (("iconv", "scsu" not in source), ("uconv", source != "scsu-lines")):
            command = f"{tool} -f {source} -t {target} -o out {source}"
            others.append(against(cp / race([command], folder, 2)[0], None) if knows else "lacks it")
        speed = f"{(folder / larger).stat().st_size / cp / 1e9:.1f}"
        rows.append([f"{source} to {target}", speed, against(cp / file, goal), against(cp / pipe, None), *others])
    return table(["Conversion", "`cp`, GB/s", "unishift", "unishift between two pipes", "iconv", "uconv"], rows)


def threads(folder: Path) -> str:
    rows = []
    for source, target in [*(pair[:2] for pair in PAIRS), ("utf-8", "scsu"), ("utf-8", "unicmprs-le")]:
        ours = f"{UNISHIFT} -f {source} -t {target} {source} --threads"
        one, two, written = race(
            [f"{ours} 1 > /dev/null", f"{ours} 2 > /dev/null", f"{ours} 1 -o out"], folder, ROUNDS, repeats=REPEATS
        )
        speedup = against(one / two, 1.6 if (source, target) == PAIRS[0][:2] else None)
        speed = f"{(folder / source).stat().st_size / two / 1e9:.1f}"
        rows.append([f"{source} to {target}", speed, speedup, f"{1 - one / written:.0%}"])
    return table(
        ["Conversion", "Two threads, GB/s", "Two threads against one", "Writing's share of one thread's time"], rows
    )


def growth(folder: Path, text: bytes) -> str:
    inputs = [
        ("The corpus", "-f utf-8", b"", text, SIZE),
        ("Every byte an error", "-f utf-8 --on-error replace -q", b"", b"\xff", SIZE // 10),
        ("A tag on every other byte", "-f scsu", b"", b"\x12\xc2\x10\xe9", SIZE // 4),
        ("A window defined at every character", "-f scsu", b"", b"\x18\x08\xc2", SIZE // 4),
        ("Every candidate line feed false", "-f scsu-lines", b"\x0f", b"\x4e\x0a", SIZE // 4),
    ]
    rows = []
    for name, options, start, piece, size in inputs:
        row = [name]
        for length in (size, 10 * size):
            write_repeated(folder / "in", piece, length, start)
            command = with_peak_memory(f"{UNISHIFT} --threads 2 {options} -t utf-16le in > /dev/null")
            row.append(
                f"{length // 10**6} MB: {race([command], folder, 2, 'sync')[0]:.2f} s, {peak_mib(folder):.0f} MiB"
            )
        rows.append(row)
    (folder / "in").unlink()
    return table(["Input", "Time and peak memory", "At ten times the size"], rows)


def start_up(folder: Path, text: bytes) -> str:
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
        rows.append([name, f"{ours * 1e3:.2f}", f"{iconv * 1e3:.2f}", against(iconv / ours, 1)])
    return table(["1 KB to", "unishift, ms", "iconv, ms", "Speed ratio"], rows)


def run(folder: Path) -> dict[str, str]:
    text = b"".join(file.read_bytes() for file in corpus_files())
    # SCSU is the smallest form, and must still reach the size.
    write_repeated(folder / "utf-8", text, SIZE * 5 // 4)
    for name in ("utf-16le", "scsu", "scsu-lines"):
        shell(f"{UNISHIFT} -f utf-8 -t {name} utf-8 -o {name} && sync", folder)
    return {
        "process": against_cp(folder),
        "threads": threads(folder),
        "start": start_up(folder, text),
        "growth": growth(folder, text),
    }
