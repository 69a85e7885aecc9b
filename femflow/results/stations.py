"""The definitions of the local quantities along the flow: the profile, and the stations on it."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from femflow.arrays import Array, Mask
from femflow.case import Case
from femflow.results import transfer
from femflow.results.measures import Measures, unit_of

#: Below this share of the largest temperature difference, a difference is too small to ask a relative tolerance of.
FADED = 1e-3
TRANSFER = ("heat_transfer_coefficient", "nusselt")


class ScalarValues(NamedTuple):
    """Of a user's scalar: its mean weighted by the mass flux, its mean on the wall, and its flux into the fluid."""

    bulk: Array
    wall: Array
    flux: Array


class WallValues(NamedTuple):
    """One wall at each section: its area in a metre of the length, and its means. They are NaN where it has no area."""

    area: Array
    temperature: Array
    heat_flux: Array
    shear: Array


@dataclass
class AxialValues:
    """Values at cross-sections along the flow. Wall values are perimeter means, temperatures are absolute."""

    position: Array
    bulk_temperature: Array
    wall_temperature: Array
    heat_flux: Array
    pressure: Array
    wall_shear: Array
    scalars: dict[str, ScalarValues] = field(default_factory=dict)
    #: Each wall's own values, where the method has them; and the names of those with a thermal condition.
    walls: dict[str, WallValues] = field(default_factory=dict)
    heated: tuple[str, ...] = ()

    @classmethod
    def of_walls(
        cls, position: Array, bulk: Array, pressure: Array, walls: dict[str, WallValues], heated: Iterable[str]
    ) -> Self:
        """The temperature and the flux are means over the `heated` walls. The shear, as friction, is over all."""
        heated, areas = tuple(heated), {name: wall.area for name, wall in walls.items()}
        temperature, flux, shear = (
            mean_over(chosen, areas, {name: getattr(wall, quantity) for name, wall in walls.items()}, len(position))
            for quantity, chosen in (("temperature", heated), ("heat_flux", heated), ("shear", ()))
        )
        return cls(position, bulk, temperature, flux, pressure, shear, walls=walls, heated=heated)

    @property
    def heated_area(self) -> Array:
        """In a metre of the length."""
        return sum((self.walls[name].area for name in self.heated), np.zeros(len(self.position)))

    @property
    def columns(self) -> dict[str, Array]:
        """All but the scalars and each wall's own."""
        return {name: values for name, values in vars(self).items() if isinstance(values, np.ndarray)}

    def __getitem__(self, rows: slice | NDArray[np.intp]) -> AxialValues:
        scalars = {name: ScalarValues(*(part[rows] for part in values)) for name, values in self.scalars.items()}
        walls = {name: WallValues(*(part[rows] for part in values)) for name, values in self.walls.items()}
        columns = {name: values[rows] for name, values in self.columns.items()}
        return AxialValues(**columns, scalars=scalars, walls=walls, heated=self.heated)


def mean_over(chosen: Iterable[str], areas: Mapping[str, Array], values: Mapping[str, Array], count: int) -> Array:
    """At each of `count` sections, the mean over the `chosen` walls, or over all where none of those is."""
    chosen = list(chosen)
    reached = sum((areas[name] for name in chosen), np.zeros(count)) > 0
    weights = {name: area * ((name in chosen) | ~reached) for name, area in areas.items()}
    total = sum(weights.values(), np.zeros(count))
    shares = {name: weight / np.where(total > 0, total, 1) for name, weight in weights.items()}
    mean = sum((np.where(share > 0, share * values[name], 0) for name, share in shares.items()), np.zeros(count))
    return np.where(total > 0, mean, np.nan)


def ratio(flux: Array | float, difference: Array | float, span: float) -> Array:
    """q/ΔT, or NaN where ΔT is round-off."""
    return flux / np.where(np.abs(difference) > transfer.NOISE * span, difference, np.nan)


def finite(values: Mapping[str, float]) -> dict[str, float]:
    return {name: float(value) for name, value in values.items() if math.isfinite(value)}


def temperature_span(profile: AxialValues, inlet: float) -> float:
    """The largest difference between a wall's temperature and the inlet's."""
    walls = [profile.wall_temperature, *(wall.temperature for wall in profile.walls.values())]
    return float(np.abs(np.nan_to_num(np.array(walls) - inlet)).max())


