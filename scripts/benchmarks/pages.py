"""Code pages: one thread against encoding_rs, and the whole command against cp."""

import subprocess
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

from .common import BINARY, UNISHIFT, Run, in_languages, prose, race, ratio, shell, table, tool, write_repeated

SIZE = 200_000_000
WESTERN = ("french", "german", "portuguese")


class Page(NamedTuple):
    name: str
    languages: tuple[str, ...]
    # What the peer converts instead, if it lacks this.
    stand_in: str | None = None


PAGES = [
    Page("windows-1252", WESTERN),
    Page("windows-1250", ("czech",)),
    Page("windows-1251", ("russian",)),
    Page("koi8-r", ("russian",)),
    Page("windows-1253", ("greek",)),
    Page("ibm037", WESTERN, "windows-1252"),
    Page("shift_jis", ("japanese",)),
    Page("euc-jp", ("japanese",)),
    Page("gbk", ("chinese",)),
    Page("big5", ("chinese",)),
    Page("euc-kr", ("korean",)),
    Page("iso-2022-jp", ("japanese",)),
]


def samples(page: Page, folder: Path) -> list[Path]:
    """Writes the prose of each file in the page's languages, less what the page lacks."""
    paths = []
    for file in in_languages(*page.languages):
        text = prose(file.read_text()).encode()
        for source, target in (("utf-8", page.name), (page.name, "utf-8")):
            text = subprocess.check_output([BINARY, "-cq", "-f", source, "-t", target], input=text)
        paths.append(folder / file.name.split(".")[0])
        paths[-1].write_bytes(text)
    return paths


def one_thread(page: Page, files: list[Path]) -> list[str]:
    results, cells = tool("pages", page.name, page.stand_in or page.name, *files), []
    for direction in ("reading", "writing"):
        ours, theirs = (geometric_mean(result[direction][side] for result in results) for side in (0, 1))
        cells.append(f"{ours / theirs:.1f}× ({ours:.1f} GB/s)")
    return cells


def whole_command(page: Page, files: list[Path], run: Run) -> list[str]:
    folder = run.folder
    write_repeated(folder / "utf-8", b"".join(file.read_bytes() for file in files), run.scaled(SIZE))
    shell(f"{UNISHIFT} -f utf-8 -t {page.name} utf-8 -o page && sync", folder)
    larger = max("utf-8", "page", key=lambda name: (folder / name).stat().st_size)
    ways = [f"-f {page.name} -t utf-8 -o out page", f"-f utf-8 -t {page.name} -o out utf-8"]
    commands = [f"cp --reflink=never {larger} out", *(f"{UNISHIFT} --threads 2 {way}" for way in ways)]
    cp, *ours = race(commands, folder, 2, repeats=3)
    return [ratio(cp / seconds) for seconds in ours]


def run(run: Run) -> dict[str, str]:
    rows = []
    for page in PAGES:
        files = samples(page, run.folder)
        rows.append([page.name, *one_thread(page, files), *whole_command(page, files, run)])
    header = ["Page", "Reading, against `encoding_rs`", "Writing", "Reading a file, against `cp`", "Writing one"]
    return {"pages": table(header, rows)}
