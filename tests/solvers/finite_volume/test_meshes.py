"""Turbulent flow on imported meshes, in parallel, and from checkpoints."""

import json

import numpy as np
import pytest

import femflow as ff
from femflow.correlations.turbulent import petukhov
from femflow.errors import ConvergenceError, InputError
from femflow.solvers.finite_volume import iteration


def polygon(corners, names, size, extra=""):
    """A drawing whose sides have these names."""
    count, groups = len(corners), {}
    lines = [f"Point({i + 1}) = {{{x}, {y}, 0, {size}}};" for i, (x, y) in enumerate(corners)]
    for i, name in enumerate(names):
        lines.append(f"Line({i + 1}) = {{{i + 1}, {(i + 1) % count + 1}}};")
        groups.setdefault(name, []).append(str(i + 1))
    lines += [f"Curve Loop(1) = {{1:{count}}};", "Plane Surface(1) = {1};", 'Physical Surface("fluid") = {1};']
    lines += [f'Physical Curve("{name}") = {{{", ".join(sides)}}};' for name, sides in groups.items() if name]
    return "\n".join([*lines, extra, ""])


def strip(size, length=20, bottom=None, extra=""):
    return polygon([(0, 0), (length, 0), (length, 1), (0, 1)], [bottom, "outlet", "wall", "inlet"], size, extra)


#: A block with a heat source on half of a channel's top wall.
BLOCK = polygon(
    [(0, 0), (12, 0), (12, 1), (9, 1), (3, 1), (0, 1)],
    ["wall", "outlet", "wall", None, "wall", "inlet"],
    0.15,
    """Point(7) = {9, 2, 0, 0.3}; Point(8) = {3, 2, 0, 0.3};
    Line(7) = {4, 7}; Line(8) = {7, 8}; Line(9) = {8, 5};
    Curve Loop(2) = {7, 8, 9, -4}; Plane Surface(2) = {2};
    Physical Surface("block") = {2}; Physical Curve("lid") = {7, 8, 9};""",
)
HEATED_BLOCK = {
    "solid.block": {"conductivity": 20, "heat_source": 500},
    "boundary.lid": {"type": "wall", "temperature": 310},
}


@pytest.mark.parametrize("cells", ["", "Recombine Surface{1};"], ids=["triangles", "quadrilaterals"])
def test_an_axisymmetric_drawing_agrees_with_the_tube(duct, drawn, cells):
    result = ff.solve(duct(geometry=drawn(strip(0.15, 40, extra=cells), axisymmetric=True)))
    tube = ff.solve(duct(changes={"geometry.length": 40}))
    for name in ("pressure_drop", "nusselt_overall"):
        assert result.quantities[name].value == pytest.approx(tube.quantities[name].value, rel=0.05)
    for name in ("reynolds", "mass_flow", "heat_flow", "outlet_temperature"):
        assert result.quantities[name].value == pytest.approx(tube.quantities[name].value, rel=1e-6)


def test_a_slanted_plane_of_symmetry_changes_nothing(duct, drawn):
    grid = "Transfinite Curve{1, 3} = 21; Transfinite Curve{2, 4} = 7; Transfinite Surface{1}; Recombine Surface{1};"
    turned = "Rotate {{0, 0, 1}, {0, 0, 0}, 0.6} {Surface{1};}\n"
    level, slanted = (
        ff.solve(duct(geometry=drawn(strip(1, 20, "middle", extra)), changes={"boundary.middle.type": "symmetry"}))
        for extra in (grid, turned + grid)
    )
    assert slanted.pressure_drop.value == pytest.approx(level.pressure_drop.value, rel=1e-3)


def test_tetrahedra_give_the_friction_of_a_pipe(duct, tetrahedral_pipe):
    result = ff.solve(duct(geometry=tetrahedral_pipe(6, 6), diameter=1))
    wall = result.boundaries["wall"]
    assert 8 * wall["force_x"].value / wall["area"].value / (5 * 9) == pytest.approx(petukhov(5e4), rel=0.07)
    assert max(result.balance.values()) < 1e-5
    assert wall["min_y_plus"].value < wall["y_plus"].value < wall["max_y_plus"].value


def test_two_streams_mix_and_leave_by_two_outlets(duct, drawn):
    corners = [(0, 0), (12, 0), (12, -5), (13, -5), (13, 0), (18, 0), (18, 1), (4, 1), (4, 4), (3, 4), (3, 1), (0, 1)]
    names = ["wall", "wall", "branch", "wall", "wall", "outlet", "wall", "wall", "side", "wall", "wall", "inlet"]
    side = {"type": "inlet", "velocity": 1, "temperature": 340}
    changes = {"boundary.side": side, "boundary.branch.type": "outlet", "wall.heat_flux": None}
    result = ff.solve(duct(geometry=drawn(polygon(corners, names, 0.15)), changes=changes))
    assert result.outlet_temperature.value == pytest.approx(310, abs=1e-3)
    assert all(result.boundaries[name]["mass_flow"].value < 0 for name in ("outlet", "branch"))
    temperature = result.fields.temperature.x.array
    assert 300 - 0.1 < temperature.min() < temperature.max() < 340 + 0.1


