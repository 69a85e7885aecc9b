from dataclasses import replace

import numpy as np
import pytest
import pyvista as pv

import femflow as ff
from femflow.view.body import Body
from femflow.view.parts import Parts
from femflow.view.scales import Scale
from femflow.view.slices import Slice, profile


def test_a_tube_is_mirrored_and_its_profile_ends_at_the_reported_wall_temperature(tube, body):
    drawn = body(tube)
    station = drawn.record.stations[1]
    across, temperature = profile(drawn, "temperature", station.position).reshape(-1, 2).T
    assert (across.min(), across.max()) == pytest.approx((-0.25e-3, 0.25e-3))
    ends = temperature[[across.argmin(), across.argmax()]]
    assert ends == pytest.approx(station.wall_temperature.value, abs=1e-3)
    assert drawn.stretch == 150


def test_a_revolved_tube_has_its_area(tube, body):
    parts = Parts(body(tube), revolved=True)
    assert parts.section(0.1).area == pytest.approx(np.pi * 0.25e-3**2, rel=0.003)
    assert parts.wall.area == pytest.approx(np.pi * 0.5e-3 * 0.3, rel=0.003)


def test_the_singular_corner_does_not_take_up_the_pressure_scale(tube, body):
    drawn = body(tube)
    scale = Scale.of("pressure", [drawn])
    assert scale.high == pytest.approx(drawn.record.pressure_drop.value, rel=0.02)
    assert scale.high < 0.95 * drawn.grid.values["pressure"].max()
    assert scale.extend in ("max", "both")
    assert Scale.of("temperature", [drawn]).high == pytest.approx(drawn.record.max_wall_temperature.value, abs=1e-3)


@pytest.mark.parametrize(("name", "tolerance"), [("tube", 0.01), ("coil", 0.05)])
@pytest.mark.parametrize("field", ["heat_flux", "wall_shear"])
def test_wall_maps_average_to_the_reported_values(name, tolerance, field, request, body):
    drawn = body(request.getfixturevalue(name))
    station = drawn.record.stations[-1]
    cut = drawn.cut(0, station.position)
    values = cut[field][cut["on_wall"] > 0.999]
    assert values.mean() == pytest.approx(station.quantities[field].value, rel=tolerance)


def test_a_coil_section_carries_the_flow_in_two_vortices_that_sweep_it_outwards(coil, body):
    drawn = body(coil)
    cut = Slice.section(drawn, 0.3)
    flow = cut.surface.integrate_data()["velocity"][0, 0] * ff.Case.from_dict(drawn.record.case).coolant.density(298)
    assert flow == pytest.approx(drawn.record.mass_flow.value, rel=0.01)
    psi = cut.stream()
    assert cut.points[psi.argmax(), 1] > 0.002 > -0.002 > cut.points[psi.argmin(), 1]  # anticlockwise above
    assert psi.max() == pytest.approx(-psi.min(), rel=0.2)
    assert cut.points[cut.surface["velocity"][:, 0].argmax(), 0] > 0.002  # the outer wall is on the right


def test_a_coil_unwinds_without_its_positions(coil, body):
    result = ff.load_result(coil)
    grid = result.fields.grid()
    bare = replace(grid, values={name: values for name, values in grid.values.items() if name != "position"})
    assert np.abs(Body(result, bare).grid.points - body(coil).grid.points).max() < 1e-9


def test_a_coils_streamlines_follow_the_saved_velocity_from_end_to_end(coil, body):
    drawn = body(coil)
    lines = Parts(drawn).streamlines(0.2)
    assert lines.bounds[:2] == pytest.approx((0, drawn.high[0]), abs=0.01)
    line = lines.extract_cells(lines.n_cells // 3)
    steps = np.diff(drawn.line.bend(np.array(line.points, dtype=float)), axis=0)
    velocity = drawn.line.rotate(np.array(line["velocity"]), line.points[:, 0])
    velocity = velocity[1:] + velocity[:-1]
    sines = np.linalg.norm(np.cross(steps, velocity), axis=1) / np.linalg.norm([steps, velocity], axis=2).prod(axis=0)
    assert np.median(sines) < 1e-3


def test_solids_are_found_and_void_surfaces_lie_on_their_level(block, body):
    drawn = body(block)
    assert drawn.volumes[drawn.solid].sum() == pytest.approx(drawn.volumes.sum() / 4)
    radii = np.linalg.norm(Parts(drawn).level("void_fraction", 0.16).points - [0.02, 0.01, 0.00625], axis=1)
    assert np.median(radii) == pytest.approx(0.003, rel=0.1)


def test_pyvista_finds_the_volume_of_a_solved_tube_and_a_marched_coil(tube, coil):
    """The tube is its half section. VTK joins the nodes of the coil's curved cells by straight lines."""
    straight, wound = (ff.Case.from_dict(ff.load_result(folder).case).geometry for folder in (tube, coil))
    assert pv.read(tube / "fields.vtu").area == pytest.approx(straight.length * straight.diameter / 2)
    assert pv.read(coil / "fields.vtu").volume == pytest.approx(wound.length * wound.flow_area, rel=0.03)
