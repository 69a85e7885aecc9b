"""Round-off decides nothing: inputs that differ by parts in 10¹³ take the same meshes and get the same error bars."""

from mpi4py import MPI

import drawings
import graetz
import numpy as np
import passages
import pytest

import femflow as ff
from femflow.solvers import reuse

WATER = {"density": 1000.0, "viscosity": 1e-3, "conductivity": 0.8, "heat_capacity": 4000.0, "expansion": 2e-4}
TURBULENT = {"physics.turbulence": "rng-k-epsilon", "inlet.reynolds": 5e4, "wall": {"heat_flux": 1e5}}


def marched_plates(_):
    case = graetz.case("plates", "temperature", [1e-3, 5e-3, 5e-2], 0.005)
    return case.updated({"solver.method": "march"})


def cavity(_):
    walls = {side: {"type": "wall", "temperature": t} for side, t in (("left", 302.0), ("right", 300.0))}
    return ff.Case(geometry=ff.Cavity(width=0.01, height=0.01), fluid=WATER, boundary=walls, physics={"gravity": 9.81})


def mesh(folder):
    boundary = drawings.DUCT | {"wall": {"type": "wall", "temperature": 310.0}}
    return drawings.case_on(drawings.written(folder, drawings.strip()), boundary, solver={"tolerance": 0.02})


def boiling(_):
    changes = {"geometry": passages.TUBE, "fluid": {"base": "water", "conductivity": 0.68}, "inlet.temperature": 360.0}
    return passages.case().updated(
        TURBULENT | changes | {"inlet.reynolds": 1.5e5, "wall.heat_flux": 3e5, "physics.boiling": "rpi"}
    )


CASES = {
    "march": marched_plates,
    "march of a coil": lambda _: passages.case("march"),
    "developed": lambda _: passages.case("developed"),
    "tube": lambda _: passages.case(geometry=passages.TUBE, report__stations=[0.1, 0.5]),
    "cavity": cavity,
    "mesh": mesh,
    "rans": lambda _: passages.case(geometry=passages.TUBE).updated(TURBULENT),
    "boiling": boiling,
    "3D": lambda _: passages.case("full", 50, geometry=passages.CHANNEL, solver__tolerance=0.05),
}
QUICK = ["march", "developed", "tube", "cavity", "mesh", "rans"]


def bars(result):
    places = {"": result.quantities, **result.boundaries, **{s.position: s.quantities for s in result.stations}}
    return {(place, name): quantity.error for place, values in places.items() for name, quantity in values.items()}


@pytest.mark.parametrize(
    ("name", "runs"),
    [*((name, 3) for name in QUICK), *(pytest.param(name, 16, marks=pytest.mark.slow) for name in CASES)],
)
def test_inputs_that_differ_by_round_off_give_the_same_meshes_and_bars(name, runs, tmp_path):
    case = CASES[name](tmp_path)
    keys = ["fluid.conductivity", *["inlet.reynolds"] * (case.inlet is not None)]
    results = []
    for parts in range(runs):
        reuse.forget(MPI.COMM_WORLD)  # or each would start from the last one's solution
        results.append(ff.solve(case.updated({key: case.value(key) * (1 + parts * 1e-13) for key in keys})))
    assert len({tuple(level["cells"] for level in result.refinement) for result in results}) == 1
    errors = [bars(result) for result in results]
    assert all(found.keys() == errors[0].keys() for found in errors)
    spreads = {key: (min(e[key] for e in errors), max(e[key] for e in errors)) for key in errors[0]}
    assert {key: ends for key, ends in spreads.items() if ends[1] > 1.1 * ends[0]} == {}
    assert np.isfinite(list(errors[0].values())).all()
