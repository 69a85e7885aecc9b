"""A condition's value, which is a constant, a table along a passage, a formula or a function."""

from __future__ import annotations

import numpy as np

from femflow.arrays import Array
from femflow.case import AxialTable
from femflow.case.varying import Varying, values_at
from femflow.physics.model import Input, Nodal, Nodes

type Value = float | AxialTable | Varying


def at_nodes(value: Value, key: str, nodes: Nodes) -> Array | float:
    """`key` is the value's place in the case, for messages."""
    if isinstance(value, AxialTable):
        return np.interp(nodes.distance, value.position, value.value)
    return values_at(value, nodes.points, key, nodes.time) if callable(value) else value


def as_input(value: Value, key: str, on: str | None) -> Input:
    """A constant stays one, and anything else becomes a field on the boundary or the solid `on`."""
    return value if isinstance(value, float) else Nodal(lambda nodes: at_nodes(value, key, nodes), on=on)
