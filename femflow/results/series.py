"""The fields of a run in time: one file for each saved time, and a .pvd file that lists them for ParaView."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from xml.etree import ElementTree

from femflow.errors import InputError
from femflow.results.fields import Grid

INDEX = "fields.pvd"


@dataclass(frozen=True)
class FieldSeries:
    """`times` are in seconds."""

    times: Sequence[float]
    paths: Sequence[Path]
    #: Keeps a temporary folder with those files from being deleted.
    holder: object = field(default=None, repr=False)

    @classmethod
    def beside(cls, folder: Path, times: Sequence[float], holder: object = None) -> FieldSeries:
        """With the names that the files have in a result's folder."""
        return cls(times, [folder / f"fields_{number:04d}.vtu" for number in range(len(times))], holder)

    def grid(self, number: int) -> Grid:
        return Grid.read(self.paths[number])

    def index(self) -> bytes:
        """The content of the .pvd file."""
        root = ElementTree.Element("VTKFile", type="Collection", version="0.1")
        collection = ElementTree.SubElement(root, "Collection")
        for time, path in zip(self.times, self.paths, strict=True):
            ElementTree.SubElement(collection, "DataSet", timestep=repr(time), file=path.name)
        ElementTree.indent(root)
        return ElementTree.tostring(root, xml_declaration=True) + b"\n"

    @classmethod
    def read(cls, folder: Path) -> FieldSeries:
        try:
            entries = [entry.attrib for entry in ElementTree.parse(folder / INDEX).iter("DataSet")]
            series = cls([float(e["timestep"]) for e in entries], [folder / e["file"] for e in entries])
        except (ElementTree.ParseError, KeyError, ValueError) as error:
            raise InputError(f"{folder / INDEX} is cut off or damaged ({error}); run the case again") from None
        if not entries or not all(a < b < math.inf for a, b in pairwise([-math.inf, *series.times])):
            raise InputError(f"{folder / INDEX} must list one or more times, in rising order; run the case again")
        if missing := [path for path in series.paths if not path.is_file()]:
            raise InputError(f"{missing[0]} is missing, and {INDEX} lists it; copy it again, or delete {INDEX}")
        return series
