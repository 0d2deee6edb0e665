"""Finding and running other people's programs and libraries."""

import importlib
import os
import shutil
import subprocess
from pathlib import Path
from types import ModuleType

PATIENCE = 120

DEBIAN_PACKAGES = {
    "emacs-nox": ["emacs"],
    "gcc-mingw-w64-x86-64": ["x86_64-w64-mingw32-windres"],
    "gettext": ["msgfmt"],
    "git": ["git"],
    "hunspell": ["hunspell"],
    "libxml2-utils": ["xmllint"],
    "mariadb-client": ["mariadb", "mariadb-dump"],
    "mariadb-server-core": ["mariadbd"],
    "perl": ["pod2text"],
    "php-cgi": ["php", "php-cgi"],
    "postgresql": ["initdb", "pg_dump", "postgres", "psql"],
    "rcs": ["ci", "co"],
    "subversion": ["svn", "svnadmin", "svnlook"],
    "texlive-latex-base": ["dvitype", "latex"],
    "vim": ["vim"],
}


class Missing(Exception):
    """A reader or a writer is not installed."""


class Refused(Exception):
    """A program ended with an error."""


def program(name: str) -> str:
    # Debian keeps the database servers off the path.
    folders = [*os.get_exec_path(), "/usr/sbin", *map(str, Path("/usr/lib/postgresql").glob("*/bin"))]
    if found := shutil.which(name, path=os.pathsep.join(folders)):
        return found
    package = next((package for package, names in DEBIAN_PACKAGES.items() if name in names), name)
    raise Missing(f"{name} is missing: install Debian's {package}")


def library(name: str) -> ModuleType:
    """Imports on demand, so that a case needs only its own libraries."""
    try:
        return importlib.import_module(name)
    except ModuleNotFoundError as error:
        raise Missing(f"{error.name} is missing: install {name.partition('.')[0]} from PyPI") from error


def environment() -> dict[str, str]:
    """Without the user's locale, settings and database addresses."""
    return {"PATH": os.pathsep.join(os.get_exec_path()), "HOME": os.getcwd(), "LC_ALL": "C.UTF-8"}


def run(name: str, *arguments: str | Path, given: bytes = b"", user: int | None = None) -> bytes:
    done = subprocess.run(
        [program(name), *arguments], input=given, capture_output=True, env=environment(), user=user, timeout=PATIENCE
    )
    if done.returncode:
        said = (done.stderr or done.stdout).decode(errors="backslashreplace").strip()
        raise Refused(f"{Path(name).name} exits with {done.returncode}: {said[-600:]}")
    return done.stdout


def ask(name: str, *arguments: str | Path, given: bytes = b"") -> str:
    return run(name, *arguments, given=given).decode(errors="backslashreplace")


def vim(*commands: str, lines: str) -> str:
    """The value of the expression `lines` after the commands."""
    script = ["set encoding=utf-8 modeline", *commands, f"call writefile({lines}, 'out')", "quit!"]
    run("vim", "-N", "-es", "-n", "-u", "NONE", "-i", "NONE", given="\n".join([*script, ""]).encode())
    return Path("out").read_text("utf-8", "backslashreplace")
