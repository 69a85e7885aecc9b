"""Fields at points and along lines, against closed forms, for each kind of geometry and method."""

import itertools
import json
import math

import numpy as np
import passages
import pint
import pytest
from pytest import approx

import femflow as ff
from femflow.geometry.centre_line import CentreLine

RADIUS, LENGTH, SPEED = 0.005, 0.2, 0.005
TUBE = ff.Case(
    geometry=ff.Tube(diameter=2 * RADIUS, length=LENGTH),
    fluid=passages.FLUID,
    inlet=ff.Inlet(velocity=SPEED, temperature=300, profile="developed"),
    wall=ff.Wall(heat_flux=1000),
    solver=ff.Solver(resolution=2),
    report=ff.Report(stations=[0.137]),
)
TURBULENT = {"physics.turbulence": "rng-k-epsilon", "inlet.velocity": 3, "inlet.profile": None, "solver.resolution": 1}
UNIT_FLUID = ff.Fluid(density=1, viscosity=1, conductivity=1, heat_capacity=1)


def in_tube(share=None, length=LENGTH, radius=RADIUS):
    """Points all over a tube along x, or at this share of its radius. Some lie on its two ends."""
    along, out, around = np.random.default_rng(0).random((3, 200))
    r, angle = radius * (out if share is None else share), 2 * np.pi * around
    return np.column_stack([length * (1.2 * along - 0.1).clip(0, 1), r * np.cos(angle), r * np.sin(angle)])


def poiseuille(points):
    return 2 * SPEED * (1 - (points[:, 1] ** 2 + points[:, 2] ** 2) / RADIUS**2)


def outside(result, points):
    return np.isnan(result.sample("temperature", points, outside="nan"))


@pytest.fixture(scope="module")
def tube():
    return ff.solve(TUBE)


def test_a_tube_that_was_solved_in_2d_takes_points_in_3d(tube):
    points = in_tube()
    assert tube.sample("velocity", points) == approx(np.outer(poiseuille(points), [1, 0, 0]), abs=1e-12)
    assert tube.sample("pressure", points) == approx(8e-3 * SPEED * (LENGTH - points[:, 0]) / RADIUS**2, abs=1e-9)
    assert tube.sample("temperature", (0.137, 0, -RADIUS)) == approx(tube.stations[0].wall_temperature.value, abs=1e-9)
    assert not outside(tube, in_tube(1)).any() and outside(tube, in_tube(1.0001)).all()


def test_the_values_are_those_of_the_dolfinx_function(tube):
    import dolfinx

    function, points = tube.fields.temperature, np.random.default_rng(1).random((50, 3)) * [0.01, RADIUS, 0]
    mesh = function.function_space.mesh
    near = dolfinx.geometry.compute_collisions_points(dolfinx.geometry.bb_tree(mesh, 2), points)
    cells = np.array([near.links(row)[0] for row in range(len(points))])
    assert tube.sample("temperature", points) == approx(function.eval(points, cells)[:, 0], abs=1e-10)


@pytest.mark.parametrize("geometry", [TUBE.geometry, ff.Plates(gap=2 * RADIUS, length=LENGTH)])
def test_a_vector_is_turned_or_mirrored_with_its_point(geometry):
    result = ff.solve(TUBE.updated({"geometry": geometry, "inlet.profile": "uniform"}))
    (u, v, w), below, beside = result.sample("velocity", [(0.002, 0.003, 0), (0.002, -0.003, 0), (0.002, 0, 0.003)])
    assert v < -1e-2 * SPEED and w == 0 and below == approx([u, -v, 0], abs=1e-15)
    assert beside == approx([u, 0, v] if geometry.kind == "tube" else result.sample("velocity", (0.002, 0)), abs=1e-15)


