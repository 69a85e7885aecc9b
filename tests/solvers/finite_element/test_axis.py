"""Stations, the profile and wall tables on a user's mesh."""

import csv
import json
from pathlib import Path

import drawings
import numpy as np
import pytest

import femflow as ff

MESHES = Path(__file__).parents[3] / "meshes"
HEATED = drawings.DUCT | {"wall": {"type": "wall", "heat_flux": 900.0}}


def pipe(size, length=3, direction="0, 0, -1"):
    return f"""
SetFactory("OpenCASCADE");
way[] = {{{direction}}};
Cylinder(1) = {{1, 2, 5, {length} * way[0], {length} * way[1], {length} * way[2], 0.5}};
Physical Surface("inlet") = {{3}}; Physical Surface("outlet") = {{2}}; Physical Surface("wall") = {{1}};
Physical Volume("fluid") = {{1}};
Mesh.MeshSizeMax = {size};
"""


def misses(drawn, shape, names):
    """How far a mesh's station values are from the built-in passage's, over their error bars."""
    case = drawn.updated({"geometry": shape, "solver": {"tolerance": 1e-4}})
    stations = zip(ff.solve(drawn).stations, ff.solve(case).stations, strict=True)
    pairs = [(own.quantities[name], other.quantities[name]) for own, other in stations for name in names]
    return np.array([abs(own.value - other.value) / (own.error + other.error) for own, other in pairs])


def test_a_tube_in_3d_has_the_built_in_tubes_local_values(tmp_path):
    tables = {"report": {"stations": [0.0007, 0.0015, 0.0024]}, "solver": {"tolerance": 0.9}}
    case = drawings.case_on(drawings.written(tmp_path, pipe(0.35)), HEATED, geometry={"axis": "-z"}, **tables)
    names = ("nusselt", "bulk_temperature", "wall_temperature", "pressure", "wall_shear")
    assert misses(case, {"kind": "tube", "diameter": 0.001, "length": 0.003}, names).max() < 1


@pytest.mark.slow
def test_the_bars_of_local_values_hold_on_random_pipes(tmp_path, record):
    random, found = np.random.default_rng(16), []
    for number in range(16):
        length, wall = random.uniform(3, 6), {"temperature": 310.0} if number % 2 else {"heat_flux": 900.0}
        path = drawings.written(tmp_path, pipe(random.uniform(0.22, 0.33), length, "1, 0, 0"))
        inlet = drawings.INLET | {"velocity": random.uniform(0.003, 0.03)}
        tables = {
            "report": {"stations": sorted(random.uniform(0.1, 0.95, 5) * length / 1000)},
            "solver": {"tolerance": 0.9},
        }
        case = drawings.case_on(
            path, HEATED | {"inlet": inlet, "wall": drawings.WALL | wall}, geometry={"axis": "x"}, **tables
        )
        shape = {"kind": "tube", "diameter": 0.001, "length": length / 1000}
        found.append(misses(case, shape, ("nusselt", "bulk_temperature", "pressure", "wall_shear")).reshape(-1, 4))
    held = np.concatenate(found) <= 1
    record(
        "Local values on 16 random pipes in 3D",
        f"{held.sum()} of {held.size} within their bars; of Nu, {held[:, 0].sum()} of {len(held)}",
    )
    assert held.mean() >= 0.95 and held[:, 0].mean() >= 0.9


def test_poiseuilles_flow_is_exact_on_hexahedra(tmp_path):
    box = """
Point(1) = {0, 0, 0}; Extrude{0, 0, 1}{Point{1}; Layers{2};} Extrude{1, 0, 0}{Curve{1}; Layers{1}; Recombine;}
side[] = Extrude{0, 4, 0}{Surface{5}; Layers{3}; Recombine;};
Physical Surface("inlet") = {5}; Physical Surface("outlet") = {side[0]}; Physical Volume("fluid") = {side[1]};
Physical Surface("wall") = {side[3], side[5]}; Physical Surface("sides") = {side[2], side[4]};
"""
    boundary = drawings.DUCT | {"sides": {"type": "symmetry"}}
    result = ff.solve(drawings.case_on(drawings.written(tmp_path, box), boundary, geometry={"axis": "y"}))
    shear, profile = 6 * 0.003 * 0.01 / 0.001, result.profile
    assert result.friction_factor.value * result.reynolds.value == pytest.approx(96)
    assert profile["wall_shear"] == pytest.approx(shear)
    assert profile["pressure"] == pytest.approx(2 * shear * (0.004 - profile["position"]) / 0.001, abs=1e-7)
    assert "nusselt" not in profile


