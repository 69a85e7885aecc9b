"""A field as a figure for a paper. Each kind of body has its layout, and several runs share one scale."""

from __future__ import annotations

import io
import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import BoundaryNorm
from matplotlib.figure import Figure, SubFigure

from femflow.progress import log
from femflow.view.body import Body
from femflow.view.charts import text
from femflow.view.display import can_render
from femflow.view.panels import draw_lengthwise, draw_profiles, draw_section
from femflow.view.scales import Scale
from femflow.view.slices import Slice
from femflow.view.view_3d import draw_3d
from femflow.view.wall_fields import WALL_FIELDS
from femflow.view.wall_panels import draw_wall

_WIDTH = 7.2  # inches: a journal's two columns
_IN_A_ROW = 4


class Picture(Figure):
    """A figure that a notebook shows without pyplot."""

    def _repr_png_(self) -> bytes:
        picture = io.BytesIO()
        self.savefig(picture, format="png", dpi=110)
        return picture.getvalue()


class FigureLayout(NamedTuple):
    width: float
    height: float
    #: Returns the axes beside which the colour bar stands.
    draw: Callable[[SubFigure, Scale], list[Axes]]
    #: Where only sections are drawn, the colours span these alone.
    slices: Sequence[Slice] = ()


def picture(bodies: Sequence[Body], field: str, positions: Sequence[float] = ()) -> Picture:
    """The bodies one above the other, or side by side where they are tall."""
    layouts = [(_wall_layout if field in WALL_FIELDS else _layout)(body, positions) for body in bodies]
    scale = _scale(field, bodies, layouts)
    titles = [", ".join(filter(None, [text(body.name) * (len(bodies) > 1), body.moment])) for body in bodies]
    widths, heights = [part.width for part in layouts], [part.height + 0.3 * any(titles) for part in layouts]
    if max(widths) < _WIDTH:
        figure = Picture((sum(widths), max(heights)), layout="constrained")
        parts = figure.subfigures(1, len(bodies), squeeze=False, width_ratios=widths)
    else:
        figure = Picture((max(widths), sum(heights)), layout="constrained")
        parts = figure.subfigures(len(bodies), 1, squeeze=False, height_ratios=heights)
    for part, title, layout in zip(parts.flat, titles, layouts, strict=True):
        if coloured := layout.draw(part, scale):
            colour_bar(part, coloured, scale)
        if title:
            part.suptitle(title, fontsize="medium", fontweight="bold")
    return figure


def _scale(field: str, bodies: Sequence[Body], layouts: Sequence[FigureLayout]) -> Scale:
    if all(layout.slices for layout in layouts):
        values = np.concatenate([cut.values(field) for layout in layouts for cut in layout.slices])
        if len(values):
            return Scale.between(field, values.min(), values.max())
    return Scale.of(field, bodies)


def colour_bar(part: Figure | SubFigure, axes: list[Axes], scale: Scale) -> None:
    """Draw the colour bar to the right of these axes."""
    colours = ScalarMappable(BoundaryNorm(scale.levels, 256), scale.colours)
    where: dict[str, Any] = {"ax": axes, "shrink": 0.85, "aspect": 8 * part.bbox.height / part.dpi, "panchor": False}
    if len(axes) == 1:
        where = {"cax": axes[0].inset_axes((1.04, 0, 0.035, 1))}
    bar = part.colorbar(colours, label=scale.label, ticks=scale.ticks, extend=scale.extend, **where)
    bar.ax.ticklabel_format(useOffset=False, scilimits=(-3, 6), useMathText=True)
    bar.minorticks_off()


def _layout(body: Body, positions: Sequence[float]) -> FigureLayout:
    stations = body.stations
    if len(stations) > (most := 6 if body.dim == 2 else _IN_A_ROW):
        stations = [stations[round(index)] for index in np.linspace(0, len(stations) - 1, most)]
    if body.dim == 2:
        return _flat(body, positions or (stations if body.passage else ()))
    if positions or body.developed:
        return _sections(body, positions or [body.high[0] / 2])
    if body.passage and body.kind != "coil":
        return _straight(body, stations)
    if can_render():
        return _solid(body, stations)
    log.warning("The 3D view is left out, for want of OpenGL. On Debian: apt-get install libegl1 libgl1-mesa-dri")
    return _sections(body, stations)


