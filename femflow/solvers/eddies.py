"""The fields that k-ω SST reads beside its unknowns, on any mesh: the walls' distance, and what enters."""

from __future__ import annotations

import contextlib
import functools
import math
from collections.abc import Callable, Iterable, Iterator

from mpi4py import MPI  # noqa: F401

import numpy as np
import ufl

from femflow.arrays import Array, Indices
from femflow.geometry.frames import Expr
from femflow.geometry.scales import friction_guess
from femflow.geometry.wall_distance import wall_distances
from femflow.physics.boundaries import InletCondition
from femflow.physics.terms.turbulence import DISTANCE, ENTERING, LN_OFFSET, LN_READING, MEANS, OMEGA, K, switches
from femflow.physics.turbulence.sst_constants import BETA, BETA_STAR, KAPPA
from femflow.solvers import integral_forms, weak_forms
from femflow.solvers.algebra.blocks import matrix_diagonal
from femflow.solvers.discretisation import Discretisation
from femflow.solvers.nodal_means import Neighbourhoods, VertexMeans

#: With the wall law and without: the real wall, where ω is infinite, lies this share of a cell's height behind the
#: mesh's. Much nearer, the first cell could not follow ω's fall from there.
OFFSET = {True: 0.4, False: 0.2}
#: Of a uniform inlet, and of a first guess: the mixing length over the hydraulic diameter.
_MIXING_LENGTH = 0.07
#: In offsets: the distance from the real wall that takes in the first two layers of cells.
_BESIDE = 7.0
#: Near a wall, k falls as this power of 1/ω.
_SUBLAYER_DECAY = 1.6


