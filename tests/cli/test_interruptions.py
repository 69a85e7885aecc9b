"""Ctrl-C and a full disk in a real run: one line, and the earlier result stays whole."""

import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

#: Runs the command with a disk that fills once the fields have begun.
FULL_DISK = """
import errno, sys
from femflow.cli import main
from femflow.results.fields import Grid

def fill(self, path):
    path.write_text("the first bytes")
    raise OSError(errno.ENOSPC, "No space left on device", str(path))

Grid.write = fill
sys.exit(main(sys.argv[1:]))
"""


@pytest.fixture
def earlier(data, tmp_path):
    return Path(shutil.copytree(data / "format-1" / "tube", tmp_path / "out"))


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_full_disk(python, data, earlier, ranks):
    run = python("-c", FULL_DISK, "run", data / "microtube.toml", "--out", earlier, ranks=ranks)
    assert run.returncode == 1
    assert run.stderr.count("No space left on device") == 1 and "Traceback" not in run.stderr
    assert contents(earlier) == contents(data / "format-1" / "tube")


@pytest.mark.parametrize("ranks", [1, 2])
def test_ctrl_c(data, earlier, ranks):
    search = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    launcher = [shutil.which("mpirun", path=search), "-n", "2"] if ranks > 1 else []
    slow = ["run", data / "nanofluid.toml", "--set", "solver.tolerance=1e-9", "--out", earlier]
    with subprocess.Popen(
        [*launcher, sys.executable, "-m", "femflow", *slow],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job ignores it
    ) as run:
        assert any(line.startswith("Mesh 3") for line in run.stderr)
        os.killpg(run.pid, signal.SIGINT)
        said = run.stderr.read()
    assert run.returncode != 0
    assert said.count("interrupted") == 1 and "Traceback" not in said, said
    assert contents(earlier) == contents(data / "format-1" / "tube")
