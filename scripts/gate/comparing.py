"""Comparing two sets of counts, with the slowdowns that have been accepted by name."""

import sys
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from .counting import Counts

TOLERANCE = 0.03
MOST_EXCEPTIONS = 8


@dataclass(frozen=True)
class Slowdown:
    """An exception to the gate: these counts may be up to `percent` above those of `release`."""

    release: str
    counts: list[str]
    percent: float
    reason: str


@dataclass(frozen=True)
class Comparison:
    faults: list[str]
    remarks: list[str]


def read_exceptions(path: Path, release: str) -> list[Slowdown]:
    try:
        exceptions = [Slowdown(**entry) for entry in tomllib.loads(path.read_text()).get("slowdown", [])]
    except TypeError:
        sys.exit(f"{path.name}: each slowdown has a release, counts, a percent and a reason, and nothing else")
    if len(exceptions) > MOST_EXCEPTIONS:
        sys.exit(f"{path.name}: there may be {MOST_EXCEPTIONS} slowdowns at most; mend one")
    for exception in exceptions:
        if not exception.reason.strip():
            sys.exit(f"{path.name}: the slowdown of {exception.counts} has no reason")
        if exception.release != release:
            sys.exit(f"{path.name}: the last release is {release}, so remove the slowdowns against {exception.release}")
    return exceptions


def compare(old: Counts, new: Counts, exceptions: Sequence[Slowdown] = ()) -> Comparison:
    """A count may be added, but not dropped, since that would hide its growth."""
    assert old["setup"] == new["setup"], "counts of different setups say nothing of the code"
    before, after = old["counts"], new["counts"]
    changes = {name: after[name] / before[name] - 1 for name in before if name in after}
    bounds = {name: exception.percent / 100 for exception in exceptions for name in exception.counts}

    faults = [f"no longer counted: {name}" for name in before if name not in after and name not in bounds]
    faults += [f"an exception names no count: {name}" for name in bounds if name not in before]
    if not changes:
        faults.append("there is nothing to compare")
    remarks = []
    for name, change in changes.items():
        if name not in bounds:
            if change > TOLERANCE:
                faults.append(f"{change:+.1%} {name}")
        elif change > bounds[name]:
            faults.append(f"{change:+.1%} {name}, beyond its exception of {bounds[name]:.0%}")
        else:
            remarks.append(f"{change:+.1%} {name}, within its exception of {bounds[name]:.0%}")

    gains = sum(change < -TOLERANCE for change in changes.values())
    remarks.append(f"{len(changes)} counts compared: {len(faults)} faults, {gains} better by over {TOLERANCE:.0%}")
    return Comparison(faults, remarks)
