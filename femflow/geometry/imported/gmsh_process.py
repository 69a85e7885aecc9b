"""The program that runs Gmsh on a user's file: `python gmsh_process.py FILE ANSWER ORDER REFINEMENTS MOST_CELLS`.

It is a process of its own because a damaged file can crash Gmsh, a script changes Gmsh's options, and only a
process can be stopped when its mesh outgrows the limit. It imports nothing of femflow, to start quickly.
"""

from __future__ import annotations

import os
import pickle
import re
import resource
import sys
import threading
import time
from pathlib import Path
from typing import Any

import numpy as np

TOO_LARGE = 9
#: Gmsh needs about half of this for each cell, and the rest to start.
_BYTES_PER_CELL, _BYTES_TO_START = 2000, 1e9
#: How many times its bounding box may exceed what an entity fills.
_EMPTINESS = 20
#: What each value of Mesh.HighOrderOptimize asks for.
_OPTIMISERS = {
    1: ["HighOrder"],
    2: ["HighOrderElastic", "HighOrder"],
    3: ["HighOrderElastic"],
    4: ["HighOrderFastCurving"],
}


def _watch(most_cells: int, parent: int) -> None:
    unit = 1 if sys.platform == "darwin" else 1024
    allowed = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit + _BYTES_TO_START + _BYTES_PER_CELL * most_cells
    while resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit < allowed and os.getppid() == parent:
        time.sleep(0.2)
    os._exit(TOO_LARGE)


def _fewest_cells(gmsh: Any, dim: int) -> float:
    """A low guess from the mesh of the curves, which takes no time to make."""
    longest = 0.0
    for kind in gmsh.model.mesh.getElementTypes(1):
        tags, _ = gmsh.model.mesh.getElementsByType(kind)
        longest = max(longest, gmsh.model.mesh.getElementQualities(tags, "maxEdge").max())
    boxes = np.array([gmsh.model.getBoundingBox(*entity) for entity in gmsh.model.getEntities(dim)])
    extents = np.sort(boxes[:, 3:] - boxes[:, :3], axis=1)[:, -dim:]
    return extents.prod(axis=1).max() / longest**dim / _EMPTINESS if longest else 0.0


def _generate(gmsh: Any, refinements: int, most_cells: int) -> None:
    mesh, dim = gmsh.model.mesh, gmsh.model.getDimension()
    order = min(int(gmsh.option.getNumber("Mesh.ElementOrder")), 2)
    if dim < 2:
        return
    if not len(mesh.getElementTypes(dim)):  # else the script has meshed it
        gmsh.option.setNumber("Mesh.ElementOrder", 1)
        if refinements < 0:  # larger cells, on transfinite curves too
            factor = 2 ** (-refinements / 2) * gmsh.option.getNumber("Mesh.MeshSizeFactor")
            gmsh.option.setNumber("Mesh.MeshSizeFactor", factor)
            gmsh.option.setNumber("Mesh.FlexibleTransfinite", 1)
        mesh.generate(1)
        if _fewest_cells(gmsh, dim) > most_cells:
            os._exit(TOO_LARGE)
        mesh.generate(dim)
    if sum(map(len, mesh.getElements(dim)[1])) * 2 ** (dim * refinements) > most_cells:
        os._exit(TOO_LARGE)
    gmsh.option.setNumber("Mesh.SubdivisionAlgorithm", 0)  # else refining would not halve the edges
    for _ in range(refinements):
        mesh.refine()
    mesh.setOrder(order)
    for method in _OPTIMISERS.get(int(gmsh.option.getNumber("Mesh.HighOrderOptimize")), ()) if order == 2 else ():
        mesh.optimize(method)


def _blocks(gmsh: Any, script: bool) -> list[dict[str, Any]]:
    """The elements of each entity. As when Gmsh saves, a script's cells outside its physical groups are left out."""
    model, found = gmsh.model, []
    top = model.getDimension()
    named_only = script and model.getPhysicalGroups(top) and not gmsh.option.getNumber("Mesh.SaveAll")
    for dim, entity in model.getEntities():
        tags = model.getPhysicalGroupsForEntity(dim, entity)
        names = [name for tag in tags if (name := _name(model, dim, abs(int(tag))))]
        if dim == 0 or (named_only and not names) or _between_partitions(model, dim, entity):
            continue
        for kind, _, nodes in zip(*model.mesh.getElements(dim, entity), strict=True):
            name, _, _, count, reference, _ = model.mesh.getElementProperties(kind)
            shape = name.split()[0].lower()
            found.append(
                {"shape": shape, "reference": reference.reshape(count, -1), "nodes": nodes.reshape(-1, count)}
                | {"names": names}
            )
    return found


def _between_partitions(model: Any, dim: int, entity: int) -> bool:
    """Whether partitioning made this entity, inside one of a higher dimension whose groups it inherits."""
    return model.getParent(dim, entity)[0] > dim


def _name(model: Any, dim: int, tag: int) -> str | None:
    """Format 2 can have a group for each partition's share of a group, and for the faces between partitions."""
    name = model.getPhysicalName(dim, tag).strip()
    if share := re.fullmatch(r"_part\{([\d,]+)\}_physical\{(\d+)\}_dim\{\d\}", name):
        return None if "," in share[1] or share[2] == "0" else _name(model, dim, int(share[2]))
    return name or str(tag)


def _missing_partitions(model: Any) -> bool:
    filled = [entity for entity in model.getEntities(model.getDimension()) if len(model.mesh.getElementTypes(*entity))]
    return len({number for entity in filled for number in model.getPartitions(*entity)}) < model.getNumberOfPartitions()


def _read(path: str, order: int, refinements: int, most_cells: int) -> dict[str, Any]:
    import gmsh

    gmsh.initialize(readConfigFiles=False, interruptible=False)
    gmsh.option.setNumber("General.Terminal", 0)
    gmsh.option.setNumber("Mesh.ElementOrder", order)
    gmsh.logger.start()
    script = path.endswith(".geo")
    try:
        gmsh.open(path)
        if script:
            _generate(gmsh, refinements, most_cells)
        failure = None
    except Exception as error:  # Gmsh raises nothing more specific
        failure = str(error)
    errors = [line.removeprefix("Error: ") for line in gmsh.logger.get() if line.startswith("Error")]
    if errors or failure is not None:
        return {"error": errors[0] if errors else failure}
    if _missing_partitions(gmsh.model):
        return {"partial": True}
    tags, points, _ = gmsh.model.mesh.getNodes()
    factor = gmsh.option.getNumber("Mesh.ScalingFactor")  # Gmsh applies it only as it saves
    variables = {name: gmsh.parser.getNumber(name) for name in gmsh.parser.getNames()}
    return {
        "tags": tags,
        "points": points.reshape(-1, 3),
        "blocks": _blocks(gmsh, script),
        "scaling_factor": factor,
        "numbers": {name: float(values[0]) for name, values in variables.items() if len(values) == 1},
    }


def _main(path: str, answer: str, *numbers: str) -> None:
    order, refinements, most_cells = map(int, numbers)
    if path.endswith(".geo"):
        threading.Thread(target=_watch, args=(most_cells, os.getppid()), daemon=True).start()
    try:
        content = _read(path, order, refinements, most_cells)
    except OSError as error:
        content = {"library": str(error)}
    Path(answer).write_bytes(pickle.dumps(content))


if __name__ == "__main__":
    _main(*sys.argv[1:])
