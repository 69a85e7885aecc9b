import h5py
import pytest

from femflow.files.mesh_dependencies import dependencies


def found(folder, files):
    """The names of those that the first file draws on."""
    for name, text in ({"unrelated.geo": ""} | files).items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text)
    listed = dependencies(folder / next(iter(files)))
    assert listed.complete
    return {str(path.relative_to(folder)) for path in listed.files}


def test_a_script(tmp_path):
    files = {
        "a.geo": 'Include /**/ "parts\\sizes.txt"; // Include "unrelated.geo";\nv() = ShapeFromFile(\'b.step\');',
        "parts/sizes.txt": 'Merge "../c.msh"; Merge "more.geo"; x() = ListFromFile["x.dat"];',
        "parts/more.geo": f'Include "../a.geo"; Field[1].FileName = "{tmp_path}/sizes.bin";',
        **dict.fromkeys(["b.step", "c.msh", "parts/x.dat", "sizes.bin"], ""),
    }
    assert found(tmp_path, files) == set(files)


@pytest.mark.parametrize(
    "line", ['Include StrCat("a", ".geo");', "Merge name;", 'x() = ListFromFile(Sprintf("%g", 1));']
)
def test_a_computed_name_is_noticed_at_any_depth(tmp_path, line):
    (tmp_path / "a.geo").write_text('Include "b.geo";')
    (tmp_path / "b.geo").write_text(line)
    assert not dependencies(tmp_path / "a.geo").complete


def test_an_abaqus_deck(tmp_path):
    files = {
        "a.inp": '**INCLUDE,INPUT=unrelated.geo\n *Include, input="parts/my mesh.txt"\n*NODE,\n INPUT=nodes, NSET=all',
        "parts/my mesh.txt": "*INCLUDE,INPUT=cells.inp\n*INCLUDE,INPUT=sets.inp",
        **dict.fromkeys(["nodes", "parts/cells.inp", "sets.inp"], "1, 2, 3"),
    }
    assert found(tmp_path, files) == set(files)


def test_xdmf_and_what_its_hdf5_file_links_to(tmp_path):
    with h5py.File(tmp_path / "arrays.h5", "w") as file:
        file["mesh/points"] = h5py.ExternalLink("points.h5", "/points")
        layout = h5py.VirtualLayout((1,), "i")
        layout[:] = h5py.VirtualSource("cells.h5", "cells", (1,))
        file.create_virtual_dataset("cells", layout)
    items = '<DataItem Format="HDF">\n arrays.h5:/cells\n</DataItem><DataItem Format="Binary">tags.bin</DataItem>'
    files = {"a.xdmf": f"<Xdmf>{items}</Xdmf>", "points.h5": "", "cells.h5": "", "tags.bin": ""}
    assert found(tmp_path, files) == {*files, "arrays.h5"}


def test_the_facets_beside_an_xdmf_mesh_count_and_a_solution_does_not(tmp_path):
    def xdmf(shape, arrays):
        data = f'<Attribute Center="Cell"><DataItem Format="HDF">{arrays}:/data</DataItem></Attribute>'
        return f'<Xdmf><Domain><Grid><Topology TopologyType="{shape}"/>{data}</Grid></Domain></Xdmf>'

    files = {"cells.xdmf": xdmf("Triangle", "a.h5"), "facets.XMF": xdmf("Polyline", "b.h5"), "a.h5": "", "b.h5": ""}
    assert found(tmp_path, files | {"solution.xdmf": xdmf("Triangle", "c.h5"), "c.h5": ""}) == set(files)
