"""The overall quantities of a geometry that is no built-in passage, from its streams and the surfaces that they wet."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from femflow.physics.conditions import Conditions
from femflow.physics.inflow import Inflow
from femflow.physics.streams import Stream
from femflow.results import transfer
from femflow.results.measures import Measures


@dataclass(frozen=True)
class Surface:
    """The part of a wall, or of a solid's face, that one stream wets. The heat flow is into the stream."""

    area: float
    heat_flow: float
    mean_temperature: float
    max_temperature: float
    of_solid: bool = False


@dataclass(frozen=True)
class StreamValues:
    stream: Stream
    #: By the names of their boundaries.
    surfaces: Mapping[str, Surface]
    #: The mean over its volume, weighted by ρ|u|. In a duct that is the mean of the bulk's along the flow.
    mean_enthalpy: float


def add_streams(
    conditions: Conditions,
    measures: Measures,
    streams: Sequence[StreamValues],
    inflows: Mapping[str, Inflow],
    diameters: Mapping[str, float],
) -> None:
    """Add the overall quantities, and each heated wall's own. `diameters` are the inlets' hydraulic ones.

    The friction factor needs a length, which `mesh_axis` has.
    """
    report = _Report(conditions, measures, inflows, diameters)
    found = report.overall(streams) if inflows else report.enclosed()
    if hottest := [surface.max_temperature for values in streams for surface in values.surfaces.values()]:
        found["max_wall_temperature"] = max(hottest)
    if inflows:
        found |= report.overall_transfer(streams)
    measures.quantities = {
        name: float(value) for name, value in found.items() if math.isfinite(value)
    } | measures.quantities
    for values in streams:
        if values.stream.inlets:
            measures.outlet_temperatures |= dict.fromkeys(values.stream.inlets, report.ends([values.stream])[1])
            measures.driving_pressures |= {
                name: report.drop(name, values.stream.outlets) for name in values.stream.inlets
            }
            report.add_walls(
                values, shared={name for other in streams if other is not values for name in other.surfaces}
            )
    if len(conditions.coolants) > 1:
        measures.by_coolant = [report.of_coolant(index, streams) for index in range(len(conditions.coolants))]


