"""Formulas, moving walls, slip, pressure inlets, open boundaries and second coolants."""

import csv
import math

import drawings
import numpy as np
import passages
import pytest
from dolfinx import geometry

import femflow as ff

FLUID = {"density": 1000.0, "viscosity": 1e-3, "conductivity": 0.8, "heat_capacity": 4000.0}
RADIUS, LENGTH, SPEED = 0.005, 0.2, 0.01
TUBE = ff.Case(
    geometry=ff.Tube(diameter=2 * RADIUS, length=LENGTH),
    fluid=FLUID,
    inlet=ff.Inlet(velocity=SPEED, temperature=300, profile="developed"),
)
POISEUILLE = 8 * 1e-3 * SPEED * LENGTH / RADIUS**2
PLATES = TUBE.updated({"geometry": {"kind": "plates", "gap": 2 * RADIUS, "length": LENGTH}})
LID = ff.Case(
    geometry=ff.Cavity(width=1, height=1),
    fluid={"density": 1, "viscosity": 1e-3, "conductivity": 1, "heat_capacity": 1},
    boundary={"top": ff.Boundary(type="wall", velocity=[1, 0])},
)


@pytest.fixture
def example(data):
    return lambda folder, name="case", **changes: ff.load(data / "conditions" / folder / f"{name}.toml", changes)


def velocity_at(result, points):
    function, points = result.fields.velocity, np.pad(points, ((0, 0), (0, 1)))
    mesh = function.function_space.mesh
    near = geometry.compute_collisions_points(geometry.bb_tree(mesh, 2), points)
    cells = geometry.compute_colliding_cells(mesh, near, points)
    return function.eval(points, [cells.links(i)[0] for i in range(len(points))])


def test_the_lid_driven_cavity_meets_botella_and_peyret(shared, record):
    rows = [row for row in csv.reader(shared("reference/lid_cavity.csv").read_text().splitlines()) if row]
    rows = [row for row in rows if row[0] in ("u_at_x0.5", "v_at_y0.5")]
    across = np.array([row[0].startswith("v") for row in rows])
    points = np.array(
        [(float(row[1]), 0.5) if v else (0.5, float(row[1])) for row, v in zip(rows, across, strict=True)]
    )
    found = velocity_at(ff.solve(LID), points)[np.arange(len(rows)), across.astype(int)]
    miss = np.abs(found - [float(row[5]) for row in rows]).max()
    record("Lid-driven cavity at Re 1000: velocities", f"{100 * miss:.2f} %")
    assert miss < 0.005


def test_the_lid_driven_cavity_without_the_published_file():
    """Botella and Peyret 1998, table 9: the velocity at the centre, and near its least value."""
    found = velocity_at(ff.solve(LID), np.array([[0.5, 0.5], [0.5, 0.1719]]))
    assert found[:, 0] == pytest.approx([-0.0620561, -0.3885691], abs=0.005)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [({"boundary.top.velocity": [1, 0.2]}, "crosses the wall"), ({"boundary.top.velocity": [1, 0, 1]}, "third")],
)
def test_a_wall_can_only_slide(changes, cause):
    with pytest.raises(ff.InputError, match=f"boundary.top.velocity.*{cause}"):
        ff.solve(LID.updated(changes))


def test_a_wall_that_moves_with_the_flow_takes_its_share_of_the_friction():
    result = ff.solve(TUBE.updated({"wall.velocity": [0.4 * SPEED, 0]}))
    assert result.pressure_drop.value == pytest.approx(0.6 * POISEUILLE, rel=1e-6)


@pytest.mark.parametrize("method", ["full", "march", "developed"])
@pytest.mark.parametrize("shape", ["tube", "plates"])
def test_slip_flow_meets_its_closed_form(agrees, shape, method):
    slip = 0.2 * RADIUS
    result = ff.solve(
        (TUBE if shape == "tube" else PLATES).updated({"wall.slip_length": slip, "solver.method": method})
    )
    exact = POISEUILLE / (1 + 4 * slip / RADIUS) if shape == "tube" else 3 / 8 * POISEUILLE / (1 + 3 * slip / RADIUS)
    agrees("Slip flow: pressure drop", result.pressure_drop.value, exact, 1e-3)
    wall, inlet = result.boundaries["wall"], result.boundaries["inlet"]
    assert wall["force_x"].value == pytest.approx(exact * inlet["area"].value, rel=1e-3)


def test_slip_on_a_slanting_wall_of_a_mesh(agrees, tmp_path):
    script = drawings.strip(0.2, more="Rotate{{0, 0, 1}, {0, 0, 0}, 0.5}{Surface{1};}")
    walls = drawings.DUCT | {"wall": {"type": "wall", "slip_length": 1e-4, "heat_flux": 1000.0}}
    result = ff.solve(drawings.case_on(drawings.written(tmp_path, script), walls))
    agrees("Slip flow: pressure drop", result.pressure_drop.value, 12 * 0.003 * 0.01 * 0.004 / 1e-6 / 1.6, 1e-3)
    assert max(result.balance.values()) < 1e-8


