"""Steady flow, heat and scalars on any mesh."""

from __future__ import annotations

import functools
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

from mpi4py import MPI  # noqa: F401

import numpy as np
from dolfinx import fem

from femflow.arrays import Array
from femflow.errors import ConvergenceError
from femflow.geometry.domain import Domain
from femflow.physics.conditions import Conditions
from femflow.physics.inflow import Inflow
from femflow.physics.properties import PARTICLES
from femflow.physics.streams import streams_of
from femflow.progress import log
from femflow.results.further_physics import add_bejan, add_fractions
from femflow.results.measures import Measures
from femflow.solvers import integral_forms
from femflow.solvers.algebra.blocks import BlockSystem, Hooks
from femflow.solvers.algebra.continuation import continuation
from femflow.solvers.algebra.newton import newton
from femflow.solvers.checkpoint import Checkpoint
from femflow.solvers.discretisation import Discretisation
from femflow.solvers.finite_element.bodies import FluidBodies
from femflow.solvers.finite_element.inflows import Inflows
from femflow.solvers.finite_element.jacobians import Jacobian, PointwiseJacobian
from femflow.solvers.finite_element.mean_fraction import MeanFraction
from femflow.solvers.finite_element.numerics import Numerics
from femflow.solvers.finite_element.pseudo_time import approach_steady_state
from femflow.solvers.finite_element.rates import typical_rate
from femflow.solvers.finite_element.resuming import SavedState
from femflow.solvers.finite_element.start import conducts_top_heavy
from femflow.solvers.finite_element.turbulent import solve_turbulent
from femflow.solvers.finite_element.wall_checks import require_usable_walls

if TYPE_CHECKING:
    from femflow.solvers.eddies import Eddies

#: With more unknowns than this, each step is announced.
_LONG = 50_000


