"""A user's own sources, scalars and integrals."""

import json

import drawings
import graetz
import numpy as np
import passages
import pytest
import ufl
from scipy.special import i0, i1

import femflow as ff
from femflow.solvers.algebra import kernels

FLUID = {"density": 1000.0, "viscosity": 1e-3, "conductivity": 0.8, "heat_capacity": 4000.0, "expansion": 2e-4}
RADIUS, LENGTH, SPEED = 0.005, 0.2, 0.01
TUBE = ff.Case(
    geometry=ff.Tube(diameter=2 * RADIUS, length=LENGTH),
    fluid=FLUID,
    inlet=ff.Inlet(velocity=SPEED, temperature=300, profile="developed"),
)
CAVITY = ff.Case(
    geometry=ff.Cavity(width=0.01, height=0.01),
    fluid=FLUID,
    boundary={side: ff.Boundary(type="wall", temperature=t) for side, t in (("left", 301), ("right", 300))},
    physics=ff.Physics(gravity=9.81),
)
SCRIPT = """
import json, sys
import femflow as ff

@ff.source("momentum")
def drag(s, resistance=1e4):
    return -resistance * s.velocity

result = ff.solve(ff.Case.from_dict(json.loads(sys.argv[1])).updated({"physics.sources": [drag]}))
if result._comm.rank == 0:
    print(result.pressure_drop.value, result.solver["ranks"])
"""


@ff.source("momentum")
def drag(s, resistance=1e4):
    return -resistance * s.velocity


@ff.integral(unit="J")
def kinetic_energy(s):
    return s.density * ufl.dot(s.velocity, s.velocity) / 2


def brinkman_gradient(resistance, radius=RADIUS, viscosity=1e-3, speed=SPEED):
    """−dp/dx in a tube that is filled with a porous medium."""
    x = radius * np.sqrt(resistance / viscosity)
    return resistance * speed / (1 - 2 * i1(x) / (x * i0(x)))


def with_drag(case, **parameters):
    return case.updated({"physics.sources": [drag], "physics.parameters": parameters})


@pytest.mark.parametrize("method", ["full", "march"])
def test_a_darcy_drag_in_a_tube_meets_the_closed_form(agrees, method):
    result = ff.solve(with_drag(TUBE).updated({"solver.method": method}))
    exact = LENGTH * brinkman_gradient(1e4)
    agrees("A Darcy drag in a tube: pressure drop", result.pressure_drop.value, exact, 1e-3)
    assert abs(result.pressure_drop.value - exact) <= result.pressure_drop.error
    assert result.correlations == []


def test_the_same_drag_slows_a_cavity_to_darcys_law():
    """With much drag the heat is nearly conducted, and Nu − 1 goes with the square of the Darcy–Rayleigh number."""
    excess = [ff.solve(with_drag(CAVITY, resistance=r)).nusselt_overall.value - 1 for r in (1e5, 2e5)]
    assert excess[0] / excess[1] == pytest.approx(4, rel=0.1)
    assert ff.solve(CAVITY).nusselt_overall.value > 2


@pytest.mark.slow
def test_the_same_drag_runs_on_a_mesh_in_3d_and_on_two_ranks(python, tmp_path):
    case = drawings.case_on(drawings.written(tmp_path, drawings.pipe(0.3)))
    drop = ff.solve(with_drag(case)).pressure_drop.value
    assert drop == pytest.approx(0.002 * brinkman_gradient(1e4, 0.0005, 0.003), rel=1e-3)
    run = python("-c", SCRIPT, json.dumps(case.to_dict()), ranks=2)
    assert run.returncode == 0, run.stderr
    assert list(map(float, run.stdout.split())) == pytest.approx([drop, 2], rel=1e-7)


def test_a_parameter_compiles_nothing_and_has_a_sensitivity(monkeypatch):
    case = with_drag(TUBE, resistance=1e4).updated({"report.sensitivities": ["physics.parameters.resistance"]})
    ff.solve(case)
    monkeypatch.setattr(kernels, "compile_form", lambda form: pytest.fail("it compiled"))
    slope = ff.solve(case.updated({"physics.parameters.resistance": 5e3})).sensitivities[
        "physics.parameters.resistance"
    ]
    exact = LENGTH * (brinkman_gradient(5001) - brinkman_gradient(4999)) / 2
    assert slope["pressure_drop"].value == pytest.approx(exact, rel=1e-3)


def test_a_sweep_takes_a_parameter_and_notices_a_changed_function(tmp_path):
    def drops(factor):
        @ff.source("momentum")
        def scaled(s, resistance=1e4):
            return -factor * resistance * s.velocity

        case = TUBE.updated(
            {"physics.sources": [scaled], "sweep.factors": {"physics.parameters.resistance": [2e3, 4e3]}}
        )
        return list(ff.sweep(case, out=tmp_path)["pressure_drop"])

    assert drops(1) == pytest.approx([LENGTH * brinkman_gradient(r) for r in (2e3, 4e3)], rel=1e-3)
    assert drops(2) == pytest.approx([LENGTH * brinkman_gradient(r) for r in (4e3, 8e3)], rel=1e-3)


