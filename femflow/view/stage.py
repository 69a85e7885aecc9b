"""One run's column of the window: its body in 3D above, and the chosen section face on below."""

from __future__ import annotations

from collections.abc import Set
from typing import Any

import numpy as np
import pyvista as pv
from matplotlib.figure import Figure

from femflow.view.axes_3d import add_axes
from femflow.view.body import Body
from femflow.view.panels import draw_profiles, draw_section, place
from femflow.view.parts import Parts
from femflow.view.pictures import colour_bar
from femflow.view.scales import Scale
from femflow.view.scene import GLASS, Scene
from femflow.view.slices import INK, Slice
from femflow.view.wall_panels import draw_wall

_BAR = 100  # pixels


class Stage:
    """Draws what the session's state says. Parts are kept, so that a layer comes back at once."""

    def __init__(self, plotter: pv.Plotter, column: int, body: Body) -> None:
        self.plotter, self.column = plotter, column
        self.take(body)
        plotter.subplot(1, column)
        self.figure = Figure(layout="constrained")
        self._chart = pv.ChartMPL(self.figure, redraw_on_render=False)
        self._chart.border_color = "white"
        plotter.add_chart(self._chart)

    def take(self, body: Body) -> None:
        """Draw this body from now on."""
        self.body = body
        self._parts = {revolved: Parts(body, revolved) for revolved in (False, True)}

    def _enter(self, layers: Set[str]) -> tuple[Scene, Parts]:
        self.plotter.subplot(0, self.column)
        stretch = self.body.stretch if "stretched" in layers else 1.0
        return Scene(self.plotter, self.body, stretch), self._parts["revolved" in layers]

    def draw_body(self, scale: Scale, layers: Set[str]) -> None:
        scene, parts = self._enter(layers)
        nothing = pv.PolyData()
        if scale.on_wall:
            layers = layers - {"middle plane"} | {"wall map"}
        scene.add("middle plane", parts.middle if "middle plane" in layers else nothing, scale, lighting=False)
        if "wall map" in layers:
            scene.add_wall_map(parts, scale)
        else:
            scene.remove("wall map")
        glass: dict[str, Any] = {"color": INK, "line_width": 1.5} if parts.flat else {"color": GLASS, "opacity": 0.15}
        scene.add("outline", parts.skin if parts.flat or "wall map" not in layers else nothing, **glass)
        notes = ["".join(filter(str.isprintable, self.body.name)).replace("$", r"\$")[-60:]]
        notes += [self.body.moment] * bool(self.body.moment)
        notes += [f"stretched {scene.factors.max():g} times across"] * bool(scene.factors.max() > 1)
        notes.append(scene.add_void(parts, "void surfaces" in layers))
        self.plotter.add_text("\n".join(notes).strip(), position="upper_left", font_size=8, name="notes", render=False)
        self._colour_bar(scale)

    def _colour_bar(self, scale: Scale) -> None:
        """Add the colour bar, with a mapper of its own, since any of the layers may be off."""
        name, mapper = f"colours {self.column}", pv.DataSetMapper(pv.PolyData())
        mapper.lookup_table = pv.LookupTable(scale.colours, scalar_range=(scale.low, scale.high))
        mapper.scalar_range = scale.low, scale.high
        if name in self.plotter.scalar_bars:
            self.plotter.remove_scalar_bar(name, render=False)
        width = self.plotter.renderer.width
        where = {"position_x": 1 - 0.4 * _BAR / width, "position_y": 0.1, "width": 0.7 * _BAR / width, "height": 0.75}
        bar = self.plotter.add_scalar_bar(name, mapper=mapper, vertical=True, label_font_size=13, render=False, **where)
        bar.SetTitle("")
        bar.SetDrawTickLabels(False)
        bar.SetDrawAnnotations(True)
        bar.SetBarRatio(0.25)
        mapper.lookup_table.annotations = {tick: f"{tick:z.6g}" for tick in scale.ticks}
        self.plotter.add_text(scale.label, position="upper_right", font_size=8, name="field", render=False)

    def draw_section(self, scale: Scale, layers: Set[str], position: float) -> None:
        (scene, parts), body = self._enter(layers), self.body
        position = float(np.clip(position, body.low[body.along], body.high[body.along]))
        section = parts.section(position)
        filled = not (parts.flat or scale.on_wall)
        scene.add("section", section if filled else pv.PolyData(), scale, lighting=False)
        scene.add("rim", section if parts.flat else parts.rim(section), color=INK, line_width=3)
        lines = parts.streamlines(position) if "streamlines" in layers else pv.PolyData()
        plain = scale.on_wall or (body.dim == 2 and "middle plane" in layers)
        colour = ("white" if scale.dark else INK) if plain else None
        scene.add("streamlines", lines, None if plain else scale, color=colour, line_width=1.5 if plain else 3)
        self._draw_face(scale, position)

    def _draw_face(self, scale: Scale, position: float) -> None:
        self.figure.clear()
        (axis,) = self.figure.subplots(squeeze=False).flat
        if scale.on_wall and self.body.passage:
            axis.axvline(position * draw_wall(axis, self.body, scale).per_metre, color="#1f5fbf")
        elif scale.on_wall and self.body.dim == 2:
            axis.set_axis_off()
        elif self.body.dim == 2:
            draw_profiles(axis, self.body, scale, [position])
            axis.set_title(place(self.body, position), fontsize="medium")
        else:
            cut = Slice.section(self.body, position)
            if len(values := cut.values(scale.field)):
                scale = Scale.between(scale.field, values.min(), values.max())
            draw_section(axis, cut, scale, position)
            colour_bar(self.figure, [axis], scale)
        self.figure.canvas.draw()

    def frame(self, layers: Set[str]) -> None:
        """Put up axes in true lengths, and bring the whole body into view."""
        scene, parts = self._enter(layers)
        scene.look(parts.flat)
        points = scene.placed(parts.skin.points)
        points = np.concatenate([points, add_axes(scene, points)])
        scene.fit(points, 0.88, 1 - _BAR / self.plotter.renderer.width)
