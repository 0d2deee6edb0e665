"""Scripts and Windows resources, whose strings must come out the same."""

import re
import sys
from pathlib import Path

from readers.cases import CONVERTED, FAR, FRENCH, LEFT_ALONE, RUSSIAN, Case, Reader, file, only
from readers.tools import ask, run, vim

WINDRES = "x86_64-w64-mingw32-windres"


def read_python(tree: Path) -> str:
    return ask(sys.executable, only(tree))


def read_vim_script(tree: Path) -> str:
    return vim(f"source {only(tree)}", lines="[g:greeting]")


def strings(page: int, first: int, *texts: str) -> str:
    lines = "".join(f'    {number} "{text}"\r\n' for number, text in enumerate(texts, first))
    return f"#pragma code_page({page})\r\nSTRINGTABLE\r\nBEGIN\r\n{lines}END\r\n"


def write_two_pages(tree: Path) -> None:
    parts = strings(1252, 1, FRENCH).encode("cp1252"), strings(1251, 20, RUSSIAN).encode("cp1251")
    (tree / "app.rc").write_bytes(b"".join(parts))


def write_compiled(tree: Path) -> None:
    Path("app.rc").write_bytes(strings(1252, 16, *[FRENCH] * 16).encode("cp1252"))
    run(WINDRES, "app.rc", tree / "app.res")


def read_resources(tree: Path) -> str:
    """The script that windres makes of them, in which a UTF-16 unit beyond ASCII is an escape."""
    script = ask(WINDRES, "--output-format=rc", only(tree))
    return re.sub(
        r"\\x([0-9a-f]{4})|\\([0-7]{3})", lambda unit: chr(int(unit[1], 16) if unit[1] else int(unit[2], 8)), script
    )


PYTHON = f'#!/usr/bin/env python\n# -*- coding: cp1251 -*-\nprint("{RUSSIAN}")\n'
PLUGIN = f"""" Greets the user.
if exists('g:greeting')
  finish
endif
scriptencoding cp1251
let g:greeting = '{RUSSIAN}'
"""
IDENTIFIERS = "".join(f"#define IDS_MESSAGE_{number:<12} {number}\r\n" for number in range(FAR))
RESOURCES = Reader(read_resources)

CASES = [
    Case("python/coding", file("greet.py", PYTHON, "cp1251"), Reader(read_python), RUSSIAN, CONVERTED),
    Case("vim/scriptencoding", file("greet.vim", PLUGIN, "cp1251"), Reader(read_vim_script), RUSSIAN, CONVERTED),
    Case("rc/far", file("app.rc", IDENTIFIERS + strings(1251, 1, RUSSIAN), "cp1251"), RESOURCES, RUSSIAN, CONVERTED),
    Case("rc/two-pages", write_two_pages, RESOURCES, RUSSIAN, LEFT_ALONE),
    Case("rc/compiled", write_compiled, RESOURCES, FRENCH, LEFT_ALONE),
]
