"""A mesh as its file has it: any kinds of element, with any order of nodes."""

from __future__ import annotations

import functools
import itertools
from dataclasses import dataclass, field
from typing import NamedTuple

import basix
import numpy as np
from numpy.typing import NDArray

from femflow.arrays import Array
from femflow.errors import InputError

type Rows = NDArray[np.int64]

#: Mesh files are far larger than the other files that a case names.
LIMIT_MB = 1000


@functools.cache
def corners_of(shape: str) -> Array:
    """The vertices of the reference cell."""
    return np.asarray(basix.geometry(basix.CellType[shape]), dtype=float)


@functools.cache
def entities_of(shape: str) -> list[list[list[int]]]:
    """The vertices of each vertex, edge, face and volume of the reference cell."""
    return basix.topology(basix.CellType[shape])


@dataclass
class Block:
    """Elements of one kind."""

    shape: str
    #: Where each of an element's nodes is on the reference cell.
    reference: Array
    nodes: Rows
    #: The rows of `nodes` in each named group.
    groups: dict[str, Rows] = field(default_factory=dict)

    @property
    def dim(self) -> int:
        return self.reference.shape[1]

    @property
    def curved(self) -> bool:
        return len(self.reference) > len(corners_of(self.shape))

    @property
    def corners(self) -> Rows:
        """Each element's vertices, in the reference cell's order."""
        distance = np.abs(corners_of(self.shape)[:, None] - self.reference).sum(axis=2)
        return self.nodes[:, distance.argmin(axis=1)]


class BoundaryType(NamedTuple):
    """What a file says that a group of facets is."""

    #: The format's own word, such as "velocity-inlet".
    word: str
    #: "inlet", "outlet", "wall", "symmetry", "axis" or "interior"; None if the word does not say.
    role: str | None


@dataclass
class Remarks:
    """What a file says of its mesh, besides the cells and the groups."""

    warnings: list[str] = field(default_factory=list)
    #: How the file was understood, and which of its parts are left out without harm.
    notes: list[str] = field(default_factory=list)
    #: The name of its format, where the suffix may not tell; and the unit of its coordinates, if it gives one.
    format: str | None = None
    unit: str | None = None
    types: dict[str, BoundaryType] = field(default_factory=dict)
    #: The regions that it calls solid.
    solids: set[str] = field(default_factory=set)
    #: The type of its elements, where that makes it a section of a body of revolution.
    axisymmetric_type: str | None = None
    #: A script's Mesh.ScalingFactor, which is in the coordinates already.
    scaling_factor: float = 1.0
    #: The numbers of a script that a case can set, with the values that they had.
    parameters: dict[str, float] = field(default_factory=dict)


@dataclass
class Source:
    """A mesh as its file gives it. `points` has three columns, in the file's unit."""

    points: Array
    blocks: list[Block]
    #: Groups of nodes. One names the boundary facets between its nodes.
    node_groups: dict[str, Rows] = field(default_factory=dict)
    #: The groups that mean only those of their facets that are on the boundary.
    outer_only: set[str] = field(default_factory=set)
    remarks: Remarks = field(default_factory=Remarks)
    #: Whether the format demands that every facet is a face of a cell, so that one that is not shows damage.
    exact_facets: bool = False


def interpolation(shape: str, reference: Array, targets: Array) -> Array:
    """The matrix from values at an element's nodes to values at other points of the reference cell."""
    powers = _powers(shape, len(reference))
    at_nodes, at_targets = (np.prod(points[:, None] ** powers, axis=2) for points in (reference, targets))
    matrix = np.linalg.solve(at_nodes.T, at_targets.T).T
    whole = np.round(matrix)
    return np.where(np.abs(matrix - whole) < 1e-12, whole, matrix)  # a node that stays does so exactly


def _powers(shape: str, count: int) -> Rows:
    """The monomials of the element with this many nodes: a complete one, or one with nodes on its edges alone."""
    for degree in range(1, 6):
        box = np.array(list(itertools.product(range(degree + 1), repeat=corners_of(shape).shape[1])))
        if shape in ("triangle", "tetrahedron"):
            box = box[box.sum(axis=1) <= degree]
        elif shape == "prism":
            box = box[box[:, :2].sum(axis=1) <= degree]
        elif shape == "pyramid":
            box = box[box[:, :2].max(axis=1) + box[:, 2] <= degree]
        if len(box) == count:
            return box
        lean = box[(box == 2).sum(axis=1) <= 1]
        lean = lean[lean.sum(axis=1) <= 3] if shape == "prism" else lean
        if degree == 2 and len(lean) == count:
            return lean
    raise InputError(f"a {shape} with {count} nodes cannot be read; mesh with first- or second-order elements")
