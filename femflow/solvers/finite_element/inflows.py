"""The velocity on each inlet. It is scaled so that the discrete flow rate is exact."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from femflow.arrays import Array
from femflow.errors import InputError
from femflow.physics.conditions import Conditions
from femflow.physics.inflow import Inflow
from femflow.physics.values import as_input
from femflow.solvers import integral_forms
from femflow.solvers.discretisation import Discretisation
from femflow.solvers.finite_element.numerics import Inlet


class Inflows:
    """Every method is collective. `extent` gives the narrowest and the longest side of the fluid."""

    def __init__(
        self, problem: Discretisation, faces: Mapping[str, Inlet], extent: Callable[[], tuple[float, float]]
    ) -> None:
        self._problem, self.faces, self._extent = problem, faces, extent
        #: What enters under the problem's present conditions.
        self.current: dict[str, Inflow] = {}
        #: For each inlet: ρu at its nodes, and the same for a unit of mass flow.
        self._mass_flux: dict[str, tuple[Array, Array]] = {}
        set_by_walls = np.zeros(problem.velocity.shape, dtype=bool)
        set_by_walls[problem.constraints.in_solid] = True
        for constraint in problem.constraints.of["u"]:
            set_by_walls.ravel()[constraint.entries] |= constraint.symbol is not None
        #: Of each inlet's entries [node, component], those that no wall and no plane of symmetry sets.
        self._free = {name: ~set_by_walls[problem.nodes_on[name]] for name in faces}

    def at(self, conditions: Conditions) -> dict[str, Inflow]:
        length = self._extent()[1] if conditions.iterated else 0.0
        return {name: conditions.inflow(name, face.area, face.diameter, length) for name, face in self.faces.items()}

    def forget(self) -> None:
        self._mass_flux = {}

    def admit(self, inflows: Mapping[str, Inflow]) -> None:
        """Set the inlets for these flows. The walls' velocities must be in place."""
        self.current = {name: self._admit(name, inflow) for name, inflow in inflows.items()}

    def _admit(self, name: str, inflow: Inflow) -> Inflow:
        """Returns the same flow, or with a formula the one that the formula gives."""
        problem, inlet = self._problem, self._problem.conditions.inlets[name]
        nodes, copies, coolant = (
            problem.nodes_on[name],
            problem.domain.copies,
            problem.conditions.coolants[inlet.coolant],
        )
        shape, temperature, free = self.faces[name].profile(inflow.velocity), inflow.temperature, self._free[name]
        if (unit := self._entering(name, shape * free)) <= 0:
            raise InputError(f"every node of {inlet.key} lies on a wall; mesh the inlet more finely")
        flux = np.zeros_like(shape)
        if inlet.varies:
            temperature = problem.at_nodes(as_input(inlet.temperature, f"{inlet.key}.temperature", name), nodes)
        if inlet.speed is not None:
            area, speed = (
                self.faces[name].area,
                problem.at_nodes(as_input(inlet.speed, f"{inlet.key}.velocity", name), nodes),
            )
            velocity = speed * (
                shape * area / (copies * self._entering(name, shape)) if inlet.developed else _directions(shape)
            )
            flux, mean = coolant.density(temperature) * velocity, copies * self._entering(name, velocity) / area
            inflow = self.at(replace(problem.conditions, velocities={name: mean}))[name]
            inflow = replace(inflow, mass_flow=copies * self._entering(name, flux))
        # The profile makes up for what the formula, if there is one, and the walls at the rim leave missing.
        fixed = np.where(free, flux, inflow.density * problem.velocity[nodes])
        flux = free * (flux + shape * (inflow.mass_flow / copies - self._entering(name, fixed)) / unit)
        self._mass_flux[name] = flux, free * shape / unit
        if callable(inlet.temperature) and (rate := self._entering(name, flux)) > 0:
            reference = problem.conditions.references[inlet.coolant]
            enthalpy = self._entering(name, flux * coolant.enthalpy(temperature, reference)) / rate
            inflow = replace(inflow, temperature=float(coolant.temperature_at(enthalpy, reference)))
        return inflow

    def _entering(self, name: str, vectors: Array) -> float:
        """−∫v·n over an inlet, from the values at this rank's nodes of it."""
        problem = self._problem
        own = problem.nodes_on[name] < problem.T.owned
        normals = problem.normal_shares(name)[problem.nodes_on[name][own]]
        return -float(problem.comm.allreduce(np.vdot(vectors[own], normals)))

    def keep_mass_flux(self) -> None:
        """Heat that is conducted up to an inlet changes the density there; the velocity keeps the mass flux."""
        problem = self._problem
        for name, (flux, unit) in self._mass_flux.items():
            nodes = problem.nodes_on[name]
            density = problem.nodal("density")[nodes, None]
            problem.velocity[nodes] = np.where(self._free[name], flux / density, problem.velocity[nodes])
            if problem.conditions.properties_vary:  # between the nodes, ρu is not quite that flux
                leaving, entering, *_ = boundary_totals(problem, name)
                missing = self.current[name].mass_flow / problem.domain.copies - (entering - leaving)
                problem.velocity[nodes] += missing * unit / density


def boundary_totals(problem: Discretisation, name: str) -> Array:
    """The integrals of `integral_forms.boundary_totals` over a boundary. Collective."""
    by_cell = problem.tally(problem.form(integral_forms.boundary_totals, test="tally", on=name))
    used = 3 + len(problem.model.carried)  # the tally may be wider, for other integrals
    return problem.comm.allreduce(by_cell.sum(axis=0)[:used])


def _directions(vectors: Array) -> Array:
    return vectors / np.maximum(np.linalg.norm(vectors, axis=1, keepdims=True), 1e-300)
