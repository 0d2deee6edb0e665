"""What git knows of the checkout. It may be a shallow clone, or have no history at all."""

import subprocess
import tomllib
from pathlib import Path

from . import counting


def git(*arguments: str | Path) -> str:
    return counting.output_of("git", *arguments, folder=counting.ROOT).strip()


def git_agrees(*arguments: str) -> bool:
    return subprocess.run(["git", *arguments], cwd=counting.ROOT, capture_output=True).returncode == 0


def reaches(revision: str) -> bool:
    """Whether the history is there from HEAD back to `revision`."""
    return git_agrees("merge-base", "--is-ancestor", "--end-of-options", revision, "HEAD")


def is_checked_out(revision: str) -> bool:
    """Whether the files here are those of `revision`, so that comparing with it would show nothing."""
    return git_agrees("diff", "--quiet", "--end-of-options", revision, "--")


def last_change(path: Path) -> str:
    return git("log", "-1", "--format=%H", "--", path)


def full_name(revision: str) -> str:
    return git("rev-parse", "--verify", "--end-of-options", f"{revision}^{{commit}}")


def version_at(revision: str) -> str:
    return str(tomllib.loads(git("show", f"{revision}:Cargo.toml"))["workspace"]["package"]["version"])
