"""Names and units as they are printed."""

from __future__ import annotations

from femflow.results.measures import unit_of

_FIELD_UNITS = {
    "velocity": "m/s",
    "secondary_velocity": "m/s",
    "mode_velocity": "",  # a disturbance has no size of its own
    "mode_temperature": "",
    "wall_superheat": "K",
    "k": "m^2/s^2",
    "epsilon": "m^2/s^3",
    "omega": "1/s",
    "eddy_viscosity": "Pa s",
    **{f"entropy_generation_{part}": "W/(m^3*K)" for part in ("heat", "friction", "magnetic")},
}
_CAUSES = {"heat": "conduction", "friction": "friction", "magnetic": "the current"}
_NAMES = {
    "nusselt": "local Nusselt number",
    "nusselt_overall": "overall Nusselt number",
    "nusselt_mean": "mean Nusselt number",
    "nusselt_log_mean": "Nusselt number on the log-mean difference",
    "nusselt_inlet_referenced": "Nusselt number on the inlet temperature",
    "critical_reynolds": "critical Reynolds number",
    "max_wall_temperature": "highest wall temperature",
    "y_plus": "y+",
    "m_number": "M number",
    **{name: f"{name.title()} number" for name in ("reynolds", "prandtl", "dean", "richardson", "rayleigh")},
    **{name: f"{name.title()} number" for name in ("darcy", "hartmann", "bingham", "bejan")},
    **{f"entropy_generation_{part}": f"entropy generation by {cause}" for part, cause in _CAUSES.items()},
}


def field_unit(field: str) -> str:
    """A field's SI unit. A user's scalar has none."""
    return _FIELD_UNITS.get(field, unit_of(field))


def typeset(unit: str) -> str:
    return unit.replace("^2", "²").replace("^3", "³").replace("*", " ")


def spoken(name: str) -> str:
    """A result's name in words."""
    if name.startswith("sherwood_"):
        return f"Sherwood number of {spoken(name.removeprefix('sherwood_'))}"
    return _NAMES.get(name, name.replace("_", " "))


def labelled(name: str, unit: str) -> str:
    return f"{spoken(name)}, {typeset(unit)}" if unit else spoken(name)
