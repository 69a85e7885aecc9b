"""Read a CGNS mesh. meshio reads only its own tetrahedra, and VTK gives the boundaries without their types."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from femflow.arrays import Array
from femflow.errors import InputError
from femflow.files.text import read_bytes
from femflow.geometry.imported.cgns_elements import Patches, structured, unstructured
from femflow.geometry.imported.cgns_nodes import LINK, Node, read_tree
from femflow.geometry.imported.joining import join_nodes
from femflow.geometry.imported.parsing import Damaged, add_to, in_space, name_from, read_as
from femflow.geometry.imported.source import LIMIT_MB, BoundaryType, Remarks, Source

#: By how a BCType_t starts.
_ROLES = {"BCInflow": "inlet", "BCTunnelInflow": "inlet", "BCOutflow": "outlet", "BCTunnelOutflow": "outlet"}
_ROLES |= {"BCWall": "wall", "BCSymmetryPlane": "symmetry", "BCSymmetryPolar": "axis", "BCDegenerateLine": "axis"}
_UNITS = {"Meter": "m", "Centimeter": "cm", "Millimeter": "mm", "Foot": "ft", "Inch": "inch"}
#: The labels below a base or a zone that are read, or that only describe.
_COVERED = {"Zone_t", "Family_t", "FamilyName_t", "ZoneType_t", "GridCoordinates_t", "Elements_t", "ZoneBC_t"}
_COVERED |= {"ZoneSubRegion_t", "ZoneGridConnectivity_t", "DimensionalUnits_t", "DataClass_t", "Descriptor_t"}


def read_cgns(path: Path) -> Source:
    content = read_bytes(path, LIMIT_MB, unzip=True)
    with read_as("CGNS file"):
        whole = Source(np.empty((0, 3)), [], remarks=Remarks(format="CGNS"))
        base = _base(read_tree(content), whole.remarks)
        _refuse_what_is_not_joined(base)
        zones = base.labelled("Zone_t")
        for zone in zones:
            _append(whole, _zone(zone, base, whole.remarks))
        if len(zones) > 1 or zones[0].labelled("ZoneGridConnectivity_t"):
            join_nodes(whole, np.arange(len(whole.points)))
            whole.remarks.notes.append("Its zones are joined where their nodes meet")
        if others := sorted({child.label for node in (base, *zones) for child in node.children} - _COVERED):
            whole.remarks.notes.append(f"Nodes that are left out: {', '.join(others)}")
        return whole


def _base(root: Node, remarks: Remarks) -> Node:
    """The base with the cells of the highest dimension."""
    bases = [base for base in root.labelled("CGNSBase_t") if base.labelled("Zone_t")]
    if not bases:
        raise Damaged("it has no base with a zone")
    dim = max(base.integers[0] for base in bases)
    if len(highest := [base for base in bases if base.integers[0] == dim]) > 1:
        raise InputError(f"it holds several meshes ({', '.join(base.name for base in highest)}); export one base alone")
    remarks.notes += [
        f"The base {base.name} has no {dim}D cells, and is left out" for base in bases if base is not highest[0]
    ]
    return highest[0]


def _refuse_what_is_not_joined(base: Node) -> None:
    for parent in (base, *base.descendants()):
        for node in parent.children:
            if node.label == LINK and "solution" not in node.name.lower():
                raise InputError(f"its {node.name} is a link; write it all to one file, as cgnsconvert -l does")
            if node.label == "GridConnectivityProperty_t" and node.labelled("Periodic_t"):
                raise InputError(
                    f"its connection {parent.name} is periodic, and periodic boundaries cannot be used; "
                    "export its two sides as boundaries"
                )
            if node.label == "GridConnectivityType_t" and node.text in ("Overset", "Abutting"):
                raise InputError(
                    f"its connection {parent.name} is of the type {node.text}, and non-conformal interfaces cannot "
                    "be used; mesh the zones so that they meet node to node"
                )


def _zone(zone: Node, base: Node, remarks: Remarks) -> Source:
    points, patches = _points(zone, base, remarks), _patches(zone, base, remarks)
    if zone.text_of("ZoneType_t") == "Structured":
        source = structured(zone, points, patches)
    else:
        source = unstructured(zone, points, patches, int(base.integers[0]))
    if any(block.nodes.min() < 0 or block.nodes.max() >= len(points) for block in source.blocks):
        raise Damaged(f"an element of {zone.name} names a node that the zone does not have")
    cells = [block for block in source.blocks if block.dim == base.integers[0]]
    sections = {name for block in cells for name in block.groups} & source.outer_only
    for block in cells:
        if len(sections) == 1 and len(base.labelled("Zone_t")) > 1:  # it would only repeat the zone
            block.groups = {name: rows for name, rows in block.groups.items() if name not in sections}
        block.groups |= dict.fromkeys({zone.name, zone.text_of("FamilyName_t", zone.name)}, np.arange(len(block.nodes)))
    return source


def _points(zone: Node, base: Node, remarks: Remarks) -> Array:
    grid = zone["GridCoordinates"]
    if grid.named("CoordinateR"):
        raise InputError("its coordinates are cylindrical or spherical; export it with Cartesian ones")
    axes = [grid["CoordinateX"], grid["CoordinateY"], *filter(None, [grid.named("CoordinateZ")])]
    if stated := [units for node in (axes[0], grid, zone, base) for units in node.labelled("DimensionalUnits_t")]:
        unit = _UNITS.get(name_from(stated[0].value.tobytes()[32:64]))  # that of length follows that of mass
        if remarks.unit and unit and unit != remarks.unit:
            raise InputError(f"it has zones in {remarks.unit} and in {unit}; export them all in one unit")
        remarks.unit = unit or remarks.unit
    columns = []
    for axis in axes:
        factor, offset = next((node.value for node in axis.labelled("DataConversion_t")), (1, 0))
        columns.append(axis.value.astype(float) * factor + offset)
    return in_space(np.column_stack(columns))


def _patches(zone: Node, base: Node, remarks: Remarks) -> Patches:
    """A patch in a family goes by that family's name, or by those of the families that it belongs to in turn."""
    conditions = [node for parent in zone.labelled("ZoneBC_t") for node in parent.labelled("BC_t")]
    regions = [node for node in zone.labelled("ZoneSubRegion_t") if node.labelled("IndexArray_t", "IndexRange_t")]
    patches = []
    for patch in conditions + regions:
        own = patch.text_of("FamilyName_t").rpartition("/")[2]
        family = base.named(own) or Node(own, "")
        names = [node.text.rpartition("/")[2] for node in family.labelled("FamilyName_t")]
        kind = family.text_of("FamilyBC_t") if patch.text == "FamilySpecified" else patch.text
        for name in names or [patch.name if own in ("", "Unspecified") else own]:
            patches.append((name, patch))
            if kind.startswith("BC"):
                role = next((role for start, role in _ROLES.items() if kind.startswith(start)), None)
                remarks.types[name] = BoundaryType(kind, role)
    return patches


def _append(whole: Source, part: Source) -> None:
    for block in part.blocks:
        block.nodes = block.nodes + len(whole.points)
    for name, nodes in part.node_groups.items():
        add_to(whole.node_groups, name, nodes + len(whole.points))
    whole.points = np.vstack([whole.points, part.points])
    whole.blocks += part.blocks
    whole.outer_only |= part.outer_only
