import pytest
from drawings import DUCT, INLET, OUTLET, WALL, case_on, layered, pipe, strip, written

import femflow as ff
from femflow.errors import InputError

HOT = DUCT | {"inlet": INLET | {"velocity": 0.1}, "wall": WALL | {"temperature": 330.0}}
LAYERS = {"inlet": INLET, "outlet": OUTLET, "floor": WALL | {"temperature": 300.0}}
LAYERS |= {"top": WALL | {"heat_flux": 3e4}, "ends": WALL, "face": WALL}
WATER = {"fluid": {"base": "water"}}


@pytest.mark.parametrize(
    ("script", "boundary", "tables"),
    [
        pytest.param(strip(size=0.06), HOT, {}, id="constant"),
        pytest.param(strip(size=0.06), DUCT, WATER, id="unheated"),
        pytest.param(strip(size=0.06, walls="3"), HOT, WATER | {"axisymmetric": True}, id="axisymmetric"),
        pytest.param(layered(size=0.08), LAYERS, WATER | {"solid": {"solid": {"conductivity": 400}}}, id="solid"),
        pytest.param(pipe(size=0.16), HOT, WATER, id="3D", marks=pytest.mark.slow),
    ],
)
def test_it_agrees_with_the_direct_solver(tmp_path, script, boundary, tables):
    case = case_on(written(tmp_path, script), boundary, **tables)
    direct, krylov = (ff.solve(case.updated({"solver.petsc": {"pc_type": kind}})) for kind in ("lu", "fieldsplit"))
    assert (direct.solver["linear_solver"], krylov.solver["linear_solver"]) == ("direct", "krylov")
    for name, quantity in direct.quantities.items():
        assert krylov.quantities[name].value == pytest.approx(quantity.value, rel=1e-6)


def test_it_agrees_in_a_closed_body(tmp_path):
    sides = {"inlet": WALL | {"temperature": 310.0}, "outlet": WALL | {"temperature": 300.0}, "wall": WALL}
    case = case_on(written(tmp_path, strip(size=0.12)), sides, physics={"gravity": [0.0, -981.0]}, **WATER)
    direct, krylov = (ff.solve(case.updated({"solver.petsc": {"pc_type": kind}})) for kind in ("lu", "fieldsplit"))
    for name in ("heat_flow", "mean_pressure"):
        assert krylov.boundaries["inlet"][name].value == pytest.approx(direct.boundaries["inlet"][name].value, rel=1e-6)


def test_options_reach_each_field(tmp_path):
    case = case_on(written(tmp_path, strip()), HOT)
    smoother = {"pc_type": "fieldsplit", "fieldsplit_T_mg_levels_ksp_max_it": 2}
    assert ff.solve(case.updated({"solver.petsc": smoother})).balance["energy"] < 1e-6
    with pytest.raises(InputError, match="no use for fieldsplit_u_smoother"):
        ff.solve(case.updated({"solver.petsc": {"pc_type": "fieldsplit", "fieldsplit_u_smoother": 2}}))
