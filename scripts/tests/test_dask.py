"""Two local workers migrate a tree, and one is killed while it runs a shard."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil

SCRIPT = Path(__file__).parent.parent / "migrate_on_dask.py"
UNISHIFT = os.environ["UNISHIFT"]


def running_shard(script):
    while script.poll() is None:
        for process in psutil.Process(script.pid).children(recursive=True):
            try:
                if process.name() == "unishift":
                    process.suspend()
                    if process.status() != psutil.STATUS_ZOMBIE:
                        return process
            except psutil.NoSuchProcess:
                pass
        time.sleep(0.001)
    raise AssertionError("no shard was seen running")


def test_a_killed_worker_loses_nothing(tmp_path):
    files = [tmp_path / "tree" / str(number % 10) / str(number) for number in range(3000)]
    for file in files:
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(f"письмо {file.name}\n" * 50, encoding="koi8-r")
    arguments = "--shards 4 -- --in-place -f koi8-r -t cp1251 tree".split()
    script = subprocess.Popen([sys.executable, SCRIPT, "--unishift", UNISHIFT, *arguments], cwd=tmp_path)
    try:
        os.kill(running_shard(script).ppid(), signal.SIGKILL)
        assert script.wait(timeout=300) == 0
    finally:
        script.kill()

    assert all(file.read_text(encoding="cp1251") == f"письмо {file.name}\n" * 50 for file in files)
    assert not list(tmp_path.rglob("*.tmp"))
    joined = tmp_path / "all.jsonl"
    joined.write_bytes(b"".join(part.read_bytes() for part in (tmp_path / "tree").glob(".unishift-manifest.*")))
    assert subprocess.check_output([UNISHIFT, "verify", joined]).startswith(b"Checked 3000 files: 0 not matching")


def test_a_list_on_standard_input_reaches_every_shard(tmp_path):
    (tmp_path / "tree").mkdir()
    for number in range(20):
        (tmp_path / "tree" / str(number)).write_bytes(b"caf\xe9")
    arguments = "--shards 3 -- -f latin1 --files-from - -- tree copy".split()
    listed = b"".join(b"tree/%d\0" % number for number in range(12))
    subprocess.run([sys.executable, SCRIPT, "--unishift", UNISHIFT, *arguments], cwd=tmp_path, input=listed, check=True)
    assert [file.read_bytes() for file in (tmp_path / "copy").glob("[0-9]*")] == ["café".encode()] * 12
