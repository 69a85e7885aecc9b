"""The direction of the flow through a user's mesh, along which stations and wall tables count."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from mpi4py import MPI

import dolfinx
import numpy as np

from femflow.arrays import Array, Indices
from femflow.case import Case, Mesh
from femflow.errors import InputError
from femflow.geometry.grading import significant

#: A station may pass the end by this share of the length, as a file's coordinates are rounded.
_ROUNDING = 1e-5
#: The outlet must lie at least this share of the length downstream of the inlet.
_LEAST_ADVANCE = 0.1


@dataclass(frozen=True)
class Axis:
    """Distances count from the fluid's upstream end."""

    direction: tuple[float, ...]
    start: float
    length: float

    def distance(self, points: Array) -> Array:
        """Of points [..., 2 or 3]."""
        return points @ self.direction[: points.shape[-1]] - self.start


def axis_of(case: Case, mesh: dolfinx.mesh.Mesh, fluid: Indices, points_on: Callable[[str], Array]) -> Axis:
    """From this rank's `fluid` cells, and the points on each boundary. Collective."""
    assert isinstance(case.geometry, Mesh) and case.geometry.axis
    name = case.geometry.axis
    index, sign = "xyz".index(name[-1]), -1.0 if name.startswith("-") else 1.0
    if index >= (1 if case.geometry.axisymmetric else mesh.topology.dim):
        raise InputError(f'geometry.axis = "{name}": no flow of this 2D mesh runs that way; write "x"')
    along = sign * mesh.geometry.x[mesh.geometry.dofmaps[0][fluid], index]
    start, end = (
        mesh.comm.allreduce(along.min(initial=np.inf), MPI.MIN),
        mesh.comm.allreduce(along.max(initial=-np.inf), MPI.MAX),
    )
    axis = Axis(tuple((sign * np.eye(3)[index]).tolist()), float(start), significant(end - start))
    inlets, outlets = (
        [points_on(n) for n, c in case.conditions().items() if c.type == kind] for kind in ("inlet", "outlet")
    )
    inlet = inlets[0]
    if (
        max(np.mean(axis.distance(outlet)) for outlet in outlets) - np.mean(axis.distance(inlet))
        < _LEAST_ADVANCE * axis.length
    ):
        way = np.concatenate(outlets).mean(axis=0) - inlet.mean(axis=0)
        main = int(np.abs(way).argmax())
        better = f"{'-' * int(way[main] < 0)}{'xyz'[main]}"
        remedy = "remove it" if better == name else f'write "{better}", or remove it'
        raise InputError(
            f'geometry.axis = "{name}": no outlet lies downstream of the inlet in this direction; {remedy}'
        )
    if (farthest := max(case.report.stations, default=0.0)) > axis.length * (1 + _ROUNDING):
        raise InputError(
            f"report.stations: {farthest:g} m is beyond the fluid's end, {axis.length:.6g} m from its start along "
            f'geometry.axis; remove it, or write its unit, as in "50 mm"'
        )
    return axis