@pytest.mark.parametrize("method", ["full", "march", "developed"])
def test_a_pressure_inlet_drives_poiseuilles_flow(agrees, method):
    case = PLATES.updated({"inlet.profile": None, "inlet.pressure": 3 / 8 * POISEUILLE, "solver.method": method})
    agrees("A pressure inlet: mass flow", ff.solve(case).mass_flow.value, 1000 * SPEED * 2 * RADIUS, 1e-3)


def test_a_pressure_inlet_drives_a_power_law_fluid(agrees):
    index, consistency, drop = 0.6, 0.02, 8.0
    fluid = FLUID | {"viscosity": None, "rheology": {"index": index, "consistency": consistency}}
    result = ff.solve(TUBE.updated({"fluid": fluid, "inlet.profile": None, "inlet.pressure": drop}))
    speed = index * RADIUS / (3 * index + 1) * (drop * RADIUS / (2 * LENGTH * consistency)) ** (1 / index)
    agrees("A pressure inlet: mass flow", result.mass_flow.value, 1000 * speed * np.pi * RADIUS**2, 1e-3)


def test_a_pressure_inlet_on_a_mesh_and_in_turbulent_flow(tmp_path):
    inlet = {"type": "inlet", "pressure": 1.44, "temperature": 300.0}
    duct = ff.solve(drawings.case_on(drawings.written(tmp_path, drawings.strip()), drawings.DUCT | {"inlet": inlet}))
    assert duct.mass_flow.value == pytest.approx(1200 * 0.01 * 0.001, rel=1e-6)
    pumped = TUBE.updated({"inlet.velocity": 3.0, "physics.turbulence": "rng-k-epsilon", "solver.resolution": 1})
    given = ff.solve(pumped)
    driven = ff.solve(pumped.updated({"inlet.profile": None, "inlet.pressure": given.pressure_drop.value}))
    assert driven.mass_flow.value == pytest.approx(given.mass_flow.value, rel=2e-3)


@pytest.mark.parametrize("changes", [{}, {"solver.method": "march"}, {"physics.turbulence": "rng-k-epsilon"}], ids=str)
def test_a_formula_a_function_and_a_table_agree(changes):
    base = TUBE.updated(changes | {"inlet.reynolds": 3e4 if "physics.turbulence" in changes else 100})
    table = {"position": [0, LENGTH], "value": [1000, 3000]}
    results = [
        ff.solve(base.updated({"wall.heat_flux": flux}))
        for flux in (table, {"formula": "1000 + 1e4*x"}, lambda x, y, z, t: 1000 + 1e4 * x)
    ]
    for result in results:
        assert result.heat_flow.value == pytest.approx(2000 * 2 * np.pi * RADIUS * LENGTH, rel=1e-3)
        assert result.nusselt_overall.value == pytest.approx(results[0].nusselt_overall.value, rel=5e-3)


def test_formulas_give_the_inlet_a_developed_velocity_and_temperature():
    """Under an even flux the Nusselt number is then 48/11 from the start."""
    r = f"(y/{RADIUS})"
    temperature = f"300 + 1000*{RADIUS}/0.8 * ({r}**2 - {r}**4/4 - 7/24)"
    inlet = {"velocity": {"formula": f"2*{10 * SPEED}*(1 - {r}**2)"}, "temperature": {"formula": temperature}}
    result = ff.solve(TUBE.updated({"inlet": inlet, "wall.heat_flux": 1000, "report.stations": [0.01, 0.1]}))
    assert [station.nusselt.value for station in result.stations] == pytest.approx([48 / 11] * 2, rel=1e-3)
    assert result.pressure_drop.value == pytest.approx(10 * POISEUILLE, rel=1e-6)
    assert result.boundaries["inlet"]["bulk_temperature"].value == pytest.approx(300, abs=1e-4)


def test_a_formula_heats_one_plate_alone():
    """With the other plate adiabatic, the mean of the two walls lies (26/70 − 9/70)/2 q H/k above the bulk."""
    case = PLATES.updated({"geometry.length": 3.0, "wall.heat_flux": {"formula": f"50 + 50*y/{RADIUS}"}})
    result = ff.solve(case.updated({"report.stations": [2.8], "inlet.velocity": 0.002}))
    assert result.max_wall_temperature.value - result.outlet_temperature.value == pytest.approx(
        26 / 70 * 100 * 0.01 / 0.8, rel=5e-3
    )
    assert result.stations[0].nusselt.value == pytest.approx(140 / 17, rel=1e-3)


