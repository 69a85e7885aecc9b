import contextlib
import csv
import io
import zipfile

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from femflow.errors import InputError
from femflow.files.table import read_table

CLEAN = "run,mass_flow [g/s],inlet_temperature [degC],pressure_drop [Pa]\nslow,6.25,25.0,93\nfast,9.8,-1.5,1520\n"
PERSIAN = str.maketrans("0123456789", "۰۱۲۳۴۵۶۷۸۹")
HEADER, BODY = CLEAN.split("\n", 1)
SAVED = {
    "clean": CLEAN.encode(),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "code page": CLEAN.replace("degC", "°C").encode("cp1252"),
    "crlf": CLEAN.replace("\n", "\r\n").encode(),
    "semicolons": CLEAN.replace(",", ";").encode(),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ",").encode(),
    "quoted decimal commas": f'{HEADER}\nslow,"6,25","25,0",93\nfast,"9,8","-1,5","1 520"\n'.encode(),
    "grouped thousands": CLEAN.replace("1520", '"1,520"').encode(),
    "persian digits": CLEAN.translate(PERSIAN).encode(),
    "persian marks": CLEAN.translate(PERSIAN).replace(".", "٫").replace(",", "؛").encode(),
    "persian slash": CLEAN.translate(PERSIAN).replace(".", "/").encode(),
    "title": f"Rig 2, water,,\nRuns,2\n,,,\n{CLEAN}".encode(),
    "empty rows": CLEAN.replace("\n", "\n\n,,,\n").encode(),
    "comments": f"# source: a, 1, 2, 3\n{HEADER}\n# first day\n{BODY}".encode(),
    "commented header": f"# {CLEAN}".encode(),
    "declared separator": f"sep=;\n{CLEAN.replace(',', ';')}".encode(),
    "units row": f"Run,Mass flow,Inlet temperature,Pressure drop\n,g/s,degC,Pa\n{BODY}".encode(),
    "round brackets": CLEAN.replace("[", "(").replace("]", ")").encode(),
    "units in cells": CLEAN.replace(" [Pa]", "").replace("93", "93 Pa").replace("1520", "1520Pa").encode(),
    "spaces": CLEAN.replace(",", "   ").encode(),
}


@pytest.fixture
def read(tmp_path):
    def saved(content):
        (tmp_path / "t.csv").write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(tmp_path / "t.csv")

    return saved


def assert_is_the_clean_table(table):
    assert table["run"].cells == ["slow", "fast"]
    assert table["mass_flow"].numbers().tolist() == [6.25, 9.8]
    assert table["inlet_temperature"].numbers().tolist() == [25, -1.5]
    assert table["pressure_drop"].numbers().tolist() == [93, 1520]
    assert [column.unit.replace("°", "deg") for column in table] == ["", "g/s", "degC", "Pa"]


@pytest.mark.parametrize("form", SAVED)
def test_every_saved_form_gives_the_clean_table(read, form):
    assert_is_the_clean_table(read(SAVED[form]))