def _wall_layout(body: Body, positions: Sequence[float]) -> FigureLayout:
    if body.dim == 3 and (positions or not (body.passage or can_render())):
        return _sections(body, positions or body.stations[:_IN_A_ROW])
    if body.dim == 2 and not body.passage:
        return _flat(body, ())
    in_3d = body.dim == 3 and (body.kind == "coil" or not body.passage) and can_render() and not body.developed
    heights = [3.8] * in_3d + [2.4] * body.passage

    def draw(part: SubFigure, scale: Scale) -> list[Axes]:
        axes = list(part.subplots(len(heights), squeeze=False, height_ratios=heights).flat)
        if in_3d:
            draw_3d(axes[0], body, scale, ())
        if body.passage:
            draw_wall(axes[-1], body, scale)
        return axes if body.dim == 3 else []

    return FigureLayout(_WIDTH, sum(heights) + 0.6, draw)


def _flat(body: Body, positions: Sequence[float]) -> FigureLayout:
    shape = body.size[1] * body.stretch / body.size[0]
    width = min(_WIDTH - 1.9, 3.6 / shape)
    heights = [max(width * shape, 1.1), *[1.9] * bool(positions)]

    def draw(part: SubFigure, scale: Scale) -> list[Axes]:
        top, *below = part.subplots(len(heights), squeeze=False, height_ratios=heights).flat
        draw_lengthwise(top, body, scale, positions)
        for axis in below:
            draw_profiles(axis, body, scale, positions)
            axis.grid(color="0.92")
            axis.spines[["top", "right"]].set_visible(False)
            part.legend(loc="outside lower center", ncols=4, frameon=False, fontsize="small")
        return [top]

    return FigureLayout(max(width + 1.9, _WIDTH * bool(positions)), sum(heights) + 0.85 * len(heights), draw)


def _section_height(body: Body, cut: Slice, width: float) -> float:
    right, up = np.abs(cut.plane) @ body.size
    return min(width * up / right, 1.5 * width) + (0.45 if body.kind == "coil" else 0.85)


def _draw_sections(axes: Sequence[Axes], slices: Sequence[Slice], scale: Scale, positions: Sequence[float]) -> None:
    for index, (axis, cut, position) in enumerate(zip(axes, slices, positions, strict=True)):
        draw_section(axis, cut, scale, position, labels=index % _IN_A_ROW == 0)


def _sections(body: Body, positions: Sequence[float]) -> FigureLayout:
    slices = [Slice.section(body, position) for position in positions]
    across, down = min(len(slices), _IN_A_ROW), math.ceil(len(slices) / _IN_A_ROW)
    width = min(3.2, (_WIDTH - 1.6) / across)

    def draw(part: SubFigure, scale: Scale) -> list[Axes]:
        axes = [part.add_subplot(down, across, index + 1) for index in range(len(slices))]
        _draw_sections(axes, slices, scale, positions)
        return axes

    return FigureLayout(width * across + 1.6, down * _section_height(body, slices[0], width), draw, slices)


def _above_sections(
    body: Body, positions: Sequence[float], height: float, top: Callable[[Axes, Scale], None]
) -> FigureLayout:
    slices = [Slice.section(body, position) for position in positions]
    below = _section_height(body, slices[0], min(2.0, (_WIDTH - 1.6) / len(slices)))

    def draw(part: SubFigure, scale: Scale) -> list[Axes]:
        rows = part.add_gridspec(2, len(slices), height_ratios=[height, below - 0.45])
        axes = [part.add_subplot(rows[0, :]), *(part.add_subplot(rows[1, i]) for i in range(len(slices)))]
        top(axes[0], scale)
        _draw_sections(axes[1:], slices, scale, positions)
        return axes

    return FigureLayout(_WIDTH, height + below + 0.5, draw)


def _straight(body: Body, positions: Sequence[float]) -> FigureLayout:
    height = min((_WIDTH - 1.9) * body.size[1] * body.stretch / body.size[0], 3) + 0.4
    return _above_sections(body, positions, height, lambda axis, scale: draw_lengthwise(axis, body, scale, positions))


def _solid(body: Body, positions: Sequence[float]) -> FigureLayout:
    height = 3.8 if body.kind == "coil" else 3.0
    return _above_sections(body, positions, height, lambda axis, scale: draw_3d(axis, body, scale, positions))
