"""What a case is, and the texts that the cases share."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from pathlib import Path

FRENCH = "Le café de la gare est fermé, mais la crêperie à côté reste ouverte."
RUSSIAN = "Добрый день, коллеги. Отчёт за прошлый месяц готов, посмотрите его сегодня."
JAPANESE = "本日はお忙しいところありがとうございました。資料を送ります。"

# Enough lines of a dump or a source to put what follows beyond the first chunk of 256 KiB.
FAR = 8000

CONVERTED = frozenset({"converted"})
LEFT_ALONE = frozenset({"protected", "binary"})

Writer = Callable[[Path], None]


@dataclass(frozen=True)
class Reader:
    """`read` says what the files in a folder mean. It runs in an empty working directory, as writers do."""

    read: Callable[[Path], str]
    # Whether scripts/install-tools installs all that it and its cases' writers need.
    quick: bool = True
    # Entered for the length of a case.
    server: Callable[[], AbstractContextManager[None]] = nullcontext


@dataclass(frozen=True)
class Case:
    name: str
    write: Writer
    reader: Reader
    # Part of the answer for the original files, so that two equal but empty answers do not pass.
    says: str
    # Each file's outcome must be among these.
    outcomes: frozenset[str]

    @property
    def kind(self) -> str:
        return self.name.partition("/")[0]


def file(name: str, text: str, encoding: str) -> Writer:
    """For the formats that people write in an editor."""

    def write(tree: Path) -> None:
        (tree / name).write_bytes(text.encode(encoding))

    return write


def only(tree: Path, pattern: str = "[!.]*") -> Path:
    (path,) = tree.glob(pattern)
    return path
