import h5py
import numpy as np
import pytest
from drawings import read, sizes
from mesh_writers import duct, exodus

from femflow.errors import InputError

#: Vertices, and the vertices between which each further node lies, counted from 1 as in the Exodus manual.
CUBE, WEDGE = "000 100 110 010 001 101 111 011", "000 100 010 001 101 011"
EDGES = "12 23 34 41 15 26 37 48 56 67 78 85"


@pytest.mark.parametrize(
    ("kind", "vertices", "between", "volume"),
    [
        ("HEX20", CUBE, EDGES, 1),
        ("HEX27", CUBE, f"{EDGES} 17 13 57 18 27 16 47", 1),
        ("WEDGE15", WEDGE, "12 23 31 14 25 36 45 56 64", 0.5),
    ],
)
def test_second_order_elements(tmp_path, kind, vertices, between, volume):
    corners = np.array([list(map(float, vertex)) for vertex in vertices.split()])
    points = np.vstack([corners, *((corners[int(a) - 1] + corners[int(b) - 1]) / 2 for a, b in between.split())])
    with h5py.File(tmp_path / "cell.e", "w") as file:
        file["coord"], file["eb_prop1"], file["connect1"] = points.T, [1], [np.arange(len(points)) + 1]
        file["connect1"].attrs["elem_type"] = np.bytes_(kind)
    mesh = read(tmp_path / "cell.e")
    assert sizes(mesh) == pytest.approx({"volume": volume}) and mesh.cells.bulge() < 1e-9


def test_shells_node_sets_and_sets_without_names(tmp_path):
    drawn = duct((4, 2))
    with h5py.File(path := exodus(tmp_path / "duct.e", drawn, hdf5=True), "r+") as file:
        del file["ss_names"]
        file["ns_prop1"], file["node_ns1"] = [7], np.flatnonzero(drawn.points[:, 1] == 0) + 1
        for block in ("connect1", "connect2"):
            file[block].attrs["elem_type"] = np.bytes_("SHELL4")
        for side in range(1, 4):
            file[f"side_ss{side}"][:] += 2
    assert sizes(read(path)) == pytest.approx(
        {"sideset_10": 1, "sideset_11": 1, "sideset_12": 8, "nodeset_7": 4, "volume": 4}
    )


def test_polyhedra_are_refused(tmp_path):
    with h5py.File(path := exodus(tmp_path / "duct.e", duct(), hdf5=True), "r+") as file:
        file["ebepecnt1"] = [7]
    with pytest.raises(InputError, match="NFACED"):
        read(path)
