#!/usr/bin/env python3
"""Rerun the comparisons, and rewrite the tables and the chart of docs/performance.md.

It needs the shared corpus, what scripts/install-tools installs, 20 GB in the temporary folder, about a
quarter of an hour, and a machine that is doing nothing else.
"""

import argparse
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path

from benchmarks import kernels, labels, migration, pages, process
from benchmarks.common import ROOT, replace_section

PAGES = [ROOT / "docs" / "performance.md", ROOT / "docs" / "formats.md"]
PARTS: dict[str, Callable[[Path], dict[str, str]]] = {
    "kernels": kernels.run,
    "pages": pages.run,
    "process": process.run,
    "migration": migration.run,
    "labels": labels.run,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", action="append", choices=PARTS, help="run this part alone; may be repeated")
    chosen = parser.parse_args().only or PARTS
    subprocess.run("cargo build --release --locked -p unishift-cli --target-dir target".split(), cwd=ROOT, check=True)
    for part in chosen:
        with tempfile.TemporaryDirectory() as scratch:
            sections = PARTS[part](Path(scratch))
        for name, text in sections.items():
            print(text, end="\n\n")
            replace_section(next(page for page in PAGES if f"<!-- {name} -->" in page.read_text()), name, text)


if __name__ == "__main__":
    main()
