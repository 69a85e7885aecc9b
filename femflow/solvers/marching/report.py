"""The numbers of a result, read off a row of cross-sections."""

from __future__ import annotations

import numpy as np

from femflow.arrays import Array
from femflow.case import Plates
from femflow.geometry.families.axial_steps import AxialSteps
from femflow.physics.inflow import Inflow
from femflow.physics.model import Nodes
from femflow.physics.terms.entropy import HEAT, omits_entropy
from femflow.physics.values import at_nodes
from femflow.results import transfer
from femflow.results.measures import Measures
from femflow.results.own_physics import add_integrals, add_scalar
from femflow.results.passage import (
    Passage,
    add_wall_transfer,
    measure_passage,
    nusselt_factor,
)
from femflow.results.stations import AxialValues, ScalarValues
from femflow.results.totals import FORCES, add_balances
from femflow.solvers.marching.series import SectionSeries

#: Every mesh reports its profile at the same positions: this many in a unit of the axial coordinate.
_PROFILE_DENSITY = 12


def measure(series: SectionSeries, steps: AxialSteps, inflow: Inflow) -> Measures:
    """All but the fields."""
    flow, heat = series.section.flow, series.carried["T"]
    stations = np.minimum(flow.case.report.stations, flow.shape.length)
    profile = _sections(series, np.unique(np.concatenate([stations, *steps.positions(_PROFILE_DENSITY)])))
    weighted = np.flatnonzero(series.weights)
    samples, span = _sections(series, series.position[weighted]), temperature_range(series)
    hottest = float(np.clip(flow.reference + _hottest_wall(series, profile.position), *span))
    passage = Passage(profile, samples, series.weights[weighted], heat.flows["wall"] / flow.share, hottest)
    measures = Measures(
        boundaries=_boundaries(series, passage, span), temperature_range=span, warnings=list(series.warnings)
    )
    measures.planar, measures.cells, measures.unknowns = isinstance(flow.shape, Plates), series.cells, series.unknowns
    add_balances(measures, measures.boundaries, np.divide(heat.released, flow.share).tolist(), series.released_mass)
    for name in series.section.model.scalars:
        own = series.carried[name]
        flows = {boundary: value / flow.share for boundary, value in own.flows.items()}
        add_scalar(
            measures,
            flow.conditions,
            name,
            flows,
            np.divide(own.released, flow.share).tolist(),
            float(np.abs(own.values).max()),
        )
    add_integrals(measures, flow.conditions, {name: both / flow.share for name, both in series.integrals.items()})
    if HEAT in measures.own and series.cell_ends is None and not omits_entropy(flow.conditions):
        measures.own[HEAT] += _entropy_along(series, passage)
    measures.driving_pressures["inlet"] = profile.pressure[0] + series.head
    measure_passage(flow, inflow, passage, measures)
    _blank_unresolved(measures, series)
    if series.developed:
        _make_developed(measures, series)
    add_wall_transfer(measures)
    return measures


def _entropy_along(series: SectionSeries, passage: Passage) -> float:
    """What conduction along the passage generates, which a section does not see, from the bulk temperature's slope."""
    flow, bulk = series.section.flow, passage.samples.bulk_temperature
    fluid = flow.coolant.properties(np.clip(bulk, *flow.coolant.limits))
    slope = passage.samples.heat_flux * flow.shape.perimeter / (flow.inflow.mass_flow * fluid.heat_capacity)
    return float(passage.weights @ (fluid.conductivity * (slope / bulk) ** 2)) * flow.shape.flow_area


def _blank_unresolved(measures: Measures, series: SectionSeries) -> None:
    flow, profile = series.section.flow, measures.profile
    names = {"heat_transfer_coefficient", "nusselt", *(f"sherwood_{name}" for name in series.carried)} & set(profile)
    names |= {"heat_flux"} if flow.wall.temperature is not None else set()
    names |= {"wall_shear"} if flow.inlet.uniform else set()
    for name in names:
        profile[name] = np.where(profile["position"] < series.unresolved, np.nan, profile[name])


