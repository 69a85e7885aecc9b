"""The tube and the plates against the example cases' right values and against closed forms."""

import math

from mpi4py import MPI

import numpy as np
import pytest

import femflow as ff
from femflow.solvers import reuse


@pytest.fixture(scope="module")
def tube(data):
    return ff.load(data / "microtube.toml")


def at_stations(result, name):
    return [station.quantities[name].value for station in result.stations]


def assert_balanced(result):
    assert max(result.balance.values()) < 1e-6


def test_microtube(agrees, tube):
    result = ff.solve(tube)
    found = [*at_stations(result, "nusselt")[1:], result.nusselt_overall.value, result.stations[0].pressure.value]
    agrees("`microtube.toml`: Nu and pressure", found, [5.4640, 4.5945, 4.3699, 4.7294, 39391.5], 1e-3)
    assert abs(result.nusselt_mean.value - 5.01) < result.nusselt_mean.error
    assert abs(result.pressure_drop.value - 41000) < result.pressure_drop.error
    assert result.warnings == []
    assert_balanced(result)


def test_nanofluid(agrees, data):
    result = ff.solve(ff.load(data / "nanofluid.toml"))
    found = [*at_stations(result, "heat_transfer_coefficient")[1:], result.stations[0].pressure.value]
    agrees("`nanofluid.toml`: h and pressure", found, [8171.5, 6629.8, 6105.1, 98526], 1e-3)
    assert result.outlet_temperature.value == pytest.approx(305.724, abs=1e-3)
    assert_balanced(result)


@pytest.mark.parametrize(("reynolds", "nusselt"), [(100, 3.1357), (200, 4.8481), (400, 6.6099), (1000, 9.305)])
def test_plates(agrees, data, reynolds, nusselt):
    result = ff.solve(ff.load(data / "plates.toml").updated({"inlet.reynolds": reynolds}))
    agrees("`plates.toml`: Nu", result.nusselt_inlet_referenced.value, nusselt, 1e-3)
    assert (result.heat_flow.unit, result.boundaries["wall"]["area"].value) == ("W/m", pytest.approx(2))
    assert_balanced(result)


def test_axisymmetric_integrals_carry_the_radius(tube):
    result = ff.solve(tube.updated({"inlet.profile": "developed"}))
    area, drop = math.pi * 0.25e-3**2, 64 / 915 * 600 * 995 * (915 * 0.75e-3 / 995 / 0.5e-3) ** 2 / 2
    inlet, wall = result.boundaries["inlet"], result.boundaries["wall"]
    assert inlet["area"].value == pytest.approx(area)
    assert inlet["mass_flow"].value == pytest.approx(915 * 0.75e-3 / 0.5e-3 * area)
    assert wall["heat_flow"].value == pytest.approx(29959.6 * math.pi * 0.5e-3 * 0.3)
    assert result.pressure_drop.value == pytest.approx(drop)
    assert wall["force_x"].value == pytest.approx(drop * area)
    assert at_stations(result, "wall_shear") == pytest.approx([drop / 2400] * 4)


@pytest.mark.parametrize("key", ["velocity", "mass_flow", "volume_flow"])
def test_every_way_to_give_the_flow_rate(tube, key):
    velocity, area = 915 * 0.75e-3 / 995 / 0.5e-3, math.pi * 0.25e-3**2
    value = {"velocity": velocity, "mass_flow": 995 * velocity * area, "volume_flow": f"{velocity * area * 6e4} L/min"}
    assert ff.solve(tube.updated({f"inlet.{key}": value[key]})).reynolds.value == pytest.approx(915)


@pytest.mark.parametrize("wall", [{"heat_flux": 6e4}, {"temperature": 340}])
def test_reynolds_on_the_bulk_mean_basis(data, wall):
    case = ff.load(data / "nanofluid.toml").updated({"inlet.reynolds_basis": "bulk-mean", "wall": wall})
    result = ff.solve(case)
    viscosity = case.coolant.viscosity((298.15 + result.outlet_temperature.value) / 2)
    assert 4 * result.boundaries["inlet"]["mass_flow"].value / (math.pi * 0.5e-3 * viscosity) == pytest.approx(1000)


def test_a_bulk_mean_reynolds_number_that_no_flow_rate_gives_is_refused(data):
    changes = {"volume_fraction": 0.09, "diameter": "13 nm"}
    changes = {f"fluid.particles.{key}": value for key, value in changes.items()}
    changes |= {"inlet.reynolds_basis": "bulk-mean", "inlet.reynolds": 400, "wall.heat_flux": 6e4}
    with pytest.raises(ff.InputError, match="reynolds_basis"):
        ff.solve(ff.load(data / "nanofluid.toml").updated(changes))


