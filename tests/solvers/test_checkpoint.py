import json

import numpy as np
import pytest
from drawings import DUCT, INLET, WALL, case_on, strip, written

import femflow as ff
from femflow.errors import InputError
from femflow.solvers.algebra.blocks import BlockSystem

HOT = DUCT | {"inlet": INLET | {"velocity": 0.1, "profile": "uniform"}, "wall": WALL | {"temperature": 340.0}}


@pytest.fixture
def case(tmp_path):
    solver = {"checkpoint": str(tmp_path / "state.npz")}
    return case_on(written(tmp_path, strip()), HOT, fluid={"base": "water"}, solver=solver)


def jacobians(case, monkeypatch, most=1000):
    """The result and the number of Jacobians, or an interruption after `most` of them."""
    calls, linearise = [], BlockSystem.linearise

    def counted(system):
        calls.append(1)
        if len(calls) > most:
            raise KeyboardInterrupt
        linearise(system)

    with monkeypatch.context() as patch:
        patch.setattr(BlockSystem, "linearise", counted)
        return ff.solve(case), len(calls)


def test_an_interrupted_solve_goes_on(case, monkeypatch):
    plain, whole = jacobians(case.updated({"solver.checkpoint": None}), monkeypatch)
    with pytest.raises(KeyboardInterrupt):
        jacobians(case, monkeypatch, most=whole - 1)
    resumed, rest = jacobians(case, monkeypatch)
    assert rest < whole - 1
    assert resumed.heat_flow.value == pytest.approx(plain.heat_flow.value, rel=1e-8)


def test_three_ranks_save_and_one_resumes(case, monkeypatch, python):
    script = "import json, sys, femflow as ff; ff.solve(ff.Case.from_dict(json.loads(sys.argv[1])))"
    assert python("-c", script, json.dumps(case.to_dict()), ranks=3).returncode == 0
    assert jacobians(case, monkeypatch)[1] == 1


def test_a_changed_case_or_mesh_gets_its_own_answer(case, tmp_path):
    ff.solve(case)
    other = written(tmp_path, strip(size=0.2), "other.geo")
    for changes in ({"boundary.inlet.velocity": 0.05, "boundary.wall.temperature": 320}, {"geometry.file": other}):
        resumed, fresh = (ff.solve(case.updated(changes | more)) for more in ({}, {"solver.checkpoint": None}))
        assert resumed.heat_flow.value == pytest.approx(fresh.heat_flow.value, rel=1e-8)


def test_another_file_and_a_newer_format_are_left_alone(case):
    path = case.solver.checkpoint
    path.write_text("my notes")
    with pytest.raises(InputError, match="not a checkpoint"):
        ff.solve(case)
    assert path.read_text() == "my notes"
    np.savez(path, femflow_checkpoint=2)
    with pytest.raises(InputError, match="upgrade femflow"):
        ff.solve(case)
