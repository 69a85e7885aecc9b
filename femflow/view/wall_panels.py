"""A field of the walls, drawn flat."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.tri import Triangulation

from femflow.view.body import Body
from femflow.view.parts import Parts
from femflow.view.scales import Ruler, Scale
from femflow.view.slices import Slice, draw_bands
from femflow.view.wall_fields import ON_WALL


def draw_wall(axis: Axes, body: Body, scale: Scale) -> Ruler:
    """Draw a wall field along a passage: as a curve for a 2D one, and unrolled for a 3D one.

    Returns the unit of the distance.
    """
    ruler = Ruler.to_fit(body.size[0])
    (_curve if body.dim == 2 else _unrolled)(axis, body, scale, ruler)
    axis.set(xlabel=f"{'s' if body.kind == 'coil' else 'x'}, {ruler.unit}", xlim=(0, body.high[0] * ruler.per_metre))
    return ruler


def _curve(axis: Axes, body: Body, scale: Scale, ruler: Ruler) -> None:
    cut = Slice.lengthwise(body)
    points = np.column_stack([cut.points[:, 0] * ruler.per_metre, cut.surface.point_data[scale.field]])
    axis.add_collection(LineCollection([*points[cut.walls()]], capstyle="round"))
    ends = [scale.low, scale.high, *[0] * (scale.field != "wall_temperature")]
    margin = 0.1 * np.ptp(ends)
    axis.set(ylabel=scale.label, ylim=(min(ends) and min(ends) - margin, max(ends) and max(ends) + margin))
    axis.ticklabel_format(useOffset=False)
    axis.grid(color="0.92")
    axis.spines[["top", "right"]].set_visible(False)


def _unrolled(axis: Axes, body: Body, scale: Scale, ruler: Ruler) -> None:
    wall = Parts(body).wall.triangulate()
    triangles = wall.regular_faces[(wall.point_data[ON_WALL][wall.regular_faces] > 0.999).all(axis=1)]
    along, y, z = np.asarray(wall.points).T
    if body.kind == "coil":
        angle, names = np.arctan2(body.line.hand * z, -y), ["inner", "bottom", "outer", "top", "inner"]
    else:
        angle, names = np.arctan2(y, z), ["−z", "−y", "+z", "+y", "−z"]
    # A triangle across the seam is drawn beyond both edges of the map, from copies of the points a turn away.
    count, below = len(angle), angle[triangles] < 0
    seam = np.ptp(angle[triangles], axis=1) > np.pi
    copies = [(triangles + count * below)[seam], (triangles + 2 * count * ~below)[seam]]
    turns = np.concatenate([angle, angle + 2 * np.pi, angle - 2 * np.pi])
    flat = Triangulation(np.tile(along, 3) * ruler.per_metre, turns, np.concatenate([triangles[~seam], *copies]))
    draw_bands(axis, flat, np.tile(wall.point_data[scale.field], 3), scale)
    axis.set_yticks(np.linspace(-np.pi, np.pi, 5), names)
    axis.set(ylim=(-np.pi, np.pi), ylabel="around the wall")
