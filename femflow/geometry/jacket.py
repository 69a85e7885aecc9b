"""An engine's water jacket, and Gmsh's tetrahedra in it. The cylinders stand along x, and z is up."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from femflow.case.geometry import Jacket
from femflow.errors import InputError
from femflow.geometry.domain import MeshArrays
from femflow.geometry.gmsh_model import extract, gmsh_model
from femflow.geometry.grading import significant

#: The lengths of the inlet's pipe and of the outlet's duct, in port diameters.
INLET_LENGTH, OUTLET_LENGTH = 1.5, 2.0
#: The size of the cells in a gasket hole, over that in the passage.
_IN_HOLES = 0.6
#: The volume of one of Gmsh's tetrahedra, over the cube of its size.
_CELL_VOLUME = 0.2


def holes(jacket: Jacket) -> list[tuple[float, float]]:
    """The centres of the gasket holes, by rising x and then y: one on each side of each liner."""
    reach = jacket.spacing / 2
    found = [(-reach, 0.0)]
    for x in _centres(jacket):
        found += [(x, -reach), (x, reach), (x + reach, 0.0)]
    return found


def inlet_height(jacket: Jacket) -> float:
    """The height of the inlet's axis above the block's floor."""
    return min(0.75 * jacket.port_diameter, jacket.block_height / 2)


def outlet_width(jacket: Jacket) -> float:
    """The width of the outlet's duct. It has the inlet's area, where that fits."""
    return min(math.pi * jacket.port_diameter**2 / 4 / jacket.gallery_height, jacket.outer_radius)


def in_bores(jacket: Jacket) -> Jacket:
    """The same shape with a bore of 1."""
    lengths = {name: significant(value / jacket.bore) for name, value in jacket if isinstance(value, float)}
    return jacket.model_copy(update=lengths)


def cell_size(jacket: Jacket, across: float) -> float:
    """The cell size that puts this many cells across the narrower of the passage and the gallery."""
    return min(jacket.passage_width, jacket.gallery_height) / across


def cell_count(jacket: Jacket, across: float) -> int:
    """About the size of `jacket_mesh`, without building it."""
    block = math.pi * jacket.spacing * jacket.passage_width * jacket.block_height
    gallery = 2 * jacket.outer_radius * jacket.spacing * jacket.gallery_height
    volume = jacket.cylinders * (block + gallery) + (INLET_LENGTH + OUTLET_LENGTH) * jacket.port_diameter**3
    return round(volume / (_CELL_VOLUME * cell_size(jacket, across) ** 3))


def jacket_mesh(jacket: Jacket, across: float) -> MeshArrays:
    """The jacket's mesh, with the boundaries `inlet`, `outlet`, `liner`, `head` and `wall`.

    The block's floor is at z = 0.
    """
    unit = in_bores(jacket)  # Gmsh's tolerances suit a drawing of size 1
    size = cell_size(unit, across)
    with gmsh_model() as gmsh, _options(gmsh, {"MeshSizeMax": size, "MeshSizeExtendFromBoundary": 0}):
        try:
            _draw(gmsh.model.occ, unit)
            _name_faces(gmsh, unit)
            _refine_holes(gmsh.model.mesh.field, unit, size)
            gmsh.model.mesh.generate(3)
            arrays = extract(gmsh, 3)
        except Exception as error:  # Gmsh raises nothing narrower
            raise InputError(f"geometry: Gmsh cannot mesh this jacket ({error}); change its sizes a little") from None
    arrays.points *= jacket.bore
    return arrays


@contextlib.contextmanager
def _options(gmsh: Any, values: dict[str, float]) -> Iterator[None]:
    with contextlib.ExitStack() as stack:
        for name, value in values.items():
            stack.callback(gmsh.option.setNumber, f"Mesh.{name}", gmsh.option.getNumber(f"Mesh.{name}"))
            gmsh.option.setNumber(f"Mesh.{name}", value)
        yield


def _centres(jacket: Jacket) -> list[float]:
    return [number * jacket.spacing for number in range(jacket.cylinders)]


def _draw(occ: Any, jacket: Jacket) -> None:
    centres, outer, port = _centres(jacket), jacket.outer_radius, jacket.port_diameter
    deck, floor, gallery = jacket.block_height, jacket.block_height + jacket.gasket_thickness, jacket.gallery_height

    def upright(x: float, y: float, z: float, height: float, radius: float) -> tuple[int, int]:
        return 3, occ.addCylinder(x, y, z, 0, 0, height, radius)

    height = inlet_height(jacket)
    pipe = 3, occ.addCylinder(-outer - INLET_LENGTH * port, 0, height, outer + INLET_LENGTH * port, 0, 0, port / 2)
    block, _ = occ.fuse([pipe], [upright(x, 0, 0, deck, outer) for x in centres])
    block, _ = occ.cut(block, [upright(x, 0, 0, deck, jacket.liner_radius) for x in centres])
    width = outlet_width(jacket)
    parts = [upright(x, 0, floor, gallery, outer) for x in sorted({centres[0], centres[-1]})]
    parts += [(3, occ.addBox(0, -outer, floor, centres[-1], 2 * outer, gallery))] if centres[-1] else []
    parts += [(3, occ.addBox(centres[-1], -width / 2, floor, outer + OUTLET_LENGTH * port, width, gallery))]
    parts += [upright(x, y, deck, floor - deck, jacket.hole_diameter / 2) for x, y in holes(jacket)]
    fluid, _ = occ.fuse(block, parts)
    occ.fragment(fluid, [(2, occ.addDisk(x, 0, floor, jacket.bore / 2, jacket.bore / 2)) for x in centres])
    occ.synchronize()


def _name_faces(gmsh: Any, jacket: Jacket) -> None:
    """Name the jacket's faces by the boxes around them."""
    boxes = {tag: np.array(gmsh.model.getBoundingBox(2, tag)) for _, tag in gmsh.model.getEntities(2)}
    first, last = min(box[0] for box in boxes.values()), max(box[3] for box in boxes.values())
    floor, liner, bore = jacket.block_height + jacket.gasket_thickness, jacket.liner_radius, jacket.bore / 2

    def within(box: Any, radius: float, low: float, high: float) -> bool:
        corners = (([x - radius, -radius, low], [x + radius, radius, high]) for x in _centres(jacket))
        return any((box[:3] + 1e-5 > near).all() and (box[3:] - 1e-5 < far).all() for near, far in corners)

    faces: dict[str, list[int]] = {name: [] for name in jacket.boundary_names}
    for tag, box in boxes.items():
        tests = {
            "inlet": box[3] < first + 1e-5,
            "outlet": box[0] > last - 1e-5,
            "liner": within(box, liner, 0, jacket.block_height),
            "head": within(box, bore, floor, floor),
        }
        faces[next((name for name, passed in tests.items() if passed), "wall")].append(tag)
    for name, tags in faces.items():
        gmsh.model.addPhysicalGroup(2, tags, name=name)


def _refine_holes(field: Any, jacket: Jacket, size: float) -> None:
    diameter, balls = jacket.hole_diameter, []
    for x, y in holes(jacket):
        balls.append(field.add("Ball"))
        centre = {"XCenter": x, "YCenter": y, "ZCenter": jacket.block_height + jacket.gasket_thickness / 2}
        sizes = {"VIn": _IN_HOLES * size * min(1.2 * diameter / jacket.passage_width, 1), "VOut": size}
        reach = {"Radius": math.hypot(diameter, jacket.gasket_thickness) / 2, "Thickness": diameter}
        for name, value in (centre | sizes | reach).items():
            field.setNumber(balls[-1], name, value)
    smallest = field.add("Min")
    field.setNumbers(smallest, "FieldsList", balls)
    field.setAsBackgroundMesh(smallest)
