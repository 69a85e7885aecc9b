"""femflow reduce"""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from cyclopts import Parameter

from femflow.cli.options import Json, Set, output_folder, save_or_set_aside
from femflow.cli.output import print_json, print_quantities, print_table, print_warnings, with_error
from femflow.cli.terminal import stdout_reserved
from femflow.files.ownership import require_replaceable
from femflow.progress import log

if TYPE_CHECKING:
    from femflow.results.record import Quantity

_HEADINGS = {
    "reynolds": "Re",
    "heat_balance": "heat balance",
    "bulk_temperature": "bulk, K",
    "wall_temperature": "wall, K",
    "heat_transfer_coefficient": "h, W/(m² K)",
    "nusselt": "Nu",
    "nusselt_shah": "Shah",
    "nusselt_simulated": "simulated",
    "nusselt_mean": "mean Nu",
    "nusselt_mean_shah": "Shah",
    "nusselt_mean_simulated": "simulated",
}
_FRICTION = {"friction_factor": "f", "friction_factor_laminar": "64/Re", "friction_factor_simulated": "simulated"}
_CALIBRATED = {"effective_conductivity": "k, W/(m K)", "conductivity_ratio": "over the base fluid's"}


def command(
    rig: Annotated[Path, Parameter(help="The rig file.")],
    readings: Annotated[Path, Parameter(help="The readings, a run in each row: CSV or .xlsx.")],
    /,
    *,
    simulate: Annotated[bool, Parameter(help="Solve each run as well.", show_default=False)] = False,
    calibrate: Annotated[
        bool, Parameter(help="Find the conductivity that the readings imply.", show_default=False)
    ] = False,
    changes: Set = (),
    out: Annotated[Path | None, Parameter(help="The output folder; by default READINGS.out, here.")] = None,
    json: Json = False,
) -> None:
    """Turn a heated tube's readings into h, Nu and f, with their uncertainty."""
    from femflow.case.overrides import assignments
    from femflow.case.rig import load_rig
    from femflow.studies.reduce import reduce
    from femflow.studies.reduction import FILES

    described, folder = load_rig(rig, assignments(changes)), output_folder(out, readings)
    require_replaceable(folder, FILES, [rig, readings])
    with stdout_reserved():
        if simulate:
            _start_petsc_alone()
        reduction = reduce(described, readings, simulate=simulate, calibrate=calibrate)
    save_or_set_aside(reduction.save, folder)
    if json:
        print_json(reduction.to_dict())
    else:
        for run in reduction.runs:
            _print_rows(f"Run {run.name}", [(f"{s.position:g} m", s.quantities) for s in run.stations], _HEADINGS)
        for title, headings in (("Heat transfer", _HEADINGS), ("Friction", _FRICTION), ("Calibration", _CALIBRATED)):
            _print_rows(title, [(run.name, run.quantities) for run in reduction.runs], headings)
        if reduction.calibration:
            print_quantities("All runs", reduction.calibration)
    print_warnings(reduction.warnings)
    log.info("Results are in %s", folder)


def _start_petsc_alone() -> None:
    """Start PETSc on this rank alone. Under mpirun only the first rank is here, and PETSc would wait for the others."""
    from mpi4py import MPI

    import petsc4py

    petsc4py.init(comm=MPI.COMM_SELF)


def _print_rows(title: str, rows: list[tuple[str, Mapping[str, Quantity]]], headings: Mapping[str, str]) -> None:
    if names := [name for name in headings if any(name in found for _, found in rows)]:
        cells = [[label, *(with_error(found[n]) if n in found else "" for n in names)] for label, found in rows]
        print_table(title, ["", *(headings[name] for name in names)], cells, "l" + "r" * len(names))
