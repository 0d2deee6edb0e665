#!/usr/bin/env python3
"""Run the comparisons of docs/performance.md, and print its tables.

The text is the folder that UNISHIFT_CORPUS names; else the shared corpus, if that is beside the checkout; else
corpus/text. A peer that is not installed is left out. All parts together take about ten minutes and 5 GB in the
temporary folder, on Linux and on a machine that is doing nothing else.
"""

import argparse
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path

from benchmarks import bindings, jobs, kernels, labels, migration, pages, process
from benchmarks.common import CORPUS, ROOT, Run, corpus_files, machine, replace_section

DOCS = ROOT / "docs"
PARTS: dict[str, Callable[[Run], dict[str, str]]] = {
    "jobs": jobs.run,
    "kernels": kernels.run,
    "pages": pages.run,
    "process": process.run,
    "migration": migration.run,
    "labels": labels.run,
    "bindings": bindings.run,
}


def write(name: str, text: str) -> None:
    if name.endswith(".svg"):
        (DOCS / name).write_text(text)
    else:
        replace_section(next(page for page in DOCS.glob("*.md") if f"<!-- {name} -->" in page.read_text()), name, text)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", action="append", choices=PARTS, help="run this part alone; may be repeated")
    parser.add_argument(
        "--scale", type=float, default=1, help="of the files' sizes and numbers; 0.1 gives a quick look"
    )
    parser.add_argument("--write", action="store_true", help="rewrite the manual's tables and charts")
    arguments = parser.parse_args()
    print(f"The text is the {len(corpus_files())} files of {CORPUS}.\n{machine()}\n")
    subprocess.run("cargo build --release --locked -p unishift-cli --target-dir target".split(), cwd=ROOT, check=True)
    for part in arguments.only or PARTS:
        with tempfile.TemporaryDirectory() as scratch:
            sections = PARTS[part](Run(Path(scratch), arguments.scale))
        for name, text in sections.items():
            if not name.endswith(".svg"):
                print(text, end="\n\n", flush=True)
            if arguments.write:
                write(name, text)


if __name__ == "__main__":
    main()
