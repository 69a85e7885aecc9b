"""What `femflow mesh` tells of a mesh."""

from __future__ import annotations

from typing import Any

import numpy as np

from femflow.geometry.imported import quality
from femflow.geometry.imported.cells import SIMPLICES
from femflow.geometry.imported.source import Array
from femflow.geometry.imported.whole import Whole, place

FORMAT = 1


def survey(whole: Whole, unnamed_boundary: str | None = None) -> dict[str, Any]:
    """Plain data for JSON. Lengths are in the file's unit."""
    cells = whole.cells
    volumes, edges = quality.volumes(cells), quality.edge_lengths(cells)
    vertices, nodes = (len(cells.numbered(degree)[1]) for degree in (1, 2))
    groups = [
        {"name": name, "kind": "region", "elements": len(rows), "size": float(volumes[rows].sum())}
        for name, rows in whole.regions.items()
    ]
    for name, facets in whole.surfaces.items():
        kind = "boundary" if whole.outer[facets].any() else "inner face"
        size = float(quality.areas(whole, facets).sum())
        groups.append({"name": name, "kind": kind, "elements": len(facets), "size": size})
    return {
        "format": FORMAT,
        "dimension": cells.dim,
        "order": cells.degree,
        "cells": whole.shapes,
        "vertices": vertices,
        "unknowns": vertices + (cells.dim + 1) * nodes,
        "bounding_box": (np.round(whole.box.T / whole.size, 12) * whole.size + 0.0).tolist(),
        "groups": groups,
        "quality": {
            "edge_length": _spread(edges),
            "aspect_ratio": _spread(edges.max(axis=1) / np.maximum(edges.min(axis=1), 1e-300)),
            "scaled_jacobian": _spread(quality.scaled_jacobians(cells)),
        },
        "warnings": _doubts(whole, unnamed_boundary),
    }


def _spread(values: Array) -> dict[str, float]:
    return {"min": float(values.min()), "median": float(np.median(values)), "max": float(values.max())}


def _doubts(whole: Whole, unnamed_boundary: str | None) -> list[str]:
    doubts, bare = list(whole.remarks.warnings), whole.outer.copy()
    for facets in whole.surfaces.values():
        bare[facets] = False
    if bare.any() and not unnamed_boundary:
        doubts.append(
            f"{bare.sum():,} facets of the boundary are in no group, the first near {whole.near(bare.argmax())}"
        )
    if len(bad := quality.tangled(whole)):
        where = place(whole.cells.positions[bad[0]].mean(axis=0))
        doubts.append(f"{len(bad):,} cells are inverted or flat, the first near {where}")
    doubts += [f"{name} has elements that are no cell's face" for name in sorted(whole.adrift)]
    if list(whole.shapes) != [whole.cells.shape]:
        shape = SIMPLICES[whole.cells.dim]
        doubts.append(f"the cells are cut into {len(whole.cells):,} of the shape {shape}, which the figures describe")
    return doubts
