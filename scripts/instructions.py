#!/usr/bin/env python3
"""Count the instructions of each kernel and of whole commands under valgrind, and fail if any has grown.

The counts are compared with the last release's, and with a baseline that holds on to the gains made since. Both are
committed. They hold only for one compiler, C library, CPU level and set of inputs; with any other, their revisions are
built and counted again.
"""

import argparse
import json
import sys
from pathlib import Path
from typing import TypedDict

from gate import counting, history
from gate.comparing import Comparison, compare, read_exceptions
from gate.counting import Counts

BASELINE = Path("benches/instructions.json")
RELEASE = Path("benches/release.json")
EXCEPTIONS = Path("benches/slowdowns.toml")


class Release(TypedDict):
    number: str
    revision: str
    counted: Counts


def store(path: Path, content: Counts | Release) -> None:
    (counting.ROOT / path).write_text(json.dumps(content, indent=1) + "\n")


def stored_release() -> Release:
    release: Release = json.loads((counting.ROOT / RELEASE).read_text())
    return release


def require_history(stored: Counts, now: Counts) -> None:
    """In a shallow clone the oldest commit seems to have changed every file, and that may be HEAD."""
    print(f"The stored counts are of {stored['setup']}, and these of {now['setup']}.")
    if not history.reaches(stored_release()["revision"]):
        sys.exit("Counting again needs the history back to the last release: run `git fetch --unshallow`.")


def count_other(revision: str) -> Counts:
    if history.is_checked_out(revision):
        sys.exit(f"{revision} is what is checked out, and cannot be compared with itself")
    return counting.measure_revision(revision)


def release_for(now: Counts) -> Release:
    """The last release, with counts that can be compared with `now`."""
    release = stored_release()
    if release["counted"]["setup"] != now["setup"]:
        require_history(release["counted"], now)
        release["counted"] = count_other(release["revision"])
    return release


def report(title: str, comparison: Comparison) -> bool:
    print(f"Against {title}:", *comparison.faults, *comparison.remarks, sep="\n  ")
    return not comparison.faults


def keeps_up_with(release: Release, now: Counts) -> bool:
    exceptions = read_exceptions(counting.ROOT / EXCEPTIONS, release["number"])
    return report(f"release {release['number']}", compare(release["counted"], now, exceptions))


def keeps_up_with_baseline(now: Counts) -> bool:
    baseline: Counts = json.loads((counting.ROOT / BASELINE).read_text())
    if baseline["setup"] != now["setup"]:
        require_history(baseline, now)
        revision = history.last_change(BASELINE)
        if history.is_checked_out(revision):
            print("This revision renewed the baseline, so the release alone decides.")
            return True
        baseline = counting.measure_revision(revision)
    comparison = compare(baseline, now)
    comparison.faults.extend(f"not in the baseline: {name}" for name in now["counts"] if name not in baseline["counts"])
    return report("the baseline", comparison)


def check() -> bool:
    now = counting.measure(counting.ROOT)
    verdicts = [keeps_up_with(release_for(now), now), keeps_up_with_baseline(now)]
    return all(verdicts)


def check_against(revision: str) -> bool:
    other = count_other(revision)
    return report(revision, compare(other, counting.measure(counting.ROOT)))


def renew() -> bool:
    now = counting.measure(counting.ROOT)
    release = release_for(now)
    if not keeps_up_with(release, now):
        print(f"Nothing is renewed. Mend the slowdown, or name it with its reason in {EXCEPTIONS}.")
        return False
    store(BASELINE, now)
    # Its counts may be new, but they are always those of the release's own code.
    store(RELEASE, release)
    return True


def record_release(revision: str) -> bool:
    """The new release must pass against the old, or else this would be a way to accept any slowdown."""
    if not history.reaches(revision):
        sys.exit(f"{revision} is not in the history of HEAD")
    revision = history.full_name(revision)
    number, last_number = history.version_at(revision), stored_release()["number"]
    if [int(part) for part in number.split(".")] <= [int(part) for part in last_number.split(".")]:
        sys.exit(f"that revision is numbered {number}, which is not after {last_number}")
    counted = counting.measure_revision(revision)
    if not keeps_up_with(release_for(counted), counted):
        return False
    store(RELEASE, {"number": number, "revision": revision, "counted": counted})
    print(f"Release {number} is recorded. Remove from {EXCEPTIONS} any slowdowns against {last_number}.")
    return True


def main(command_line: list[str]) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument("--renew", action="store_true", help="write the baseline, if the release's gate is passed")
    choice.add_argument("--against", metavar="REVISION", help="build this revision, and compare with it alone")
    choice.add_argument("--release", metavar="REVISION", help="record this revision as the last release")
    arguments = parser.parse_args(command_line)
    if arguments.renew:
        passed = renew()
    elif arguments.against:
        passed = check_against(arguments.against)
    elif arguments.release:
        passed = record_release(arguments.release)
    else:
        passed = check()
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
