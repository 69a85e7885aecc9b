"""A run in time: [time] and [initial]."""

from __future__ import annotations

import math
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from femflow.case.table import Fault, Table, choice
from femflow.case.units import Unit
from femflow.case.varying import WRITER, Varying, or_varying

MOST_STEPS, MOST_FRAMES = 10_000_000, 10_000
_KELVIN = Unit("K", positive=True)
_Duration = Annotated[float, Unit("s", positive=True)]


class Time(Table):
    """With this table the flow and the heat are [followed in time](time.md), from t = 0."""

    place = "time"
    end: _Duration = Field(description="The time at which the run ends.")
    step: _Duration | None = Field(default=None, description="A fixed step. Without it, steps adapt to the tolerance.")
    average_from: Annotated[float, Unit("s", non_negative=True)] | None = Field(
        default=None, description="Report the means from this time to the end, in place of the values at the end."
    )
    save_every: _Duration | None = Field(
        default=None, description="The time between saved fields; by default a twentieth of the run."
    )

    @model_validator(mode="after")
    def _within_the_run(self) -> Self:
        if self.average_from is not None and self.average_from >= self.end:
            raise Fault("average_from", f"it must lie before time.end = {self.end:g} s; lower it", self.average_from)
        for name, most, noun in (("step", MOST_STEPS, "steps"), ("save_every", MOST_FRAMES, "saved fields")):
            value = getattr(self, name)
            if value is not None and value > self.end * (1 + 1e-9):
                raise Fault(name, f"it is longer than the run, time.end = {self.end:g} s; shorten it", value)
            if value is not None and self.end / value > most:
                raise Fault(
                    name, f"that makes {self.end / value:.3g} {noun}, and the limit is {most:,}; lengthen it", value
                )
        return self

    @property
    def saved_times(self) -> list[float]:
        """Those at which the fields are saved, from 0 to the end."""
        every = self.save_every or self.end / 20
        return [*(every * number for number in range(math.ceil(self.end / every - 1e-9))), self.end]


class Initial(Table):
    """The state at t = 0 of a run in time."""

    place = "initial"
    temperature: Annotated[float | Varying, _KELVIN, or_varying(_KELVIN.parse), WRITER] | None = Field(
        default=None,
        description="Of the fluid and the solids: a constant or a formula. By default it is the steady flow's, or from "
        "rest the first inlet's, or else the mean of the walls'.",
    )
    flow: Annotated[Literal["rest", "steady"], choice("rest", "steady")] = Field(
        default="rest", description="Start from rest, or from the steady flow under the conditions at t = 0."
    )
