import json
import math
from pathlib import Path

import pytest
from drawings import DUCT, FLUID, INLET, OUTLET, WALL, case_on, layered, pipe, saved, strip, written

import femflow as ff
from femflow.errors import InputError

EXAMPLES = Path(__file__).parents[3] / "meshes"
MU, K, RHO, U = FLUID["viscosity"], FLUID["conductivity"], FLUID["density"], INLET["velocity"]
HOT = DUCT | {"wall": WALL | {"temperature": 320.0}}


def values(quantities):
    return {name: quantity.value for name, quantity in quantities.items()}


def test_a_developed_inlet_at_an_angle_gives_poiseuille_flow(tmp_path):
    result = ff.solve(case_on(written(tmp_path, strip(more="Rotate {{0, 0, 1}, {0, 0, 0}, 2} {Surface{1};}"))))
    drop = 12 * MU * U * 4e-3 / 1e-6
    assert result.pressure_drop.value == pytest.approx(drop, rel=1e-8)
    assert result.reynolds.value == pytest.approx(RHO * U * 2e-3 / MU)
    force = values(result.boundaries["wall"])
    assert [force["force_x"], force["force_y"]] == pytest.approx([drop * 1e-3 * f(2) for f in (math.cos, math.sin)])
    assert result.pressure_drop.error is None
    assert not {"nusselt_overall", "friction_factor"} & set(result.quantities)


def test_a_uniform_inlet_has_its_exact_flow_along_the_normal(tmp_path):
    script = strip(more="Rotate {{0, 0, 1}, {0, 0, 0}, 2} {Surface{1};}")
    inlet = {"type": "inlet", "mass_flow": 0.02, "temperature": 300.0}
    result = ff.solve(case_on(written(tmp_path, script), DUCT | {"inlet": inlet}))
    assert result.boundaries["outlet"]["mass_flow"].value == pytest.approx(-0.02, rel=1e-10)
    velocity = result.fields.velocity
    at_inlet = abs(velocity.function_space.tabulate_dof_coordinates() @ [math.cos(2), math.sin(2), 0]) < 1e-12
    assert velocity.x.array.reshape(-1, 2)[at_inlet] @ [-math.sin(2), math.cos(2)] == pytest.approx(0, abs=1e-14)


def test_an_axisymmetric_mesh_matches_the_built_in_tube_within_its_error(tmp_path):
    conditions = HOT | {"inlet": INLET | {"velocity": 0.002}}
    path = saved(tmp_path, strip(size=0.1, walls="3"))
    result = ff.solve(case_on(path, conditions, axisymmetric=True, solver={"refine": True, "tolerance": 0.05}))
    tube = {"kind": "tube", "diameter": 2e-3, "length": 4e-3}
    built_in = ff.solve(ff.Case.from_dict({"geometry": tube, "fluid": FLUID, "boundary": conditions}))
    assert result.boundaries["inlet"]["area"].value == pytest.approx(math.pi * 1e-6)
    for name in ("pressure_drop", "reynolds", "heat_flow", "outlet_temperature", "nusselt_overall"):
        found, right = result.quantities[name], built_in.quantities[name]
        assert abs(found.value - right.value) <= found.error + right.error + 1e-9 * right.value
        assert found.error < 0.03 * found.value


@pytest.mark.parametrize("index", [0.5, 1.4])
def test_a_power_law_fluid_stays_developed(tmp_path, index):
    fluid = {name: FLUID[name] for name in FLUID if name != "viscosity"}
    fluid["rheology"] = {"model": "power-law", "index": index, "consistency": 0.02}
    result = ff.solve(case_on(written(tmp_path, strip(size=0.1)), fluid=fluid))
    stress = 0.02 * ((2 * index + 1) / index * U / 0.5e-3) ** index
    assert result.pressure_drop.value == pytest.approx(2 * stress * 4, rel=1e-3)


