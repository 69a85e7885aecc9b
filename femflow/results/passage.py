"""The definitions of a passage's quantities. Every method for every passage reports through them."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from femflow.arrays import Array
from femflow.case import Case, Coil
from femflow.correlations import coil, regime
from femflow.physics.inflow import Inflow
from femflow.physics.passage import PassageFlow
from femflow.results import comparisons, transfer
from femflow.results.further_physics import add_groups
from femflow.results.measures import Key, Measures
from femflow.results.stations import FADED, AxialValues, add_stations, finite, ratio, temperature_span
from femflow.results.totals import FORCES

#: The overall quantities that follow from the pressure drop.
OF_THE_DROP = ["pressure_drop", "friction_factor", "pumping_power"]


@dataclass
class Passage:
    """What a solver reads off its solution."""

    #: From the inlet to the outlet, with a section at every station.
    profile: AxialValues
    #: Sections at the points of a quadrature rule along the passage, and its weights in metres.
    samples: AxialValues
    weights: Array
    heat_flow: float
    max_wall_temperature: float


def measure_passage(flow: PassageFlow, inflow: Inflow, passage: Passage, measures: Measures) -> Measures:
    """Add the overall quantities, the stations and the profile to measures that have their boundaries."""
    case, profile = flow.case, passage.profile
    span = temperature_span(profile, inflow.temperature) * flow.heated
    quantities = _flow_quantities(case, inflow, passage)
    if span:
        quantities |= _heat_quantities(flow, inflow, passage, span, measures)
        isothermal = _isothermal_wall(flow) is not None
        measures.definitions |= transfer.definitions(transfer.LOG_MEAN if isothermal else transfer.MEAN_DIFFERENCE)
    quantities = finite(quantities)
    measures.quantities = quantities | _groups(flow, inflow, passage, quantities) | measures.quantities
    add_groups(flow.conditions, measures, flow.diameter, 8 * inflow.velocity / flow.diameter)
    measures.singular |= _singular(flow, profile, span)
    add_stations(case, flow.diameter, profile, span, measures)
    measures.outlet_temperatures["inlet"] = float(profile.bulk_temperature[-1])
    ends = [measures.boundaries[name]["mean_pressure"] for name in ("inlet", "outlet")]
    measures.driving_pressures.setdefault("inlet", ends[0] - ends[1])
    return measures


def add_wall_transfer(measures: Measures) -> None:
    """Where a passage has one wall, that wall's coefficient is the overall one."""
    for own, overall in (("heat_transfer_coefficient",) * 2, ("nusselt", "nusselt_overall")):
        if overall in measures.quantities and "wall" in measures.boundaries:
            measures.boundaries["wall"][own] = measures.quantities[overall]
            measures.singular |= {("wall", own)} if (None, overall) in measures.singular else set()


def _groups(flow: PassageFlow, inflow: Inflow, passage: Passage, quantities: dict[str, float]) -> dict[str, float]:
    """Richardson's ΔT is the wall's over the inlet's where the wall sets it, and else the mean over the bulk's."""
    groups = {}
    if flow.conditions.buoyant:
        wall, bulk = passage.samples.wall_temperature, passage.samples.bulk_temperature
        fluid = inflow.temperature if flow.held else bulk
        means = [np.average(values, weights=passage.weights) for values in (np.abs(wall - fluid), (wall + fluid) / 2)]
        groups["richardson"] = flow.richardson(*means)
    if isinstance(flow.shape, Coil):
        curvature, state = flow.diameter / flow.shape.coil_diameter, comparisons.conditions(flow.case, quantities)
        groups["dean"] = inflow.reynolds * math.sqrt(curvature)
        groups["critical_reynolds"] = regime.critical_reynolds(state)
        if state.index is not None and coil.M_TABLE[0][0] <= state.index <= 1 and not state.turbulent:
            groups["m_number"] = coil.m_number(inflow.reynolds, curvature, state.index)
    return groups


def _flow_quantities(case: Case, inflow: Inflow, passage: Passage) -> dict[str, float]:
    shape, profile = case.passage, passage.profile
    drop = profile.pressure[0] - profile.pressure[-1]
    return {
        "reynolds": inflow.reynolds,
        "prandtl": inflow.prandtl,
        "mass_flow": inflow.mass_flow,
        "pressure_drop": drop,
        "friction_factor": friction_factor(drop, inflow, shape.hydraulic_diameter, shape.length),
        "pumping_power": drop * inflow.mass_flow / inflow.density,
        "heat_flow": passage.heat_flow,
        "outlet_temperature": profile.bulk_temperature[-1],
        "max_wall_temperature": passage.max_wall_temperature,
    }


