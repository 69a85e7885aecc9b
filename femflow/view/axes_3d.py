"""Axes beside a body in a 3D scene, marked in true lengths however the body is stretched."""

from __future__ import annotations

import numpy as np
import pyvista as pv

from femflow.arrays import Array
from femflow.view.scales import Ruler, round_ticks
from femflow.view.scene import Scene
from femflow.view.slices import INK


def add_axes(scene: Scene, points: Array) -> Array:
    """Draw axes along three edges of the box around these placed points. Returns the places of the labels."""
    low, high = points.min(axis=0), points.max(axis=0)
    size, seen = high - low, scene.view_axes()
    corners = low + size * np.array(list(np.ndindex(2, 2, 2)))
    segments, places, words = [], [], []
    for axis in np.flatnonzero(size > 0.02 * size.max()):
        direction = seen[:2, axis]
        # The edge that is lowest on the screen or, of upright ones, furthest left.
        side = np.array([direction[1], -direction[0]]) / np.hypot(*direction)
        side *= -np.sign(side[1] if abs(side[1]) > 0.2 else side[0])
        starts = corners[corners[:, axis] == low[axis]]
        start, unit = starts[(starts @ seen[:2].T @ side).argmax()], np.eye(3)[axis]
        outward, factor = 0.012 * size.max() * side @ seen[:2], scene.factors[axis]
        ruler = Ruler.to_fit(size[axis] / factor if scene.factors.max() > 1 else size.max())
        per_length, count = ruler.per_metre / factor, 6 * size[axis] * np.hypot(*direction) / size.max()
        segments.append((start, start + size[axis] * unit))
        for tick in round_ticks(low[axis] * per_length, high[axis] * per_length, max(round(count), 2)):
            foot = start + (tick / per_length - low[axis]) * unit
            segments.append((foot, foot + outward))
            places.append(foot + 4.5 * outward)
            words.append(f"{tick:z.4g}")
        places.append(start + size[axis] / 2 * unit + 12 * outward)
        words.append(f"{'xyz'[axis]}, {ruler.unit}")
    lines = pv.line_segments_from_points(np.concatenate(segments))
    scene.plotter.add_mesh(lines, color=INK, name="axes", reset_camera=False, render=False)
    centred = {"justification_horizontal": "center", "justification_vertical": "center"}
    plain = {"shape": None, "show_points": False, "bold": False, "font_size": 13, "always_visible": True}
    name = f"labels {scene.plotter.renderers.active_index}"
    scene.plotter.add_point_labels(np.array(places), words, name=name, render=False, **centred, **plain)
    return np.array(places)
