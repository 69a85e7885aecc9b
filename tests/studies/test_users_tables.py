"""Fits and reductions of tables as instruments, solvers and spreadsheets write them."""

import shutil

import pytest

from femflow.cli.program import main
from femflow.errors import InputError
from femflow.studies.fit import fit
from femflow.studies.observations import as_table
from femflow.studies.reduce import reduce

RUNS = "run,Re,Nu\na,400,10\nb,900,15\nc,1600,20\nd,3600,30\n"


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (tmp_path / "t.csv").write_text(text, encoding="utf-8")
        return tmp_path / "t.csv"

    return save


@pytest.fixture
def readings(data):
    return (data / "readings.csv").read_text()


@pytest.mark.parametrize("name", ["percent_header.txt", "mean_sd.csv", "comsol.csv", "comsol.txt", "comsol4.txt"])
def test_a_fit_of_an_exported_table(data, name):
    found = fit(data / "tables" / f"fit_{name}", "Nu", model="a*Re^b")
    assert [p.value for p in found.parameters.values()] == pytest.approx([0.5, 0.5], rel=1e-4)
    assert found.to_dict()["rows"] == 5
    assert ("line 7 (Mean), line 8 (SD)" in " ".join(found.warnings)) == (name == "mean_sd.csv")


def test_a_fit_of_fluents_report_file(data):
    found = fit(data / "tables" / "fit_fluent.out", "nu", model="a*Iteration^b")
    assert found.parameters["b"].value == pytest.approx(0.5, rel=1e-4)


@pytest.mark.parametrize("name", ["pa.xlsx", "pb.xlsx"])
def test_per_cent_in_a_workbook_is_read_as_shown(data, name):
    assert fit(data / "tables" / name, "Nu", model="a + b*phi").parameters["b"].value == pytest.approx(0.4)


@pytest.mark.parametrize("heading", ["T/K", "T, K", "T in K", "T(K)", "T (K) @ t=0", "T K"])
def test_a_formula_names_a_column_without_its_unit(heading):
    assert fit({heading: [1, 2, 4], "y": [3, 5, 9]}, "y", model="a + b*T").parameters["b"].value == pytest.approx(2)


@pytest.mark.parametrize(
    ("more", "rows", "warned"),
    [
        ("Std. Dev.,1406,8.5\nMin,400,10\nMax,3600,30\nN,4,4\n", 4, "line 9 (N)"),
        ("Mean ± SD,1625 ± 1406,18.8 ± 8.5\n", 4, "line 6"),
        ("میانگین,1625,18.75\n", 4, "line 6"),
        (",1625,18.75\n,1405.6,8.539\n", 4, "line 6 (the mean), line 7 (the standard deviation)"),
        ("max,3600,30\n", 4, "line 6 (max)"),
        ("Average,1625,18.75\ne,4900,35\nf,6400,40\nAverage,5650,37.5\n", 6, "line 6 (Average), line 9"),
        ("gemiddelde,1625,18.75\n", 5, "line 6 is the mean"),
        ("Std. deviation,1406,8.5\n", 4, "line 6"),
        ("Uncertainty (%),2,3\n", 4, "line 6"),
        ("Range,3200,20\n", 4, "line 6"),
        ("Mean,1625,19\n95% CI,2237,13.6\nCoV %,86,45\n", 4, "line 7 (95% CI), line 8 (CoV %)"),
        ("count,4,4\nmean,1625,19\nmin,400,10\n25%,775,14\n50%,1250,17\nmax,3600,30\n", 4, "line 9 (25%)"),
        ("Average water,1600,19\n", 5, "named like a summary: line 6"),
        ("max,4900,35\n", 5, ""),
        ("e,3600,30\n", 5, ""),
    ],
)
def test_summary_rows_are_told_from_runs(saved, more, rows, warned):
    found = fit(saved(RUNS + more), "Nu", model="a*Re^b")
    assert found.to_dict()["rows"] == rows
    assert warned in found.warnings[0] if warned else not found.warnings


@pytest.mark.parametrize(
    "name",
    [
        "read.lvm",
        "read_comma.lvm",
        "read_unitlabel.lvm",
        "read_toa5.csv",
        "read_two_mmH2O.csv",
        "read_two_volts.csv",
        "read_avg.csv",
        "read_dp_nospace.csv",
    ],
)
def test_an_instruments_file_gives_the_clean_runs(data, name):
    reduction = reduce(data / "rig.toml", data / "tables" / name)
    first = reduction.runs[0].quantities
    assert len(reduction.runs) == 3
    assert [first["nusselt_mean"].value, first["friction_factor"].value] == pytest.approx([6.9393, 0.05335], rel=1e-4)
    assert ["line 5 (Avg)" in text for text in reduction.warnings] == [True] * (name == "read_avg.csv")


def test_labviews_segments_are_one_table(data, saved):
    text = (data / "tables" / "read_unitlabel.lvm").read_text()
    segment = text[text.index("Channels") :]
    assert len(reduce(data / "rig.toml", saved(f"{text}\n{segment}")).runs) == 6
    with pytest.raises(InputError, match="the units change"):
        reduce(data / "rig.toml", saved(text + segment.replace("g/s", "kg/h")))


