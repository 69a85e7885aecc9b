"""The check of stability, and the flows that it leads to."""

import json
import math
import random
import re
from pathlib import Path

import numpy as np
import passages
import pytest
from cavities import cavity

import femflow as ff
from femflow.solvers.finite_element import stability, start

MESHES = Path(__file__).parents[2] / "meshes"


def onset(case_at, low, high):
    """Where the growth rate, taken as straight between two Rayleigh numbers, is zero; and the second result."""
    first, second = (ff.solve(case_at(rayleigh)) for rayleigh in (low, high))
    a, b = first.stability["growth_rate"], second.stability["growth_rate"]
    return low + (high - low) * a / (a - b), first, second


def test_the_slowest_mode_of_conduction_has_its_closed_form():
    """With a viscous fluid it is the temperature's, which decays at π² α/L²."""
    result = ff.solve(cavity(1, prandtl=5))
    assert result.stability == pytest.approx({"stable": True, "growth_rate": -(math.pi**2), "frequency": 0}, rel=1e-4)
    mode = result.fields.grid()
    assert np.abs(mode.values["mode_temperature"]) == pytest.approx(np.sin(np.pi * mode.points[:, 0]), abs=0.01)


def test_the_onset_of_rayleigh_benard_convection(agrees):
    found, *results = onset(lambda rayleigh: cavity(rayleigh, tilt=0), 2560, 2575)
    agrees("Rayleigh–Bénard in a square: the onset's Ra", found, 2585, 5e-3)
    assert [result.nusselt_overall.value for result in results] == pytest.approx([1, 1], abs=1e-6)
    above = ff.solve(cavity(2597, tilt=0))
    assert above.stability["stable"] and above.nusselt_overall.value > 1.002


@pytest.mark.parametrize(("rayleigh", "tilt", "nusselt"), [(1e4, 10, 2.28579), (1e5, 10, 4.1381), (1e5, 15, 4.2272)])
def test_a_tilted_cavity_turns_the_way_that_it_leans(rayleigh, tilt, nusselt):
    result = ff.solve(cavity(rayleigh, tilt))
    assert result.nusselt_overall.value == pytest.approx(nusselt, abs=1e-4)
    assert result.stability["stable"]


def test_a_growing_mode_is_followed_from_rest_to_a_stable_flow(monkeypatch):
    monkeypatch.setattr(start, "_top_heavy", lambda problem: False)
    at_rest = ff.solve(cavity(1e4, tilt=0, solver__stability="off"))
    assert at_rest.nusselt_overall.value == pytest.approx(1) and at_rest.stability is None
    result = ff.solve(cavity(1e4, tilt=0, length=3))
    assert min(abs(result.nusselt_overall.value - known) for known in (2.3101, 2.4920, 2.4475)) < 2e-4
    assert result.stability["stable"] and result.solver["left_unstable_flow"]


def test_a_mesh_that_is_heated_from_below_turns_over(data):
    result = ff.solve(ff.load(data / "conditions" / "benard-on-mesh" / "case.toml", {"solver.refine": False}))
    assert result.heat_flow.value == pytest.approx(2.1581, abs=2e-4)


def test_a_users_source_takes_part():
    """Heat that grows with the temperature runs away at a rate of q′ − π² in a slab."""

    @ff.source("energy")
    def runaway(s, slope=12.0):
        return slope * (s.temperature - 300)

    case = cavity(1, physics={"sources": [runaway]}, solver__stability="on", solver__resolution=1)
    result = ff.solve(case)
    assert result.stability["growth_rate"] == pytest.approx(12 - math.pi**2, rel=1e-4)
    assert not result.stability["stable"] and "unstable" in result.warnings[0]


def test_two_ranks_find_the_same_mode_and_the_same_roll(python):
    case = cavity(1e4, tilt=0, length=2, solver__resolution=1)
    script = "import json, sys, femflow as ff; r = ff.solve(ff.Case.from_dict(json.loads(sys.argv[1])))\n"
    script += (
        "r._comm.rank or print(r.stability['growth_rate'], r.boundaries['left']['force_y'].value, r.heat_flow.value)"
    )
    run, alone = python("-c", script, json.dumps(case.to_dict()), ranks=2), ff.solve(case)
    assert run.returncode == 0, run.stderr
    expected = alone.stability["growth_rate"], alone.boundaries["left"]["force_y"].value, alone.heat_flow.value
    assert list(map(float, run.stdout.split())) == pytest.approx(expected, rel=1e-4, abs=1e-5)


