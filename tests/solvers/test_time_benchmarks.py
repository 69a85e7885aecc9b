"""Runs in time beside published benchmarks."""

import math
from pathlib import Path

import drawings
import numpy as np
import pytest
from cavities import cavity

import femflow as ff

MESHES = Path(__file__).parents[2] / "meshes"


@pytest.mark.slow
def test_the_8_to_1_cavity_oscillates_as_the_benchmark_does(agrees):
    """In the benchmark's unit, time is ours times √(Ra Pr)."""
    unit = math.sqrt(3.4e5 * 0.71)
    case = cavity(3.4e5, length=8, initial__flow="steady", time={"end": 1000 / unit, "average_from": 900 / unit})
    result = ff.solve(case.updated({"solver.resolution": 2}))
    agrees("8:1 cavity at Ra 3.4 × 10⁵: mean Nu", result.nusselt_overall.value, 4.57946, 1e-3)
    agrees("The same: period", unit / result.frequency.value, 3.4115, 5e-3)
    assert result.balance["energy"] < 1e-6


def peak(times, values):
    """Of the parabola through the three highest steps."""
    top = np.argmax(values[1:-1]) + 1
    curve = np.polynomial.Polynomial.fit(times[top - 1 : top + 2], values[top - 1 : top + 2], 2)
    return curve(curve.deriv().roots()[0])


def cylinder(folder, changes):
    """The example's mesh is for a steady flow. This one has cells half as large in the wake."""
    script = drawings.written(folder, (MESHES / "cylinder.geo").read_text("utf-8").replace("far = 0.04", "far = 0.02"))
    case = ff.load(MESHES / "cylinder.toml", {"geometry.file": script, "boundary.cylinder.temperature": None} | changes)
    result = ff.solve(case)
    return result, result.history["time"], *(20 * result.history[f"boundaries.cylinder.force_{a}"] for a in "xy")


@pytest.mark.slow
def test_vortices_are_shed_as_in_schaefer_and_tureks_case_2d_2(agrees, tmp_path):
    result, times, drag, lift = cylinder(
        tmp_path, {"boundary.inlet.velocity": 1, "initial.flow": "steady", "time": {"end": 6, "average_from": 5}}
    )
    late = times > 5
    found = peak(times[late], drag[late]), 0.1 * result.frequency.value
    agrees("Cylinder 2D-2 and 2D-3: drag and Strouhal number", found, [3.227, 0.3018], 5e-3)
    agrees("The same: lift and pressure difference", peak(times[late], lift[late]), 0.9866, 0.02)


@pytest.mark.slow
def test_schaefer_and_tureks_case_2d_3(agrees, tmp_path):
    result, times, drag, lift = cylinder(
        tmp_path, {"boundary.inlet.velocity": {"formula": "sin(pi*t/8)"}, "time.end": 8}
    )
    grid = result.series.grid(-1)
    front, back = (
        grid.values["pressure"][np.linalg.norm(grid.points - [x, 0.2, 0], axis=1).argmin()] for x in (0.15, 0.25)
    )
    agrees("Cylinder 2D-2 and 2D-3: drag and Strouhal number", peak(times, drag), 2.9509, 5e-3)
    agrees("The same: lift and pressure difference", [peak(times, lift), front - back], [0.47795, -0.1116], 0.02)
