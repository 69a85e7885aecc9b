"""Studies of cases with [time] or a stability check."""

import pytest
from cavities import cavity

import femflow as ff
from femflow.results.record import Record
from femflow.studies.earlier_points import earlier_key
from femflow.studies.fingerprint import fingerprint
from femflow.studies.outcome import record_cells


def test_a_sweep_over_the_end_gives_the_historys_rows_under_its_names():
    case = cavity(1e3, physics=None, time={"end": 0.02, "step": 0.01}, solver__resolution=1)
    runs = ff.sweep(case.updated({"sweep": {"factors": {"time.end": ["10 ms", "20 ms"]}}}))
    history = ff.solve(case).history
    assert runs.factors == {"time.end": "s"} and history.keys() - set(runs.columns) == {"time"}
    assert runs["boundaries.left.heat_flow"] == pytest.approx(history["boundaries.left.heat_flow"][-2:], rel=1e-3)


@pytest.mark.parametrize("stable", [True, False])
def test_a_verdict_has_its_columns(stable):
    record = Record({}, [], {}, {}, [], cavity(1e3).to_dict(), {}, {})
    assert record_cells(record) == {}
    record.stability = {"stable": stable, "growth_rate": 0.5, "frequency": 2.0}
    assert record_cells(record) == {"stability.growth_rate": 0.5, "stability.frequency": 2, "stability.stable": stable}


@pytest.mark.parametrize("change", [{"time.end": 1}, {"solver.stability": "on"}])
def test_a_steady_unchecked_point_stands_for_no_other(data, change):
    case = ff.load(data / "microtube.toml")
    assert earlier_key(case) is not None and earlier_key(case.updated(change)) is None
    assert fingerprint(case) != fingerprint(case.updated(change))


def test_compare_and_reduce_refuse_time_by_name(data, tmp_path):
    with pytest.raises(ff.InputError, match=r"^time: compare matches steady flows"):
        ff.compare(ff.load(data / "nanofluid.toml", {"time.end": 1}))
    (rig := tmp_path / "rig.toml").write_text((data / "rig.toml").read_text() + "\n[time]\nend = 1\n")
    with pytest.raises(ff.InputError, match=r"(^|: )time\b"):
        ff.reduce(rig, data / "readings.csv")
