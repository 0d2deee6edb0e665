"""The guide's commands give the output that it shows."""

import re
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def test_the_guide_is_true(empty_folder):
    subprocess.run([ROOT / "scripts/example_archive.py", "archive"], check=True)
    originals = {path: path.read_bytes() for path in Path("archive").glob("*/*")}
    steps = re.findall(r"(?ms)^\$ (.*?)\n(.*?)(?=^\$ |^```)", (ROOT / "docs/guide.md").read_text())
    assert len(steps) > 10
    for command, shown in steps:
        output = subprocess.run(f"{command} 2>&1", shell=True, capture_output=True, text=True).stdout
        output = output.replace(str(Path.cwd()), "/home/you")
        # The size of the compressed file is zlib's affair.
        found, due = (re.sub(r"(?m)^binary .*", "", text) for text in (output, shown.removeprefix("…\n")))
        assert found.endswith(due) if shown.startswith("…") else found == due, command
    assert originals == {path: path.read_bytes() for path in Path("archive").glob("*/*")}
