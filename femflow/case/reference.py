# ruff: noqa: E501  # the rows of a Markdown table cannot be wrapped
"""The reference page of the case file, written from its types: python -m femflow.case.reference."""

from __future__ import annotations

import inspect
import sys
from collections.abc import Iterator
from typing import Any, Literal, get_args, get_origin

from pydantic.fields import FieldInfo

from femflow.case import (
    Boundary,
    Case,
    Fluid,
    Inlet,
    Particles,
    Physics,
    Porous,
    Report,
    Rheology,
    Scalar,
    Solid,
    Solver,
    Sweep,
    Wall,
)
from femflow.case.overrides import unit_in
from femflow.case.settings import MAX_STATIONS
from femflow.case.shape import KINDS
from femflow.case.table import Table, shown
from femflow.case.time import Initial, Time
from femflow.files.atomic import write_file
from femflow.files.text import LIMIT_VARIABLE

_INTRODUCTION = f"""\
<!-- Written by `make docs` from the types in femflow/case. -->
# Case reference
A case is a TOML file. `femflow new KIND` prints one to start from. In Python each table is a class with the same
keys: `[inlet]` is `femflow.Inlet`, and `[geometry]` with `kind = "tube"` is `femflow.Tube`.

## Values
| you write | it means |
|---|---|
| `0.0005` | A bare number is in the SI unit listed for its key: kelvin for a temperature, a fraction for a fraction |
| `"0.5 mm"`, `"30 °C"`, `"2.5 %"`, `"60 psi"` | A string carries its unit, in [any usual spelling](tables.md#spellings-of-units) |
| `"0,5 mm"`, `"۰٫۵ mm"` | Decimal commas and any script's digits. `"1,200 W"` has two readings, and is refused |
| `"data/flux.csv"` | A path starts from the case file's folder |
| `{{ position = [0, "0.3 m"], value = [0, "30 kW/m^2"] }}` | An axial table: straight lines between the points, which must cover the length |
| `{{ table = "flux.csv" }}` | The same from a [file](tables.md) of two columns, with units in the headings: `x [mm]`, `q [kW/m^2]` |
| `{{ formula = "300 + 10*sin(2*pi*x/0.1)" }}` | A [formula](conditions.md#formulas-and-functions) in x, y, z and t, in SI units. In Python, also a function of those four arrays |

Names of kinds, choices, models and boundaries match in any letter case. An unknown key is an error. The file may be
in UTF-8, UTF-16 or a Windows code page, and at most 1 MB long unless `{LIMIT_VARIABLE}` allows more. A case
has at most {MAX_STATIONS:,} stations.
"""
TABLES: dict[str, type[Table]] = {
    "Top level": Case,
    **{f'`[geometry]`, `kind = "{kind}"`': shape for kind, shape in KINDS.items()},
    "`[fluid]`": Fluid,
    "`[fluid.particles]`": Particles,
    "`[fluid.rheology]`": Rheology,
    "`[inlet]`": Inlet,
    "`[wall]`": Wall,
    "`[boundary.NAME]`": Boundary,
    "`[solid.NAME]`": Solid,
    "`[porous]`": Porous,
    "`[physics]`": Physics,
    "`[[physics.scalars]]`": Scalar,
    "`[time]`": Time,
    "`[initial]`": Initial,
    "`[solver]`": Solver,
    "`[report]`": Report,
    "`[sweep]`": Sweep,
}


def page() -> str:
    """The whole page, in Markdown."""
    return "\n".join([_INTRODUCTION, *(_section(heading, table) for heading, table in TABLES.items())])


def _section(heading: str, table: type[Table]) -> str:
    fields = {key: field for key, field in table.model_fields.items() if field.description}
    if table is Boundary:
        fields = {key: fields[key] for key in ("type", "fluid")}
    rows = [_row(key, fields[key]) for key in sorted(fields, key=lambda key: not fields[key].is_required())]
    summary = inspect.cleandoc(table.__doc__ or "").partition("\n\n")[0]
    head = ["| key | unit | default | meaning |", "|---|---|---|---|"]
    return "\n".join([f"## {heading}", summary, "", *head, *rows, ""])


def _row(key: str, field: FieldInfo) -> str:
    default = field.get_default(call_default_factory=True)
    stated = "" if default in (None, "", (), {}) else f"`{shown(default)}`"
    choices = ", ".join(f"`{shown(name)}`" for name in _choices(field.annotation))
    named = all(f'"{name}"' in str(field.description) for name in _choices(field.annotation))
    meaning = field.description if named else f"{field.description} One of {choices}."
    return f"| `{key}` | {unit_in([*field.metadata, field.annotation])} | {'required' if field.is_required() else stated} | {meaning} |"


def _choices(annotation: Any) -> Iterator[str]:
    for argument in get_args(annotation):
        yield from [argument] if get_origin(annotation) is Literal else _choices(argument)


if __name__ == "__main__":
    write_file(sys.argv[1] if sys.argv[1:] else "docs/case-reference.md", page())