@pytest.mark.parametrize(
    "header",
    [
        "run,mass_flow_g_s,voltage_V,current_A,T_in_C,T_out_C,wall_1_C,wall_2_C,wall_3_C,wall_4_C,wall_5_C,dp_Pa",
        "Run,Mass flow rate/(g/s),Voltage/V,Current/A,Tin/°C,Tout/°C,Tw1/°C,Tw2/°C,Tw3/°C,Tw4/°C,Tw5/°C,Δp/Pa",
        "run,mdot g/s,voltage,current,T in °C,T out °C,wall 1 °C,wall 2 °C,wall 3 °C,wall 4 °C,wall 5 °C,dP",
        "run,Flow rate (g/s),U (VAC),I (A),Ti (°C),To (°C),Ts1 (°C),Ts2 (°C),Ts3 (°C),Ts4 (°C),Ts5 (°C),∆P (Pa)",
        "run,m [g/s],V [V],I [A],Inlet [C],Outlet [C],Tw01 [C],Tw02 [C],Tw03 [C],Tw04 [C],Tw05 [C],Pressure loss [Pa]",
    ],
)
def test_readings_under_other_headings(data, saved, readings, header):
    renamed = saved(header + readings[readings.index("\n") :])
    assert reduce(data / "rig.toml", renamed) == reduce(data / "rig.toml", data / "readings.csv")


def test_columns_in_memory_have_units_in_their_names(data, readings):
    names, *rows = (line.split(",") for line in readings.splitlines())
    columns = dict(zip(names, zip(*rows, strict=True), strict=True))
    assert reduce(data / "rig.toml", columns) == reduce(data / "rig.toml", data / "readings.csv")


def test_a_column_that_nothing_uses_is_named(data, saved, readings):
    (warning,) = reduce(data / "rig.toml", saved(readings.replace("pressure_drop", "Manometer"))).warnings
    assert "'Manometer [Pa]'" in warning and "pressure_drop" in warning


def test_an_open_thermocouple_is_named_and_left_out(data):
    reduction = reduce(data / "rig.toml", data / "tables" / "read_open_tc_1372.csv")
    assert reduction.warnings == ["run slow: wall_3 reads 1372 °C, as a broken sensor would, and is left out."]
    assert [station.position for station in reduction.runs[0].stations] == [0.1, 0.3, 0.7, 0.9]


@pytest.mark.parametrize(("reading", "words"), [("400", "left out"), ("-270", "left out"), ("140", "out of line")])
def test_a_sensor_that_disagrees_with_the_others_is_named(data, saved, readings, reading, words):
    (warning,) = reduce(data / "rig.toml", saved(readings.replace("69.0", reading))).warnings
    assert "wall_3" in warning and words in warning


def test_the_command_exits_with_2_and_names_the_heading(data, saved, readings, tmp_path, capsys):
    path = saved(readings.replace("[g/s]", "[gr/s]"))
    assert main(["reduce", str(data / "rig.toml"), str(path), "--out", str(tmp_path / "out")]) == 2
    assert 'column "mass_flow [gr/s]"' in capsys.readouterr().err


@pytest.mark.parametrize(
    ("text", "warned"),
    [
        (RUNS + "e,2500,-9999\n", "line 6, column 'Nu': '-9999'"),
        (RUNS.replace("1600", "1.600").replace("3600", "3.600"), "If it is 1600"),
        (RUNS.replace("Re,", "Re (x1000),"), "factor in this heading is not applied"),
        (RUNS.replace(",15", ",15 ± 1"), "without its uncertainty"),
    ],
)
def test_a_number_that_may_not_mean_what_it_says_is_named(saved, text, warned):
    (warning,) = fit(saved(text), "Nu", model="a + b*Re").warnings
    assert warned in warning


def test_powers_of_ten_as_papers_print_them(saved):
    found = fit(saved("Ra,Nu\n10²,5\n10^4,50\n4×10⁴,100\n9 x 10^4,150\n"), "Nu", model="a*Ra^b")
    assert [p.value for p in found.parameters.values()] == pytest.approx([0.5, 0.5])


def test_a_cut_off_table_of_a_sweep_never_passes_in_silence(data, tmp_path):
    shutil.copytree(data / "format-1" / "sweep", tmp_path / "sweep")
    runs = tmp_path / "sweep" / "runs.csv"
    whole = runs.read_text()
    assert not as_table(runs).warnings
    for end in range(whole.index("\n") + 2, len(whole), 7):
        runs.write_text(whole[:end])
        try:
            said = " ".join(as_table(runs).warnings)
        except InputError as error:
            said = str(error)
        assert "cut off" in said, whole[:end]
    runs.write_text(whole[: whole.rindex("\n", 0, -1) + 1])
    assert "cut off" in as_table(runs.parent).warnings[0]


def test_a_last_row_that_stops_short_is_refused_unless_its_line_is_ended(saved, tmp_path, capsys):
    text = "Re,Nu,f\n400,10,4\n900,15,3\n1600,20,2\n3600,3"
    assert main(["fit", str(saved(text)), "--response", "Nu", "--model", "a*Re^b", "--out", str(tmp_path / "o")]) == 2
    assert "cut off in line 5" in capsys.readouterr().err
    assert fit(saved(text + "0\n"), "Nu", model="a*Re^b").parameters["b"].value == pytest.approx(0.5)


def test_a_row_of_dashes_and_empty_cells_is_one_of_units(saved):
    assert as_table(saved("Re,Nu,f\n-,-,\n400,10,4\n900,15,3\n")).lines == [3, 4]