@dataclass
class _Report:
    conditions: Conditions
    measures: Measures
    inflows: Mapping[str, Inflow]
    diameters: Mapping[str, float]

    def heated(self, values: StreamValues) -> dict[str, Surface]:
        """Where heat reaches a stream: its walls with a thermal condition, and the solids' faces."""
        return {name: s for name, s in values.surfaces.items() if s.of_solid or self.conditions.wall(name).heats}

    def enclosed(self) -> dict[str, float]:
        """Without an inlet, the heat flow is all that leaves."""
        outer = [name for name in self.measures.boundaries if name not in self.measures.interfaces]
        return {"heat_flow": sum(max(-self.measures.boundaries[name]["heat_flow"], 0.0) for name in outer)}

    def drop(self, inlet: str, outlets: Iterable[str]) -> float:
        """An inlet's pressure above that of these outlets, weighted by their flows."""
        behind = [self.measures.boundaries[name] for name in outlets]
        level = _weighted([o["mean_pressure"] for o in behind], [o["mass_flow"] for o in behind])
        return self.measures.boundaries[inlet]["mean_pressure"] - level

    def ends(self, streams: Sequence[Stream]) -> tuple[float, float]:
        """The bulk temperature with which these streams of one coolant enter, and leave."""
        inlets = {name for stream in streams for name in stream.inlets}
        outlets = {name for stream in streams for name in stream.outlets}
        index = streams[0].coolant
        coolant, reference = self.conditions.coolants[index], self.conditions.references[index]
        mass_flow = -sum(self.measures.boundaries[name]["mass_flow"] for name in sorted(outlets))
        if any("bulk_temperature" not in self.measures.boundaries[name] for name in inlets) or mass_flow <= 0:
            return math.nan, math.nan  # in a run in time, the flow may stop or turn
        entering, leaving = (
            sum(self.measures.boundaries[name]["heat_flow"] for name in sorted(names)) for names in (inlets, outlets)
        )
        inlet, outlet = (float(coolant.temperature_at(flow / mass_flow, reference)) for flow in (entering, -leaving))
        return inlet, outlet

    def overall(self, streams: Sequence[StreamValues]) -> dict[str, float]:
        first = next(iter(self.inflows.values()))
        volume_flows = {name: inflow.mass_flow / inflow.density for name, inflow in self.inflows.items()}
        drops = [self.drop(name, self.conditions.outlets) for name in volume_flows]
        power = sum(flow * drop for flow, drop in zip(volume_flows.values(), drops, strict=True))
        heats = [sum(surface.heat_flow for surface in self.heated(values).values()) for values in streams]
        return {
            "reynolds": first.reynolds,
            "prandtl": first.prandtl,
            "mass_flow": sum(inflow.mass_flow for inflow in self.inflows.values()),
            "pressure_drop": _weighted(drops, list(volume_flows.values())),
            "pumping_power": power,
            # In a heat exchanger one stream gains what the other loses.
            "heat_flow": sum(max(heat, 0.0) for heat in heats) if transfer.opposed(heats) else sum(heats),
            "outlet_temperature": self.ends(self._own_streams(streams))[1],
        }

    def _own_streams(self, streams: Sequence[StreamValues]) -> list[Stream]:
        """Those that carry the case's own coolant."""
        return [values.stream for values in streams if values.stream.inlets and values.stream.coolant == 0]

    def overall_transfer(self, streams: Sequence[StreamValues]) -> dict[str, float]:
        """The mean bulk temperature is taken midway between inlet and outlet, as it is under an even flux."""
        named = [item for values in streams if values.stream.inlets for item in self.heated(values).items()]
        heat, area = (sum(getattr(surface, name) for _, surface in named) for name in ("heat_flow", "area"))
        if (
            not heat
            or len(self.conditions.coolants) > 1
            or transfer.opposed([surface.heat_flow for _, surface in named])
        ):
            return {}
        wall = sum(surface.area * surface.mean_temperature for _, surface in named) / area
        inlet, outlet = self.ends(self._own_streams(streams))
        first, last, isothermal = wall - inlet, wall - outlet, self._isothermal(dict(named))
        if abs(first) <= 1e-9:
            return {}
        log_mean = transfer.log_mean(first, last, abs(first))
        coefficient = _coefficient(heat / area, log_mean if isothermal else (first + last) / 2)
        factor = self._nusselt_factor(0, next(iter(self.inflows)), (inlet + outlet) / 2)
        self.measures.definitions |= transfer.definitions(transfer.LOG_MEAN if isothermal else transfer.MIDWAY)
        return {
            "heat_transfer_coefficient": coefficient,
            "nusselt_overall": coefficient * factor,
            "nusselt_log_mean": _coefficient(heat / area, log_mean) * factor,
            "nusselt_inlet_referenced": heat / area / first * factor,
        }

    def _isothermal(self, surfaces: Mapping[str, Surface]) -> bool:
        """Whether all of these are held at one temperature."""
        levels = [None if s.of_solid else self.conditions.wall(name).temperature for name, s in surfaces.items()]
        return all(isinstance(level, float) and level == levels[0] for level in levels)

    def _nusselt_factor(self, coolant: int, inlet: str, temperature: float) -> float:
        """D/k."""
        basis = transfer.basis_of(self.conditions.case, self.conditions.coolants[coolant])
        return self.diameters[inlet] / float(basis.conductivity(temperature))

    def add_walls(self, values: StreamValues, shared: set[str]) -> None:
        """Each heated surface's coefficient against this stream. Of a `shared` boundary, its part is listed apart."""
        stream, heated, conditions = values.stream, self.heated(values), self.conditions
        inlet, outlet = self.ends([stream])
        bulk = float(
            conditions.coolants[stream.coolant].temperature_at(
                values.mean_enthalpy, conditions.references[stream.coolant]
            )
        )
        factor = self._nusselt_factor(stream.coolant, stream.inlets[0], (inlet + outlet) / 2)
        low, high = self.measures.temperature_range or (0.0, 0.0)
        for name, surface in heated.items():
            wall = surface.mean_temperature
            difference = (
                transfer.log_mean(wall - inlet, wall - outlet, abs(wall - inlet))
                if self._isothermal(heated)
                else wall - bulk
            )
            if name in shared:
                name = f"{name} ({stream.inlets[0]})"
                self.measures.boundaries[name] = {k: v for k, v in vars(surface).items() if k != "of_solid"} | {
                    "mass_flow": 0.0
                }
            coefficient = _coefficient(surface.heat_flow / surface.area, difference)
            if math.isfinite(coefficient) and abs(difference) > max(transfer.NOISE * (high - low), 1e-9):
                self.measures.boundaries[name] |= {
                    "heat_transfer_coefficient": coefficient,
                    "nusselt": coefficient * factor,
                }

    def of_coolant(self, index: int, streams: Sequence[StreamValues]) -> Measures:
        """The numbers that the checks on one coolant read."""
        own = [values for values in streams if values.stream.coolant == index]
        openings = [name for values in own for name in (*values.stream.inlets, *values.stream.outlets)]
        found = Measures(boundaries={name: self.measures.boundaries[name] for name in openings})
        found.temperature_range = self.measures.coolant_ranges[index]
        if hottest := [surface.max_temperature for values in own for surface in values.surfaces.values()]:
            found.quantities["max_wall_temperature"] = max(hottest)
        return found


def _weighted(values: Sequence[float], flows: Sequence[float]) -> float:
    """The mean, weighted by these flows, or evenly while nothing flows."""
    weights = flows if sum(flows) else [1.0] * len(flows)
    return sum(value * weight for value, weight in zip(values, weights, strict=True)) / sum(weights)


def _coefficient(flux: float, difference: float) -> float:
    return flux / difference if flux * difference > 0 else math.nan
