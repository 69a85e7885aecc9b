"""The planes of nodes of a turbulent passage's mesh, which are its cross-sections."""

from __future__ import annotations

import numpy as np

from femflow.arrays import Array
from femflow.case import AxialTable
from femflow.geometry.dual import Nodes, summed
from femflow.geometry.families.wall_function import TurbulentPassageMeshes
from femflow.geometry.graph import Graph


class Planes:
    """Of one level of a family."""

    def __init__(self, family: TurbulentPassageMeshes, level: int) -> None:
        self.family, self.positions = family, family.along.lines(family.fineness(level))
        #: Each plane stands for the passage between two of these.
        self.limits = np.concatenate([[0], (self.positions[1:] + self.positions[:-1]) / 2, self.positions[-1:]])

    def of(self, graph: Graph) -> Nodes:
        return self.family.planes(graph, self.positions)

    def tabulated(self, graph: Graph, table: AxialTable) -> Array:
        """At each node, the table's mean over its plane's stretch, so that a table of fluxes gives its exact heat."""
        x = np.union1d(self.limits, table.position)
        values = np.interp(x, table.position, table.value)
        integral = np.concatenate([[0], np.cumsum(np.diff(x) * (values[1:] + values[:-1]) / 2)])
        return (np.diff(np.interp(self.limits, x, integral)) / np.diff(self.limits))[self.of(graph)]

    def means(self, graph: Graph, nodes: Nodes, values: Array, weights: Array) -> Array:
        """The weighted mean on each plane, of values at these nodes of the rank's own."""
        plane, count = self.of(graph)[nodes], len(self.positions)
        sums = graph.comm.allreduce(np.array([summed(plane, values * weights, count), summed(plane, weights, count)]))
        return sums[0] / sums[1]