def test_a_forced_tube_flow_is_not_checked_unless_it_is_asked_for(monkeypatch):
    case = passages.case(reynolds=20, geometry=passages.TUBE | {"length": 0.1}, solver__resolution=1)
    assert ff.solve(case.updated({"solver.stability": "on"})).stability["stable"]
    monkeypatch.setattr(stability, "rightmost", lambda *_: pytest.fail("it was checked"))
    assert ff.solve(case).stability is None


def test_a_method_that_cannot_check_says_so():
    case = passages.case("march", physics__gravity=0.01, solver__resolution=1)
    result = ff.solve(case)
    assert result.stability is None and result.solver["stability"].startswith("not checked")
    with pytest.raises(ff.InputError, match=r"^solver\.stability"):
        ff.solve(case.updated({"solver.stability": "on"}))


def test_a_cylinder_that_sheds_vortices_is_called_unstable():
    result = ff.solve(ff.load(MESHES / "cylinder.toml", {"boundary.inlet.velocity": 1}))
    (warning,) = result.warnings
    assert not result.stability["stable"] and 0.25 < 0.1 * result.stability["frequency"] < 0.31
    assert "unstable" in warning and f"{result.stability['frequency']:.4g} Hz" in warning
    assert re.search(r"\[time\] with end = [\d.]+ and average_from = [\d.]+", warning)


@pytest.mark.slow
def test_the_jet_of_a_symmetric_expansion_attaches_to_one_wall(data):
    result = ff.solve(ff.load(data / "conditions" / "expansion-symmetric" / "case.toml"))
    lower, upper = (result.boundaries[name]["heat_flow"].value for name in ("lower", "upper"))
    assert abs(lower / upper - 1) > 0.05 and result.stability["stable"]


@pytest.mark.slow
@pytest.mark.parametrize(("rayleigh", "length", "nusselt"), [(1e7, 1, 16.523), (1e4, 20, 1.42)])
def test_a_flow_that_the_coarsest_mesh_cannot_hold_is_found(rayleigh, length, nusselt):
    result = ff.solve(cavity(rayleigh, length=length))
    assert result.nusselt_overall.value == pytest.approx(nusselt, rel=1e-4 if length == 1 else 0.01)
    assert result.stability["stable"]


@pytest.mark.slow
def test_the_8_to_1_cavity_starts_to_oscillate_where_the_benchmark_does(agrees):
    found, below, above = onset(lambda rayleigh: cavity(rayleigh, length=8), 303_500, 309_000)
    period = math.sqrt(309_000 * 0.71) / above.stability["frequency"]
    agrees("8:1 cavity: the onset's Ra and period", [found, period], [306_192, 3.676], 0.01)
    assert below.stability["stable"] and not above.stability["stable"]


def random_cavity(seed):
    rng = random.Random(seed)
    rayleigh, length, prandtl = (math.exp(rng.uniform(*np.log(ends))) for ends in ((1e3, 1e6), (1 / 8, 8), (0.7, 50)))
    return cavity(rayleigh, rng.uniform(0, 180), length, prandtl)


@pytest.mark.slow
def test_random_cavities_end_in_a_stable_flow_or_a_warning(record):
    results = [ff.solve(random_cavity(seed)) for seed in range(100)]
    stable = [seed for seed, result in enumerate(results) if result.stability and result.stability["stable"]]
    assert all(seed in stable or any("unstable" in w for w in result.warnings) for seed, result in enumerate(results))
    record("Random buoyant cavities", f"{len(stable)} stable, {100 - len(stable)} warned of")


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(10))
def test_a_stable_cavity_comes_back_when_it_is_disturbed(seed):
    """It is stirred by a pulse of heat that has no symmetry, for one time constant of its slowest mode."""
    cases = (random_cavity(1000 * seed + i).updated({"solver.resolution": 1}) for i in range(50))
    case, steady = next(
        (c, r) for c in cases if (r := ff.solve(c)).stability["stable"] and r.nusselt_overall.value > 1.1
    )
    rate = -steady.stability["growth_rate"]

    @ff.source("energy")
    def pulse(s, rate=1.0, length=1.0):
        import ufl

        x, y = s.position
        return 0.3 * rate * ufl.sin(5 * x + 3 * y / length) * rate * s.time * ufl.exp(-4 * rate * s.time)

    changes = {"physics.sources": [pulse], "physics.parameters": {"rate": rate, "length": case.geometry.height}}
    run = ff.solve(case.updated(changes | {"initial.flow": "steady", "time.end": 12 / rate, "solver.tolerance": 0.01}))
    away = np.abs(run.history["boundaries.left.heat_flow"] / steady.boundaries["left"]["heat_flow"].value - 1)
    assert away.max() > 1e-4 and away[-1] < 1e-2 * away.max()
