"""The step that advances the vapour's share x of the mass:

∇·(ρu x + ρ x (1 − x) u_slip) = ∇·((μ_t/Pr_t)∇x) + α (6h/d)(T_l − T_sat)/h_fg,   and q_E/h_fg enters at the walls.

The diffusion is Burns's turbulent dispersion, written in x. Its Schmidt number is the turbulent Prandtl number, so
the diffusion of the mixture's enthalpy carries the latent heat of the dispersed vapour.
"""

from __future__ import annotations

import numpy as np

from femflow.arrays import Array
from femflow.geometry.graph import dot, length
from femflow.physics.boiling import bubbles
from femflow.physics.turbulence.wall_functions import TURBULENT_PRANDTL
from femflow.solvers.finite_volume.boiling.mixture import QUALITY, Mixture
from femflow.solvers.finite_volume.boiling.wall import BoilingWall
from femflow.solvers.finite_volume.linear import System
from femflow.solvers.finite_volume.state import State
from femflow.solvers.finite_volume.transport import Balance
from femflow.solvers.finite_volume.walls import Walls

#: The most by which the void may rise in one step.
_LARGEST_RISE = 0.05
#: Vapour that holds less than this share of the wall's heat need not settle to the full tolerance.
_TRACE = 0.01
#: The wakes disperse the vapour that makes them, and unrelaxed the two oscillate.
_RELAXATION = 0.3


class Vapour:
    """`weight` is that of a unit volume at the reference temperature, and `opening` the outlets' area vectors."""

    def __init__(
        self, system: System, walls: Walls, mixture: Mixture, law: BoilingWall, weight: Array, opening: Array
    ) -> None:
        self.graph, self.walls, self.mixture, self.law = system.graph, walls, mixture, law
        self.weight, self.opening = weight, opening
        self._transport = walls.transport(system)
        self._transport.bounds = (0.0, 1.0)
        #: The vapour's velocity less the liquid's.
        self.slip = np.zeros_like(self.graph.points)
        #: The kinematic viscosity of the bubbles' wakes.
        self.stirring = np.zeros(self.graph.size)
        #: The vapour that each node gains from its wall and from its liquid, in kg/s.
        self.from_wall, self.from_liquid = np.zeros((2, self.graph.size))

    def __call__(self, state: State) -> dict[str, float]:
        graph, walls, mixture, quality = self.graph, self.walls, self.mixture, state.unknowns[QUALITY]
        latent = mixture.saturated.latent_heat
        self.from_wall = walls.at_nodes(self.law.parts.evaporative * walls.area) / latent
        if not graph.total(self.from_wall + quality):
            return {}
        diffusivity = state.conductivity / state.heat_capacity + state.eddy_viscosity / TURBULENT_PRANDTL
        balance = self._transport.balance(quality, state.mass_flux, diffusivity, state.upwinding)
        balance.add(self.from_wall - state.inflow * quality, state.inflow)
        self._exchange(balance, state)
        self._drift(balance, state)
        balance.residual[(quality <= 0) & (balance.residual < 0)] = 0.0  # a skewed cell may ask for less than none

        heat = walls.at_nodes(np.abs(sum(self.law.parts)) * walls.area)
        scale = graph.total(self.from_wall + np.abs(self.from_liquid) + _TRACE * heat / latent)
        residual = graph.total(np.abs(balance.residual)) / (scale or 1.0)
        change = self._transport.correction(balance, balance.inflow / state.courant)
        np.clip(quality + change, 0, mixture.quality_at(np.minimum(mixture.void + _LARGEST_RISE, 0.999)), out=quality)
        return {"vapour": residual}

    def latent_heat_gain(self, state: State) -> Array:
        """What the slipping vapour brings to each node's enthalpy, in watts."""
        return -self.graph.outflow(self.latent_heat_flux(state)) - self.drift_out(state) * self.latent_heat(state)

    def latent_heat_flux(self, state: State) -> Array:
        """What it carries along each edge."""
        (forward, backward), (first, second) = self._drift_along(state), self.graph.at_ends(self.latent_heat(state))
        return forward * first - backward * second

    def latent_heat(self, state: State) -> Array:
        """x (h_v − h_l)."""
        return state.unknowns[QUALITY] * (self.mixture.vapour_enthalpy - self.mixture.liquid_enthalpy)

    def drift_out(self, state: State) -> Array:
        """The slip's flux of vapour through the outlets, over x."""
        rate = np.maximum(dot(self.slip, self.opening), 0) * (state.outflow > 0)
        return rate * state.density * (1 - state.unknowns[QUALITY])

    def _drift_along(self, state: State) -> tuple[Array, Array]:
        """The same along each edge and against it, over the upwind x."""
        graph, room = self.graph, 1 - state.unknowns[QUALITY]
        rate = dot(graph.mean(self.slip), graph.area)
        (first_density, first_room), (second_density, second_room) = graph.at_ends(np.array([state.density, room]))
        return np.maximum(rate, 0) * first_density * second_room, np.maximum(-rate, 0) * second_density * first_room

    def _exchange(self, balance: Balance, state: State) -> None:
        """Condensation in subcooled liquid, and evaporation in superheated. It also sets the slip."""
        graph, mixture, quality = self.graph, self.mixture, state.unknowns[QUALITY]
        liquid, saturated = mixture.liquid, mixture.saturated
        subcooling = saturated.temperature - state.temperature
        diameter = bubbles.diameter(subcooling)
        # The pressure's gradient holds gravity and the flow's own acceleration.
        push = -(graph.gradient(graph.difference(state.pressure)) + self.weight)
        force = length(push) * np.maximum(1 - saturated.vapour_density / state.density, 0)
        speed = bubbles.slip_speed(force, diameter, liquid, saturated.surface_tension)
        self.slip = push * (speed / np.maximum(length(push), 1e-300))

        self.stirring += _RELAXATION * (bubbles.stirring(mixture.void, diameter, speed) - self.stirring)

        rate = bubbles.exchange_coefficient(diameter, speed, liquid) * graph.volume / saturated.latent_heat
        self.from_liquid = -rate * mixture.void * subcooling
        # At a fixed enthalpy more vapour means colder liquid, and in colder liquid the bubbles are smaller.
        cooling = saturated.latent_heat / (liquid.heat_capacity * (1 - quality))
        by_void = np.maximum(subcooling, 0) * state.density / saturated.vapour_density
        balance.add(self.from_liquid, rate * (by_void + mixture.void * cooling))

    def _drift(self, balance: Balance, state: State) -> None:
        graph, quality = self.graph, state.unknowns[QUALITY]
        (forward, backward), leaving = self._drift_along(state), self.drift_out(state)
        first, second = graph.at_ends(quality)
        lost = graph.outflow(forward * first - backward * second) + leaving * quality
        balance.add(-lost, graph.at_first(forward) + graph.at_second(backward) + leaving)
        balance.upper -= backward
        balance.lower -= forward
