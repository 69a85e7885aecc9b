"""The results of migration, a porous matrix, a magnetic field and a yield stress, and the Bejan number."""

from __future__ import annotations

import math
from collections.abc import MutableMapping
from typing import Any

from femflow.errors import InputError
from femflow.materials import migration
from femflow.physics.conditions import Conditions
from femflow.physics.properties import PARTICLES
from femflow.physics.terms.entropy import FRICTION, HEAT, PARTS, omits_entropy
from femflow.results import transfer
from femflow.results.measures import Measures


def add_groups(conditions: Conditions, measures: Measures, length: float, shear_rate: float) -> None:
    """On the length of the Reynolds or the Rayleigh number, at the reference temperature and this nominal rate."""
    case, found, T = conditions.case, measures.quantities, conditions.reference
    coolant = transfer.basis_of(case, conditions.coolant) if not conditions.inlets else conditions.coolant
    if case.porous:
        found["darcy"] = case.porous.permeability / length**2
    if field := case.physics.magnetic_field:
        ratio = coolant.electrical_conductivity / coolant.apparent_viscosity(T, shear_rate)
        found["hartmann"] = math.hypot(*field) * length * math.sqrt(ratio)
    if conditions.driven and coolant.rheology and coolant.rheology.yield_stress:
        rate = shear_rate / 8
        found["bingham"] = coolant.rheology.yield_stress / (coolant.apparent_viscosity(T, rate) * rate)


def add_bejan(conditions: Conditions, measures: Measures) -> None:
    """Conduction's share of the entropy. Where a velocity or a temperature jumps, its part has no finite limit."""
    parts = {name: measures.own[name] for name in PARTS if name in measures.own}
    if omits_entropy(conditions) or not parts:
        return
    if total := sum(parts.values()):
        measures.own["bejan"] = parts[HEAT] / total
    feels = {FRICTION: "force_x", HEAT: "heat_flow"}
    for part in (part for part, name in feels.items() if any(key[1] == name for key in measures.singular)):
        measures.singular |= {(None, part), (None, "bejan")}


def add_fractions(conditions: Conditions, measures: Measures) -> None:
    """Turn the results of migration's unknown into volume fractions, and a flow in kg/s."""
    if not conditions.migrates:
        return
    coolant, reference = conditions.coolant, conditions.reference
    by_mass = coolant.volume_fraction * coolant.suspensions[0].particle.density / coolant.density(reference)

    def convert(values: MutableMapping[str, Any], temperatures: MutableMapping[str, Any]) -> None:
        for place in ("bulk", "wall", "outlet"):
            if (excess := values.pop(f"{place}_{PARTICLES}", None)) is not None:
                T = temperatures.get(f"{place}_temperature", temperatures.get("mean_temperature", reference))
                values[f"{place}_volume_fraction"] = migration.volume_fraction(coolant, reference, T, excess)

    convert(measures.profile, measures.profile)
    for values in (*measures.stations, *measures.boundaries.values()):
        convert(values, values)
    convert(measures.own, measures.quantities)
    measures.own.pop(f"{PARTICLES}_flow", None)
    for values in measures.boundaries.values():
        values[f"{PARTICLES}_flow"] = by_mass * (values[f"{PARTICLES}_flow"] + values["mass_flow"])
    measures.singular |= {(at, name.replace(PARTICLES, "volume_fraction")) for at, name in measures.singular}
    measures.scales |= {f"{place}_volume_fraction": coolant.volume_fraction for place in ("bulk", "wall", "outlet")}


def fraction_warnings(conditions: Conditions, measures: Measures) -> list[str]:
    """Where the particles gather beyond the range of their models. Refuses a result in which they pack."""
    if measures.densest is None or measures.temperature_range is None:
        return []
    coolant, most = conditions.coolant, migration.densest(conditions.coolant, conditions.reference)
    if measures.densest > most:
        raise InputError(
            f"physics.migration: the particles gather to more than {100 * most:.2g} % by volume, where the models of "
            "fluid.particles no longer describe a liquid; lower the cooling, the fraction or the particles' diameter"
        )
    known = coolant.check(*measures.temperature_range)
    found = migration.with_fraction(coolant, measures.densest).check(*measures.temperature_range)
    gathered = measures.densest > 1.01 * coolant.volume_fraction
    return [f"Where the particles gather: {warning}" for warning in found if gathered and warning not in known]
