"""What a converged problem reports for each boundary, and its balances, warnings and fields."""

from __future__ import annotations

import numpy as np
from dolfinx import fem

from femflow.arrays import Array
from femflow.geometry import overlap
from femflow.geometry.graph import Graph, Patch, dot, length
from femflow.physics.turbulence.wall_functions import HIGHEST_Y_PLUS, LOWEST_PRANDTL, SUBLAYER_EDGE
from femflow.results.fields import Fields
from femflow.results.measures import Measures
from femflow.results.totals import add_balances
from femflow.solvers.finite_volume.courant import MOST_CAUTION
from femflow.solvers.finite_volume.problem import Problem

#: A warning about y⁺ needs this share of the wetted area. Every stagnation point has a low y⁺.
_NOTABLE_AREA = 0.2
#: A wall node this far inside the sublayer shifts the wall enough to lower the friction by a twentieth.
_LOWEST_Y_PLUS = SUBLAYER_EDGE / 2


def add_totals(problem: Problem, measures: Measures) -> None:
    """Fill in the boundaries, y⁺, the balances, the temperature range and the sizes."""
    graph, state, domain = problem.graph, problem.state, problem.domain
    leaving = problem.energy.leaving(state)
    for name in dict.fromkeys([*problem.case.conditions(), *problem.bodies.interfaces]):
        measures.boundaries[name] = _boundary(problem, name, leaving)
    solid = problem.wall_heat.solid
    released = graph.total(problem.energy.friction(state)) + (solid.graph.total(solid.source) if solid else 0.0)
    measures.interfaces = problem.bodies.interfaces
    outer = {name: values for name, values in measures.boundaries.items() if name not in measures.interfaces}
    add_balances(measures, outer, [domain.copies * released])
    temperatures = np.concatenate([state.temperature, problem.wall_heat.temperature])
    low, high = problem.temperature_bounds
    extremes = np.clip([-graph.largest(-temperatures), graph.largest(temperatures)], low, high)
    measures.temperature_range = (float(extremes[0]), float(extremes[1]))
    measures.warnings += [*_backflow(problem), *_wall_functions(problem, measures)]
    if state.caution > 1:
        measures.warnings.append(
            "the flow settled only with added upwinding, which smears shear layers and raises friction and heat "
            f"transfer (level {state.caution} of {MOST_CAUTION}); it may be unsteady, or the mesh too coarse"
        )
    measures.planar = graph.dim == 2 and not domain.frame.revolved
    measures.cells = domain.cell_count
    measures.unknowns = graph.comm.allreduce(
        sum(values[..., : graph.owned].size for values in state.unknowns.values()) + (solid.graph.owned if solid else 0)
    )
    measures.fields = lambda: fields(problem)


def boundary_pressure(problem: Problem, name: str) -> Array:
    """On a patch of the fluid. An inlet's nodes stand for half a cell, and the rest of its drop is their reaction."""
    patch = problem.bodies.fluid.patches[name]
    pressure = problem.state.pressure[patch.nodes]
    if problem.type_of(name) == "inlet":
        return pressure - dot(problem.momentum.reaction[:, patch.nodes], patch.vector) / dot(patch.vector, patch.vector)
    return pressure


def _boundary(problem: Problem, name: str, leaving: Array) -> dict[str, float]:
    graph, copies = problem.graph, problem.domain.copies
    area, temperature, heat, mass, force = np.zeros(0), np.zeros(0), 0.0, 0.0, np.zeros(3)
    pressure = 0.0
    if patch := problem.bodies.fluid.patches.get(name):
        area, nodal = patch.area, boundary_pressure(problem, name)
        temperature, heat, mass, shear = _wetted(problem, name, patch, leaving)
        pressure, force[: graph.dim] = float(nodal @ area), patch.vector @ nodal + shear
    solid = problem.wall_heat.solid
    dry = problem.bodies.solid.patches.get(name) if problem.bodies.solid else None
    if solid and dry and name not in problem.bodies.interfaces:
        area, temperature = np.append(area, dry.area), np.append(temperature, solid.temperature[dry.nodes])
        heat += solid.heat_flow[solid.outer.entries.get(name, slice(0))].sum()
    sums = graph.comm.allreduce(np.array([area.sum(), heat, mass, temperature @ area, pressure, *force]))
    values = dict(zip(("area", "heat_flow", "mass_flow"), copies * sums[:3], strict=True))
    if sums[0] > 0:  # the axis has none
        values |= {"max_temperature": graph.largest(temperature), "mean_temperature": sums[3] / sums[0]}
    if patch and (dry is None or name in problem.bodies.interfaces):
        force = (
            copies * sums[5:] * [1, copies == 1 and not problem.domain.frame.revolved, 1]
        )  # the other half's cancels
        values |= {"mean_pressure": sums[4] / sums[0], "force_x": force[0], "force_y": force[1], "force_z": force[2]}
    if values["mass_flow"]:  # fluid that returns has the mean of what leaves, so the net flows give the same
        enthalpy = values["heat_flow"] / values["mass_flow"]
        values["bulk_temperature"] = float(problem.case.coolant.temperature_at(enthalpy, problem.conditions.reference))
    if name in problem.walls.entries:
        values |= _y_plus(problem, problem.walls.entries[name])
    return values


