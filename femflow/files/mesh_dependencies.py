"""The other files that a mesh file draws on. Listing one too many is harmless, so any likely name counts."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

from femflow.errors import InputError
from femflow.files.cache import until_changed
from femflow.files.openfoam_folders import PARTS, is_openfoam, mesh_folder, part_of
from femflow.files.text import read_text

_LIMIT_MB = 100_000  # the readers have their own limit
_SCRIPT_TOKEN = re.compile(r"""//[^\n]*|/\*.*?(?:\*/|\Z)|("[^"]*"|'[^']*'|\w+|\S)""", re.DOTALL)
#: The words of a Gmsh script after which a file's name follows.
_SCRIPT_READERS = {
    "Include",
    "Merge",
    "MergeWithBoundingBox",
    "ShapeFromFile",
    "ListFromFile",
    "FileExists",
    "FileName",
}
_ABAQUS_INPUT = re.compile(r"""\b(?:INPUT|INP|FILE)\s*=\s*("[^"\n]*"|[^,\n]*)""", re.IGNORECASE)


@dataclass(frozen=True)
class Dependencies:
    """A file and all that it names, at any depth."""

    files: list[Path]
    #: False if a script computes a name, so that only Gmsh can tell what it reads.
    complete: bool


class _Link(NamedTuple):
    """A name in a file, or None if it is computed, and how the file of that name is searched in turn."""

    name: str | None
    search: _Search | None = None


type _Search = Callable[[Path], tuple[_Link, ...]]


def dependencies(path: Path) -> Dependencies:
    """A file that cannot be read names nothing; its reader will say what is wrong."""
    if is_openfoam(path):
        return Dependencies(_polymesh_files(path), complete=True)
    waiting, complete = [(file, _search_for(file.name)) for file in (path, *_facet_files(path))], True
    seen = set(waiting)
    for file, search in waiting:
        for name, deeper in _links(file, search):
            complete &= name is not None
            # Abaqus starts from the first file's folder, and meshio finds raw arrays from the working one.
            start = path.parent if search is _in_deck else file.parent if deeper or search is _in_script else Path()
            for target in _places(name, [file.parent, start]):
                if (target, deeper) not in seen:
                    seen.add((target, deeper))
                    waiting.append((target, deeper))
    return Dependencies(list(dict.fromkeys(file for file, _ in waiting)), complete)


def _polymesh_files(path: Path) -> list[Path]:
    with suppress(InputError, OSError):
        folder = mesh_folder(path)
        return [file for name in PARTS if (file := part_of(folder, name))]
    return []


def _facet_files(path: Path) -> list[Path]:
    """The XDMF files beside an XDMF file that tag cells of another shape: its boundaries may be read from them."""

    def shapes(file: Path) -> dict[str, bool]:
        with suppress(OSError, ValueError, ElementTree.ParseError):
            return _shapes(file) if _search_for(file.name) is _in_xdmf and file.is_file() else {}
        return {}

    own = shapes(path)
    beside = sorted(path.parent.glob("*")) if own else []
    return [file for file in beside if any(tagged and shape not in own for shape, tagged in shapes(file).items())]


@until_changed
def _shapes(path: Path) -> dict[str, bool]:
    """The shapes of an XDMF file's cells, each with whether some carry data."""
    found: dict[str, bool] = {}
    for grid in ElementTree.parse(path).iter("Grid"):
        for topology in grid.iterfind("Topology"):
            shape = topology.get("TopologyType", topology.get("Type", "")).lower()
            found[shape] = found.get(shape, False) or grid.find("Attribute[@Center='Cell']") is not None
    return found


def _links(path: Path, search: _Search | None) -> tuple[_Link, ...]:
    with suppress(InputError, OSError, ValueError, KeyError, ElementTree.ParseError):
        return search(path) if search else ()
    return ()


def _places(name: str | None, folders: list[Path]) -> Iterator[Path]:
    for folder in folders if name else ():
        with suppress(OSError, ValueError, RuntimeError):
            if (target := (folder / str(name).replace("\\", "/")).resolve()).is_file():
                yield target


def _search_for(name: str) -> _Search | None:
    searches: dict[str, _Search] = {".geo": _in_script, ".geo_unrolled": _in_script, ".inp": _in_deck}
    return (searches | {".xdmf": _in_xdmf, ".xmf": _in_xdmf, ".med": _in_hdf5}).get(Path(name).suffix.lower())


@until_changed
def _in_script(path: Path) -> tuple[_Link, ...]:
    words = [word for word in _SCRIPT_TOKEN.findall(read_text(path, _LIMIT_MB)) if word not in ("", "(", "[", "=")]
    links = [_Link(None)] if "GetEnv" in words else []
    for word, following in zip(words, [*words[1:], ""], strict=False):
        if word in _SCRIPT_READERS:
            name = following[1:-1] if following.startswith(('"', "'")) else None
            links.append(_Link(name, _in_script if word == "Include" else _search_for(name or "")))
    return tuple(links)


@until_changed
def _in_deck(path: Path) -> tuple[_Link, ...]:
    keywords = re.findall(r"^(?![ \t]*\*\*)[^=\n]*+=.*", read_text(path, _LIMIT_MB), re.MULTILINE)
    names = [name for line in keywords for name in _ABAQUS_INPUT.findall(line)]
    names += [line.partition("=")[2] for line in keywords if "INCLUDE" in line.upper()]
    return tuple(_Link(name.strip(' \t"'), _in_deck) for name in names)


@until_changed
def _in_xdmf(path: Path) -> tuple[_Link, ...]:
    links = []
    for element in ElementTree.parse(path).iter():
        form, text = element.get("Format", "").upper(), (element.text or "").strip()
        if form == "HDF":
            links.append(_Link(text.rpartition(":")[0], _in_hdf5))
        elif form == "BINARY":
            links.append(_Link(text))
        elif "href" in element.attrib:  # XInclude
            links.append(_Link(element.attrib["href"], _in_xdmf))
    return tuple(links)


@until_changed
def _in_hdf5(path: Path) -> tuple[_Link, ...]:
    """External links, virtual datasets and external storage."""
    import h5py

    links: list[_Link] = []

    def visit(name: str, link: object) -> None:
        if isinstance(link, h5py.ExternalLink):
            links.append(_Link(link.filename, _in_hdf5))
        elif isinstance(link, h5py.HardLink) and isinstance(data := file[name], h5py.Dataset):
            links.extend(
                _Link(part.file_name, _in_hdf5) for part in (data.virtual_sources() if data.is_virtual else ())
            )
            links.extend(_Link(part[0]) for part in data.external or ())

    with h5py.File(path, locking=False) as file:
        file.visititems_links(visit)
    return tuple(links)
