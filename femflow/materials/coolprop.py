"""Liquids and gases from CoolProp. Importing it takes seconds, so each fluid is fitted once and the fit is kept."""

import hashlib
import json
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache
from typing import Any

from femflow.errors import InputError
from femflow.files.atomic import write_file
from femflow.files.cache import cache_dir
from femflow.materials.curves import Fit, Stretch
from femflow.materials.liquid import Liquid, Properties
from femflow.progress import log

#: Part of the files' names, so that versions of femflow that share a cache do not read each other's fits.
FORMAT = 2


@lru_cache(maxsize=64)
def cached_liquid(name: str, pressure: float, title: str | None = None) -> Liquid:
    """The liquid of this CoolProp name. `title` is what messages call it."""
    return _kept("liquid", name, pressure, lambda fit: _base_fluid(fit, title))


@lru_cache(maxsize=64)
def cached_gas(name: str, pressure: float) -> Liquid:
    """The gas of this CoolProp name."""
    return _kept("gas", name, pressure, lambda fit: _base_fluid(fit, None))


@lru_cache(maxsize=64)
def lowest_gas_temperature(name: str, pressure: float) -> float | None:
    """The temperature above which the fluid is a gas at this pressure; None if CoolProp has it as a liquid only."""
    return _kept("phase", name, pressure, lambda found: found["gas_above"])


def cache_key(query: str) -> str:
    """A file name for CoolProp's answer. It has the version in it: environments share the cache, and data change."""
    from importlib import metadata

    return hashlib.sha256(f"{metadata.version('CoolProp')} {query}".encode(errors="replace")).hexdigest()[:24]


def _base_fluid(fit: dict[str, Any], title: str | None) -> Liquid:
    name = title or fit["name"]
    (low, high), (first, last), (below, above) = fit["limits"], fit["valid"], fit["poles"]
    stretch = Stretch((low, high), (below, above))
    curves: dict[str, Any] = {
        quantity: Fit(stretch, tuple(map(float, fit[quantity])), name=name, valid=(first, last), limits=(low, high))
        for quantity in Properties._fields
    }
    return Liquid(**curves, name=name, family=name, source=fit["source"], **fit["constants"])


def _kept[T](kind: str, name: str, pressure: float, read: Callable[[dict[str, Any]], T]) -> T:
    """What `read` makes of a look-up of this kind, from the cache or else from CoolProp."""
    path = cache_dir() / "liquids" / f"{FORMAT}-{kind}-{cache_key(f'{name.casefold()} {float(pressure)!r}')}.json"
    with suppress(OSError, ValueError, KeyError, TypeError):  # absent or damaged: look it up again
        return read(json.loads(path.read_text(encoding="utf-8")))
    from femflow.materials.coolprop_fit import find_phases, fit_gas, fit_liquid

    if kind != "phase":
        log.info("Looking up %s in CoolProp; the fit is kept for later runs", name)
    try:
        found = {"liquid": fit_liquid, "gas": fit_gas, "phase": find_phases}[kind](name, pressure)
    except InputError:
        raise
    except ValueError as error:
        raise InputError(
            f"CoolProp has no {kind} properties for it at {pressure:g} Pa ({error}); "
            "check physics.pressure, or give the properties as a table"
        ) from None
    with suppress(OSError):
        write_file(path, json.dumps(found))
    return read(found)
