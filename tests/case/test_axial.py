import pytest

from femflow.case import AxialTable, Case, load
from femflow.errors import InputError


@pytest.fixture
def path(data, tmp_path):
    (tmp_path / "case.toml").write_text((data / "microtube.toml").read_text())
    return tmp_path / "case.toml"


def test_a_table_reads_the_same_inline_and_from_a_file_beside_the_case(path):
    (path.parent / "wall.csv").write_text("x [mm];T [°C]\n0;30\n300;40,5\n", encoding="utf-16")
    case = load(path, {"wall.temperature": {"table": "wall.csv"}})
    assert case.wall.temperature == AxialTable(position=(0, 0.3), value=(303.15, 313.65))
    assert case == load(path, {"wall.temperature": {"position": [0, "30 cm"], "value": ["30 degC", 313.65]}})
    (path.parent / "wall.csv").unlink()
    assert Case.from_dict(case.to_dict()).wall == case.updated({"wall.perimeter": "uniform"}).wall == case.wall


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ({"position": [0, 0.2], "value": [300, 310]}, "extend the table"),
        ({"position": [0.1, 0.3], "value": [300, 310]}, "extend the table"),
        ({"position": [0, 0.3, 0.3], "value": [300, 310, 320]}, "rising order"),
        ({"position": [0, 0.3], "value": [300]}, "2 positions and 1 values"),
        ({"position": [0, 0.3], "value": [300, "1 m"]}, 'value.1 = "1 m"'),
        ({"position": [0, 0.3], "value": [30, 40]}, '"30 degC"'),
        ({"position": [0, 0.3], "values": [300, 310]}, "did you mean value"),
        ({"table": "absent.csv"}, "no such file"),
    ],
)
def test_a_faulty_table_is_refused(path, table, cause):
    with pytest.raises(InputError, match=rf"^wall\.temperature.*{cause}"):
        load(path, {"wall.temperature": table})


@pytest.mark.parametrize(
    ("text", "cause"), [("x,q,r\n0,1,1\n1,2,2\n", "3 columns"), ("x [kg],q\n0,1\n1,2\n", r'column "x \[kg]"')]
)
def test_a_faulty_file_is_named(path, text, cause):
    (path.parent / "flux.csv").write_text(text)
    with pytest.raises(InputError, match=rf"^wall\.heat_flux.*flux\.csv.*{cause}"):
        load(path, {"wall.heat_flux": {"table": "flux.csv"}})
