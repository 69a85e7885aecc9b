"""The void, the quality and the parts of the heat flux along a boiling passage."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from femflow.arrays import Array
from femflow.geometry.graph import length
from femflow.results.measures import Measures
from femflow.solvers.finite_volume.planes import Planes

if TYPE_CHECKING:
    from femflow.solvers.finite_volume.boiling.problem import BoilingProblem

#: At a station, a value below this share of its largest along the passage does not drive refinement.
_SMALL = 0.5


def add_profiles(problem: BoilingProblem, measures: Measures, planes: Planes) -> None:
    positions, stations = measures.profile["position"], problem.case.report.stations
    for name, values in _sections(problem, planes).items():
        measures.profile[name] = np.interp(positions, planes.positions, values)
        scale = np.abs(measures.profile["heat_flux"] if name.endswith("heat_flux") else values).max()
        for number, value in enumerate(np.interp(stations, planes.positions, values).tolist()):
            measures.stations[number][name] = value
            if abs(value) < _SMALL * scale or (name == "void_fraction" and value < 0.05):
                measures.singular.add((number, name))


def mixing_cup(problem: BoilingProblem, planes: Planes) -> tuple[Array, Array, Array]:
    """On each plane: the flow of enthalpy over that of mass, and the mean saturation temperature and latent heat.

    The enthalpy includes what the slipping vapour carries ahead.
    """
    graph, state, saturated, plane = problem.graph, problem.state, problem.mixture.saturated, planes.of(problem.graph)
    own, onward = np.arange(graph.owned), graph.difference(plane)
    last = plane == len(planes.positions) - 1
    flow = np.where(last, state.outflow, graph.around(onward * state.mass_flux))[own]
    ahead = np.where(last, 0.0, graph.around(onward * problem.vapour.latent_heat_flux(state)))[own]
    enthalpy = planes.means(graph, own, problem.energy.leaving(state)[own], flow)
    enthalpy += planes.means(graph, own, ahead, np.ones(graph.owned)) / planes.means(
        graph, own, flow, np.ones(graph.owned)
    )
    enthalpy[0] = 0.0
    boils, latent = (planes.means(graph, own, v[own], flow) for v in (saturated.temperature, saturated.latent_heat))
    return enthalpy, boils, latent


def _sections(problem: BoilingProblem, planes: Planes) -> dict[str, Array]:
    graph, walls, mixture, own = problem.graph, problem.walls, problem.mixture, np.arange(problem.graph.owned)
    area = graph.around(np.abs(graph.difference(planes.of(graph))) * length(graph.area))[own]
    enthalpy, boils, latent = mixing_cup(problem, planes)
    parts = problem.law.parts._asdict().items()
    return {
        "void_fraction": planes.means(graph, own, mixture.void[own], area),
        "equilibrium_quality": (enthalpy - mixture.boiling_enthalpy(boils)) / latent,
        **{f"{name}_heat_flux": planes.means(graph, walls.nodes, part, walls.area) for name, part in parts},
    }
