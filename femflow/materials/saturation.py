"""A base fluid's saturation curve, with what a boiling model needs along it."""

from __future__ import annotations

import json
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from femflow.errors import InputError
from femflow.files.atomic import write_file
from femflow.files.cache import cache_dir
from femflow.materials import saturation_glycol, saturation_water, water
from femflow.materials.coolprop import cache_key
from femflow.materials.glycols import GLYCOLS
from femflow.materials.liquid import Liquid
from femflow.progress import log

#: Part of the names of the cached files.
FORMAT = 1
#: A curve has this many points, from the triple point to this share of the critical temperature.
_POINTS, _TOP = 1000, 0.98


class Saturated(NamedTuple):
    """Floats or arrays, in SI units."""

    temperature: Any
    latent_heat: Any
    vapour_density: Any
    surface_tension: Any


@dataclass(frozen=True)
class Saturation:
    """A table by rising pressure. Beyond its ends the values stay as they are there."""

    pressure: NDArray[np.float64]
    table: Saturated
    #: At an outlet.
    highest_pressure: float

    def __call__(self, pressure: Any) -> Saturated:
        where, known = np.log(np.maximum(pressure, self.pressure[0])), np.log(self.pressure)
        return Saturated(*(np.interp(where, known, column) for column in self.table))


def saturation_of(liquid: Liquid) -> Saturation:
    """A refusal says what to write instead."""
    if liquid.family == "water":
        return _water()
    if liquid.glycol_share is not None:
        return _glycol(liquid.glycol_share)
    if liquid.gas:
        raise InputError(
            f"{liquid.name} enters as a gas, and must enter as a liquid to boil; lower the inlet's temperature, or "
            "raise physics.pressure"
        )
    if liquid.name is None or liquid.saturation_temperature is None or liquid.family in GLYCOLS:
        raise InputError(
            f"{liquid.name or 'a fluid without a base'} has no saturation curve at this pressure; boiling needs "
            'fluid.base = "water", a solution such as "ethylene-glycol 50 %", or a pure CoolProp fluid below its '
            "critical pressure"
        )
    return _cached(liquid.name)


@lru_cache(maxsize=1)
def _water() -> Saturation:
    T = np.linspace(273.16, _TOP * water.CRITICAL, _POINTS)
    columns = saturation_water.latent_heat, saturation_water.vapour_density, saturation_water.surface_tension
    pressure = saturation_water.pressure(T)
    return Saturation(pressure, Saturated(T, *(column(T) for column in columns)), pressure[-1])


@lru_cache(maxsize=16)
def _glycol(share: float) -> Saturation:
    """Only the water evaporates, so the latent heat is water's at the solution's boiling point."""
    T = saturation_glycol.TEMPERATURES
    pressure = saturation_glycol.pressure(T, share)
    vapour, tension = saturation_glycol.vapour_density(T, share), saturation_glycol.surface_tension(T, share)
    table = Saturated(T, saturation_water.latent_heat(T), vapour, tension)
    return Saturation(pressure, table, float(np.interp(saturation_glycol.HOTTEST, T, pressure)))


@lru_cache(maxsize=16)
def _cached(name: str) -> Saturation:
    path = cache_dir() / "saturation" / f"{FORMAT}-{cache_key(name)}.json"
    with suppress(OSError, ValueError, TypeError, IndexError):  # absent or damaged: look it up again
        return _from_rows(json.loads(path.read_text(encoding="utf-8")))
    log.info("Looking up the saturation curve of %s in CoolProp; it is kept for later runs", name)
    rows = _look_up(name)
    with suppress(OSError):
        write_file(path, json.dumps(rows))
    return _from_rows(rows)


def _from_rows(rows: list[list[float]]) -> Saturation:
    pressure, *columns = np.array(rows, dtype=float).T.copy()
    return Saturation(pressure, Saturated(*columns), pressure[-1])


def _look_up(name: str) -> list[list[float]]:
    import CoolProp

    state, rows = CoolProp.AbstractState("HEOS", name), []
    try:
        for T in np.linspace(max(state.Ttriple(), state.Tmin()) + 0.01, _TOP * state.T_critical(), _POINTS).tolist():
            state.update(CoolProp.QT_INPUTS, 0, T)
            pressure, liquid, tension = state.p(), state.hmass(), state.surface_tension()
            state.update(CoolProp.QT_INPUTS, 1, T)
            rows.append([pressure, T, state.hmass() - liquid, state.rhomass(), tension])
    except ValueError as error:
        raise InputError(f"CoolProp lacks the saturation properties of {name} ({error}); choose another") from None
    return rows
