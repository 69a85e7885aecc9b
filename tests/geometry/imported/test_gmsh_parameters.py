import json

import pytest
from drawings import case_on, load, read, saved, sizes, strip, written

import femflow as ff
from femflow.cli import main
from femflow.errors import InputError


def script(folder, head):
    return written(folder, head + strip(size=0.5, length="L"))


@pytest.mark.parametrize(
    "head",
    [
        "L = 4;",
        "L =\n  2 * (1 +\n 1);",
        'L = DefineNumber[Max(4, 1), Name "a, b"];',
        'DefineConstant[a = 1, L = {4, Min 1, Choices {1, 4}, Name "L"}, b];',
        "DefineConstant[a, L];",
        "If (!Exists(L)) L = 4; EndIf",
        "L = 5; DefineConstant[L = 4];",
        '// L = 1;\n/* L = 2; */ note = "L = 5;"; L = 4; same = L == 4;',
        "sides[] = {1, 2}; For i In {1:2} x = i; EndFor L = #sides[];",
    ],
)
def test_a_number_is_set_however_it_is_assigned(tmp_path, head):
    assert sizes(read(script(tmp_path, head), parameters={"L": 3.0}))["volume"] == pytest.approx(3)


def test_derived_numbers_follow_one_in_an_included_file(tmp_path):
    included = written(tmp_path, "half = 2; shift = 1;", "sizes.geo")
    path = script(tmp_path, 'Include "sizes.geo";\nL = 2 * half - shift; p = newp; name = "a"; all = {1, 2};')
    mesh = read(path, parameters={"half": 1.0, "shift": -0.5}, refinements=1)
    assert sizes(mesh)["volume"] == pytest.approx(2.5)
    assert mesh.remarks.parameters == {"half": 1, "shift": -0.5, "L": 2.5}
    assert included.read_text() == "half = 2; shift = 1;"


@pytest.mark.parametrize(
    ("head", "message"),
    [
        ("H = 1; // h = 1;", "no such number; its parameters are: L, H$"),
        ("h = 1;\nh = 2;", "line 1 of drawing.geo assigns it and line 2 of drawing.geo does so again"),
        ("DefineConstant[h = 1]; h = h / 1000;", "does so again"),
        ("h = 1;\n\nh *= 2;", r"line 3 of drawing.geo changes it with \*="),
        ("For i In {1:2} h = i; EndFor", "in a loop"),
        ("Macro Rib h = 1; Return", "or a macro"),
        ("For h In {1:2} EndFor", "counts a loop"),
        ("h[] = {1, 2};", "a list"),
        ("h = {1, 2};", "a list"),
        ("a[] = {1, 2}; h = a[];", "a list"),
        ('h = "a";', "text"),
        ("h = newp;", "tag"),
        ("If (0) h = 1; EndIf", "does not reach line 1 of drawing.geo"),
    ],
)
def test_what_cannot_be_set_is_refused_by_name(tmp_path, head, message):
    with pytest.raises(InputError, match=f"geometry.parameters.h: .*{message}"):
        load(script(tmp_path, "L = 4;" + head), geometry={"parameters": {"h": 3}})


def test_the_case_checks_its_parameters(tmp_path):
    case = case_on(script(tmp_path, "L = 4;"))
    assert "parameters" not in case.to_dict()["geometry"]
    both = case.updated({"geometry.parameters.velocity": 1}).updated({"geometry.parameters.reynolds": 2})
    assert ff.Case.from_dict(both.to_dict()).geometry.parameters == {"velocity": 1, "reynolds": 2}
    assert both.updated(
        dict.fromkeys(["geometry.parameters.velocity", "geometry.parameters.reynolds"])
    ) == case.updated({"geometry.parameters": {}})
    with pytest.raises(InputError, match=r'geometry\.parameters\.L = "3 mm": write a plain'):
        case.updated({"geometry.parameters.L": "3 mm"})
    with pytest.raises(InputError, match=r"geometry\.parameters\.velocity: saved\.msh is a saved mesh"):
        both.updated({"geometry.file": str(saved(tmp_path, strip()))})
    with pytest.raises(InputError, match="sweep this key"):
        both.updated({"report.sensitivities": ["geometry.parameters.velocity"]})


def test_a_sweep_meshes_each_value_and_resumes(tmp_path):
    case = case_on(script(tmp_path, "L = 4;"))
    for values in ([2, 3], [2, 3, 5]):
        runs = ff.sweep(case.updated({"sweep": {"factors": {"geometry.parameters.L": values}}}), tmp_path / "out")
    assert runs.resumed == 2
    gradient = 12 * 0.003 * 0.01 / 1e-3**2
    assert list(runs["pressure_drop"]) == pytest.approx([gradient * length for length in (2e-3, 3e-3, 5e-3)], 1e-5)


def test_the_command_lists_and_sets_them(tmp_path, capfd):
    path = str(script(tmp_path, "half = 2; L = 2 * half;"))
    assert main(["mesh", path, "--set", "geometry.parameters.half=1.5", "--json"]) == 0
    found = json.loads(capfd.readouterr().out)
    assert (found["parameters"], found["bounding_box"][0]) == ({"half": 1.5, "L": 3}, [0, 3])
    assert main(["mesh", path, "--set", "inlet.velocity=1"]) == 2
