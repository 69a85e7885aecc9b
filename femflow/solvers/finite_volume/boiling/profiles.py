"""The void, the quality and the parts of the heat flux along a boiling passage."""

from __future__ import annotations

import numpy as np

from femflow.arrays import Array
from femflow.geometry.graph import length
from femflow.results.measures import Measures
from femflow.solvers.finite_volume.boiling.problem import BoilingProblem, mixing_cup
from femflow.solvers.finite_volume.planes import Planes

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
