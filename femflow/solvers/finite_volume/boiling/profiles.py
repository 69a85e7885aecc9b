"""The void, the quality and the parts of the heat flux along a boiling passage."""

from __future__ import annotations

import numpy as np

from femflow.arrays import Array
from femflow.geometry.graph import length
from femflow.results.measures import Measures
from femflow.solvers.finite_volume.boiling.problem import BoilingProblem, mixing_cup
from femflow.solvers.finite_volume.planes import Planes


def add_profiles(problem: BoilingProblem, measures: Measures, planes: Planes) -> None:
    positions, stations = measures.profile["position"], problem.case.report.stations
    for name, values in _sections(problem, planes).items():
        measures.profile[name] = np.interp(positions, planes.positions, values)
        for number, value in enumerate(np.interp(stations, planes.positions, values).tolist()):
            measures.stations[number][name] = value
    # A station may stand on the front at which boiling starts, so none of them chooses the mesh.
    measures.singular |= {(number, name) for number, values in enumerate(measures.stations) for name in values}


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