def test_heat_conducted_up_to_the_inlet_disturbs_neither_mass_flow_nor_pressure(tube):
    changes = {"fluid": {"base": "water"}, "inlet.reynolds": 2, "inlet.profile": "developed", "wall.temperature": 340}
    result = ff.solve(tube.updated(changes | {"geometry.length": 0.01, "report.stations": []}))
    assert result.boundaries["inlet"]["mass_flow"].value == pytest.approx(result.mass_flow.value, rel=1e-6)
    assert result.pressure_drop.error < 1e-3 * result.pressure_drop.value


def test_reynolds_on_the_base_fluid(data):
    case = ff.load(data / "nanofluid.toml").updated({"inlet.reynolds_basis": "base-fluid"})
    base = case.coolant.base.properties(298.15)
    velocity = ff.solve(case).mass_flow.value / (1069.479 * math.pi * 0.25e-3**2)
    assert base.density * velocity * 0.5e-3 / base.viscosity == pytest.approx(1000, rel=1e-5)


def test_power_and_cooling_mirror_a_heat_flux(tube):
    heated = ff.solve(tube)
    cooled = ff.solve(tube.updated({"wall.power": -heated.heat_flow.value}))
    assert cooled.nusselt_overall.value == pytest.approx(heated.nusselt_overall.value, rel=1e-7)
    assert cooled.outlet_temperature.value == pytest.approx(2 * 303.15 - heated.outlet_temperature.value)


@pytest.mark.parametrize(("biot", "nusselt"), [(1e-4, 48 / 11), (4, 4.0), (1e6, 3.65679)])
def test_a_convective_wall(tube, biot, nusselt):
    """At hD/k = 4 the developed profile is exp(−r²/R²), whose Nusselt number is 4."""
    wall = {"heat_transfer_coefficient": biot * 0.62 / 0.5e-3, "ambient_temperature": 330}
    result = ff.solve(tube.updated({"wall": wall, "inlet.reynolds": 300}))
    assert result.stations[-1].nusselt.value == pytest.approx(nusselt, rel=1e-4)
    assert_balanced(result)


def test_a_linear_wall_temperature_ends_as_a_uniform_flux(tube):
    wall = {"temperature": {"position": [0, 0.3], "value": [303.15, 320]}}
    station = ff.solve(tube.updated({"wall": wall, "inlet.reynolds": 100})).stations[3]
    assert station.nusselt.value == pytest.approx(48 / 11, rel=1e-4)
    assert station.wall_temperature.value == pytest.approx(303.15 + 16.85 * 0.2575 / 0.3)


def test_a_step_in_the_flux_starts_a_graetz_layer(tube):
    import graetz

    table = {"position": [0, 0.1, 0.10001, 0.3], "value": [0, 0, 2e4, 2e4]}
    result = ff.solve(
        tube.updated({"wall.heat_flux": table, "report.stations": [0.02, 0.11], "inlet.profile": "developed"})
    )
    x_star = (0.11 - 0.100005) / (0.5e-3 * 915 * result.prandtl.value)
    assert result.stations[1].nusselt.value == pytest.approx(graetz.nusselt("tube", "heat_flux", x_star)[0], rel=1e-3)
    assert result.stations[0].heat_flux.value == 0
    assert result.warnings == []


def test_viscous_heating_gives_brinkmans_nusselt_number(tube):
    """Nu = 48/(11 + 48 Br), with Br = μU²/(qD)."""
    changes = {
        "physics.viscous_heating": True,
        "wall.heat_flux": 5,
        "inlet.reynolds": 200,
        "inlet.profile": "developed",
    }
    result = ff.solve(tube.updated(changes))
    brinkman = 0.75e-3 * (200 * 0.75e-3 / 995 / 0.5e-3) ** 2 / (5 * 0.5e-3)
    assert result.stations[-1].nusselt.value == pytest.approx(48 / (11 + 48 * brinkman), rel=1e-4)
    assert -result.boundaries["outlet"]["heat_flow"].value == pytest.approx(
        result.heat_flow.value + result.pumping_power.value
    )
    assert_balanced(result)


@pytest.mark.parametrize("kind", ["tube", "plates"])
def test_a_thick_wall_adds_its_resistance(agrees, tube, kind):
    size = {"diameter": 0.5e-3} if kind == "tube" else {"gap": 0.25e-3}
    geometry = {"kind": kind, **size, "length": 0.3, "wall_thickness": 0.2e-3, "wall_conductivity": 2.0}
    result = ff.solve(tube.updated({"geometry": geometry, "inlet.reynolds": 200, "report.stations": [0.15]}))
    (station,), flux = result.stations, 29959.6
    inner, nusselt, drop = flux, 140 / 17, flux * 0.2e-3 / 2
    if kind == "tube":
        inner, nusselt, drop = flux * 1.8, 48 / 11, flux * 0.45e-3 * math.log(1.8) / 2
    grid = result.fields.grid()
    section = np.isclose(grid.points[:, 0], 0.15)
    across = grid.values["temperature"][section].max() - station.wall_temperature.value
    found = [station.heat_flux.value, station.nusselt.value, across]
    agrees("A thick wall: flux, Nu and temperature drop", found, [inner, nusselt, drop], 1e-4)
    assert_balanced(result)


