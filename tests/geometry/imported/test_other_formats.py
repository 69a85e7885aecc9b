"""What holds for the meshes of Fluent, OpenFOAM, SU2, Salome, CGNS and Exodus alike."""

import gzip
import random
import re
import tracemalloc

import pytest
from drawings import INLET, OUTLET, WALL, case_on, read, sizes
from mesh_writers import FORMATS, duct

import femflow as ff
from femflow.cli import main
from femflow.errors import InputError
from femflow.geometry.imported import quality
from femflow.geometry.imported.survey import survey

CONDITIONS = {"cold_in": INLET, "warm_out": OUTLET, "casing": WALL}
MIXED = duct(cuts=("whole", "pyramids"))
MESHES = {
    "hexahedra and pyramids": (MIXED, {"hexahedron": 8, "pyramid": 48}),
    "prisms": (duct(cuts=("prisms",)), {"prism": 32}),
    "tetrahedra": (duct(cuts=("tetrahedra",)), {"tetrahedron": 96}),
    "2D": (duct((4, 2), ("whole", "triangles")), {"quadrilateral": 4, "triangle": 8}),
}
#: These start a process for each file.
IN_HDF5 = ("cgns", "exodus hdf5")


def files_of(path):
    return sorted(file for file in path.rglob("*") if file.is_file()) or [path]


@pytest.mark.parametrize("cells", MESHES)
@pytest.mark.parametrize("form", FORMATS)
def test_cells_boundaries_and_regions(tmp_path, form, cells):
    drawn, shapes = MESHES[cells]
    if drawn.dim == 2 and form.startswith("openfoam"):
        pytest.skip("OpenFOAM's 2D meshes have a thickness, and their own tests")
    mesh = read(FORMATS[form](tmp_path, drawn))
    assert mesh.shapes == shapes
    assert sizes(mesh) == pytest.approx({"cold_in": 1, "warm_out": 1, "casing": 8 * (drawn.dim - 1), "volume": 4})
    assert not len(quality.tangled(mesh)) and not mesh.remarks.warnings
    if form != "su2":  # it has no regions
        assert quality.volumes(mesh.cells)[mesh.regions["rear"]].sum() == pytest.approx(2)
        assert mesh.cells.positions[mesh.regions["rear"], :, 0].min() == 2


def test_one_duct_has_one_pressure_drop(tmp_path):
    drops = []
    for form, write in FORMATS.items():
        (folder := tmp_path / form).mkdir()
        drops.append(ff.solve(case_on(write(folder, duct((2, 3, 3))), CONDITIONS)).pressure_drop.value)
    assert drops == pytest.approx([drops[0]] * len(FORMATS), rel=1e-6)
    assert drops[0] == pytest.approx(28.454 * 0.003 * 0.01 * 4e-3 / 1e-6, rel=0.02)  # a square duct has f Re = 56.91


@pytest.mark.parametrize("cuts", [("prisms",), ("whole", "pyramids")], ids=str)
def test_mixed_cells_and_layers_of_prisms_solve(tmp_path, cuts):
    result = ff.solve(case_on(FORMATS["fluent"](tmp_path, duct((4, 3, 3), cuts)), CONDITIONS))
    assert result.pressure_drop.value == pytest.approx(3.4145, rel=0.03)


@pytest.mark.parametrize("form", ["fluent", "fluent double", "openfoam binary", "su2", "unv", "cgns adf", "exodus"])
def test_gzipped_files(tmp_path, form):
    path = FORMATS[form](tmp_path, MIXED)
    for file in files_of(path):
        (packed := file.with_name(f"{file.name}.gz")).write_bytes(gzip.compress(file.read_bytes()))
        file.unlink()
    path = path if path.is_dir() else packed
    assert sizes(read(path))["casing"] == pytest.approx(16)
    packed.write_bytes(packed.read_bytes()[:-20])
    with pytest.raises(InputError, match="gzipped file is damaged or cut short"):
        read(path)


def test_the_limit_is_for_what_a_gzipped_file_unpacks_to(tmp_path, monkeypatch):
    (path := tmp_path / "blank.cas.gz").write_bytes(gzip.compress(b" " * 3_000_000))
    monkeypatch.setenv("FEMFLOW_MAX_FILE_MB", "1")
    with pytest.raises(InputError, match="larger than the limit of 1 MB"):
        read(path)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("form", ["fluent", "openfoam", "su2", "unv"])
def test_text_saved_on_windows(tmp_path, form, encoding):
    for file in files_of(path := FORMATS[form](tmp_path, MIXED)):
        file.write_text(file.read_text().replace("casing", "Gehäuse"), encoding, newline="\r\n")
    assert sizes(read(path))["gehäuse"] == pytest.approx(16)


