"""OpenFOAM on the turbulent pipe, with the cheapest settings found that reach 3 %: a wedge, and hexahedra in 3D."""

from __future__ import annotations

import math
import tempfile
from dataclasses import dataclass

import numpy as np

from benchmarks.openfoam import ZERO_GRADIENT, Entries, Foam, fixed, schemes
from femflow.solvers.finite_volume.inlets import EnteringFlow

#: The diameter, the density and the mean velocity are 1.
REYNOLDS, LENGTH = 1e5, 60
#: Where the developed part starts.
DEVELOPED = 40
#: femflow's law of the wall, u⁺ = ln(y⁺)/0.41 + 5.2, as u⁺ = ln(E y⁺)/κ.
_LOG_LAW = {"kappa": 0.41, "E": math.exp(0.41 * 5.2), "Cmu": 0.0845}


@dataclass(frozen=True)
class Settings:
    """A mesh, and the iterations on it."""

    along: int
    #: Cells along the radius of a wedge, or across the ring around a square core.
    radial: int
    #: Cells along a side of that core. A wedge has none.
    core: int
    iterations: int
    #: Of a wedge: its largest cell's height over that of the one on the wall. With more than 1, the model is k-ω SST.
    stretching: float = 1.0
    relaxation: float = 0.9

    @property
    def cells(self) -> int:
        return self.along * (self.core * (self.core + 4 * self.radial) if self.core else self.radial)


WEDGE = Settings(along=9, radial=8, core=0, iterations=30)
COARSE = Settings(along=6, radial=2, core=3, iterations=15)
#: Finer than 3 % needs, so that the time is not that of starting up.
FINE = Settings(along=90, radial=5, core=8, iterations=30)


def _boundary(patches: dict[str, tuple[str, list[tuple[int, ...]]]]) -> list[object]:
    return [part for name, (kind, faces) in patches.items() for part in (name, {"type": kind, "faces": faces})]


def _wedge(settings: Settings) -> Entries:
    z = math.tan(math.radians(0.5)) / 2
    patches: dict[str, tuple[str, list[tuple[int, ...]]]] = {
        "inlet": ("patch", [(0, 2, 1, 0)]),
        "outlet": ("patch", [(3, 4, 5, 3)]),
        "wall": ("wall", [(1, 2, 5, 4)]),
        "back": ("wedge", [(0, 1, 4, 3)]),
        "front": ("wedge", [(0, 3, 5, 2)]),
    }
    counts = (settings.radial, 1, settings.along)
    return {
        "vertices": [(x, *corner) for x in (0, LENGTH) for corner in [(0, 0), (0.5, -z), (0.5, z)]],
        "blocks": ["hex", (0, 1, 2, 0, 3, 4, 5, 3), counts, "simpleGrading", (1 / settings.stretching, 1, 1)],
        "boundary": _boundary(patches),
    }


def _o_grid(settings: Settings) -> Entries:
    """The mesh of turbulent.geo, whose polygon has the pipe's area."""
    step = 2 * math.pi / (4 * settings.core)
    radius = math.sqrt(step / math.sin(step)) / 2
    turns = [(1, 0), (0, 1), (-1, 0), (0, -1)]
    blocks = ["hex", (0, 1, 2, 3, 8, 9, 10, 11), (settings.core, settings.core, settings.along)]
    blocks += ["simpleGrading", (1, 1, 1)]
    quads: list[tuple[int, ...]] = [(0, 1, 2, 3)]
    edges: list[object] = []
    wall: list[tuple[int, ...]] = []
    for a in range(4):
        b, angle = (a + 1) % 4, (a + 0.5) * math.pi / 2
        quads.append((a, a + 4, b + 4, b))
        blocks += [
            "hex",
            (*quads[-1], *(node + 8 for node in quads[-1])),
            (settings.radial, settings.core, settings.along),
        ]
        blocks += ["simpleGrading", (1, 1, 1)]
        wall.append((a + 4, b + 4, b + 12, a + 12))
        for x, first in ((0, 4), (LENGTH, 12)):
            edges += ["arc", first + a, first + b, (x, radius * math.cos(angle), radius * math.sin(angle))]
    outlet = [tuple(node + 8 for node in quad) for quad in quads]
    return {
        "vertices": [(x, r * y, r * z) for x in (0, LENGTH) for r in (0.55 * radius, radius) for y, z in turns],
        "blocks": blocks,
        "edges": edges,
        "boundary": _boundary({"inlet": ("patch", quads), "outlet": ("patch", outlet), "wall": ("wall", wall)}),
    }


