import os
import shutil
import tempfile

import pytest


@pytest.fixture
def empty_folder(monkeypatch):
    """Runs a scenario in a folder that every user can reach, with the command on the path."""
    umask = os.umask(0o022)
    with tempfile.TemporaryDirectory() as top:
        os.chmod(top, 0o755)
        shutil.copy(os.environ["UNISHIFT"], f"{top}/unishift")
        os.mkdir(f"{top}/scenario")
        monkeypatch.setenv("PATH", f"{top}:{os.environ['PATH']}")
        monkeypatch.chdir(f"{top}/scenario")
        yield
    os.umask(umask)
