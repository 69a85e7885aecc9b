"""A name for everything that decides a case's numbers, so that a saved point is never reused wrongly."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from femflow.case import Case
from femflow.case.closures import Closure, Site
from femflow.case.settings import BOILING_KEYS
from femflow.case.table import Table
from femflow.files.cache import until_changed
from femflow.files.mesh_dependencies import dependencies

_PACKAGE = Path(__file__).parent.parent
#: The parts of femflow that cannot change a point's numbers.
_PRESENTATION = ("cli", "studies", "view")
#: The ranges over which a closure of the boiling wall is sampled, in the order of `Site`.
_SITES = [(0.01, 100), (0.01, 300), (400, 1700), (0.01, 300), (1e-4, 0.08), (1e-5, 1e-2)]


def fingerprint(case: Case) -> str:
    """Covers the case, the files that it draws on, the user's own functions, and femflow's numerical code."""
    content = case.to_dict()
    del content["title"]
    digest = hashlib.sha256(json.dumps(content, sort_keys=True).encode() + _program() + files_digest(case))
    # A function's source says nothing of the globals and files that it reads, but its values do.
    if any(not choice.model.built_in for kind in case.coolant.present for choice in kind.choices):
        low, high = case.coolant.limits
        temperatures = np.linspace(max(low, 150), min(high, 750), 1201)
        digest.update(np.hstack(case.coolant.properties(temperatures)).tobytes())
    for closure in filter(callable, (getattr(case.physics, key) for key in BOILING_KEYS)):
        digest.update(_sampled(closure))
    if case.physics.sources or case.report.integrals:
        from femflow.physics.own_functions import signatures

        digest.update("".join(signatures(case)).encode())
    return digest.hexdigest()[:32]


def files_digest(case: Case) -> bytes:
    """A digest of the files that a solve reads. A table is not among them, since the case holds its numbers."""
    files = (path for value in _values(case) if isinstance(value, Path) for path in dependencies(value).files)
    return hashlib.sha256(b"".join(_content(path) for path in files if path.is_file())).digest()


def covers_every_file(case: Case) -> bool:
    """Whether the fingerprint does. It cannot where a Gmsh script computes the name of a file."""
    return all(dependencies(value).complete for value in _values(case) if isinstance(value, Path))


def _values(node: Any) -> Iterator[Any]:
    if isinstance(node, Table | Mapping):
        for value in dict(node).values():
            yield from _values(value)
    elif isinstance(node, tuple) and node and isinstance(node[0], Table | Path):
        for value in node:
            yield from _values(value)
    else:
        yield node


@until_changed
def _content(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").digest()
    except PermissionError:  # the mesh's reader says so
        return b""


def _sampled(closure: Closure) -> bytes:
    """A closure's values at a thousand sites, or, if it refuses some, at those that it takes."""
    low, high = np.log(_SITES).T
    sites = np.exp(np.random.default_rng(0).uniform(low, high, (1000, len(_SITES))))

    def at(rows: Any) -> bytes | None:
        superheat, subcooling, liquid, vapour, tension, diameter = rows.T
        try:
            with np.errstate(all="ignore"):
                values = closure(Site(superheat, subcooling, liquid, vapour, tension, 9.81, diameter))
            return np.asarray(values, dtype=float).tobytes()
        except Exception:  # it is the user's own code, which may hold for its own range only
            return None

    return at(sites) or b"".join(at(site[None]) or b"-" for site in sites)


@cache
def _program() -> bytes:
    sources = sorted(path for ending in ("py", "toml") for path in _PACKAGE.rglob(f"*.{ending}"))
    numerical = (path for path in sources if path.relative_to(_PACKAGE).parts[0] not in _PRESENTATION)
    return hashlib.sha256(b"".join(path.read_bytes() for path in numerical)).digest()
