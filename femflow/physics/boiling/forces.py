"""The forces that move bubbles across the flow, on each unit of their volume. The constants are OpenFOAM's."""

from __future__ import annotations

import numpy as np

from femflow.arrays import Array

#: C_TD of Lopez de Bertodano's force of turbulent dispersion, −C_TD ρ k ∇α on each unit of the mixture's volume.
DISPERSION = 1.0


def lift_coefficient(reynolds: Array, eotvos: Array) -> Array:
    """Tomiyama's C_L of the force −C_L ρ u_slip × (∇ × u). The Eötvös number is on the horizontal diameter."""
    deformed = 0.0010422 * eotvos**3 - 0.0159 * eotvos**2 - 0.0204 * eotvos + 0.474
    small = np.minimum(0.288 * np.tanh(0.121 * reynolds), deformed)
    return np.where(eotvos < 4, small, np.where(eotvos < 10.7, deformed, -0.288))


def lift_damping(distance: Array, diameter: Array) -> Array:
    """Shaver and Podowski's 3s² − 2s³ with s = 2y/d − 1: no lift within a radius of the wall, and all beyond d."""
    s = np.clip(2 * distance / diameter - 1, 0, 1)
    return s * s * (3 - 2 * s)


def wall_coefficient(distance: Array, diameter: Array) -> Array:
    """Antal's max(0, −0.01/d + 0.05/y). Times ρ and the squared slip along the wall, it pushes a bubble off."""
    return np.maximum(0.05 / distance - 0.01 / diameter, 0)


def turned_by_lift(slip: Array, spin: Array) -> Array:
    """The u of u = slip + spin·u, which is the balance of drag and lift. The tensor is skew, as [i, j, point].

    However strong the shear, the lift only turns the slip and never lengthens it.
    """
    once = np.einsum("ijn,jn->in", spin, slip)
    twice = np.einsum("ijn,jn->in", spin, once)
    return slip + (once + twice) / (1 + np.einsum("ijn,ijn->n", spin, spin) / 2)
