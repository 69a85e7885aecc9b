"""Write an OpenFOAM case, run its tools and read its binary fields."""

from __future__ import annotations

import os
import re
import shutil
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from benchmarks.timing import timed

type Entries = Mapping[str, Any]

_DIMENSIONS = {"U": "0 1 -1 0 0 0 0", "p": "0 2 -2 0 0 0 0", "T": "0 0 0 1 0 0 0"}
_DIMENSIONS |= dict.fromkeys(("p_rgh", "k"), _DIMENSIONS["p"]) | dict.fromkeys(("alphat", "nut"), "0 2 -1 0 0 0 0")
_DIMENSIONS |= {"epsilon": "0 2 -3 0 0 0 0", "omega": "0 0 -1 0 0 0 0"}
#: Of a pressure that is not divided by the density.
PASCALS = "1 -1 -2 0 0 0 0"
ZERO_GRADIENT = {"type": "zeroGradient"}


def fixed(value: object) -> Entries:
    return {"type": "fixedValue", "value": field_values(value)}


def field_values(value: object) -> bytes:
    """One value for all cells or faces, or an array with a scalar or a vector for each."""
    if not isinstance(value, np.ndarray):
        return b"uniform " + _text(value)
    return b"nonuniform List<%b>" % (b"scalar" if value.ndim == 1 else b"vector") + binary_list(value)


def schemes(correction: str, divergence: Entries, time: str = "steadyState") -> Entries:
    """The file fvSchemes: central differences, but for the terms in `divergence`."""
    defaults = {"ddt": time, "grad": "Gauss linear", "laplacian": f"Gauss linear {correction}"}
    defaults |= {"interpolation": "linear", "snGrad": correction}
    central = {f"{kind}Schemes": {"default": scheme} for kind, scheme in defaults.items()}
    return {**central, "divSchemes": {"default": "Gauss linear", **divergence}}


def binary_list(values: NDArray[Any]) -> bytes:
    kind = "<i4" if np.issubdtype(values.dtype, np.integer) else "<f8"
    return b"\n%d\n(%b)\n" % (len(values), np.ascontiguousarray(values, kind).tobytes())


def _text(value: object) -> bytes:
    """A mapping is a dictionary and a tuple or a list is a list, in OpenFOAM's syntax."""
    if isinstance(value, Mapping):
        return b"{\n%b}" % _entries(value)
    if isinstance(value, tuple | list):
        return b"(%b)" % b" ".join(map(_text, value))
    return value if isinstance(value, bytes) else str(value).encode()


def _entries(entries: Entries) -> bytes:
    ends = {key: b"" if isinstance(value, Mapping) else b";" for key, value in entries.items()}
    return b"".join(b"%b %b%b\n" % (key.encode(), _text(value), ends[key]) for key, value in entries.items())


class Foam:
    """A case folder. `cpu` adds up the seconds of the tools run in it."""

    def __init__(self, folder: Path | str) -> None:
        if not shutil.which("simpleFoam"):
            raise SystemExit("The benchmarks need OpenFOAM; on Debian run: apt-get install openfoam")
        self.folder, self.cpu = Path(folder), 0.0

    def write(self, name: str, content: Entries | bytes, kind: str = "dictionary", binary: bool = False) -> None:
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        header = {"version": 2.0, "format": "binary" if binary else "ascii", "class": kind, "object": path.name}
        path.write_bytes(
            _entries({"FoamFile": header}) + (content if isinstance(content, bytes) else _entries(content))
        )

    def field(
        self, time: int, name: str, inside: Any, patches: Entries, binary: bool = False, dimensions: str | None = None
    ) -> None:
        """`name` may start with a region, as in `water/T`. The file must be `binary` if a patch has an array."""
        quantity, listed = Path(name).name, isinstance(inside, np.ndarray)
        content = {"dimensions": f"[{dimensions or _DIMENSIONS[quantity]}]", "internalField": field_values(inside)}
        kind, binary = "volVectorField" if quantity == "U" else "volScalarField", binary or listed
        self.write(f"{time}/{name}", {**content, "boundaryField": patches}, kind, binary)

    def run(
        self, tool: str, start: int = 0, iterations: int = 1, step: float = 1, functions: Entries | None = None
    ) -> None:
        """Iterate from the saved state `start`, and save the last. Options may follow the name of the `tool`."""
        shutil.rmtree(self.folder / str(start) / "uniform", ignore_errors=True)  # it holds the count of steps
        control = {"application": tool.split()[0], "startFrom": "startTime", "startTime": start, "stopAt": "endTime"}
        control |= {
            "endTime": start + iterations * step,
            "deltaT": step,
            "writeControl": "timeStep",
            "writeInterval": iterations,
        }
        control |= {"writeFormat": "binary", "writePrecision": 14, "runTimeModifiable": "false"}
        self.write("system/controlDict", control | ({"functions": functions} if functions else {}))
        home = {"WM_PROJECT_DIR": os.environ.get("WM_PROJECT_DIR", "/usr/share/openfoam")}
        self.cpu += timed(*tool.split(), "-case", self.folder, environment=home).cpu

    def read(self, time: int, name: str, patch: str | None = None) -> NDArray[np.float64]:
        content = (self.folder / str(time) / name).read_bytes()
        start = content.index(b" %b\n" % patch.encode(), content.rindex(b"boundaryField")) if patch else 0
        found = re.compile(rb"nonuniform\s+List<(scalar|vector)>\s*(\d+)\s*\(").search(content, start)
        assert found is not None
        shape = (int(found[2]), 3) if found[1] == b"vector" else (int(found[2]),)
        return np.frombuffer(content, "<f8", int(np.prod(shape)), found.end()).reshape(shape)

    def laminar(
        self, viscosity: float, diffusivity: float, relaxation: float, correction: str, multigrid: Entries, share: float
    ) -> None:
        """Second-order SIMPLEC, then a passive temperature. Each pressure solve gains the factor `share`."""
        self.write("constant/transportProperties", {"transportModel": "Newtonian", "nu": viscosity, "DT": diffusivity})
        self.write("constant/turbulenceProperties", {"simulationType": "laminar"})
        upwind = {f"div(phi,{name})": f"bounded Gauss linearUpwind grad({name})" for name in "UT"}
        self.write("system/fvSchemes", schemes(correction, upwind))
        cycle = {"preconditioner": "GAMG", "smoother": "DIC", "nVcycles": 1, **multigrid}
        krylov = {"solver": "PBiCGStab", "preconditioner": "DILU"}
        solvers = {
            "p": {"solver": "PCG", "preconditioner": cycle, "tolerance": 1e-7, "relTol": share, "maxIter": 100},
            "U": {**krylov, "tolerance": 1e-12, "relTol": 0.1, "maxIter": 50},
            "T": {**krylov, "tolerance": 1e-13, "relTol": 0.01},
        }
        simple = {"consistent": "yes", "nNonOrthogonalCorrectors": 0}
        relaxed = {"equations": {"U": relaxation}}
        self.write("system/fvSolution", {"solvers": solvers, "SIMPLE": simple, "relaxationFactors": relaxed})