def test_a_line_and_the_ways_to_write_points(tube):
    distance, velocity = tube.sample_line("velocity", ("100 mm", "-5 mm"), (0.1, RADIUS), 5)
    assert distance == approx(np.linspace(0, 0.01, 5))
    assert velocity[:, 0] == approx(SPEED * np.array([0, 1.5, 2, 1.5, 0]), abs=1e-12)
    one = tube.sample("temperature", (0.1, 0.002))
    assert isinstance(one, float) and tube.sample("temperature", pint.Quantity([100, 2], "mm")) == approx(one)
    assert tube.sample("temperature", [(pint.Quantity(10, "cm"), 0.002)]) == approx([one])
    assert tube.sample("velocity", np.zeros((4, 5, 2))).shape == (4, 5, 3)
    assert tube.sample("temperature", np.zeros((0, 3))).shape == (0,)


def test_a_saved_result_gives_the_same(tube, tmp_path):
    tube.save(tmp_path)
    assert ff.load_result(tmp_path).sample("bejan", in_tube()) == approx(tube.sample("bejan", in_tube()), rel=1e-12)
    (tmp_path / "fields.vtu").unlink()
    with pytest.raises(ff.InputError, match=r"no fields\.vtu"):
        ff.load_result(tmp_path).sample("temperature", (0, 0))


@pytest.mark.parametrize("folder", ["tube", "benard", "hexahedra"])
def test_a_result_of_the_first_release(data, folder):
    result = ff.load_result(data / "format-1" / folder)
    grid = result.fields.grid()
    assert result.sample("temperature", grid.points) == approx(grid.values["temperature"], abs=1e-9)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda r: r.sample("temperature", [(0, 0), (100, 2)]), r"\(100, 2\) is outside the geometry.*metres"),
        (lambda r: r.sample("temprature", (0, 0)), "no field 'temprature'.*temperature"),
        (lambda r: r.sample("temperature", np.zeros((3, 7))), r"shape \(3, 7\)"),
        (lambda r: r.sample("temperature", [(0, 0), (0, 0, 0)]), "no points"),
        (lambda r: r.sample("temperature", ("1 kg", 0)), "coordinate cannot be read"),
        (lambda r: r.sample("temperature", np.array([0, math.nan])), "not a finite number"),
        (lambda r: r.sample("temperature", (0, 0), time=1), "steady result"),
        (lambda r: r.sample("temperature", (0, 0), outside="zero"), 'write "error"'),
        (lambda r: r.sample_line("temperature", (0, 0), (0.1, 0, 0)), "one point each"),
        (lambda r: r.sample_line("temperature", (0, 0), (0.1, 0), 1), "at least 2"),
    ],
)
def test_what_cannot_be_sampled_is_refused(tube, call, words):
    with pytest.raises(ff.InputError, match=words):
        call(tube)


def test_a_solid_wall_has_a_temperature_and_no_pressure():
    result = ff.solve(TUBE.updated({"geometry.wall_thickness": 0.002, "geometry.wall_conductivity": 1}))
    distance, temperature = result.sample_line("temperature", (0.1, RADIUS), (0.1, 0.007), 5)
    assert temperature - temperature[0] == approx(1000 * 0.007 * np.log1p(distance / RADIUS), rel=2e-3)
    pressure = result.sample("pressure", [(0.1, RADIUS), (0.1, 0.0051)], outside="nan")
    assert pressure == approx([0.16, math.nan], nan_ok=True)
    with pytest.raises(ff.InputError, match="outside the fluid"):
        result.sample("pressure", (0.1, 0.006))


def test_a_march_is_sampled_all_along_its_passage():
    result = ff.solve(TUBE.updated({"solver.method": "march"}))
    assert result.sample("velocity", in_tube())[:, 0] == approx(poiseuille(in_tube()), abs=5e-3 * SPEED)
    wall = result.sample("temperature", in_tube(1) * [0, 1, 1] + [0.137, 0, 0])
    assert wall.mean() == approx(result.stations[0].wall_temperature.value, abs=2e-3)
    assert not outside(result, in_tube(1)).any() and outside(result, in_tube(1.01)).all()
    with pytest.raises(ff.InputError, match="three coordinates"):
        result.sample("temperature", (0.1, 0))


