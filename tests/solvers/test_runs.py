"""Whole runs of the command: ranks, files, failures and the form cache."""

import json
import os
import signal
import subprocess
import sys
import time

import numpy as np
import pytest

import femflow as ff
from femflow.solvers.algebra import jit


def numbers(content):
    groups = [content["quantities"], *(s["quantities"] for s in content["stations"]), *content["boundaries"].values()]
    return np.array([entry["value"] for group in groups for entry in group.values()])


@pytest.mark.parametrize(
    ("name", "changes", "ranks"),
    [
        ("nanofluid", [], 2),
        ("plates", ["report.stations=[0.2]"], 3),
        ("microtube", ["geometry.wall_thickness=1e-4", "geometry.wall_conductivity=15", "solver.resolution=1"], 3),
    ],
)
def test_ranks_agree(femflow, data, tmp_path, name, changes, ranks):
    sets = [word for change in changes for word in ("--set", change)]
    runs = [
        femflow("run", data / f"{name}.toml", *sets, "--json", "--out", tmp_path / str(n), ranks=n) for n in (1, ranks)
    ]
    one, many = (json.loads(run.stdout) for run in runs)
    assert many["solver"]["ranks"] == ranks
    assert numbers(many) == pytest.approx(numbers(one), rel=1e-6, abs=1e-10)
    first, second = (ff.load_result(tmp_path / str(n)).fields.grid() for n in (1, ranks))
    assert np.sort(second.values["temperature"]) == pytest.approx(np.sort(first.values["temperature"]), rel=1e-8)


def test_the_mesh_is_partitioned_and_a_rank_may_have_no_wall(python):
    script = """
from mpi4py import MPI
import numpy as np
from femflow.geometry.domain import distribute
from femflow.geometry.slab import slab
names = {"left": "inlet", "right": "outlet", "top": "wall", "bottom": "centre"}
domain = distribute(MPI.COMM_WORLD, lambda: slab(np.arange(3.0), np.arange(31.0), names))
parts = MPI.COMM_WORLD.gather((len(domain.owned_cells), len(domain.outer_facets("wall")) // 2))
parts and print(parts)
"""
    cells, walls = zip(
        *json.loads(python("-c", script, ranks=3).stdout.replace("(", "[").replace(")", "]")), strict=True
    )
    assert sum(cells) == 60 and min(cells) > 10
    assert sorted(walls) == [0, 0, 2]


def test_a_saved_result_opens_whole_and_in_pyvista(data, tmp_path):
    import pyvista

    result = ff.solve(ff.load(data / "microtube.toml"))
    result.save(tmp_path)
    again = ff.load_result(tmp_path)
    assert again.to_dict() == json.loads(json.dumps(result.to_dict()))
    assert again.profile["nusselt_error"] == pytest.approx(result.profile["nusselt_error"])
    probe = pyvista.PolyData([[0.2, 0.125e-3, 0.0]]).sample(pyvista.read(tmp_path / "fields.vtu"))
    assert probe["velocity"][0, 0] == pytest.approx(1.5 * 915 * 0.75e-3 / 995 / 0.5e-3, rel=1e-3)


def test_format_1_results_still_open(data):
    result = ff.load_result(data / "format-1" / "tube")
    assert result.nusselt_overall.value == pytest.approx(4.7294, rel=1e-3)
    assert ff.Case.from_dict(result.case).inlet.reynolds == 915
    assert result.fields.grid().values["temperature"].max() == pytest.approx(result.max_wall_temperature.value)


@pytest.mark.parametrize(("text", "message"), [('{"format": 2}', "upgrade"), ("{", "damaged"), ("[]", "damaged")])
def test_a_newer_or_damaged_result_is_refused(tmp_path, text, message):
    (tmp_path / "result.json").write_text(text)
    with pytest.raises(ff.InputError, match=message):
        ff.load_result(tmp_path)


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_failed_solve_exits_3_with_one_reason_and_keeps_the_earlier_result(femflow, data, tmp_path, ranks):
    earlier = (data / "format-1" / "tube" / "result.json").read_bytes()
    (tmp_path / "result.json").write_bytes(earlier)
    hopeless = 'solver.petsc={ksp_type="gmres", pc_type="none", ksp_max_it=1}'
    run = femflow("run", data / "microtube.toml", "--set", hopeless, "--json", "--out", tmp_path, ranks=ranks)
    assert (run.returncode, run.stdout) == (3, "")
    assert "Traceback" not in run.stderr and "linear solver failed" in run.stderr
    assert (tmp_path / "result.json").read_bytes() == earlier


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"solver.resolution": 10**9}, "solver.max_unknowns"),
        ({"solver.max_unknowns": 100}, "solver.max_unknowns"),
        ({"solver.petsc": {"ksp_tpye": "gmres"}}, "ksp_tpye"),
        ({"solver.petsc": {"ksp_type": "nonsense"}}, "solver.petsc"),
    ],
)
def test_solver_settings_that_cannot_work_are_refused(data, changes, message):
    with pytest.raises(ff.InputError, match=message):
        ff.solve(ff.load(data / "microtube.toml").updated(changes))


