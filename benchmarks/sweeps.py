"""A point of a sweep beside a single solve, for a cavity and for an imported 3D mesh."""

from __future__ import annotations

from functools import partial

from benchmarks.timing import DATA, fastest, femflow, print_table
from benchmarks.tube import first_solve

ROOT = DATA.parent.parent
POINTS = 40
#: Each case, with the key that is swept and its range.
SWEEPS = {
    "A cavity of water, Ra from 10⁴ to 10⁶": (
        ROOT / "femflow" / "cli" / "templates" / "cavity.toml",
        'physics.gravity={{start=0.9, stop=90, count={}, spacing="log"}}',
    ),
    "`meshes/heat_sink.toml`, Re from 100 to 400": (
        ROOT / "meshes" / "heat_sink.toml",
        'boundary.inlet.reynolds={{start=100, stop=400, count={}, spacing="log"}}',
    ),
}


def run() -> None:
    rows = []
    for name, (case, factor) in SWEEPS.items():
        command, solve = fastest(partial(femflow, "run", case), 2).cpu, first_solve(case, {}, 2)
        point = femflow("sweep", case, f"--set=sweep.factors.{factor.format(POINTS)}").cpu / POINTS
        rows.append((name, f"{command:.2f}", f"{solve:.2f}", f"{point:.2f}", f"{point / solve:.2f}"))
    header = ["CPU, s", "The whole `femflow run`", "`ff.solve`", f"A point of {POINTS}, start-up included"]
    print_table([*header, "Point over solve"], rows)
