"""How large a problem's fields are, and how fast they can change."""

from __future__ import annotations

import math

from mpi4py import MPI

import numpy as np
import ufl

from femflow.arrays import Array
from femflow.solvers import integral_forms, weak_forms
from femflow.solvers.discretisation import Discretisation


def volume_shares(problem: Discretisation) -> Array:
    """Each of the rank's own nodes' share of the fluid's volume. They add up to 1. Collective."""
    shares = problem.T.assemble(problem.form(integral_forms.volume_shares, test="T"))
    return shares / problem.comm.allreduce(shares.sum())


def field_span(problem: Discretisation, name: str) -> float:
    """The largest speed, or the difference between the extremes of T or of a scalar. Collective."""
    values = problem.unknowns[name].values
    ends = np.array([values.max(initial=-np.inf), -values.min(initial=np.inf)])
    problem.comm.Allreduce(MPI.IN_PLACE, ends, MPI.MAX)
    return float(ends.max() if name == "u" else ends.sum())


def stirring_rate(problem: Discretisation) -> float:
    """In 1/s: the shear rate that the moving fluid sees, or the buoyancy frequency if that is higher. Collective."""
    energy, shear, gradient, volume = problem.comm.allreduce(
        problem.tally(problem.form(_rates, test="tally")).sum(axis=0)
    )[:4]
    gravity = math.hypot(*(problem.conditions.gravity or ()))
    return max(math.sqrt(shear / energy) if energy else 0.0, math.sqrt(gravity * math.sqrt(gradient / volume)))


def typical_rate(problem: Discretisation, length: float) -> float:
    """The same, but no less than that of diffusion across this length. Collective."""
    conditions = problem.conditions
    fluid = conditions.coolant.properties(conditions.reference)
    viscosity = conditions.coolant.apparent_viscosity(conditions.reference, 8 * problem.u.floor / length)
    return max(stirring_rate(problem), 10 * min(fluid.diffusivity, viscosity / fluid.density) / length**2)


def _rates(writer: weak_forms.Writer) -> ufl.Form:
    s = writer.state()
    energy, slope = ufl.dot(s.velocity, s.velocity), s.gradient(s.buoyant_density) / s.density
    return writer.over(
        integral_forms.tallied(writer, [energy, energy * s.squared_shear_rate, ufl.dot(slope, slope), 1.0])
    )
