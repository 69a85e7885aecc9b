"""A whole case."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Self

from pydantic import model_validator

from femflow.case import consistency
from femflow.case.case_tables import CaseTables
from femflow.case.overrides import with_changes


class Case(CaseTables):
    """A coolant in a geometry, with its conditions. Every value is in SI units."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        consistency.check(self)
        return self

    def updated(self, changes: Mapping[str, Any]) -> Self:
        """A checked copy with these dotted keys set. A key displaces its alternatives; None unsets it."""
        return with_changes(type(self), self, changes)
