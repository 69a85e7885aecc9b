"""Keep a laminar solve's state in `solver.checkpoint`, and take it out again."""

from __future__ import annotations

import numpy as np

from femflow.arrays import Array
from femflow.geometry.imported.cells import Keys, keys_of, supports
from femflow.solvers.algebra.blocks import Unknown
from femflow.solvers.checkpoint import Checkpoint, Field
from femflow.solvers.discretisation import Discretisation


class NodeLabels:
    """Turns a problem's state into the fields of a checkpoint, and back. A `prefix` tells several states apart."""

    def __init__(self, problem: Discretisation) -> None:
        self._problem = problem
        self._labels = {name: _labels(unknown, problem.degree) for name, unknown in problem.unknowns.items()}

    def packed(self, state: Array, prefix: str = "") -> dict[str, Field]:
        fields, start = {}, 0
        for name, unknown in self._problem.unknowns.items():
            rows = state[start : start + unknown.owned].reshape(-1, unknown.space.dofmap.index_map_bs)
            fields[prefix + _stored_as(name)], start = (
                (self._labels[name][: len(rows)], rows),
                start + len(unknown.values),
            )
        return fields

    def unpacked(self, checkpoint: Checkpoint, stage: str, prefix: str = "") -> Array | None:
        """None if this mesh is not in the file. A scalar that is not there is zero. Collective."""
        values = []
        for name, labels in self._labels.items():
            rows = checkpoint.field(stage, prefix + _stored_as(name), labels)
            if rows is None and name not in self._problem.model.scalars:
                return None
            values.append(np.zeros(len(labels)) if rows is None else rows.ravel())
        return np.concatenate(values)


class SavedState:
    """Of a steady solve. It is only a first guess, so it does no harm if the case has changed since."""

    def __init__(self, checkpoint: Checkpoint, problem: Discretisation, level: int) -> None:
        self._checkpoint, self._labels = checkpoint, NodeLabels(problem)
        self._stage = f"laminar {level}, {problem.dim}D, {problem.domain.cell_count} cells"

    def write(self, state: Array, strength: float) -> None:
        """With the strength of the nonlinear terms that the solve has reached."""
        self._checkpoint.save(self._stage, self._labels.packed(state), {"strength": strength})

    def read(self) -> tuple[Array, float] | None:
        """The state and its strength, or None if this mesh is not in the file."""
        state = self._labels.unpacked(self._checkpoint, self._stage)
        strength = self._checkpoint.number(self._stage, "strength")
        return None if state is None else (state, 1.0 if strength is None else strength)


def _stored_as(unknown: str) -> str:
    return unknown if unknown in ("u", "p", "T") else f"scalar {unknown}"


def _labels(unknown: Unknown, degree: int) -> Keys:
    """A node is known by the file's numbers of the vertices that it lies between.

    Cubic elements have several nodes between the same vertices. They are used on rectangles alone, where a node is
    known by its grid lines.
    """
    mesh, dofmap = unknown.space.mesh, unknown.space.dofmap
    if degree > 2:
        column, row = (_line_numbers(unknown, axis) for axis in range(2))
        return (column << np.uint64(32)) + row
    vertices = np.asarray(mesh.geometry.input_global_indices)[mesh.geometry.dofmaps[0]]
    labels = np.zeros(len(unknown.values) // dofmap.index_map_bs, dtype=np.uint64)
    for node, between in enumerate(supports(mesh.topology.cell_name(), unknown.space.ufl_element().degree)):
        labels[dofmap.list[:, node]] = keys_of(vertices[:, between])
    return labels


def _line_numbers(unknown: Unknown, axis: int) -> Keys:
    mesh, mine = unknown.space.mesh, unknown.space.tabulate_dof_coordinates()[:, axis]
    edges = np.unique(np.concatenate(mesh.comm.allgather(np.unique(mesh.geometry.x[:, axis]))))
    return np.rint(4 * np.interp(mine, edges, np.arange(len(edges)))).astype(np.uint64)
