"""What the keys of [physics] make of the boiling model, the options for a nanofluid among them."""

from __future__ import annotations

import math
from dataclasses import fields, replace

import numpy as np

from femflow.case import Case
from femflow.correlations.nanofluid import duangthongsuk
from femflow.correlations.turbulent import gnielinski
from femflow.materials import saturation_water
from femflow.materials.saturation import Saturation, saturation_of
from femflow.materials.water import CRITICAL, FREEZING
from femflow.physics.boiling.nucleation import Nucleation
from femflow.physics.inflow import Inflow

#: Baniamerian and Mehdipour's gain in latent heat with 1 % TiO₂, by pressure.
LATENT_HEAT_GAINS = {100e3: 0.30, 110e3: 0.38, 150e3: 0.39, 200e3: 0.41, 270e3: 0.45, 360e3: 0.49}
_DUANGTHONGSUK = (3000, 18000)


def nucleation(case: Case) -> Nucleation:
    given = {field.name: getattr(case.physics, field.name) for field in fields(Nucleation)}
    return Nucleation(**{name: closure for name, closure in given.items() if closure is not None})


def saturation(case: Case) -> Saturation:
    """The base fluid's curve. A latent heat that is given holds at the outlet, and follows the curve from there."""
    curve, given = saturation_of(case.coolant.liquid), case.physics.latent_heat
    if isinstance(given, float):
        factor = given / curve(case.physics.pressure).latent_heat
    elif given and case.coolant.present:
        factor = 1 + np.interp(curve.pressure, list(LATENT_HEAT_GAINS), list(LATENT_HEAT_GAINS.values()))
    else:
        return curve
    return replace(curve, table=curve.table._replace(latent_heat=factor * curve.table.latent_heat))


def bubble_scale(case: Case) -> float:
    """On water's bubble sizes: the fluid's capillary length √(σ/gΔρ) over water's at the same ratio of densities."""
    liquid = case.coolant.liquid
    if liquid.family == "water":
        return 1.0
    saturated = saturation_of(liquid)(case.physics.pressure)
    density = float(liquid.density(saturated.temperature))
    T = np.linspace(FREEZING, 0.99 * CRITICAL, 500)
    heavy, light = saturation_water.liquid_density(T), saturation_water.vapour_density(T)
    squared = saturation_water.surface_tension(T) / (heavy - light)
    waters = np.interp(saturated.vapour_density / density, light / heavy, squared)
    return math.sqrt(saturated.surface_tension / (density - saturated.vapour_density) / waters)


def convection_factor(case: Case, inflow: Inflow) -> float:
    """On the wall function's coefficient: Duangthongsuk's Nusselt number over a plain fluid's, at the inlet."""
    if not (case.physics.wall_convection and case.coolant.present):
        return 1.0
    reynolds = max(inflow.reynolds, _DUANGTHONGSUK[0])
    return duangthongsuk(reynolds, inflow.prandtl, case.coolant.volume_fraction) / gnielinski(reynolds, inflow.prandtl)


def doubts(case: Case, inflow: Inflow) -> list[str]:
    """Warnings about the options for a nanofluid. Without particles they do nothing."""
    physics, coolant, warnings = case.physics, case.coolant, []
    materials = {suspension.particle.material.name for suspension in coolant.present}
    if isinstance(physics.latent_heat, str) and materials:
        warnings.append(
            'physics.latent_heat = "baniamerian" adds 30 to 49 % to the latent heat, as one paper reports for 1 % TiO2 '
            "in water at 100 to 360 kPa; particles that stay in the liquid should barely change it"
        )
    if physics.wall_convection and materials:
        inside = _DUANGTHONGSUK[0] <= inflow.reynolds <= _DUANGTHONGSUK[1] and 0.002 <= coolant.volume_fraction <= 0.02
        if not inside or materials != {"TiO2"}:
            warnings.append(
                "Duangthongsuk's correlation holds for 0.2 to 2 % TiO2 at Reynolds numbers of 3,000 to 18,000; here it "
                f"is used for {100 * coolant.volume_fraction:.3g} % {'+'.join(sorted(materials))} at "
                f"{inflow.reynolds:,.0f}, and multiplies the convection by {convection_factor(case, inflow):.3g}"
            )
    return warnings
