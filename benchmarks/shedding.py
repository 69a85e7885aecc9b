"""Vortex shedding, Schäfer and Turek's case 2D-2: the whole command beside OpenFOAM, at equal accuracy."""

from __future__ import annotations

import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
from scipy.interpolate import CubicSpline

import femflow as ff
from benchmarks import peer_shedding
from benchmarks.timing import print_table, timed

HERE = Path(__file__).parent
#: In place of the example's cell sizes, which are for a steady flow.
SIZES = {"far = 0.04": "far = 0.025", "near = 0.005": "near = 0.006"}
#: The largest drag and lift coefficients and the Strouhal number, by FeatFlow.
RIGHT = [3.227, 0.9866, 0.3018]


def deviations(times: np.ndarray, drag: np.ndarray, lift: np.ndarray) -> np.ndarray:
    """In percent, over the last whole period of the forces in newtons per metre."""
    drag_curve, lift_curve = (CubicSpline(times, 20 * force) for force in (drag, lift))
    rising = [root for root in lift_curve.roots(extrapolate=False) if lift_curve(root, 1) > 0]
    period = np.linspace(*rising[-2:], 2000)
    found = drag_curve(period).max(), lift_curve(period).max(), 0.1 / np.ptp(period)
    return 100 * (np.divide(found, RIGHT) - 1)


def _solve() -> tuple[float, np.ndarray]:
    """As `peer_shedding.solve`."""
    script = (HERE.parent / "meshes" / "cylinder.geo").read_text("utf-8")
    for size, other in SIZES.items():
        script = script.replace(size, other)
    with tempfile.TemporaryDirectory() as name:
        case, out = shutil.copy(HERE / "shedding.toml", name), Path(name) / "out"
        (Path(name) / "cylinder.geo").write_text(script, "utf-8")
        cpu = timed(sys.executable, "-m", "femflow", "run", case, "--out", out).cpu
        history = ff.load_result(out).history
    return cpu, np.column_stack([history["time"], *(history[f"boundaries.cylinder.force_{axis}"] for axis in "xy")])


def run() -> None:
    runs = {"The whole `femflow run`": _solve(), "OpenFOAM": peer_shedding.solve()}
    peer = runs["OpenFOAM"][0]
    rows = [
        (who, f"{cpu:.0f}", f"{cpu / peer:.2f}", *(f"{miss:+.2f} %" for miss in deviations(*forces.T)))
        for who, (cpu, forces) in runs.items()
    ]
    print_table(["", "CPU, s", "Ratio", "Deviation of the drag", "Of the lift", "Of the Strouhal number"], rows)