def _write_physics(foam: Foam, sides: Entries, sst: bool) -> None:
    """With femflow's inlet turbulence and its law of the wall."""
    k, epsilon = EnteringFlow(1, 1, 1 / REYNOLDS, 1).eddies(_LOG_LAW["Cmu"])
    patches = {"inlet": fixed((1, 0, 0)), "outlet": ZERO_GRADIENT, "wall": {"type": "noSlip"}}
    foam.field(0, "U", (1, 0, 0), {**patches, **sides})
    foam.field(0, "p", 0, {"inlet": ZERO_GRADIENT, "outlet": fixed(0), "wall": ZERO_GRADIENT, **sides})
    second = ("omega", epsilon / (0.09 * k), "omega") if sst else ("epsilon", epsilon, "epsilon")
    for name, value, law in (("k", k, "kqR"), second, ("nut", 0, "nutLowRe" if sst else "nutk")):
        ends = {"inlet": fixed(value), "outlet": ZERO_GRADIENT}
        if name == "nut":
            ends = {end: {**fixed(0), "type": "calculated"} for end in ends}
        wall = {**fixed(value), "type": f"{law}WallFunction", **({} if sst else _LOG_LAW)}
        foam.field(0, name, value, {**ends, "wall": wall, **sides})
    foam.write("constant/transportProperties", {"transportModel": "Newtonian", "nu": 1 / REYNOLDS})
    model = {"RASModel": "kOmegaSST" if sst else "RNGkEpsilon", "turbulence": "on"}
    foam.write("constant/turbulenceProperties", {"simulationType": "RAS", "RAS": model})


def _write_numerics(foam: Foam, settings: Settings) -> None:
    """SIMPLEC, of second order for the velocity."""
    convection = {"div(phi,U)": "bounded Gauss linearUpwind grad(U)"}
    convection |= dict.fromkeys(["div(phi,k)", "div(phi,epsilon)", "div(phi,omega)"], "bounded Gauss upwind")
    chosen = schemes("corrected" if settings.core else "uncorrected", convection)
    foam.write("system/fvSchemes", chosen | {"wallDist": {"method": "meshWave"}})
    cycle = {"preconditioner": "GAMG", "smoother": "DIC", "nVcycles": 1, "tolerance": 1e-9, "relTol": 1e-3}
    cycle |= {"nCellsInCoarsestLevel": 100, "directSolveCoarsest": "yes"}
    preconditioner, share = (cycle, 0.2) if settings.cells > 1000 else ("DIC", 0.1)
    solvers = {
        "p": {"solver": "PCG", "preconditioner": preconditioner, "tolerance": 0, "relTol": share},
        '"(U|k|epsilon|omega)"': {"solver": "PBiCGStab", "preconditioner": "DILU", "tolerance": 1e-10, "relTol": 0.1},
    }
    relaxed = {"equations": {'".*"': settings.relaxation}}
    foam.write("system/fvSolution", {"solvers": solvers, "SIMPLE": {"consistent": "yes"}, "relaxationFactors": relaxed})


def solve(settings: Settings) -> tuple[float, float]:
    """CPU seconds, and the friction factor from the pressure drop over the developed part."""
    with tempfile.TemporaryDirectory() as folder:
        foam = Foam(folder)
        foam.write("system/blockMeshDict", _o_grid(settings) if settings.core else _wedge(settings))
        _write_physics(
            foam,
            {} if settings.core else {side: {"type": "wedge"} for side in ("front", "back")},
            settings.stretching > 1,
        )
        _write_numerics(foam, settings)
        foam.run("blockMesh")
        foam.cpu = 0.0
        foam.run("simpleFoam", iterations=settings.iterations)
        pressure = foam.read(settings.iterations, "p")
    # The pressure is even over a developed section, so the mesh's first block stands for all.
    sections = pressure[: settings.along * (settings.core**2 or settings.radial)].reshape(settings.along, -1).mean(1)
    centres = (np.arange(settings.along) + 0.5) * LENGTH / settings.along
    return foam.cpu, 2 * float(np.interp(DEVELOPED, centres, sections)) / (LENGTH - DEVELOPED)