def test_a_formula_for_a_wall_temperature_and_for_a_heat_source(tmp_path):
    sine = {"left": 300.0, "right": 300.0, "bottom": 300.0, "top": {"formula": "300 + sin(pi*x)"}}
    result = ff.solve(LID.updated({"boundary": {n: {"type": "wall", "temperature": t} for n, t in sine.items()}}))
    assert result.boundaries["top"]["heat_flow"].value == pytest.approx(2 / math.tanh(math.pi), rel=1e-3)
    assert result.warnings == []
    boundary = drawings.DUCT | dict.fromkeys(("floor", "top", "ends", "face"), drawings.WALL)
    del boundary["wall"]
    solid = {"solid": {"conductivity": 5.0, "heat_source": {"formula": "1e9*x"}}}
    result = ff.solve(drawings.case_on(drawings.written(tmp_path, drawings.layered()), boundary, solid=solid))
    assert result.heat_flow.value == pytest.approx(1e9 * 0.004**2 / 2 * 0.0005, rel=1e-8)


def test_an_outlet_takes_the_temperature_of_the_surroundings(example):
    """A chimney with one heated wall draws what Elenbaas's developed limit gives."""
    chimney = example("open-enclosure").updated(
        {"boundary.cold.temperature": 320, "fluid": FLUID | {"expansion": 1e-6}}
    )
    unknown = ff.solve(chimney)
    assert any("surroundings are taken to be at 320 K" in warning for warning in unknown.warnings)
    chimney = chimney.updated({"boundary.inlet.temperature": 300, "boundary.outlet.temperature": 300})
    result = ff.solve(chimney)
    mass_flow = 1000**2 * 9.81 * 1e-6 * 20 * 1e-9 / (12 * 1e-3)
    assert result.boundaries["inlet"]["mass_flow"].value == pytest.approx(mass_flow, rel=0.01)
    assert result.heat_flow.value == pytest.approx(mass_flow * 4000 * 20, rel=0.01)
    assert result.warnings == []


def test_each_closed_body_of_fluid_has_a_pressure_of_its_own(example):
    assert ff.solve(example("partitioned-enclosure")).heat_flow.value == pytest.approx(0.7317, rel=1e-4)
    stirred = ff.solve(example("partitioned-enclosure").updated({"fluid.expansion": 2e-3}))
    hot, cold = (stirred.boundaries[name] for name in ("hot", "cold"))
    assert stirred.heat_flow.value > 1 and stirred.balance["energy"] < 1e-8
    assert hot["mean_pressure"].value == pytest.approx(cold["mean_pressure"].value, rel=0.05)  # the halves are alike


@pytest.mark.slow
def test_two_planes_of_symmetry_may_share_a_name(example):
    result = ff.solve(example("symmetry-two-planes"))
    assert (result.pressure_drop.value, result.heat_flow.value) == pytest.approx((1.2, 0.02), rel=1e-6)


def test_an_inlet_with_rounded_coordinates_is_flat(tmp_path):
    import meshio

    script = drawings.strip(0.1, length=10, more="Rotate{{0, 0, 1}, {0, 0, 0}, 0.5}{Surface{1};}")
    mesh = meshio.read(drawings.saved(tmp_path, script))
    mesh.points = np.round(mesh.points, 3)
    meshio.write(tmp_path / "rounded.msh", mesh, "gmsh22", binary=False)
    result = ff.solve(
        drawings.case_on(tmp_path / "rounded.msh", physics={"gravity": 9.81}, fluid=FLUID | {"expansion": 0})
    )
    assert result.pressure_drop.value == pytest.approx(1.2, rel=3e-3)


def test_a_double_pipe_reports_what_one_stream_gives_the_other(example):
    result = ff.solve(example("double-pipe"))
    assert result.heat_flow.value == pytest.approx(150.1, abs=0.1)
    assert result.boundaries["hot_out"]["bulk_temperature"].value == pytest.approx(315.2, abs=0.05)
    assert not any("heat_flow" in warning for warning in result.warnings)
    assert 3.66 < result.boundaries["tube_face"]["nusselt"].value < 6


def test_a_double_pipe_with_two_coolants_closes_its_balance(example):
    oil = {"density": 870.0, "viscosity": 0.02, "conductivity": 0.14, "heat_capacity": 1900.0}
    changes = {"boundary.hot_in.fluid": oil, "boundary.hot_in.temperature": 400.0, "solver.refine": False}
    case = example("double-pipe").updated(changes)
    result = ff.solve(case)
    hot, cold = (result.boundaries[f"{name}_out"]["bulk_temperature"].value for name in ("hot", "cold"))
    lost, gained = 0.002 * 1900 * (400 - hot), 0.004 * float(case.coolant.enthalpy(cold, 293.15))
    assert (lost, gained) == pytest.approx((result.heat_flow.value,) * 2, rel=1e-6)
    assert result.balance["energy"] < 1e-6
    drop = result.boundaries["hot_in"]["mean_pressure"].value - result.boundaries["hot_out"]["mean_pressure"].value
    assert drop == pytest.approx(8 * 0.02 * 0.002 / 870 / (np.pi * 0.004**4), rel=1e-4)
    assert result.warnings == [] and list(result.fluid["inlets"]) == ["hot_in"]


