import numpy as np
import pytest
from drawings import read, sizes
from mesh_writers import cgns, cgns_zone, coordinates, duct, node

from femflow.errors import InputError


def block(name, start, conditions, *more):
    """A structured zone of 2 × 1 × 1 cells, from x = start on."""
    points = np.array([(start + x, y, z) for z in (0, 1) for y in (0, 1) for x in (0, 1, 2)], dtype=float)
    parts = node("ZoneType", "ZoneType_t", "Structured"), coordinates(points)
    return node(
        name, "Zone_t", [3, 2, 2, 2, 1, 1, 0, 0, 0], *parts, node("ZoneBC", "ZoneBC_t", None, *conditions), *more
    )


def patch(name, span, location="Vertex", family="floor"):
    parts = node("PointRange", "IndexRange_t", span), node("GridLocation", "GridLocation_t", location)
    return node(name, "BC_t", "FamilySpecified", *parts, node("FamilyName", "FamilyName_t", family))


def test_structured_zones_are_joined_and_families_name_their_patches(tmp_path):
    first = block("first", 0, [patch("a", [1, 1, 1, 3, 1, 2]), patch("b", [1, 2, 2, 1, 1, 1], family="feed")])
    second = block("second", 2, [patch("c", [1, 1, 1, 2, 1, 1], "JFaceCenter")])
    family = node("feed", "Family_t", None, node("FamilyBC", "FamilyBC_t", "BCInflowSubsonic"))
    mesh = read(cgns(tmp_path / "blocks.cgns", first, second, family))
    assert sizes(mesh) == pytest.approx({"floor": 4, "feed": 1, "volume": 4})
    assert (np.count_nonzero(~mesh.outer), list(mesh.regions)) == (3, ["first", "second"])
    assert (mesh.remarks.unit, mesh.remarks.types["feed"].role) == ("mm", "inlet")


def test_a_patch_of_vertices_and_a_section_without_a_patch(tmp_path):
    drawn = duct()
    name, label, value, (*parts, _) = cgns_zone(drawn)
    listed = node("PointList", "IndexArray_t", np.flatnonzero(drawn.points[:, 1] == 0) + 1)
    conditions = node("ZoneBC", "ZoneBC_t", None, node("floor", "BC_t", "BCWall", listed))
    results = node("Flow", "FlowSolution_t")
    mesh = read(cgns(tmp_path / "duct.cgns", (name, label, value, (*parts, conditions, results)), adf=True))
    assert sizes(mesh) == pytest.approx({"faces 0": 1, "faces 1": 1, "faces 2": 16, "floor": 4, "volume": 4})
    assert mesh.remarks.notes == ["Nodes that are left out: FlowSolution_t"]


@pytest.mark.parametrize(
    ("part", "message"),
    [
        (node("P", "GridConnectivityProperty_t", None, node("Periodic", "Periodic_t")), "connection seam is periodic"),
        (node("T", "GridConnectivityType_t", "Overset"), "connection seam is of the type Overset"),
    ],
)
def test_connections_that_cannot_be_used(tmp_path, part, message):
    links = node("Links", "ZoneGridConnectivity_t", None, node("seam", "GridConnectivity_t", "first", part))
    with pytest.raises(InputError, match=message):
        read(cgns(tmp_path / "block.cgns", block("first", 0, [], links), adf=True))


def test_an_array_that_announces_more_than_it_holds(tmp_path):
    import h5py

    with h5py.File(path := cgns(tmp_path / "duct.cgns", cgns_zone(duct())), "r+") as file:
        del (axis := file["Base/duct/GridCoordinates/CoordinateX"])[" data"]
        axis.create_dataset(" data", (10**11,), "f8", chunks=(10,))[0] = 1
    with pytest.raises(InputError, match="announces more than the file holds"):
        read(path)