def station_rows(case: Case, positions: Array) -> list[int]:
    return [int(np.abs(positions - station).argmin()) for station in case.report.stations]


def scale_shear(measures: Measures) -> None:
    """Where the flow may separate the shear passes through zero, so its error counts against its usual size."""
    for name, values in measures.profile.items():
        if name.endswith("wall_shear") and np.isfinite(values).any():
            measures.scales[name] = float(np.nanmedian(np.abs(values)))


def add_stations(case: Case, diameter: float, profile: AxialValues, span: float, measures: Measures) -> None:
    """Add the profile and the stations. `span` is the `temperature_span`, or 0 where no wall exchanges heat."""
    rows = station_rows(case, profile.position)
    columns, bulk = profile.columns, profile.bulk_temperature
    known = np.nan_to_num(bulk, nan=case.reference_temperature)
    factor = diameter / transfer.basis_of(case, case.coolant).conductivity(known)

    def add_transfer(prefix: str, temperature: Array, flux: Array, doubtful: Mask | bool = False) -> None:
        coefficient = ratio(flux, temperature - bulk, span)
        columns.update(zip((prefix + name for name in TRANSFER), (coefficient, coefficient * factor), strict=True))
        faded = doubtful | (np.abs(temperature - bulk) < FADED * span)
        names = [prefix + name for name in ("heat_flux", *TRANSFER)]
        measures.singular |= {(station, name) for station, row in enumerate(rows) if faded[row] for name in names}

    if span:
        flux = np.where(profile.heated_area > 0, profile.heat_flux, np.nan) if profile.walls else profile.heat_flux
        add_transfer("", profile.wall_temperature, flux, _opposed(profile))
    for name, wall in profile.walls.items() if len(profile.walls) > 1 else ():
        own = {"wall_temperature": wall.temperature, "heat_flux": wall.heat_flux, "wall_shear": wall.shear}
        columns |= {f"{name}_{quantity}": values for quantity, values in own.items()}
        measures.units |= {f"{name}_{quantity}": unit_of(quantity) for quantity in (*own, *TRANSFER)}
        if name not in profile.heated:  # it is zero, or what a solid wall happens to pass on
            measures.singular |= {(station, f"{name}_heat_flux") for station in range(len(rows))}
        elif span:
            add_transfer(f"{name}_", wall.temperature, wall.heat_flux)
    measures.singular |= {(station, name) for station, row in enumerate(rows) if row == 0 for name in columns}
    measures.profile = columns | _scalar_columns(case, diameter, profile, rows, measures)
    along = {name: values for name, values in measures.profile.items() if name != "position"}
    measures.stations = [finite({name: values[row] for name, values in along.items()}) for row in rows]


def _opposed(profile: AxialValues) -> Mask:
    """Where one wall heats and another cools, so that their mean flux is a small difference."""
    flows = np.nan_to_num([wall.area * wall.heat_flux for wall in profile.walls.values()])
    return np.array([transfer.opposed(section) for section in flows.reshape(-1, len(profile.position)).T])


def _scalar_columns(
    case: Case, diameter: float, profile: AxialValues, rows: list[int], measures: Measures
) -> dict[str, Array]:
    """Sherwood's number is given where a wall holds a value: j D/(ρ D_φ (φ_wall − φ_bulk))."""
    columns: dict[str, Array] = {}
    diffusivities = {scalar.name: scalar.diffusivity for scalar in case.physics.scalars if scalar.walls}
    for name, (bulk, wall, flux) in profile.scalars.items():
        columns |= {f"bulk_{name}": bulk, f"wall_{name}": wall}
        span = float(np.abs(np.nan_to_num(wall - bulk)).max())
        if name in diffusivities and span:
            density = case.coolant.density(np.nan_to_num(profile.bulk_temperature, nan=case.reference_temperature))
            columns[f"sherwood_{name}"] = ratio(flux, wall - bulk, span) * diameter / (density * diffusivities[name])
        for station, row in enumerate(rows):
            if row == 0 or abs(wall[row] - bulk[row]) < FADED * span:
                measures.singular |= {
                    (station, f"{word}_{name}") for word in ("sherwood", *("bulk", "wall") * (row == 0))
                }
    return columns
