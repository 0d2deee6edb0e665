#!/usr/bin/env python3
"""Compare `--repair` with ftfy on real text that is garbled here, and on the same text left clean.

The text is the corpus's, and the messages of the translation catalogues in /usr/share/locale.
"""

import argparse
import gettext
import random
import subprocess
import sys
from collections.abc import Callable, Iterator
from pathlib import Path

import ftfy

from benchmarks.common import ROOT, corpus_files, replace_section, table

LOCALES = Path("/usr/share/locale")


def misread(page: str, lost: str | None = None) -> Callable[[str], str]:
    """A byte that `page` lacks becomes `lost`, or else the C1 control of its number."""
    characters = {
        byte: bytes([byte]).decode(page, "ignore") or (chr(byte) if lost is None else lost) for byte in range(256)
    }
    return lambda line: line.encode().decode("latin-1").translate(characters)


WESTERN = misread("cp1252")


def second_half(line: str) -> str:
    words = line.split(" ")
    return " ".join([*words[: len(words) // 2], *map(WESTERN, words[len(words) // 2 :])])


def signs_as_controls(line: str) -> str:
    encoded = line.encode("cp1252", "ignore")
    return encoded.decode("latin-1") if encoded.decode("cp1252") == line else line


KINDS: dict[str, Callable[[str], str]] = {
    "UTF-8 read as cp1252": WESTERN,
    "as Latin-1": misread("latin-1"),
    "as cp1251": misread("cp1251"),
    "as cp1250": misread("cp1250"),
    "as Mac Roman": misread("mac_roman"),
    "as cp437": misread("cp437"),
    "as cp1252, twice": lambda line: WESTERN(WESTERN(line)),
    "as cp1252, in half of the line": second_half,
    "as cp1252, with a space for A0": lambda line: WESTERN(line).replace("\xa0", " "),
    "as cp1252, with U+FFFD for its five gaps": misread("cp1252", "\ufffd"),
    "as cp1252, with `?` for them": misread("cp1252", "?"),
    "as cp1252, with nothing for them": misread("cp1252", ""),
    "cp1252 read as Latin-1": signs_as_controls,
}


def texts() -> Iterator[tuple[str, str]]:
    """Pairs of a language and a text."""
    for file in corpus_files():
        yield file.name, file.read_text()
    for path in sorted(LOCALES.glob("*/LC_MESSAGES/*.mo")):
        try:
            with path.open("rb") as stream:
                messages = vars(gettext.GNUTranslations(stream))["_catalog"]
        except (OSError, ValueError, LookupError):
            continue
        yield path.parts[-3], "\n".join(messages.values())


def lines_by_language() -> list[list[str]]:
    found: dict[str, set[str]] = {}
    for language, text in texts():
        found.setdefault(language, set()).update(line for line in text.split("\n") if not line.isascii())
    return [sorted(lines) for _, lines in sorted(found.items()) if lines]


def repaired(binary: Path, lines: list[str]) -> list[str]:
    text = "".join(f"{line}\n" for line in lines).encode()
    return subprocess.check_output([binary, "-q", "-f", "utf-8", "--repair"], input=text).decode().split("\n")[:-1]


def share_right(results: list[str], originals: list[str]) -> float:
    """U+FFFD counts as right in the place of a character, since a lost byte can leave that open."""

    def is_right(result: str, original: str) -> bool:
        return len(result) == len(original) and all(a in (b, "\ufffd") for a, b in zip(result, original, strict=True))

    return sum(map(is_right, results, originals)) / len(originals)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path)
    parser.add_argument("--lines", type=int, default=60, help="how many of each language to garble")
    parser.add_argument("--write", action="store_true", help="rewrite the table in docs/text.md")
    arguments = parser.parse_args()
    languages, chance = lines_by_language(), random.Random(1)
    sample = [line for lines in languages for line in chance.sample(lines, min(len(lines), arguments.lines))]
    rows, is_ahead = [], True
    for name, garble in KINDS.items():
        originals = [line for line in sample if garble(line) != line]
        garbled = list(map(garble, originals))
        ours = share_right(repaired(arguments.binary, garbled), originals)
        theirs = share_right(list(map(ftfy.fix_encoding, garbled)), originals)
        rows.append([name, f"{len(originals):,}", f"{ours:.1%}", f"{theirs:.1%}"])
        is_ahead &= ours >= theirs
    clean = [line for lines in languages for line in lines]
    changed = [line for line, result in zip(clean, repaired(arguments.binary, clean), strict=True) if result != line]
    report = (
        f"{table(['Garbling', 'Lines', 'unishift', f'ftfy {ftfy.__version__}'], rows)}\n\n"
        f"The lines are from {len(languages)} languages and files. Of all {len(clean):,} lines beyond ASCII, as they "
        f"were found, `--repair` changes {len(changed)}."
    )
    print(report, *map(ascii, changed), sep="\n")
    if arguments.write:
        replace_section(ROOT / "docs" / "text.md", "ftfy", report)
    return 0 if is_ahead else 1


if __name__ == "__main__":
    sys.exit(main())
