"""The panels of a field picture, each on one pair of axes."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from femflow.view.body import Body
from femflow.view.scales import Ruler, Scale
from femflow.view.slices import INK, Slice, draw_field, draw_streamlines, profile


def place(body: Body, position: float) -> str:
    """A position along the body, in words."""
    if body.developed:
        return "developed flow"
    name = "s" if body.kind == "coil" else "xyz"[body.along]
    return f"{name} = {Ruler.to_fit(body.size[body.along]).written(position)}"


def _across(body: Body, ruler: Ruler) -> str:
    return f"{'r' if body.revolved else 'y'}, {ruler.unit}"


def draw_lengthwise(axis: Axes, body: Body, scale: Scale, marks: Sequence[float] = ()) -> None:
    """The field along the body, with marks above it at these positions."""
    cut, stretch = Slice.lengthwise(body), body.stretch
    along = Ruler.to_fit(body.size[0] if stretch > 1 else body.size.max())
    across = Ruler.to_fit(body.size[1]) if stretch > 1 else along
    draw_field(axis, cut, scale, (along, across))
    axial = cut.surface.point_data["velocity"][:, 0]
    if body.dim == 2 and (not body.passage or np.quantile(axial, 0.01) < -0.005 * axial.max()):
        draw_streamlines(axis, cut, scale, (along, across))
    axis.set(xlabel=f"x, {along.unit}", ylabel=_across(body, across))
    axis.set_xlim(body.low[0] * along.per_metre, body.high[0] * along.per_metre)
    axis.set_ylim(body.low[1] * across.per_metre, body.high[1] * across.per_metre)
    axis.set_aspect(stretch * along.per_metre / across.per_metre)
    axis.spines[:].set_visible(False)
    axis.locator_params(axis="y", nbins=6, steps=[1, 2, 5, 10])
    notes = ["middle plane"] * (body.dim == 3) + [f"stretched {stretch:g} times across"] * (stretch > 1)
    axis.set_title(", ".join(notes), loc="right", fontsize="small", color="0.35", pad=9)
    for position, colour in zip(marks, _colours(body, len(marks)), strict=True):
        x = position * along.per_metre
        axis.plot(x, 1, marker=7, color=colour, transform=axis.get_xaxis_transform(), clip_on=False, markersize=5)


def _colours(body: Body, count: int) -> list[tuple[float, ...] | str]:
    return [INK] * count if body.dim == 3 else [tuple(c) for c in colormaps["viridis"](np.linspace(0, 0.8, count))]


def draw_profiles(axis: Axes, body: Body, scale: Scale, positions: Sequence[float]) -> None:
    """The field across a 2D body."""
    ruler = Ruler.to_fit(body.size[1])
    for position, colour in zip(positions, _colours(body, len(positions)), strict=True):
        segments = profile(body, scale.field, position) * [ruler.per_metre, 1]
        axis.add_collection(LineCollection([*segments], colors=[colour], capstyle="round", label=place(body, position)))
    if thickness := body.shape.get("wall_thickness"):
        for side in (-ruler.per_metre, ruler.per_metre):
            axis.axvspan(side * (body.high[1] - thickness), side * body.high[1], color="0.93", linewidth=0, zorder=0)
    axis.autoscale_view()
    if axis.dataLim.height < 1e-6 * (scale.high - scale.low):  # a uniform field
        axis.set_ylim(scale.low, scale.high)
    axis.set_xlim(body.low[1] * ruler.per_metre, body.high[1] * ruler.per_metre)
    axis.set(xlabel=_across(body, ruler), ylabel=scale.label.replace("velocity,", "velocity along x,"))
    axis.ticklabel_format(useOffset=False)


def draw_section(axis: Axes, cut: Slice, scale: Scale, position: float, labels: bool = True) -> bool:
    """A cross-section of a 3D body. Returns whether it shows vortices."""
    body = cut.body
    ruler = Ruler.to_fit(np.delete(body.size, body.along).max())
    axis.set_title(place(body, position), fontsize="medium")
    draw_field(axis, cut, scale, (ruler, ruler))
    vortices = body.passage and draw_streamlines(axis, cut, scale, (ruler, ruler))
    box = np.sort(cut.plane @ np.column_stack([body.low, body.high])) * ruler.per_metre
    axis.set(xlim=box[0], ylim=box[1], aspect="equal")
    axis.spines[:].set_visible(False)
    if body.kind == "coil":
        axis.set(xticks=[], yticks=[])
        for x, side, word in ((0, "left", "inner"), (1, "right", "outer")) if labels else ():
            axis.text(x, 0, word, transform=axis.transAxes, ha=side, va="center", fontsize="small", color="0.35")
    else:
        right, up = ("xyz"[index] for index in cut.plane.argmax(axis=1))
        axis.set(xlabel=f"{right}, {ruler.unit}", ylabel=f"{up}, {ruler.unit}" if labels else "")
        axis.tick_params(labelleft=labels)
        axis.locator_params(nbins=4, steps=[1, 2, 5, 10])
    return vortices
