"""The coolant of a file that may be a whole case, a rig's description, or a `[fluid]` table alone."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import Field

from femflow.case.description import Case
from femflow.case.fluid import Fluid
from femflow.case.overrides import with_changes
from femflow.case.settings import Physics
from femflow.case.table import Table, relative_to
from femflow.case.units import Temperature
from femflow.files.toml import read_toml
from femflow.materials.coolant import Coolant
from femflow.materials.fractions import ROOM_TEMPERATURE


class _Inlet(Table):
    temperature: Temperature = ROOM_TEMPERATURE


class _FluidFile(Table):
    fluid: Fluid
    physics: Physics = Field(default_factory=Physics)
    inlet: _Inlet = Field(default_factory=_Inlet)


@dataclass(frozen=True)
class FluidState:
    """A fluid with its temperature and pressure. `case` is None unless the file is one."""

    fluid: Fluid
    temperature: float
    pressure: float
    case: Case | None

    @property
    def coolant(self) -> Coolant:
        """The coolant, which follows the temperature even where the case holds its properties."""
        return self.fluid.coolant(self.pressure, self.temperature)


def load_fluid_state(path: Path, changes: Mapping[str, Any]) -> FluidState:
    content = read_toml(path)
    with relative_to(path.absolute().parent):
        if "geometry" in content and content.keys() & {"inlet", "boundary"} and "rig" not in content:
            case = with_changes(Case, content, changes)
            T, pressure = case.reference_temperature, case.physics.pressure
            return FluidState(case.fluid, T, pressure, case)
        others = (Case.model_fields.keys() | {"rig"}) - _FluidFile.model_fields.keys()
        content = {key: value for key, value in content.items() if key not in others}
        if isinstance(content.get("inlet"), Mapping):
            content["inlet"] = {key: value for key, value in content["inlet"].items() if key == "temperature"}
        given = with_changes(_FluidFile, content, changes)
    T, pressure = given.inlet.temperature, given.physics.pressure
    return FluidState(given.fluid, T, pressure, None)
