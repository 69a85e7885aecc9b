"""Work that may fail on one rank, done so that no other rank hangs."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from femflow.errors import InputError

if TYPE_CHECKING:
    from mpi4py import MPI


def on_root[T](comm: MPI.Comm, work: Callable[[], T]) -> T | None:
    """Run `work` on rank 0, which alone gets its value. If it fails, every rank raises, so none hangs."""
    if comm.size == 1:
        return work()
    value, failure = None, None
    if comm.rank == 0:
        try:
            value = work()
        except Exception as error:
            failure = error
    shared = comm.bcast(failure)
    if shared is not None:
        raise failure or shared
    return value


def from_root[T](comm: MPI.Comm, work: Callable[[], T]) -> T:
    """Run `work` on rank 0 and give every rank its value."""
    return comm.bcast(on_root(comm, work))


def on_every_rank[T](comm: MPI.Comm, work: Callable[[], T]) -> T:
    """Run `work` on each rank's own data. If that is bad input on any rank, every rank raises, so none hangs."""
    values, failure = [], None
    try:
        values.append(work())
    except InputError as error:
        if comm.size == 1:
            raise
        failure = str(error)
    if comm.size > 1 and (failures := list(filter(None, comm.allgather(failure)))):
        raise InputError(failures[0])
    return values[0]
