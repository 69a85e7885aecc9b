"""The fluid and the solids of a domain as two graphs, each with its boundaries."""

from __future__ import annotations

from dataclasses import dataclass

import basix
import numpy as np

from femflow.arrays import Array
from femflow.geometry import overlap
from femflow.geometry.domain import Domain
from femflow.geometry.graph import Graph, Patch
from femflow.geometry.outline import INTERFACE
from femflow.solvers.algebra import jit


@dataclass
class Body:
    graph: Graph
    #: Every boundary that touches the body, on any rank.
    patches: dict[str, Patch]


@dataclass
class Bodies:
    fluid: Body
    #: All the solids together. Their cells are marked with their place in `Domain.solids`.
    solid: Body | None
    #: The boundaries that lie between the two.
    interfaces: list[str]


def split(domain: Domain) -> Bodies:
    weight = _weight(domain)
    graphs = [Graph(overlap.region(domain, domain.fluid_cells, weight))]
    if domain.solids:
        marks = np.zeros(len(overlap.cell_vertices(domain)), dtype=np.intp)
        for number, solid in enumerate(domain.solids.values()):
            marks[solid] = number
        graphs.append(Graph(overlap.region(domain, domain.solid_cells, weight, marks[domain.solid_cells])))
    outsides = [overlap.outer_facets(graph.region.cells, graph.dim) for graph in graphs]
    keys = []
    for i, (graph, (facets, cells)) in enumerate(zip(graphs, outsides, strict=True)):
        own = (facets < graph.owned).any(1)  # the others may be the rim of the overlap
        outsides[i] = facets[own], cells[own]
        keys.append(overlap.fingerprints(graph.region.labels[facets[own]]))
    shared = np.intersect1d(keys[0], keys[1]) if domain.solids else keys[0][:0]

    named, interfaces = {}, []
    for name, listed in domain.boundaries.items():
        found = overlap.fingerprints(overlap.facet_corners(domain, listed))
        named[name] = np.setdiff1d(found, shared)
        if not domain.comm.allreduce(len(named[name])):
            named[name], shared = found, np.setdiff1d(shared, found)
            interfaces.append(name)
    if domain.comm.allreduce(len(shared)):
        named[INTERFACE] = shared
        interfaces.append(INTERFACE)

    bodies = []
    for graph, (facets, cells), outer in zip(graphs, outsides, keys, strict=True):
        rows = {name: np.isin(outer, found) for name, found in named.items()}
        patches = {name: graph.patch(facets[on], cells[on]) for name, on in rows.items()}
        bodies.append(Body(graph, {name: p for name, p in patches.items() if domain.comm.allreduce(len(p.nodes))}))
    return Bodies(bodies[0], bodies[1] if domain.solids else None, interfaces)


def _weight(domain: Domain) -> Array:
    """The frame's weight at the corners of the cells, by the rows of the mesh's geometry."""
    mesh, vertices = domain.mesh, overlap.cell_vertices(domain)
    weight = domain.frame(mesh).weight
    if isinstance(weight, float):
        return np.full(len(mesh.geometry.x), weight)
    values = np.zeros(len(mesh.geometry.x))
    at_corners = jit.expression(weight, basix.geometry(mesh.basix_cell()))
    values[vertices] = at_corners.eval(mesh, np.arange(len(vertices), dtype=np.int32)).reshape(vertices.shape)
    largest = max(domain.comm.allgather(values.max(initial=0.0)))
    return np.where(values > 1e-9 * largest, values, 0.0)  # so that the axis is exactly where it vanishes
