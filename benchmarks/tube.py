"""The microtube: one solve, the whole command, sensitivities and a sweep."""

from __future__ import annotations

import json
import sys
import tempfile
from pathlib import Path

import numpy as np

import femflow as ff
from benchmarks import peer_tube
from benchmarks.timing import DATA, Cost, fastest, femflow, print_table, timed

CASE = DATA / "microtube.toml"
#: The case's right values, in the order of `peer_tube.solve`.
RIGHT = [39391.5, 5.4640, 4.5945, 4.3699, 4.7294]
POINTS = 120
TEN_KEYS = [
    *(f"inlet.{key}" for key in ("reynolds", "temperature")),
    "wall.heat_flux",
    *(f"fluid.{key}" for key in ("density", "viscosity", "conductivity", "heat_capacity")),
    *(f"fluid.particles.{key}" for key in ("volume_fraction", "diameter", "conductivity")),
]
#: In a new process, with the modules imported beforehand and nothing kept from an earlier solve.
FIRST_SOLVE = """
import json, sys, time
import femflow as ff, femflow.solvers.run, femflow.solvers.finite_element.straight, gmsh
case = ff.load(sys.argv[1], json.loads(sys.argv[2]))
start = time.process_time()
ff.solve(case)
print(time.process_time() - start)
"""


def first_solve(case: Path, changes: dict[str, object], times: int = 5) -> float:
    command = sys.executable, "-c", FIRST_SOLVE, case, json.dumps(changes)
    return min(float(timed(*command).output) for _ in range(times))


def _sweeps(points: int, times: int) -> list[Cost]:
    """On one rank and on two."""
    factor = f"--set=sweep.factors.inlet.reynolds={{start=400, stop=2000, count={points}}}"
    runs = ([femflow("sweep", CASE, factor, ranks=ranks) for _ in range(times)] for ranks in (1, 2))
    return [min(costs, key=lambda cost: cost.wall) for costs in runs]


def _deviation(values: list[float]) -> str:
    return f"{100 * np.abs(np.divide(values, RIGHT) - 1).max():.3f} %"


def run() -> None:
    case = ff.load(CASE)
    with tempfile.TemporaryDirectory() as empty:
        compiling = femflow("run", DATA / "nanofluid.toml", environment={"FEMFLOW_CACHE_DIR": empty})
    command = fastest(lambda: femflow("run", CASE), 5)
    bare = fastest(lambda: timed(sys.executable, "-c", "import mpi4py.MPI, dolfinx.fem.petsc"), 5)
    peer, peer_values = min(peer_tube.solve(case) for _ in range(5))
    solve = first_solve(CASE, {})
    result = json.loads(command.output)
    first, *others = (station["quantities"] for station in result["stations"])
    entries = [first["pressure"], *(station["nusselt"] for station in others), result["quantities"]["nusselt_overall"]]
    ours = _deviation([entry["value"] for entry in entries])
    sweeps = {POINTS: _sweeps(POINTS, 5), 10 * POINTS: _sweeps(10 * POINTS, 1)}
    particles = {"material": "Al2O3", "volume_fraction": 0.02, "diameter": 4e-8, "conductivity": 27}
    plain = first_solve(CASE, {"fluid.particles": particles})
    extra = first_solve(CASE, {"fluid.particles": particles, "report.sensitivities": TEN_KEYS}) - plain
    rows = [
        ("`ff.solve`, with its error estimate", solve, "OpenFOAM, without one", peer),
        (f"A point of a {POINTS}-point sweep, start-up included", sweeps[POINTS][0].cpu / POINTS, "OpenFOAM", peer),
        ("The whole `femflow run`", command.cpu, "`import dolfinx.fem.petsc`", bare.cpu),
        ("Ten sensitivities, with their errors", extra, "The solve itself", plain),
    ]
    table = [(what, f"{cpu:.3f}", other, f"{its:.3f}", f"{cpu / its:.2f}") for what, cpu, other, its in rows]
    print_table(["femflow", "CPU, s", "Beside", "CPU, s", "Ratio"], table)
    print(f"\n- Largest deviation from the right values: femflow {ours}, OpenFOAM {_deviation(peer_values)}.")
    for points, (one, two) in ((points, [cost.wall for cost in pair]) for points, pair in sweeps.items()):
        print(
            f"- {points:,} points take {one:.1f} s on one rank and {two:.1f} s on two: {one / two:.2f} times as fast."
        )
    print(f"- `femflow run` peaks at {command.megabytes:.0f} MB. With an empty cache it takes {compiling.wall:.0f} s.")
