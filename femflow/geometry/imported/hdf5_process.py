"""The program that reads an HDF5 file: `python hdf5_process.py FILE ANSWER SKIPPED MOST_BYTES`.

It is a process of its own because a damaged file can crash the HDF5 library, or keep it in a loop. It imports nothing
of femflow, to start quickly.
"""

from __future__ import annotations

import pickle
import re
import resource
import sys
from pathlib import Path
from typing import Any

import h5py

#: The attributes in which CGNS and Exodus describe a mesh.
_ATTRIBUTES = ("label", "type", "elem_type")
#: Deflate packs no tighter, so a dataset that claims more has a damaged size.
_TIGHTEST = 1100
#: The processor time that the reading may take.
_SECONDS_TO_START, _BYTES_PER_SECOND = 4, 2e6


class _Reader:
    def __init__(self, skipped: str, most_bytes: int) -> None:
        self._skipped, self._room = re.compile(skipped), most_bytes

    def read(self, name: str, item: Any) -> dict[str, Any]:
        """An item's attributes, with its "data" or its "members". A skipped one has neither."""
        found = {key: item.attrs[key] for key in _ATTRIBUTES if key in item.attrs}
        found = {
            key: value.decode("latin-1") if isinstance(value, bytes) else str(value) for key, value in found.items()
        }
        if self._skipped.fullmatch(found.get("label", name)):
            return found
        if isinstance(item, h5py.Group):
            own = (key for key in item if isinstance(item.get(key, getlink=True), h5py.HardLink))
            return found | {"members": {key: self.read(key, item[key]) for key in own}}
        if not isinstance(item, h5py.Dataset) or item.dtype.kind not in "iufS" or not item.id.get_storage_size():
            return found
        if item.external or item.is_virtual or item.nbytes > _TIGHTEST * item.id.get_storage_size():
            raise ValueError(f"{item.name} announces more than the file holds")
        self._room -= item.nbytes
        if self._room < 0:
            raise MemoryError
        return found | {"data": item[()]}


def _main(path: str, answer: str, skipped: str, most_bytes: str) -> None:
    seconds = _SECONDS_TO_START + int(Path(path).stat().st_size / _BYTES_PER_SECOND)
    for limit, wanted in ((resource.RLIMIT_CPU, seconds), (resource.RLIMIT_CORE, 0)):
        hard = resource.getrlimit(limit)[1]
        resource.setrlimit(limit, (wanted if hard == resource.RLIM_INFINITY else min(wanted, hard), hard))
    try:
        with h5py.File(path, locking=False) as file:
            content = _Reader(skipped, int(most_bytes)).read("", file)
    except MemoryError:
        content = {"too large": True}
    except Exception as error:  # h5py raises errors of many kinds
        content = {"error": str(error)}
    Path(answer).write_bytes(pickle.dumps(content))


if __name__ == "__main__":
    _main(*sys.argv[1:])
