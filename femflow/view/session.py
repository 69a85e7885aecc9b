"""The interactive window: its state, and the buttons, slider and keys that change it."""

from __future__ import annotations

import signal
import threading
from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import Any

import numpy as np

from femflow.view.body import Body
from femflow.view.display import plotter
from femflow.view.playback import at_time, every_frame, nearest, saved_times
from femflow.view.scales import Ruler, Scale, common_fields
from femflow.view.scene import VOID
from femflow.view.stage import Stage
from femflow.view.units import spoken

#: Each layer's key. VTK and PyVista have taken most other letters.
KEYS = {
    "middle plane": "m",
    "wall map": "a",
    "streamlines": "l",
    "void surfaces": "i",
    "revolved": "o",
    "stretched": "t",
}
_SIZE, _PANEL, _ROW = (1280, 820), 230, 28  # pixels
_STEPS = 40
_PLAY = "play or pause"
#: Milliseconds between the frames of a run that is played.
_TICK = 200


class Session:
    """One or two runs on one scale, with one set of controls."""

    def __init__(
        self, bodies: Sequence[Body], field: str, position: float | None = None, time: float | None = None
    ) -> None:
        self.bodies, self.fields, self.field = bodies, common_fields(bodies), field
        self.ends = min(b.low[b.along] for b in bodies), max(b.high[b.along] for b in bodies)
        self.position = bodies[0].stations[len(bodies[0].stations) // 2] if position is None else position
        self.layers = {"middle plane", "stretched", "void surfaces"}
        if bodies[0].kind == "cavity":
            self.layers.add("streamlines")
        #: The saved times of the runs in time, and the number of the one that is shown.
        self.times = saved_times(bodies)
        self.moment = len(self.times) - 1 if time is None else nearest(self.times, time)
        self.playing = False
        self._scale = cache(lambda name: Scale.of(name, every_frame(bodies)))
        self._ruler = Ruler.to_fit(self.ends[1] - self.ends[0])
        self.plotter = plotter(
            shape=(2, 1 + len(bodies)),
            groups=[(np.s_[:], 0)],
            row_weights=[5, 3],
            col_weights=[_PANEL, *[(_SIZE[0] - _PANEL) / len(bodies)] * len(bodies)],
            window_size=_SIZE,
            border=False,
            title="femflow",
        )
        self.plotter.disable_anti_aliasing()
        self.stages = [Stage(self.plotter, 1 + index, at_time(body, time)) for index, body in enumerate(bodies)]
        self.buttons: dict[str, Any] = {}
        self.time_slider: Any = None
        self._add_controls()
        self._draw(frame=True)
        if len(bodies) > 1 and bodies[0].kind == bodies[1].kind and np.allclose(bodies[0].size, bodies[1].size, 0.1, 0):
            self.plotter.link_views([self.plotter.renderers.loc_to_index((0, column)) for column in (1, 2)])

    def run(self) -> None:
        """Show the window until it is closed, or Ctrl-C is pressed in the terminal."""
        interactor, interrupts = self.plotter.iren, []
        # The timer also lets Python hear of a signal, which it does only while it runs.
        interactor.initialize()
        interactor.add_observer("TimerEvent", lambda *_: self.tick())
        interactor.create_timer(_TICK)
        if threading.current_thread() is not threading.main_thread():
            self.plotter.show()
            return

        def interrupt(number: int, _frame: object) -> None:
            interrupts.append(number)
            interactor.terminate_app()

        earlier = signal.signal(signal.SIGINT, interrupt)
        try:
            self.plotter.show()
        finally:
            signal.signal(signal.SIGINT, earlier)
        if interrupts:
            raise KeyboardInterrupt

    def choose(self, field: str, _pressed: bool = True) -> None:
        self.field = field
        self._draw()

    def next_field(self) -> None:
        self.choose(self.fields[(self.fields.index(self.field) + 1) % len(self.fields)])

    def toggle(self, layer: str, _pressed: bool = True) -> None:
        self.layers ^= {layer}
        self._draw(frame=layer in ("revolved", "stretched"))

    def move(self, position: float) -> None:
        self.position = float(np.clip(position, *self.ends))
        self._draw(body=False)

    def play(self, _pressed: bool = True) -> None:
        """Start to play the frames, or pause."""
        self.playing = not self.playing
        self._show_state()

    def tick(self) -> None:
        """Go on to the next frame while playing, and from the last to the first."""
        if self.playing:
            self.go_to((self.moment + 1) % len(self.times))

    def go_to(self, moment: int) -> None:
        """Show the frame with this number."""
        self.moment = int(np.clip(moment, 0, len(self.times) - 1))
        for stage, body in zip(self.stages, self.bodies, strict=True):
            stage.take(at_time(body, self.times[self.moment]))
        self._draw()

    def _time_slid(self, time: float) -> None:
        if self.time_slider:
            self.go_to(nearest(self.times, time))

    def _step(self, steps: int) -> None:
        self.move(self.position + steps * (self.ends[1] - self.ends[0]) / _STEPS)

    def _slid(self, value: float) -> None:
        if self.buttons.get("slider"):  # PyVista also calls this as it makes the slider
            self.move(value / self._ruler.per_metre)

    def _draw(self, body: bool = True, frame: bool = False) -> None:
        scale = self._scale(self.field)
        for stage in self.stages:
            if body:
                stage.draw_body(scale, self.layers)
            stage.draw_section(scale, self.layers, self.position)
            if frame:
                stage.frame(self.layers)
        self._show_state()

    def _show_state(self) -> None:
        lit = {self.field, *self.layers, *[_PLAY] * self.playing}
        if self.time_slider:
            self.time_slider.GetRepresentation().SetValue(self.times[self.moment])
        for name, button in self.buttons.items():
            if name == "slider":
                button.GetRepresentation().SetValue(self.position * self._ruler.per_metre)
            else:
                button.GetRepresentation().SetState(name in lit)
        self.plotter.render()

    def _offered(self) -> list[str]:
        possible = {
            "void surfaces": any(VOID in body.fields for body in self.bodies),
            "revolved": any(body.revolved for body in self.bodies),
            "stretched": any(body.stretch > 1 for body in self.bodies),
        }
        return [layer for layer in KEYS if possible.get(layer, True)]

    def _add_controls(self) -> None:
        """Add the buttons and the sliders on the window's lower edge, which keeps them in view when it is resized."""
        window = self.plotter
        window.subplot(0, 0)
        window.set_background("#f3f4f6", all_renderers=False)
        rows: list[tuple[str, str, Any]] = [("", "Field  [n]", None)]
        rows += [(name, spoken(name), partial(self.choose, name)) for name in self.fields]
        rows += [("", "", None), ("", "Show", None)]
        rows += [(name, f"{name}  [{KEYS[name]}]", partial(self.toggle, name)) for name in self._offered()]
        rows += [(_PLAY, f"{_PLAY}  [space]", self.play)] * bool(self.times)
        lowest = 0.36 if self.times else 0.24
        for index, (name, label, action) in enumerate(reversed(rows)):
            height = lowest * _SIZE[1] + min(_ROW, (0.99 - lowest) * _SIZE[1] / len(rows)) * index
            window.add_text(label, position=(42 if action else 14, height), font_size=8, render=False)
            if action:
                style = {
                    "size": 20,
                    "border_size": 2,
                    "color_on": "#1f5fbf",
                    "color_off": "white",
                    "background_color": "#8a9099",
                }
                self.buttons[name] = window.add_checkbox_button_widget(action, position=(14, height), **style)
        for name in self._offered():
            window.add_key_event(KEYS[name], partial(self.toggle, name))
        window.add_key_event("n", self.next_field)
        window.add_key_event("Left", lambda: self._step(-1))
        window.add_key_event("Right", lambda: self._step(1))
        window.add_text("Drag to turn, scroll to zoom.\nClose with [q].", position=(14, 14), font_size=7)
        label, per_metre = f"Section, {self._ruler.unit}  [Left, Right]", self._ruler.per_metre
        ends = [end * per_metre for end in self.ends]
        self.buttons["slider"] = self._add_slider(label, self._slid, ends, self.position * per_metre, 0.12)
        if self.times:
            window.add_key_event("space", self.play)
            window.add_key_event("comma", lambda: self.go_to(self.moment - 1))
            window.add_key_event("period", lambda: self.go_to(self.moment + 1))
            ends, time = [self.times[0], self.times[-1]], self.times[self.moment]
            self.time_slider = self._add_slider("Time, s  [comma, period]", self._time_slid, ends, time, 0.24)

    def _add_slider(
        self, label: str, action: Callable[[float], None], ends: list[float], value: float, height: float
    ) -> Any:
        """`height` is a share of the window's."""
        self.plotter.add_text(label, position=(14, (height + 0.06) * _SIZE[1]), font_size=8)
        slider = self.plotter.add_slider_widget(
            action,
            ends,
            value=value,
            pointa=(0.1, height),
            pointb=(0.9, height),
            fmt="%.4g",
            slider_width=0.02,
            tube_width=0.006,
            color="#1f5fbf",
        )
        slider.GetRepresentation().SetLabelHeight(0.018)
        return slider
