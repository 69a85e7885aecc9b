"""A duct as plain lists, and that duct in the formats of other programs, written from their specifications."""

import itertools
import struct
from dataclasses import dataclass
from functools import cached_property

import h5py
import numpy as np
from scipy.io import netcdf_file

#: By a cell's number of vertices, in VTK's order: its faces, as Exodus counts them.
SIDES = {
    2: {3: "01 12 20", 4: "01 12 23 30"},
    3: {
        4: "013 123 032 021",
        5: "014 124 234 043 0321",
        6: "0143 1254 0352 021 345",
        8: "0154 1265 2376 0473 0321 4567",
    },
}
_PIECES = {
    "whole": ["01234567"],
    "prisms": ["012456", "023467"],
    "pyramids": ["03218", "45678", "01548", "12658", "23768", "04738"],
    "tetrahedra": ["0126", "0236", "0376", "0746", "0456", "0516"],
    "triangles": ["012", "023"],
}


@dataclass
class Drawn:
    points: np.ndarray
    cells: list[tuple[int, ...]]
    regions: dict[str, list[int]]

    @property
    def dim(self):
        return self.points.shape[1]

    @cached_property
    def faces(self):
        """Each face's vertices, with the cell and the number of the side for each cell that it bounds."""
        found = {}
        for number, cell in enumerate(self.cells):
            for place, side in enumerate(SIDES[self.dim][len(cell)].split()):
                face = tuple(cell[int(k)] for k in side)
                found.setdefault(frozenset(face), (face, []))[1].append((number, place))
        return list(found.values())

    @cached_property
    def inner(self):
        return [face for face in self.faces if len(face[1]) == 2]

    @cached_property
    def boundaries(self):
        found, end = {"cold_in": [], "warm_out": [], "casing": []}, self.points[:, 0].max()
        for face in (face for face in self.faces if len(face[1]) == 1):
            x = self.points[list(face[0]), 0]
            found["cold_in" if x.max() == 0 else "warm_out" if x.min() == end else "casing"].append(face)
        return found


def duct(counts=(4, 2, 2), cuts=("whole",)):
    """4 long and 1 across, in two regions. The slabs along x are cut into each kind of cell in turn."""
    axes = [np.linspace(0, size, count + 1) for size, count in zip((4, 1, 1), counts, strict=False)]
    points = [list(point) for point in itertools.product(*axes)]
    grid, cells, regions = (
        np.arange(len(points)).reshape([count + 1 for count in counts]),
        [],
        {"front": [], "rear": []},
    )
    steps = [(0, 0), (1, 0), (1, 1), (0, 1)]
    steps = steps if len(counts) == 2 else [(x, *step) for x in (0, 1) for step in steps]
    for index in itertools.product(*map(range, counts)):
        box, cut = [int(grid[tuple(np.add(index, step))]) for step in steps], cuts[index[0] % len(cuts)]
        if cut == "pyramids":
            points.append(np.mean([points[k] for k in box], axis=0))
        for piece in _PIECES[cut]:
            regions["front" if 2 * index[0] < counts[0] else "rear"].append(len(cells))
            cells.append(tuple([*box, len(points) - 1][int(k)] for k in piece[: len(box)]))
    return Drawn(np.array(points), cells, regions)


def _lines(rows):
    return "".join(" ".join(map(str, row)) + "\n" for row in rows)


def fluent(path, mesh, precision=0, order="<", zones=None, types=None, more=""):
    """`zones` gives each face zone's type and faces. `precision` is 4 or 8 for a binary file."""
    kinds = {"cold_in": "velocity-inlet", "warm_out": "pressure-outlet", "casing": "wall"}
    zones = zones or {"inside": ("interior", mesh.inner)} | {n: (kinds[n], f) for n, f in mesh.boundaries.items()}

    def section(index, header, rows):
        header = " ".join(f"{number:x}" for number in header)
        if not precision:
            body = _lines([f"{n:x}" if index == 13 else n for n in row] for row in rows)
            return f"({index} ({header})(\n{body}))\n".encode()
        index += 3000 if (index, precision) == (10, 8) else 2000
        data = np.concatenate(rows).astype(order + ("i4" if index == 2013 else f"f{precision}")).tobytes()
        return f"({index} ({header})\n(".encode() + data + f")\nEnd of Binary Section   {index})\n".encode()

    count, first, names = len(mesh.points), 1, []
    content = f'(0 "A duct :-)")\n(4 ({60 if order == "<" else 23} 0 0 1 2 4 4 4 8 4 4))\n(2 {mesh.dim})\n'.encode()
    content += f"(10 (0 1 {count:x} 0))\n(12 (0 1 {len(mesh.cells):x} 0))\n".encode()
    content += section(10, (1, 1, count, 1, mesh.dim), mesh.points.tolist())
    for number, (name, cells) in enumerate(mesh.regions.items(), 2):
        content += f"(12 ({number:x} {cells[0] + 1:x} {cells[-1] + 1:x} 1 0))\n".encode()
        names.append((number, (types or {}).get(name, "fluid"), name))
    for number, (name, (kind, faces)) in enumerate(zones.items(), 10):
        sizes = {len(face) for face, _ in faces}
        size = sizes.pop() if len(sizes) == 1 else 0
        rows = [
            [len(face)] * (not size) + [k + 1 for k in face] + [*(cell + 1 for cell, _ in beside), 0][:2]
            for face, beside in faces
        ]
        content += section(13, (number, first, first + len(faces) - 1, 2 if kind == "interior" else 3, size), rows)
        first += len(faces)
        names.append((number, kind, name))
    path.write_bytes(content + (more + "".join(f"(45 ({n} {kind} {name})())\n" for n, kind, name in names)).encode())
    return path


