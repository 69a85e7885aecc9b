"""The state of a long solve in one file, from which any number of ranks can go on."""

from __future__ import annotations

import io
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from mpi4py import MPI

import numpy as np
from numpy.typing import NDArray

from femflow.errors import InputError
from femflow.files.atomic import write_file
from femflow.parallel import from_root, on_root

FORMAT = 1
_MARK = "femflow_checkpoint"

#: A label for each node, which no partition changes, and a row of values for each.
type Field = tuple[NDArray[Any], NDArray[np.float64]]


class Checkpoint:
    """A `stage` names a method and a mesh level, as in "laminar 1". Every method is collective."""

    def __init__(self, path: Path, comm: MPI.Intracomm) -> None:
        self._path, self._comm = Path(path), comm
        self._content = on_root(comm, self._read) or {}

    def save(self, stage: str, fields: Mapping[str, Field], numbers: Mapping[str, float]) -> None:
        """Each rank gives the nodes that it owns. Other stages stay in the file."""
        for name, field in fields.items():
            if parts := self._comm.gather(field):
                labels, values = (np.concatenate([part[i] for part in parts]) for i in range(2))
                order = np.argsort(labels)
                self._content |= {f"{stage}/{name}/labels": labels[order], f"{stage}/{name}": values[order]}
        self._content |= {f"{stage}/{name}": np.array(value) for name, value in numbers.items()}
        on_root(self._comm, self._write)

    def clear(self) -> None:
        """Forget every stage. The file changes with the next `save`."""
        self._content = {}

    def number(self, stage: str, name: str) -> float | None:
        value = from_root(self._comm, lambda: self._content.get(f"{stage}/{name}"))
        return None if value is None else float(value)

    def field(self, stage: str, name: str, labels: NDArray[Any]) -> NDArray[np.float64] | None:
        """The values at these nodes, or None on every rank if the file lacks any."""
        wanted, key = self._comm.gather(labels), f"{stage}/{name}"
        parts: list[Any] = [None] * self._comm.size
        if wanted and key in self._content:
            known = self._content[f"{key}/labels"]
            rows = [np.minimum(np.searchsorted(known, part), len(known) - 1) for part in wanted]
            if all(np.array_equal(known[found], part) for found, part in zip(rows, wanted, strict=True)):
                parts = [self._content[key][found] for found in rows]
        return self._comm.scatter(parts)

    def _read(self) -> dict[str, NDArray[Any]]:
        key = f'solver.checkpoint = "{self._path}"'
        if not self._path.exists():
            return {}
        try:
            with np.load(self._path) as file:
                content = dict(file)
            version = int(content.pop(_MARK))
        except (OSError, ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile):
            raise InputError(f"{key}: this is not a checkpoint, or it is damaged; name a new file") from None
        if version > FORMAT:
            raise InputError(f"{key}: it has format {version}, and this femflow reads {FORMAT}; upgrade femflow")
        return content

    def _write(self) -> None:
        buffer = io.BytesIO()
        content: dict[str, Any] = {_MARK: FORMAT, **self._content}
        np.savez(buffer, **content)
        write_file(self._path, buffer.getvalue())
