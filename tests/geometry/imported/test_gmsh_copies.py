import pytest
from drawings import saved, strip, written

from femflow.errors import InputError
from femflow.geometry.imported.reading import read_mesh


@pytest.mark.parametrize(
    "line",
    [
        'SystemCall "touch MARK";',
        'System "touch MARK";',
        'NonBlockingSystemCall "touch MARK";',
        '/* a comment */ CreateDir "MARK";',
        'Field[1] = ExternalProcess; Field[1].CommandLine = "touch MARK";',
        'StringToName["SystemCall"] "touch MARK";',
        "If (0) x = \"EndIf SystemCall 'touch MARK';\"; EndIf",
        'Include StrCat("inner", ".geo");',
        'Include "inner.txt";',
        'Merge "inner.geo";',
        'Merge "inner.msh";',
        'Merge "inner.txt";',
        'Include "drawing.geo";',
    ],
)
def test_a_script_runs_no_program(tmp_path, line):
    mark = tmp_path / "mark"
    for suffix in ("geo", "txt", "msh"):
        written(tmp_path, f'SystemCall "touch {mark}";\n', f"inner.{suffix}")
    with pytest.raises(InputError):
        read_mesh(written(tmp_path, strip() + line.replace("MARK", str(mark))), 1000)
    assert not mark.exists()


def test_the_message_names_the_line_and_the_file(tmp_path):
    written(tmp_path, '// SystemCall\n\nSystemCall "true";', "inner.geo")
    with pytest.raises(InputError, match=r"line 3 of inner\.geo: SystemCall runs another program"):
        read_mesh(written(tmp_path, 'Include "inner.geo";'), 1000)


def test_saving_and_printing_are_left_out(tmp_path):
    ending = f'Mesh 2; Save "{tmp_path}/out.msh"; Printf("x") > "{tmp_path}/out.txt"; Exit;'
    mesh = read_mesh(written(tmp_path, strip().replace("Outlet", "Exit") + ending), 1000)
    assert "Exit" in mesh.surfaces
    assert [path.name for path in tmp_path.iterdir()] == ["drawing.geo"]


def test_an_option_file_beside_a_mesh_is_not_run(tmp_path):
    path = saved(tmp_path, strip())
    written(tmp_path, f'SystemCall "touch {tmp_path}/mark";\n', f"{path.name}.opt")
    assert read_mesh(path, 1000).surfaces
    assert not (tmp_path / "mark").exists()


def test_included_scripts_and_shapes_are_found_beside_their_script(tmp_path):
    (tmp_path / "parts").mkdir()
    saved(tmp_path / "parts", strip(), "shape.step")
    written(tmp_path / "parts", 'SetFactory("OpenCASCADE");\nall() = ShapeFromFile("shape.step");', "inner.geo")
    mesh = read_mesh(written(tmp_path, 'Include "parts/inner.geo";\nPhysical Curve("wall") = {1:4};'), 1000)
    assert mesh.size == pytest.approx(4)
