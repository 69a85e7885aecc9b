"""Seeded cases for every laminar method, each with a far more exact answer to hold its error bars against."""

import math
import random

import drawings
import numpy as np
from cavities import cavity

import femflow as ff

KINDS = [
    "passage",
    "march",
    "developed",
    "passage",
    "cavity",
    "mesh",
    "march",
    "developed",
    "passage",
    "cavity",
    "mesh",
]
OBSTACLE = (
    "Disk(2) = {{{x}, {y}, 0, {radius}}}; BooleanDifference(3) = {{Surface{{1}}; Delete;}}{{Surface{{2}}; Delete;}};"
)
BOX = """SetFactory("OpenCASCADE"); Rectangle(1) = {{0, 0, 0, 3, 1}}; {obstacle} e = 1e-3;
Physical Curve("inlet") = Curve In BoundingBox{{-e, -e, -e, e, 1 + e, e}};
Physical Curve("outlet") = Curve In BoundingBox{{3 - e, -e, -e, 3 + e, 1 + e, e}};
Physical Curve("floor") = Curve In BoundingBox{{-e, -e, -e, 3 + e, e, e}};
Physical Curve("roof") = Curve In BoundingBox{{-e, 1 - e, -e, 3 + e, 1 + e, e}};
Physical Curve("pin") = Curve In BoundingBox{{e, e, -e, 3 - e, 1 - e, e}};
Physical Surface("fluid") = {{3}}; Mesh.MeshSizeMax = {size}; Mesh.MeshSizeFromCurvature = 8;
"""


class Dice(random.Random):
    def between(self, low, high):
        """Evenly in the logarithm."""
        return math.exp(self.uniform(math.log(low), math.log(high)))


def passage(dice, least_reynolds, plain=False):
    diameter, reynolds = dice.between(5e-4, 2e-2), dice.between(least_reynolds, 1500)
    length = diameter * dice.between(20, 300)
    shape = dice.choice([{"kind": "tube", "diameter": diameter}, {"kind": "plates", "gap": diameter / 2}][: 2 - plain])
    constant = {"density": 1000, "viscosity": 1e-3, "conductivity": 4 / dice.between(0.7, 50), "heat_capacity": 4000}
    thinning = constant | {"viscosity": None, "rheology": {"index": dice.uniform(0.6, 1.2), "consistency": 1e-3}}
    flux = 30 / diameter * min(1, 0.02 * reynolds * diameter / length)
    walls = [
        {"temperature": 320},
        {"heat_flux": flux},
        {"heat_transfer_coefficient": 5 / diameter, "ambient_temperature": 330},
    ]
    return ff.Case(
        geometry=shape | {"length": length},
        fluid=constant if plain else dice.choice([constant, constant, {"base": "water"}, thinning]),
        inlet={"reynolds": reynolds, "temperature": 300, "profile": dice.choice(["uniform", "developed"])},
        wall=dice.choice(walls),
        report={"stations": sorted(length * dice.between(0.03, 0.9) for _ in range(3))},
    )


def random_flow(seed, folder, kind=None):
    """A case, and a function from its result to the case that gives the truth."""
    dice, kind = Dice(seed), kind or KINDS[seed % len(KINDS)]

    def finer(steps):
        return lambda result: case.updated(
            {"solver.resolution": result.solver["resolution"] + steps, "solver.refine": False}
        )

    def whole(_):
        return case.updated({"solver.method": "full", "solver.resolution": 6, "physics.gravity": None})

    if kind == "passage":
        case = passage(dice, 5)
        if dice.random() < 0.25:
            thickness = case.geometry.hydraulic_diameter * dice.between(0.05, 0.5)
            case = case.updated(
                {"geometry.wall_thickness": thickness, "geometry.wall_conductivity": dice.between(1, 400)}
            )
        return case, finer(3)
    if kind == "march":
        case = passage(dice, 50).updated({"solver.method": "march", "solver.tolerance": 0.005})
        return case, whole
    if kind == "3D":  # gravity without expansion makes a tube a 3D problem, and leaves its flow as it is
        case = passage(dice, 20, plain=True).updated({"fluid.expansion": 0, "physics.gravity": [0, -9.81, 0]})
        case = case.updated({"solver.method": "full", "solver.tolerance": 0.02})
        return case, whole
    if kind == "developed":
        case = passage(dice, 20, plain=True)
        size, length = case.geometry.diameter, case.geometry.length
        coil = {
            "kind": "coil",
            "diameter": size,
            "coil_diameter": (wide := size * dice.between(8, 60)),
            "pitch": 1.5 * size,
        }
        channel = {"kind": "channel", "width": size, "height": size * dice.between(0.25, 1), "length": length}
        shape = dice.choice([coil | {"turns": length / np.pi / wide}, channel])
        case = case.updated({"geometry": shape, "solver.method": "developed", "report.stations": [length / 2]})
        return case, finer(3)
    if kind == "cavity":
        case = cavity(dice.between(1e3, 5e5), dice.uniform(40, 140), dice.between(0.5, 2), dice.between(0.7, 20))
        case = case.updated({"solver.stability": "off"})
        return case, finer(2)
    obstacle = OBSTACLE.format(x=dice.uniform(0.8, 1.5), y=dice.uniform(0.4, 0.6), radius=dice.uniform(0.1, 0.25))
    path = drawings.written(folder, BOX.format(obstacle=obstacle, size=dice.uniform(0.25, 0.4)), f"{seed}.geo")
    heated = dice.choice([{"temperature": 310.0}, {"heat_flux": 2e4}])
    inlet = drawings.INLET | {"velocity": dice.between(1e-3, 3e-2)}
    boundary = {"inlet": inlet, "outlet": drawings.OUTLET, "roof": drawings.WALL, "pin": {"type": "wall", **heated}}
    boundary["floor"] = {"type": "wall", "heat_flux": 3e3}
    solver = {"refine": True, "tolerance": 0.01, "max_unknowns": 20_000, "stability": "off"}
    case = drawings.case_on(path, boundary, solver=solver)
    return case, lambda result: finer(min(4 - result.solver["resolution"], 2))(result).updated(
        {"solver.max_unknowns": 400_000}
    )
