"""The solved fields: DOLFINx functions for scripts, and one gathered grid for files and pictures."""

from __future__ import annotations

import functools
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from femflow.errors import InputError
from femflow.files.recognition import GRID_MARK

_VTK_NAMES = {
    5: "triangle",
    9: "quad",
    10: "tetra",
    12: "hexahedron",
    69: "VTK_LAGRANGE_TRIANGLE",
    70: "VTK_LAGRANGE_QUADRILATERAL",
    71: "VTK_LAGRANGE_TETRAHEDRON",
    72: "VTK_LAGRANGE_HEXAHEDRON",
}
_LAGRANGE_HEXAHEDRON = _VTK_NAMES[72]
#: These cannot be negative, and may be so steep that a polynomial overshoots between its nodes.
BOUNDED = (
    "volume_fraction",
    "bejan",
    "unyielded",
    *(f"entropy_generation_{part}" for part in ("heat", "friction", "magnetic")),
)


@dataclass
class Grid:
    """A whole mesh with values at its points, in SI units. Points and vectors have three components."""

    points: NDArray[np.float64]
    #: meshio's name for the cells, whose nodes are in VTK's order.
    cell_type: str
    cells: NDArray[np.int64]
    values: dict[str, NDArray[np.float64]]

    def write(self, path: Path) -> None:
        import meshio

        kind, cells = self.cell_type, _right_handed(self)
        if kind == _LAGRANGE_HEXAHEDRON and cells.shape[1] == 27:
            kind = "hexahedron27"  # the same nodes, which every version of VTK numbers alike
        mesh = meshio.Mesh(self.points, [(kind, _other_numbering(kind, cells))], point_data=dict(self.values))
        mesh.write(path, file_format="vtu", compression=None)  # zlib saves a third, in 15 times the time
        with path.open("ab") as file:
            file.write(GRID_MARK)

    @classmethod
    def read(cls, path: Path) -> Grid:
        import meshio

        try:
            mesh = meshio.vtu.read(path)
            (block,) = mesh.cells
        except Exception as error:  # meshio passes on whatever its parsers raise
            raise InputError(f"{path} is damaged ({error!r}); run the case again") from None
        return cls(mesh.points, block.type, _other_numbering(block.type, block.data), dict(mesh.point_data))


def _right_handed(grid: Grid) -> NDArray[np.int64]:
    """The grid's cells, with none mirrored."""
    shape = next((shape for shape in ("tetrahedron", "hexahedron") if shape[:5] in grid.cell_type.lower()), None)
    if shape is None:
        return grid.cells
    from femflow.geometry.orientation import right_handed, vtk_reference

    return right_handed(grid.points, grid.cells, vtk_reference(shape, grid.cells.shape[1]))


def _other_numbering(kind: str, cells: NDArray[np.int64]) -> NDArray[np.int64]:
    """From VTK 9's order of nodes to that of a file of version 0.1, which meshio writes, or back.

    They differ in the last two edges of a Lagrange hexahedron. Earlier results have 27-node ones in VTK 9's order.
    """
    if kind != _LAGRANGE_HEXAHEDRON or cells.shape[1] <= 27:
        return cells
    per_edge = round(cells.shape[1] ** (1 / 3)) - 2
    before, first, second, after = np.split(cells, 8 + per_edge * np.array([10, 11, 12]), axis=1)
    return np.hstack([before, second, first, after])


class Fields:
    """`fields.temperature`, `.velocity`, `.pressure` and so on are DOLFINx functions in SI units."""

    def __init__(
        self,
        functions: dict[str, Any],
        gather: Callable[[], Grid | None] | None = None,
        further: Callable[[], dict[str, Any]] | None = None,
    ) -> None:
        """`further` builds more functions when one is first asked for. It is for one rank, as no other need ask."""
        self._built, self._gather, self._further = functions, gather, further

    @property
    def functions(self) -> dict[str, Any]:
        if self._further:
            self._built, self._further = self._built | self._further(), None
        return self._built

    def __getattr__(self, name: str) -> Any:
        if name in vars(self).get("_built", {}):
            return self._built[name]
        functions = self.functions if "_built" in vars(self) and not name.startswith("__") else {}
        if name not in functions:
            raise AttributeError(f"there is no field {name!r}; there are: {', '.join(functions)}")
        return functions[name]

    def joined(self, functions: dict[str, Any]) -> Fields:
        return Fields(self._built | functions, self._gather, self._further)

    def grid(self) -> Grid | None:
        """The whole grid on rank 0, and None elsewhere. Collective."""
        return self._gather() if self._gather else gather_grid(self.functions)


def gather_grid(functions: dict[str, Any]) -> Grid | None:
    """The functions of one mesh on Lagrange cells of the highest degree among them and the mesh."""
    import basix.ufl
    import dolfinx

    mesh = next(iter(functions.values())).function_space.mesh
    degrees = [f.function_space.ufl_element().degree for f in functions.values()]
    degree = max(mesh.geometry.cmaps[0].degree, *degrees)

    @functools.cache
    def space(shape: tuple[int, ...]) -> Any:
        spacing = basix.LagrangeVariant.equispaced  # where VTK expects the nodes
        element = basix.ufl.element("Lagrange", mesh.basix_cell(), degree, spacing, shape=shape or None)
        return dolfinx.fem.functionspace(mesh, element)

    cells, kinds, points = dolfinx.plot.vtk_mesh(space(()))
    numbering = space(()).dofmap.index_map
    owned = numbering.size_local
    cells = cells.reshape(-1, space(()).dofmap.list.shape[1] + 1)[:, 1:]
    cells = numbering.local_to_global(cells.ravel().astype(np.int32)).reshape(cells.shape)
    values = {}
    for name, function in functions.items():
        sampled = dolfinx.fem.Function(space(function.ufl_shape))
        sampled.interpolate(function)
        array = sampled.x.array
        if name in BOUNDED:
            ends = mesh.comm.allgather((function.x.array.min(initial=np.inf), function.x.array.max(initial=-np.inf)))
            array = array.clip(min(low for low, _ in ends), max(high for _, high in ends))
        if function.ufl_shape:
            (size,) = function.ufl_shape
            array = np.pad(array.reshape(-1, size), ((0, 0), (0, 3 - size)))
        values[name] = array[:owned].copy()
    parts = mesh.comm.gather((points[:owned], kinds, cells, values))
    if parts is None:
        return None
    points, kinds, cells = (np.concatenate([part[i] for part in parts]) for i in range(3))
    joined = {name: np.concatenate([part[3][name] for part in parts]) for name in values}
    return Grid(points, _VTK_NAMES[int(kinds[0])], cells, joined)
