"""The typed description of a case."""

from femflow.case.axial import AxialTable
from femflow.case.conditions import Boundary, Inlet, Solid, Wall
from femflow.case.description import Case
from femflow.case.fluid import Fluid, Particles, Rheology
from femflow.case.geometry import Cavity, Jacket, Mesh
from femflow.case.loading import load
from femflow.case.overrides import unit_of
from femflow.case.own_physics import Scalar, integral, source
from femflow.case.passages import Annulus, Channel, Coil, Passage, Plates, Tube
from femflow.case.porous import Porous
from femflow.case.settings import Physics, Report, Solver
from femflow.case.sweep import Sweep
from femflow.case.time import Initial, Time

__all__ = [
    "Annulus",
    "AxialTable",
    "Boundary",
    "Case",
    "Cavity",
    "Channel",
    "Coil",
    "Fluid",
    "Initial",
    "Inlet",
    "Jacket",
    "Mesh",
    "Particles",
    "Passage",
    "Physics",
    "Plates",
    "Porous",
    "Report",
    "Rheology",
    "Scalar",
    "Solid",
    "Solver",
    "Sweep",
    "Time",
    "Tube",
    "Wall",
    "integral",
    "load",
    "source",
    "unit_of",
]
