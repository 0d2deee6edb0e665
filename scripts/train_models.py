#!/usr/bin/env python3
"""Train the language models that guess code pages. It needs Python 3.11, cargo and `pip install msgpack==1.2.4`."""

import argparse
import sys
from pathlib import Path

from languages import ngrams
from languages.catalogue import LANGUAGES, POOLED, Script
from languages.sources import Sources
from languages.stored import stored
from languages.words import blend, words_of

ROOT = Path(__file__).resolve().parent.parent
MODELS = ROOT / "crates" / "language" / "src" / "data" / "models.bin"


def train(sources: Sources) -> list[ngrams.Model]:
    words = {each.code: words_of(each, sources) for each in LANGUAGES if each.code != POOLED}
    latin = [each for each in LANGUAGES if each.script == Script.LATIN and each.code != POOLED]
    # Markup and code are mostly English.
    words[POOLED] = blend((blend([(words[each.code], 1)]), each.weight * (1 + (each.code == "en"))) for each in latin)
    return [
        ngrams.wide(words[each.code], 0.27 if each.code == "ko" else 0.12)
        if each.script == Script.WIDE
        else ngrams.alphabetic(words[each.code], 14_000 if each.code == POOLED else 4000)
        for each in LANGUAGES
    ]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true", help="fail if the committed file differs, and write nothing")
    parser.add_argument("--downloads", type=Path, default=ROOT / "target" / "training", help="where wheels are kept")
    arguments = parser.parse_args()
    data = stored(train(Sources(arguments.downloads)))
    if MODELS.exists() and MODELS.read_bytes() == data:
        return 0
    print(f"{MODELS.relative_to(ROOT)} {'differs' if arguments.check else 'is renewed'}")
    if not arguments.check:
        MODELS.write_bytes(data)
    return int(arguments.check)


if __name__ == "__main__":
    sys.exit(main())
