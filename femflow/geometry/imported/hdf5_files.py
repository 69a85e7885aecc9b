"""The content of an HDF5 file, as nested dicts."""

from __future__ import annotations

import pickle
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from femflow.errors import InputError
from femflow.files.text import LIMIT_VARIABLE, limit_in_bytes
from femflow.geometry.imported.parsing import Damaged
from femflow.geometry.imported.source import LIMIT_MB

SIGNATURE = b"\x89HDF"


def read_hdf5(content: bytes, skipped: str) -> dict[str, Any]:
    """The root group. What has a label, or else a name, that matches the pattern `skipped` is not read."""
    with tempfile.TemporaryDirectory(prefix="femflow") as folder:
        copy, answer = Path(folder) / "copy", Path(folder) / "answer"
        copy.write_bytes(content)
        arguments = [Path(__file__).with_name("hdf5_process.py"), copy, answer, skipped, limit_in_bytes(LIMIT_MB)]
        subprocess.run([sys.executable, "-P", *map(str, arguments)], stdin=subprocess.DEVNULL, capture_output=True)
        if not answer.exists():
            raise Damaged("the HDF5 library cannot get through it")
        root: dict[str, Any] = pickle.loads(answer.read_bytes())
    if "too large" in root:
        raise InputError(f"unpacked, it is larger than the limit; if it is the right file, raise {LIMIT_VARIABLE}")
    if "error" in root:
        raise Damaged(f"HDF5 says: {' '.join(root['error'].split())[:200]}")
    return root
