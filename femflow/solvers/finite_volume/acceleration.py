"""Anderson's acceleration: the next iterate is the blend of the last few whose changes cancel best."""

from __future__ import annotations

import numpy as np

from femflow.arrays import Array
from femflow.geometry.graph import Graph
from femflow.solvers.finite_volume.state import State

_DEPTH = 8
#: A change of 1 in a logarithm counts as much as this share of another field's size.
_LOG_WEIGHT = 0.1
#: A blend may change a positive field by at most e to this power.
_LARGEST_LOG = 0.5


class Anderson:
    """Call it after each iteration. The weights add up to 1, so conserved fluxes stay conserved."""

    def __init__(self, graph: Graph, state: State) -> None:
        self.graph, self._count = graph, 0
        sizes = {name: graph.largest(np.abs(values)) for name, values in state.unknowns.items()}
        sizes["pressure"] = max(sizes["pressure"], graph.largest(state.density) * sizes["velocity"] ** 2)
        weights = {name: _LOG_WEIGHT if name in state.positive else 1 / (size or 1) for name, size in sizes.items()}
        own = np.arange(graph.size) < graph.owned
        self._weights = np.concatenate(
            [np.broadcast_to(weights[n] * own, v.shape).ravel() for n, v in state.unknowns.items()]
        )
        self._given = self._pack(state)
        self._logs = np.concatenate([np.full(v.size, n in state.positive) for n, v in _fields(state).items()])
        self._last: tuple[Array, Array] | None = None
        self._outputs, self._changes = np.zeros((_DEPTH, len(self._given))), np.zeros((_DEPTH, len(self._weights)))
        self._products = np.zeros((_DEPTH, _DEPTH))

    def __call__(self, state: State) -> None:
        output, active = self._pack(state), len(self._weights)
        change = (output[:active] - self._given[:active]) * self._weights
        last, self._last, self._given = self._last, (output, change), output
        if last is None:
            return
        row, self._count = self._count % _DEPTH, self._count + 1
        used = min(self._count, _DEPTH)
        self._outputs[row], self._changes[row] = output - last[0], change - last[1]
        products, right = self.graph.comm.allreduce(np.array([self._changes @ v for v in (self._changes[row], change)]))
        self._products[row] = self._products[:, row] = products
        matrix = self._products[:used, :used]
        blend = np.linalg.lstsq(matrix + 1e-8 * np.diag(matrix.diagonal()), right[:used], rcond=1e-14)[0]
        shift = blend @ self._outputs[:used]
        self._given = output - shift / max(self.graph.largest(np.abs(shift[self._logs])) / _LARGEST_LOG, 1)
        self._unpack(state, self._given)

    def _pack(self, state: State) -> Array:
        return np.concatenate([(np.log(v) if n in state.positive else v).ravel() for n, v in _fields(state).items()])

    def _unpack(self, state: State, vector: Array) -> None:
        start = 0
        for name, values in _fields(state).items():
            part = vector[start : start + values.size].reshape(values.shape)
            values[:] = np.exp(part) if name in state.positive else part
            start += values.size


def _fields(state: State) -> dict[str, Array]:
    """The unknowns, and then what else one iteration hands to the next."""
    carried = {"mass_flux": state.mass_flux, "outflow": state.outflow, "eddy_viscosity": state.eddy_viscosity}
    return state.unknowns | carried | state.carried