def test_a_solid_with_a_source_passes_its_heat_to_the_fluid(tmp_path):
    """The flow is too slow to carry heat, so the temperature is that of two slabs in series."""
    boundary = {"inlet": INLET | {"velocity": 1e-12}, "outlet": OUTLET, "floor": WALL | {"temperature": 300.0}}
    boundary |= {"top": WALL | {"heat_flux": 3000.0}, "ends": WALL, "face": WALL}
    solid = {"solid": {"conductivity": 5.0, "heat_source": 4e6}}
    result = ff.solve(case_on(written(tmp_path, layered()), boundary, solid=solid))
    face, flux = values(result.boundaries["face"]), 3000 + 4e6 * 0.5e-3
    assert face["heat_flow"] == pytest.approx(flux * 4e-3)
    assert face["mean_temperature"] - 300 == pytest.approx(flux * 1e-3 / K)
    rise = result.boundaries["top"]["mean_temperature"].value - face["mean_temperature"]
    assert rise == pytest.approx((3000 * 0.5e-3 + 4e6 * 0.5e-3**2 / 2) / 5)
    assert result.balance["energy"] < 1e-10


@pytest.mark.parametrize("petsc", [{}, {"pc_type": "fieldsplit"}], ids=["direct", "krylov"])
def test_natural_convection_in_a_closed_mesh(tmp_path, petsc):
    """de Vahl Davis (1983) gives Nu = 4.519 at Ra = 1e5 and Pr = 0.71."""
    boundary = {"inlet": WALL | {"temperature": 301.0}, "outlet": WALL | {"temperature": 300.0}, "wall": WALL}
    fluid = {"density": 1.0, "viscosity": 0.71e-6, "conductivity": 1e-3, "heat_capacity": 1e3, "expansion": 7.1e-3}
    tables = {"fluid": fluid, "physics": {"gravity": [0, -1e4]}, "solver": {"petsc": petsc}}
    result = ff.solve(case_on(written(tmp_path, strip(size=0.06, length=1)), boundary, **tables))
    assert result.heat_flow.value / 1e-3 == pytest.approx(4.519, rel=2e-3)


def test_one_number_for_gravity_opposes_the_flow(tmp_path):
    tables = {"fluid": FLUID | {"expansion": 1e-3}, "physics": {"gravity": 9.81}}
    upright = ff.solve(
        case_on(written(tmp_path, strip(size=0.1)), HOT, **tables | {"physics": {"gravity": [-9.81, 0]}})
    )
    turned = written(tmp_path, strip(size=0.1, more="Rotate {{0, 0, 1}, {0, 0, 0}, 2} {Surface{1};}"))
    drop = ff.solve(case_on(turned, HOT, **tables)).pressure_drop.value
    assert drop == pytest.approx(upright.pressure_drop.value, rel=2e-3)
    assert drop < 0.9 * 12 * MU * U * 4e-3 / 1e-6
    with pytest.raises(InputError, match="write a vector"):
        ff.solve(case_on(turned, HOT | {"inlet": WALL, "outlet": WALL}, **tables))
    with pytest.raises(InputError, match="along the axis"):
        ff.solve(case_on(written(tmp_path, strip(walls="3")), HOT, True, **tables | {"physics": {"gravity": [0, 9]}}))


TEE = """
SetFactory("OpenCASCADE");
Rectangle(1) = {0, 0, 0, 8, 1};
Rectangle(2) = {2, 1, 0, 1, 2};
BooleanUnion(3) = {Surface{1}; Delete;}{Surface{2}; Delete;};
a() = Curve In BoundingBox{-0.1, -0.1, -1, 0.1, 1.1, 1};
b() = Curve In BoundingBox{1.9, 2.9, -1, 3.1, 3.1, 1};
c() = Curve In BoundingBox{7.9, -0.1, -1, 8.1, 1.1, 1};
walls() = Abs(Boundary{Surface{3};});
walls() -= {a(), b(), c()};
Physical Curve("cold") = a(); Physical Curve("hot") = b(); Physical Curve("outlet") = c();
Physical Curve("wall") = walls();
Mesh.MeshSizeMax = 0.12;
"""


