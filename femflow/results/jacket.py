"""What a turbulent run on a jacket reports besides the usual: its hottest point, and the flow through each hole."""

from __future__ import annotations

from collections.abc import Container

from mpi4py import MPI

import numpy as np
from scipy.spatial import KDTree

from femflow.arrays import Array, Mask
from femflow.case import Jacket
from femflow.geometry.jacket import holes
from femflow.results.convergence import Orders
from femflow.results.measures import Measures

#: The first mesh resolves no jet, so it shows no order. Finer ones show more than the first.
JACKET_ORDERS = Orders(1.0, 1.0, 1.0, singular=1.0, lowest=1.0)
_TRANSFER = ("pressure_drop", "pumping_power", "friction_factor", "heat_transfer_coefficient", "nusselt", "hole_")


def add_hottest_point(measures: Measures, comm: MPI.Intracomm, points: Array, temperatures: Array) -> None:
    """Among a rank's points [point, axis] on walls. Of two that are alike, the one with the larger coordinates."""
    hottest = temperatures >= comm.allreduce(temperatures.max(initial=-np.inf), MPI.MAX) - 1e-7
    for axis, value in zip("xyz", max(comm.allreduce(points[hottest].tolist())), strict=True):
        measures.quantities[f"hottest_point_{axis}"] = value
        measures.singular.add((None, f"hottest_point_{axis}"))


def is_above_gasket(jacket: Jacket, heights: Array) -> Mask:
    """Whether they lie in its upper half or higher."""
    return heights > jacket.block_height + jacket.gasket_thickness * 0.499


def add_holes(measures: Measures, comm: MPI.Intracomm, jacket: Jacket, points: Array, flows: Array) -> None:
    """From each of a rank's own points' share of what flows up through the middle of the gasket."""
    centres = holes(jacket)
    nearest = KDTree(centres).query(points[:, :2])[1]
    for number, flow in enumerate(comm.allreduce(np.bincount(nearest, flows, len(centres)).astype(float)), 1):
        measures.quantities[f"hole_{number}_mass_flow"] = flow


def add_least_errors(
    measures: Measures, entering: float, walls: Container[str], of_hottest: float, of_transfer: float = 0.0
) -> None:
    """As shares: of the hottest walls' excess over the `entering` temperature, and of friction and heat transfer."""
    for (place, name), value in measures.items():
        if name == "max_wall_temperature" or (name == "max_temperature" and place in walls):
            measures.least_errors[place, name] = of_hottest * abs(value - entering)
        elif name == "mean_temperature" and place in walls:
            measures.least_errors[place, name] = of_transfer * abs(value - entering)
        elif name.startswith(_TRANSFER):
            measures.least_errors[place, name] = of_transfer * abs(value)
