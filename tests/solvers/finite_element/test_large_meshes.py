"""The short cuts that a large 3D mesh takes, each against the plain way."""

from mpi4py import MPI

import dolfinx
import numpy as np
import pytest
from drawings import DUCT, WALL, case_on, load, pipe, strip, written

import femflow as ff
from femflow.geometry.layers import layers_along
from femflow.geometry.locating import values_at
from femflow.solvers import choice, reuse
from femflow.solvers.algebra import linear
from femflow.solvers.finite_element import method


@pytest.mark.parametrize("script", [strip, pipe])
def test_a_linear_field_passes_from_one_mesh_to_another(tmp_path, script):
    """The pipe's cells are curved, and some nodes of the finer mesh lie outside the coarser."""
    coarse, fine = (load(written(tmp_path, script(size=size))).mesh for size in (0.4, 0.23))
    space, slopes = dolfinx.fem.functionspace(coarse, ("P", 2)), np.array([[1e3, 0], [2e3, -1e3], [3e3, 5e2]])
    points = dolfinx.fem.functionspace(fine, ("P", 2)).tabulate_dof_coordinates()
    found = values_at(space, space.tabulate_dof_coordinates() @ slopes, points, 2e-5)
    assert np.abs(found - points @ slopes).max() < 1e-3


def test_the_layers_of_a_box():
    box = dolfinx.mesh.create_unit_cube(MPI.COMM_SELF, 3, 17, 2, dolfinx.mesh.CellType.hexahedron)
    assert layers_along(box) == 17


def test_a_script_gives_coarser_meshes_unless_it_fixes_its_cells(tmp_path):
    def family(more):
        conditions = choice.read(case_on(written(tmp_path, pipe(size=0.15, more=more))), MPI.COMM_SELF)
        return choice.method_named("full", conditions, MPI.COMM_SELF).family

    free = family("")
    assert free.has_level(0)
    assert free.domain(0).cell_count < free.cell_count(1) / 4
    assert not family("Mesh 3;").has_level(0)


def test_leaving_out_the_fixed_entries_changes_no_solution(tmp_path):
    conditions = choice.read(case_on(written(tmp_path, strip())), MPI.COMM_SELF)
    problem = choice.method_named("full", conditions, MPI.COMM_SELF).problem(1, conditions)
    system, random = problem.system(("u", "p")), np.random.default_rng(0)
    fixed = np.concatenate([unknown.fixed for unknown in system.unknowns])
    solvers = linear.FreeEntriesSolver(system.matrix, fixed, {}), linear.LinearSolver(system.matrix, linear.DIRECT, {})
    for _ in range(2):
        system.state, right = 0.1 * random.random(len(fixed)), random.random(len(fixed))
        system.linearise()
        short, plain = (solver.solve(right) for solver in solvers)
        assert short == pytest.approx(plain, rel=1e-6, abs=1e-9 * np.abs(plain).max())


@pytest.mark.slow
def test_a_start_from_a_coarser_mesh_changes_no_number(tmp_path, monkeypatch, caplog):
    case = case_on(written(tmp_path, pipe(size=0.13)), DUCT | {"wall": WALL | {"temperature": 330.0}})
    with caplog.at_level("INFO", "femflow"):
        short = ff.solve(case)
    assert "A first guess from a coarser mesh" in caplog.text
    reuse.forget(MPI.COMM_WORLD)
    monkeypatch.setattr(method, "_LARGE", np.inf)
    for name, quantity in ff.solve(case).quantities.items():
        assert short.quantities[name].value == pytest.approx(quantity.value, rel=1e-6)


@pytest.mark.slow
def test_the_heat_sink_is_factorised_to_the_numbers_of_the_krylov_solver(data):
    case = ff.load(data.parent.parent / "meshes" / "heat_sink.toml")
    direct, krylov = ff.solve(case), ff.solve(case.updated({"solver.petsc": {"pc_type": "fieldsplit"}}))
    assert direct.solver["linear_solver"] == "direct"
    for name, quantity in direct.quantities.items():
        assert krylov.quantities[name].value == pytest.approx(quantity.value, rel=1e-6)
