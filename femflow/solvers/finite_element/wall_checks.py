"""What a wall that moves, or on which the fluid slips, must be like."""

from __future__ import annotations

from mpi4py import MPI

import numpy as np

from femflow.errors import InputError
from femflow.solvers.discretisation import Discretisation

#: The share of a wall's velocity that may cross it: locally, as on facets that stand for a curve, and in all.
_ACROSS, _NET = 0.05, 1e-3


def require_usable_walls(problem: Discretisation) -> float:
    """Refuse a wall that cannot slide as given, and return the highest speed of any. Collective."""
    comm, fastest = problem.comm, 0.0
    for name, wall in problem.conditions.walls.items():
        if not (wall.moves or wall.slip_length):
            continue
        key, nodes = f"{wall.key}.{'velocity' if wall.moves else 'slip_length'}", problem.nodes_on[name]
        if not comm.allreduce(int(np.count_nonzero(~problem.constraints.in_solid[nodes]))):
            raise InputError(f"{key}: this wall is the face of a solid, to which the fluid sticks; remove this key")
        if not wall.moves:
            continue
        own = nodes[nodes < problem.T.owned]
        velocity, normals = (
            problem.at_nodes(wall.velocity_input(name, problem.components), own),
            problem.normal_shares(name)[own],
        )
        speed, crossing = np.linalg.norm(velocity, axis=1), (velocity * normals).sum(axis=1)
        sums = np.array([speed @ np.linalg.norm(normals, axis=1), np.abs(crossing).sum(), crossing.sum()])
        whole, across, net = comm.allreduce(sums)
        if across > _ACROSS * whole or abs(net) > _NET * whole:
            raise InputError(
                f"{key}: {100 * across / whole:.2g} % of it crosses the wall, and a wall can only slide along itself; "
                "correct its direction, or make this boundary an inlet"
            )
        fastest = max(fastest, comm.allreduce(speed.max(initial=0.0), MPI.MAX))
    return fastest
