import pytest
from drawings import pipe, read, saved, sizes
from mesh_writers import duct, su2

from femflow.errors import InputError


def test_it_has_the_mesh_that_gmsh_wrote(tmp_path):
    own, other = (read(saved(tmp_path, pipe(), name)) for name in ("pipe.msh", "pipe.su2"))
    assert sizes(other) == pytest.approx(sizes(own))


def test_other_keywords_are_named(tmp_path):
    path = su2(tmp_path / "duct.su2", duct())
    path.write_text(path.read_text() + "FFD_NBOX= 1\nFFD_CORNER_POINTS= 1\n0.5 0.5 0.5\n")
    assert read(path).remarks.notes == ["Keywords that are left out: FFD_CORNER_POINTS, FFD_NBOX"]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda text: f"NZONE= 2\nIZONE= 1\n{text}IZONE= 2\n{text}", "2 zones, which are not joined"),
        (lambda text: text.replace("casing", "SEND_RECEIVE"), "periodic or partitioned"),
        (lambda text: text[:-2], "casing has elements that are no cell's face"),
    ],
    ids=["zones", "halo", "cut within the last number"],
)
def test_what_cannot_be_used(tmp_path, change, message):
    path = su2(tmp_path / "duct.su2", duct())
    path.write_text(change(path.read_text()))
    with pytest.raises(InputError, match=message):
        read(path)
