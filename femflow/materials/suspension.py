"""One kind of particle in a coolant, with the models chosen for it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from femflow.materials.catalogue import Mixture, Model
from femflow.materials.elementary import Scalar
from femflow.materials.particles import Particle


@dataclass(frozen=True)
class Choice:
    """A model with its parameters set."""

    model: Model
    parameters: Mapping[str, float] = field(default_factory=dict)

    def __call__(self, mix: Mixture) -> Scalar:
        return self.model.function(mix, **self.parameters)


@dataclass(frozen=True)
class Suspension:
    """One kind of particle in a coolant.

    `volume_fraction` is of the whole coolant. `key` is where the case describes these particles.
    """

    particle: Particle
    volume_fraction: float
    conductivity: Choice
    viscosity: Choice
    mass_fraction: float | None = None
    key: str = "fluid.particles"

    def with_model(self, choice: Choice) -> Suspension:
        if choice.model.kind == "conductivity":
            return replace(self, conductivity=choice)
        return replace(self, viscosity=choice)

    @property
    def choices(self) -> tuple[Choice, Choice]:
        return self.conductivity, self.viscosity
