"""A stored file that is cut off says so."""

import shutil

import pytest

import femflow as ff
from femflow.cli import main


@pytest.fixture
def folder(data, tmp_path):
    return shutil.copytree(data / "format-1" / "tube", tmp_path / "tube")


def cut(path, size):
    path.write_bytes(path.read_bytes()[:size])


@pytest.mark.parametrize("name", ["result.json", "profile.csv", "fields.vtu"])
@pytest.mark.parametrize("size", [0, 50, 5000, -4])
def test_a_file_cut_anywhere(folder, name, size):
    cut(folder / name, size)
    with pytest.raises(ff.InputError, match=f"{name} is cut off"):
        ff.load_result(folder)


@pytest.mark.parametrize("lines", [1, 60, -1])
@pytest.mark.parametrize("command", ["report", "view"])
def test_a_profile_cut_between_two_rows(folder, lines, command, capsys):
    path = folder / "profile.csv"
    path.write_text("".join(path.read_text().splitlines(keepends=True)[:lines]))
    assert main([command, str(folder)]) == 2
    assert "profile.csv is cut off" in capsys.readouterr().err


def test_a_profile_that_a_spreadsheet_saved_again_is_whole(folder):
    before, path = ff.load_result(folder).profile, folder / "profile.csv"
    path.write_text(path.read_text().replace(",", ";").replace(".", ","), encoding="utf-16", newline="\r\n")
    assert ff.load_result(folder).profile["pressure"].tolist() == before["pressure"].tolist()


@pytest.mark.parametrize(
    ("before", "after", "message"),
    [("pressure,", "pressure [kPa],", "SI units"), ("\n0.3,", "\n300,", "not this result's")],
)
def test_a_profile_in_other_units_is_refused(folder, before, after, message):
    path = folder / "profile.csv"
    path.write_text(path.read_text().replace(before, after))
    with pytest.raises(ff.InputError, match=message):
        ff.load_result(folder)
