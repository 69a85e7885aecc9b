"""Sets a solved run beside the correlations that apply to it, and says where its model stops applying."""

from __future__ import annotations

from collections.abc import Mapping
from math import inf
from typing import Any

from femflow.case import Case
from femflow.case.passages import Channel, Coil, Passage, waves_of
from femflow.correlations.applicable import Conditions, applicable, model_warnings
from femflow.materials.coolant import Coolant
from femflow.materials.gas import is_gas
from femflow.results.record import Comparison


def compare(case: Case, quantities: Mapping[str, float]) -> tuple[list[Comparison], list[str]]:
    """The correlations' values for the run's own quantities, and warnings."""
    plain = "heater" not in case.geometry.boundary_names and not quantities.get("boiling_area")
    if not (isinstance(case.geometry, Passage) and plain and quantities.get("mass_flow")):
        return [], []
    state = conditions(case, quantities)
    basis = 1.0
    if case.report.conductivity_basis == "base-fluid":
        bulk = _bulk_temperature(case, quantities)
        basis = case.coolant.conductivity(bulk) / case.coolant.base.conductivity(bulk)
    comparisons = [
        Comparison(name, quantity, value * basis if quantity.startswith("nusselt") else value, source)
        for name, quantity, value, source in applicable(state)
        if quantity in quantities
    ]
    return [] if _departs_from_correlations(case) else comparisons, model_warnings(state)


def _departs_from_correlations(case: Case) -> bool:
    """Whether the case has what no correlation knows: two walls, waves, slip, a moving wall, or a shaped inlet."""
    inlet, wall = case.conditions()["inlet"], case.conditions().get("wall")
    shaped = callable(inlet.velocity) or callable(inlet.temperature)
    return bool(wall is None or waves_of(case.geometry) or wall.slip_length or wall.velocity or shaped)


def conditions(case: Case, quantities: Mapping[str, float]) -> Conditions:
    """The groups at the mean bulk temperature, from the mass flow, whatever basis the case's Reynolds number has."""
    geometry, coolant = case.geometry, case.coolant
    assert isinstance(geometry, Passage)
    diameter, mass_flux = geometry.hydraulic_diameter, abs(quantities["mass_flow"]) / geometry.flow_area
    bulk = _bulk_temperature(case, quantities)
    fluid = coolant.properties(bulk)
    velocity = mass_flux / fluid.density
    thinning = coolant.rheology.factor(8 * velocity / diameter) if coolant.rheology else 1.0
    viscosity = fluid.viscosity * thinning
    developed = case.solver.method == "developed"
    heated = "nusselt_overall" in quantities
    flux = quantities.get("heat_flow", 0.0) / (geometry.perimeter * geometry.length)
    gas = is_gas(coolant.liquid, case.reference_temperature)  # gas_limits.py judges its slip and its friction
    wall = bulk
    if quantities.get("heat_transfer_coefficient"):
        wall = _within(coolant, bulk + flux / quantities["heat_transfer_coefficient"])
    return Conditions(
        geometry=geometry.kind,
        reynolds=mass_flux * diameter / viscosity,
        inlet_reynolds=mass_flux * diameter / (coolant.viscosity(case.reference_temperature) * thinning),
        prandtl=fluid.prandtl * thinning,
        diameter=diameter,
        length_ratio=inf if developed else geometry.length / diameter,
        wall=_wall_kind(case) if heated else None,
        isothermal_perimeter=any(wall.perimeter == "isothermal" for wall in case.conditions().values()),
        developed_inlet=developed
        or case.conditions()["inlet"].profile == "developed"
        or bool(case.conditions()["inlet"].pressure),
        turbulent=case.physics.turbulence is not None,
        heating=flux >= 0,
        index=_index(coolant),
        curvature_ratio=diameter / geometry.coil_diameter if isinstance(geometry, Coil) else None,
        aspect_ratio=_aspect_ratio(geometry) if isinstance(geometry, Channel) else None,
        viscosity_ratio=fluid.viscosity / coolant.viscosity(wall),
        richardson=quantities.get("richardson", 0.0),
        molecule_diameter=None if gas else coolant.molecule_diameter,
        brinkman=viscosity * velocity**2 / (abs(flux) * diameter) if heated and flux and not gas else None,
        friction_factor=quantities.get("friction_factor"),
        viscous_heating=case.physics.viscous_heating,
        **_particles(coolant, bulk, velocity / fluid.diffusivity, fluid.density, fluid.viscosity),
    )


def _within(coolant: Coolant, T: float) -> float:
    return min(max(T, coolant.limits[0]), coolant.limits[1])


def _bulk_temperature(case: Case, quantities: Mapping[str, float]) -> float:
    inlet = case.reference_temperature
    return _within(case.coolant, (inlet + quantities.get("outlet_temperature", inlet)) / 2)


def _wall_kind(case: Case) -> str | None:
    if (wall := case.conditions().get("wall")) is None:
        return None
    if isinstance(wall.heat_flux, float) or wall.power is not None:
        return "flux"
    # Behind a solid wall the wetted face is not at the given temperature.
    solid = getattr(case.geometry, "wall_thickness", None)
    return "temperature" if isinstance(wall.temperature, float) and not solid else None


def _index(coolant: Coolant) -> float | None:
    law = coolant.rheology
    if law is None:
        return 1.0
    return law.index if law.time_constant is None or law.index == 1 else None


def _aspect_ratio(channel: Channel) -> float:
    return min(channel.width, channel.height) / max(channel.width, channel.height)


def _particles(coolant: Coolant, T: float, peclet_per_metre: float, density: float, viscosity: float) -> dict[str, Any]:
    if not coolant.present:
        return {"particle_diameter": 0.0, "particle_peclet": 0.0}
    sizes = [s.particle.given_diameter for s in coolant.present if s.particle.given_diameter]
    return {
        "volume_fraction": coolant.volume_fraction,
        "material": "+".join(sorted({s.particle.material.name for s in coolant.present})),
        "particle_diameter": min(sizes, default=None),
        "particle_peclet": peclet_per_metre * min(sizes) if sizes else None,
        "relative_density": density / coolant.base.density(T),
        "relative_viscosity": viscosity / coolant.base.viscosity(T),
    }


def boiling_warnings(case: Case, quantities: Mapping[str, float]) -> list[str]:
    """Of a wall above saturation, in any geometry."""
    saturation, wall = case.coolant.saturation_temperature, quantities.get("max_wall_temperature")
    if saturation is None or wall is None or wall <= saturation or case.physics.boiling:
        return []
    return [
        f"The wall reaches {wall:.5g} K, above the saturation temperature of {saturation:.5g} K at "
        f"{case.physics.pressure:.6g} Pa, and boiling is off: the liquid is solved as superheated. "
        'Raise physics.pressure, heat less, or for turbulent flow add physics.boiling = "rpi".'
    ]
