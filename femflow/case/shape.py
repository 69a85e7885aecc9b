"""What every geometry of a case has."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, ClassVar

from pydantic import field_validator

from femflow.case.table import Table

#: Every shape, by its `kind`.
KINDS: dict[str, type[Shape]] = {}


class Shape(Table):
    """What every geometry has. A subclass with a `kind` is a geometry that a case can name."""

    place = "geometry"
    default_tolerance: ClassVar[float] = 0.001
    if TYPE_CHECKING:
        kind: str

    @classmethod
    def __pydantic_init_subclass__(cls, **keywords: Any) -> None:
        if "kind" in cls.model_fields:
            KINDS.setdefault(cls.model_fields["kind"].default, cls)

    @property
    def boundary_names(self) -> tuple[str, ...]:
        """Empty where a mesh supplies them."""
        return ("inlet", "outlet", "wall")

    def boundaries_given(self, tables: Iterable[str]) -> tuple[str, ...]:
        """Its boundaries in a case with these `[boundary.NAME]` tables."""
        return self.boundary_names

    @field_validator("kind", mode="before", check_fields=False)
    @classmethod
    def _any_letter_case(cls, kind: object) -> object:
        return kind.strip().lower() if isinstance(kind, str) else kind
