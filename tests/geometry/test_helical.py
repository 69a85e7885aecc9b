from mpi4py import MPI

import numpy as np
import pytest
import ufl
from dolfinx import fem, mesh

from femflow.case import Coil, Tube
from femflow.geometry.centre_line import CentreLine
from femflow.geometry.helical import Helical
from femflow.solvers.algebra import jit

POINTS = np.array([[0.3, 0.1, -0.2], [1.7, -0.25, 0.15], [4.0, 0.0, 0.3]])


def line(hand):
    return CentreLine.of(Coil(diameter=0.7, coil_diameter=1.6, pitch=2.3, turns=1, hand=hand))


def differences(function, points, step=1e-5):
    """[point, component, direction]."""
    return np.stack([(function(points + d) - function(points - d)) / (2 * step) for d in step * np.eye(3)], -1)


@pytest.mark.parametrize(("hand", "sense"), [("right", 1), ("left", -1)])
def test_a_turn_climbs_one_pitch_in_the_sense_of_its_hand(hand, sense):
    turn = np.hypot(1.6 * np.pi, 2.3)
    centres = line(hand).bend(np.array([[0, 0, 0], [turn / 4, 0, 0], [turn, 0, 0]]))
    assert centres == pytest.approx(np.array([[0.8, 0, 0], [0, 0.8 * sense, 2.3 / 4], [0.8, 0, 2.3]]))
    axes = line(hand).axes(1.234)
    assert axes @ axes.T == pytest.approx(np.eye(3))
    assert np.linalg.det(axes) == pytest.approx(1)


def test_a_straight_passage_keeps_the_global_coordinates():
    straight = CentreLine.of(Tube(diameter=1, length=5))
    assert straight.bend(POINTS) == pytest.approx(POINTS)
    assert straight.rotate(POINTS, POINTS[:, 0]) == pytest.approx(POINTS)


@pytest.mark.parametrize("hand", ["right", "left"])
def test_the_frame_differentiates_as_cartesian_coordinates_do(hand):
    def field(s, y, z):
        return [1 + s * y - z**2, s**2 * z + y, 2 * y * z - s]

    helix = line(hand)
    placing = differences(helix.bend, POINTS)
    cartesian = differences(lambda p: helix.rotate(np.stack(field(*p.T), -1), p[:, 0]), POINTS) @ np.linalg.inv(placing)
    axes = helix.axes(POINTS[:, 0])

    cube = mesh.create_unit_cube(MPI.COMM_SELF, 1, 1, 1, mesh.CellType.hexahedron)
    frame = Helical(
        cube.ufl_domain(), {name: fem.Constant(cube, getattr(helix, name)) for name in ("curvature", "torsion")}
    )
    gradient = frame.velocity_gradient(ufl.as_vector(field(*ufl.SpatialCoordinate(cube))))
    found, weight = (jit.expression(e, POINTS).eval(cube, np.zeros(1, np.int32))[0] for e in (gradient, frame.weight))
    assert found == pytest.approx(axes @ cartesian @ axes.swapaxes(1, 2), abs=1e-7)
    assert weight == pytest.approx(np.linalg.det(placing))
