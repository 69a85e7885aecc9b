"""femflow new"""

from importlib.resources import files
from typing import Annotated

from cyclopts import Parameter

from femflow.errors import InputError

KINDS = (
    "tube",
    "plates",
    "annulus",
    "coil",
    "channel",
    "cavity",
    "jacket",
    "mesh",
    "migration",
    "porous",
    "magnetic",
    "yield-stress",
)


def command(kind: Annotated[str, Parameter(help=f"One of {', '.join(KINDS)}.")], /) -> None:
    """Print a commented case to start from: femflow new tube > case.toml."""
    if kind.lower() not in KINDS:
        from femflow.case.table import suggestion

        raise InputError(f'there is no template "{kind}"; {suggestion(kind, KINDS)}')
    print((files("femflow.cli") / "templates" / f"{kind.lower()}.toml").read_text(encoding="utf-8"), end="")
