"""What `femflow mesh` tells of a mesh."""

from __future__ import annotations

from typing import Any

import numpy as np

from femflow.arrays import Array
from femflow.geometry.imported import quality
from femflow.geometry.imported.cells import SIMPLICES
from femflow.geometry.imported.file_mesh import FileMesh, place
from femflow.geometry.imported.naming import on_axis

FORMAT = 1


def survey(mesh: FileMesh, unnamed_boundary: str | None = None, axisymmetric: bool = False) -> dict[str, Any]:
    """Plain data for JSON. Lengths are in the file's unit."""
    cells = mesh.cells
    volumes, edges = quality.volumes(cells), quality.edge_lengths(cells)
    vertices, nodes = (len(cells.numbered(degree)[1]) for degree in (1, 2))
    groups = [
        {"name": name, "kind": "region", "elements": len(rows), "size": float(volumes[rows].sum())}
        | ({"type": "solid"} if name in mesh.remarks.solids else {})
        for name, rows in mesh.regions.items()
    ]
    for name, facets in mesh.surfaces.items():
        kind = "boundary" if mesh.outer[facets].any() else "inner face"
        size = float(quality.areas(mesh, facets).sum())
        groups.append({"name": name, "kind": kind, "elements": len(facets), "size": size})
        if name in mesh.remarks.types:
            groups[-1]["type"] = mesh.remarks.types[name].word
    return {
        "format": FORMAT,
        "dimension": cells.dim,
        "order": cells.degree,
        "cells": mesh.shapes,
        "vertices": vertices,
        "unknowns": vertices + (cells.dim + 1) * nodes,
        "bounding_box": (np.round(mesh.box.T / mesh.size, 12) * mesh.size + 0.0).tolist(),
        "groups": groups,
        "parameters": mesh.remarks.parameters,
        "quality": {
            "edge_length": _spread(edges),
            "aspect_ratio": _spread(edges.max(axis=1) / np.maximum(edges.min(axis=1), 1e-300)),
            "scaled_jacobian": _spread(quality.scaled_jacobians(cells)),
        },
        "file_format": mesh.remarks.format,
        "notes": mesh.remarks.notes,
        "warnings": _doubts(mesh, unnamed_boundary, axisymmetric),
    }


def _spread(values: Array) -> dict[str, float]:
    return {"min": float(values.min()), "median": float(np.median(values)), "max": float(values.max())}


def _doubts(mesh: FileMesh, unnamed_boundary: str | None, axisymmetric: bool) -> list[str]:
    doubts, bare = list(mesh.remarks.warnings), mesh.outer.copy()
    for facets in mesh.surfaces.values():
        bare[facets] = False
    if axisymmetric:  # the axis needs no name
        bare &= ~on_axis(mesh)
    if bare.any() and not unnamed_boundary:
        doubts.append(
            f"{bare.sum():,} facets of the boundary are in no group, the first near {mesh.near(bare.argmax())}"
        )
    if len(bad := quality.tangled(mesh)):
        where = place(mesh.cells.positions[bad[0]].mean(axis=0))
        doubts.append(f"{len(bad):,} cells are inverted or flat, the first near {where}")
    doubts += [f"{name} has elements that are no cell's face" for name in sorted(mesh.adrift)]
    if list(mesh.shapes) != [mesh.cells.shape]:
        shape = SIMPLICES[mesh.cells.dim]
        doubts.append(f"the cells are cut into {len(mesh.cells):,} of the shape {shape}, which the figures describe")
    return doubts
