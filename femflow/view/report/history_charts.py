"""The charts of a run's history."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes

from femflow.arrays import Array
from femflow.results.record import Record
from femflow.view.charts import panels, text
from femflow.view.report.content import Chart
from femflow.view.units import labelled

_MAIN = ("nusselt_overall", "heat_flow", "max_wall_temperature", "outlet_temperature", "pressure_drop", "mass_flow")
#: A sudden start makes fluxes and forces infinite, so the axes are sized for the run beyond this share.
_START = 0.02
#: With more steps than this, the error bands are smaller as pixels than as lines.
_MANY_STEPS = 2000
_MOST_BOUNDARIES = 10

#: An axis's label, and the history's column for each curve's name.
type Panel = tuple[str, dict[str, str]]


def against_time(record: Record, own: Sequence[str]) -> Iterator[Chart]:
    """The main quantities, the user's `own` and the forces, where they change."""
    if len(record.history.get("time", ())) < 2:
        return
    for name, subject, found in (
        ("history", "The main quantities", _quantities(record, own)),
        ("forces", "The fluid's forces on the boundaries", _forces(record)),
    ):
        if not found:
            continue
        figure, axes = panels(len(found), across=2, size=(4.4, 2.8))
        for axis, (label, curves) in zip(axes, found, strict=True):
            _draw(axis, record, curves)
            axis.set_ylabel(text(label))
        caption = f"{subject} against time. The axes are sized for the run after its first {100 * _START:g} %."
        if any(f"{column}_error" in record.history for _, curves in found for column in curves.values()):
            caption += " Shading is the estimated error."
        if "average_from" in record.case["time"]:
            caption += " The dashed line is at time.average_from."
        yield Chart(name, caption, figure, raster=len(record.history["time"]) > _MANY_STEPS)


def _quantities(record: Record, own: Sequence[str]) -> list[Panel]:
    names = [name for name in dict.fromkeys([*_MAIN, *own]) if len(_late(record.history, name))]
    changing = [name for name in names if _changes(_late(record.history, name))] or names[:1]
    units = {name: quantity.unit for name, quantity in record.quantities.items()}
    return [(labelled(name, units.get(name, "")), {"": name}) for name in changing]


def _forces(record: Record) -> list[Panel]:
    """A panel for each direction. A force that is only the rounding error of the largest is left out."""
    columns = {
        force: {name: f"boundaries.{name}.{force}" for name, found in record.boundaries.items() if force in found}
        for force in ("force_x", "force_y", "force_z")
    }
    sizes = {c: np.abs(_late(record.history, c)).max(initial=0) for own in columns.values() for c in own.values()}
    found = []
    for force, own in columns.items():
        names = [name for name in own if sizes[own[name]] > 1e-9 * max(sizes.values())]
        names = sorted(names, key=lambda name: -sizes[own[name]])[:_MOST_BOUNDARIES]
        if names:
            label = labelled(force, record.boundaries[names[0]][force].unit)
            found.append((label, {name: column for name, column in own.items() if name in names}))
    return found


def _late(history: Mapping[str, Array], column: str) -> Array:
    """A column's known values after the start."""
    if column not in history:
        return np.empty(0)
    values = history[column][history["time"] >= _START * history["time"][-1]]
    return values[np.isfinite(values)]


def _changes(values: Array) -> bool:
    return bool(np.ptp(values) > 1e-9 * np.abs(values).max())


def _draw(axis: Axes, record: Record, curves: Mapping[str, str]) -> None:
    history, times, lines = record.history, record.history["time"], []
    for name, column in curves.items():
        colour = f"C{list(record.boundaries).index(name) % 10}" if name else "C0"
        values = history[column]
        lines += axis.plot(times, values, color=colour, linewidth=1.2)
        if (error := history.get(f"{column}_error")) is not None:
            axis.fill_between(times, values - error, values + error, color=colour, alpha=0.2, linewidth=0)
    if _changes(late := np.concatenate([_late(history, column) for column in curves.values()])):
        axis.set_ylim(late.min() - 0.1 * np.ptp(late), late.max() + 0.1 * np.ptp(late))
    if (start := record.case["time"].get("average_from")) is not None:
        axis.axvline(start, color="0.4", linestyle="--", linewidth=0.8)
    axis.set(xlabel="time, s", xlim=(0, times[-1]))
    axis.ticklabel_format(useOffset=False, scilimits=(-3, 6), useMathText=True)
    if any(curves):
        axis.legend(
            lines, map(text, curves), ncols=3, frameon=False, fontsize="small", loc="lower right", bbox_to_anchor=(1, 1)
        )
