"""The developing flow in the coil: the whole command beside OpenFOAM."""

from __future__ import annotations

import json

import numpy as np

import femflow as ff
from benchmarks import peer_coil
from benchmarks.timing import DATA, fastest, femflow, print_table

CASE = DATA / "coil.toml"
#: The case's right values: `nusselt_overall`, and the friction factor between its stations.
RIGHT = [12.79, 0.2270]


def run() -> None:
    case = ff.load(CASE)
    command = fastest(lambda: femflow("run", CASE))
    peer, peer_values = peer_coil.solve(case)
    result = json.loads(command.output)
    overall = {name: entry["value"] for name, entry in result["quantities"].items()}
    first, second = (station["quantities"]["pressure"]["value"] for station in result["stations"])
    slope = (first - second) / np.ptp(case.report.stations)
    friction = overall["friction_factor"] * slope * case.passage.length / overall["pressure_drop"]
    runs = [
        ("The whole `femflow run`, with its error estimate", command.cpu, [overall["nusselt_overall"], friction]),
        ("OpenFOAM, without one", peer, peer_values),
    ]
    rows = [
        (
            name,
            f"{cpu:.2f}",
            f"{cpu / peer:.3f}",
            *(f"{100 * (a / b - 1):+.2f} %" for a, b in zip(found, RIGHT, strict=True)),
        )
        for name, cpu, found in runs
    ]
    print_table(["", "CPU, s", "Ratio", "Deviation of Nu", "Deviation of f"], rows)
