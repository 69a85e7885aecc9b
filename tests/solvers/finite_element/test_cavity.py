import csv

import pytest

import femflow as ff


def cavity(rayleigh, fluid, hot="left", cold="right"):
    """A square of 10 cm with 1 K across it; gravity sets the base fluid's Rayleigh number."""
    gravity = rayleigh * fluid["viscosity"] * fluid["conductivity"] / (fluid["density"] ** 2 * fluid["heat_capacity"])
    return ff.Case(
        geometry=ff.Cavity(width=0.1, height=0.1),
        fluid=fluid,
        boundary={hot: ff.Boundary(type="wall", temperature=300.5), cold: ff.Boundary(type="wall", temperature=299.5)},
        physics=ff.Physics(gravity=gravity / (fluid["expansion"] * 1e-3)),
        report=ff.Report(conductivity_basis="base-fluid"),
    )


AIR = {"density": 1.2, "viscosity": 1.775e-5, "conductivity": 0.025, "heat_capacity": 1000, "expansion": 1 / 300}


@pytest.mark.parametrize(("rayleigh", "nusselt"), [(1e3, 1.118), (1e4, 2.243), (1e5, 4.519), (1e6, 8.825)])
def test_de_vahl_davis(agrees, rayleigh, nusselt):
    """De Vahl Davis 1983, and at 1e6 Le Quéré 1991."""
    result = ff.solve(cavity(rayleigh, AIR))
    agrees("Cavity of air: Nu", result.nusselt_overall.value, nusselt, 1e-3)
    assert (result.rayleigh.value, result.prandtl.value) == pytest.approx((rayleigh, 0.71))
    assert result.balance["energy"] < 1e-6
    grid = result.fields.grid()
    assert grid.values["velocity"][grid.points[:, 0] < 0.01, 1].mean() > 0  # it rises along the hot wall


def kahveci_rows(shared):
    lines = shared("reference/kahveci2010_cavity.csv").read_text().splitlines()
    return list(csv.DictReader(line for line in lines if not line.startswith("#")))


def kahveci_ratio(row, rayleigh, copper_heat_capacity=385):
    solids = {
        "Cu": (8933, copper_heat_capacity, 400, 51e-6),
        "Ag": (10500, 235, 429, 54e-6),
        "CuO": (6500, 536, 20, 51e-6),
        "Al2O3": (3970, 765, 40, 24e-6),
        "TiO2": (4250, 686, 9, 24e-6),
    }
    names = ("density", "heat_capacity", "conductivity", "expansion")
    water = dict(zip(names, (997.1, 4179, 0.613, 210e-6), strict=True), viscosity=6.2 * 0.613 / 4179)
    water["particles"] = {
        **dict(zip(names, solids[row["particle"]], strict=True)),
        "material": row["particle"],
        "volume_fraction": float(row["phi"]),
        "conductivity_model": {"name": "yu-choi", "layer_ratio": float(row["beta"])},
    }
    result = ff.solve(cavity(float(rayleigh), water).updated({"solver.resolution": 2}))
    return result.nusselt_overall.value / float(row[f"Nu_Ra{rayleigh}"])


def test_kahveci_alumina(shared):
    row = next(row for row in kahveci_rows(shared) if (row["particle"], row["phi"]) == ("Al2O3", "0.10"))
    assert kahveci_ratio(row, "1e5") == pytest.approx(1, abs=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("rayleigh", ["1e4", "1e5", "1e6"])
def test_kahveci_whole_table(agrees, shared, rayleigh):
    """Its copper rows do not follow from its stated heat capacity, 385. They do follow from a tenth of that."""
    rows = kahveci_rows(shared)[4:]  # the first five are all plain water
    others = [kahveci_ratio(row, rayleigh) for row in rows if row["particle"] != "Cu"]
    copper = [row for row in rows if row["particle"] == "Cu"]
    stated, tenth = ([kahveci_ratio(row, rayleigh, value) for row in copper] for value in (385, 38.5))
    agrees("Cavity of nanofluid: Nu", others, 1, 0.01)
    agrees("The same with copper, at 38.5 J/(kg K)", tenth, 1, 0.01)
    assert min(abs(ratio - 1) for ratio in stated) > 0.01


def test_heated_from_below_it_turns_over_and_from_above_it_rests():
    below = ff.solve(cavity(1e4, AIR, "bottom", "top"))
    assert below.nusselt_overall.value > 2
    assert "several steady flows" in below.warnings[0]
    assert ff.solve(cavity(1e4, AIR, "top", "bottom")).nusselt_overall.value == pytest.approx(1)


def test_gravity_needs_a_density_that_changes():
    with pytest.raises(ff.InputError, match=r"fluid\.expansion"):
        ff.solve(cavity(1e3, AIR).updated({"fluid.expansion": None}))


def test_a_corner_between_two_temperatures_is_reported_as_singular():
    result = ff.solve(cavity(1e3, AIR, "left", "top"))
    assert "without limit" in result.warnings[0]
    assert result.heat_flow.error > 0.05 * result.heat_flow.value
