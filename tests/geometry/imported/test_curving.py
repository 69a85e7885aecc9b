import math

import numpy as np
import pytest
from drawings import DUCT, WALL, case_on, load, read, sizes, written

import femflow as ff
from femflow.geometry.imported import quality
from femflow.geometry.imported.cells import Cells

AROUND_THE_PIN = 30 - math.pi / 4


@pytest.fixture
def pin(data):
    """A boundary layer whose first cell is thinner than the bulge of the pin between two vertices."""
    return (data / "meshes" / "pin.geo").read_text().replace("=41", "=21").replace("Max=0.3", "Max=1")


@pytest.mark.parametrize(
    ("change", "tables", "error"),
    [("", {}, 2e-5), ("", {"physics": {"turbulence": "rng-k-epsilon"}}, 4e-3), ("Mesh.ElementOrder = 1;", {}, 2e-2)],
    ids=["curved", "turbulent", "straight"],
)
def test_a_refined_boundary_layer_is_sound_and_follows_its_wall(tmp_path, pin, change, tables, error):
    domain = load(written(tmp_path, pin + change), DUCT | {"pin": WALL}, refinements=1, **tables)
    geometry = domain.mesh.geometry
    nodes = geometry.dofmaps[0]
    cells = Cells("triangle", geometry.cmaps[0].degree, nodes[:, :3], 1000 * geometry.x[nodes, :2])
    determinants = np.linalg.det(quality.jacobians(cells, np.array([[0, 0], [1, 0], [0, 1], [0.5, 0.5]])))
    assert (determinants * determinants[:, :1] > 0).all()
    assert quality.volumes(cells).sum() == pytest.approx(AROUND_THE_PIN, abs=error)
    assert len(domain.boundaries["pin"]) == 40
    assert domain.follows_script == (not change)
    assert any("flat facets" in warning for warning in domain.warnings) == bool(change)


@pytest.mark.slow
def test_a_refined_boundary_layer_gives_the_round_pins_values(data):
    """They are those of the mesh that Gmsh's own HighOrderFastCurving gives. Flat facets give 0.4060 and 207.7."""
    water = {"density": 1000, "viscosity": 0.001, "conductivity": 0.6, "heat_capacity": 4000}
    tables = {"fluid": water, "solver": {"refine": True, "max_unknowns": 100_000}}
    result = ff.solve(case_on(data / "meshes" / "pin.geo", DUCT | {"pin": WALL | {"temperature": 320}}, **tables))
    assert [result.quantities[n].value for n in ("pressure_drop", "heat_flow")] == pytest.approx([0.4069, 208], 4e-4)
    assert not result.warnings


def test_a_boundary_layer_bends_where_it_ends_on_a_flat_face(tmp_path, pin):
    swept = "Delete Physicals; o[] = Extrude{0, 0, 1}{Surface{3}; Layers{1}; Recombine;};"
    mesh = read(written(tmp_path, pin + swept))
    assert not len(quality.tangled(mesh))
    assert sizes(mesh)["volume"] == pytest.approx(AROUND_THE_PIN, abs=2e-5)
