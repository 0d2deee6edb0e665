#!/usr/bin/env python3
"""Run the shards of `unishift migrate` on Dask workers that share a file system.

    migrate_on_dask.py --shards 64 --scheduler tcp://HOST:8786 -- --fallback cp1252 /data/old /data/new

What follows -- goes to `unishift migrate`, run in the current folder. Each shard keeps its manifest in
the default place. The exit status is the worst of the shards'.
"""

import argparse
import ctypes
import os
import signal
import subprocess
import sys
from pathlib import Path

from distributed import Client, as_completed

PR_SET_PDEATHSIG = 1


def run_shard(command: list[str], folder: str, file_list: bytes) -> tuple[int, str]:
    """The shard's exit status and output. A failure that may pass is raised, so that Dask retries it."""
    libc = ctypes.CDLL(None) if sys.platform == "linux" else None
    # A shard that outlived its worker would hold its claim on the tree against the retry.
    die_with_worker = (lambda: libc.prctl(PR_SET_PDEATHSIG, signal.SIGKILL)) if libc else None
    done = subprocess.run(
        command,
        cwd=folder,
        input=file_list,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        preexec_fn=die_with_worker,
    )
    output = done.stdout.decode(errors="backslashreplace")
    if done.returncode not in (0, 1, 2):
        raise OSError(f"exit status {done.returncode}\n{output}")
    return done.returncode, output


def take_file_list(arguments: list[str]) -> tuple[list[str], bytes]:
    """Reads the list that --files-from names, since the workers cannot see this script's pipes.

    Returns the arguments with standard input in that list's place, and the list.
    """
    parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
    parser.add_argument("--files-from")
    found, others = parser.parse_known_args(arguments)
    if found.files_from is None:
        return arguments, b""
    file_list = sys.stdin.buffer.read() if found.files_from == "-" else Path(found.files_from).read_bytes()
    return ["--files-from=-", *others], file_list


def migrate(client: Client, command: list[str], file_list: bytes, shards: int, retries: int) -> int:
    futures = {
        client.submit(
            run_shard,
            [*command[:2], f"--shard={index}/{shards}", *command[2:]],
            os.getcwd(),
            file_list,
            retries=retries,
            pure=False,
        ): index
        for index in range(shards)
    }
    worst = 0
    for future in as_completed(futures):
        try:
            status, output = future.result()
        except Exception as error:  # Dask raises its own kinds when it gives up on a task.
            status, output = 3, f"{error}\n"
        print(f"shard {futures[future]}/{shards}: exit status {status}\n{output}", end="", flush=True)
        # Or Dask would run a finished shard again when the worker that holds its result dies.
        future.release()
        worst = max(worst, status)
    return worst


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--scheduler", help="a Dask scheduler's address (default: a local cluster)")
    parser.add_argument("--workers", type=int, default=2, help="workers of the local cluster (default: 2)")
    parser.add_argument("--shards", type=int, default=16, help="parts to split the tree into (default: 16)")
    parser.add_argument("--retries", type=int, default=3, help="further tries for a shard that fails (default: 3)")
    parser.add_argument("--unishift", default="unishift", help="the command, as the workers find it")
    parser.add_argument("arguments", nargs="+", help="arguments of `unishift migrate`")
    options = parser.parse_args()
    if min(options.shards, options.workers) < 1:
        parser.error("there must be at least one shard and one worker")
    if any(argument.startswith(("--manifest", "--shard")) for argument in options.arguments):
        parser.error("each shard needs its own number and manifest; leave out --shard and --manifest")
    try:
        arguments, file_list = take_file_list(options.arguments)
    except OSError as error:
        print(f"cannot read the list of files: {error}", file=sys.stderr)
        return 3
    local = {
        "n_workers": options.workers,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
    }
    with Client(options.scheduler) if options.scheduler else Client(**local) as client:
        return migrate(client, [options.unishift, "migrate", *arguments], file_list, options.shards, options.retries)


if __name__ == "__main__":
    sys.exit(main())