def openfoam(path, mesh, binary=False, label=32, types=None):
    """A case folder."""
    folder = path / "constant" / "polyMesh"
    folder.mkdir(parents=True)

    def listed(values, kind=f"<i{label // 8}"):
        if binary:
            return b"\n%d\n(%b)\n" % (len(values), np.array(values, kind).tobytes())
        rows = (f"({' '.join(map(str, row))})" if np.ndim(row) else str(row) for row in values)
        return f"\n{len(values)}\n(\n{'\n'.join(rows)}\n)\n".encode()

    def write(name, kind, body):
        header = f'format {"binary" if binary else "ascii"}; class {kind}; arch "LSB;label={label};scalar=64";'
        (folder / name).write_bytes(
            f"/* (a) */\nFoamFile\n{{\n{header}\n}}\n// * * //\n".encode() + body + b"\n// (b)\n"
        )

    faces, patches = list(mesh.inner), ""
    for name, own in mesh.boundaries.items():
        kind = ({"casing": "wall"} | (types or {})).get(name, "patch")
        patches += f"{name}\n{{\ntype {kind}; inGroups 1(g);\nnFaces {len(own)}; startFace {len(faces)};\n}}\n"
        faces += own
    write("points", "vectorField", listed(mesh.points.tolist(), "<f8"))
    if binary:
        offsets = np.cumsum([0, *(len(face) for face, _ in faces)])
        write("faces", "faceCompactList", listed(offsets) + listed([k for face, _ in faces for k in face]))
    else:
        rows = "".join(f"{len(face)}({' '.join(map(str, face))})\n" for face, _ in faces)
        write("faces", "faceList", f"{len(faces)}\n(\n{rows})".encode())
    write("owner", "labelList", listed([beside[0][0] for _, beside in faces]))
    write("neighbour", "labelList", listed([beside[1][0] for _, beside in mesh.inner]))
    write("boundary", "polyBoundaryMesh", f"{len(mesh.boundaries)}\n(\n{patches})".encode())
    zones = (
        b"%b { type cellZone; cellLabels List<label> %b; }\n" % (n.encode(), listed(c)) for n, c in mesh.regions.items()
    )
    write("cellZones", "regIOobject", b"2\n(\n%b)" % b"".join(zones))
    return path


def su2(path, mesh):
    types = {2: {2: 3, 3: 5, 4: 9}, 3: {4: 10, 5: 14, 6: 13, 8: 12}}
    text = f"% A duct\nNDIME= {mesh.dim}\nNELEM= {len(mesh.cells)}\n"
    text += _lines((types[mesh.dim][len(cell)], *cell, number) for number, cell in enumerate(mesh.cells))
    text += f"NPOIN= {len(mesh.points)}\n" + _lines((*point, n) for n, point in enumerate(mesh.points.tolist()))
    text += f"NMARK= {len(mesh.boundaries)}\n"
    for name, faces in mesh.boundaries.items():
        text += f"MARKER_TAG= {name}\nMARKER_ELEMS= {len(faces)}\n" + _lines((types[2][len(f)], *f) for f, _ in faces)
    path.write_text(text)
    return path


