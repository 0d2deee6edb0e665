#!/usr/bin/env python3
"""Compare each kernel's instruction count, under valgrind, with the committed baseline."""

import argparse
import json
import platform
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import TypedDict

ROOT = Path(__file__).resolve().parent.parent
BASELINE = ROOT / "benches" / "instructions.json"
TOLERANCE = 0.03


class Counts(TypedDict):
    version: int
    setup: dict[str, str]
    counts: dict[str, int]


def output_of(*command: str | Path) -> str:
    return subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True).stdout


def measure() -> Counts:
    build = "cargo build --release --locked --no-default-features --bin instructions --message-format json"
    messages = map(json.loads, output_of(*build.split(), "--manifest-path", "benches/Cargo.toml").splitlines())
    binary = next(message["executable"] for message in messages if message.get("executable"))
    with tempfile.TemporaryDirectory() as folder:
        callgrind = "valgrind -q --tool=callgrind --toggle-collect=counted --dump-after=counted"
        names = output_of(*callgrind.split(), f"--callgrind-out-file={folder}/part", binary).splitlines()
        parts = (Path(folder, f"part.{number}").read_text() for number in range(1, len(names) + 1))
        counts = {
            name: int(re.findall(r"^totals: (\d+)", part, re.M)[0]) for name, part in zip(names, parts, strict=True)
        }
    if not counts or not all(counts.values()):
        sys.exit("valgrind counted nothing")
    levels = " ".join(sorted({name.split(":")[0] for name in counts}))
    setup = {"compiler": output_of("rustc", "--version").strip(), "cpu": f"{platform.machine()} {levels}"}
    return {"version": 1, "setup": setup, "counts": counts}


def compare(baseline: Counts, now: Counts) -> tuple[bool, list[str]]:
    """Whether the gate passes, and what to say."""
    if baseline["setup"] != now["setup"]:
        return True, [f"not comparable: the baseline is of {baseline['setup']}, and this is {now['setup']}"]
    old, new = baseline["counts"], now["counts"]
    faults = [f"only one side has it: {name}" for name in sorted(old.keys() ^ new.keys())]
    changes = {name: new[name] / old[name] - 1 for name in old if name in new}
    faults += [f"{change:+.1%} {name}" for name, change in changes.items() if change > TOLERANCE]
    gains = sum(change < -TOLERANCE for change in changes.values())
    return not faults, [*faults, f"{len(changes)} counts compared: {len(faults)} worse, {gains} better by over 3%"]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--renew", action="store_true", help="write the baseline instead of comparing")
    renew = parser.parse_args().renew
    now = measure()
    if renew:
        BASELINE.write_text(json.dumps(now, indent=1) + "\n")
        return 0
    passed, lines = compare(json.loads(BASELINE.read_text()), now)
    print(*lines, sep="\n")
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
