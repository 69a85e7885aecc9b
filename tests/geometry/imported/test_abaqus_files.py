import math

import numpy as np
import pytest
from drawings import DUCT, load, read, sizes, written

from femflow.errors import InputError

SIZES = {"inlet": 0.5, "outlet": 0.5, "wall": 4, "axis": 4, "volume": 2}
TABLES = DUCT | {"axis": {"type": "symmetry"}}


@pytest.fixture
def deck(data):
    """A strip of 0.5 × 4 in one instance."""
    return (data / "meshes" / "abaqus" / "cont.inp").read_text()


@pytest.mark.parametrize(
    ("name", "box", "changed"),
    [
        ("cont", [[0, 0], [0.5, 4]], {}),
        ("sys", [[10, 5], [10.5, 9]], {}),
        ("rot", [[0, -0.5], [4, 0]], {}),
        ("two", [[0, 0], [2.5, 4]], {"volume": 4}),
        ("cax", [[0, 0], [4, 0.5]], {}),
    ],
)
def test_decks_are_placed_as_abaqus_places_them(data, name, box, changed):
    mesh = read(data / "meshes" / "abaqus" / f"{name}.inp")
    assert mesh.box == pytest.approx(np.array(box))
    assert sizes(mesh) == pytest.approx(SIZES | changed)


def test_cylindrical_coordinates(data):
    found = sizes(read(data / "meshes" / "abaqus" / "cylsys.inp"))
    assert [found["inlet"], found["volume"]] == pytest.approx([1, 3 * math.sin(math.radians(20))])


def test_an_axisymmetric_deck_is_not_solved_as_a_plane(data):
    path = data / "meshes" / "abaqus" / "cax.inp"
    with pytest.raises(InputError, match=r"DCAX4 are axisymmetric.*geometry\.axisymmetric = true"):
        load(path, TABLES)
    assert "x and y are exchanged" in load(path, TABLES, axisymmetric=True).warnings[0]


@pytest.mark.parametrize(
    ("old", "new", "box"),
    [
        ("part=P\n", "part=P\n1, 0, 0\n0, 0, 0, 0, 0, 1, 90\n", [[-4, 1], [0, 1.5]]),
        ("*Node\n", "*System\n1, 1, 0, 1, 2, 7\n*Node\n", [[-3, 1], [1, 1.5]]),
        ("*Node\n", "*System\n0, 0, 0, 1, 0, 0\n0, -1, 0\n*Node\n", [[0, -4], [0.5, 0]]),
        ("*Node\n", "*System\n1, 1, 0\n*System\n*Node, nset=all\n", [[0, 0], [0.5, 4]]),
        ("5, 0., 4.\n6, 0.5, 4.", "5, , 4.\n6, 5D-1, 4., 0, 1, 0, 0", [[0, 0], [0.5, 4]]),
        ("*Assembly", "*Part, name=unused\n*Node\n1, 9, 9\n*End Part\n*Assembly", [[0, 0], [0.5, 4]]),
        ("_wall_S2, S2", "_WALL_s2, s2", [[0, 0], [0.5, 4]]),
        ("_inlet_S1, S1", "P-1.1, S1", [[0, 0], [0.5, 4]]),
    ],
    ids=["shift and turn", "turned", "flipped", "reset", "fortran", "unused part", "letter case", "qualified"],
)
def test_other_ways_to_write_a_deck(tmp_path, deck, old, new, box):
    assert old in deck
    mesh = read(written(tmp_path, deck.replace(old, new), "a.inp"))
    assert mesh.box == pytest.approx(np.array(box))
    assert sizes(mesh) == pytest.approx(SIZES)


def test_data_in_other_files_and_meshes_in_their_instances(tmp_path, deck):
    head, rest = deck.split("*Node\n")
    nodes, rest = rest.split("*Element")
    elements, rest = rest.split("*End Part")
    written(tmp_path, nodes, "nodes.txt")
    written(tmp_path, f'*Node, input="nodes.txt"\n*Element{elements}', "mesh.inp")
    text = head + "*End Part" + rest.replace("*End Instance", "*Include, input=mesh.inp\n*End Instance")
    assert sizes(read(written(tmp_path, text, "a.inp"))) == pytest.approx(SIZES)


def test_a_parts_surface_covers_its_instances_and_each_alone(tmp_path, data):
    text = (data / "meshes" / "abaqus" / "two.inp").read_text()
    text = text.replace("*End Part", "*Surface, name=skin\n1\n*Surface, name=inlet\n2, S3\n*End Part")
    mesh = read(written(tmp_path, text, "a.inp"))
    found = sizes(mesh)
    assert [found[name] for name in ("skin", "p-2.skin", "inlet", "p-2.inlet")] == pytest.approx([9, 4.5, 0.5, 0.5])
    assert {name: len(cells) for name, cells in mesh.regions.items()} == {"P-1": 2, "P-2": 2}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("*End Part", "*Nmap, nset=a, type=scale\n*End Part", r"line 14 of a\.inp: \*NMAP is not supported"),
        ("*End Part", "*Elgen\n1, 4\n*End Part", r"\*ELGEN is not supported"),
        ("*End Assembly", "*Tie, name=a\n*End Assembly", r"\*TIE is not supported"),
        ("*Node", "*Node, system=S", "SYSTEM=S is not supported"),
        ("6, 0.5, 4.", "6, 0,5, 4,2", "write decimals with a point"),
        ("6, 0.5, 4.", "6, <width>, 4.", r"\*NODE cannot be read.*<width>"),
        ("6, 0.5, 4.", "5, 0.5, 4.", "node 5 is defined twice"),
        ("2, 3, 4, 6, 5", "2, 3, 4, 7, 5", "node 7 is used"),
        ("2, 3, 4, 6, 5", "2, 3, 4, 6, 6", "names a node twice"),
        ("_wall_S2, S2", "_wall_S2, S5", "the face S5"),
        ("_wall_S2, S2", "_roof, S2", 'defines "_roof"'),
        ("part=P\n", "part=Q\n", 'no part above it is called "q"'),
    ],
)
def test_what_cannot_be_followed_is_refused_by_name(tmp_path, deck, old, new, message):
    with pytest.raises(InputError, match=message):
        read(written(tmp_path, deck.replace(old, new), "a.inp"))
