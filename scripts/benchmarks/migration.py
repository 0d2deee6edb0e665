"""Trees of many small files and of a few large ones, against `cp -a` and a loop around iconv."""

import random
from pathlib import Path

from .common import (
    UNISHIFT,
    Run,
    corpus_text,
    is_installed,
    peak,
    race,
    ratio,
    seconds,
    shell,
    table,
    with_peak_memory,
    write_repeated,
)

FOLDERS, FILES_EACH = 1000, 100
LARGE_SIZE = 200_000_000
# The loop around iconv converts only one in so many folders.
ICONV_CUT = 10


def many_files(run: Run, text: bytes, migrate: str) -> str:
    folder, chance, count = run.folder, random.Random(1), run.scaled(FOLDERS)
    text *= 1 + 10_000 // len(text)
    for place in (folder / "tree" / str(number) for number in range(count)):
        place.mkdir(parents=True)
        for file in range(FILES_EACH):
            start = chance.randrange(len(text) - 5000)
            (place / f"{file}.txt").write_bytes(text[start : start + chance.randrange(3000, 5000)])
    # Trees are set aside, not removed: ext4 is slow to reuse inodes that were freed a moment ago.
    fresh = 'if [ -e out ]; then mv out "$(mktemp -d -p .)"; fi; sync'
    trusting = migrate.replace("--fallback", "--accept-guess -f")
    cp, unchecked, copy = race(["cp -a tree out", f"{trusting} tree out", f"{migrate} tree out"], folder, 2, fresh)
    rows = [
        ["`cp -a`", f"{cp:.1f}", "", ""],
        ["`migrate` to a new tree", f"{copy:.1f}", ratio(cp / copy), peak(folder)],
        ["The same with `-f` and `--accept-guess`", f"{unchecked:.1f}", ratio(cp / unchecked), ""],
    ]
    if is_installed("iconv"):
        some = [str(number) for number in range(0, count, ICONV_CUT)]
        loop = (
            f"mkdir loop && cd loop && mkdir {' '.join(some)} && cd ../tree && "
            f"find {' '.join(some)} -type f | xargs -P2 -I{{}} iconv -f cp1252 -t utf-8 {{}} -o ../loop/{{}}"
        )
        iconv = seconds(loop, folder) * count / len(some)
        shell(f"for part in {' '.join(some)}; do diff --recursive loop/$part out/$part || exit; done", folder)
        rows.append(["`find` and `xargs -P2 iconv`", f"{iconv:.1f}", ratio(cp / iconv), ""])
    shell("sync", folder)
    in_place = seconds(f"{migrate} --in-place tree", folder)
    rows.insert(3, ["`migrate --in-place`", f"{in_place:.1f}", ratio(cp / in_place), peak(folder)])
    shell("diff --recursive --exclude '.unishift-manifest.*' tree out", folder)
    return table([f"{count * FILES_EACH:,} files of 3 to 5 KB", "Seconds", "Against `cp -a`", "Peak memory"], rows)


def large_files(folder: Path, size: int, text: bytes, migrate: str) -> str:
    (folder / "large").mkdir()
    for name in "abc":
        write_repeated(folder / "large" / name, text, size)
    cp, fresh = "cp -a --reflink=never large copy", "rm -rf copy && sync"
    copied, migrated = race([cp, f"{migrate} large copy"], folder, 2, fresh, repeats=2)
    rows = [["To a new tree", "`cp -a`", ratio(copied / migrated), peak(folder)]]
    synced = race([f"{cp} && sync"], folder, 3, fresh)[0]
    in_place = race([f"{migrate} --in-place copy"], folder, 3, f"rm -rf copy && {cp} && sync")[0]
    rows.append(["In place, with a way back", "`cp -a`, then `sync`", ratio(synced / in_place), peak(folder)])
    return table([f"Three files of {size // 10**6} MB", "Peer", "Share of its speed", "Peak memory"], rows)


def run(run: Run) -> dict[str, str]:
    text = corpus_text("french", "german", "portuguese").encode("cp1252", errors="ignore")
    # A slice of an article can be a list of foreign names, which looks like another page. A fallback is checked as
    # `-f` is, but such a file is converted all the same.
    migrate = with_peak_memory(f"{UNISHIFT} migrate --quiet --threads 2 --fallback cp1252")
    large = large_files(run.folder, run.scaled(LARGE_SIZE), text, migrate)
    return {"migration": f"{many_files(run, text, migrate)}\n\n{large}"}