def tee(tmp_path, speed):
    cold, hot = INLET | {"velocity": speed}, INLET | {"velocity": speed / 3, "temperature": 340.0}
    return case_on(written(tmp_path, TEE), {"cold": cold, "hot": hot, "outlet": OUTLET, "wall": WALL})


def test_two_streams_mix_at_a_cell_peclet_number_of_500(tmp_path):
    result = ff.solve(tee(tmp_path, 1.0))
    assert result.outlet_temperature.value == pytest.approx(310)
    assert max(result.balance.values()) < 1e-10
    temperature = result.fields.temperature.x.array
    assert 300 - 6 < temperature.min() < temperature.max() < 340 + 6


STEP = """
x[] = {0, 2, 2, 0, 0};
y[] = {0, 0, 1, 1, 0.4};
For i In {0:4}
  Point(i + 1) = {x[i], y[i], 0, 0.08};
EndFor
For i In {1:5}
  Line(i) = {i, i % 5 + 1};
EndFor
Curve Loop(1) = {1:5};
Plane Surface(1) = {1};
Physical Curve("inlet") = {5}; Physical Curve("outlet") = {2}; Physical Curve("wall") = {1, 3, 4};
"""


def test_flow_that_turns_back_at_the_outlet_converges_and_warns(tmp_path):
    result = ff.solve(case_on(written(tmp_path, STEP), HOT | {"inlet": INLET | {"velocity": 3.0}}))
    assert any("turns back in through outlet" in warning for warning in result.warnings)
    assert max(result.balance.values()) < 1e-9


def test_reynolds_number_on_the_bulk_mean(tmp_path):
    inlet = {"type": "inlet", "reynolds": 20, "temperature": 300.0, "reynolds_basis": "bulk-mean"}
    case = case_on(written(tmp_path, strip()), HOT | {"inlet": inlet}, fluid={"base": "water"})
    result = ff.solve(case)
    viscosity = case.coolant.viscosity((300 + result.outlet_temperature.value) / 2)
    assert 2 * result.mass_flow.value / viscosity == pytest.approx(20, rel=1e-6)


def test_a_developed_inlet_must_be_flat(tmp_path):
    script = strip(walls="1").replace('"Inlet") = {4}', '"Inlet") = {3, 4}')
    with pytest.raises(InputError, match="not one flat face"):
        ff.solve(case_on(written(tmp_path, script)))


def test_the_limit_on_unknowns_is_checked_before_any_solve(tmp_path):
    with pytest.raises(InputError, match=r"solver\.refine needs .* solver\.max_unknowns = 2,000"):
        ff.solve(case_on(written(tmp_path, strip()), solver={"refine": True, "max_unknowns": 2000}))


def test_schaefer_and_turek(agrees):
    """Case 2D-1, with FeatFlow's reference values."""
    result = ff.solve(ff.load(EXAMPLES / "cylinder.toml"))
    agrees("Cylinder in a channel: drag", 500 * result.boundaries["cylinder"]["force_x"].value, 5.57953523384, 1e-3)
    agrees("The same: lift", 500 * result.boundaries["cylinder"]["force_y"].value, 0.010618948146, 2e-2)
    pressure = result.fields.pressure
    points = pressure.function_space.tabulate_dof_coordinates()
    front, back = (pressure.x.array[abs(points - [x, 0.2, 0]).sum(axis=1).argmin()] for x in (0.15, 0.25))
    agrees("The same: pressure difference", front - back, 0.11752016697, 5e-3)


def numbers(result):
    places = {"": result["quantities"], **result["boundaries"]}
    return {(place, name): q["value"] for place, entries in places.items() for name, q in entries.items()}


