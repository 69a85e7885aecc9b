import json

import numpy as np
import passages
import pytest
from passages import CHANNEL, H1, TUBE, solve, values

import femflow as ff

NAMES = ["nusselt_overall", "friction_factor", "heat_flow"]
SHORT = {"geometry__turns": 0.4, "physics__gravity": 1.0, "wall__temperature": 293, "solver__resolution": 1}


@pytest.fixture(scope="module")
def short():
    return solve("full", 40, **SHORT)


def test_the_sweep_gives_what_a_direct_solver_does(short):
    direct = solve("full", 40, solver__petsc={"pc_type": "lu"}, **SHORT)
    assert values(short, *NAMES) == pytest.approx(values(direct, *NAMES), rel=1e-6)
    assert max(short.balance.values()) < 1e-7


def test_the_fields_lie_on_the_coil(short):
    velocity = short.fields.velocity
    points = velocity.function_space.tabulate_dof_coordinates()
    assert np.abs(np.hypot(*points[:, :2].T) - 0.1).max() == pytest.approx(0.01, rel=0.01)
    swirl = np.cross(points, velocity.x.array.reshape(-1, 3))[:, 2] / 0.1
    assert swirl.min() > -1e-5 and swirl.max() == pytest.approx(2 * 2e-3, rel=0.1)
    assert short.fields.grid().values["temperature"].max() == pytest.approx(293)


@pytest.mark.parametrize("method", ["full", "march"])
def test_two_ranks_give_the_numbers_of_one(method, short, python, tmp_path):
    case = passages.case(method, 40, **SHORT)
    script = f"import femflow as ff; ff.solve(ff.Case.from_dict({case.to_dict()!r})).save({str(tmp_path)!r})"
    run = python("-c", script, ranks=2)
    assert run.returncode == 0, run.stderr
    found = json.loads((tmp_path / "result.json").read_text())["quantities"]
    alone = short if method == "full" else ff.solve(case)
    assert [found[name]["value"] for name in NAMES] == pytest.approx(values(alone, *NAMES), rel=1e-6)


@pytest.mark.slow
def test_axial_conduction_in_a_tube_agrees_with_the_axisymmetric_solver():
    """Gravity across the axis, too weak to matter, sends the tube to the 3D solver."""
    changes = {"geometry": TUBE | {"length": 0.06}, "inlet__profile": "developed", "report__stations": [0.01, 0.04]}
    changes["wall"] = {"heat_flux": 100.0}
    plain = solve("auto", 1, **changes)
    whole = solve("auto", 1, physics__gravity=[0, -1e-9, 0], solver__resolution=2, **changes)
    assert whole.solver["method"] == "full" and "Péclet" in whole.solver["reason"]
    for ours, theirs in zip(whole.stations, plain.stations, strict=True):
        names = ["nusselt", "pressure", "wall_shear"]
        assert values(ours, *names) == pytest.approx(values(theirs, *names), rel=5e-3)
        assert ours.bulk_temperature.value - 290 == pytest.approx(theirs.bulk_temperature.value - 290, rel=2e-3)


@pytest.mark.slow
def test_reversed_flow_in_a_tube_agrees_with_the_axisymmetric_solver():
    changes = {"geometry": TUBE | {"length": 0.4}, "inlet__profile": "developed", "report__stations": [0.04, 0.3]}
    changes["wall__temperature"] = 290.6
    plain = solve("auto", 20, physics__gravity=-9.81, solver__tolerance=0.01, **changes)
    whole = solve("auto", 20, physics__gravity=[9.81, 1e-9, 0], solver__resolution=3, **changes)
    assert whole.solver["method"] == "full" and "reverses" in whole.solver["reason"]
    assert plain.stations[0].wall_shear.value < 0
    assert whole.stations[0].wall_shear.value == pytest.approx(plain.stations[0].wall_shear.value, rel=0.05)
    assert whole.heat_flow.value == pytest.approx(plain.heat_flow.value, rel=0.01)


def test_an_isothermal_perimeter_in_a_channel_agrees_with_the_march():
    changes = {"geometry": CHANNEL, "wall": H1, "inlet__profile": "developed", "report__stations": [0.1]}
    whole, marched = (solve(method, 100, solver__resolution=2, **changes).stations[0] for method in ("full", "march"))
    names = ["nusselt", "pressure", "wall_shear"]
    assert values(whole, *names) == pytest.approx(values(marched, *names), rel=5e-3)


@pytest.mark.slow
def test_the_whole_coil_agrees_with_the_march(agrees, python, tmp_path):
    """4.5 turns with buoyancy, particles and a power law, on two ranks."""
    case = passages.mixed_convection("full", 0.81, richardson=2, prandtl=20)
    script = f"import femflow as ff; ff.solve(ff.Case.from_dict({case.to_dict()!r})).save({str(tmp_path)!r})"
    run = python("-c", script, ranks=2, timeout=3000)
    assert run.returncode == 0, run.stderr
    whole, marched = ff.load_result(tmp_path), ff.solve(case.updated({"solver.method": "march"}))
    agrees("`full` against `march`: Nu, f and heat flow", values(whole, *NAMES), values(marched, *NAMES), 0.02)
