"""A state's place in a checkpoint. Nodes go by their numbers in the mesh, so any number of ranks can resume it."""

from __future__ import annotations

import numpy as np

from femflow.arrays import Array
from femflow.geometry.graph import Graph
from femflow.solvers.checkpoint import Checkpoint
from femflow.solvers.finite_volume.state import State


class SavedState:
    """Every method is collective."""

    def __init__(self, checkpoint: Checkpoint, graph: Graph) -> None:
        self.graph, self._file, labels = graph, checkpoint, graph.region.labels
        first, second = graph.at_ends(labels)
        self._sense = np.where(first < second, 1.0, -1.0)
        self._edges = (np.minimum(first, second) << 32) + np.maximum(first, second)
        self._own_edges = np.where(first < second, graph.first, graph.second) < graph.owned
        self._stage = f"rans, {graph.comm.allreduce(graph.owned)} nodes"

    def save(self, state: State) -> None:
        own, labels = slice(self.graph.owned), self.graph.region.labels
        fields = {name: (labels[own], values.T[own]) for name, values in state.unknowns.items()}
        for name, values in (("mass_flux", state.mass_flux * self._sense), ("upwinding", state.upwinding)):
            fields[name] = self._edges[self._own_edges], values[self._own_edges]
        self._file.save(self._stage, fields, {})

    def load(self, state: State) -> dict[str, Array] | None:
        """A snapshot, if the file has one for a mesh with these nodes and edges."""
        flux, upwinding = (self._file.field(self._stage, name, self._edges) for name in ("mass_flux", "upwinding"))
        if flux is None or upwinding is None:
            return None
        saved = {name: self._file.field(self._stage, name, self.graph.region.labels) for name in state.unknowns}
        nodal = {name: rows.T for name, rows in saved.items() if rows is not None}
        return nodal | {"mass_flux": flux * self._sense, "upwinding": upwinding}
