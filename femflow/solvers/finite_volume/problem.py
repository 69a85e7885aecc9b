"""A case on one mesh: its state, and the list of steps that make an iteration."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import ExitStack, closing

import numpy as np

from femflow.arrays import Array, Mask
from femflow.geometry.domain import Domain
from femflow.geometry.graph import Graph, Patch, length
from femflow.physics.conditions import Conditions
from femflow.physics.inflow import Inflow
from femflow.physics.turbulence import MODELS
from femflow.solvers.finite_volume import linear
from femflow.solvers.finite_volume.bodies import split
from femflow.solvers.finite_volume.eddies import KEpsilon, update_strain
from femflow.solvers.finite_volume.energy import Energy
from femflow.solvers.finite_volume.flow import Momentum
from femflow.solvers.finite_volume.inlets import EnteringFlow, InletFace, inward
from femflow.solvers.finite_volume.iteration import Step, iterate
from femflow.solvers.finite_volume.planes import Planes
from femflow.solvers.finite_volume.projection import Projection
from femflow.solvers.finite_volume.properties import Properties
from femflow.solvers.finite_volume.schedule import USUAL
from femflow.solvers.finite_volume.state import State
from femflow.solvers.finite_volume.thermal import wall_heat
from femflow.solvers.finite_volume.upwinding import Upwinding
from femflow.solvers.finite_volume.walls import Walls


class Problem:
    """A further model replaces or adds steps, or replaces `wall_heat.law`, before it calls `solve`."""

    energy_type: type[Energy] = Energy

    def __init__(self, domain: Domain, conditions: Conditions, planes: Planes | None) -> None:
        """`planes` are a passage's, and None on any other mesh."""
        self.domain, self.conditions, self.case, self.planes = domain, conditions, conditions.case, planes
        self.bodies = split(domain)
        self.graph = graph = self.bodies.fluid.graph
        self.gravity = None if conditions.gravity is None else conditions.gravity[: graph.dim]
        #: Of each equation's summed imbalance, over its summed sources.
        self.tolerance = min(max(self.case.tolerance / 50, 1e-9), 1e-3)
        self.schedule = USUAL
        if planes and graph.dim == 3:  # the flat facets of a curved wall are scaled to its true area
            shape, patch = self.case.passage, self.bodies.fluid.patches["wall"]
            patch.area *= shape.perimeter * shape.length / graph.comm.allreduce(patch.area.sum())
        self.closure = MODELS[self.case.physics.turbulence or ""]
        self.state = State(graph)
        self.walls = Walls(graph, self.patches("wall"), self.closure.equilibrium_c_mu)
        self.inflows: dict[str, Inflow] = {}
        #: The area and the hydraulic diameter of each inlet.
        self.inlet_sizes = (
            {"inlet": (self.case.passage.flow_area, self.case.passage.hydraulic_diameter)} if planes else {}
        )
        self._extent = max(graph.largest(along) + graph.largest(-along) for along in graph.points)
        #: The mass flow into each node of each inlet.
        self.supplies: dict[str, Array] = {}
        self._resources = ExitStack()
        entering = self._admit()
        reference = conditions.reference
        opening = np.sum([graph.spread(patch, patch.vector) for patch in self.patches("outlet").values()], axis=0)
        self.projection = Projection(self.new_system(graph, linear.elliptic(graph), self.case.solver.petsc), opening)
        self.momentum = Momentum(self.projection, self.walls, self._on("inlet"), self._normals())
        self.eddies = KEpsilon(self.closure, self.walls, self._on("inlet"))
        self.wall_heat = wall_heat(domain, conditions, planes, self.bodies, self.walls, self.new_system)
        friction = self.case.physics.viscous_heating
        self.energy = self.energy_type(self.wall_heat, entering, self.patches("outlet"), friction)
        self.properties = Properties(self.case.coolant, reference, self.gravity)
        self.temperature_bounds = conditions.temperature_bounds
        self.energy.transport.bounds = self.properties.enthalpy_bounds(self.temperature_bounds)
        #: An iteration updates the properties, and then runs these two sets of steps in their order.
        self.flow_steps: dict[str, Step] = {
            "upwinding": Upwinding(self.walls),
            "flow": self.momentum,
            "turbulence": self.eddies,
        }
        self.heat_steps: dict[str, Step] = {"energy": self.energy}
        self.update_properties: Step = self.properties

    def new_system(
        self, graph: Graph, options: linear.Options, overrides: linear.Options | None = None
    ) -> linear.System:
        return self._resources.enter_context(closing(linear.System(graph, options, overrides)))

    def close(self) -> None:
        """Free the linear solvers. Collective. The state can still be read."""
        self._resources.close()

    def type_of(self, name: str) -> str:
        return "wall" if name in self.bodies.interfaces else self.conditions.type_of(name)

    def inflow(self, conditions: Conditions, name: str) -> Inflow:
        return conditions.inflow(
            name, *self.inlet_sizes[name], self.case.passage.length if self.planes else self._extent
        )

    def patches(self, kind: str) -> dict[str, Patch]:
        """The fluid's boundaries of this type, in the case's order."""
        patches = self.bodies.fluid.patches
        names = dict.fromkeys([*self.case.conditions(), *patches])
        return {name: patches[name] for name in names if name in patches and self.type_of(name) == kind}

    def solve(self, guess: Mapping[str, Array] | None, save: Callable[[State], None] | None) -> int:
        """Iterate from the guess, and now and then `save` the state. Returns the number of iterations."""
        self._start(guess)
        steps = [self.update_properties, *[*self.flow_steps.values()] * self.schedule.flow_steps, self._advance_heat]
        count = iterate(self.graph, self.state, steps, self.tolerance, "the turbulent flow", save, self.schedule)
        self._close_balances()
        return count

    def bulk_temperature(self, enthalpy: Array) -> Array:
        """On each of a passage's planes, from its mixing-cup enthalpy."""
        return self.properties.temperature_at(enthalpy)

    def _advance_heat(self, state: State) -> dict[str, float]:
        state.courant *= self.schedule.flow_steps
        residuals = {name: value for step in self.heat_steps.values() for name, value in step(state).items()}
        state.courant /= self.schedule.flow_steps
        return residuals | {"energy": residuals["energy"] / self.schedule.energy_allowance}

    def _start(self, guess: Mapping[str, Array] | None) -> None:
        """Without a guess: a potential flow that carries the inlets' mean turbulence and enthalpy."""
        graph, state, free = self.graph, self.state, ~self._on("inlet")
        flow = graph.total(state.inflow)
        for values in (state.k, state.epsilon):
            values[free] = graph.total(state.inflow * values) / flow
        state.enthalpy[:] = graph.total(self.energy.entering) / flow
        if guess:
            state.restore(guess, keep=dict.fromkeys(("velocity", "k", "epsilon"), ~free))
            # No step changes the flow through a wall or the pressure on an outlet, so a guess's would stay for good.
            state.pressure[self.projection.outlet] = 0.0
            state.velocity[:, free] = self.momentum.constrain(state.velocity.copy())[:, free]
        self.update_properties(state)
        potential = self.projection.project(state, np.ones(graph.size), 1e-3)
        self.projection.forget()
        state.velocity -= self.momentum.constrain(graph.gradient(potential) / state.density)
        update_strain(graph, state)
        self.eddies.update_viscosity(state)

    def _close_balances(self) -> None:
        """Solve the last linear systems to the end, so that mass and energy balance far inside the tolerance."""
        self.projection.project(self.state, self.momentum.step, 1e-7)
        self.state.courant, self.energy.reduction = np.inf, 1e-6
        for step in (self.update_properties, self.energy, self.update_properties):
            step(self.state)
        self.wall_heat.update(self.state)

    def _on(self, kind: str) -> Mask:
        marks = (self.graph.spread(patch, patch.area) for patch in self.patches(kind).values())
        return sum(marks, np.zeros(self.graph.size)) > 0

    def _admit(self) -> Array:
        """Set the inlets' values, scaled so that each mass flow is exact. Returns the enthalpy that they bring."""
        graph, state, case = self.graph, self.state, self.case
        entering = np.zeros(graph.size)
        for name, patch in self.patches("inlet").items():
            section = InletFace(name, graph, patch, self.walls.touching)
            self.inlet_sizes.setdefault(name, (section.area * self.domain.copies, section.diameter))
            flow = self.inflow(self.conditions, name)
            viscosity = float(case.coolant.viscosity(flow.temperature))
            stream = EnteringFlow(flow.velocity, flow.density, viscosity, section.diameter)
            profile = section.developed if self.conditions.inlets[name].developed else section.uniform
            speed, k, epsilon = profile(stream, self.closure)[:, section.mine]
            supply = flow.density * speed * length(patch.vector)
            factor = flow.mass_flow / self.domain.copies / graph.comm.allreduce(supply.sum())
            state.velocity[:, patch.nodes] = factor * speed * inward(patch)
            state.k[patch.nodes], state.epsilon[patch.nodes] = k, epsilon
            self.inflows[name], self.supplies[name] = flow, factor * supply
            state.inflow[patch.nodes] += factor * supply
            enthalpy = case.coolant.enthalpy(flow.temperature, case.reference_temperature)
            entering[patch.nodes] += factor * supply * enthalpy
        for values in (state.velocity, state.k, state.epsilon):
            graph.share(values)
        return entering

    def _normals(self) -> list[Array]:
        """The directions in which nothing flows: through planes of symmetry, off the axis, and into smooth walls."""
        graph = self.graph
        normals = [graph.spread(patch, inward(patch)) for patch in self.patches("symmetry").values()]
        radial = graph.gradient(graph.region.weight) * (graph.region.weight == 0)
        return [*normals, radial / np.maximum(length(radial), 1e-300), self.walls.normal]