def unv(path, mesh, per_metre=1000):
    """Labels have gaps."""
    types = {2: {2: 11, 3: 41, 4: 44}, 3: {4: 111, 5: 312, 6: 112, 8: 115}}
    elements = [(types[mesh.dim][len(cell)], cell) for cell in mesh.cells]
    groups = dict(mesh.regions)
    for name, faces in mesh.boundaries.items():
        groups[name] = range(len(elements), len(elements) + len(faces))
        elements += [(types[2][len(face)], face) for face, _ in faces]
    places = ["".join(f"{x:25.16E}" for x in [*point, 0][:3]).replace("E", "D") for point in mesh.points.tolist()]
    datasets = {
        164: f"         5  mm (milli newton)  2\n{per_metre:25.17E} 1.0D+3 1.0D+0\n 2.7315D+2\n",
        2411: "".join(f"{2 * n + 1:10} 1 1 11\n{place}\n" for n, place in enumerate(places)),
        2412: "".join(
            _lines([(3 * n + 1, kind, 2, 1, 7, len(nodes)), *[(0, 1, 1)] * (kind == 11), [2 * k + 1 for k in nodes]])
            for n, (kind, nodes) in enumerate(elements)
        ),
        2467: "".join(
            f"1 0 0 0 0 0 0 {len(own)}\n{name}\n" + _lines(itertools.batched((f"8 {3 * n + 1} 0 0" for n in own), 2))
            for name, own in groups.items()
        ),
    }
    path.write_text("".join(f"    -1\n{number:6}\n{body}    -1\n" for number, body in datasets.items()))
    return path


def exodus(path, mesh, hdf5=False):
    """A block for each kind of cell in each region, all with the region's name."""
    types = {2: {3: "TRI3", 4: "QUAD4"}, 3: {4: "TETRA", 5: "PYRAMID5", 6: "WEDGE", 8: "HEX8"}}[mesh.dim]
    variables, kinds, order, names = dict(zip(("coordx", "coordy", "coordz"), mesh.points.T, strict=False)), {}, [], []
    for (name, cells), size in itertools.product(mesh.regions.items(), types):
        if own := [cell for cell in cells if len(mesh.cells[cell]) == size]:
            names, order = [*names, name], order + own
            variables[f"connect{len(names)}"] = np.array([mesh.cells[cell] for cell in own], "i4") + 1
            kinds[f"connect{len(names)}"] = types[size]
    numbers = np.argsort(order).astype("i4") + 1
    for place, faces in enumerate(mesh.boundaries.values(), 1):
        cells, sides = np.array([beside[0] for _, beside in faces], "i4").T
        variables |= {f"elem_ss{place}": numbers[cells], f"side_ss{place}": sides + 1}
    for prefix, own in (("eb", names), ("ss", list(mesh.boundaries))):
        variables[f"{prefix}_prop1"] = np.arange(len(own), dtype="i4") + 10
        variables[f"{prefix}_names"] = np.array(own, "S33").view("S1").reshape(-1, 33)
    with h5py.File(path, "w") if hdf5 else netcdf_file(path, "w", version=2) as file:
        for name, values in variables.items():
            if hdf5:
                file.create_dataset(name, data=values).attrs["elem_type"] = np.bytes_(kinds.get(name, ""))
                continue
            for axis, size in enumerate(values.shape):
                file.createDimension(f"{name}_{axis}", size)
            variable = file.createVariable(name, values.dtype, [f"{name}_{axis}" for axis in range(values.ndim)])
            variable[:], variable.elem_type = values, kinds.get(name, "-")
    return path


def node(name, label, value=None, *children):
    """Of a CGNS file."""
    value = np.frombuffer(value.encode(), "i1") if isinstance(value, str) else value
    return name, label, None if value is None else np.ravel(value), children


def coordinates(points):
    columns = (node(f"Coordinate{axis}", "DataArray_t", x) for axis, x in zip("XYZ", points.T, strict=False))
    return node("GridCoordinates", "GridCoordinates_t", None, *columns)


