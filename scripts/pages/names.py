"""Every name of every encoding.

Names are claimed in order: our own, those in `aliases.txt`, Python's, ICU's, glibc's, and last those of
databases. Letter case, `-` and `_` do not count.
"""

import encodings.aliases
import re
from collections.abc import Iterator
from ctypes import c_char_p
from dataclasses import dataclass, field
from pathlib import Path

from .catalogue import PAGES
from .peers import Python, icu, icu_function

HERE = Path(__file__).parent
GCONV = next(Path("/usr/lib").glob("*/gconv"), Path("/usr/lib/gconv"))
LACKING = "-"
# The encodings that are not pages: their common aliases, and their names in Python and in ICU.
FORMS = {
    "auto": ("", "", ""),
    "utf-8": ("", "utf_8", "utf-8"),
    "utf-8-sig": ("", "utf_8_sig", ""),
    "utf-16": ("ucs-2 unicode", "utf_16", "utf-16"),
    "utf-16le": ("ucs-2le", "utf_16_le", "utf-16le"),
    "utf-16be": ("ucs-2be", "utf_16_be", "utf-16be"),
    "utf-32": ("", "utf_32", "utf-32"),
    "utf-32le": ("ucs-4le", "utf_32_le", "utf-32le"),
    "utf-32be": ("ucs-4 ucs-4be", "utf_32_be", "utf-32be"),
    "utf-7": ("", "utf_7", "utf-7"),
    "utf-7-imap": ("", "", "IMAP-mailbox-name"),
    "cesu-8": ("oracle:UTF8", "", "cesu-8"),
    "mutf-8": ("modified-utf-8", "", ""),
    "scsu": ("", "", "scsu"),
    "bocu-1": ("", "", "bocu-1"),
    **dict.fromkeys(["scsu-lines", "scsu-nul", "unicmprs-le", "unicmprs-be", "dude", "ldude"], ("", "", "")),
}
# ICU files these under a converter that is only like them.
MISFILED = re.compile(r"(?i)(x-)?(ibm-?|cp)943.*|x-MS932_0213|x-JISAutoDetect|x-windows-1256S|x-ISO-8859-6S|.*Endian")


def key(name: str) -> str:
    return name.lower().replace("-", "").replace("_", "")


@dataclass
class Names:
    # For each key, the name as first spelled and its encoding.
    claims: dict[str, tuple[str, str]] = field(default_factory=dict)

    def claim(self, target: str, *names: str) -> None:
        for name in names:
            self.claims.setdefault(key(name), (name, target))

    def target_of(self, name: str) -> str | None:
        return self.claims.get(key(name), (None, None))[1]


def sections(file: str) -> Iterator[tuple[str, str, list[str]]]:
    section = ""
    for line in (HERE / file).read_text().splitlines():
        line = line.partition("#")[0].strip()
        if line.startswith("["):
            section = line[1:-1]
        elif line:
            target, names = line.split(": ")
            yield section, target, names.split()


def icu_aliases(converter: str) -> list[str]:
    count = icu("ucnv_countAliases", converter.encode()) & 0xFFFF
    names = [icu("ucnv_getAlias", converter.encode(), at, result=c_char_p).decode() for at in range(count)]
    return [name for name in names if not MISFILED.fullmatch(name) and "," not in name]


def icu_converters() -> list[str]:
    name_at = icu_function("ucnv_getAvailableName", c_char_p)
    return [name_at(at).decode() for at in range(icu_function("ucnv_countAvailable")())]


def glibc_modules() -> dict[str, list[str]]:
    modules: dict[str, list[str]] = {}
    for file in [GCONV / "gconv-modules", *sorted(GCONV.glob("gconv-modules.d/*.conf"))]:
        for kind, first, second in re.findall(r"(?m)^(alias|module)\s+(\S+)//\s+([^\s/]+)", file.read_text()):
            modules.setdefault(second if kind == "alias" else first, []).append(first)
    # These are built in.
    modules["US-ASCII"] = ["OSF00010020"]
    modules["UTF-8"] = ["ISO-IR-193", "ISO-10646/UTF8", "ISO-10646/UTF-8", "OSF05010001"]
    modules["UCS-2"] = ["ISO-10646/UCS2", "OSF00010100", "OSF00010101", "OSF00010102"]
    modules["UCS-4"] = [
        "ISO-10646",
        "ISO-10646/UCS4",
        "10646-1:1993",
        "10646-1:1993/UCS4",
        "OSF00010104",
        "OSF00010105",
        "OSF00010106",
    ]
    return modules


def claim_peers_names(names: Names) -> None:
    rows = [(name, python, converter) for name, (_, python, converter) in FORMS.items()]
    rows += [(page.name, page.python, page.icu) for page in PAGES]
    for name, python, _ in rows:
        if python:
            # Python's `shift_jis` is our `shift_jis-std`, but its aliases go with the name.
            target, codec = names.target_of(python) or name, Python(python).codec.name
            module = encodings.aliases.aliases.get(python.replace("-", "_"), python.replace("-", "_"))
            aliases = [alias for alias, known in encodings.aliases.aliases.items() if known == module]
            names.claim(target, codec, module, *aliases)
    for name, _, converter in rows:
        names.claim(name, *(icu_aliases(converter) if converter else []))
    modules = glibc_modules()
    for module, aliases in modules.items():
        rowed = next((page.name for page in PAGES if key(page.glibc) in map(key, aliases)), None)
        if known := names.target_of(module) or rowed:
            names.claim(known, *(alias.lower() for alias in aliases))
    for aliases in [*modules.values(), *map(icu_aliases, icu_converters())]:
        names.claim(LACKING, *(alias.lower() for alias in aliases if not re.search(r"(?i)^osf|_[PXV]\w", alias)))


def gather() -> Names:
    names = Names()
    for name, common in [(name, form[0]) for name, form in FORMS.items()] + [
        (page.name, page.common) for page in PAGES
    ]:
        names.claim(name, name, *common.split())
    for section, target, listed in sections("aliases.txt"):
        for name in listed:
            assert section != "released" or names.target_of(name) in (None, target), name
            names.claim(target, *([name, f"cp{name}", f"windows-{name}"] if section == "windows" else [name]))
    claim_peers_names(names)
    # IBM's pages go by their numbers.
    for page in PAGES:
        if number := re.fullmatch(r"(?:ibm|cp)(\d+)", page.name):
            names.claim(page.name, *(prefix + number[1] for prefix in ("cp", "ibm", "x-ibm", "")))
    in_databases = [
        (database, target, name) for database, target, listed in sections("databases.txt") for name in listed
    ]
    for database, target, name in in_databases:
        names.claim(target, f"{database}:{name}")
        if all(other == target for _, other, known in in_databases if key(known) == key(name)):
            names.claim(target, name)
    return names


def stored() -> str:
    """A line for each name, sorted by key: the name, its encoding, and `*` if it is a common alias."""
    common = {name for page in PAGES for name in page.common.split()} | {
        name for form in FORMS.values() for name in form[0].split()
    }
    claims = [claim for _, claim in sorted(gather().claims.items())]
    assert {target for _, target in claims} == {*FORMS, *(page.name for page in PAGES), LACKING}
    return "".join(f"{name} {target}{' *' * (name in common)}\n" for name, target in claims)
