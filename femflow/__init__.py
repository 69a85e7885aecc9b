"""Convective heat transfer with nanofluids and non-Newtonian coolants, with an error bar on every number.

The names in `__all__` are the public interface. Each is imported when it is first used, so that looking up a
property does not load DOLFINx.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from femflow.api import Result, load_result, solve
    from femflow.case import (
        Annulus,
        Boundary,
        Case,
        Cavity,
        Channel,
        Coil,
        Fluid,
        Initial,
        Inlet,
        Jacket,
        Mesh,
        Particles,
        Physics,
        Plates,
        Porous,
        Report,
        Rheology,
        Scalar,
        Solid,
        Solver,
        Sweep,
        Time,
        Tube,
        Wall,
        integral,
        load,
        source,
    )
    from femflow.errors import ConvergenceError, InputError
    from femflow.materials import Mixture, conductivity_model, exp, log, sqrt, viscosity_model
    from femflow.results.quantity import Quantity
    from femflow.studies.compare import compare
    from femflow.studies.fit import fit
    from femflow.studies.latent_heat import latent_heat
    from femflow.studies.reduce import reduce
    from femflow.studies.sweep import sweep

__all__ = [
    "Annulus",
    "Boundary",
    "Case",
    "Cavity",
    "Channel",
    "Coil",
    "ConvergenceError",
    "Fluid",
    "Initial",
    "Inlet",
    "InputError",
    "Jacket",
    "Mesh",
    "Mixture",
    "Particles",
    "Physics",
    "Plates",
    "Porous",
    "Quantity",
    "Report",
    "Result",
    "Rheology",
    "Scalar",
    "Solid",
    "Solver",
    "Sweep",
    "Time",
    "Tube",
    "Wall",
    "compare",
    "conductivity_model",
    "exp",
    "fit",
    "integral",
    "latent_heat",
    "load",
    "load_result",
    "log",
    "reduce",
    "solve",
    "source",
    "sqrt",
    "sweep",
    "viscosity_model",
]

#: Where each public name lives, if not in `femflow.case`.
_HOMES = {
    **dict.fromkeys(["Result", "load_result", "solve"], "api"),
    **dict.fromkeys(["ConvergenceError", "InputError"], "errors"),
    **dict.fromkeys(["Mixture", "conductivity_model", "exp", "log", "sqrt", "viscosity_model"], "materials"),
    **{name: f"studies.{name}" for name in ["compare", "fit", "latent_heat", "reduce", "sweep"]},
    "Quantity": "results.quantity",
}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"femflow has no {name!r}")
    return getattr(importlib.import_module(f"femflow.{_HOMES.get(name, 'case')}"), name)


def __dir__() -> list[str]:
    return list(__all__)
