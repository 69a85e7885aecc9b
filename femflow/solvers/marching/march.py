"""Developing flow, solved one cross-section after the other.

Derivatives along the passage are backward differences of second order in the coordinate of `AxialSteps`. They act on
the flows of mass and of enthalpy, so both balances close.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from femflow.arrays import Array
from femflow.case import AxialTable
from femflow.errors import ConvergenceError
from femflow.geometry.families.axial_steps import AxialSteps
from femflow.physics.model import Kind
from femflow.physics.terms.buoyancy import buoyancy
from femflow.physics.terms.heat import viscous_heating
from femflow.solvers.algebra.newton import newton
from femflow.solvers.algebra.polynomials import accumulated, lagrange
from femflow.solvers.marching.developed import develop_flow
from femflow.solvers.marching.section import Section
from femflow.solvers.marching.series import Carried, SectionSeries
from femflow.solvers.marching.system import SectionSystem
from femflow.solvers.method import MarchError

_MOST_HALVINGS = 6
#: The share of the flow that may run backwards: the wiggles in a rectangle's corners stay below it.
_REVERSED = 2e-4
#: Each section's first guess is extrapolated from four others, which can magnify their errors fifteen times. Unless
#: every solve shrinks its error by more than that, round-off grows from section to section up to Newton's tolerance.
#: This is the least reduction before the last step, which adds a factor of four or more.
_CONTRACTION = 0.2
#: These follow the flow and the temperature alone, and are linear in the temperature of a fluid of constant properties.
_PLAIN_SOURCES = (buoyancy.function, viscous_heating.function)


class ReversedFlow(MarchError):
    """Part of the flow runs upstream."""


@dataclass
class _Slice:
    """A solved section."""

    position: float
    t: float
    values: dict[str, Array]
    pressure: Array
    #: At the points of the section's rule: ρu_s, and that times the enthalpy and each scalar.
    mass: Array
    carried: dict[str, Array]
    #: The weights of this slice and of those before it in the derivative by s.
    stencil: Array
    #: For a metre: the pressure's change without and from the fluid's weight, and the force on the wall.
    rates: Array
    #: For a metre: what the wall lets in and what the sources make, of T and each scalar; and each integral.
    gains: dict[str, tuple[float, float]]
    integrals: dict[str, Array]


def march(section: Section, steps: AxialSteps, density: float) -> SectionSeries:
    """With `density` steps in a unit of the axial coordinate. The section must be freshly loaded."""
    marcher = _Marcher(section, steps)
    for positions in steps.positions(density):
        marcher.head = len(marcher.slices) - 1
        for position, t in zip(positions[1:], steps.coordinate(positions[1:]), strict=True):
            marcher.advance(position, t)
    return _series(section, steps, marcher.slices)


class _Marcher:
    def __init__(self, section: Section, steps: AxialSteps) -> None:
        self.section, self.flow, self.steps = section, section.flow, steps
        conditions, groups = section.conditions, section.coupled_groups()
        section.fill_with("inlet")
        section.start_plug()
        section.require_finite_sources()
        if self.flow.inlet.developed:
            develop_flow(section)
        self.slices = [self._slice(0.0, 0.0, np.empty(0), np.zeros(5), {}, {})]
        #: The slice at which the present reach starts. No difference reaches back past it.
        self.head = 0
        #: Each group of unknowns in turn. That of the flow also has the pressure's gradient.
        self._systems = [SectionSystem(section, (*names, "G") if "u" in names else names) for names in groups]
        self._flow = next(system for system in self._systems if "u" in system.names)
        #: The part of that group that the flow carries.
        carried = [name for name in self._flow.names if name in section.model.carried]
        self._carried = SectionSystem(section, carried) if carried else None
        #: The unknowns whose equations have sources, which may change along the passage and need not be linear.
        sourced = {
            e.unknown
            for e in section.model.equations
            if any(t.function not in _PLAIN_SOURCES for t in e.of_kind(Kind.SOURCE))
        }
        reads = (section.depends_on("u") | section.depends_on("p")) & {name for names in groups for name in names}
        #: Whether nothing acts on the flow that changes along the passage, so that it can become developed.
        self._may_settle = reads <= {"u", "p"} and "u" not in sourced and not self.flow.wall.moves
        #: Whether it has, so that only what it carries is still solved for.
        self._settled = self.flow.inlet.developed and self._may_settle
        #: The unknowns whose equations are linear, once the flow is known.
        self._linear = {name for name in section.model.carried if name not in sourced} - (
            {"T"} if conditions.properties_vary else set()
        )

    def _slice(
        self,
        position: float,
        t: float,
        stencil: Array,
        rates: Array,
        gains: dict[str, tuple[float, float]],
        integrals: dict[str, Array],
    ) -> _Slice:
        section = self.section
        values, mass = {name: array.copy() for name, array in section.values.items()}, section.mass_flux()
        carried = {name: mass * section.rule.sample(section.carried(name)) for name in section.model.carried}
        return _Slice(position, t, values, section.pressure(), mass, carried, stencil, rates, gains, integrals)

    def advance(self, position: float, t: float, halvings: int = 0) -> None:
        """Where Newton's method fails, the step is taken in two halves."""
        try:
            self._step(position, t, cautious=halvings > 0)
        except ConvergenceError as error:
            if halvings == _MOST_HALVINGS:
                raise MarchError(f"the march stalls at {position:.3g} m, where {error}") from None
            middle = (self.slices[-1].position + position) / 2
            self.advance(middle, float(self.steps.coordinate(middle)), halvings + 1)
            self.advance(position, t, halvings + 1)
        mass = self.slices[-1].mass
        if self.section.rule.integral(np.minimum(mass, 0)) < -_REVERSED * self.section.mass_flow:
            raise ReversedFlow(f"the flow reverses at {position:.3g} m")
        if self._may_settle and not self._settled and self._has_settled():
            self._settle()

    def _step(self, position: float, t: float, cautious: bool) -> None:
        section = self.section
        past = self.slices[max(self.head, len(self.slices) - (1 if cautious else 3)) :][::-1]
        stencil = _stencil([t, *(old.t for old in past)], [position, *(old.position for old in past)])
        self._load(position, stencil, past)
        self._predict(t, cautious)
        for system in self._systems:
            if system is not self._flow:
                self._solve_carried(system)
            elif not self._settled:
                newton(system, min(self.flow.case.tolerance / 100, 1e-4), 12, needed=_CONTRACTION)
                if self._carried:
                    self._solve_carried(self._carried)
        solved = [name for name in section.model.carried if name != "T" or section.conditions.thermal]
        gains = {name: (section.wall_inflow(name), section.released(name)) for name in solved}
        weight = section.weight_gradient()
        rates = np.array([section.values["G"][0] - weight, weight, *section.wall_force()])
        integrals = section.integrals()
        if len(self.slices) == 1 and self.flow.inlet.uniform:
            # No slip sets in with a jump, which pushes fluid off the wall as fast as the step is short.
            # Carried on by its inertia, that push would wreck the next sections.
            section.velocity[:, 1:], self.head = 0, 1
        self.slices.append(self._slice(position, t, stencil, rates, gains, integrals))

    def _settle(self) -> None:
        """Go on with the exact developed flow.

        The last section's flow still drifts across the passage. Held as it is, that drift would go on moving heat.
        """
        section = self.section
        section.set(rate=0.0)
        section.loads["p"][:] = section.nodal("upstream")[:] = 0
        self._flow.linearised = False
        try:
            newton(self._flow, 1e-11)
            self._settled = True
        except ConvergenceError:
            self._may_settle = False

    def _has_settled(self) -> bool:
        """Whether the flow has kept its shape over the last fifth of the way."""
        last = self.slices[-1]
        if len(self.slices) < 10:
            return False
        earlier = next(old for old in reversed(self.slices[:-3]) if old.position < 0.8 * last.position)
        change = np.abs(last.values["u"] - earlier.values["u"]).max()
        return change < self.flow.case.tolerance / 30 * self.flow.inflow.velocity

    def _solve_carried(self, system: SectionSystem) -> None:
        """In the flow just found, to round-off, so that the balances close."""
        if self._linear.issuperset(system.names):
            system.linearise()
            system.state += system.correction()
        else:
            system.linearised = False
            newton(system, 1e-9)
        self.section.update_properties()

    def _load(self, position: float, stencil: Array, past: list[_Slice]) -> None:
        """Put in the part of each derivative that comes from upstream, and what the wall does here."""
        section, rule, table = self.section, self.section.rule, self.flow.wall.heat_flux
        mass = _combined(stencil[1:], [old.mass for old in past])
        section.loads["p"][:] = -section.pressure_rule.moments(mass)
        for name in section.model.carried:
            level = section.symbols[f"level {name}"].value = rule.integral(past[0].carried[name]) / section.mass_flow
            section.loads[name][:] = rule.moments(
                _combined(stencil[1:], [old.carried[name] for old in past]) - level * mass
            )
        section.nodal("upstream")[:] = _combined(stencil[1:], [old.values["u"] for old in past])
        section.set(rate=stencil[0], carried_rate=stencil[0])
        section.move_to(position)
        if isinstance(table, AxialTable):  # the difference of the heat put in so far, so that its total is exact
            section.set_flux(
                float(stencil @ [accumulated(table, x) for x in [position, *(old.position for old in past)]])
            )

    def _predict(self, t: float, cautious: bool) -> None:
        """Extrapolate from upstream, but not from the first sections of a reach, where the solution is singular."""
        section = self.section
        count = 1 if cautious else min(max((len(self.slices) - self.head) // 2, 1), 4)
        past = self.slices[-count:]
        weights = lagrange([old.t for old in past], t)
        for name, values in section.values.items():
            if name in section.model.carried or not self._settled:
                values[:] = _combined(weights, [old.values[name] for old in past])
        section.impose()


def _stencil(coordinates: list[float], positions: list[float]) -> Array:
    """Weights for ∂/∂s at the first of up to four sections.

    The third-order difference alone makes the secondary flow's swirl grow. Its mean with the second-order one
    is A-stable, and has half the error of that one.
    """
    stencil = lagrange(coordinates, coordinates[0], derivative=True)
    stencil[:3] += lagrange(coordinates[:3], coordinates[0], derivative=True)
    return stencil / (stencil @ np.subtract(positions, positions[0]))


def _combined(weights: Array, arrays: list[Array]) -> Array:
    return (weights @ np.reshape(arrays, (len(arrays), -1))).reshape(arrays[0].shape)


def _integrated(slices: list[_Slice]) -> tuple[Array, Array]:
    """The mean pressure, and the quadrature rule that undoes the march's own differences."""
    pressure, weights = np.zeros(len(slices)), np.zeros(len(slices))
    for row, now in enumerate(slices[1:], 1):
        before = pressure[row - len(now.stencil) + 1 : row][::-1]
        pressure[row] = (now.rates[0] - now.stencil[1:] @ before) / now.stencil[0]
    weights[-1] = 1
    for row in range(len(slices) - 1, 0, -1):
        stencil = slices[row].stencil
        weights[row] /= stencil[0]
        weights[row - len(stencil) + 1 : row] -= weights[row] * stencil[:0:-1]
    weights[0] = 0
    return pressure - pressure[-1], weights


def _series(section: Section, steps: AxialSteps, slices: list[_Slice]) -> SectionSeries:
    flow, rule = section.flow, section.rule
    position = np.array([one.position for one in slices])
    mean_pressure, weights = _integrated(slices)
    rates = np.array([one.rates for one in slices])
    forces = rates[:, 2:] - np.outer(mean_pressure, [0, rule.area * flow.line.curvature, 0])
    mass_flow, wall_shear = np.array([rule.integral(one.mass) for one in slices]), rates[:, 2] / section.perimeter
    wall_shear[0] = wall_shear[1] if flow.inlet.developed else np.nan

    def carried(name: str) -> Carried:
        through = np.array([rule.integral(one.carried[name]) for one in slices])
        gains = np.array([one.gains.get(name, (0.0, 0.0)) for one in slices])
        wall, released = weights @ gains
        values, flux = (
            np.array([one.values[name] for one in slices]),
            np.append(np.nan, gains[1:, 0] / section.perimeter),
        )
        return Carried(
            values, through / mass_flow, flux, {"inlet": through[0], "outlet": -through[-1], "wall": wall}, [released]
        )

    return SectionSeries(
        section,
        position,
        weights,
        velocity=np.array([one.values["u"].reshape(-1, 3) for one in slices]),
        pressure=np.array([one.pressure for one in slices]),
        mass_flow=mass_flow,
        carried={name: carried(name) for name in section.model.carried},
        mean_pressure=mean_pressure,
        head=-float(weights @ rates[:, 1]),
        wall_shear=wall_shear,
        wall_force=weights @ flow.line.rotate(forces, position),
        unknowns=section.unknown_count * (len(slices) - 1),
        cells=section.domain.cell_count * (len(slices) - 1),
        unresolved=position[:5].max(),
        degree=3,
        coordinate=steps.coordinate,
        corners=steps.ends[1:-1],
        integrals={name: weights[1:] @ [one.integrals[name] for one in slices[1:]] for name in slices[-1].integrals},
    )
