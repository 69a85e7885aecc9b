"""Two-equation turbulence models and their wall functions, as functions of nodal values."""

from femflow.physics.turbulence.closure import Closure, TurbulentState
from femflow.physics.turbulence.realizable import Realizable
from femflow.physics.turbulence.rng import Rng

__all__ = ["MODELS", "Closure", "TurbulentState"]

MODELS: dict[str, Closure] = {"rng-k-epsilon": Rng(), "realizable-k-epsilon": Realizable()}
