"""Warnings about models that take a constant from water where the base fluid is not water."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from femflow.errors import InputError
from femflow.materials.catalogue import Mixture
from femflow.materials.liquid import Liquid
from femflow.materials.suspension import Choice

#: Each constant of a `Mixture`: what it is called, its scale and unit in a message, and the key that gives it.
_CONSTANTS = {
    "freezing_temperature": ("freezing temperature", 1, "K", "fluid.freezing_temperature"),
    "molecule_diameter": ("molecule diameter", 1e9, "nm", "fluid.molar_mass"),
}
#: The density, heat capacity and conductivity that people give water, in SI units. 10 % of glycol lies outside.
_WATER = ((940, 1010), (3950, 4400), (0.54, 0.7))


def is_water(base: Liquid, T: float) -> bool:
    """Whether the base fluid is water: by its name or, where it is given by numbers, by their sizes at T."""
    if base.family == "water":
        return True
    return all(low <= value <= high for value, (low, high) in zip(base.properties(T), _WATER, strict=False))


def borrowed_constants(base: Liquid, choice: Choice, mix: Mixture, key: str) -> Iterator[str]:
    """One warning for each of water's constants that this model uses. `key` is where the case has the particles."""
    model, whose = choice.model, base.name or "this fluid"
    for constant, (words, scale, unit, remedy) in _CONSTANTS.items():
        if getattr(base, constant) is None and _depends_on(constant, choice, mix):
            yield (
                f"The {model.title} borrows water's {words}, {getattr(mix, constant) * scale:.5g} {unit}, because "
                f"that of {whose} is not known. Give {remedy}, or choose another model."
            )
    for parameter in model.defaults_of_water:
        if parameter not in choice.parameters:
            yield (
                f"The {model.title} borrows water's {parameter}, {model.parameters[parameter] * 1e9:.3g} nm, for "
                f'{whose}. Write {key}.{model.kind}_model = {{ name = "{model.name}", {parameter} = ... }}.'
            )


def _depends_on(constant: str, choice: Choice, mix: Mixture) -> bool:
    """Found by trial, so that it holds for the user's own models too."""
    other = replace(mix, **{constant: 0.99 * getattr(mix, constant)})
    try:
        return not np.array_equal(choice(mix), choice(other), equal_nan=True)
    except InputError:  # the change took the model past its pole
        return True
