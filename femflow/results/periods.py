"""Whether a flow repeats itself, and after how long."""

from __future__ import annotations

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.optimize import minimize_scalar

from femflow.arrays import Array

#: A signal whose range is below this share of its field's span is steady.
STEADY = 1e-6
#: After one period, the mean square of the signals' change is below this share of what it is between unrelated times.
_REPEATS = 0.01
_SAMPLES = 4096


def period_of(times: Array, signals: Array, start: float) -> float | None:
    """The shortest time after which all signals [time, signal] repeat, from `start` on; None without two such periods.

    The signals are in units of their fields' spans.
    """
    if np.count_nonzero(times >= start) < 12:
        return None
    curve, start, end = CubicSpline(times, signals), max(start, times[0]), times[-1]
    grid = np.linspace(start, end, max(_SAMPLES, 2 * len(times)))
    samples = curve(grid)
    moving = np.ptp(samples, axis=0) > max(STEADY, 1e-2 * np.ptp(samples, axis=0).max())
    if not moving.any():
        return None
    samples = samples[:, moving] - samples[:, moving].mean(axis=0)
    mismatch = _mismatch(samples)[: round(0.51 * len(grid)) + 2]
    inner = np.arange(1, len(mismatch) - 1)
    dips = inner[(mismatch[inner] <= mismatch[inner - 1]) & (mismatch[inner] < mismatch[inner + 1])]
    dips = dips[(mismatch[dips] < _REPEATS) & (np.maximum.accumulate(mismatch)[dips] > 0.5)]
    if not len(dips):
        return None

    def change_after(lag: float) -> float:
        early = np.linspace(start, end - lag, len(grid) // 2)
        return float(np.mean((curve(early + lag) - curve(early))[:, moving] ** 2))

    step = grid[1] - grid[0]
    bounds = (dips[0] - 1) * step, (dips[0] + 1) * step
    return float(minimize_scalar(change_after, bounds=bounds, method="bounded", options={"xatol": 1e-9 * step}).x)


def _mismatch(samples: Array) -> Array:
    """For each lag, the mean square of the change over it: 0 where the signals repeat, 1 where they are unrelated."""
    count, squares = len(samples), np.cumsum((samples**2).sum(axis=1))
    products = np.fft.irfft(np.abs(np.fft.rfft(samples, 2 * count, axis=0)) ** 2, axis=0)[:count].sum(axis=1)
    both = squares[::-1] + squares[-1] - np.concatenate([[0.0], squares[:-1]])
    return 1 - 2 * products / np.maximum(both, 1e-300)
