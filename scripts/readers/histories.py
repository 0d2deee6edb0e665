"""What version control systems write. A checkout must give the same bytes as before."""

from pathlib import Path

from readers.cases import FRENCH, LEFT_ALONE, Case, Reader, only
from readers.tools import run

VERSIONS = [f"{FRENCH}\n".encode("cp1252"), f"{FRENCH}\nRéouverture en février.\n".encode("cp1252")]


def write_svn(tree: Path) -> None:
    run("svnadmin", "create", "repository")
    run("svn", "checkout", Path("repository").resolve().as_uri(), "copy")
    for version in VERSIONS:
        Path("copy/notice.txt").write_bytes(version)
        run("svn", "add", "--force", "copy")
        run("svn", "commit", "--message=Update the notice", "copy")
    (tree / "project.dump").write_bytes(run("svnadmin", "dump", "repository"))


def read_svn(tree: Path) -> str:
    run("svnadmin", "create", "repository")
    run("svnadmin", "load", "repository", given=only(tree).read_bytes())
    return run("svnlook", "cat", "repository", "notice.txt").decode("latin-1")


def write_git(tree: Path) -> None:
    run("git", "init", "--initial-branch=main")
    for version in VERSIONS:
        Path("notice.txt").write_bytes(version)
        run("git", "add", "notice.txt")
        run("git", "-c", "user.name=Anne", "-c", "user.email=anne@example.org", "commit", "--message=Update the notice")
    (tree / "project.export").write_bytes(run("git", "fast-export", "--all"))


def read_git(tree: Path) -> str:
    run("git", "init", "--initial-branch=main")
    run("git", "fast-import", given=only(tree).read_bytes())
    return run("git", "log", "--patch").decode("latin-1")


def write_rcs(tree: Path) -> None:
    for version in VERSIONS:
        Path("notice.txt").write_bytes(version)
        run("ci", "-l", "-wanne", "-t-A notice", "-mUpdate the notice", "notice.txt", tree / "notice.txt,v")


def read_rcs(tree: Path) -> str:
    return b"".join(run("co", f"-p{revision}", only(tree)) for revision in ("1.1", "1.2")).decode("latin-1")


CASES = [
    Case("svn/dump", write_svn, Reader(read_svn), FRENCH, LEFT_ALONE),
    Case("git/fast-export", write_git, Reader(read_git), FRENCH, LEFT_ALONE),
    Case("rcs/archive", write_rcs, Reader(read_rcs), FRENCH, LEFT_ALONE),
]