class Eddies:
    """Of a problem with k-ω SST. Every method is collective."""

    def __init__(self, problem: Discretisation) -> None:
        self._problem, conditions, constraints = problem, problem.conditions, problem.constraints
        on_wall = constraints.no_slip & constraints.in_fluid
        for name, nodes in problem.nodes_on.items():
            on_wall[nodes] |= conditions.type_of(name) == "wall"
        distance, height = wall_distances(problem.T.space, problem.points, problem.domain.fluid_cells, on_wall)
        self.on_wall, self.offset = on_wall, OFFSET[conditions.wall_law] * height
        self._distance = distance + self.offset
        problem.nodal(DISTANCE.symbol)[:], problem.nodal(LN_OFFSET.symbol)[:] = distance, np.log(self.offset)
        #: The nodes at which ω has the sublayer's value.
        self._held = np.flatnonzero(on_wall & (not conditions.wall_law)).astype(np.int32)
        problem.unknowns[OMEGA].fixed[self._held] = True
        self._means, self.neighbourhoods = functools.cache(VertexMeans), Neighbourhoods(problem)
        self._thinning, self._holds_means = 1.0, False
        if LN_READING.symbol in problem.symbols:
            area = sum(problem.area(name) for name in problem.nodes_on if name in conditions.walls)
            volumes = problem.T.assemble(problem.form(integral_forms.volume_shares, test="T"))
            share = self.offset * area / problem.comm.allreduce(volumes.sum())
            problem.nodal(LN_READING.symbol)[:] = np.log(self.offset) - _mean_excess(share)
        self._masses = matrix_diagonal(problem.kernels.bind(_masses, spaces=[problem.T.space] * 2))

    def load(self, speed: float, length: float) -> None:
        """For a flow of this mean speed and hydraulic diameter."""
        conditions, problem = self._problem.conditions, self._problem
        coolant, T = conditions.coolant, conditions.reference
        self._reynolds = coolant.density(T) * speed * length / coolant.apparent_viscosity(T, 8 * speed / length)
        self.friction_velocity, self._length = speed * math.sqrt(friction_guess(self._reynolds) / 8), length
        self._rate = speed / length
        shear_rate = self.friction_velocity**2 * self._reynolds / (speed * length)
        self._thinning = coolant.apparent_viscosity(T, shear_rate) / coolant.viscosity(T)
        for name, values in zip((K, OMEGA), self._guess(), strict=True):
            if ENTERING[name].symbol in problem.symbols:  # an inlet's face has no openings
                problem.nodal(ENTERING[name].symbol)[:] = values

    def _sublayer(self, nodes: Indices | slice = slice(None)) -> Array:
        """ω where viscosity rules."""
        viscosity = self._thinning * self._problem.nodal("viscosity")[nodes] / self._problem.nodal("density")[nodes]
        return 6 * viscosity / (BETA[0] * self._distance[nodes] ** 2)

    def _near_walls(self, k: Array | float, omega: Array | float, nodes: Indices | slice = slice(None)) -> list[Array]:
        """The unknowns, given k and ω away from the walls."""
        whole = omega + self._sublayer(nodes)
        return [k * (omega / whole) ** _SUBLAYER_DECAY, np.log(whole)]

    def _guess(self) -> list[Array]:
        """The logarithmic layer, up to the mixing length of a pipe's core."""
        mixing_length = np.minimum(KAPPA * self._distance, _MIXING_LENGTH * self._length)
        scale = self.friction_velocity / math.sqrt(BETA_STAR)
        return self._near_walls(scale * self.friction_velocity, scale / mixing_length)

    def speeds(self) -> Array:
        """A first guess at the speed, by Reichardt's law of the wall."""
        y = self.friction_velocity * self._distance * 6 / (BETA[0] * self._distance**2 * self._sublayer())
        return self.friction_velocity * (
            np.log1p(KAPPA * y) / KAPPA + 7.8 * (1 - np.exp(-y / 11) - y / 11 * np.exp(-y / 3))
        )

    def start(self) -> None:
        """Put in a first guess at k and ω."""
        for name, values in zip((K, OMEGA), self._guess(), strict=True):
            self._problem.unknowns[name].values[:] = values * self._problem.constraints.in_fluid

    def admit_uniform(self, name: str, inlet: InletCondition, speed: float, diameter: float) -> None:
        """By default with the intensity of a pipe's core, 0.16 Re^(−1/8), and its mixing length."""
        coolant, T = self._problem.conditions.coolants[inlet.coolant], inlet.mean_temperature
        viscosity = coolant.apparent_viscosity(T, 8 * speed / diameter) / coolant.density(T)
        intensity = inlet.given.turbulence_intensity or 0.16 * (speed * diameter / viscosity) ** -0.125
        k, ratio = 1.5 * (intensity * speed) ** 2, inlet.given.viscosity_ratio
        omega = k / (ratio * viscosity) if ratio else math.sqrt(k) / (BETA_STAR**0.25 * _MIXING_LENGTH * diameter)
        self.admit(name, self._near_walls(k, omega, self._problem.nodes_on[name]))

    def admit(self, name: str, values: list[Array]) -> None:
        """The unknowns, at this rank's nodes of an inlet."""
        for unknown, own in zip((K, OMEGA), values, strict=True):
            self._problem.nodal(ENTERING[unknown].symbol)[self._problem.nodes_on[name]] = own

    def fit_to_walls(self) -> None:
        """Raise a coarser mesh's ω to the wall law's beside the walls, to which this mesh comes nearer."""
        k, ln_omega = (self._problem.unknowns[name].values for name in (K, OMEGA))
        np.maximum(k, 0, out=k)
        layer = np.hypot(self._sublayer(), np.sqrt(k) / (BETA_STAR**0.25 * KAPPA * self._distance))
        np.maximum(ln_omega, np.log(layer), out=ln_omega, where=self._distance < _BESIDE * self.offset)

    def bound(self) -> None:
        """Keep the eddies of a wild iterate from growing far beyond their distance from the wall, or a pipe's."""
        k, ln_omega = (self._problem.unknowns[name].values for name in (K, OMEGA))
        least = np.log(np.sqrt(np.maximum(k, 1e-300)) / (self._distance + _MIXING_LENGTH * self._length))
        np.maximum(ln_omega, least, out=ln_omega, where=self._problem.constraints.in_fluid)

    def inertia(self, name: str, short: bool = False) -> Array:
        """For each of an unknown's own entries: the diagonal of a step as long as the flow takes to pass its width.

        For the velocity, k and ω it is no longer than the eddies' life. A `short` one goes from node to node.
        """
        problem, owned = self._problem, len(self._masses)
        if name == "p":
            return np.zeros(problem.p.owned)
        rate = self._rate + BETA_STAR * np.exp(problem.unknowns[OMEGA].values[:owned]) * (name != "T")
        if short:
            rate = rate + self._crossing_rates()
        capacity = problem.nodal("density")[:owned] * (problem.nodal("heat_capacity")[:owned] if name == "T" else 1)
        return np.repeat(self._masses * capacity * rate, problem.components if name == "u" else 1)

    def _crossing_rates(self) -> Array:
        """At the rank's own nodes: how often in a second the flow passes from one node to the next."""
        problem, around = self._problem, self.neighbourhoods
        metric = problem.nodal("metric").reshape(-1, problem.dim, problem.dim)[problem.domain.owned_cells]
        u = problem.velocity[around.nodes].mean(axis=1)
        return around.mean(np.sqrt(np.einsum("ci,cij,cj->c", u, metric, u)))

    def update(self, names: Iterable[str]) -> None:
        """Follow the unknowns, as far as the equations of these read it: ω on the walls, and the means."""
        problem = self._problem
        problem.unknowns[OMEGA].values[self._held] = np.log(self._sublayer(self._held))
        for symbol, write in () if self._holds_means else _MEANS.items():
            if any(problem.kernels.written(weak_forms.reads, name, symbol) for name in names):
                self._means(problem, symbol, write).update()

    @contextlib.contextmanager
    def holding_means(self, names: Iterable[str]) -> Iterator[None]:
        """Update once. Within, further updates leave the means around the vertices as they are."""
        self.update(names)
        self._holds_means = True
        try:
            yield
        finally:
            self._holds_means = False


def _switches(writer: weak_forms.Writer) -> Expr:
    walls = {"distance": writer.symbols[DISTANCE.symbol], "ln_offset": writer.symbols[LN_OFFSET.symbol]}
    return ufl.as_vector(switches(writer.state(), **walls))


#: The symbols that are means around the vertices, each before those that read it.
_MEANS: dict[str, Callable[[weak_forms.Writer], Expr]] = {
    MEANS.symbol: _switches,
    "smooth eddy viscosity": lambda writer: writer.state().eddy_viscosity,
}


def _mean_excess(share: Array) -> Array:
    """The mean of ln(1 + δ/y) across a passage, where δ is this `share` of its volume over its walls' area.

    The offset δ raises a logarithmic profile by so much. Reading the law that much nearer to the wall takes it back.
    """
    return share * np.log1p(1 / share) + np.log1p(share)


def _masses(writer: weak_forms.Writer) -> ufl.Form:
    return writer.over(ufl.TrialFunction(writer.unknown("T").ufl_function_space()) * writer.test("T"))