def friction_factor(drop: float, inflow: Inflow, diameter: float, length: float) -> float:
    """Darcy's, or NaN while nothing flows."""
    dynamic = inflow.density * inflow.velocity**2 / 2
    return drop * diameter / (length * dynamic) if dynamic else math.nan


def nusselt_factor(case: Case, temperature: Array | float) -> Array:
    """D/k, on the conductivity that the report asks for."""
    return np.asarray(case.passage.hydraulic_diameter / transfer.basis_of(case, case.coolant).conductivity(temperature))


def _isothermal_wall(flow: PassageFlow) -> float | None:
    """The temperature of the heated walls where they are wetted, if that is one number."""
    first, *others = [wall.temperature for wall in flow.walls.values() if wall.heats] or [None]
    alike = all(other == first for other in others)
    return first if isinstance(first, float) and alike and not flow.conditions.solids else None


def _heat_quantities(
    flow: PassageFlow, inflow: Inflow, passage: Passage, span: float, measures: Measures
) -> dict[str, float]:
    """Over the heated walls. Each of two gets its own coefficient too, and they have no mean if they are opposed."""
    samples, held = passage.samples, _isothermal_wall(flow)
    inlet, outlet = inflow.temperature, float(passage.profile.bulk_temperature[-1])
    factor = float(nusselt_factor(flow.case, (inlet + outlet) / 2))
    areas = passage.weights * (samples.heated_area if samples.walls else flow.shape.perimeter)
    area = float(areas.sum()) if samples.walls else flow.wall_area
    weights, flux = areas / area, passage.heat_flow / area
    difference = samples.wall_temperature - samples.bulk_temperature
    wall = held or float(weights @ samples.wall_temperature)
    log_mean = transfer.log_mean(wall - inlet, wall - outlet, span)
    heats = []
    for name in samples.heated if len(samples.walls) > 1 else ():
        own = samples.walls[name]
        shares, excess = passage.weights * own.area, own.temperature - samples.bulk_temperature
        heats.append(float(shares @ own.heat_flux))
        coefficient = float(ratio(heats[-1] / shares.sum(), log_mean if held else np.average(excess, 0, shares), span))
        measures.boundaries[name] |= finite({"heat_transfer_coefficient": coefficient, "nusselt": coefficient * factor})
    if transfer.opposed(heats):
        measures.scales["heat_flow"] = max(map(abs, heats))  # the net flow may be zero
        return {}
    coefficient = float(ratio(flux, log_mean if held else float(weights @ difference), span))
    return {
        "heat_transfer_coefficient": coefficient,
        "nusselt_overall": coefficient * factor,
        "nusselt_mean": float(weights @ ratio(samples.heat_flux, difference, span)) * factor,
        "nusselt_log_mean": float(ratio(flux, log_mean, span)) * factor,
        "nusselt_inlet_referenced": float(ratio(flux, wall - inlet, span)) * factor,
    }


def _singular(flow: PassageFlow, profile: AxialValues, span: float) -> set[Key]:
    """The numbers that feel the inlet corner, or divide by a temperature difference that has died away."""
    keys: set[Key] = {(None, "nusselt_mean"), ("inlet", "max_temperature")}
    isothermal = _isothermal_wall(flow) is not None
    walls = {name: wall.temperature for name, wall in profile.walls.items()} or {"wall": profile.wall_temperature}
    cooled = [name for name, temperature in walls.items() if span and temperature.argmax() == 0 and not isothermal]
    keys |= {(name, "max_temperature") for name in cooled}
    if max(walls, key=lambda name: walls[name].max()) in cooled:
        keys.add((None, "max_wall_temperature"))
    if flow.inlet.uniform:
        keys |= {(None, name) for name in OF_THE_DROP}
        keys |= {(place, name) for place in ("inlet", *walls) for name in (*FORCES, "mean_pressure")}
    if isothermal and abs(profile.wall_temperature[-1] - profile.bulk_temperature[-1]) < FADED * span:
        keys |= {(None, name) for name in ("nusselt_overall", "nusselt_log_mean", "heat_transfer_coefficient")}
        keys |= {(place, name) for place in walls for name in ("nusselt", "heat_transfer_coefficient")}
    return keys
