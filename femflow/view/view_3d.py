"""A 3D body rendered off screen, as a panel of a figure."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyvista as pv
from matplotlib.axes import Axes

from femflow.arrays import Array
from femflow.view.body import Body
from femflow.view.display import plotter
from femflow.view.panels import place
from femflow.view.parts import Parts
from femflow.view.scales import Ruler, Scale
from femflow.view.scene import GLASS, VOID, Scene
from femflow.view.slices import INK

_PIXELS = (2000, 1500)
#: The room for labels on each side, as a share of the body's width.
_MARGIN = 0.2


def draw_3d(axis: Axes, body: Body, scale: Scale, positions: Sequence[float]) -> None:
    """A coil with its upper half cut away, or any other body as glass, with the sections that stand below it."""
    window = plotter(off_screen=True, window_size=_PIXELS)
    try:
        window.disable_anti_aliasing()  # matplotlib smooths the picture as it shrinks it
        scene, parts = Scene(window, body, body.stretch), Parts(body)
        labels = (_wall if scale.on_wall else _coil if body.kind == "coil" else _glass)(scene, parts, scale, positions)
        void = scene.add_void(parts, scale.field == VOID)
        scene.look()
        scene.fit(scene.placed(parts.skin.points), 0.97)
        image = window.screenshot(return_img=True)
        anchors = _on_screen(window, scene.placed(np.reshape(list(labels.values()), (-1, 3))))
    finally:
        window.close()
    rows, columns = (np.flatnonzero((image < 250).any(axis=(1 - side, 2))) for side in (0, 1))
    left, right, top, bottom = columns[0] - 4, columns[-1] + 4, rows[0] - 4, rows[-1] + 4
    axis.imshow(image, interpolation="antialiased")
    margin = _MARGIN * (right - left) * bool(labels)
    axis.set(xlim=(left - margin, right + margin), ylim=(bottom, top))
    axis.set_axis_off()
    _label(axis, list(labels), anchors, (left, right), bottom - top)
    axis.set_title(_caption(body, scale) + f"; surfaces at {void}" * bool(void), fontsize="small", color="0.35")


def _wall(scene: Scene, parts: Parts, scale: Scale, _positions: Sequence[float]) -> dict[str, Array]:
    scene.add_wall_map(parts, scale)
    return {"inlet": np.zeros(3)} if scene.body.kind == "coil" else {}


def _coil(scene: Scene, parts: Parts, scale: Scale, positions: Sequence[float]) -> dict[str, Array]:
    body = scene.body
    scene.add("ribbon", parts.middle, scale, lighting=False)
    scene.add("skin", parts.lower_skin, color="#c4c8ce", specular=0.25)
    for index, position in enumerate([0, *positions, body.high[0]]):
        _add_section(scene, parts, scale, index, position)
    return {"inlet": np.zeros(3)} | {place(body, position): np.array([position, 0, 0]) for position in positions}


def _glass(scene: Scene, parts: Parts, scale: Scale, positions: Sequence[float]) -> dict[str, Array]:
    body = scene.body
    scene.add("wall", parts.wall, color=GLASS, opacity=0.15)
    for name, surface in {"outer edges": parts.skin, "wetted edges": parts.wall}.items():
        scene.add(name, surface.extract_feature_edges(feature_angle=35), color=INK, line_width=2)
    if scale.field != VOID:
        scene.add("lines", parts.streamlines(positions[0]), scale, line_width=5, lighting=False)
    labels = {}
    for index, position in enumerate(positions):
        if (section := _add_section(scene, parts, scale, index, position)).n_points:
            labels[place(body, position)] = section.points[section.points[:, 2].argmax()]
    return labels


def _add_section(scene: Scene, parts: Parts, scale: Scale, index: int, position: float) -> pv.PolyData:
    section = parts.section(position)
    scene.add(f"section {index}", section, scale, lighting=False)
    scene.add(f"rim {index}", parts.rim(section), color=INK, line_width=3)
    return section


def _on_screen(window: pv.Plotter, points: Array) -> Array:
    """The points' places in pixels from the top left."""
    matrix = window.camera.GetCompositeProjectionTransformMatrix(_PIXELS[0] / _PIXELS[1], -1, 1)
    projected = np.column_stack([points, np.ones(len(points))]) @ pv.array_from_vtkmatrix(matrix).T
    return (1 + projected[:, :2] / projected[:, 3:] * [1, -1]) / 2 * _PIXELS


def _label(axis: Axes, labels: list[str], anchors: Array, edges: tuple[float, float], height: float) -> None:
    """Each beside the picture on its nearer side, clear of the one above it."""
    lowest = [-np.inf, -np.inf]
    for index in np.argsort(anchors[:, 1]):
        side = int(anchors[index, 0] > sum(edges) / 2)
        lowest[side] = max(anchors[index, 1], lowest[side] + 0.07 * height)
        spot = edges[side] + (side - 0.5) * 0.06 * height, lowest[side]
        line = {"arrowstyle": "-", "linewidth": 0.6, "color": INK, "shrinkB": 0, "relpos": (1 - side, 0.5)}
        style: dict[str, Any] = {"ha": ("right", "left")[side], "va": "center", "fontsize": "small"}
        axis.annotate(labels[index], tuple(anchors[index]), spot, arrowprops=line, **style).set_in_layout(False)


def _caption(body: Body, scale: Scale) -> str:
    ruler = Ruler.to_fit(body.shape["coil_diameter"] if body.kind == "coil" else body.size.max())
    if body.kind == "coil":
        tube, coil, pitch = (ruler.written(body.shape[key]) for key in ("diameter", "coil_diameter", "pitch"))
        return f"tube {tube}, coil {coil}, pitch {pitch}" + "; the tube's upper half is cut away" * (not scale.on_wall)
    sizes = " × ".join(f"{size * ruler.per_metre:.3g}" for size in body.size)
    stretched = f", stretched {body.stretch:g} times across" * (body.stretch > 1)
    return f"{sizes} {ruler.unit}{stretched}" + "; the near walls are cut away" * scale.on_wall
