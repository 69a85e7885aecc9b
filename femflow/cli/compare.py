"""femflow compare"""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from cyclopts import Parameter

from femflow.cli.options import CaseFile, Json, Set, load_case, output_folder, save_or_set_aside
from femflow.cli.output import print_json, print_table, print_warnings
from femflow.cli.terminal import stdout_reserved
from femflow.files.ownership import require_replaceable
from femflow.parallel import on_root
from femflow.progress import log

if TYPE_CHECKING:
    from femflow.results.record import Quantity
    from femflow.studies.verdict import Verdict


def command(
    case: CaseFile,
    /,
    *,
    own_models: Annotated[bool, Parameter(help="Try no other property models.", show_default=False)] = False,
    changes: Set = (),
    out: Annotated[Path | None, Parameter(help="The output folder; by default CASE-compare.out, here.")] = None,
    json: Json = False,
) -> None:
    """Set a nanofluid against its base fluid at equal Reynolds number, flow rate and pumping power."""
    described = load_case(case, changes)
    folder = output_folder(out, case, "-compare.out")
    with stdout_reserved():
        from mpi4py import MPI

        from femflow.studies.compare import compare
        from femflow.studies.verdict import FILES

        on_root(MPI.COMM_WORLD, lambda: require_replaceable(folder, FILES))
        verdict = compare(described, other_models=not own_models)
        on_root(MPI.COMM_WORLD, lambda: save_or_set_aside(verdict.save, folder))
    if json:
        print_json(verdict.to_dict())
    else:
        _print_verdict(verdict)
    print_warnings(verdict.warnings)
    log.info("Results are in %s", folder)


def _shown(ratio: Quantity) -> str:
    return f"{ratio.value:.4f}" + ("" if ratio.error is None else f" ± {ratio.error:.4f}")


def _print_verdict(verdict: Verdict) -> None:
    own, summary = verdict.own, verdict.summary
    headings = [f"equal {basis.replace('_', ' ')}" for basis in summary]
    rows = [[name, *(_shown(own.ratios[basis][name]) for basis in summary)] for name in own.ratios["reynolds"]]
    rows.append(["verdict", *(found["verdict"] for found in summary.values())])
    print_table(f"The nanofluid over its base fluid ({own.name})", ["", *headings], rows, "lrrr")
    if not verdict.others:
        return
    rows = [
        [
            trial.conductivity_model,
            f"{trial.conductivity_ratio:.3f}",
            trial.viscosity_model,
            f"{trial.viscosity_ratio:.3f}",
        ]
        + [f"{trial.gain(basis).value:.3f}" for basis in summary]
        for trial in (own, *verdict.others)
    ]
    spans = [f"{found['lowest']['value']:.3f} to {found['highest']['value']:.3f}" for found in summary.values()]
    rows += [["range", "", "", "", *spans], ["verdict", "", "", "", *(s["across_models"] for s in summary.values())]]
    columns = ["conductivity", "ratio", "viscosity", "ratio", *headings]
    print_table("The ratio of heat transfer coefficients under other models", columns, rows, "lrlrrrr")
