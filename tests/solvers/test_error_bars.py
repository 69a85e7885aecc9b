"""Error bars held against far more exact answers, and the rule behind them."""

from collections import defaultdict

import numpy as np
import pytest
from random_flows import KINDS, random_flow

import femflow as ff
from femflow.results.convergence import Orders, error_of

ORDERS, FINENESS = Orders(4.0, 2.25, 1.0), np.array([1.0, 2.0, 3.0])
#: The rule's orders were chosen on seeds from 1000 on.
UNSEEN = [(seed, KINDS[seed % len(KINDS)]) for seed in range(44)] + [(seed, "3D") for seed in (101, 102)]
WATER = {"base": "water"}


@pytest.mark.parametrize("order", [0.5, 0.8, 1.0, 1.5, 2.0])
def test_the_bar_of_a_slow_convergence_is_richardsons_at_its_own_order(order):
    errors = 0.3 * FINENESS**-order
    assert error_of(5 + errors, FINENESS, ORDERS) == pytest.approx(1.25 * errors[-1], rel=0.01)


@pytest.mark.parametrize(
    ("errors", "why"),
    [([8.1, 0.1, 0.1], "two agree by chance"), ([1, -1, 1], "they swing"), ([0.4, 0.5, 0.3], "the first says nothing")],
)
def test_values_outside_the_asymptotic_range_are_covered(errors, why):
    assert error_of(5 + np.array(errors), FINENESS, ORDERS) >= abs(errors[-1]), why


def numbers(result):
    """Every number of a result, once. A boundary repeats some of the overall ones, and h repeats Nu."""
    tables = [(None, result.quantities), *enumerate(s.quantities for s in result.stations), *result.boundaries.items()]
    found = {}
    for place, table in tables:
        for name, quantity in table.items():
            if name != "heat_transfer_coefficient":
                found.setdefault(f"{abs(quantity.value):.11e}", ((place, name), quantity))
    return dict(found.values()), {(place, name): q.value for place, table in tables for name, q in table.items()}


def ratios(result, truth):
    """Each bar over its true error, where that is above round-off and the truth is one."""
    own, exact = numbers(result)[0], numbers(truth)[1]
    marched, uniform = result.solver["method"] != truth.solver["method"], "uniform" in str(result.case.get("inlet"))
    for (place, name), found in own.items():
        # A whole solve gives its inlet's corner the wall's temperature, and a uniform inflow an infinite pressure.
        cornered = place == "inlet" or (uniform and not isinstance(place, int) and name.startswith(PRESSURES))
        if found.error and (place, name) in exact and not (marched and cornered):
            miss = abs(found.value - exact[place, name])
            if miss > max(1e-8 * abs(found.value), 1e-13):
                yield found.error / miss


PRESSURES = ("pressure", "friction", "pumping", "mean_pressure", "force")


@pytest.mark.slow
def test_error_bars_hold_on_cases_that_played_no_part_in_the_rule(record, tmp_path):
    by_kind = defaultdict(list)
    for seed, kind in UNSEEN:
        case, truth = random_flow(seed, tmp_path, kind)
        result = ff.solve(case)
        by_kind[kind] += ratios(result, ff.solve(truth(result)))
    rows = {"passage": "Tubes and plates", "cavity": "Cavities", "mesh": "Gmsh scripts", "march": "Marches"}
    rows |= {"developed": "Developed flow in coils and channels", "3D": "Passages in 3D", "all": "All six"}
    by_kind["all"] = [ratio for found in by_kind.values() for ratio in found]
    for kind, row in rows.items():
        found = np.array(by_kind[kind])
        within, median = np.mean(found >= 1), np.median(found)
        record(row, f"{len(found):,}; {100 * within:.1f} %; {median:.1f}")
    assert len(found) >= 500
    assert within >= 0.97
    assert median <= 5


def test_a_marchs_bar_covers_the_diffusion_that_it_leaves_out():
    case = ff.Case(
        geometry=ff.Tube(diameter="0.2 mm", length="4 mm"),
        fluid=WATER,
        inlet={"reynolds": 50, "temperature": 300},
        wall={"temperature": 320},
        report={"stations": ["0.2 mm", "2 mm"]},
    )
    marched, whole = ff.solve(case.updated({"solver.method": "march", "solver.tolerance": 0.005})), ff.solve(case)
    assert whole.nusselt_overall.value == pytest.approx(4.6152, rel=3e-4)
    pairs = [(marched.nusselt_overall, whole.nusselt_overall), (marched.heat_flow, whole.heat_flow)]
    pairs += [(a.nusselt, b.nusselt) for a, b in zip(marched.stations, whole.stations, strict=True)]
    for found, exact in pairs:
        assert abs(found.value - exact.value) < found.error < 0.1 * found.value
    assert any("a march leaves out diffusion" in warning for warning in marched.warnings)


def test_the_bar_at_the_end_of_a_solid_wall_covers_finer_meshes():
    case = ff.Case(
        geometry=ff.Tube(diameter=5e-4, length=0.02, wall_thickness=5e-4, wall_conductivity=400),
        fluid=WATER,
        inlet={"reynolds": 50, "temperature": 298.15},
        wall={"heat_flux": 1e4},
        report={"stations": [0.02]},
    )
    found = ff.solve(case).stations[0].nusselt
    assert found.value - found.error < 3.7843 < found.value + found.error < 3.8