@pytest.mark.parametrize(("pitch", "turns", "hand"), [(0.02, 2.2, "left"), (0.002, 1, "right")])
def test_a_coil_takes_global_coordinates(pitch, turns, hand):
    coil = ff.Coil(diameter=2 * RADIUS, coil_diameter=0.1, pitch=pitch, turns=turns, hand=hand)
    result = ff.solve(TUBE.updated({"geometry": coil, "solver.method": "developed", "inlet.velocity": 1e-5}))
    line, straight = CentreLine.of(coil), in_tube(length=coil.length - 0.004) + np.array([0.002, 0, 0])
    points = line.bend(straight)
    assert result.sample("position", points) == approx(straight[:, 0], abs=1e-9)
    creeping = np.outer(poiseuille(straight) / SPEED, [1e-5, 0, 0])
    assert result.sample("velocity", points) == approx(line.rotate(creeping, straight[:, 0]), abs=1e-6)
    assert not outside(result, line.bend(in_tube(1, coil.length))).any()
    assert outside(result, [(0, 0, 0), (0, 0, 0.01), (0.056, 0, 0), (0.05, 0, 1)]).all()


def test_finite_volumes_on_a_polygon_of_a_coils_wall():
    coil = ff.Coil(diameter=2 * RADIUS, coil_diameter=0.1, pitch=0.02, turns=0.5)
    result, line = ff.solve(TUBE.updated(TURBULENT | {"geometry": coil})), CentreLine.of(coil)
    wall = result.sample("temperature", line.bend(in_tube(1) * [0, 1, 1] + [0.137, 0, 0]))
    assert wall.mean() - 300 == approx(result.stations[0].wall_temperature.value - 300, rel=0.1)
    assert not outside(result, line.bend(in_tube(1, coil.length))).any()
    assert outside(result, line.bend(in_tube(1.1, coil.length))).all()
    with pytest.raises(ff.InputError, match="y_plus exists only on the walls"):
        result.sample("y_plus", (0.05, 0, 0))


def test_the_heater_in_a_channels_floor():
    channel = ff.Channel(width=0.02, height=0.01, length=0.1, heater_length=0.02, heater_width=0.01)
    changes = {"geometry": channel, "wall": None, "report": None, "boundary.heater": {"type": "wall", "heat_flux": 1e5}}
    result = ff.solve(TUBE.updated(TURBULENT | changes))
    left, right, ceiling = result.sample("temperature", [(0.05, -0.005, -2e-3), (0.05, -0.005, 2e-3), (0.05, 0.005, 0)])
    assert left == approx(right) and left > 301 and ceiling == approx(300, abs=0.01)


@pytest.mark.parametrize("order", [1, 2])
def test_conduction_in_tetrahedra_up_to_their_curved_wall(tmp_path, order):
    import gmsh

    gmsh.initialize(interruptible=False)
    try:
        gmsh.option.setNumber("General.Terminal", 0)
        gmsh.model.occ.addCylinder(0, 0, 0, 10, 0, 0, 5)
        gmsh.model.occ.synchronize()
        for dim, tag, name in [(2, 1, "side"), (2, 2, "hot"), (2, 3, "cold"), (3, 1, "fluid")]:
            gmsh.model.addPhysicalGroup(dim, [tag], name=name)
        gmsh.model.mesh.setSizeCallback(lambda *_: 2.5)
        gmsh.model.mesh.generate(3)
        gmsh.model.mesh.setOrder(order)
        gmsh.write(str(tmp_path / "rod.msh"))
    finally:
        gmsh.finalize()
    walls = {"side": {}, "hot": {"temperature": 310}, "cold": {"temperature": 300}}
    case = ff.Case(
        geometry=ff.Mesh(file=tmp_path / "rod.msh", unit="mm"),
        fluid=UNIT_FLUID,
        boundary={name: {"type": "wall", **wall} for name, wall in walls.items()},
        solver=ff.Solver(resolution=1),
    )
    result, points = ff.solve(case), np.vstack([in_tube(length=0.01), in_tube(1, 0.01)])
    assert result.sample("temperature", points) == approx(300 + 1000 * points[:, 0], abs=[0.05, 0.005][order - 1])
    assert outside(result, in_tube([1.15, 1.02][order - 1], 0.01)).all() and outside(result, (-1e-6, 0, 0))


