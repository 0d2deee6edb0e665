#!/usr/bin/env python3
"""Check that a file means the same to its real reader after `migrate` as before, and that `undo` restores it."""

import argparse
import shutil
import signal
import sys
from pathlib import Path

from readers import databases, documents, histories, messages, programs, records
from readers.judging import faults

CASES = [case for module in (databases, documents, histories, messages, programs, records) for case in module.CASES]


def main() -> int:
    kinds = sorted({case.kind for case in CASES})
    parser = argparse.ArgumentParser(description=__doc__, epilog=f"Kinds: {', '.join(kinds)}.")
    parser.add_argument("binary", metavar="BINARY")
    parser.add_argument("kinds", metavar="KIND", nargs="*", help="a kind, or one case as KIND/CASE [default: all]")
    parser.add_argument("--quick", action="store_true", help="only the readers that scripts/install-tools installs")
    parser.add_argument("--keep", metavar="DIR", type=Path, help="keep each case's original files in DIR/KIND/CASE")
    options = parser.parse_intermixed_args()

    binary = shutil.which(options.binary)
    if binary is None:
        parser.error(f"{options.binary} is not a program")
    cases = [case for case in CASES if case.reader.quick or not options.quick]
    if unknown := set(options.kinds) - {name for case in cases for name in (case.kind, case.name)}:
        parser.error(f"no such kind{' with --quick' if options.quick else ''}: {', '.join(sorted(unknown))}")
    if options.kinds:
        cases = [case for case in cases if {case.kind, case.name} & set(options.kinds)]

    # Leaving by an exception stops a database server that is running.
    for number in (signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda number, _: sys.exit(128 + number))

    failed = 0
    for case in cases:
        found = faults(case, Path(binary).resolve(), options.keep)
        failed += bool(found)
        print("FAIL" if found else "ok  ", case.name, flush=True)
        for line in "\n".join(found).splitlines():
            print("    ", line, flush=True)
    print(f"{len(cases) - failed} of {len(cases)} cases passed")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