@pytest.mark.parametrize("form", FORMATS)
def test_a_file_that_is_cut_short_gets_one_message(tmp_path, capfd, form):
    for file in files_of(path := FORMATS[form](tmp_path, MIXED)):
        content = file.read_bytes()
        for share in (0, 0.3, 0.8):
            file.write_bytes(content[: int(share * len(content))])
            assert main(["mesh", str(path)]) == 2
            (line,) = capfd.readouterr().err.splitlines()
            assert re.search("cut short|is not a Gmsh mesh" if share == 0 else "cut short", line)
        file.write_bytes(content)


@pytest.mark.parametrize(
    ("form", "old", "new"),
    [
        ("fluent", rb"\(10 \(1 1 \w+", b"(10 (1 1 fffffffff"),
        ("fluent", rb"\(12 \(2 1 \w+", b"(12 (2 1 fffffffff"),
        ("fluent double", rb"\(2013 \(a 1 \w+", b"(2013 (a 1 fffffffff"),
        ("openfoam", rb"\n\d+\n\(", b"\n99999999999\n("),
        ("openfoam binary", rb"\n\d+\n\(", b"\n99999999999\n("),
        ("su2", rb"NPOIN= \d+", b"NPOIN= 99999999999"),
        ("unv", rb"0 0 28\n", b"0 0 99999999999\n"),
    ],
)
def test_an_absurd_count_takes_no_memory(tmp_path, form, old, new):
    file = files_of(path := FORMATS[form](tmp_path, MIXED))[-1]
    file.write_bytes(re.sub(old, new, file.read_bytes()))
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="announces"):
            read(path)
        assert tracemalloc.get_traced_memory()[1] < 2e7
    finally:
        tracemalloc.stop()


def mutated(content, dice):
    start = dice.randrange(len(content))
    end = start + dice.choice([0, 1, 1, 1, 4, 8, 60])
    other = dice.randrange(len(content))
    words = [b"", b"0", b"-1", b"9" * 12, b"9" * 30, b"nan", b"1e300", b"(", b")", b"{", b"}", b'"', b";", b"\n", b" "]
    bytewise = [
        dice.randbytes(end - start),
        b"\xff" * (end - start),
        bytes(end - start),
        content[other:][: end - start],
    ]
    return content[:start] + dice.choice(dice.choice([words, bytewise])) + content[end:]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("form", FORMATS)
def test_a_corrupted_file_is_read_or_refused(tmp_path, form):
    dice, refused, trials = random.Random(form), 0, 8 if form in IN_HDF5 else 150
    files = files_of(path := FORMATS[form](tmp_path, duct((2, 1, 1), ("whole", "pyramids"))))
    for _ in range(trials):
        content = (file := dice.choice(files)).read_bytes()
        file.write_bytes(mutated(content, dice))
        try:
            assert survey(read(path))["dimension"] in (2, 3)
        except InputError as error:
            assert "\n" not in str(error)
            refused += 1
        file.write_bytes(content)
    assert refused > trials / 10


@pytest.mark.parametrize("name", ["fluent_elbow.msh", "su2_venturi.su2", "salome_cylinder.unv"])
def test_published_meshes_solve_with_the_case_that_is_printed(tmp_path, capfd, shared, name):
    assert main(["mesh", str(shared(f"meshes/{name}"))]) == 0
    (path := tmp_path / "case.toml").write_text("#" + capfd.readouterr().out.partition("\n# A case")[2])
    result = ff.solve(ff.load(path))
    assert {"fluent": "velocity-inlet-6", "su2": "gas_inlet", "salome": "Outlet"}[
        name.split("_")[0]
    ] in result.boundaries
    assert result.pressure_drop.value > 0 and 293.15 < result.outlet_temperature.value < 303.15


@pytest.mark.parametrize("form", ["openfoam", "cgns"])
def test_two_ranks_solve_a_mesh_and_refuse_a_damaged_one(tmp_path, femflow, form):
    path = FORMATS[form](tmp_path, duct((2, 2, 2)))
    shown = femflow("mesh", path, ranks=2)
    (case := tmp_path / "case.toml").write_text("#" + shown.stdout.partition("\n# A case")[2])
    assert femflow("run", case, "--out", tmp_path / "out", ranks=2).returncode == 0
    (file := files_of(path)[-1]).write_bytes(file.read_bytes()[:200])
    refused = femflow("run", case, "--out", tmp_path / "out", ranks=2)
    assert refused.returncode == 2 and refused.stderr.count("cut short") == 1