def test_a_wall_table_and_a_scalar_count_from_the_inlet(tmp_path):
    path = drawings.written(tmp_path, drawings.strip(0.15, more="Translate{7, 0, 0}{Surface{1};}"))
    wall = {"type": "wall", "heat_flux": {"position": [0, "4 mm"], "value": [200, 1000]}}
    physics = {"scalars": [{"name": "dye", "diffusivity": 1e-6, "walls": {"wall": 1.0}}]}
    tables = {"report": {"stations": [0.001, 0.003]}, "solver": {"tolerance": 0.9}, "physics": physics}
    case = drawings.case_on(path, HEATED | {"wall": wall}, geometry={"axis": "x"}, **tables)
    assert [s.heat_flux.value for s in ff.solve(case).stations] == pytest.approx([400, 800])
    names = ("nusselt", "bulk_dye", "sherwood_dye")
    assert misses(case, {"kind": "plates", "gap": 0.001, "length": 0.004}, names).max() < 1


def test_each_wall_and_a_solids_face_have_their_own_values(tmp_path):
    boundary = {"inlet": drawings.INLET, "outlet": drawings.OUTLET, "top": HEATED["wall"]}
    boundary |= dict.fromkeys(("floor", "ends", "face"), drawings.WALL)
    tables = {"solid": {"solid": {"conductivity": 0.01}}, "report": {"stations": [0.002]}}
    path = drawings.written(tmp_path, drawings.layered(size=0.15))
    result = ff.solve(drawings.case_on(path, boundary, geometry={"axis": "x"}, **tables))
    station = result.stations[0]
    assert station.face_heat_flux.value == pytest.approx(900, rel=2e-3) == station.heat_flux.value
    assert station.floor_wall_temperature.value < station.bulk_temperature.value < station.face_wall_temperature.value
    assert station.nusselt.value == pytest.approx(station.face_nusselt.value)
    assert "top_wall_temperature" not in station.quantities
    result.save(tmp_path / "out")
    assert ff.load_result(tmp_path / "out").profile.keys() == result.profile.keys()


def test_a_section_that_part_of_the_flow_misses_is_warned_of():
    case = ff.load(MESHES / "manifold.toml").updated({"geometry.axis": "x", "report.stations": [0.003, 0.02]})
    warnings = [text for text in ff.solve(case).warnings if "geometry.axis" in text]
    assert len(warnings) == 1 and "0.02 m" in warnings[0]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"geometry.axis": "-x"}, 'geometry.axis.*write "x"'),
        ({"geometry.axis": "y"}, 'geometry.axis.*write "x"'),
        ({"geometry.axis": "z"}, "geometry.axis.*2D"),
        ({"report.stations": [2]}, "report.stations.*beyond"),
        ({"geometry.axis": None, "report.stations": [0.001]}, "report.stations.*geometry.axis"),
        ({"boundary.wall.heat_flux": {"position": [0, 0.002], "value": [1, 2]}}, "wall.heat_flux.*extend"),
        ({"boundary.wall.heat_flux": {"position": [0, 4], "value": [1, 2]}}, "wall.heat_flux.*metres"),
        ({"physics.turbulence": "rng-k-epsilon"}, "geometry.axis.*turbulence"),
    ],
)
def test_what_cannot_be_is_refused_by_name(changes, words, tmp_path):
    case = drawings.case_on(drawings.written(tmp_path, drawings.strip()), HEATED, geometry={"axis": "x"})
    with pytest.raises(ff.InputError, match=words):
        ff.solve(case.updated(changes))


def test_one_command_sweeps_a_ribs_height_with_error_bars(femflow, tmp_path):
    smaller = (
        "--set",
        "geometry.parameters.ribs=1",
        "--set",
        "geometry.parameters.size=1.2",
        "--set",
        "solver.tolerance=0.9",
    )
    run = femflow("sweep", MESHES / "ribbed.toml", *smaller, "--out", tmp_path)
    assert run.returncode == 0, run.stderr
    with (tmp_path / "runs.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    friction = [float(row["friction_factor"]) for row in rows]
    assert len(rows) == 4 and friction == sorted(friction)
    for name in ("friction_factor", "nusselt_overall", "stations.0.nusselt"):
        assert all(0 < float(row[f"{name}_error"]) < 0.1 * float(row[name]) for row in rows)


def test_two_ranks_give_the_same_profile(femflow, tmp_path):
    small = ("--set", "geometry.parameters.size=1.5", "--set", "solver.refine=false")
    for ranks in (1, 2):
        run = femflow("run", MESHES / "ribbed.toml", *small, "--out", tmp_path / str(ranks), ranks=ranks)
        assert run.returncode == 0, run.stderr
    one, two = (ff.load_result(tmp_path / name).profile for name in "12")
    for name, values in one.items():
        assert two[name] == pytest.approx(values, rel=1e-6, abs=1e-9, nan_ok=True)
    assert json.loads((tmp_path / "2" / "result.json").read_text())["solver"]["ranks"] == 2