def test_two_coolants_cannot_share_one_body_of_fluid(tmp_path):
    script = drawings.strip(walls="1") + 'Physical Curve("side") = {3};'
    boundary = drawings.DUCT | {"side": drawings.INLET | {"fluid": {"base": "water"}}}
    with pytest.raises(ff.InputError, match=r"boundary\.inlet and boundary\.side feed one body of fluid"):
        ff.solve(drawings.case_on(drawings.written(tmp_path, script), boundary))


def test_a_hot_and_a_cold_plate_each_have_their_own_nusselt_number(example):
    result = ff.solve(example("plates-hot-cold").updated({"solver.refine": False, "boundary.inlet.reynolds": 2}))
    assert [result.boundaries[name]["nusselt"].value for name in ("inner", "outer")] == pytest.approx([4, 4], rel=0.01)
    assert "nusselt_overall" not in result.quantities


def test_one_tube_has_one_log_mean_nusselt_number(example):
    walled = example("one-tube-three-nusselt", "cb")
    bare = walled.updated({"geometry.wall_thickness": None, "geometry.wall_conductivity": None})
    results = [ff.solve(case) for case in (example("one-tube-three-nusselt"), walled, bare)]
    assert [result.nusselt_log_mean.value for result in results] == pytest.approx([3.87] * 3, abs=0.015)
    assert len({result.definitions["nusselt_overall"] for result in results}) == 3


def test_one_number_for_gravity_acts_against_a_turbulent_flow_on_a_mesh(example):
    against, plain = (ff.solve(example("turbulent-gravity").updated({"physics.gravity": g})) for g in (9.81, [9.81, 0]))
    assert against.pressure_drop.value == pytest.approx(plain.pressure_drop.value, rel=1e-9)
    assert against.pressure_drop.value == pytest.approx(-4.9, abs=0.05)


def test_a_vertical_tube_reports_its_richardson_number_as_a_march_does():
    changes = {"geometry": passages.TUBE, "physics.gravity": 9.81, "wall": {"heat_flux": 900.0}}
    whole, marched = (ff.solve(passages.case(method, 200).updated(changes)) for method in ("full", "march"))
    assert whole.richardson.value == pytest.approx(marched.richardson.value, rel=0.02)
    assert whole.richardson.value > 1 and [c.name for c in whole.correlations] == [c.name for c in marched.correlations]


def test_no_expansion_is_the_first_point_of_a_sweep_of_richardson_numbers():
    forced = TUBE.updated({"wall.heat_flux": 1000})
    result = ff.solve(forced.updated({"physics.gravity": 9.81, "fluid.expansion": 0}))
    assert result.richardson.value == 0
    assert result.nusselt_overall.value == pytest.approx(ff.solve(forced).nusselt_overall.value, rel=1e-8)


def test_a_negative_gravity_in_a_cavity_says_which_side_is_down():
    walls = {side: {"type": "wall", "temperature": t} for side, t in (("left", 301.0), ("right", 300.0))}
    case = LID.updated({"boundary": walls, "fluid.expansion": 1e-3, "physics.gravity": -9.81, "solver.resolution": 1})
    assert any("its top side is down" in warning for warning in ff.solve(case).warnings)


def test_the_sensitivity_to_the_index_is_smooth_at_one():
    def slope(index):
        fluid = FLUID | {"viscosity": None, "rheology": {"index": index, "consistency": 1e-3}}
        result = ff.solve(TUBE.updated({"fluid": fluid, "report.sensitivities": ["fluid.rheology.index"]}))
        return result.sensitivities["fluid.rheology.index"]["pressure_drop"].value

    assert slope(1.0) == pytest.approx(slope(0.9999), rel=1e-3)
    assert slope(1.0) == pytest.approx(POISEUILLE * (math.log(4 * SPEED / RADIUS) - 1 / 4), rel=1e-3)


@pytest.mark.parametrize("method", ["march", "developed"])
def test_the_power_laws_floor_does_not_show_in_a_section(method):
    index, consistency = 0.3, 0.01
    fluid = FLUID | {"viscosity": None, "rheology": {"index": index, "consistency": consistency}}
    drop = ff.solve(TUBE.updated({"fluid": fluid, "solver.method": method, "solver.tolerance": 1e-4})).pressure_drop
    exact = 2 * LENGTH * consistency / RADIUS * ((3 * index + 1) / index * SPEED / RADIUS) ** index
    assert abs(drop.value - exact) <= drop.error
