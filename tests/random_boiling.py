"""Random tubes of water in subcooled flow boiling."""

import math

import numpy as np

import femflow as ff
from femflow.materials.bases import find_liquid
from femflow.materials.saturation import saturation_of


def critical_flux(mass_flux, diameter, quality, density, saturated):
    """Hall and Mudawar's (2000) correlation for subcooled water in tubes, on the outlet's conditions."""
    weber, ratio = mass_flux**2 * diameter / (density * saturated.surface_tension), density / saturated.vapour_density
    boiling_number = 0.0722 * weber**-0.312 * ratio**-0.644 * (1 - 0.9 * ratio**0.724 * quality)
    return boiling_number * mass_flux * saturated.latent_heat


def random_tube(seed, number):
    """A tube whose wall boils below the critical flux, and whose bulk leaves below saturation."""
    random = np.random.default_rng([seed, number])

    def between(low, high):
        return math.exp(random.uniform(math.log(low), math.log(high)))

    pressure = between(1e5, 150e5)
    water = find_liquid("water", pressure)
    saturated = saturation_of(water)(pressure)
    boils = float(saturated.temperature)
    hot = water.properties(boils)
    while True:
        diameter, slenderness, mass_flux = between(0.004, 0.04), between(10, 300), between(300, 5000)
        subcooling = between(2, 60)
        quality = -hot.heat_capacity * subcooling / saturated.latent_heat
        flux = random.uniform(0.1, 0.8) * float(critical_flux(mass_flux, diameter, quality, hot.density, saturated))
        inlet = boils - subcooling - 4 * slenderness * flux / (mass_flux * hot.heat_capacity)
        if inlet < 283 or mass_flux * diameter / water.viscosity(inlet) < 1e4:
            continue
        nusselt = 0.023 * (mass_flux * diameter / hot.viscosity) ** 0.8 * hot.prandtl**0.4
        superheat = flux * diameter / (nusselt * hot.conductivity) - subcooling  # without boiling
        if superheat > 2:
            break

    length = slenderness * diameter
    content = {
        "geometry": {"kind": "tube", "diameter": diameter, "length": length},
        "fluid": {"base": "water"},
        "inlet": {"mass_flow": mass_flux * math.pi * diameter**2 / 4, "temperature": float(inlet)},
        "wall": {"heat_flux": flux},
        "physics": {"pressure": pressure, "boiling": "rpi"},
        "report": {"stations": sorted(random.uniform(0.02 * length, length, random.integers(0, 30)).tolist())},
    }
    content["inlet"]["profile"] = str(random.choice(["developed", "uniform"]))
    content["physics"]["turbulence"] = str(random.choice(["rng-k-epsilon", "realizable-k-epsilon"]))
    if random.random() < 0.6:
        content["physics"]["gravity"] = 9.81
    kind = random.choice(["flux", "temperature", "solid"], p=[0.5, 0.3, 0.2])
    if kind == "temperature":
        thom = 22.65 * math.sqrt(flux / 1e6) * math.exp(-pressure / 8.7e6)
        content["wall"] = {"temperature": boils + float(min(thom, superheat))}
    elif kind == "solid":
        thickness = diameter * between(0.03, 0.25)
        content["geometry"] |= {"wall_thickness": thickness, "wall_conductivity": between(15, 400)}
        content["wall"] = {"heat_flux": flux * diameter / (diameter + 2 * thickness)}
    return ff.Case.from_dict(content)