class FlowProblem(Discretisation):
    """One problem for every geometry. `numerics` has what suits the kind of its mesh."""

    def __init__(self, domain: Domain, conditions: Conditions, numerics: Numerics[FlowProblem]) -> None:
        bodies = FluidBodies(domain, conditions, numerics.connected)
        super().__init__(
            domain,
            bodies.completed(conditions),
            numerics.scheme(conditions),
            numerics.degree,
            numerics.unsteady(conditions),
        )
        self.numerics, self.bodies = numerics, bodies
        bodies.attach(self)
        self.eddies: Eddies | None = None
        if self.model.turbulence:
            from femflow.solvers import eddies  # with SciPy, slow to import

            self.eddies = eddies.Eddies(self)
        numerics.attach(self)
        self.jacobian = (PointwiseJacobian if numerics.pointwise else Jacobian)(self)
        self.inflows = Inflows(self, {name: numerics.inlet(name) for name in conditions.inlets}, bodies.extent)
        self._systems: dict[tuple[tuple[str, ...], bool], BlockSystem] = {}
        self._saved: SavedState | None = None
        #: The share of the nonlinear terms that the present state belongs to.
        self._reached = 1.0
        #: Whether Newton's method alone found the last solution, so that it is the one nearest to the first guess.
        self.kept_branch = True
        #: False once steps in pseudo-time from the first guess have failed, so that they are not taken again.
        self.may_settle = True
        #: Whether the first guess is a solution, of a coarser mesh or from a checkpoint.
        self.started_warm = False
        self.load(conditions)

    def accepts(self, conditions: Conditions) -> bool:
        alike = self.numerics.unsteady(conditions) == self.recipe.unsteady
        alike = alike and streams_of(conditions, self.bodies.regions) == self.bodies.streams
        return alike and super().accepts(self.bodies.completed(conditions))

    def inflows_at(self, conditions: Conditions) -> dict[str, Inflow]:
        return self.inflows.at(conditions)

    def load(self, conditions: Conditions) -> None:
        """Put in every number, and leave the unknowns as they are."""
        conditions = self.bodies.completed(conditions)
        inflows, coolant, reference = self.inflows.at(conditions), conditions.coolant, conditions.reference
        #: The first inlet's hydraulic diameter, or else the fluid's narrowest extent.
        self.length = next((face.diameter for face in self.inflows.faces.values()), None) or self.bodies.extent()[0]
        fluid = coolant.properties(reference)
        speed = max([inflow.velocity for inflow in inflows.values()], default=fluid.diffusivity / self.length)
        self.inflows.forget()
        self.put_in(conditions, speed, self.length)
        self.impose()
        if any(wall.moves or wall.slip_length for wall in conditions.walls.values()):
            speed = max(speed, require_usable_walls(self))
            self.set(speed=speed, nominal_shear_rate=8 * speed / self.length)
        if self.eddies:
            self.eddies.load(speed, self.length)
        self.inflows.admit(inflows)
        if self.eddies:
            self._admit_eddies(self.eddies)
        rate = 8 * speed / self.length
        self.u.floor, self.T.floor = speed, 1e-9
        self.p.floor = fluid.density * speed**2 + coolant.apparent_viscosity(reference, rate) * rate
        for name in self.model.scalars:
            self.unknowns[name].floor = 1e-2 if conditions.migrates and name == PARTICLES else 1e-30
        self.numerics.load()
        self.update_properties()

    def adapt(self, conditions: Conditions) -> None:
        """The last solution is scaled to the new flow rate."""
        before = [inflow.velocity for inflow in self.inflows.current.values()]
        self.load(conditions)
        if before:
            ratio = next(iter(self.inflows.current.values())).velocity / before[0]
            self.u.values[:] *= ratio
            self.p.values[:] *= ratio

    def reset(self, conditions: Conditions, keep_jacobian: bool) -> None:
        """Become what a new problem with these conditions would be."""
        self.state, self.may_settle = np.zeros_like(self.state), True
        self.load(conditions)
        if not keep_jacobian:
            for system in self._systems.values():
                system.outdate()

    def has_one_flow(self) -> bool:
        """Whether buoyancy alone drives it, from the side. A top-heavy fluid has several flows. Call `reset` first."""
        conditions = self.conditions
        return not (conditions.driven or conditions.case.physics.sources or conducts_top_heavy(self))

    def start(self, coarser: FlowProblem | None, checkpoint: Checkpoint | None, level: int) -> None:
        self._saved = SavedState(checkpoint, self, level) if checkpoint else None
        saved = self._saved.read() if self._saved else None
        self.started_warm = coarser is not None or saved is not None
        if self.eddies and not self.started_warm:
            self.eddies.start()
        if saved is None or self.numerics.fitted_to_start:
            self.numerics.first_guess(coarser)
        if saved is not None:
            log.info("Resuming from solver.checkpoint")
            self.state, self._reached = saved

    def update_properties(self) -> None:
        super().update_properties()
        self.inflows.keep_mass_flux()
        self._update_fields(tuple(self.unknowns))

    def _update_fields(self, names: tuple[str, ...]) -> None:
        self.numerics.update()
        if self.eddies:
            self.eddies.update(names)

    def _admit_eddies(self, eddies: Eddies) -> None:
        for name, face in self.inflows.faces.items():
            if (developed := face.developed) is not None:
                eddies.admit(name, developed.turbulence)
            else:
                eddies.admit_uniform(
                    name, self.conditions.inlets[name], self.inflows.current[name].velocity, face.diameter
                )

    @property
    def state(self) -> Array:
        return np.concatenate([unknown.values for unknown in self.unknowns.values()])

    @state.setter
    def state(self, vector: Array) -> None:
        ends = np.cumsum([len(unknown.values) for unknown in self.unknowns.values()])
        for unknown, values in zip(self.unknowns.values(), np.split(vector, ends[:-1]), strict=True):
            unknown.values[:] = values

    def system(self, names: tuple[str, ...]) -> BlockSystem:
        """The equations of these unknowns, which keeps its Jacobian from one solve to the next."""
        key = names, self.conditions.properties_vary
        if key not in self._systems:
            followed = any(name in self.model.composition for name in names)
            mean = (
                MeanFraction(self, names)
                if self.conditions.migrates and PARTICLES in names and self.bodies.closed
                else None
            )
            hooks = Hooks(
                before_residual=self.update_properties if followed else functools.partial(self._update_fields, names),
                before_jacobian=functools.partial(self.prepare_jacobian, names),
                add_to_jacobian=functools.partial(self._complete_jacobian, names, mean),
                after_jacobian=lambda: self._note_jacobian(names),
                complete_correction=mean.complete if mean else lambda step, _: step,
            )
            blocks, pattern = self.jacobian.blocks(names)
            unknowns = [self.unknowns[name] for name in names]
            solver = functools.partial(self.linear_solver, names)
            self._systems[key] = BlockSystem(unknowns, blocks, solver, hooks, pattern)
            self._systems[key].steered = self.steers(names)
        return self._systems[key]

    def _complete_jacobian(self, names: tuple[str, ...], mean: MeanFraction | None, matrix: Any) -> None:
        self.jacobian.complete(names, matrix)
        if mean:
            mean.add_to_jacobian(matrix)
        self.numerics.complete_jacobian(names, matrix)

    def linear_solver(self, names: tuple[str, ...], matrix: Any) -> Any:
        return self.numerics.linear_solver(names, matrix, self.conditions.case.solver.petsc)

    @property
    def systems(self) -> list[BlockSystem]:
        """What is solved, in turn. Where the temperature cannot act on the flow, the flow comes first."""
        return [self.system(names) for names in self.coupled_groups() if "u" not in names or not self._at_rest]

    @property
    def _at_rest(self) -> bool:
        """Whether nothing moves the fluid."""
        conditions = self.conditions
        expands = conditions.case.time and conditions.properties_vary and self.bodies.can_expand
        idle = not (conditions.driven or conditions.buoyant or "momentum" in conditions.extended or expands)
        return idle and ("u", "p") in self.coupled_groups()

    def _note_jacobian(self, names: tuple[str, ...]) -> None:
        if not self.eddies:
            self.note_step(f"A Newton step for {', '.join(names)}")
        elif "u" in names:
            self.note_step("A step for the flow and its turbulence")

    def note_step(self, progress: str) -> None:
        """Tell of a long solve's progress, and save its state."""
        if self.unknown_count > _LONG and not self.time:
            log.info(progress)
        if self._saved:
            self._saved.write(self.state, self._reached)

    def solve(self) -> Measures:
        self.converge()
        if self._saved:
            self._saved.write(self.state, 1.0)
        return self.measures()

    def measures(self) -> Measures:
        """Collective."""
        measures = self.numerics.measures()
        add_fractions(self.conditions, measures)
        add_bejan(self.conditions, measures)
        return measures

    def converge(self) -> None:
        """Newton's method from the present state. Where that fails, continuation and steps in pseudo-time."""
        self.impose_all()
        self.require_finite_sources()
        if self.eddies:
            return solve_turbulent(self)
        start, reached, self.kept_branch = self.state, self._reached, True
        attempts = {"continuation": lambda: continuation(self, self._solve_at)} if self.numerics.may_start_again else {}
        if self.recipe.unsteady and self.numerics.may_start_again and self.may_settle:
            # Without an inlet, continuation often follows a branch of solutions that ends, or that is unstable.
            settling: dict[str, Callable[[], None]] = {"pseudo-time": self.settle}
            attempts = attempts | settling if self.conditions.inlets else settling | attempts
        try:
            if reached == 1:
                self._solve_at(1.0)
            else:
                continuation(self, lambda share: self._solve_at(1 - (1 - reached) * (1 - share)))
        except ConvergenceError as error:
            self._fall_back(start, error, attempts)
        self.bodies.level_pressure()
        self.update_properties()

    def _fall_back(self, start: Array, error: ConvergenceError, attempts: dict[str, Callable[[], None]]) -> None:
        errors, self.kept_branch = {"": error}, False
        for name, attempt in attempts.items():
            log.info(f"Switching to {name}: {[*errors.values()][-1]}")
            self.state = start
            for system in self._systems.values():
                system.outdate()
            try:
                return attempt()
            except ConvergenceError as failure:
                errors[name] = failure
        error = errors.get("continuation", error)  # continuation tells best how far there is a solution
        if self.conditions.migrates and self.conditions.buoyant and self.bodies.closed:
            raise ConvergenceError(
                f"{error}. One cause may be physics.migration, as the particles' own weight stirs or layers "
                "a closed fluid, often more than its heat does: add [time], or lower their fraction or diameter"
            )
        raise error from None

    def settle(self, first_step: float | None = None, near: float | None = None) -> None:
        """Follow the present state in pseudo-time to a steady flow. `first_step` is in seconds."""
        self._reached = 1.0
        self.set_strength(1.0)
        first_step = first_step or 0.5 / typical_rate(self, self.length)
        approach_steady_state(self, self.systems, self.length, first_step, near or self.numerics.near)
        self._solve_at(1.0)

    def impose_all(self) -> None:
        """Put in every value that the conditions fix."""
        if not self.conditions.thermal:
            self.T.values[:] = 0
        if self._at_rest:
            self.u.values[:], self.p.values[:] = 0, 0
        self.impose()
        self.update_properties()

    def _solve_at(self, strength: float) -> None:
        numerics, self._reached = self.numerics, strength
        self.set_strength(*numerics.ramp(strength))
        for system in self.systems:
            if strength == 1:
                numerics.approach(system)
            newton(system, numerics.tolerance if strength == 1 else numerics.rough, numerics.most_jacobians)
            self.update_properties()

    def move_to(self, time: float, rate: float, past: Mapping[str, Array]) -> None:
        """Pose the step in time that ends at `time`. `set_past` explains the rest."""
        conditions, self.time = self.conditions, time
        self.set_past(rate, past, expanding=conditions.properties_vary and self.bodies.can_expand)
        self.set(time=time)
        if any(conditions.formulas()) or any(callable(wall.velocity) for wall in conditions.walls.values()):
            self.load(conditions)
        self.impose_all()

    def as_stored(self, state: Array) -> dict[str, Array]:
        """Take on a state, with no condition imposed on it, and give what `stored` does."""
        self.state = state
        Discretisation.update_properties(self)
        return self.stored()

    def gains(self, unknown: str) -> list[float]:
        """Of the heat or of a scalar: what the sources make and, in a run in time, what storage gives back."""
        if not self.conditions.case.time:
            return [self.released(unknown)]
        return [
            self.released(unknown),
            -self.comm.allreduce(fem.assemble_scalar(self.form(integral_forms.storage, unknown))),
        ]

    def expansion(self) -> float:
        """The mass that the fluid pushes out in a second, as its density falls."""
        if not self.recipe.unsteady or not self.symbols["density_time_rate"].value:
            return 0.0
        fall = (self.nodal("past density") - self.nodal("density"))[: self.T.owned]
        return float(self.symbols["time_rate"].value) * self.comm.allreduce(self.bodies.volumes() @ fall)

    def follow(self, conditions: Conditions, accuracy: float) -> dict[str, float]:
        """The overall quantities once the solution has followed slightly different conditions, with the last Jacobian.

        The correction falls to `accuracy` of what it was, or with 0 to round-off.
        """
        self.load(conditions)
        self.impose_all()
        for system in self.systems:
            newton(system, 1e-12, enough=accuracy)
            self.update_properties()
        self.bodies.level_pressure()
        measures = self.measures()
        return measures.quantities | measures.own

    def destroy(self) -> None:
        """Free the matrices now. Collective."""
        for system in self._systems.values():
            system.destroy()
        self._systems.clear()
