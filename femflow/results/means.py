"""What a run in time reports: its values at the end or its means, its frequency, and its balances."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from dataclasses import replace

import numpy as np

from femflow.arrays import Array
from femflow.case import Time
from femflow.results.history import HistoryFile
from femflow.results.measures import Key, Measures
from femflow.results.periods import STEADY, period_of

#: An oscillation whose range differs by more than this share between the halves of a window has not settled.
_SETTLED = 0.05


def over_time(history: HistoryFile, last: Measures, time: Time) -> Measures:
    """`last` has the numbers of the last step."""
    (times, columns), measures = history.table(), replace(last, warnings=[], drift={})
    signals = _add_whole_run(history, times, measures)
    start = time.end / 2 if time.average_from is None else time.average_from
    period = period_of(times, signals, start)
    if period:
        start = time.end - period * math.floor((time.end - start) / period + 1e-6)
    middle = time.end - period * ((round((time.end - start) / period) + 1) // 2) if period else (start + time.end) / 2
    if time.average_from is not None:
        _add_means(history, measures, columns, _weights(times, start, time.end))
        measures.warnings += _doubts(times, signals, (start, middle, time.end), period)
    else:
        _judge_by_history(measures, columns)
    if period:
        measures.quantities = measures.quantities | {"frequency": 1 / period}
        measures.units = measures.units | {"frequency": "Hz"}
        measures.drift[None, "frequency"] = abs(1 / period - 1 / (period_of(times, signals, middle) or period))
        if (
            time.average_from is not None
        ):  # the mean of whole periods stands for all later ones, as far as it has settled
            late = _weights(times, middle, time.end)
            measures.drift |= {
                key: 2 * abs(np.nan_to_num(_mean(key, columns, late)) - value)
                for key, value in measures.items()
                if key in columns
            }
    recent = signals[times >= min(0.9 * time.end, times[max(len(times) - 2, 0)])]
    measures.ends_steady = bool(np.ptp(recent, axis=0).max() < STEADY)
    return measures


def _add_whole_run(history: HistoryFile, times: Array, measures: Measures) -> Array:
    """The balances, the ranges of temperature and the warnings of all steps. Returns the signals over their spans."""
    net: defaultdict[str, Array] = defaultdict(lambda: np.zeros(2))
    warnings: dict[str, str] = {}
    signals, spans, ranges = [], 0.0, None
    for line, weight in zip(history.lines(), _weights(times, 0.0, times[-1]), strict=True):
        signals.append(line["signals"])
        spans = np.maximum(spans, line["spans"])
        warnings |= {re.sub(r"\d[\d.,e+-]*", "", warning): warning for warning in line["warnings"]}
        ends = np.array(line["ranges"]) * [-1, 1]
        ranges = ends if ranges is None else np.maximum(ranges, ends)
        for name, flows in line["net"].items():
            net[name] += weight * np.array(flows)
    assert ranges is not None
    measures.balance = {name: abs(gain) / passed if passed else 0.0 for name, (gain, passed) in net.items()}
    measures.temperature_range, measures.warnings = (-ranges[:, 0].max(), ranges[:, 1].max()), list(warnings.values())
    for own, (low, high) in zip(measures.by_coolant, ranges, strict=False):
        own.temperature_range = -low, high
    return np.array(signals) / np.where(spans, spans, 1.0)


def _weights(times: Array, start: float, end: float) -> Array:
    """On the steps, for the mean of the cubics through each four. Before the first step its value holds."""
    weights, count = np.zeros(len(times)), min(len(times), 4)
    weights[0] = max(times[0] - start, 0.0)
    low, high = np.clip(times[:-1], start, end), np.clip(times[1:], start, end)
    rows = np.clip(np.arange(len(low)) - 1, 0, len(times) - count)[:, None] + np.arange(count)
    for side in (-1, 1):  # Gauss's two points in each interval
        point = (high + low) / 2 + side * (high - low) / np.sqrt(12)
        for own in range(count):
            others = np.delete(times[rows], own, axis=1)
            basis = np.prod((point[:, None] - others) / (times[rows[:, own], None] - others), axis=1)
            np.add.at(weights, rows[:, own], basis * (high - low) / 2)
    return weights / (end - start)


def _mean(key: Key, columns: dict[Key, Array], weights: Array) -> float:
    """What is counted for each unit of the flow is weighted by the flow, and a friction factor by its square.

    A number that lacks a meaning at any time has no mean, and nor has a coefficient that passes through a pole.
    """
    name, used = key[1], weights != 0
    column, weights, flow = columns[key][used], weights[used], columns.get((None, "mass_flow"))
    if flow is not None and (name == "friction_factor" or name.startswith(("bulk_", "outlet_"))):
        weights = weights * flow[used] ** (2 if name == "friction_factor" else 1)
    if name.startswith(("nusselt", "sherwood", "heat_transfer_coefficient")) and column.min() < 0 < column.max():
        return math.nan
    return float(column @ weights / weights.sum()) if abs(weights.sum()) > 0.05 * np.abs(weights).sum() else math.nan


def _add_means(history: HistoryFile, measures: Measures, columns: dict[Key, Array], weights: Array) -> None:
    """A number that swings about zero is judged by its swing."""
    means = {key: mean for key in columns if math.isfinite(mean := _mean(key, columns, weights))}

    def at(place: int | str | None) -> dict[str, float]:
        return {name: mean for (own, name), mean in means.items() if own == place}

    measures.quantities, measures.boundaries = at(None), {name: at(name) for name in measures.boundaries}
    measures.stations, measures.scales = [at(i) for i in range(len(measures.stations))], dict(measures.scales)
    for key in means:
        low, high = np.percentile(columns[key][weights != 0], [10, 90])
        measures.scales[key[1]] = max(measures.scales.get(key[1], 0.0), float(high - low) / 2)
    profile = {name: np.zeros_like(column) for name, column in measures.profile.items() if name != "position"}
    for line, weight in zip(history.lines() if profile else (), weights, strict=False):
        for name in profile if weight else ():
            profile[name] += weight * np.array(line["profile"].get(name, math.nan))
    measures.profile = measures.profile | profile


def _judge_by_history(measures: Measures, columns: dict[Key, Array]) -> None:
    """A value that ends near zero is judged by its usual size. A stopped flow's ratios are singular."""
    measures.scales = dict(measures.scales)
    for (_, name), column in columns.items():
        if (
            not name.endswith("temperature")
            and len(late := np.abs(column[len(column) // 2 :]))
            and np.isfinite(late).all()
        ):
            measures.scales[name] = max(measures.scales.get(name, 0.0), 0.1 * float(np.median(late)))
    flow = columns.get((None, "mass_flow"))
    if flow is not None and flow[-1] < 0.05 * flow.max():
        ratios = ("friction", "bulk_", "outlet_", "nusselt", "sherwood", "heat_transfer")
        measures.singular = measures.singular | {key for key in columns if key[1].startswith(ratios)}


def _doubts(times: Array, signals: Array, window: tuple[float, float, float], period: float | None) -> list[str]:
    start, middle, end = window
    early, late = (signals[(times >= a) & (times <= b)] for a, b in ((start, middle), (middle, end)))
    if min(len(early), len(late)) < 2 or np.ptp(late, axis=0).max() < 100 * STEADY:
        return []
    if period is None:
        return [
            "the flow is neither steady nor periodic from time.average_from on, so the means belong to that stretch of "
            "time alone; for lasting means, start later or run longer"
        ]
    change = float(np.ptp(late, axis=0).max() / np.ptp(early, axis=0).max() - 1)
    if abs(change) < _SETTLED:
        return []
    return [
        f"the oscillation has not settled: it {'grows' if change > 0 else 'shrinks'} by {100 * abs(change):.0f} % "
        "between the halves of the time that is averaged; raise time.average_from and time.end"
    ]
