#!/usr/bin/env python3
"""Hunt for slow corners: every encoding to and from UTF-8 and UTF-16, under each policy and stage, on clean and
damaged text. It lists the slowest jobs, and those that iconv or uconv does faster, and fails if there are any.

Each job is a whole process on one thread, with its output discarded. A job is timed against a peer only if the peer
does it without an error of its own, and a loss is timed again before it counts.
"""

import argparse
import json
import os
import random
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from benchmarks.common import ROOT, replace_section, table

FORMS = ("utf-8", "utf-16le")
# Ours, and the same for iconv and for uconv, where they can do it. iconv's suffix goes after the target.
Options = tuple[str, str | None, str | None]
PLAIN: Options = ("", "", "")
POLICIES: list[Options] = [
    ("-c", "-c", "-c"),
    ("--on-error replace", None, "--callback substitute"),
    ("--on-error translit -c", "//TRANSLIT -c", None),
]
SALVAGE: Options = ("--on-error salvage", None, None)
STAGES: list[Options] = [
    ("--repair", None, None),
    ("--normalize nfc", None, "-x nfc"),
    ("--normalize nfkd", None, "-x nfkd"),
    ("--newline crlf", None, None),
    ("--newline lf --lone-cr --bom strip-all", None, None),
]
# No peer is this fast, so they need not be asked.
SAFE_SPEED = 700e6


class Job(NamedTuple):
    source: str
    target: str
    options: Options
    text: str
    path: Path

    def name(self) -> str:
        return f"`-f {self.source} -t {self.target} {self.options[0]}".strip() + f"`, {self.text}"

    def peers(self) -> Iterator[list[str]]:
        _, iconv, uconv = self.options
        if iconv is not None and shutil.which("iconv"):
            yield f"iconv -f {self.source} -t {self.target}{iconv if iconv.startswith('//') else ' ' + iconv}".split()
        if uconv is not None and shutil.which("uconv"):
            yield f"uconv -f {self.source} -t {self.target} {uconv}".split()


