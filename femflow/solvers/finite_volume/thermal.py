"""Put a case's thermal conditions on the walls and the solids."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from femflow.arrays import Array
from femflow.case import AxialTable
from femflow.geometry.domain import Domain
from femflow.geometry.dual import Nodes
from femflow.geometry.graph import Graph
from femflow.geometry.overlap import positions
from femflow.parallel import on_every_rank
from femflow.physics import model
from femflow.physics.conditions import Conditions
from femflow.physics.values import Value, at_nodes
from femflow.solvers.finite_volume import linear
from femflow.solvers.finite_volume.bodies import Bodies
from femflow.solvers.finite_volume.planes import Planes
from femflow.solvers.finite_volume.solid import Conduction
from femflow.solvers.finite_volume.wall_heat import WallHeat
from femflow.solvers.finite_volume.wall_law import Convection, Heating
from femflow.solvers.finite_volume.walls import Surface, Walls


def wall_heat(
    domain: Domain,
    conditions: Conditions,
    planes: Planes | None,
    bodies: Bodies,
    walls: Walls,
    new_system: Callable[[Graph, linear.Options], linear.System],
) -> WallHeat:
    start = conditions.reference
    convection = Convection(conditions.case.coolant, start)
    heat = WallHeat(walls, _heating(domain, conditions, planes, bodies, walls), convection, start)
    if planes and conditions.walls["wall"].isothermal_perimeter and not bodies.solid:
        heat.rings = planes.of(walls.graph)[walls.nodes], len(planes.positions)
    if bodies.solid:
        graph = bodies.solid.graph
        dry = [name for name in conditions.walls if name not in bodies.interfaces]
        outer = Surface(graph, {name: patch for name, patch in bodies.solid.patches.items() if name in dry})
        wetted = np.zeros(len(walls.nodes), dtype=bool)
        for name in sorted(set(bodies.interfaces) & set(walls.entries)):
            wetted[walls.entries[name]] = True
        nodes = positions(graph.region.labels, walls.graph.region.labels[walls.nodes[wetted]])
        materials = []
        for mark, name in enumerate(domain.solids):
            solid, inside = conditions.solids[name], np.unique(graph.region.cells[graph.region.marks == mark])
            source = np.zeros(graph.size)
            source[inside] = _values(solid.heat_source, f"solid.{name}.heat_source", graph, inside, None)
            materials.append((solid.conductivity, source))
        contact = np.flatnonzero(wetted), nodes, walls.area[wetted]
        heating = _heating(domain, conditions, planes, bodies, outer)
        heat.solid = Conduction(new_system(graph, linear.elliptic(graph)), materials, outer, heating, contact, start)
    return heat


def _heating(
    domain: Domain, conditions: Conditions, planes: Planes | None, bodies: Bodies, surface: Surface
) -> Heating:
    heating = Heating.none(len(surface.nodes))
    for name, where in surface.entries.items():
        wall, graph, nodes = conditions.wall(name), surface.graph, surface.nodes[where]
        if name in bodies.interfaces:
            continue
        patches = [body.patches[name] for body in (bodies.fluid, bodies.solid) if body and name in body.patches]
        area = domain.copies * domain.comm.allreduce(sum(patch.area.sum() for patch in patches))
        outside = f"{wall.key}.{'ambient_temperature' if wall.temperature is None else 'temperature'}"
        heating.flux[where] = wall.power / area + _values(wall.heat_flux, f"{wall.key}.heat_flux", graph, nodes, planes)
        heating.outside[where] = _values(wall.surroundings or 0.0, outside, graph, nodes, planes)
        heating.coefficient[where], heating.held[where] = wall.coefficient, wall.temperature is not None
    return heating


def _values(value: Value, key: str, graph: Graph, nodes: Nodes, planes: Planes | None) -> Array | float:
    """A condition's value at these nodes. Collective."""
    if planes and isinstance(value, AxialTable):
        return planes.tabulated(graph, value)[nodes]
    points = np.pad(graph.points.T[nodes], ((0, 0), (0, 3 - graph.dim)))
    return on_every_rank(graph.comm, lambda: at_nodes(value, key, model.Nodes(points, points[:, 0], 0.0, None)))