@pytest.mark.parametrize("method", ["full", "march"])
def test_a_scalar_meets_graetz(agrees, method):
    x_stars = [1e-3, 1e-2, 5e-2]
    heated = graetz.case("tube", "temperature", x_stars, 5e-4)
    dye = ff.Scalar(
        name="dye", diffusivity=heated.coolant.properties(300.0).diffusivity, inlet=1.0, walls={"wall": 0.0}
    )
    result = ff.solve(heated.updated({"wall": None, "physics.scalars": [dye], "solver.method": method}))
    local, mean = np.array([graetz.nusselt("tube", "temperature", x) for x in x_stars]).T
    found = np.array([[station.sherwood_dye.value, station.bulk_dye.value] for station in result.stations]).T
    agrees("A scalar: Sherwood number and bulk value", found, [local, np.exp(-4 * mean * x_stars)], 1e-3)
    assert result.balance["dye"] < 1e-9
    assert result.outlet_dye.value == pytest.approx(found[1, -1], rel=1e-6)
    assert result.fields.dye.x.array.max() == pytest.approx(1, abs=0.5) and "dye" in result.fields.grid().values


def test_a_reaction_couples_a_scalar_and_the_heat():
    """All that reacts turns into heat, at 2 kJ/kg."""

    @ff.source("fuel")
    def burning(s, rate=0.05):
        return -rate * s.fuel * (1 + (s.temperature - 300) / 10)

    @ff.source("energy")
    def heat_of_reaction(s, rate=0.05):
        return -2000 * s.density * burning(s, rate)

    fuel = ff.Scalar(name="fuel", diffusivity=1e-6, inlet=1.0)
    result = ff.solve(TUBE.updated({"physics.scalars": [fuel], "physics.sources": [burning, heat_of_reaction]}))
    assert 0.2 < result.outlet_fuel.value < 0.5
    assert result.outlet_temperature.value - 300 == pytest.approx(
        2000 / 4000 * (1 - result.outlet_fuel.value), rel=1e-6
    )
    assert max(result.balance.values()) < 1e-8


def test_integrals_over_the_fluid_and_over_a_boundary():
    @ff.integral(unit="N", over="wall")
    def friction(s):
        return -s.viscosity * ufl.dot(s.gradient(s.velocity[0]), s.normal)

    result = ff.solve(TUBE.updated({"report.integrals": [kinetic_energy, friction]}))
    assert result.kinetic_energy.value == pytest.approx(2 / 3 * 1000 * SPEED**2 * np.pi * RADIUS**2 * LENGTH, rel=1e-6)
    assert result.friction.value == pytest.approx(8 * np.pi * 1e-3 * SPEED * LENGTH, rel=1e-6)
    assert result.kinetic_energy.unit == "J" and result.kinetic_energy.error is not None


@pytest.mark.slow
def test_a_coil_gives_the_same_marched_and_whole():
    """The force is given along the case's own axes, and turns with the coil as its sections see it."""

    @ff.source("momentum")
    def stirring(s):
        return 0.02 * ufl.as_vector([-s.position[1], s.position[0], 0]) / 0.1 - 30 * s.velocity

    dye = ff.Scalar(name="dye", diffusivity=4e-7, walls={"wall": 1.0})
    own = {"physics.sources": [stirring], "physics.scalars": [dye], "report.integrals": [kinetic_energy]}
    case = passages.case(reynolds=100, geometry__turns=1, inlet__profile="developed").updated(own)
    marched, whole = (ff.solve(case.updated({"solver.method": method})) for method in ("march", "full"))
    for name in ("pressure_drop", "outlet_dye", "kinetic_energy", "heat_flow"):
        assert marched.quantities[name].value == pytest.approx(whole.quantities[name].value, rel=0.01), name
    assert whole.balance["dye"] < 1e-5


def scalar_for_vector(s):
    return s.pressure


def misspelt(s):
    return s.velocty


def numpy_root(s):
    return np.sqrt(s.temperature) * s.velocity


def negative_root(s):
    return ufl.sqrt(s.position[0] - 0.1) * s.velocity


@pytest.mark.parametrize(
    ("function", "cause"),
    [(scalar_for_vector, "a vector"), (misspelt, "velocty"), (numpy_root, "ufl.sqrt"), (negative_root, "no finite")],
)
def test_a_faulty_source_is_named(function, cause):
    with pytest.raises(ff.InputError, match=f"(?s){function.__name__}.*{cause}"):
        ff.solve(TUBE.updated({"physics.sources": [ff.source("momentum")(function)]}))


def test_an_integral_may_not_take_a_built_in_name():
    @ff.integral
    def pressure_drop(s):
        return s.density

    with pytest.raises(ff.InputError, match="pressure_drop of its own"):
        ff.solve(TUBE.updated({"report.integrals": [pressure_drop]}))


def test_a_scalars_capitals_survive_saving(tmp_path):
    result = ff.solve(TUBE.updated({"physics.scalars": [ff.Scalar(name="CO2", diffusivity=1e-6, inlet=1.0)]}))
    result.save(tmp_path)
    assert ff.load_result(tmp_path).profile.keys() == result.profile.keys() >= {"bulk_CO2"}
