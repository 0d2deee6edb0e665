"""Code pages: one thread against encoding_rs, and the whole command against cp and iconv."""

import json
import re
import subprocess
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

from . import chart
from .common import (
    BINARY,
    ROOT,
    UNISHIFT,
    against,
    corpus_files,
    machine,
    peak_mib,
    peer_version,
    race,
    shell,
    table,
    with_peak_memory,
)
from .process import REPEATS, ROUNDS, write_repeated

SIZE = 300_000_000
WESTERN = ("french", "german", "portuguese")


class Page(NamedTuple):
    name: str
    languages: tuple[str, ...]
    # Against encoding_rs, reading and writing.
    targets: tuple[float | None, float | None]
    # Against cp, if that is measured.
    share_of_cp: float | None
    # What the peer converts instead, if it lacks this.
    stand_in: str | None = None


PAGES = [
    Page("windows-1252", WESTERN, (2, 5), 0.9),
    Page("windows-1250", ("czech",), (2, 5), None),
    Page("windows-1251", ("russian",), (2, 5), 0.9),
    Page("koi8-r", ("russian",), (2, 5), None),
    Page("windows-1253", ("greek",), (2, 5), None),
    Page("ibm037", WESTERN, (1.4, 3.5), 0.9, "windows-1252"),
    Page("shift_jis", ("japanese",), (3.5, 10), 0.9),
    Page("euc-jp", ("japanese",), (3.5, 10), 0.9),
    Page("gbk", ("chinese",), (3.5, 10), 0.9),
    Page("big5", ("chinese",), (3.5, 10), 0.9),
    Page("euc-kr", ("korean",), (3.5, 10), 0.9),
    Page("iso-2022-jp", ("japanese",), (None, None), 0.5),
]


def prose(text: str) -> str:
    """The paragraphs of a Markdown page, without links' targets, tables and lists of sources."""
    text = re.sub(r"\]\((?:\\.|[^()\\])*\)", "", text)
    paragraphs = (re.sub(r"\s+", " ", re.sub(r"[][*_!\\]", "", part)).strip() for part in re.split(r"\n\s*\n", text))
    return "".join(f"{part}\n" for part in paragraphs if len(part) > 80 and "|" not in part and not part[0].isdigit())


def samples(page: Page, folder: Path) -> list[Path]:
    """Writes the prose of each file in the page's languages, less what the page lacks."""
    paths = []
    for file in corpus_files():
        if file.name.lower().startswith(page.languages):
            text = prose(file.read_text()).encode()
            for source, target in (("utf-8", page.name), (page.name, "utf-8")):
                text = subprocess.check_output([BINARY, "-cq", "-f", source, "-t", target], input=text)
            paths.append(folder / file.name.split(".")[0])
            paths[-1].write_bytes(text)
    return paths


def one_thread(page: Page, files: list[Path]) -> list[tuple[list[str], chart.Bar]]:
    program = "cargo run -q --release --locked --manifest-path benches/Cargo.toml --bin pages".split()
    lines = subprocess.check_output([*program, page.name, page.stand_in or page.name, *files], cwd=ROOT)
    results, rows = list(map(json.loads, lines.splitlines())), []
    names = {"reading": f"{page.name} to UTF-8", "writing": f"UTF-8 to {page.name}"}
    for (direction, name), target in zip(names.items(), page.targets, strict=True):
        ours, theirs = (geometric_mean(result[direction][side] for result in results) for side in (0, 1))
        worst = min(result[direction][0] / result[direction][1] for result in results)
        cells = [name, f"{ours:.2f}", f"{theirs:.2f}", against(ours / theirs, target), against(worst, None)]
        rows.append((cells, chart.Bar(name, "encoding_rs", ours / theirs, worst)))
    return rows


def whole_command(page: Page, files: list[Path], folder: Path) -> list[str]:
    write_repeated(folder / "utf-8", b"".join(file.read_bytes() for file in files), SIZE)
    shell(f"{UNISHIFT} -f utf-8 -t {page.name} utf-8 -o page && sync", folder)
    larger = max("utf-8", "page", key=lambda name: (folder / name).stat().st_size)
    ways = [f"-f {page.name} -t utf-8 -o out page", f"-f utf-8 -t {page.name} -o out utf-8"]
    commands = [f"cp --reflink=never {larger} out", *(f"{UNISHIFT} --threads 2 {way}" for way in ways)]
    cp, *ours = race(commands, folder, ROUNDS, repeats=REPEATS)
    peak = 0.0
    for command in commands[1:]:
        shell(with_peak_memory(command), folder)
        peak = max(peak, peak_mib(folder))
    # glibc's pages of these names lack a few of the characters.
    iconv = race([f"iconv -c {way} || true" for way in ways], folder, 1)
    shares = [against(cp / seconds, page.share_of_cp) for seconds in ours]
    return [page.name, *shares, " and ".join(against(cp / seconds, None) for seconds in iconv), f"{peak:.0f} MiB"]


def run(folder: Path) -> dict[str, str]:
    kernels, commands = [], []
    for page in PAGES:
        files = samples(page, folder)
        kernels += one_thread(page, files)
        if page.share_of_cp:
            commands.append(whole_command(page, files, folder))
    subtitle = "One thread, on prose. Bar: geometric mean over the page's languages. Dot: the worst file."
    (ROOT / "docs" / "pages.svg").write_text(chart.draw([bar for _, bar in kernels], subtitle))
    return {
        "page-hardware": f"{machine()}; `encoding_rs` {peer_version('encoding_rs')}.",
        "page-kernels": table(
            ["Conversion", "Ours, GB/s", "Peer, GB/s", "Ratio", "Worst file"], (row for row, _ in kernels)
        ),
        "page-process": table(["Page", "To UTF-8", "From UTF-8", "iconv, each way", "Peak memory"], commands),
    }