def _make_developed(measures: Measures, series: SectionSeries) -> None:
    """There is no inlet corner, and the coefficient is the section's own."""
    measures.singular = {key for key in measures.singular if key[1] == "heat_flux"}
    if (coefficient := series.coefficient) is None:
        return
    flow, profile = series.section.flow, measures.profile
    mean = (flow.reference + measures.quantities["outlet_temperature"]) / 2
    nusselt = coefficient * float(nusselt_factor(flow.case, mean))
    measures.quantities |= {
        "heat_transfer_coefficient": coefficient,
        "nusselt_overall": nusselt,
        "nusselt_mean": nusselt,
    }
    measures.definitions["nusselt_overall"] = transfer.MEAN_DIFFERENCE
    profile["heat_transfer_coefficient"] = np.full_like(profile["position"], coefficient)
    profile["nusselt"] = profile["heat_transfer_coefficient"] * nusselt_factor(flow.case, profile["bulk_temperature"])
    for station in measures.stations:
        station["heat_transfer_coefficient"] = coefficient
        station["nusselt"] = coefficient * float(nusselt_factor(flow.case, station["bulk_temperature"]))


def _sections(series: SectionSeries, positions: Array) -> AxialValues:
    section, flow, at, heat = series.section, series.section.flow, series.at(positions), series.carried["T"]

    def on_wall(name: str) -> Array:
        return at(series.carried[name].values[:, section.wall] @ section.wall_shares)

    wall, flux = flow.reference + on_wall("T"), at(heat.wall_flux)
    if flow.plain_wall and flow.wall.temperature is not None:
        wall[:] = at_nodes(flow.wall.temperature, flow.wall.key, Nodes(np.empty((0, 3)), positions, 0.0, None))
    elif flow.plain_wall and flow.wall.surroundings is None:
        flux[:] = flow.flux_along(positions)
    scalars = {name: series.carried[name] for name in section.model.scalars}
    return AxialValues(
        position=positions,
        bulk_temperature=flow.coolant.temperature_at(at(heat.bulk), flow.reference),
        wall_temperature=wall,
        heat_flux=flux,
        pressure=at(series.mean_pressure - series.mean_pressure[-1]),
        wall_shear=at(series.wall_shear),
        scalars={name: ScalarValues(at(own.bulk), on_wall(name), at(own.wall_flux)) for name, own in scalars.items()},
    )


def _hottest_wall(series: SectionSeries, positions: Array) -> float:
    """The peak rise. It lies between the nodes, so the wall is searched more finely."""
    section = series.section
    rise = section.rule.transfer(section.fine_space)(series.carried["T"].values.T)[section.fine_wall].T
    return float(max(rise.max(), series.at(positions)(rise).max()))


def temperature_range(series: SectionSeries) -> tuple[float, float]:
    """Wiggles in a thin boundary layer are cut off by the maximum principle."""
    conditions, rise = series.section.conditions, series.carried["T"].values
    peak = max(rise.max(), _hottest_wall(series, series.position[-1:]))
    low, high = np.clip(conditions.reference + np.array([rise.min(), peak]), *conditions.temperature_bounds)
    return float(low), float(high)


def _boundaries(series: SectionSeries, passage: Passage, span: tuple[float, float]) -> dict[str, dict[str, float]]:
    section, flow, heat = series.section, series.section.flow, series.carried["T"]
    shape, samples, weights = flow.shape, passage.samples, passage.weights / flow.shape.length
    found = {}
    for name, row, inward in (("inlet", 0, 1), ("outlet", -1, -1)):
        mass_flow, pressure = inward * series.mass_flow[row], passage.profile.pressure[row]
        found[name] = {
            "area": shape.flow_area,
            "heat_flow": heat.flows[name] / flow.share,
            "mass_flow": mass_flow / flow.share,
            "mean_temperature": flow.reference + section.rule.mean(heat.values[row]),
            "max_temperature": float(np.clip(flow.reference + heat.values[row].max(), *span)),
            "mean_pressure": pressure,
            **_force(-inward * pressure * shape.flow_area * flow.line.axes(series.position[row])[0]),
            "bulk_temperature": float(flow.coolant.temperature_at(heat.flows[name] / mass_flow, flow.reference)),
            **{f"bulk_{scalar}": series.carried[scalar].flows[name] / mass_flow for scalar in section.model.scalars},
        }
    found["wall"] = {
        "area": flow.wall_area,
        "heat_flow": passage.heat_flow,
        "mass_flow": 0.0,
        "mean_temperature": weights @ samples.wall_temperature,
        "max_temperature": passage.max_wall_temperature,
        "mean_pressure": weights @ samples.pressure + _wall_pressure(series),
        **_force(series.wall_force / flow.share),
    }
    return found


def _wall_pressure(series: SectionSeries) -> float:
    """Its mean over the section's."""
    section = series.section
    return float(np.average(series.pressure[:, section.wall] @ section.wall_shares, weights=series.weights))


def _force(vector: Array) -> dict[str, float]:
    return dict(zip(FORCES, vector, strict=True))
