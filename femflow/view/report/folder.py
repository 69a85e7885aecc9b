"""From a folder of results to the files of its report."""

from __future__ import annotations

from collections.abc import Collection
from functools import partial
from pathlib import Path

from femflow.errors import InputError
from femflow.files.atomic import recover
from femflow.files.ownership import require_replaceable, write_output, write_outputs
from femflow.results.store import RESULT, read_result
from femflow.view.export import encoded
from femflow.view.report.content import Chart, Report, Table
from femflow.view.report.page import page
from femflow.view.report.sweep import SWEEP, read_sweep, sweep_report
from femflow.view.report.tables import as_csv, as_latex

PAGE, EXPORTS = "report.html", "report"


def report_of(folder: Path) -> Report:
    """The report of the run or the sweep in a folder; where it holds both, of the one written last."""
    recover(folder)
    found = [folder / name for name in (RESULT, SWEEP) if (folder / name).is_file()]
    if not found:
        raise InputError(f"{folder} holds no {RESULT} or {SWEEP}; give the folder that `femflow run` or `sweep` wrote")
    if max(found, key=lambda path: path.stat().st_mtime_ns).name == SWEEP:
        return sweep_report(read_sweep(folder))
    from femflow.view.report.run import run_report

    return run_report(read_result(folder))


def write_report(report: Report, out: Path, exports: Collection[str]) -> None:
    """The page, and in a folder beside it the figures and tables in these formats."""
    files: dict[str, bytes] = {}
    for kind in exports:
        if kind in ("csv", "tex"):
            texts = {t.name: as_csv(t) if kind == "csv" else as_latex(t) for t in report.parts(Table)}
            files |= {f"{name}.{kind}": text.encode(errors="replace") for name, text in texts.items()}
        else:
            files |= {f"{_safe(chart.name)}.{kind}": encoded(chart.figure, kind) for chart in report.parts(Chart)}
    if files:
        require_replaceable(out / EXPORTS, files)
    write_output(out / PAGE, page(report).encode(errors="replace"))
    if files:
        write_outputs(out / EXPORTS, {name: partial(Path.write_bytes, data=data) for name, data in files.items()})


def _safe(name: str) -> str:
    """A sweep's chart may be named after a user's boundary."""
    return "".join(letter if letter.isalnum() else "-" for letter in name)[:100]
