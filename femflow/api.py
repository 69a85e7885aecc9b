"""`solve`, and the result that it returns."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from femflow.case import Case
from femflow.errors import InputError
from femflow.parallel import on_root
from femflow.results.record import Record
from femflow.results.store import read_result, write_result

if TYPE_CHECKING:
    from collections.abc import Iterable

    from mpi4py import MPI

    from matplotlib.figure import Figure


class Result(Record):
    """A converged solve. Each quantity is an attribute with `.value`, `.error` and `.unit`."""

    _comm: MPI.Intracomm | None = None

    def save(self, folder: Path | str) -> None:
        """Write the files that `femflow run` writes. Under mpirun every rank of the solve must call it."""
        grid = self.fields.grid() if self.fields else None
        if self._comm is None:
            write_result(self, grid, Path(folder))
        else:
            on_root(self._comm, lambda: write_result(self, grid, Path(folder)))

    def plot(
        self,
        field: str = "temperature",
        *,
        at: float | str | Iterable[float | str] = (),
        time: float | str | None = None,
        beside: Result | None = None,
        screenshot: Path | str | None = None,
        window: bool | None = None,
    ) -> Figure | None:
        """Show a field as `femflow view` does, with sections `at` these positions and another result `beside` it.

        A run in time is shown at its end, or at the saved time nearest to `time`, and the window plays it.

        A script opens a window. With a `screenshot` to write, in a notebook, without a display, or with
        `window=False`, the matplotlib figure is returned instead. Under mpirun every rank of the solve must call
        it, and the first draws.
        """
        if not isinstance(beside, Result | None):
            raise InputError(f"beside takes a Result, not {beside!r}; read a folder with femflow.load_result first")
        results = [self] if beside is None else [self, beside]
        grids = [result.fields.grid() if result.fields else None for result in results]

        def draw() -> Figure | None:
            from femflow.view.show import plot

            return plot(results, grids, field, at, screenshot, window, time)

        comm = next((result._comm for result in results if result._comm is not None), None)
        return draw() if comm is None else on_root(comm, draw)


def solve(case: Case, comm: MPI.Intracomm | None = None) -> Result:
    """Solve a case to its tolerance, on all ranks or on those of `comm`.

    Raises InputError for a case that cannot be solved as given, and ConvergenceError where no solution is found.
    """
    if not isinstance(case, Case):
        raise InputError(f"solve takes a Case, not {case!r}; read a case file with femflow.load first")
    from mpi4py import MPI

    from femflow.solvers.run import solve

    comm = MPI.COMM_WORLD if comm is None else comm
    result = Result(**vars(solve(case, comm)))
    result._comm = comm
    return result


def load_result(folder: Path | str) -> Result:
    """Read a saved result, without solving."""
    return Result(**vars(read_result(folder)))
