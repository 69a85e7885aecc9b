import itertools

import graetz
import numpy as np
import passages
import pytest
from passages import CHANNEL, FLUID, H1, TUBE, solve, values

import femflow as ff


@pytest.fixture(scope="module")
def coil(data):
    return ff.solve(ff.load(data / "coil.toml"))


def test_the_coil_has_its_reference_values(agrees, coil):
    """An independent finite-element solution and grid-extrapolated OpenFOAM agree on them within 0.2 %."""
    first, second = coil.stations
    friction = (first.pressure.value - second.pressure.value) / (second.position - first.position) * 0.02 / 0.3125
    found = [coil.outlet_temperature.value - 290, coil.nusselt_overall.value, friction]
    agrees("`coil.toml`, marched: temperature rise, Nu and f", found, [37.79, 12.79, 0.2270], 2e-3)
    assert coil.solver["method"] == "march" and "does not reverse" in coil.solver["reason"]
    assert max(coil.balance.values()) < 1e-10 and not coil.warnings


def test_the_marched_coil_is_drawn_in_three_dimensions(coil):
    from vtkmodules.vtkCommonDataModel import vtkTriQuadraticHexahedron

    grid = coil.fields.grid()
    position, velocity = grid.values["position"], grid.values["velocity"]
    angle = position / np.hypot(0.1, 0.03 / (2 * np.pi))
    centre = np.column_stack([0.1 * np.cos(angle), 0.1 * np.sin(angle), 0.03 * angle / (2 * np.pi)])
    radius = np.linalg.norm(grid.points - centre, axis=1)
    assert radius.max() == pytest.approx(0.01, rel=1e-3)
    assert grid.values["temperature"][(radius > 0.00999) & (position > 0.01)] == pytest.approx(330)
    axial = velocity - grid.values["secondary_velocity"]
    assert np.abs(np.sum(axial * (grid.points - centre), axis=1)).max() < 1e-12
    outlet = position == position.max()
    assert np.hypot(*grid.points[outlet][np.linalg.norm(axial[outlet], axis=1).argmax(), :2]) > 0.104  # thrown outwards
    local = np.reshape(vtkTriQuadraticHexahedron().GetParametricCoords(), (27, 3))
    nodes = grid.points[grid.cells[0]]  # by the inlet, where a cell is nearly a parallelepiped
    edges = nodes[[1, 3, 4]] - nodes[0]
    assert (nodes - nodes[0]) @ np.linalg.inv(edges) == pytest.approx(local, abs=0.3)
    assert np.linalg.det(edges) > 0
    assert coil.fields.temperature.x.array.min() < coil.outlet_temperature.value < 330


def test_the_forces_on_a_coil_balance_its_flow_of_momentum():
    """In half a turn the flow reverses its direction, so the wall bears the pressure and twice the momentum."""
    result = solve("march", 20, geometry__turns=0.5, geometry__pitch=0, inlet__profile="developed", wall={})
    momentum = 4 / 3 * result.mass_flow.value * 1e-3
    total = sum(boundary["force_y"].value for boundary in result.boundaries.values())
    assert total == pytest.approx(2 * momentum, rel=0.02)


@pytest.mark.parametrize(("kind", "wall"), list(itertools.product(["tube", "plates"], ["temperature", "heat_flux"])))
def test_the_error_bars_hold_for_graetz(kind, wall):
    x_stars = [1e-3, 5e-3, 0.05]
    result = ff.solve(graetz.case(kind, wall, x_stars, 5e-3).updated({"solver.method": "march"}))
    for station, x_star in zip(result.stations, x_stars, strict=True):
        miss = abs(station.nusselt.value - graetz.nusselt(kind, wall, x_star)[0])
        assert miss <= max(station.nusselt.error, 5e-5 * station.nusselt.value)  # the latter is Newton's tolerance
        assert station.nusselt.error <= 5e-3 * station.nusselt.value


def test_a_flow_that_has_settled_does_not_go_on_drifting_across_the_passage():
    """It enters uniform, and is developed within a ten-thousandth of the way to the first station."""
    changes = {"solver.method": "march", "inlet.profile": "uniform"}
    result = ff.solve(graetz.case("plates", "temperature", [5e-3, 0.05], 5e-3).updated(changes))
    for station, x_star in zip(result.stations, [5e-3, 0.05], strict=True):
        assert abs(station.nusselt.value - graetz.nusselt("plates", "temperature", x_star)[0]) <= station.nusselt.error


