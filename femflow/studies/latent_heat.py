"""The latent heat of a coolant from its measured saturation curve, by the Clausius–Clapeyron equation."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

import numpy as np

from femflow.arrays import Array
from femflow.case.columns import in_unit, require
from femflow.case.table import Fault
from femflow.case.units import Unit
from femflow.errors import InputError
from femflow.files.table import read_table
from femflow.materials.bases import find_liquid
from femflow.materials.saturation import Saturation, saturation_of
from femflow.progress import log
from femflow.results.record import Quantity

#: A reading further than this from the base fluid's saturation temperature, in kelvin, has a wrong unit.
_FARTHEST = 30.0


class LatentHeat(NamedTuple):
    """The latent heat at one reading. Each `error` is a standard uncertainty."""

    pressure: float
    temperature: float
    latent_heat: Quantity
    #: Over the base fluid's at this pressure, less 1.
    gain: Quantity


def latent_heat(
    readings: Path | str,
    *,
    temperature_uncertainty: float | str,
    pressure_uncertainty: float | str,
    base: str = "water",
) -> list[LatentHeat]:
    """h_fg = T Δv dp/dT, from a table with the columns `pressure` (absolute) and `temperature`.

    The slope is that of a weighted fit of ln p = A + B/T + C ln T; three readings leave out C. The vapour is the base
    fluid's, and a real gas. Readings that scatter more than the instruments allow widen the uncertainty.
    """
    spreads = _spread("temperature", temperature_uncertainty, "K"), _spread("pressure", pressure_uncertainty, "Pa")
    table = read_table(readings)
    p, T = (in_unit(require(table, name), name, unit) for name, unit in (("pressure", "Pa"), ("temperature", "K")))
    for warning in table.warnings:
        log.warning(warning)
    if len(np.unique(T)) < 3 or len(np.unique(p)) < 3:
        raise InputError(f"{table.path}: a slope and its uncertainty need readings at three or more pressures")
    try:
        curve = saturation_of(find_liquid(base, 101325.0))
    except InputError as error:
        raise Fault("base", str(error), base) from None
    plain = curve(p)
    for row in np.flatnonzero((np.abs(T - plain.temperature) > _FARTHEST) | (p < curve.pressure[0])).tolist():
        raise require(table, "pressure").fault(
            row,
            f"is {p[row]:g} Pa, at which {base} does not boil near {T[row]:.5g} K. The pressure must be absolute, "
            'and units stand in the headings: "pressure [kPa]", "temperature [degC]"',
        )
    spread = np.hypot(spreads[0] * _base_slope(curve, p), spreads[1] / p)
    slope, doubt = _log_slope(p, T, spread)
    # T p Δv is h_fg/(d ln p/dT) on the base fluid's curve, and at one pressure Δv grows with T. That curve goes
    # through the same fit, so the fit's own bias cancels.
    factor = (T / plain.temperature) ** 2 / _log_slope(p, plain.temperature, spread)[0]
    rows = np.column_stack([p, T, plain.latent_heat, factor * slope, factor * doubt]).tolist()
    return [
        LatentHeat(at, boils, Quantity(heat * ratio, heat * sigma, "J/kg"), Quantity(ratio - 1, sigma, ""))
        for at, boils, heat, ratio, sigma in rows
    ]


def _spread(name: str, given: float | str, unit: str) -> float:
    try:
        return Unit(unit, positive=True, difference=True).parse(given)
    except InputError as error:
        raise Fault(f"{name}_uncertainty", str(error), given) from None


def _base_slope(curve: Saturation, pressure: Array) -> Array:
    """d ln p/dT."""
    logs = np.log(curve.pressure)
    return np.interp(np.log(pressure), logs, np.gradient(logs, curve.table.temperature))


def _log_slope(p: Array, T: Array, spread: Array) -> tuple[Array, Array]:
    """d ln p/dT and its uncertainty, given that of each ln p."""
    count, t = 2 + (len(np.unique(T)) > 3), T / T.mean()
    terms = np.column_stack([np.ones_like(t), 1 / t, np.log(t)])[:, :count] / spread[:, None]
    slopes = np.column_stack([np.zeros_like(t), -1 / t**2, 1 / t])[:, :count] / T.mean()
    inverse, scaled = np.linalg.pinv(terms), np.log(p) / spread
    scatter = np.sqrt(np.sum((terms @ (inverse @ scaled) - scaled) ** 2) / (len(p) - count))
    return slopes @ inverse @ scaled, max(scatter, 1.0) * np.linalg.norm(slopes @ inverse, axis=1)
