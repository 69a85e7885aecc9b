"""Time a command, and print a table."""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

DATA = Path(__file__).parent.parent / "tests" / "data"
_ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
#: Python keeps its compiled modules, as it does for any installed program.
_AS_INSTALLED = {"PYTHONDONTWRITEBYTECODE": ""}


@dataclass(frozen=True)
class Cost:
    cpu: float
    wall: float
    megabytes: float
    output: str


def timed(*command: object, environment: Mapping[str, str] | None = None) -> Cost:
    """User plus system seconds of a command and its children, on one thread a process."""
    words = [str(word) for word in command]
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        start = time.perf_counter()
        variables = {**os.environ, **_ONE_THREAD, **_AS_INSTALLED, **(environment or {})}
        process = subprocess.Popen(words, stdout=output, stderr=errors, env=variables)
        _, status, use = os.wait4(process.pid, 0)
        wall, process.returncode = time.perf_counter() - start, status
        output.seek(0)
        errors.seek(0)
        if status:
            raise RuntimeError(f"{' '.join(words)} failed:\n{output.read()[-500:]}{errors.read()[-1000:]}")
        return Cost(use.ru_utime + use.ru_stime, wall, use.ru_maxrss / 1024, output.read())


def femflow(*arguments: object, ranks: int = 1, environment: Mapping[str, str] | None = None) -> Cost:
    """The whole command, with its output in a new folder."""
    search = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    launcher = [shutil.which("mpirun", path=search), "-n", ranks] if ranks > 1 else []
    with tempfile.TemporaryDirectory() as folder:
        command = [*launcher, sys.executable, "-m", "femflow", *arguments, "--json", "--out", folder]
        return timed(*command, environment=environment)


def fastest(run: Callable[[], Cost], times: int = 3) -> Cost:
    """The run least disturbed by the machine's other work."""
    return min((run() for _ in range(times)), key=lambda cost: cost.cpu)


def print_table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    """In Markdown, as docs/performance.md has it."""
    for row in [header, ["---"] * len(header), *rows]:
        print(f"| {' | '.join(row)} |", flush=True)