class Hunt:
    def __init__(self, binary: Path, folder: Path, size: int, every_stage: bool) -> None:
        self.binary, self.folder, self.size, self.every_stage = binary, folder, size, every_stage
        self.texts = {path.stem: path.read_bytes() for path in sorted((ROOT / "corpus" / "text").iterdir())}

    def convert(self, data: bytes, source: str, target: str) -> bytes:
        return subprocess.check_output([self.binary, "-cq", "-f", source, "-t", target], input=data)

    def write(self, name: str, data: bytes) -> Path:
        (self.folder / name).write_bytes(data)
        return self.folder / name

    def lengthened(self, text: bytes) -> bytes:
        """Lines in a random order, which a branch predictor learns less well than a repeated file."""
        lines = text.splitlines(keepends=True)
        return b"".join(random.Random(1).choices(lines, k=self.size * len(lines) // len(text)))

    def own_text(self, encoding: str) -> tuple[str, bytes]:
        """The language of which a page keeps the largest share, less what it lacks."""
        kept = self.convert(self.convert(b"\n\n".join(self.texts.values()), "utf-8", encoding), encoding, "utf-8")
        have = set(kept.decode())

        def share(name: str) -> tuple[float, int]:
            others = [character for character in self.texts[name].decode() if not character.isascii()]
            return round(sum(character in have for character in others) / len(others), 1), len(others)

        name = max(self.texts, key=share)
        return name, "".join(filter(have.__contains__, self.texts[name].decode())).encode()

    def jobs(self, encoding: str, is_unicode: bool) -> Iterator[Job]:
        mixture = b"".join(self.texts.values())
        texts = [("all scripts", mixture), *self.texts.items()] if is_unicode else [self.own_text(encoding)]
        for number, (name, text) in enumerate(texts):
            text = self.lengthened(text)
            encoded = self.convert(text, "utf-8", encoding)
            for form in FORMS:
                reading = Job(encoding, form, PLAIN, name, self.write("encoded", encoded))
                writing = Job(form, encoding, PLAIN, name, self.write("form", self.convert(text, "utf-8", form)))
                yield from (reading, writing)
                if number > 0 or form != FORMS[0] and not self.every_stage:
                    continue
                for options in STAGES:
                    yield from (reading._replace(options=options), writing._replace(options=lenient(options)))
                path = self.write("encoded", damaged(encoded))
                yield from (Job(encoding, form, options, f"damaged {name}", path) for options in [*POLICIES, SALVAGE])
                path = self.write("form", self.convert(self.lengthened(mixture), "utf-8", form))
                yield from (Job(form, encoding, options, "all scripts", path) for options in POLICIES)


def lenient(options: Options) -> Options:
    """A stage may make characters that the target lacks."""
    ours, iconv, uconv = options
    return f"{ours} -c", iconv and f"{iconv} -c", uconv and f"{uconv} -c"


def damaged(data: bytes) -> bytes:
    """One byte in a hundred is random."""
    chance, copy = random.Random(1), bytearray(data)
    copy[50::100] = chance.randbytes(len(copy[50::100]))
    return bytes(copy)


def seconds(command: list[str], path: Path, runs: int) -> float | None:
    """The best time, unless the command fails. `iconv -c` says that it dropped something only by its status."""
    best = float("inf")
    for _ in range(runs):
        start = time.perf_counter()
        ended = subprocess.run([*command, path], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
        best = min(best, time.perf_counter() - start)
        if ended.stderr:
            return None
    return best


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path, help="a release build")
    parser.add_argument("--only", default="", help="take only the encodings that match this expression")
    parser.add_argument("--size", type=float, default=2, help="of each text, in MB")
    parser.add_argument("--every-stage", action="store_true", help="try policies and stages with UTF-16 too")
    parser.add_argument("--slowest", type=int, default=30, help="how many to list")
    parser.add_argument("--write", action="store_true", help="rewrite the table in docs/performance.md")
    arguments = parser.parse_args()
    listed = map(json.loads, subprocess.check_output([arguments.binary, "list", "--json"]).splitlines())
    encodings = [each for each in listed if each["name"] != "auto" and re.search(arguments.only, each["name"])]
    os.environ["LC_ALL"] = "C.UTF-8"
    speeds: list[tuple[float, str]] = []
    losses: list[tuple[float, str, str]] = []
    with tempfile.TemporaryDirectory() as folder:
        hunt = Hunt(arguments.binary, Path(folder), int(arguments.size * 1e6), arguments.every_stage)
        for encoding in encodings:
            for job in hunt.jobs(encoding["name"], encoding["group"] == "Unicode"):
                ours = f"{arguments.binary} -q --threads 1 -f {job.source} -t {job.target} {job.options[0]}".split()
                if (own := seconds(ours, job.path, 1)) is None:
                    continue
                speeds.append((job.path.stat().st_size / own, job.name()))
                # uconv's transforms take it seconds whatever the encodings, so they are tried with one.
                if speeds[-1][0] > SAFE_SPEED or "normalize" in job.options[0] and job.source != job.target:
                    continue
                for peer in job.peers():
                    if (seconds(peer, job.path, 1) or own) < own:
                        ratio = (seconds(peer, job.path, 5) or 1) / (seconds(ours, job.path, 5) or 1)
                        losses += [(ratio, job.name(), peer[0])] if ratio < 1 else []
    slowest = ([name, f"{speed / 1e6:.0f}"] for speed, name in sorted(speeds)[: arguments.slowest])
    report = f"Of {len(speeds):,} jobs in {len(encodings)} encodings, a peer does {len(losses)} faster."
    if losses:
        rows = ([name, peer, f"{ratio:.2f}×"] for ratio, name, peer in sorted(losses))
        report += f"\n\n{table(['Job', 'Peer', 'Our speed'], rows)}"
    print(table(["The slowest jobs", "MB/s of input"], slowest), report, sep="\n\n")
    if arguments.write:
        replace_section(ROOT / "docs" / "performance.md", "cliffs", report)
    return 1 if losses else 0


if __name__ == "__main__":
    sys.exit(main())
