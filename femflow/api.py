"""`solve`, and the result that it returns."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from femflow.case import Case
from femflow.errors import InputError
from femflow.parallel import from_root, on_every_rank, on_root
from femflow.results.data_frames import record_frame
from femflow.results.record import Record
from femflow.results.sample_requests import coordinates, frame_at
from femflow.results.store import read_result, write_result
from femflow.view.notebook import result_page

if TYPE_CHECKING:
    from collections.abc import Iterable

    from mpi4py import MPI

    from matplotlib.figure import Figure
    from pandas import DataFrame

    from femflow.arrays import Array
    from femflow.results.sampling import FieldSampler


class Result(Record):
    """A converged solve. Each quantity is an attribute with `.value`, `.error` and `.unit`."""

    _comm: MPI.Intracomm | None = None
    #: The frame that was last sampled, and on the first rank its sampler.
    _sampled: tuple[int | None, FieldSampler | None] | None = None

    def _repr_html_(self) -> str:
        return result_page(self)

    def to_pandas(self, table: str = "quantities") -> DataFrame:
        """The "quantities", "stations", "boundaries", "sensitivities", "profile" or "history", with their errors.

        The table's `attrs` has the `units` of its columns, and the `warnings`.
        """
        return record_frame(self, table)

    def sample(
        self, field: str, points: Any, *, time: float | str | None = None, outside: Literal["error", "nan"] = "error"
    ) -> Array:
        """A field in SI units at a point (x, y) or (x, y, z), or at an array of them. It has no error estimate.

        A vector has its three components along a last axis. A run in time is sampled at its end, or at a saved `time`.
        Under mpirun every rank of the solve must call it, with the same field and time.
        """
        if outside not in ("error", "nan"):
            raise InputError(f'outside = {outside!r}: write "error", or "nan" to get NaN at a point that is outside')
        comm = self._comm
        places = coordinates(points) if comm is None else on_every_rank(comm, lambda: coordinates(points))
        sampler = self._sampler(frame_at(self, time))

        def at(own: Array) -> Array:
            assert sampler is not None
            values = sampler.sample(field, own.reshape(-1, own.shape[-1]), strict=outside == "error")
            return values.reshape(own.shape[:-1] + values.shape[1:])[()]

        if comm is None:
            return at(places)
        asked = comm.gather(places)
        return from_root(comm, lambda: [at(own) for own in asked or ()])[comm.rank]

    def sample_line(
        self,
        field: str,
        start: Any,
        end: Any,
        count: int = 101,
        *,
        time: float | str | None = None,
        outside: Literal["error", "nan"] = "error",
    ) -> tuple[Array, Array]:
        """The distances from `start` of evenly spaced points on a straight line, and the field there; see `sample`."""
        first, last = coordinates(start), coordinates(end)
        if first.ndim > 1 or first.shape != last.shape:
            raise InputError("start and end must be one point each, both (x, y) or both (x, y, z)")
        if not isinstance(count, int | np.integer) or count < 2:
            raise InputError(f"count = {count!r}: a line needs a whole number of points, at least 2")
        values = self.sample(field, np.linspace(first, last, count), time=time, outside=outside)
        return np.linspace(0, np.linalg.norm(last - first), count), values

    def _sampler(self, frame: int | None) -> FieldSampler | None:
        """On the first rank, and None on the others. Collective."""
        from femflow.results.sampling import FieldSampler

        if self._sampled is None or self._sampled[0] != frame:
            gathered = self.fields.grid() if self.fields and frame is None else None

            def build() -> FieldSampler:
                grid = self.series.grid(frame) if self.series and frame is not None else gathered
                if grid is None:
                    raise InputError("this result has no fields.vtu to sample; copy it again, or run the case again")
                return FieldSampler(grid, self.case)

            self._sampled = frame, build() if self._comm is None else on_root(self._comm, build)
        return self._sampled[1]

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
