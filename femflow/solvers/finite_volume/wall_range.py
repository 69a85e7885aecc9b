"""Warnings about flows that wall functions do not describe on any mesh."""

from __future__ import annotations

import math

import numpy as np

from femflow.arrays import Array
from femflow.solvers.finite_volume.problem import Problem

#: A tube has this friction Reynolds number at Re = 9,600. Below it the logarithmic layer all but vanishes.
_LOWEST_FRICTION_REYNOLDS = 300.0
#: The factor between the viscosities beside the wall and on it that changes the friction by a tenth.
_NOTABLE_RATIO = 2.0
#: Of the wetted area.
_NOTABLE_SHARE = 0.2


def wall_function_doubts(problem: Problem) -> list[str]:
    """Collective."""
    if not problem.walls.entries:
        return []
    remedy = "" if problem.case.physics.boiling else '; physics.turbulence = "k-omega-sst" resolves the wall'
    return [doubt + remedy for doubt in (_low_reynolds(problem), _viscous_wall(problem)) if doubt]


def _low_reynolds(problem: Problem) -> str | None:
    """Re_τ = u* R/ν. The radius R = 2V/A is half the hydraulic diameter of the whole fluid, in any geometry."""
    graph, walls = problem.graph, problem.walls
    radius = 2 * graph.total(graph.volume) / graph.comm.allreduce(walls.area.sum())
    reynolds = radius * _mean(problem, walls.y_plus(problem.state) / walls.distance)
    if reynolds >= _LOWEST_FRICTION_REYNOLDS:
        return None
    return (
        f"the flow is only weakly turbulent: its friction Reynolds number is {reynolds:.3g}, and wall functions need "
        f"{_LOWEST_FRICTION_REYNOLDS:g}, as in a tube at a Reynolds number of 10,000. At 5,000 the friction is 7 % "
        "too low, and the heat transfer up to 14 % too high"
    )


def _viscous_wall(problem: Problem) -> str | None:
    heat = problem.wall_heat
    ratio = heat.convection.viscosity_ratio(problem.state.temperature[problem.walls.nodes], heat.temperature)
    contrast = np.abs(np.log(ratio))
    if _mean(problem, (contrast > math.log(_NOTABLE_RATIO)).astype(float)) <= _NOTABLE_SHARE:
        return None
    return (
        f"the viscosity on the wall differs from that beside it by a factor of up to "
        f"{math.exp(problem.graph.largest(contrast)):.3g}. The heat transfer has Sieder and Tate's correction for "
        "that, but the friction has none: it is too high on a heated wall and too low on a cooled one"
    )


def _mean(problem: Problem, values: Array) -> float:
    """Over the wetted area."""
    area = problem.walls.area
    weighted, total = problem.graph.comm.allreduce(np.array([values @ area, area.sum()]))
    return float(weighted / total)