@pytest.mark.parametrize("ranks", [2, 3])
def test_ranks_agree(tmp_path, python, ranks):
    boundary = {"inlet": INLET, "outlet": OUTLET, "floor": WALL | {"temperature": 300.0}}
    boundary |= {"top": WALL | {"heat_flux": 3000.0}, "ends": WALL, "face": WALL}
    tables = {"solid": {"solid": {"conductivity": 5.0}}, "solver": {"refine": True, "tolerance": 0.5}}
    case = case_on(written(tmp_path, layered()), boundary, **tables)
    script = """import json, sys, femflow as ff
result = ff.solve(ff.Case.from_dict(json.loads(sys.argv[1]))).to_dict()
from mpi4py import MPI
MPI.COMM_WORLD.rank or print(json.dumps(result))"""
    done = python("-c", script, json.dumps(case.to_dict()), ranks=ranks)
    assert done.returncode == 0, done.stderr
    assert numbers(json.loads(done.stdout)) == pytest.approx(numbers(ff.solve(case).to_dict()), rel=1e-7, abs=1e-10)


def test_a_refusal_on_the_first_rank_ends_all(tmp_path, femflow):
    (tmp_path / "case.toml").write_text((EXAMPLES / "cylinder.toml").read_text())
    written(tmp_path, strip(), "cylinder.geo")
    done = femflow("run", tmp_path / "case.toml", "--out", tmp_path / "out", ranks=2)
    assert done.returncode == 2
    assert done.stderr.count("error:") == 1


@pytest.mark.slow
def test_a_slanting_pipe_of_curved_tetrahedra(tmp_path):
    result = ff.solve(case_on(written(tmp_path, pipe(size=0.22)), HOT))
    assert result.pressure_drop.value == pytest.approx(32 * MU * U * 2e-3 / 1e-6, rel=5e-3)
    assert result.reynolds.value == pytest.approx(RHO * U * 1e-3 / MU, rel=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["heat_sink", "manifold"])
def test_the_examples_keep_their_balances(name):
    result = ff.solve(ff.load(EXAMPLES / f"{name}.toml"))
    assert max(result.balance.values()) < 1e-6
    assert result.heat_flow.value == pytest.approx(
        -sum(values["heat_flow"].value for side, values in result.boundaries.items() if side.startswith("outlet")),
        rel=1e-6,
    )


@pytest.mark.slow
def test_a_pipe_meshed_elsewhere(agrees, shared):
    case = ff.load(shared("cases/imported-mesh.toml"))
    unheated = ff.solve(case.updated({"boundary.wall.temperature": "20 degC"}))
    agrees("A pipe of 960 curved hexahedra: pressure drop", unheated.pressure_drop.value, 4.487, 1e-3)
    tube = case.updated({"geometry": {"kind": "tube", "diameter": "1 mm", "length": "7 mm"}})
    agrees("The same, 20 K hotter: heat flow", ff.solve(case).heat_flow.value, ff.solve(tube).heat_flow.value, 0.02)


@pytest.mark.slow
def test_mixed_cells_and_repeated_names_from_other_projects(shared):
    stream = {"type": "inlet", "velocity": 0.05, "temperature": 300.0}
    mixed = ff.solve(case_on(shared("meshes/gmsh22_cylinder2d.msh"), HOT | {"inlet": stream}))
    assert mixed.boundaries["wall"]["area"].value == pytest.approx(math.pi * 1e-3, rel=1e-4)
    assert any("not one flat face" in warning for warning in mixed.warnings)
    boundary = {"inlet": INLET, "outlet": OUTLET, "noslip": WALL, "cylinder": WALL, "fixed": WALL | {"power": 2.0}}
    flag = ff.solve(case_on(shared("meshes/gmsh41_fluid_solid2d.msh"), boundary, solid={"solid": {"conductivity": 9}}))
    assert flag.heat_flow.value == pytest.approx(2)
    assert max(*mixed.balance.values(), *flag.balance.values()) < 1e-9
