"""The fields that a model's terms show besides its unknowns, such as the entropy that is generated."""

from __future__ import annotations

from mpi4py import MPI  # noqa: F401

import numpy as np
import ufl
from dolfinx import fem, la

from femflow.arrays import Array
from femflow.geometry.frames import Expr
from femflow.physics.terms.entropy import HEAT, PARTS, omits_entropy
from femflow.solvers.algebra.expressions import CompiledExpression
from femflow.solvers.discretisation import Discretisation
from femflow.solvers.weak_forms import Writer

#: The nodes are moved this share of the way into their cells, as a quotient by the radius has no value on the axis.
_INSET = 1e-7


class ShownFields:
    """They follow the problem's state unless they are `frozen`. Nothing is compiled until `values` is called."""

    def __init__(self, problem: Discretisation, frozen: bool = False) -> None:
        self._kernels, self._space, self._model = problem.kernels, problem.T.space, problem.model
        self._values = {s: _copied(v) for s, v in self._kernels.values.items()} if frozen else self._kernels.values
        self._has_bejan = not omits_entropy(problem.conditions)

    def values(self) -> dict[str, Array]:
        """At the temperature's nodes: the mean of what the cells around each give. Collective."""
        names, space = list(dict.fromkeys(name for name, _ in self._model.shown)), self._space
        sums = la.vector(space.dofmap.index_map, len(names) + 1)
        table = sums.array.reshape(-1, len(names) + 1)
        for solid, cells in zip((None, *self._model.solids), self._kernels.cells, strict=True):
            nodes = space.dofmap.list[cells].ravel()
            table[:, -1] += np.bincount(nodes, minlength=len(table))
            if compiled := self._kernels.written(_compiled, tuple(names), solid):
                found = compiled.bound(space.mesh, self._values)(cells).reshape(len(nodes), len(names))
                for column, values in enumerate(found.T):
                    table[:, column] += np.bincount(nodes, values, len(table))
        sums.scatter_reverse(la.InsertMode.add)
        sums.scatter_forward()
        fields = dict(zip(names, (table[:, :-1] / table[:, -1:]).T, strict=True))
        if self._has_bejan:
            fields["bejan"] = fields[HEAT] / np.maximum(sum(fields[part] for part in PARTS if part in fields), 1e-300)
        return fields


def _copied(value: fem.Function | fem.Constant) -> fem.Function | fem.Constant:
    return value.copy() if isinstance(value, fem.Function) else fem.Constant(value.ufl_domain(), value.value.copy())


def _compiled(writer: Writer, names: tuple[str, ...], solid: str | None) -> CompiledExpression | None:
    state, shown = writer.state(), writer.model.shown
    parts: list[Expr] = [writer.total((term for own, term in shown if own == name), state, solid) for name in names]
    if all(part is None for part in parts):
        return None
    nodes = np.asarray(writer.unknown("T").ufl_element().basix_element.points)
    points = nodes + _INSET * (nodes.mean(axis=0) - nodes)
    return CompiledExpression(ufl.as_vector([0.0 if part is None else part for part in parts]), points)