def test_conduction_across_an_axisymmetric_mesh(tmp_path):
    (tmp_path / "ring.geo").write_text(
        'SetFactory("OpenCASCADE"); Rectangle(1) = {0, 1, 0, 0.4, 1}; MeshSize{:} = 0.1;'
        'Physical Surface("fluid") = {1};'
        'Physical Curve("inner") = {1}; Physical Curve("outer") = {3}; Physical Curve("ends") = {2, 4};\n'
    )
    walls = {"ends": {}, "inner": {"temperature": 301}, "outer": {"temperature": 300}}
    case = ff.Case(
        geometry=ff.Mesh(file=tmp_path / "ring.geo", unit="m", axisymmetric=True),
        fluid=UNIT_FLUID,
        boundary={name: {"type": "wall", **wall} for name, wall in walls.items()},
        solver=ff.Solver(resolution=1),
    )
    result = ff.solve(case)
    distance, temperature = result.sample_line("temperature", (0.2, 0, 0), (0.2, -1.2, 1.6), 21, outside="nan")
    assert np.isnan(temperature[:10]).all()
    assert temperature[10:] == approx(301 - np.log2(distance[10:]), abs=1e-4)


def test_a_run_in_time_at_its_saved_times(tmp_path):
    sides = {"left": {"temperature": 300}, "right": {"temperature": 300}, "top": {}, "bottom": {}}
    case = ff.Case(
        geometry=ff.Cavity(width=1, height=1),
        fluid=UNIT_FLUID,
        boundary={name: {"type": "wall", **side} for name, side in sides.items()},
        initial={"temperature": {"formula": "300 + sin(pi * x)"}},
        time={"end": 0.1, "step": 0.005, "save_every": 0.05},
        solver=ff.Solver(resolution=2),
    )
    solved = ff.solve(case)
    solved.save(tmp_path)
    for result, time in itertools.product([solved, ff.load_result(tmp_path)], [0, 0.05, None]):
        x, temperature = result.sample_line("temperature", (0, 0.3), (1, 0.3), 7, time=time)
        decay = math.exp(-(math.pi**2) * (0.1 if time is None else time))
        assert temperature - 300 == approx(decay * np.sin(np.pi * x), abs=5e-3)
    with pytest.raises(ff.InputError, match=r"nearest are at 0\.05 s and 0\.1 s"):
        solved.sample("temperature", (0.5, 0.5), time="70 ms")
    history = solved.to_pandas("history")
    assert history["time"].iloc[-1] == approx(0.1)
    assert [history.attrs["units"][name] for name in ("time", "boundaries.left.heat_flow")] == ["s", "W/m"]


def test_a_scalar():
    scalar = {"name": "dye", "diffusivity": 1e-6, "inlet": 0.25}
    result = ff.solve(TUBE.updated({"physics.scalars": [scalar]}))
    assert result.sample("dye", in_tube()) == approx(0.25)


SCRIPT = """
import json, sys
from pathlib import Path
from mpi4py import MPI
import femflow as ff
result, rank = ff.solve(ff.Case.from_dict(json.loads(sys.argv[1]))), MPI.COMM_WORLD.rank
found = {"line": result.sample_line("temperature", (0, 0), (0.2, 0.005), 9)[1].tolist(), "refused": 0}
found["own"] = result.sample("temperature", (0.2 * rank, 0.005 * rank))
for bad in [(rank, 0), (0, "x" if rank else 0)]:
    try:
        result.sample("temperature", bad)
    except ff.InputError:
        found["refused"] += 1
Path(f"{rank}.json").write_text(json.dumps(found))
"""


def test_every_rank_gets_the_numbers_and_the_errors(tube, python, tmp_path):
    run = python("-c", SCRIPT, json.dumps(TUBE.to_dict()), ranks=2, cwd=tmp_path)
    assert run.returncode == 0, run.stderr
    first, second = (json.loads((tmp_path / f"{rank}.json").read_text()) for rank in (0, 1))
    assert first["line"] == second["line"] == approx(tube.sample_line("temperature", (0, 0), (0.2, 0.005), 9)[1])
    assert [first["own"], second["own"]] == approx(first["line"][::8]) and first["refused"] == second["refused"] == 2