def _wetted(problem: Problem, name: str, patch: Patch, leaving: Array) -> tuple[Array, float, float, Array | float]:
    """The temperatures on a patch of the fluid, the heat and the mass that enter, and the force of shear on it."""
    state, kind = problem.state, problem.type_of(name)
    temperature = state.temperature[patch.nodes]
    if kind == "wall":
        entries, heat = problem.walls.entries[name], problem.wall_heat
        shear = problem.walls.shear(state)[:, entries] @ patch.area
        return heat.temperature[entries], float(heat.flux[entries] @ patch.area), 0.0, shear
    if kind == "inlet":
        given, mass = problem.inflows[name].temperature, problem.supplies[name].sum()
        enthalpy = problem.case.coolant.enthalpy(given, problem.case.reference_temperature)
        return np.full(len(patch.nodes), given), mass * enthalpy, mass, 0.0
    if kind == "outlet":
        outflow = _outflow(problem, patch)
        return temperature, float(-outflow @ leaving[patch.nodes]), -outflow.sum(), 0.0
    return temperature, 0.0, 0.0, 0.0


def _outflow(problem: Problem, patch: Patch) -> Array:
    """A node between two outlets is shared by area."""
    area = np.zeros(problem.graph.size)
    for outlet in problem.patches("outlet").values():
        area[outlet.nodes] += outlet.area
    return problem.state.outflow[patch.nodes] * patch.area / area[patch.nodes]


def _y_plus(problem: Problem, entries: slice) -> dict[str, float]:
    y_plus, area = problem.walls.y_plus(problem.state)[entries], problem.walls.area[entries]
    weighted, total = problem.graph.comm.allreduce(np.array([y_plus @ area, area.sum()]))
    graph = problem.graph
    return {"y_plus": weighted / total, "min_y_plus": -graph.largest(-y_plus), "max_y_plus": graph.largest(y_plus)}


def _backflow(problem: Problem) -> list[str]:
    warnings = []
    for name, patch in problem.patches("outlet").items():
        outflow = _outflow(problem, patch)
        returning, leaving = problem.graph.comm.allreduce(np.maximum([-outflow, outflow], 0).sum(1))
        if returning > 1e-4 * leaving:
            warnings.append(
                f"{100 * returning / max(leaving, returning):.3g} % of the flow turns back in through {name}; "
                "move the outlet further downstream"
            )
    return warnings


def _wall_functions(problem: Problem, measures: Measures) -> list[str]:
    """Add y⁺ to the overall quantities, and say where the wall functions do not hold."""
    graph, state, walls = problem.graph, problem.state, problem.walls
    if not walls.entries:
        return []
    found = _y_plus(problem, slice(None))
    measures.quantities |= found
    measures.singular |= {(None, name) for name in found}
    y_plus, warnings = walls.y_plus(state), []
    sums = graph.comm.allreduce(np.array([y_plus < _LOWEST_Y_PLUS, y_plus > HIGHEST_Y_PLUS, y_plus > 0]) @ walls.area)
    faults = [
        f"below {_LOWEST_Y_PLUS:.1f} on {{}}, where wall functions give too little friction; they need thicker "
        "cells on the walls or a higher Reynolds number",
        f"above {HIGHEST_Y_PLUS:g} on {{}}, which may be beyond the logarithmic layer; use thinner cells on the walls",
    ]
    for share, fault in zip(sums[:2] / sums[2], faults, strict=True):
        if share > _NOTABLE_AREA:
            where = f"{100 * share:.0f} % of the wetted wall (its mean is {found['y_plus']:.3g})"
            warnings.append(f"y+ is {fault.format(where)}")
    prandtl = -graph.largest(-state.viscosity * state.heat_capacity / state.conductivity)
    if prandtl < LOWEST_PRANDTL:
        warnings.append(
            f"the thermal wall function holds for Prandtl numbers above {LOWEST_PRANDTL}, not {prandtl:.2g}"
        )
    return warnings


def fields(problem: Problem) -> Fields:
    """On the domain's mesh. In a solid only the temperature is not zero; a wall has its own temperature."""
    graph, state, walls, heat = problem.graph, problem.state, problem.walls, problem.wall_heat
    area = np.maximum(walls.at_nodes(walls.area), 1e-300)
    on_walls = {"y_plus": walls.y_plus(state), "wall_shear": length(walls.shear(state)), "heat_flux": heat.flux}
    nodal = {name: walls.at_nodes(values * walls.area) / area for name, values in on_walls.items()}
    temperature = np.where(walls.touching, walls.at_nodes(heat.temperature * walls.area) / area, state.temperature)
    values = {name: values for name, values in state.unknowns.items() if name != "enthalpy"}
    values |= {"eddy_viscosity": state.eddy_viscosity, **nodal}
    functions = {name: as_function(problem, (graph, array)) for name, array in values.items()}
    solid = [(heat.solid.graph, heat.solid.temperature)] if heat.solid else []
    return Fields({"temperature": as_function(problem, (graph, temperature), *solid)} | functions)


def as_function(problem: Problem, *parts: tuple[Graph, Array]) -> fem.Function:
    """A linear function with the values at the own nodes of each graph. Collective."""
    domain, shape = problem.domain, parts[0][1].shape[:-1]
    space = fem.functionspace(domain.mesh, ("Lagrange", 1, shape) if shape else ("Lagrange", 1))
    function = fem.Function(space)
    array = function.x.array.reshape(-1, *shape)
    labels = np.zeros(len(array), dtype=np.intp)
    labels[space.dofmap.list] = overlap.input_labels(domain)[overlap.cell_vertices(domain)]
    for graph, values in parts:
        own = slice(graph.owned)
        known = np.concatenate(domain.comm.allgather(graph.region.labels[own]))
        _, here, there = np.intersect1d(labels, known, return_indices=True)
        array[here] = np.concatenate(domain.comm.allgather(values.T[own]))[there]
    return function