def test_buoyancy_in_a_vertical_tube_follows_the_kelvin_functions(agrees, tube):
    """Developed mixed convection: ∇⁴u = −Ra u, with Ra = gβ(dT/dx)R⁴/(να)."""
    from scipy.special import jv

    geometry = {"kind": "tube", "diameter": 0.01, "length": 2.0}
    changes = {"geometry": geometry, "inlet.reynolds": 100, "wall.heat_flux": 500, "report.stations": [1.5]}
    result = ff.solve(tube.updated(changes | {"physics.gravity": 9.81, "fluid.expansion": 3e-4}))
    slope = 500 * math.pi * 0.01 / (result.mass_flow.value * 4183)
    rayleigh = 9.81 * 3e-4 * slope * 0.005**4 / (0.75e-3 / 995 * 0.62 / (995 * 4183))
    r, weights = np.polynomial.legendre.leggauss(30)
    r, k = (r + 1) / 2, rayleigh**0.25 * np.exp(0.75j * np.pi)
    mode = jv(0, k * r) / jv(0, k)
    u, excess = mode.imag, 1 - mode.real  # T_wall − T, in units where ∇²(excess) = √Ra u
    flow = (weights * r) @ u
    nusselt = abs(math.sqrt(rayleigh) * flow / ((weights * r) @ (u * excess) / flow))
    assert nusselt > 1.05 * 48 / 11
    agrees("Buoyancy in a vertical tube: Nu", result.stations[0].nusselt.value, nusselt, 1e-4)


def test_plates_with_gravity_across_them_are_solved_whole(data):
    plates = ff.load(data / "plates.toml").updated({"report.stations": [0.1]})
    whole = ff.solve(plates.updated({"physics.gravity": [0, -1e-6], "fluid.expansion": 2e-4}))
    half = ff.solve(plates)
    assert whole.solver["cells"] == 2 * half.solver["cells"]
    for name, quantity in half.stations[0].quantities.items():
        assert whole.stations[0].quantities[name].value == pytest.approx(quantity.value, rel=1e-5)


@pytest.mark.parametrize("wall", [{}, {"heat_flux": 0}, {"temperature": "30 degC"}])
def test_without_heating_there_is_flow_and_no_nusselt_number(tube, wall):
    result = ff.solve(tube.updated({"wall": wall}))
    assert result.stations[0].pressure.value == pytest.approx(39391.5, rel=1e-3)
    assert not [name for name in (*result.quantities, *result.stations[0].quantities) if "nusselt" in name]
    assert result.balance["energy"] == 0


@pytest.mark.parametrize("reynolds", [2, 60, 100, 150])
def test_a_fluid_that_reaches_the_wall_temperature_gets_no_false_number(tube, reynolds):
    result = ff.solve(tube.updated({"wall.temperature": 320, "inlet.reynolds": reynolds}))
    assert result.outlet_temperature.value == pytest.approx(320, abs=1e-3)
    assert result.solver["unknowns"] < 50_000
    if nusselt := result.stations[-1].quantities.get("nusselt"):
        assert abs(nusselt.value - 3.6568) < nusselt.error + 1e-3


def test_stations_may_come_in_any_order_twice_and_at_the_ends(tube):
    result = ff.solve(tube.updated({"report.stations": [0.3, 0.0375, 0, 0.0375]}))
    assert at_stations(result, "nusselt")[1::2] == pytest.approx([5.4640] * 2, rel=1e-3)
    assert at_stations(result, "pressure")[::2] == [0, result.pressure_drop.value]
    assert result.solver["unknowns"] < 20_000


def test_a_warm_start_gives_what_a_cold_one_does(tube):
    for reynolds in np.linspace(800, 900, 8):
        warm = ff.solve(tube.updated({"inlet.reynolds": reynolds}))
    reuse.forget(MPI.COMM_WORLD)
    cold = ff.solve(tube.updated({"inlet.reynolds": 900}))
    for name, quantity in cold.quantities.items():
        assert warm.quantities[name].value == pytest.approx(quantity.value, rel=1e-8)


def test_a_later_solve_leaves_an_earlier_result_alone(tube):
    first = ff.solve(tube)
    before = first.fields.temperature.x.array.copy()
    ff.solve(tube.updated({"wall.heat_flux": 1000}))
    assert np.array_equal(first.fields.temperature.x.array, before)
    assert before.max() == pytest.approx(first.max_wall_temperature.value)
