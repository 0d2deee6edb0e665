"""What LDUDE saves over DUDE on the words of the corpus."""

import itertools
import subprocess
import unicodedata

from .common import BINARY, Run, corpus_files, table


def words(text: str) -> list[str]:
    runs = itertools.groupby(text.lower(), key=lambda character: unicodedata.category(character)[0] in "LM")
    return ["".join(run) for is_word, run in runs if is_word]


def label_bytes(labels: list[str], scheme: str) -> int:
    lines = "".join(f"{label}\n" for label in labels).encode()
    return len(subprocess.check_output([BINARY, "-f", "utf-8", "-t", scheme], input=lines)) - len(labels)


def row(name: str, labels: list[str]) -> list[str]:
    dude, ldude = label_bytes(labels, "dude"), label_bytes(labels, "ldude")
    return [name, f"{len(labels):,}", f"{dude:,}", f"{ldude:,}", f"{1 - ldude / dude:.1%}"]


def run(_: Run) -> dict[str, str]:
    by_file = {file.name.split(".")[0]: words(file.read_text()) for file in corpus_files()}
    every = list(itertools.chain(*by_file.values()))
    rows = [
        row("All words", every),
        row("All words that are not ASCII", [word for word in every if not word.isascii()]),
    ]
    for name in ("czech", "french", "german", "turkish", "vietnamese", "korean", "russian", "chinese"):
        if name in by_file:
            rows.append(row(f"Those in {name}", [word for word in by_file[name] if not word.isascii()]))
    return {"labels": table(["Labels", "Count", "DUDE bytes", "LDUDE bytes", "Saving"], rows)}
