"""Writing into users' folders. femflow replaces or deletes a file only if it wrote it, and never an input.

A hidden list in each folder holds the digest of every file that femflow wrote there. A listed file with another
digest has been edited, and is the user's. A file that is not listed is judged by its content.
"""

import hashlib
import json
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from femflow.errors import InputError
from femflow.files.atomic import recover, write_set

FORMAT = 1
LISTING = ".femflow-files.json"

#: The files that the cases of this process name. A case keeps a table's numbers, and forgets where they came from.
_case_files: set[Path] = set()


class FileInTheWay(InputError):
    """A file of the user's stands where femflow would write."""


def note_case_file(path: Path) -> Path:
    """Keep this file, which a case names, from being replaced."""
    _case_files.add(path)
    return path


@contextmanager
def separate_run() -> Iterator[None]:
    """A block that is not bound by the cases read before it, and binds nothing after it."""
    before = set(_case_files)
    _case_files.clear()
    try:
        yield
    finally:
        _case_files.clear()
        _case_files.update(before)


def require_replaceable(folder: Path | str, names: Iterable[str], inputs: Iterable[Path] = ()) -> None:
    """Raise FileInTheWay unless these files can be written. Call it before long work, so that none is wasted."""
    require_folder(Path(folder))
    recover(folder)
    _Folder(Path(folder), inputs).require(names)


def require_folder(folder: Path) -> None:
    """Raise FileInTheWay if a file has this name, or that of a folder above it."""
    existing = next(place for place in (folder, *folder.absolute().parents) if place.exists(follow_symlinks=False))
    if not existing.is_dir():
        raise FileInTheWay(f"{folder}: cannot write there, as {existing} is a file; write somewhere else, or move it")


def write_outputs(
    folder: Path | str,
    writers: Mapping[str, Callable[[Path], object]],
    obsolete: Iterable[str] = (),
    inputs: Iterable[Path] = (),
) -> None:
    """Replace a set of files as one, or raise FileInTheWay. Of those in `obsolete`, femflow's own are deleted."""

    def review(draft: Path) -> list[str]:
        place, written = _Folder(Path(folder), inputs), sorted(path.name for path in draft.iterdir())
        place.require(written)
        dropped = [name for name in obsolete if name not in written]
        kept = {n: digest for n, digest in place.listed.items() if n not in dropped and (place.path / n).exists()}
        listing = {"format": FORMAT, "sha256": kept | {name: _digest(draft / name) for name in written}}
        (draft / LISTING).write_text(json.dumps(listing, indent=1) + "\n", encoding="ascii")
        return [name for name in dropped if (place.path / name).is_file() and not place.claim_on(name)]

    require_folder(Path(folder))
    write_set(folder, writers, review)


def write_output(path: Path | str, content: bytes) -> None:
    """Write one file, such as a picture, by the same rule. A link is followed."""
    path = Path(path)
    if path.is_fifo() or path.is_char_device():
        path.write_bytes(content)
        return
    path = path.resolve() if path.is_symlink() else path
    write_outputs(path.parent, {path.name: lambda draft: draft.write_bytes(content)})


def written_beside(path: Path) -> set[str] | None:
    """The names of femflow's files in the folder of this one, or None if the list there does not know it as it is."""
    listed = _listed(path.parent)
    return set(listed) if listed.get(path.name) == _digest(path) else None


class _Folder:
    """An output folder as it is now."""

    def __init__(self, path: Path, inputs: Iterable[Path]) -> None:
        self.path, self.listed = path, _listed(path)
        self._inputs = {*_case_files, *(source.resolve() for source in inputs)}

    def require(self, names: Iterable[str]) -> None:
        claims = {name: claim for name in names if (claim := self.claim_on(name, unless_empty=True))}
        if claims:
            found = "; ".join(f"{self.path / name} {claim}" for name, claim in claims.items())
            them = "it" if len(claims) == 1 else "them"
            raise FileInTheWay(f"{found}. femflow will not replace {them}; write somewhere else, or move {them} away")

    def claim_on(self, name: str, unless_empty: bool = False) -> str | None:
        """Why the file of this name is the user's, or None if there is none or it is femflow's."""
        path = self.path / name
        if path.exists() and any(source.exists() and path.samefile(source) for source in self._inputs):
            return "is an input of this run"
        if not path.exists(follow_symlinks=False):
            return None
        if not path.is_file():
            return "is a folder" if path.is_dir() else "is a broken link or a special file"
        if unless_empty and not path.stat().st_size and not path.is_symlink():  # as a shell or `tempfile` leaves it
            return None
        if name in self.listed:
            return None if _digest(path) == self.listed[name] else "has changed since femflow wrote it"
        from femflow.files.recognition import looks_written

        return None if looks_written(path, self.listed) else "was not written by femflow, or has been edited"


def _listed(folder: Path) -> dict[str, str]:
    """A damaged list is no list."""
    version, listed = FORMAT, {}
    with suppress(OSError, ValueError, KeyError, TypeError, RecursionError):
        content = json.loads((folder / LISTING).read_bytes())
        version = int(content["format"])
        listed = dict(content["sha256"])
    if version > FORMAT:
        raise InputError(f"{folder / LISTING} has format {version}, and this femflow reads {FORMAT}; upgrade femflow")
    return listed


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
