"""A jacket's flow is solved at y ≥ 0 alone if its conditions are symmetric. Its results are those of the whole."""

from __future__ import annotations

import numpy as np
from dolfinx import fem
from scipy.spatial import KDTree

from femflow.geometry.domain import Domain
from femflow.geometry.families.jacket import JacketMeshes
from femflow.geometry.jacket import holes
from femflow.results.fields import Fields
from femflow.results.measures import Measures


def make_whole(measures: Measures, family: JacketMeshes, level: int) -> None:
    """If one half was solved: add the other's share to the flows through the holes, and its image to the fields."""
    if family.copies == 1:
        return
    names = {centre: f"hole_{number}_mass_flow" for number, centre in enumerate(holes(family.shape), 1)}
    found = measures.quantities
    measures.quantities = found | {name: found[name] + found[names[x, -y]] for (x, y), name in names.items()}
    if half := measures.fields:
        measures.fields = lambda: _mirrored(half(), family.domain(level))


def _mirrored(half: Fields, whole: Domain) -> Fields:
    """Every field is linear, so on one mesh all have their nodes in one order. Collective."""
    comm, source = whole.comm, half.temperature.function_space
    known = np.concatenate(comm.allgather(source.tabulate_dof_coordinates()))
    scalars, vectors = (fem.functionspace(whole.mesh, kind) for kind in (("Lagrange", 1), ("Lagrange", 1, (3,))))
    points = scalars.tabulate_dof_coordinates()
    sides = np.where(points[:, 1:2] < 0, [1, -1, 1], 1)
    images = KDTree(known).query(points * sides)[1]
    functions = {}
    for name, function in half.functions.items():
        shape = function.ufl_shape
        values = np.concatenate(comm.allgather(function.x.array.reshape(-1, *shape)))[images]
        functions[name] = fem.Function(vectors if shape else scalars)
        functions[name].x.array[:] = (values * sides if shape else values).ravel()
    return Fields(functions)
