"""A tree of small files against `cp -a` and a loop around iconv."""

import random
from pathlib import Path

from .common import UNISHIFT, against, corpus_files, peak_mib, race, seconds, shell, table, with_peak_memory

FOLDERS, FILES_EACH = 1000, 100


def make_tree(root: Path) -> None:
    western = [file for file in corpus_files() if file.name.startswith(("french", "german", "portuguese"))]
    text = "".join(file.read_text() for file in western).encode("cp1252", errors="ignore")
    chance = random.Random(1)
    for folder in range(FOLDERS):
        (root / str(folder)).mkdir(parents=True)
        for file in range(FILES_EACH):
            start = chance.randrange(len(text) - 5000)
            (root / str(folder) / f"{file}.txt").write_bytes(text[start : start + chance.randrange(3000, 5000)])


def run(folder: Path) -> dict[str, str]:
    make_tree(folder / "tree")
    migrate = with_peak_memory(f"{UNISHIFT} migrate --quiet --threads 2 -f cp1252")
    # Trees are set aside, not removed: ext4 is slow to reuse inodes that were freed a moment ago.
    fresh = 'if [ -e out ]; then mv out "$(mktemp -d -p .)"; fi; sync'
    cp, copy = race(["cp -a tree out", f"{migrate} tree out"], folder, 3, fresh)
    copy_memory = peak_mib(folder)
    loop = (
        "cd tree && find . -type d | (mkdir ../out && cd ../out && xargs mkdir -p) && "
        "find . -type f | xargs -P2 -I{} iconv -f cp1252 -t utf-8 {} -o ../out/{}"
    )
    iconv = race([loop], folder, 1, fresh)[0]
    shell("sync", folder)
    in_place = seconds(f"{migrate} --in-place tree", folder)
    shell("diff --recursive --exclude '.unishift-manifest.*' tree out", folder)
    rows = [
        [
            "`migrate` to a new tree",
            f"{copy:.1f}",
            f"{copy_memory:.0f} MiB",
            against(copy / cp, 1.5, at_most=True),
            against(iconv / copy, 20),
        ],
        [
            "`migrate --in-place`",
            f"{in_place:.1f}",
            f"{peak_mib(folder):.0f} MiB",
            against(in_place / cp, None),
            against(iconv / in_place, None),
        ],
        ["`cp -a`", f"{cp:.1f}", "", "", ""],
        ["`find` and `xargs -P2 iconv`", f"{iconv:.1f}", "", "", ""],
    ]
    return {
        "migration": table(["Command", "Seconds", "Peak memory", "Time against `cp -a`", "Speed against iconv"], rows)
    }
