#!/usr/bin/env python3
"""Score `unishift detect` beside chardet on the shared labelled files, and on 40-character scraps of them.

An answer is right if it gives the text that the label does, or that the label's usual superset does: files
labelled gb2312 or tis-620 use the additions of Windows freely.
"""

import argparse
import codecs
import json
import os
import random
import subprocess
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import chardet

SHARED = Path(os.environ.get("UNISHIFT_SHARED", Path(__file__).resolve().parents[2] / "shared"))
SCRAP_LENGTH = 40
SCRAPS_PER_FILE = 2
SURE = 0.99
# For --floor, as shares.
LEAST_WHOLE, LEAST_SCRAPS, LEAST_SURE, MOST_SURE_AND_WRONG = 0.985, 0.98, 0.95, 0.005

SUPERSETS = {
    "big5": "cp950",
    "euc_kr": "cp949",
    "gb2312": "gb18030",
    "gbk": "gb18030",
    "iso8859-1": "cp1252",
    "iso8859-9": "cp1254",
    "iso8859-11": "cp874",
    "shift_jis": "cp932",
    "tis-620": "cp874",
}
# Python's names for the pages that it calls otherwise.
CODECS = {"mac-centraleurope": "mac-latin2", "windows-874": "cp874", "x-mac-cyrillic": "mac-cyrillic"}
NOT_CODE_PAGES = ("ascii", "utf", "iso2022", "hz")


def canonical(name: str) -> str:
    try:
        return codecs.lookup(CODECS.get(name, name)).name
    except LookupError:
        return name.lower()


def decode(data: bytes, name: str) -> str | None:
    try:
        return data.decode(name, "replace").removeprefix("\ufeff")
    except LookupError:
        iconv = subprocess.run(["iconv", "-f", name, "-t", "utf-8"], input=data, capture_output=True)
        return iconv.stdout.decode() if iconv.returncode == 0 else None


@dataclass(frozen=True)
class Sample:
    path: Path
    label: str
    data: bytes

    @property
    def is_code_page(self) -> bool:
        return not self.label.startswith((*NOT_CODE_PAGES, "binary"))

    def is_right(self, encoding: str | None, read: Callable[[str], str | None]) -> bool:
        """`encoding` is None for binary, and `read` gives the tool's own text in an encoding."""
        if encoding is None or self.label == "binary":
            return encoding is None and self.label == "binary"
        names = {self.label, SUPERSETS.get(self.label, self.label)}
        if canonical(encoding) in names:
            return True
        text = read(encoding)
        return text is not None and any(text == decode(self.data, name) for name in names)


@dataclass(frozen=True)
class Answer:
    is_right: bool
    confidence: float


@dataclass(frozen=True)
class Score:
    whole: list[Answer]
    scraps: list[Answer]
    in_code_pages: list[Answer]

    @property
    def sure(self) -> list[Answer]:
        return [answer for answer in self.in_code_pages if answer.confidence >= SURE]

    def counts(self) -> list[tuple[int, int]]:
        """The rows of the table, each a part and its whole."""
        return [
            (sum(answer.is_right for answer in self.whole), len(self.whole)),
            (sum(answer.is_right for answer in self.scraps), len(self.scraps)),
            (len(self.sure), len(self.in_code_pages)),
            (sum(not answer.is_right for answer in self.sure), len(self.sure)),
        ]

    def shares(self) -> list[float]:
        return [part / max(whole, 1) for part, whole in self.counts()]


def cut_scraps(files: list[Sample], folder: Path) -> list[Sample]:
    """Scraps of the files in code pages that Python can write, each with a character beyond ASCII."""
    scraps: list[Sample] = []
    for file in files:
        if not file.is_code_page:
            continue
        try:
            text = file.data.decode(file.label)
        except (LookupError, UnicodeError):
            continue
        chance = random.Random("/".join(file.path.parts[-3:]))
        places = [at for at, character in enumerate(text) if not character.isascii()]
        for place in chance.sample(places, min(len(places), SCRAPS_PER_FILE)):
            start = max(min(place - chance.randrange(SCRAP_LENGTH), len(text) - SCRAP_LENGTH), 0)
            data = text[start : start + SCRAP_LENGTH].encode(file.label)
            scraps.append(Sample(folder / f"{len(scraps)}.txt", file.label, data))
            scraps[-1].path.write_bytes(data)
    return scraps


def ask_unishift(binary: Path, folder: Path, samples: list[Sample]) -> list[Answer]:
    # Its status tells of single files, which count as misses here.
    lines = subprocess.run([binary, "detect", "--json", folder], stdout=subprocess.PIPE).stdout.splitlines()
    if not lines:
        sys.exit(f"{binary} detect said nothing about {folder}")
    reports = {Path(report["path"]): report for report in map(json.loads, lines)}

    def answer(sample: Sample) -> Answer:
        def read(encoding: str) -> str:
            command = [str(binary), "-q", "-f", encoding, "--on-error", "replace", str(sample.path)]
            return subprocess.run(command, capture_output=True).stdout.decode(errors="replace").removeprefix("\ufeff")

        report = reports.get(sample.path, {})
        return Answer(sample.is_right(report.get("encoding"), read), report.get("confidence") or 0)

    with ThreadPoolExecutor(2) as pool:
        return list(pool.map(answer, samples))


def ask_chardet(sample: Sample) -> Answer:
    found = chardet.detect(sample.data)
    return Answer(sample.is_right(found["encoding"], partial(decode, sample.data)), found["confidence"])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path, help="the unishift command")
    parser.add_argument("--floor", action="store_true", help="fail if under chardet on whole files, or under a floor")
    arguments = parser.parse_args()
    binary, folder = arguments.binary.resolve(), (SHARED / "detection").resolve()
    files = [Sample(path, canonical(path.parent.name), path.read_bytes()) for path in sorted(folder.glob("*/*/*"))]
    if not files:
        sys.exit(f"no labelled files in {folder}: set UNISHIFT_SHARED")

    def score(whole: list[Answer], scraps: list[Answer]) -> Score:
        return Score(whole, scraps, [answer for file, answer in zip(files, whole, strict=True) if file.is_code_page])

    with tempfile.TemporaryDirectory() as scratch:
        scraps = cut_scraps(files, Path(scratch))
        ours = score(ask_unishift(binary, folder, files), ask_unishift(binary, Path(scratch), scraps))
    theirs = score(list(map(ask_chardet, files)), list(map(ask_chardet, scraps)))

    rows = [
        "Right text, whole files",
        f"Right text, {SCRAP_LENGTH}-character scraps in code pages",
        f"Confidence of {SURE} or more, whole files in code pages",
        "Wrong among those",
    ]
    print(f"| | unishift | chardet {chardet.__version__} |\n| --- | ---: | ---: |")
    for row, *cells in zip(rows, ours.counts(), theirs.counts(), strict=True):
        print(f"| {row} |", *(f"{part / max(whole, 1):.1%} ({part} of {whole}) |" for part, whole in cells))

    whole, short, sure, wrong = ours.shares()
    holds = [whole >= max(LEAST_WHOLE, theirs.shares()[0]), short >= LEAST_SCRAPS, sure >= LEAST_SURE]
    failed = [row for row, held in zip(rows, [*holds, wrong <= MOST_SURE_AND_WRONG], strict=True) if not held]
    if arguments.floor and failed:
        print(*(f"Past its floor: {row}" for row in failed), sep="\n", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