def cgns_zone(mesh, by_faces=False, *more):
    """With mixed sections, or with polygons and polyhedra."""
    types, sections, last = {2: {2: 3, 3: 5, 4: 7}, 3: {4: 10, 5: 12, 6: 14, 8: 17}}, [], 0

    def section(name, kind, rows):
        nonlocal last
        parts = [node("ElementRange", "IndexRange_t", [last + 1, last := last + len(rows)])]
        parts += [node("ElementConnectivity", "DataArray_t", np.concatenate(rows))]
        parts += [node("ElementStartOffset", "DataArray_t", np.cumsum([0, *map(len, rows)]))]
        sections.append(node(name, "Elements_t", [kind, 0], *parts))
        return parts[0][2]

    def elements(name, dim, rows):
        rows = [[types[dim][len(row)]] * (not by_faces) + [k + 1 for k in row] for row in rows]
        return section(name, 22 if by_faces else 20, rows)

    conditions, kinds = [], {"cold_in": "BCInflow", "warm_out": "BCOutflow", "casing": "BCWallViscous"}
    for name, faces in mesh.boundaries.items():
        span = node("PointRange", "IndexRange_t", elements(f"faces {len(sections)}", 2, [face for face, _ in faces]))
        conditions.append(node(name, "BC_t", kinds[name], span, node("GridLocation", "GridLocation_t", "FaceCenter")))
    bounds = [[] for _ in mesh.cells]
    if by_faces:
        elements("inside", 2, [face for face, _ in mesh.inner])
        for number, (_, beside) in enumerate(itertools.chain(*mesh.boundaries.values(), mesh.inner), 1):
            for (cell, _), sign in zip(beside, (1, -1), strict=False):
                bounds[cell].append(sign * number)
    for name, cells in mesh.regions.items():
        if by_faces:
            section(name, 23, [bounds[cell] for cell in cells])
        else:
            elements(name, mesh.dim, [mesh.cells[cell] for cell in cells])
    parts = [node("ZoneType", "ZoneType_t", "Unstructured"), coordinates(mesh.points), *sections, *more]
    return node(
        "duct", "Zone_t", [len(mesh.points), len(mesh.cells), 0], *parts, node("ZoneBC", "ZoneBC_t", None, *conditions)
    )


def cgns(path, *zones, dim=3, adf=False):
    units = "".join(word.ljust(32) for word in ("Kilogram", "Millimeter", "Second", "Kelvin", "Degree"))
    base = node("Base", "CGNSBase_t", [dim, dim], node("DimensionalUnits", "DimensionalUnits_t", units), *zones)
    if adf:
        path.write_bytes(_adf(node("ADF MotherNode", "Root Node of ADF File", None, base)))
        return path

    def write(parent, name, label, value, children):
        group = parent.create_group(name, track_order=True)
        group.attrs["label"] = np.bytes_(label)
        if value is not None:
            group[" data"] = value
        for child in children:
            write(group, *child)

    with h5py.File(path, "w") as file:
        write(file, *base)
    return path


def _adf(root):
    content = bytearray(186)

    def pointer(place):
        return struct.pack("<QI", *divmod(place, 4096))

    def chunk(tag, body, end):
        start = len(content)
        content.extend(tag + pointer(start + 16 + len(body)) + body + end)
        return pointer(start)

    def write(name, label, value, children):
        table = chunk(b"SNTb", b"".join(child[0].ljust(32).encode() + write(*child) for child in children), b"snTE")
        kind = "MT" if value is None else {"i1": "C1", "i8": "I8", "f8": "R8"}[value.dtype.str[1:]]
        size, data = (0, pointer(0)) if value is None else (len(value), chunk(b"DaTa", value.tobytes(), b"dEnD"))
        start, counts = len(content), f"{len(children):08X}" * 2
        content.extend(f"NoDe{name:32}{label:32}{counts}".encode() + table + f"{kind:32}01".encode())
        content.extend(struct.pack("<12Q", size, *[0] * 11) + b"%04X" % (size > 0) + data + b"TaiL")
        return pointer(start)

    content[134:146] = write(*root)
    content[:32], content[100:102], content[146:158] = (
        b"\xc0\xa8\xa3\xa9ADF Database Version B02012>",
        b"LB",
        pointer(len(content) - 1),
    )
    return bytes(content)


#: Each writes a mesh into a folder.
FORMATS = {
    "fluent": lambda folder, mesh: fluent(folder / "duct.msh", mesh),
    "fluent single": lambda folder, mesh: fluent(folder / "duct.cas", mesh, 4, ">"),
    "fluent double": lambda folder, mesh: fluent(folder / "duct.cas", mesh, 8),
    "openfoam": lambda folder, mesh: openfoam(folder / "duct", mesh),
    "openfoam binary": lambda folder, mesh: openfoam(folder / "duct", mesh, binary=True, label=64),
    "su2": lambda folder, mesh: su2(folder / "duct.su2", mesh),
    "unv": lambda folder, mesh: unv(folder / "duct.unv", mesh),
    "cgns": lambda folder, mesh: cgns(folder / "duct.cgns", cgns_zone(mesh), dim=mesh.dim),
    "cgns adf": lambda folder, mesh: cgns(folder / "duct.cgns", cgns_zone(mesh), dim=mesh.dim, adf=True),
    "cgns faces": lambda folder, mesh: cgns(folder / "duct.cgns", cgns_zone(mesh, True), dim=mesh.dim, adf=True),
    "exodus": lambda folder, mesh: exodus(folder / "duct.exo", mesh),
    "exodus hdf5": lambda folder, mesh: exodus(folder / "duct.e", mesh, hdf5=True),
}