@pytest.mark.parametrize(
    ("name", "stations"), [("nanofluid", [0.1, 0.25]), pytest.param("power-law", [0.25, 0.5], marks=pytest.mark.slow)]
)
def test_a_marched_tube_agrees_with_the_axisymmetric_solver(data, name, stations):
    """From 25 diameters on. Nearer a uniform inlet, the diffusion that a march leaves out shows."""
    case = ff.load(data / f"{name}.toml").updated({"solver.tolerance": 5e-3, "report.stations": stations})
    marched, whole = ff.solve(case.updated({"solver.method": "march"})), ff.solve(case)
    for ours, theirs in zip(marched.stations, whole.stations, strict=True):
        names = ["nusselt", "pressure", "wall_shear"]
        assert values(ours, *names) == pytest.approx(values(theirs, *names), rel=3e-3)
    assert marched.balance["energy"] < 1e-7


def test_a_step_in_the_flux_starts_a_new_boundary_layer():
    table = {"position": [0, 0.5, 0.500001, 1], "value": [0, 0, 1e3, 1e3]}
    changes = {"inlet__profile": "developed", "report__stations": [0.4, 0.6], "solver__tolerance": 5e-3}
    result = solve("march", geometry=TUBE, wall={"heat_flux": table}, **changes)
    assert result.heat_flow.value == pytest.approx(1e3 * np.pi * 0.02 * 0.4999995, rel=1e-9)
    assert result.stations[0].wall_temperature.value == pytest.approx(290, abs=1e-9)
    exact = graetz.nusselt("tube", "heat_flux", 0.1 / (0.02 * 2500))[0]
    assert result.stations[1].nusselt.value == pytest.approx(exact, rel=5e-3)


def test_a_horizontal_tube_marches_to_its_developed_mixed_convection():
    changes = {"geometry": TUBE | {"length": 2.0}, "wall": H1, "report__stations": [2.0], "solver__resolution": 3}
    found = [
        solve(method, 100, physics__gravity=gravity, **changes).stations[0].nusselt.value
        for method, gravity in [("auto", [0, -9.81]), ("developed", [0, 0, -9.81])]
    ]
    assert found[0] == pytest.approx(found[1], rel=2e-3)
    assert found[0] > 1.3 * 48 / 11


def test_friction_heats_an_adiabatic_flow_by_the_work_done_on_it():
    fluid = FLUID | {"viscosity": 1.0}
    changes = {"inlet__profile": "developed", "physics__viscous_heating": True, "solver__resolution": 3}
    result = solve("march", 50, fluid=fluid, wall={}, **changes)
    assert result.outlet_temperature.value - 290 == pytest.approx(result.pressure_drop.value / 4e6, rel=1e-3)
    assert "nusselt_overall" not in result.quantities


def test_the_reynolds_number_can_be_held_at_the_mean_temperature():
    changes = {"fluid": {"base": "water"}, "inlet__reynolds_basis": "bulk-mean", "solver__resolution": 1}
    case = passages.case("march", 200, geometry=CHANNEL, **changes)
    result = ff.solve(case)
    viscosity = case.coolant.viscosity((290 + result.outlet_temperature.value) / 2)
    assert result.mass_flow.value / 2e-4 * (0.04 / 3) / viscosity == pytest.approx(200, rel=1e-4)


def test_a_march_names_what_it_cannot_do():
    with pytest.raises(ff.ConvergenceError, match=r'(reverses|stalls) at .* "auto" or "full"'):
        solve("march", 50, geometry=CHANNEL, inlet__profile="developed", physics__gravity=-1.0)
    assert "Péclet" in solve("march", 2, geometry=CHANNEL, solver__resolution=1).warnings[0]
    with pytest.raises(ff.InputError, match="max_unknowns"):
        solve("march", solver__resolution=10**6)


def test_an_unheated_developed_inlet_needs_one_section():
    result = solve("auto", 100, inlet__profile="developed", wall={}, solver__resolution=2)
    assert result.solver["method"] == "developed"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("index", "richardson", "prandtl", "reynolds", "coil_diameter", "pitch"),
    [
        *((n, ri, pr, 100, 0.2, 0.063) for n in (1, 0.81) for ri in (0.2, 4) for pr in (1, 20)),
        *((n, 4, pr, 100, 0.4, 0.03) for n in (1, 0.81) for pr in (1, 20)),
        (0.91, 4, 35, 100, 0.2, 0.03),
        (0.85, 2, 65, 100, 0.25, 0.03),
        (0.81, 4, 110, 100, 0.3, 0.03),
        (0.91, 1, 25, 500, 0.2, 0.03),
        (1, 0.2, 6, 2000, 0.2, 0.03),
    ],
)
def test_the_corners_of_the_coil_papers_ranges_converge(index, richardson, prandtl, reynolds, coil_diameter, pitch):
    shape = {"geometry__coil_diameter": coil_diameter, "geometry__pitch": pitch}
    result = ff.solve(passages.mixed_convection("auto", index, richardson, prandtl, reynolds, **shape))
    assert result.richardson.value == pytest.approx(richardson)
    assert result.heat_flow.error < 0.02 * result.heat_flow.value
    assert max(result.balance.values()) < 1e-8
