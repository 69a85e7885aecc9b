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
_DIMENSIONS |= {"p_rgh": _DIMENSIONS["p"], "alphat": "0 2 -1 0 0 0 0"}
ZERO_GRADIENT = {"type": "zeroGradient"}


def fixed(value: object) -> Entries:
    return {"type": "fixedValue", "value": b"uniform " + _text(value)}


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

    def field(self, time: int, name: str, inside: Any, patches: Entries, binary: bool = False) -> None:
        """`inside` is one value, or an array of vectors. The file is `binary` if a patch has such a list."""
        listed = isinstance(inside, np.ndarray)
        values = b"nonuniform List<vector>" + binary_list(inside) if listed else b"uniform " + _text(inside)
        content = {"dimensions": f"[{_DIMENSIONS[name]}]", "internalField": values, "boundaryField": patches}
        self.write(f"{time}/{name}", content, "volVectorField" if name == "U" else "volScalarField", listed or binary)

    def run(
        self, tool: str, start: int = 0, iterations: int = 1, step: float = 1, functions: Entries | None = None
    ) -> None:
        """Iterate from the saved state `start`, and save the last."""
        shutil.rmtree(self.folder / str(start) / "uniform", ignore_errors=True)  # it holds the count of steps
        control = {"application": tool, "startFrom": "startTime", "startTime": start, "stopAt": "endTime"}
        control |= {
            "endTime": start + iterations * step,
            "deltaT": step,
            "writeControl": "timeStep",
            "writeInterval": iterations,
        }
        control |= {"writeFormat": "binary", "writePrecision": 14, "runTimeModifiable": "false"}
        self.write("system/controlDict", control | ({"functions": functions} if functions else {}))
        home = {"WM_PROJECT_DIR": os.environ.get("WM_PROJECT_DIR", "/usr/share/openfoam")}
        self.cpu += timed(tool, "-case", self.folder, environment=home).cpu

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
        defaults = {"ddt": "steadyState", "grad": "Gauss linear", "laplacian": f"Gauss linear {correction}"}
        defaults |= {"interpolation": "linear", "snGrad": correction}
        schemes = {f"{kind}Schemes": {"default": scheme} for kind, scheme in defaults.items()}
        schemes["divSchemes"] = {"default": "none", "div((nuEff*dev2(T(grad(U)))))": "Gauss linear", **upwind}
        self.write("system/fvSchemes", schemes)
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