def test_a_tolerance_out_of_reach_is_reported(data):
    result = ff.solve(ff.load(data / "microtube.toml").updated({"solver.tolerance": 1e-9, "solver.max_unknowns": 8000}))
    assert "is not met" in result.warnings[0]


def test_a_fixed_resolution_has_no_error_estimate(data):
    result = ff.solve(ff.load(data / "microtube.toml").updated({"solver.resolution": 2}))
    assert {quantity.error for quantity in result.quantities.values()} == {None}


def test_new_sizes_numbers_and_fluids_compile_nothing(data, monkeypatch):
    case = ff.load(data / "nanofluid.toml")
    ff.solve(case)
    monkeypatch.setattr(jit, "_locked", None)
    changes = {"geometry.diameter": 1e-3, "inlet.reynolds": 300, "fluid.particles.conductivity_model": "maxwell"}
    assert ff.solve(case.updated(changes)).reynolds.value == 300
    assert ff.solve(case.updated({"fluid": {"base": "water"}})).prandtl.value == pytest.approx(6.14, rel=1e-2)


COMPILE = """
from femflow.solvers.algebra import jit
import dolfinx, logging, ufl
logging.getLogger("femflow").addHandler(logging.StreamHandler())
logging.getLogger("femflow").setLevel(logging.INFO)
mesh = dolfinx.mesh.create_unit_square(jit.MPI.COMM_SELF, 1, 1)
print(round(dolfinx.fem.assemble_scalar(jit.form(6 * ufl.SpatialCoordinate(mesh)[0] * ufl.dx))))
"""


def test_two_runs_compile_at_once_after_one_was_killed_compiling(tmp_path):
    def start():
        options = {"env": {**os.environ, "FEMFLOW_CACHE_DIR": str(tmp_path)}, "text": True, "start_new_session": True}
        return subprocess.Popen(
            [sys.executable, "-c", COMPILE], stdout=subprocess.PIPE, stderr=subprocess.PIPE, **options
        )

    killed = start()
    while not list(tmp_path.rglob("*.c")):
        assert killed.poll() is None
        time.sleep(0.005)
    os.killpg(killed.pid, signal.SIGKILL)
    killed.communicate()
    assert not list(tmp_path.rglob("*.cached"))
    outputs = [run.communicate(timeout=300) for run in [start(), start()]]
    assert [out for out, _ in outputs] == ["3\n", "3\n"]
    assert sum("Compiling" in err for _, err in outputs) == 1


@pytest.mark.parametrize("kept", [0, 4000])
def test_a_damaged_library_in_the_cache_is_compiled_again(python, tmp_path, kept):
    environment = {**os.environ, "FEMFLOW_CACHE_DIR": str(tmp_path)}
    python("-c", COMPILE, env=environment)
    (library,) = tmp_path.rglob("*.so")
    library.write_bytes(library.read_bytes()[:kept])
    again = python("-c", COMPILE, env=environment)
    assert again.stdout == "3\n" and "Compiling" in again.stderr


def test_solves_on_one_rank_and_on_all_can_alternate(python, data):
    script = f"""
from mpi4py import MPI
import femflow as ff
case = ff.load({str(data / "microtube.toml")!r}).updated({{"solver.resolution": 1}})
first = ff.solve(case)
for i in range(14 * MPI.COMM_WORLD.rank):  # enough meshes to push older ones out, on one rank only
    ff.solve(case.updated({{"geometry.length": 0.31 + i / 100}}), MPI.COMM_SELF)
assert abs(ff.solve(case).nusselt_overall.value - first.nusselt_overall.value) < 1e-7
"""
    assert python("-c", script, ranks=2, timeout=300).returncode == 0
