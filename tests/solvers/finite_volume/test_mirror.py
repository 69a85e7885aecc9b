from mpi4py import MPI

import numpy as np
import pytest

import femflow as ff
from femflow.solvers import choice

SMALL = {"geometry.cylinders": 1, "solver.resolution": 1, "solver.tolerance": 1e-3, "inlet.mass_flow": 0.8}


@pytest.fixture(scope="module")
def case(data):
    return ff.load(data / "jacket.toml", SMALL).updated(
        {"physics.boiling": None, "boundary.liner.heat_flux": 1e4, "boundary.head.heat_flux": 2e5}
    )


@pytest.fixture(scope="module")
def half(case):
    return ff.solve(case)


def test_half_a_jacket_gives_the_numbers_of_the_whole(case, half):
    whole = ff.solve(case.updated({"physics.gravity": [0, 1e-9, -9.81]}))
    assert whole.to_dict()["solver"]["cells"] == 2 * half.to_dict()["solver"]["cells"]
    for name in ("pressure_drop", "heat_flow", "reynolds", *(f"hole_{number}_mass_flow" for number in range(1, 5))):
        assert half.quantities[name].value == pytest.approx(whole.quantities[name].value, rel=0.02), name


def test_the_fields_of_half_a_jacket_are_mirrored_onto_the_whole(half):
    grid = half.fields.grid()
    points = grid.points.round(9)
    order, image = np.lexsort(points.T), np.lexsort((points * [1, -1, 1]).T)
    assert points[:, 1].min() == pytest.approx(-0.058)
    assert grid.values["velocity"][image] * [1, -1, 1] == pytest.approx(grid.values["velocity"][order], abs=1e-9)
    hottest = grid.points[grid.values["temperature"].argmax()]
    place = [half.quantities[f"hottest_point_{axis}"].value for axis in "xyz"]
    assert np.abs(hottest) == pytest.approx(np.abs(place))


def test_a_flux_that_differs_from_side_to_side_is_solved_whole(case):
    result = ff.solve(case.updated({"boundary.head.heat_flux": lambda x, y, z, t: np.where(y < 0, 2e5, 0.0)}))
    assert result.hottest_point_y.value < 0


def test_a_first_guess_that_breaks_the_boundary_conditions_leaves_no_trace(case):
    """As one from the nearest nodes of a coarser mesh does."""
    conditions = choice.read(case, MPI.COMM_SELF)
    on_mesh = choice.method_named("rans", conditions, MPI.COMM_SELF).problem(1, conditions)
    plain = on_mesh.solve().quantities
    on_mesh._problem.state.velocity += 0.2
    on_mesh._problem.state.pressure += 500 * on_mesh._problem.graph.points[2] / 0.08
    on_mesh.adapt(conditions)
    again = on_mesh.solve().quantities
    for name in ("pressure_drop", "heat_transfer_coefficient", "hole_1_mass_flow"):
        assert again[name] == pytest.approx(plain[name], rel=3e-3), name
