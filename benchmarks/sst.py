"""The developed friction of a pipe with k-ω SST, resolved to the wall, beside OpenFOAM."""

from __future__ import annotations

import json
import tempfile
import time
import tomllib
from pathlib import Path

import femflow as ff
from benchmarks import peer_turbulent
from benchmarks.peer_turbulent import DEVELOPED, LENGTH, REYNOLDS, Settings
from benchmarks.timing import fastest, femflow, print_table

CASE = f"""
geometry = {{ kind = "tube", diameter = 1, length = {LENGTH} }}
fluid = {{ density = 1, viscosity = {1 / REYNOLDS}, conductivity = 0.01, heat_capacity = 1000 }}
inlet = {{ velocity = 1, temperature = 300 }}
physics = {{ turbulence = "k-omega-sst" }}
report = {{ stations = [{DEVELOPED}] }}
"""
#: The cheapest found that stay within 1 % of the fine one; and that.
CHEAP = Settings(along=12, radial=80, core=0, iterations=300, stretching=2000)
FINE = Settings(along=24, radial=200, core=0, iterations=2000, stretching=3000, relaxation=0.97)


def _solve(*options: str) -> tuple[float, float]:
    """CPU seconds, and the friction factor."""
    with tempfile.TemporaryDirectory() as name:
        (case := Path(name) / "pipe.toml").write_text(CASE, "utf-8")
        command = fastest(lambda: femflow("run", case, *options))
    drop = json.loads(command.output)["stations"][0]["quantities"]["pressure"]["value"]
    return command.cpu, 2 * drop / (LENGTH - DEVELOPED)


def _solve_in_a_script(mesh: int) -> tuple[float, float]:
    """The same for one mesh, in a program that has solved a case before."""
    case, runs = ff.Case.from_dict(tomllib.loads(CASE)).updated({"solver.resolution": mesh}), []
    for _ in range(4):
        start = time.process_time()
        drop = ff.solve(case).stations[0].pressure.value
        runs.append((time.process_time() - start, 2 * drop / (LENGTH - DEVELOPED)))
    return min(runs)


def run() -> None:
    ours = {f"`ff.solve` on mesh {mesh}": _solve_in_a_script(mesh) for mesh in (1, 2)}
    ours |= {f"`femflow run` on mesh {mesh}": _solve("--set", f"solver.resolution={mesh}") for mesh in (1, 2)}
    ours["`femflow run`, with error bars"] = _solve()
    peer, fine = min(peer_turbulent.solve(CHEAP) for _ in range(3)), peer_turbulent.solve(FINE)
    found = ours | {f"OpenFOAM, {CHEAP.cells:,} cells": peer, f"OpenFOAM, {FINE.cells:,} cells": fine}
    rows = [
        [name, f"{friction:.5f}", f"{100 * (friction / fine[1] - 1):+.1f} %", f"{cpu:.2f}", f"{cpu / peer[0]:.1f}"]
        for name, (cpu, friction) in found.items()
    ]
    print_table(["Run", "f", "From OpenFOAM's fine mesh", "CPU, s", "Ratio to OpenFOAM's cheapest"], rows)
