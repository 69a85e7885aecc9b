"""The inlet and the outlet of a water jacket's hexahedra. The nodes crowd towards their edges, where jets part."""

from __future__ import annotations

import math

import numpy as np

from femflow.arrays import Array
from femflow.case.geometry import Jacket
from femflow.geometry.blocks import SAME, Plan, crowding, plan_and_heights, stacked
from femflow.geometry.jacket import INLET_LENGTH, OUTLET_LENGTH, inlet_height
from femflow.geometry.jacket_plan import INLET_SQUARE, Quarter

#: The blocks along one diameter of a port.
_ALONG_PORT = 5
#: The share of its own shape that a cell in a corner of the inlet's square keeps.
_KEPT = 0.6


def inlet_span(jacket: Jacket) -> tuple[float, float]:
    """The heights between which the block's wall becomes the inlet."""
    half = INLET_SQUARE * jacket.port_diameter / 2
    return inlet_height(jacket) - half, inlet_height(jacket) + half


def with_inlet(quarter: Quarter, blocks: list[Array], heights: Array) -> list[Array]:
    """The passage's blocks, which have these planes of nodes, bent around the inlet; and the inlet's pipe."""
    inlet = _Inlet(quarter, heights)
    mouth = inlet.bent(stacked(quarter.mouth[:, None], heights[inlet.rows]))
    return [*map(inlet.bent, blocks), _duct(quarter, mouth, INLET_LENGTH)]


def with_outlet(quarter: Quarter, blocks: list[Array], heights: Array) -> list[Array]:
    """The same for the gallery's blocks and the outlet's duct."""
    mouth = _towards_outlet(quarter, stacked(quarter.mouth[:, None], heights))
    return [*(_towards_outlet(quarter, block) for block in blocks), _duct(quarter, mouth, OUTLET_LENGTH)]


def _duct(quarter: Quarter, mouth: Array, diameters: float) -> Array:
    """A port, from its mouth in the outer wall straight along x. Its cells grow with the distance from the mouth."""
    end = mouth.copy()
    end[..., 0] = quarter.jacket.outer_radius + diameters * quarter.jacket.port_diameter
    shares = np.linspace(0, 1, round(_ALONG_PORT * diameters) * quarter.parts + 1) ** 2
    return mouth + shares[:, None, None, None] * (end - mouth)


def _towards_outlet(quarter: Quarter, points: Array) -> Array:
    """The gallery's points, crowded towards the upright edge of the outlet, as far as the hole leaves room."""
    (plan, height), outer, inner = plan_and_heights(points), quarter.jacket.outer_radius, quarter.jacket.liner_radius
    edge, angle, radius = quarter.angles[quarter.port_row], np.angle(plan), np.abs(plan)
    reach = edge - quarter.angles[quarter.hole_row]
    if reach <= 0:
        return points
    turn = crowding(angle, edge, edge - reach, edge + reach) * np.interp(radius, [inner, outer], [0, 1])
    shift = crowding(radius, outer, inner, outer) * np.interp(abs(angle - edge), [0, reach], [1, 0])
    return stacked((radius + shift) * np.exp(1j * (angle + turn)), height)


class _Inlet:
    """The map that turns a square of the block's wall into the inlet's circle. It fades away around the square."""

    def __init__(self, quarter: Quarter, heights: Array) -> None:
        self._jacket = jacket = quarter.jacket
        self._low, self._high = low, high = inlet_span(jacket)
        self._centre, self._half = (low + high) / 2, (high - low) / 2
        self._edge, self._hole = quarter.angles[[quarter.port_row, quarter.hole_row]]
        #: The angle and the height at which the map has faded.
        self._side, self._top = min(3 * self._edge, math.pi / 2), min(2 * high - low, jacket.block_height)
        #: The planes of nodes that meet the inlet.
        self.rows = np.abs(heights - self._centre) < self._half + SAME
        across = quarter.angles[: quarter.port_row + 1] / self._edge
        up = (heights[self.rows] - self._centre) / self._half
        across, up = across + crowding(across, 1, 0, 1), up + crowding(up, 1, 0, 1) + crowding(up, -1, -1, 0)
        #: The longer side of a cell in the square's corner.
        self._corner = min(max(1 - across[-2], 1 - up[-2]), 0.25)
        rim = np.concatenate([self._rounded(across, -1.0), self._rounded(1.0, up), self._rounded(across[::-1], 1.0)])
        #: Of the polygon that has the pipe's area.
        self._radius = jacket.port_diameter / 2 * math.sqrt(math.pi / (rim[:-1].conj() * rim[1:]).imag.sum())

    def bent(self, points: Array) -> Array:
        """The points, moved. Those on the deck and at the side of the cylinder stay, and none leaves its wall."""
        plan, height = plan_and_heights(points)
        radius, angle, height = self._crowded(np.abs(plan), np.angle(plan), height)
        near_angle, near_height = np.minimum(angle, self._edge), np.clip(height, self._low, self._high)
        target = self._radius * self._rounded(near_angle / self._edge, (near_height - self._centre) / self._half)
        share = np.interp(angle, [self._edge, self._side], [1, 0])
        share *= np.interp(height, [0, self._low, self._high, self._top], [0, 1, 1, 0])
        angle = angle + share * (np.arcsin(target.real / self._jacket.outer_radius) - near_angle)
        return stacked(radius * np.exp(1j * angle), height + share * (self._centre + target.imag - near_height))

    def _crowded(self, radius: Array, angle: Array, height: Array) -> tuple[Array, Array, Array]:
        """The coordinates, crowded towards the square's edges."""
        low, high, outer = self._low, self._high, self._jacket.outer_radius
        beside, level = np.interp(angle, [self._edge, self._side], [1, 0]), np.interp(height, [high, self._top], [1, 0])
        # The cells that follow the hole's circle are thin already, and the full shift would flatten them.
        strength = np.interp(angle, [self._hole, max(self._edge, 1.5 * self._hole)], [0.5, 1])
        outward = strength * crowding(radius, outer, self._jacket.liner_radius, outer, power=3)
        turn = crowding(angle, self._edge, 0, min(2 * self._edge, self._side))
        rise = crowding(height, low, max(low - self._half, 0), self._centre)
        rise += crowding(height, high, self._centre, (high + self._top) / 2)
        return radius + beside * level * outward, angle + level * turn, height + beside * rise

    def _rounded(self, u: Array | float, v: Array | float) -> Plan:
        """The map of the square [−1, 1]² onto the unit disc, but for the cells in the square's corners.

        They keep most of their angle, as a groove that vanishes with them. Flattened, they would leave the corner's
        node without a radial gradient, and the iteration would diverge.
        """
        first, second = (np.interp(1 - np.abs(t), [self._corner, 4 * self._corner], [1, 0]) for t in (u, v))
        point, corner = np.asarray(u + 1j * v, dtype=complex), np.asarray(1 + 1j * np.sign(v))
        rigid = _disc(corner) + INLET_SQUARE * (point - corner)
        return _disc(point) + _KEPT * first * second * (rigid - _disc(point))


def _disc(point: Plan) -> Plan:
    """A map of the square [−1, 1]² onto the unit disc. It moves each point along its ray, and the middle least."""
    size = np.maximum(np.abs(point.real), np.abs(point.imag))
    return point * (INLET_SQUARE * (1 - size**2) + size**3 / np.maximum(np.abs(point), SAME))