def test_a_workbook_gives_the_clean_table(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes on the rig"])
    sheet = book.create_sheet("readings")
    for row in (["Water"], [], HEADER.split(","), ["slow", 6.25, 25, 93], ["fast", "9,8", -1.5, 1520]):
        sheet.append(row)
    book.save(tmp_path / "t.xlsx")
    assert_is_the_clean_table(read_table(tmp_path / "t.xlsx"))


def test_a_workbook_keeps_per_cent_as_shown(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["fraction [%]"])
    book.active.append([0.025])
    book.active["A2"].number_format = "0.0%"
    book.save(tmp_path / "t.xlsx")
    assert read_table(tmp_path / "t.xlsx")["fraction"].numbers().tolist() == [2.5]


@pytest.mark.parametrize(
    ("form", "number", "unit"),
    [
        ("0.0\\ %", 250, "%"),
        ("0.0%_);[Red]\\(0.0%\\)", 250, "%"),
        ("0.0\\%", 2.5, "%"),
        ('0.0" %"', 2.5, "%"),
        ('0.0 "mm"', 2.5, "mm"),
        ('0.0000,"kW"', 0.0025, "kW"),
        ("#,##0.00", 2.5, ""),
    ],
)
def test_a_cell_has_the_number_and_the_unit_that_its_format_shows(tmp_path, form, number, unit):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["A2"] = "x", 2.5
    book.active["A2"].number_format = form
    book.save(tmp_path / "t.xlsx")
    column = read_table(tmp_path / "t.xlsx")["x"]
    assert (column.numbers().tolist(), column.unit) == ([number], unit)


@pytest.mark.parametrize(
    ("content", "names", "lines"),
    [
        ("material,status,nu,message\nCu,failed,,bad\nAg,ok,4,\nAu,ok,5,\nFe,failed,,bad\n", None, [2, 3, 4, 5]),
        ("run,a,b,c\nr1,OVER,OVER,3\nr2,1,2,3\nr3,1,2,4\n", None, [2, 3, 4]),
        ("T,a,b\n300,1,2\nn/a,n/a,n/a\n310,1,\n320,2,\n", None, [2, 3, 4, 5]),
        ("T,1 vol%,2 vol%\n20,1,2\n30,2,3\n", None, [2, 3]),
        (",Re,Nu\n0,1,2\n1,3,4\n", None, [2, 3]),
        ("x,y\nm,K\n1,2\n3,4\nx,y\nm,K\n5,6\n", None, [3, 4, 7]),
        ("Test of 3 March at noon\nRe Nu\n400 10\n800 14\nEnd of the file\n", ["Re", "Nu"], [3, 4]),
        ("# Re Nu\n1 1 2\n2 3 4\n", ["#", "Re", "Nu"], [2, 3]),
        ("# Re Nu\n1 2\n3 4\n", ["Re", "Nu"], [2, 3]),
        ('"mass flow" "Nu"\n1 2\n3 4\n', ["mass flow", "Nu"], [2, 3]),
        ("Operator,Ann\nRate,10\n\nx,y\n5,1\n6,3\n", ["x", "y"], [5, 6]),
    ],
)
def test_headings_and_rows_of_values_are_told_from_the_rest(read, content, names, lines):
    table = read(content)
    assert ([column.name for column in table], table.lines) == (names or content.split("\n")[0].split(","), lines)


def test_a_workbook_that_unpacks_without_bound_is_refused(tmp_path):
    with zipfile.ZipFile(tmp_path / "t.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("sheet.xml", bytes(101_000_000))
    with pytest.raises(InputError, match="limit of 100 MB"):
        read_table(tmp_path / "t.xlsx")


def test_a_table_without_a_header_keeps_its_first_row(read):
    assert [column.numbers().tolist() for column in read("300 0.61\n310 0.62\n")] == [
        [300, 310],
        [0.61, 0.62],
    ]


def test_names_that_look_like_units_stay_names(read):
    assert read("A title\nA,V,K\n1,2,3\n")["V"].numbers().tolist() == [2]


def test_gaps_are_nan_on_request_and_keep_their_row(read):
    table = read("x,status,y,z\n1,failed,,\n2,ok,3,4\n")
    assert np.array_equal(table["y"].numbers(gaps=True), [np.nan, 3], equal_nan=True)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("x;y\n1,250;2\n3;4\n", r"line 2, column 'x': '1,250' could be 1.25 or 1250"),
        ("x;y\n1.250;2,5\n3;4\n", r"'1.250' could be 1.25 or 1250"),
        ("x,y\n1,5,2,5\n3,5,4,5\n5,5,6,5", "decimal commas|no column 'x'"),
        ("x,y\n1,2\n3,5,4\n5,6\n7,8\n", "line 3: 3 values.*decimal commas"),
        ("x,y\n1,2\nabout 3,4\n", "line 3, column 'x': 'about 3' is not a finite number"),
        ("x,y\n1,2\n1e999,4\n", "not a finite number"),
        ("x,y\n1,2\n,4\n", "line 3.*Fill it in"),
        ("x [m],y\n1,2\n3 mm,4\n", "'3 mm' differs from its column"),
        ("x,y\n1,2\n3,4\nu,v\n5,6\n7,8\n", "line 4.*second table"),
        ("x heat flux\n1 2\n3 4\n", "2 values for the 3 headings 'x', 'heat', 'flux'"),
        ("x y z\n1 2 3\n4   6\n7 8 9\n", "line 3: 2 values for the 3 headings"),
        ('(labels "x" "y")\n((xy/key/label "a")\n1 2\n)\n((xy/key/label "b")\n3 4\n)', "2 curves, 'a', 'b'"),
        ("x,x\n1,2\n", "2 columns named"),
        ("xx,y\n1,2\n", "Did you mean 'xx'"),
        ("x,y\n", "no rows of values"),
        ("", "is empty"),
        (b"PK\x03\x04broken", "not a readable workbook"),
    ],
)
def test_what_is_unclear_is_refused_with_its_place(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)["x"].numbers()


PIECES = st.sampled_from([*',;\t\n\n "#[]().-e%|/۳٫', "1", "250", "x", "K", "sep=", "nan", "Total", "\r", "\0"])


@settings(derandomize=True, max_examples=400, deadline=None)
@given(st.binary(max_size=60) | st.lists(PIECES, max_size=40).map("".join).map(str.encode))
def test_any_file_gives_a_table_or_an_input_error(tmp_path_factory, content):
    path = tmp_path_factory.getbasetemp() / "any.csv"
    path.write_bytes(content)
    with contextlib.suppress(InputError):
        table = read_table(path)
        for column in table:
            with contextlib.suppress(InputError):
                assert np.isfinite(column.numbers()).sum() == len(table) > 0


@settings(derandomize=True, max_examples=150, deadline=None)
@given(
    st.lists(st.tuples(*[st.floats(allow_nan=False, allow_infinity=False)] * 2), min_size=1, max_size=5),
    st.sampled_from(",;\t"),
    st.sampled_from(".,"),
)
def test_numbers_are_read_exactly_or_refused(tmp_path_factory, rows, separator, decimal):
    text = io.StringIO()
    cells = [[repr(value).replace(".", decimal) for value in row] for row in rows]
    csv.writer(text, delimiter=separator).writerows([["x", "y"], *cells])
    path = tmp_path_factory.getbasetemp() / "numbers.csv"
    path.write_text(text.getvalue())
    try:
        assert list(zip(*(column.numbers() for column in read_table(path)), strict=True)) == rows
    except InputError as error:
        assert decimal == "," and "could be" in str(error)
