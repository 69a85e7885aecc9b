"""A case's equations on one mesh, with Taylor–Hood elements: the unknowns, the inputs and the compiled forms."""

from __future__ import annotations

import functools
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import Any

from mpi4py import MPI  # noqa: F401

import numpy as np
from dolfinx import fem

from femflow.arrays import Array, Indices
from femflow.errors import InputError
from femflow.geometry.alignment import facets_by_normal
from femflow.geometry.domain import Domain
from femflow.parallel import on_every_rank
from femflow.physics.conditions import Conditions
from femflow.physics.model import Input, Kind, Nodal, Nodes, Property, Regional, Remembered, Statement, Supplied
from femflow.physics.properties import PARTICLES, NodalProperties
from femflow.physics.terms import state_all
from femflow.physics.values import as_input
from femflow.solvers import integral_forms, weak_forms
from femflow.solvers.algebra.blocks import Unknown
from femflow.solvers.algebra.kernels import Kernels
from femflow.solvers.constraints import Constraints
from femflow.solvers.remembered import remember, remembered_symbols
from femflow.solvers.symbols import symbols_of, time_symbols
from femflow.solvers.weak_forms import Recipe, Scheme


class Discretisation:
    """The unknowns are u, p, T and the scalars. T is the rise above the reference temperature.

    All but the pressure share their nodes. `put_in` loads the numbers of any conditions that it `accepts`.
    """

    def __init__(
        self, domain: Domain, conditions: Conditions, scheme: Scheme, degree: int, unsteady: bool = False
    ) -> None:
        mesh = domain.mesh
        self.domain, self.comm, self.conditions, self.degree = domain, domain.comm, conditions, degree
        self.dim, self.components = mesh.topology.dim, 3 if domain.centre_line else mesh.geometry.dim
        self._facing: dict[str, list[Indices] | None] = {}
        self._stated = conditions, self._state(conditions)
        self.model, self._inputs = self._stated[1].model(), self._stated[1].inputs
        self._structure = self._structure_of(conditions)
        elements = {"u": (degree, (self.components,)), "p": (max(degree - 1, 1),), "T": (degree,)}
        spaces = {name: fem.functionspace(mesh, ("P", *element)) for name, element in elements.items()}
        self.unknowns = {name: Unknown(fem.Function(spaces.get(name, spaces["T"]))) for name in self.model.unknowns}
        self.u, self.p, self.T = (self.unknowns[name] for name in "upT")
        self.velocity = self.u.values.reshape(-1, self.components)
        self.symbols = symbols_of(self.model, self._inputs, domain, self.unknowns) | scheme.symbols(self.unknowns)
        self.symbols |= time_symbols(self.model, self.unknowns) if unsteady else {}
        self.recipe = Recipe(self.model, scheme, 2 * degree + 1, unsteady=unsteady)
        self.symbols |= remembered_symbols(self.model, domain, self.u.space, self.recipe.quadrature_degree)
        self.kernels = Kernels(self.recipe, domain, self.symbols)
        for name, unknown in self.unknowns.items():
            unknown.equation = self.kernels.bind(weak_forms.residual, name, spaces=[unknown.space])
        #: The nodes on each boundary, ghosts included.
        self.nodes_on = {
            name: fem.locate_dofs_topological(self.T.space, self.dim - 1, facets)
            for name, facets in domain.boundaries.items()
        }
        self.constraints = Constraints(domain, self.model, self.unknowns, self.nodes_on, self._facing)
        #: The place in `Conditions.coolants` of the fluid at each node.
        self.coolant_at = np.zeros(len(self.T.values), dtype=np.intp)
        self.strength, self.time = 1.0, 0.0
        self._evaluated: tuple[Conditions | None, float, Array] = None, 0.0, np.empty(0)
        self._fixed_values: dict[str, Array | float] = {}
        #: The forms that have been bound to this mesh.
        self.forms: dict[Hashable, Any] = {}
        self._shares: dict[Hashable, Array] = {}
        self._areas: dict[str, float] = {}

    def _state(self, conditions: Conditions) -> Statement:
        domain = self.domain
        sliding = [name for name in domain.boundaries if conditions.slips(name)]
        self._facing |= {name: facets_by_normal(domain, name) for name in sliding if name not in self._facing}
        slanting = frozenset(name for name in sliding if self._facing[name] is None)
        names = tuple(domain.boundaries), tuple(domain.solids)
        blank = Statement(*names, self.components, domain.frame.revolved, slanting, linear=self.degree == 1)
        return state_all(conditions, blank)

    @property
    def has_slanting_slip(self) -> bool:
        """Whether the fluid slides along a boundary that faces no axis."""
        return any(facets is None for facets in self._facing.values())

    def _statement(self, conditions: Conditions) -> Statement:
        if self._stated[0] is not conditions:
            self._stated = conditions, self._state(conditions)
        return self._stated[1]

    def _structure_of(self, conditions: Conditions) -> object:
        statement = self._statement(conditions)
        fields = [name for name, value in statement.inputs.items() if isinstance(value, Nodal | Regional)]
        return statement.model(), fields, conditions.case.solver.petsc

    def accepts(self, conditions: Conditions) -> bool:
        """Whether these conditions differ from the present ones in their numbers alone."""
        return self._structure_of(conditions) == self._structure

    def stored(self) -> dict[str, Array]:
        """Copies of the nodal values that have a derivative by time, by the names of their `past` symbols."""
        found = {name: self.carried(name) for name in self.model.carried} | {"density": self.nodal("density")}
        found |= {"u": self.u.values} | ({"rise": self.T.values} if "past rise" in self.symbols else {})
        return {name: values.copy() for name, values in found.items()}

    def set_past(self, rate: float, past: Mapping[str, Array], expanding: bool = False) -> None:
        """Make each derivative by time `rate` × (present − past); the density's only if `expanding`."""
        self.set(time_rate=rate, density_time_rate=rate * expanding)
        for name, values in past.items():
            self.nodal(f"past {name}")[:] = values

    @functools.cached_property
    def points(self) -> Array:
        """Of the nodes, in the mesh's own coordinates."""
        return self.T.space.tabulate_dof_coordinates()

    def nodal(self, symbol: str) -> Array:
        """The values of a property or of another field."""
        return self.symbols[symbol].x.array

    def carried(self, unknown: str) -> Array:
        """What a unit of mass carries at each node: the enthalpy, or a scalar."""
        return self.nodal("enthalpy") if unknown == "T" else self.unknowns[unknown].values

    def set(self, **constants: Any) -> None:
        for name, value in constants.items():
            self.symbols[name].value = value

    def put_in(self, conditions: Conditions, speed: float, length: float) -> None:
        """Load every number. `speed` and `length` are typical of the flow."""
        self.conditions, self._inputs = conditions, self._statement(conditions).inputs
        self.set(
            time=self.time,
            reference_temperature=conditions.reference,
            speed=speed,
            fineness=self.domain.fineness,
            nominal_shear_rate=8 * speed / length,
        )
        self.evaluate_inputs()
        self.set_strength(1.0)

    def evaluate_inputs(self) -> None:
        """Give the symbols their values, and find those of the fixed entries. Collective."""
        for name, given in self._inputs.items():
            if name in self.symbols and isinstance(given, Nodal):
                nodes = self._nodes_of(name, given.on)
                self.nodal(name).reshape(len(self.T.values), -1)[nodes] = self.at_nodes(given, nodes)
            elif isinstance(given, Regional):
                self.nodal(name)[:] = given.outside
                cells = np.concatenate([self.domain.regions[region] for region in given.regions])
                self.nodal(name)[self.symbols[name].function_space.dofmap.list[cells, 0]] = given.inside
            elif name in self.symbols and not isinstance(given, Property | Remembered | Supplied):
                self.symbols[name].value = given
        for constraints in self.constraints.of.values():
            for constraint in constraints:
                if constraint.symbol:
                    values = self.at_nodes(self._inputs[constraint.symbol], constraint.nodes)
                    self._fixed_values[constraint.symbol] = values if isinstance(values, float) else np.ravel(values)

    def _nodes_of(self, symbol: str, place: str | None) -> Indices:
        """Those of a boundary or of a solid, or all. A solid may have a boundary's name."""
        terms = (term for equation in self.model.equations for term in equation.terms if term.kind is not Kind.INFLOW)
        if place in self.domain.solids and any(symbol in dict(term.inputs).values() for term in terms):
            return np.unique(self.T.space.dofmap.list[self.domain.solids[place]])
        return np.arange(len(self.T.values), dtype=np.int32) if place is None else self.nodes_on[place]

    def at_nodes(self, given: Input, nodes: Indices) -> Any:
        """An input as one number, or as [node, component] with vectors along the frame's axes. Collective."""
        if not isinstance(given, Nodal):
            return np.tile(given, (len(nodes), 1)) if isinstance(given, tuple) else given
        line, points = self.domain.centre_line, self.coordinates(nodes)
        area = self.whole_area(given.on) if given.on in self.nodes_on else 0.0
        distance = self.domain.axis.distance(points) if self.domain.axis else points[:, 0]
        wanted = Nodes(line.bend(points) if line else points, distance, area, self.coolant_at[nodes], self.time)
        values = on_every_rank(self.comm, lambda: given.at(wanted))
        if not given.components:
            return values if np.isscalar(values) else np.reshape(values, (-1, 1))
        if line:
            return np.einsum("nij,nj->ni", line.axes(points[:, 0]), values)
        if self.components == 2 and self.comm.allreduce(int(np.count_nonzero(values[:, 2]))):
            key = self.conditions.wall(given.on or "").key
            raise InputError(
                f"{key}.velocity: this geometry is solved in the x–y plane, so the third component must be 0"
            )
        return values[:, : self.components]

    def fill_with(self, inlet: str) -> None:
        """Give each scalar everywhere the value with which it enters through an inlet. Collective."""
        nodes = np.arange(len(self.T.values), dtype=np.int32)
        for scalar in self.conditions.case.physics.scalars:
            entering = as_input(self.conditions.entering(scalar, inlet), "physics.scalars", None)
            self.unknowns[scalar.name].values[:, None] = self.at_nodes(entering, nodes)

    def coordinates(self, nodes: Indices) -> Array:
        """Of these nodes: (x, y, z), or (s, y, z) along a centre line."""
        return self.points[nodes]

    def impose(self, names: Iterable[str] | None = None) -> None:
        """Put the fixed values into these unknowns, or into all. An inlet's velocity is left to the flow rate."""
        for name in names or self.unknowns:
            values = self.unknowns[name].values
            for constraint in self.constraints.of[name]:
                if constraint.symbol:
                    values[constraint.entries] = self._fixed_values[constraint.symbol]
            if name == "u" and self.domain.solids:
                self.velocity[self.constraints.in_solid] = 0

    def set_strength(self, strength: float, ramp: float | None = None) -> None:
        """At 0 there is no inertia and no change of any property. `ramp`, by default the same, scales the sources."""
        self.strength = strength
        self.set(strength=strength, ramp=strength if ramp is None else ramp)
        self.update_properties()

    def update_properties(self) -> None:
        """Nothing is done if the unknowns that they follow, the conditions and the strength are as at the last call."""
        conditions, strength, followed = self._evaluated
        now = np.array([self.unknowns[name].values for name in self.model.composition])
        if conditions is not self.conditions or strength != self.strength or not np.array_equal(followed, now):
            self._evaluate(NodalProperties.at)
            self._evaluated = self.conditions, self.strength, now

    def update_slopes(self) -> None:
        self._evaluate(NodalProperties.slopes)

    def prepare_jacobian(self, names: Sequence[str]) -> None:
        """For that of these unknowns."""
        if any(name in self.model.composition for name in names):
            self.update_properties()
            self.update_slopes()
        if "u" in names:
            remember(self.model, self.kernels, self.symbols)

    def steers(self, names: Sequence[str]) -> bool:
        """Whether the Jacobian of these unknowns keeps Newton's steps in bounds by itself."""
        return "u" in names and bool(self.model.remembered)

    def _evaluate(self, values: Callable[..., Mapping[str, Any]]) -> None:
        conditions = self.conditions
        buoyant, several = conditions.gravity is not None, len(conditions.coolants) > 1
        further = {name: given.of for name, given in self._inputs.items() if isinstance(given, Property)}
        particles = self.unknowns[PARTICLES].values if conditions.migrates else None
        for index, (coolant, reference) in enumerate(zip(conditions.coolants, conditions.references, strict=True)):
            here = self.coolant_at == index if several else slice(None)
            rise = self.T.values[here] + (conditions.reference - reference)
            properties = NodalProperties(coolant, reference, self.strength, buoyant, further)
            for name, found in values(properties, rise, particles).items():
                self.symbols[name].x.array[here] = found

    def depends_on(self, unknown: str) -> frozenset[str]:
        return self.kernels.written(weak_forms.dependencies, unknown, self.conditions.properties_vary)

    def coupled_groups(self) -> list[tuple[str, ...]]:
        """The unknowns that must be solved together, in an order in which each group reads only earlier ones."""
        names = [name for name in self.unknowns if name != "T" or self.conditions.thermal]
        reads = {name: {name, *self.depends_on(name)} & set(names) for name in names}
        for through in names:
            reads = {name: read | reads[through] if through in read else read for name, read in reads.items()}
        groups = {tuple(other for other in names if other in reads[name] and name in reads[other]) for name in names}
        return sorted(groups, key=lambda group: (len(reads[group[0]]), names.index(group[0])))

    def form(self, write: Any, *arguments: Hashable, test: str | None = None, on: str | None = None) -> Any:
        """A linear form for the unknown `test`, or a functional. `on` is for one that names no boundary."""
        key = write, arguments, on
        if key not in self.forms:
            spaces = [self.symbols["tally" if test == "tally" else f"unknown {test}"].function_space] if test else []
            facets = None if on is None else {0: self.facets_of(on)}
            self.forms[key] = self.kernels.bind(write, *arguments, spaces=spaces, facets=facets)
        return self.forms[key]

    def facets_of(self, boundary: str) -> Indices:
        """The (cell, facet) pairs of a boundary, flattened."""
        return self.kernels.facets[self.model.boundaries.index(boundary)]

    def tally(self, form: fem.Form) -> Array:
        """The integrals of a form that has several, by cell of this rank: [cell, integral]."""
        by_cell = np.zeros_like(self.nodal("tally"))
        fem.assemble_vector(by_cell, form)
        return by_cell.reshape(-1, *self.symbols["tally"].ufl_shape)

    def area_shares(self, boundary: str) -> Array:
        """Each of the rank's own nodes' share of a boundary's area. Collective."""
        if (boundary, "T") not in self._shares:
            shares = self.T.assemble(self.form(integral_forms.area_shares, test="T", on=boundary))
            self._shares[boundary, "T"], self._areas[boundary] = shares.copy(), self.comm.allreduce(shares.sum())
        return self._shares[boundary, "T"]

    def normal_shares(self, boundary: str) -> Array:
        """The same along the outward normal, as [node, component]. Collective."""
        if (boundary, "u") not in self._shares:
            shares = self.u.assemble(self.form(integral_forms.normal_shares, test="u", on=boundary))
            self._shares[boundary, "u"] = shares.reshape(-1, self.components).copy()
        return self._shares[boundary, "u"]

    def area(self, boundary: str) -> float:
        """Of a boundary, as far as the mesh covers it. Collective."""
        self.area_shares(boundary)
        return self._areas[boundary]

    def whole_area(self, boundary: str) -> float:
        """Of a boundary in the whole geometry. Collective."""
        return self.domain.copies * self.area(boundary)

    def inflow_terms(self, unknown: str, boundary: str) -> Array:
        """What the terms of an equation let in through a boundary, at each of the rank's own entries. Collective."""
        own, number = self.unknowns[unknown], self.model.boundaries.index(boundary)
        if all(term.on != boundary for term in self.model[unknown].of_kind(Kind.INFLOW)):
            return np.zeros(own.owned)
        if (unknown, number) not in self.forms:
            facets = {number: self.kernels.facets[number]}
            form = self.kernels.bind(weak_forms.residual, unknown, spaces=[own.space], cells={}, facets=facets)
            self.forms[unknown, number] = form
        return -own.assemble(self.forms[unknown, number])

    def released(self, unknown: str) -> float:
        """What the sources of the energy or of a scalar make in the mesh. Collective."""
        form = self.form(integral_forms.sources, unknown)
        return 0.0 if form is None else float(self.comm.allreduce(fem.assemble_scalar(form)))

    def integrals(self) -> dict[str, Array]:
        """Each of the model's integrals over the mesh, with that of its magnitude. Collective."""
        found: dict[str, Array] = {}
        for place in (None, *self.model.boundaries):
            if names := self.model.integrals_on(place):
                by_cell = self.tally(self.form(integral_forms.integrals, place, test="tally", on=place))
                found |= dict(
                    zip(names, self.comm.allreduce(by_cell.sum(axis=0))[: 2 * len(names)].reshape(-1, 2), strict=True)
                )
        return {name: found[name] for name, _ in self.model.integrals}

    def require_finite_sources(self) -> None:
        """Name a user's source that has no value at the present state. Collective."""
        sources = self.conditions.case.physics.sources
        for equation in self.model.equations:
            own, unknown = [s.name for s in sources if s.equation == equation.name], self.unknowns[equation.unknown]
            if own and not np.isfinite(self.comm.allreduce(unknown.assemble(unknown.equation).sum())):
                raise InputError(
                    f"physics.sources: {' or '.join(own)} has no finite value somewhere in the fluid; look for a "
                    "division by zero, an overflow, or the root or the logarithm of a negative number"
                )

    @property
    def unknown_count(self) -> int:
        maps = [unknown.space.dofmap for unknown in self.unknowns.values()]
        return sum(dofmap.index_map.size_global * dofmap.index_map_bs for dofmap in maps)
