import math
import re

import pytest

import femflow as ff
from femflow.results.gas_limits import gas_warnings
from femflow.results.measures import Measures

CONSTANT_AIR = {"density": 1.177, "viscosity": 1.854e-5, "conductivity": 0.0264, "heat_capacity": 1006}
TUBE = {
    "geometry": {"kind": "tube", "diameter": 0.01, "length": 1},
    "fluid": {"base": "air"},
    "inlet": {"reynolds": 1000, "temperature": 300, "profile": "developed"},
    "wall": {"heat_flux": 100},
    "solver": {"resolution": 2},
    "report": {"stations": [0.9]},
}


def test_heated_air_in_a_tube_expands_and_is_otherwise_graetzs():
    result = ff.solve(ff.Case.from_dict(TUBE))
    mass_flow = 1000 * 1.854e-5 * math.pi * 0.01 / 4
    outlet = 300 + math.pi / (mass_flow * 1007)
    assert result.outlet_temperature.value == pytest.approx(outlet, abs=0.05)
    assert result.stations[0].nusselt.value == pytest.approx(48 / 11, rel=5e-3)
    # Poiseuille's drop at the mean temperature, with f ∝ T_wall/T_bulk, and the momentum that the parabola gains.
    flux, mean, volume = mass_flow / (math.pi * 0.01**2 / 4), (300 + outlet) / 2, 287.05 / 101325
    friction = 32 * 1.854e-5 * (mean / 300) ** 0.77 * flux * volume * mean / 0.01**2 * (1 + 8 / mean)
    assert result.pressure_drop.value == pytest.approx(friction + 4 / 3 * flux**2 * volume * (outlet - 300), rel=0.01)
    assert (result.fluid["phase"], result.warnings) == ("gas", [])


def test_air_in_a_cavity_is_de_vahl_daviss():
    width = (1e5 * (1.854e-5 / 1.177) ** 2 / 0.707 * 300 / (9.81 * 10)) ** (1 / 3)
    case = ff.Case(
        geometry=ff.Cavity(width=width, height=width),
        fluid=ff.Fluid(base="air"),
        boundary={"left": {"type": "wall", "temperature": 305}, "right": {"type": "wall", "temperature": 295}},
        physics=ff.Physics(gravity=9.81),
        solver=ff.Solver(resolution=2),
    )
    result = ff.solve(case)
    assert result.boundaries["left"]["heat_flow"].value == pytest.approx(4.5216 * 0.0264 * 10, rel=5e-3)
    assert result.warnings == []


def test_a_gas_from_tables_that_loses_more_than_its_pressure_is_refused(data):
    with pytest.raises(ff.InputError, match=r"loses 3\.[23]\de\+05 Pa.*physics\.pressure = 101325"):
        ff.solve(ff.load(data / "air-tables.toml", {"solver.resolution": 1}))


def warnings(changes=(), hottest=320.0, **found):
    """Of a flow that is within every limit until it is changed."""
    quantities = {"mass_flow": 1.5e-4, "pressure_drop": 10.0, "pumping_power": 1e-3, "heat_flow": 3.0}
    quantities |= {"outlet_temperature": 300.0, "nusselt_overall": 4.7, **found}
    case = ff.Case.from_dict(TUBE).updated(dict(changes))
    return gas_warnings(case, Measures(quantities, temperature_range=(300.0, hottest)))


def mass_flow_at(mach):
    return mach * 347.3 * 1.177 * math.pi * 0.01**2 / 4


@pytest.mark.parametrize(
    ("changes", "found", "words"),
    [
        ({}, {"pressure_drop": 21278.25}, "21 % of physics.pressure.*about 1.94e\\+04 Pa"),
        ({"fluid": CONSTANT_AIR}, {"pressure_drop": 3000}, "2.96 % of physics.pressure"),
        ({}, {"mass_flow": mass_flow_at(0.2)}, "Mach number of 0.2, and about 0.4"),
        ({"fluid": CONSTANT_AIR}, {"mass_flow": mass_flow_at(0.2)}, "Mach number of 0.2,"),
        ({}, {"mass_flow": mass_flow_at(0.12), "outlet_temperature": 600}, "Mach number of 0.17"),
        ({"fluid": CONSTANT_AIR}, {"hottest": 400}, "fall by 25 %.*density, conductivity, viscosity"),
        ({"fluid.density": 1.177}, {"hottest": 400}, "held constant: density\\."),
        ({"physics.properties": "inlet"}, {"hottest": 400}, 'physics.properties = "variable"'),
        ({"physics.turbulence": "rng-k-epsilon"}, {"hottest": 600}, "wall functions"),
        ({"solver.method": "developed"}, {"outlet_temperature": 600}, "by \\+3.1 Pa"),
        ({"physics.viscous_heating": True}, {"pumping_power": 1.5}, "warms the gas by about 9.9 K"),
        ({}, {"pumping_power": 1.5}, "Friction releases 50 %"),
        ({"fluid": CONSTANT_AIR, "physics.pressure": 1e6}, {}, "give it at that pressure"),
        ({"geometry.diameter": 2e-5}, {"mass_flow": 1e-9}, "Knudsen number.* is 0.0034"),
    ],
)
def test_each_limit_gives_its_warning(changes, found, words):
    (warning,) = warnings(changes, **found)
    assert re.search(words, warning)


def test_a_liquid_and_a_gas_within_its_limits_get_none():
    assert warnings({"fluid": {"base": "water"}}, pressure_drop=1e7, mass_flow=100) == []
    assert warnings(hottest=900, pressure_drop=2000, mass_flow=mass_flow_at(0.14)) == []


def test_a_mesh_is_judged_at_its_narrowest_opening():
    boundary = {"in": {"type": "inlet", "velocity": 1, "temperature": 300}, "out": {"type": "outlet"}}
    geometry = {"kind": "mesh", "file": "nozzle.msh", "unit": "m"}
    case = ff.Case.from_dict({"geometry": geometry, "fluid": CONSTANT_AIR, "boundary": boundary})
    openings = {"in": {"mass_flow": 1.0, "area": 1.0}, "out": {"mass_flow": -1.0, "area": 2e-3}}
    with pytest.raises(ff.InputError, match=r"425 m/s, a Mach number of 1\.2"):
        gas_warnings(case, Measures(boundaries={name: {**b, "mean_pressure": 0.0} for name, b in openings.items()}))