def test_an_outlet_inside_a_recirculation_survives_and_warns(duct, drawn):
    corners = [(0, 1), (4, 1), (4, 0), (7, 0), (7, 2), (0, 2)]
    geometry = drawn(polygon(corners, ["wall", "wall", "wall", "outlet", "wall", "inlet"], 0.12))
    result = ff.solve(duct(geometry=geometry))
    assert any("turns back in through outlet" in warning for warning in result.warnings)
    assert max(result.balance.values()) < 1e-3


@pytest.mark.parametrize(("reynolds", "words"), [(4e3, "y+ is below"), (5e6, "y+ is above")])
def test_a_first_cell_outside_the_range_of_y_plus_warns(duct, drawn, reynolds, words):
    result = ff.solve(duct(reynolds, geometry=drawn(strip(0.12, 6), axisymmetric=True)))
    assert any(warning.startswith(words) for warning in result.warnings)


def test_a_solid_shares_its_heat_between_the_fluid_and_its_lid(duct, drawn):
    result = ff.solve(duct(geometry=drawn(BLOCK), changes=HEATED_BLOCK))
    wetted, lid = (result.boundaries[name]["heat_flow"].value for name in ("fluid-solid interface", "lid"))
    assert wetted > 0 > lid
    assert wetted - lid == pytest.approx(500 * 6, rel=1e-4)
    assert result.balance["energy"] < 1e-4


def test_refining_on_request_gives_errors(duct, drawn):
    result = ff.solve(duct(2e5, geometry=drawn(strip(0.25, 10), axisymmetric=True), changes={"solver.refine": True}))
    assert 0 < result.pressure_drop.error < 0.15 * result.pressure_drop.value
    assert "halves y+" in result.solver["error_covers"]


def test_a_closed_domain_is_refused():
    sides = {"left": {"type": "wall", "temperature": 300}}
    content = {"geometry": {"kind": "cavity", "width": 1, "height": 1}, "fluid": {"base": "water"}, "boundary": sides}
    with pytest.raises(InputError, match="forced flow only"):
        ff.solve(ff.Case.from_dict(content | {"physics": {"turbulence": "rng-k-epsilon"}}))


SOLVE = """
import json, sys
import femflow as ff
from mpi4py import MPI
result = ff.solve(ff.Case.from_dict(json.loads(sys.argv[1])))
grid = result.fields.grid()
if MPI.COMM_WORLD.rank == 0:
    print(json.dumps(result.to_dict() | {"hottest": grid.values["temperature"].max()}))
"""


def on_ranks(python, case, ranks):
    done = python("-c", SOLVE, json.dumps(case.to_dict()), ranks=ranks, timeout=300)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def test_three_ranks_give_the_same_numbers_though_some_have_no_solid(duct, drawn, python):
    case = duct(geometry=drawn(BLOCK), changes=HEATED_BLOCK)
    alone, shared = ff.solve(case), on_ranks(python, case, 3)
    for name, quantity in alone.quantities.items():
        assert shared["quantities"][name]["value"] == pytest.approx(quantity.value, rel=5e-4)
    assert shared["hottest"] == pytest.approx(alone.fields.temperature.x.array.max(), rel=1e-5)


def test_a_checkpoint_resumes_an_interrupted_solve_and_on_other_ranks(duct, tmp_path, monkeypatch, python):
    case = duct(changes={"inlet.profile": "uniform", "solver.resolution": 2})
    plain, kept = ff.solve(case), case.updated({"solver.checkpoint": str(tmp_path / "state.npz")})
    with monkeypatch.context() as patch:
        patch.setattr(iteration, "MOST_ITERATIONS", 30)
        with pytest.raises(ConvergenceError):
            ff.solve(kept)
    resumed = ff.solve(kept)
    assert resumed.solver["iterations"] < plain.solver["iterations"] - 10
    again = on_ranks(python, kept, 2)
    assert again["solver"]["iterations"] < 10
    found = [resumed.pressure_drop.value, again["quantities"]["pressure_drop"]["value"]]
    assert np.allclose(found, plain.pressure_drop.value, rtol=5e-4)


def test_a_checkpoint_of_another_flow_rate_is_only_a_first_guess(duct, tmp_path):
    case = duct(changes={"solver.resolution": 1, "solver.checkpoint": str(tmp_path / "state.npz")})
    ff.solve(case)
    faster = case.updated({"inlet.velocity": 5})
    cold = ff.solve(faster.updated({"solver.checkpoint": None}))
    assert ff.solve(faster).pressure_drop.value == pytest.approx(cold.pressure_drop.value, rel=1e-3)
