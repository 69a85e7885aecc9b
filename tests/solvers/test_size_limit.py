"""Memory and many stations."""

import numpy as np
import pytest

import femflow as ff
from femflow.solvers import size_limit
from femflow.solvers.finite_element.problem import FlowProblem

TIGHT = {"solver.tolerance": 1e-9}


def test_refinement_stops_before_a_mesh_that_would_not_fit(data, monkeypatch):
    monkeypatch.setattr(size_limit, "_free_memory", lambda ranks: 2.5e8)
    result = ff.solve(ff.load(data / "microtube.toml", TIGHT))
    assert result.solver["resolution"] > 3 and result.nusselt_overall.error
    assert any("GB of memory, and 0.25 GB are free" in warning for warning in result.warnings)


def test_the_last_good_mesh_stands_when_memory_runs_out(data, monkeypatch):
    solve = FlowProblem.solve

    def small_only(problem):
        if problem.unknown_count > 15_000:
            raise MemoryError
        return solve(problem)

    monkeypatch.setattr(FlowProblem, "solve", small_only)
    result = ff.solve(ff.load(data / "microtube.toml", TIGHT))
    assert result.solver["unknowns"] <= 15_000 and result.nusselt_overall.error
    assert any("did not fit in memory" in warning for warning in result.warnings)


def test_a_thousand_stations_cost_no_more_unknowns_than_a_few(data):
    case = ff.load(data / "microtube.toml")
    stations = np.linspace(0.001, 1, 1000) * case.geometry.length
    many, few = (ff.solve(case.updated({"report.stations": list(s)})) for s in (stations, stations[::333]))
    assert many.solver["unknowns"] < 3 * few.solver["unknowns"]
    for found, exact in zip(many.stations[::333], few.stations, strict=True):
        assert found.nusselt.value == pytest.approx(exact.nusselt.value, abs=found.nusselt.error + exact.nusselt.error)
